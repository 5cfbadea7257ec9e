from pathlib import Path
from typing import Any

import click

from trackrecord.cli import extras, options, process


@click.command("forget", cls=options.WithBeamOptions)
@click.argument("paths", nargs=-1, required=True, metavar="PATH... [-- BEAM_OPTIONS]")
@options.warehouse_option
@options.config_option
@options.runner_options
def command(paths: tuple[str, ...], warehouse: Path, **settings: Any) -> None:
    """Remove what only these files gave, and judge what is left.

    PATH is a file, a folder, a glob or a URL, as `recordings.path` has it; it need not exist any more. A record that
    another file also gave stays.
    """
    process.reuse_memory()
    from trackrecord.output import progress, summary

    with extras.withheld(settings["runner"]), progress.steps() as report:
        from trackrecord import api

        result = api.forget(paths, warehouse, progress=report, **settings)
    click.echo(summary.of_forget(result, warehouse))
