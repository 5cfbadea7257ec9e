import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import Exit, printable

if TYPE_CHECKING:
    from trackrecord.checks.config import Config

_LARGEST_LIST = 64 << 20


@click.command("check")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--kind", type=click.Choice(["balise", "loop", "radio"]), help="What every line holds, if not detected.")
@click.option("--system-version", metavar="X.Y", help="For radio messages that follow no message 32.")
@click.option("--format", "form", type=click.Choice(["text", "json", "junit"]), default="text", show_default=True)
@click.option("--json", "as_json", is_flag=True, help="Short for --format json.")
@options.fail_on_option("error")
@options.config_option
def command(
    files: tuple[str, ...],
    kind: str | None,
    system_version: str | None,
    form: str,
    as_json: bool,
    fail_on: str,
    config: Path | None,
) -> None:
    """Check telegrams, messages and designs before they go on the track.

    FILE holds messages plain or shaped: in hex or base64, one a line or wrapped, or in binary; - is standard input.
    The telegrams of all lists are put together into groups by their headers.

    A FILE may also be a design: a table, IMX or railML. Its telegrams are checked alike, and its positions by the
    installation rules.

    Exit status: 0 done, 1 findings at --fail-on, 2 wrong call, 3 some lines were unreadable.
    """
    from trackrecord.checks import config as configuration
    from trackrecord.checks import designs
    from trackrecord.checks.catalogue import FAILING
    from trackrecord.decoders.definitions.editions import known_version
    from trackrecord.output import check_results

    if system_version:
        known_version(system_version)
    settings = configuration.load(config)
    result = designs.judge({name: _read(name, settings) for name in files}, settings, kind, system_version)
    failing = [each for each in result.findings if each.severity in FAILING[fail_on] and not each.waived]
    if as_json or form == "json":
        click.echo(check_results.as_json(result))
    elif form == "junit":
        click.echo(check_results.as_junit(result, failing))
    else:
        click.echo("\n".join(map(printable, check_results.text(result))))
    sys.exit(Exit.FINDINGS if failing else Exit.BAD_INPUT if result.unreadable else Exit.DONE)


def _read(name: str, settings: "Config") -> bytes:
    from trackrecord.decoders.files.design import reading, unpacking

    largest = _LARGEST_LIST
    try:
        with click.open_file(name, "rb") as stream:
            data: bytes = stream.read(largest + 1)
            if len(data) > largest and reading.is_design(name, data, settings.design_profiles):
                largest = unpacking.MAX_BYTES
                data += stream.read(largest + 1 - len(data))
    except OSError as error:
        raise UsageError(f"{name}: cannot be read: {error.strerror}.") from error
    if len(data) > largest:
        raise UsageError(f"{name}: over {largest >> 20} MB. For recordings, use `trackrecord run`.")
    return data
