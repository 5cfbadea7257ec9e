import logging
import os
import signal
import sys
from pathlib import Path
from typing import Any

import click

from trackrecord.cli import extras, options, process, signals
from trackrecord.output.terminal import Exit


@click.command("run", cls=options.WithBeamOptions)
@click.argument("paths", nargs=-1, required=True, metavar="PATH... [-- BEAM_OPTIONS]")
@options.warehouse_option
@options.config_option
@click.option("--reread", is_flag=True, help="Read these files again, in place of what they gave before.")
@options.reading_options
@options.fail_on_option("never")
@options.runner_options
@options.monitoring_options
def command(
    paths: tuple[str, ...], warehouse: Path, log_format: str, metrics_file: Path | None, **settings: Any
) -> None:
    """Decode recordings, check them and publish the warehouse.

    PATH is a file, a folder, a glob or an s3:// URL. What the warehouse already holds is not stored again.

    Exit status: 0 done, 1 findings at --fail-on, 2 wrong call, 3 some input was unreadable or failed the quality
    gate, 4 failed with the warehouse unchanged.
    """
    process.reuse_memory()
    from trackrecord.cli import monitoring
    from trackrecord.output import summary

    with monitoring.monitored("run", warehouse, log_format, metrics_file) as monitor:

        def terminated(number: int, _: object) -> None:
            # Workers cannot be interrupted and a kill is safe, so we die as usual once this is on record.
            monitor.failed(Exit.FAILED, monitor.seconds)
            monitor.log("failed", "Terminated.", logging.ERROR)
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
            os._exit(Exit.FAILED)  # a container's first process is deaf to signals that it does not handle

        with (
            signals.handled([signal.SIGTERM], terminated),
            extras.withheld(settings["runner"]),
            monitor.steps() as report,
        ):
            monitor.log("started", "Started.", paths=paths, warehouse=warehouse, runner=settings["runner"])
            process.start_gate(settings["config"])
            from trackrecord import api

            result = api.run(paths, warehouse, progress=report, **settings)
        monitor.published(result, monitor.seconds)
    click.echo(summary.of_run(result, warehouse))
    sys.exit(result.exit_status)
