import sys
from pathlib import Path
from typing import Any

import click

from trackrecord.cli import extras, options, process


@click.command("recheck", cls=options.WithBeamOptions)
@options.warehouse_option
@options.config_option
@options.fail_on_option("never")
@options.runner_options
def command(warehouse: Path, **settings: Any) -> None:
    """Run today's rules and configuration over what is stored, without decoding it again."""
    process.reuse_memory()
    from trackrecord.output import progress, summary

    with extras.withheld(settings["runner"]), progress.steps() as report:
        from trackrecord import api

        result = api.recheck(warehouse, progress=report, **settings)
    click.echo(summary.of_recheck(result, warehouse))
    sys.exit(result.exit_status)
