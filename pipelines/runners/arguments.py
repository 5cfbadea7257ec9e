"""The Beam options that a user gave after `--`."""

import argparse
from collections.abc import Sequence

from trackrecord.decoders.errors import UsageError


def value(flags: Sequence[str], name: str) -> str | None:
    """The last value given for `--name`. Unlike Beam's own parser, this does not need Beam imported."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument(f"--{name}", dest="value")
    try:
        found: str | None = parser.parse_known_args(flags)[0].value
    except argparse.ArgumentError as error:
        raise UsageError(f"Beam options: {error}.") from None
    return found


def refuse_unknown(flags: Sequence[str]) -> None:
    """Beam would drop a misspelt option and run without it."""
    from apache_beam.options.pipeline_options import PipelineOptions

    if flags and not flags[0].startswith("--"):
        raise UsageError(f"{flags[0]}: only Beam's options go after --. Put paths before it.")
    options = PipelineOptions(list(flags))
    try:
        unknown = options.get_all_options(retain_unknown_options=True).keys() - options.get_all_options().keys()
    except SystemExit:
        raise UsageError(f"Beam refused its options: {' '.join(flags)}") from None
    if unknown:
        raise UsageError(f"--{min(unknown)}: Beam has no such option for this runner.")
