import logging
import math
import os
import signal
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from trackrecord.cli import options, signals
from trackrecord.output.terminal import Exit

if TYPE_CHECKING:
    from trackrecord.cli.monitoring import Monitor
    from trackrecord.pipelines.watch.following import Event

_HEARTBEAT_SECONDS = 15


@click.command("watch", cls=options.WithBeamOptions)
@click.argument("paths", nargs=-1, required=True, metavar="DIR... [-- BEAM_OPTIONS]")
@click.option(
    "--interval",
    type=click.FloatRange(0.01, 86_400),
    default=1.0,
    show_default=True,
    metavar="SECONDS",
    help="How often to look for new and grown files.",
)
@click.option(
    "--settle",
    type=click.FloatRange(0),
    default=math.inf,
    metavar="SECONDS",
    help="Take a file that is unchanged this long as complete, and read or reject its tail.  [default: never]",
)
@options.warehouse_option
@options.config_option
@options.reading_options
@options.runner_options
@options.monitoring_options
def command(
    paths: tuple[str, ...],
    interval: float,
    settle: float,
    warehouse: Path,
    log_format: str,
    metrics_file: Path | None,
    **settings: Any,
) -> None:
    """Follow a folder, and decode and check recordings as they are written.

    DIR is a folder or an s3:// URL. A record that is still being written waits for its rest. SIGTERM or Ctrl-C
    stops after the batch under way, and a second one at once; the next start goes on from there.

    Exit status: 0 stopped, 2 wrong call, 4 failed five times in a row or stopped at once.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        if received:
            os._exit(Exit.FAILED)  # a kill is safe, and workers cannot be interrupted
        received.append(number)

    with signals.handled([signal.SIGTERM, signal.SIGINT], stop):
        from trackrecord import api
        from trackrecord.cli import monitoring
        from trackrecord.pipelines.watch import following

        with monitoring.monitored("watch", warehouse, log_format, metrics_file) as monitor:
            chosen = api.settings(progress=monitor.log_progress if log_format == "json" else None, **settings)
            events = following.watch(paths, warehouse, chosen, lambda: bool(received), following.Pace(interval, settle))
            monitor.say("started", f"Watching {', '.join(paths)}. Stop with Ctrl-C.", paths=paths, warehouse=warehouse)
            _report(events, monitor, warehouse)
            monitor.say("stopped", "Stopped.")


def _report(events: Iterable["Event"], monitor: "Monitor", warehouse: Path) -> None:
    from trackrecord.output import summary
    from trackrecord.pipelines.watch.following import Batch, Idle

    heartbeat, was_busy = 0.0, False
    for event in events:
        busy = False
        if isinstance(event, Batch):
            result = event.result
            monitor.published(result, event.seconds)
            text = summary.of_run(result, warehouse, by_cause=False)
            eventful = result.problems or result.bad_input or result.notes
            click.echo(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {text if eventful else text.splitlines()[0]}")
        elif isinstance(event, Idle):
            if time.monotonic() >= heartbeat:
                heartbeat = time.monotonic() + _HEARTBEAT_SECONDS
                monitor.up_to_date()
        elif busy := event.busy:
            if not was_busy:
                monitor.say("waiting", f"{warehouse}: another trackrecord is writing this warehouse. Waiting for it.")
        else:
            heartbeat = 0
            monitor.say("retrying", f"{event.error}\nThis will be tried again.", logging.WARNING)
            monitor.failed(Exit.FAILED, 0)
        was_busy = busy
