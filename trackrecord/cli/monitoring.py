"""What `run` and `watch` tell an operator: progress and setbacks as text or JSON, and the metrics file."""

import logging
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict
from pathlib import Path

import click

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.output import json_logs, progress
from trackrecord.output.metrics import MetricsFile
from trackrecord.output.terminal import Exit, printable
from trackrecord.pipelines.results import RunResult

_MOST_EVENTS = 1000
"""Of rejects and of problems, per run. The warehouse has them all."""
_COUNTS = ("run_id", "recordings", "known_files", "records", "duplicates", "rejected_bytes", "findings", "exit_status")


class Monitor:
    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._began = time.monotonic()
        self._tasks_done: dict[str, int] = {}
        self.metrics: MetricsFile | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def say(self, event: str, message: str, level: int = logging.INFO, **fields: object) -> None:
        """A line on standard error."""
        if not self._as_json:
            click.echo(printable(message, keep_lines=True), err=True)
        self.log(event, message, level, **fields)

    def log(self, event: str, message: str, level: int = logging.INFO, **fields: object) -> None:
        """A line that only the JSON log has."""
        if self._as_json:
            json_logs.emit(level, event, message, **fields)

    def log_progress(self, step: str, done: int, count: int) -> None:
        if self._tasks_done.get(step) != done:
            self._tasks_done[step] = done
            self.log("progress", f"{step}: {done} of {count} tasks done", step=step, done=done, tasks=count)

    def steps(self) -> AbstractContextManager[progress.Report]:
        return nullcontext(self.log_progress) if self._as_json else progress.steps()

    def published(self, result: RunResult, seconds: float) -> None:
        self._tasks_done.clear()
        for note, recordings in result.notes.items():
            self.log("note", note, recordings=recordings)
        for reject in result.rejects[:_MOST_EVENTS]:
            self.log("rejected", reject.reason, logging.WARNING, **asdict(reject))
        for failure in result.quality_failures:
            self.log("quality_failure", failure, logging.WARNING)
        for problem in result.problems[:_MOST_EVENTS]:
            self.log("problem", problem.summary, **asdict(problem))
        counts = {name: getattr(result, name) for name in _COUNTS}
        self.log("published", f"Stored {result.records:,} new records.", **counts, seconds=round(seconds, 3))
        self._update(lambda metrics: metrics.succeeded(result, seconds))

    def up_to_date(self) -> None:
        self._update(MetricsFile.up_to_date)

    def failed(self, status: int, seconds: float) -> None:
        self._update(lambda metrics: metrics.failed(status, seconds))

    def _update(self, change: Callable[[MetricsFile], None]) -> None:
        """The work's own result stands even if its metrics cannot be written."""
        try:
            if self.metrics:
                change(self.metrics)
        except OSError as error:
            self.say("metrics_not_written", f"The metrics file was not written: {error}", logging.WARNING)


@contextmanager
def monitored(command: str, warehouse: Path, log_format: str, metrics_file: Path | None) -> Iterator[Monitor]:
    """Whatever ends the block early is counted in the metrics file and, for JSON logs, told as a last line."""
    as_json = log_format == "json"
    monitor = Monitor(as_json)
    with json_logs.on_stderr(command) if as_json else nullcontext():
        try:
            monitor.metrics = MetricsFile(metrics_file, command, warehouse) if metrics_file else None
            yield monitor
        except (Exception, KeyboardInterrupt) as error:
            status = Exit.WRONG_CALL if isinstance(error, UsageError) else Exit.FAILED
            monitor.failed(status, monitor.seconds)
            if not as_json:
                raise
            expected = isinstance(error, TrackrecordError | OSError | KeyboardInterrupt)
            detail = {"traceback": traceback.format_exc()} if not expected or os.getenv("TRACKRECORD_DEBUG") else {}
            monitor.log("failed", str(error) or "Interrupted.", logging.ERROR, exit_status=status, **detail)
            sys.exit(status)
