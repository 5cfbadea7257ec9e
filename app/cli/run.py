import sys
from pathlib import Path
from typing import Any

import click

from trackrecord.cli import options


@click.command("run", cls=options.WithBeamOptions)
@click.argument("paths", nargs=-1, required=True, metavar="PATH... [-- BEAM_OPTIONS]")
@options.warehouse_option
@options.config_option
@options.reading_options
@options.fail_on_option
@options.runner_options
def command(paths: tuple[str, ...], warehouse: Path, **settings: Any) -> None:
    """Decode recordings, check them and publish the warehouse.

    PATH is a file, a folder, a glob or an s3:// URL. What the warehouse already holds is not stored again.

    Exit status: 0 done, 1 findings at --fail-on, 2 wrong call, 3 some input was unreadable or failed the quality
    gate, 4 failed with the warehouse unchanged.
    """
    from trackrecord import api
    from trackrecord.cli import progress, summary

    with progress.steps() as report:
        result = api.run(paths, warehouse, progress=report, **settings)
    click.echo(summary.of_run(result, warehouse))
    sys.exit(result.exit_status)
