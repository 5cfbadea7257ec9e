"""Follows a folder: whatever is new or has grown is stored as a small run, again and again.

Nothing is remembered here that matters after a restart. What has been read is in the warehouse's ledger.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from trackrecord.checks.quality import validator
from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines import launcher, runners
from trackrecord.pipelines.files import inputs, known_files
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.results import Rejected, RunResult
from trackrecord.pipelines.runners import Runner
from trackrecord.pipelines.settings import Settings
from trackrecord.sql.store import ledger, maintenance
from trackrecord.sql.store.ledger import KnownFile
from trackrecord.sql.store.parts import ParquetFile
from trackrecord.sql.store.publishing import Busy
from trackrecord.sql.warehouse import DATABASE, open_warehouse

ATTEMPTS = 5
"""After so many failures in a row, each followed by twice the pause, watching ends."""

_BATCH_BYTES = 128 << 20
"""A backlog is published in parts of this size, so that a stop never waits long."""
_REOPEN_SECONDS = 300


@dataclass(frozen=True)
class Pace:
    interval: float = 1.0
    """Seconds between two looks at the folder."""
    settle: float = math.inf
    """A file that has not changed for so many seconds is taken as complete, whatever it ends with."""


@dataclass(frozen=True)
class Batch:
    result: RunResult
    """Without the rejects and notes that an earlier batch has told of."""
    seconds: float


@dataclass(frozen=True)
class Idle:
    """Everything in the folder has been read."""


@dataclass(frozen=True)
class Setback:
    """The warehouse is unchanged, and the batch will be tried again."""

    error: Exception

    @property
    def busy(self) -> bool:
        return isinstance(self.error, Busy)


Event = Batch | Idle | Setback


def watch(
    paths: Sequence[str], warehouse: Path, settings: Settings, stopping: Callable[[], bool], pace: Pace
) -> Iterator[Event]:
    """Say what each look at the folder led to, until `stopping`. A batch under way is finished first."""
    inputs.find(paths)  # what is wrong from the start is the caller's mistake, and no reason to try again
    if (warehouse / DATABASE).exists():
        open_warehouse(warehouse).close()
    if settings.gate.enabled:
        validator.start()  # it takes seconds to load, which the first record should not wait for
    return _follow(paths, warehouse, settings, stopping, pace)


def _follow(
    paths: Sequence[str], warehouse: Path, settings: Settings, stopping: Callable[[], bool], pace: Pace
) -> Iterator[Event]:
    failures = 0
    with ExitStack() as started:
        watcher = _Watcher(paths, warehouse, settings, started)
        while not stopping():
            began = time.monotonic()
            event: Event
            try:
                event, failures = watcher.step(pace.settle), 0
            except UsageError:
                raise
            except (TrackrecordError, OSError) as error:
                event = Setback(error)
                if not event.busy:
                    failures += 1
                    if failures == ATTEMPTS:
                        raise
                    watcher.drop_runner()
            # Listing a huge folder again and again must not fill a core.
            listing = time.monotonic() - began if isinstance(event, Idle) else 0
            resume = max(began + max(pace.interval, 3 * listing), time.monotonic() + pace.interval * (2**failures - 1))
            yield event
            while not stopping() and (left := resume - time.monotonic()) > 0:
                time.sleep(min(left, 0.1))


class _Ledger(NamedTuple):
    stamp: tuple[int, int]
    known_files: list[KnownFile]
    parquet_files: list[ParquetFile]


class _Watcher:
    def __init__(self, paths: Sequence[str], warehouse: Path, settings: Settings, started: ExitStack) -> None:
        self._paths, self._warehouse, self._started = paths, warehouse, started
        self._settings = replace(settings, read_options=replace(settings.read_options, growing=True))
        self._runner: Runner | None = None
        self._all_read: list[InputFile] | None = None
        self._unopened: dict[InputFile, float] = {}
        self._unfinished: list[InputFile] = []
        self._finished: set[InputFile] = set()
        self._told: set[Rejected | str] = set()
        self._has_written = False
        self._published: _Ledger | None = None

    def step(self, settle: float) -> Batch | Idle:
        if not (self._warehouse / DATABASE).exists():
            launcher.ingest([], self._warehouse, self._settings, "watch")
            self._all_read = None
        if self._has_written and (sizes := maintenance.crowded(self._ledger().parquet_files)):
            maintenance.merge(self._warehouse, sizes, "watch")
        self._has_written = False
        self._runner = self._runner or self._started.enter_context(_lasting(self._settings.runner))
        began, settings = time.monotonic(), replace(self._settings, runner=self._runner)
        if files := self._next_batch():
            result = launcher.ingest(files, self._warehouse, settings, "watch")
            self._unopened |= dict.fromkeys(self._unread(files), time.monotonic())
        elif files := [file for file in self._unfinished if time.time() - file.modified_ns / 1e9 > settle]:
            result = self._finish(files, settings)
        else:
            return Idle()
        self._has_written = True
        return Batch(self._news(result), time.monotonic() - began)

    def drop_runner(self) -> None:
        """The next step starts its cluster or job afresh."""
        self._runner = None
        self._started.close()

    def _next_batch(self) -> list[InputFile]:
        try:
            files = inputs.find(self._paths, self._settings.read_options.exclude)
        except UsageError as error:  # the call was right at the start: a mount has gone, or a store does not answer
            raise TrackrecordError(str(error)) from error
        resting = {file: then for file, then in self._unopened.items() if time.monotonic() - then < _REOPEN_SECONDS}
        if files == self._all_read and resting == self._unopened:
            return []
        waiting = [file for file in self._unread(files) if file not in resting]
        self._unopened, self._all_read = resting, None if waiting else files
        unfinished = [] if waiting else self._unread(files, growing=False)
        self._unfinished = [file for file in unfinished if file not in resting and file not in self._finished]
        batch, size = [], 0
        for file in sorted(waiting, key=lambda file: file.modified_ns):
            if size < _BATCH_BYTES:
                batch.append(file)
                size += file.size
        return sorted(batch, key=lambda file: file.location)

    def _finish(self, files: Sequence[InputFile], settings: Settings) -> RunResult:
        # The unbounded pipeline reads every file as growing, so these get a batch job.
        runner = self._settings.runner if settings.runner.name in runners.STREAMING else settings.runner
        complete = replace(settings, runner=runner, read_options=replace(settings.read_options, growing=False))
        result = launcher.ingest(files, self._warehouse, complete, "watch")
        self._finished.update(files)
        self._all_read = None
        return result

    def _unread(self, files: Sequence[InputFile], growing: bool = True) -> list[InputFile]:
        known = self._ledger().known_files
        reading = known_files.settings_digest(self._settings.read_options)
        unread = {file.location for file in known_files.unread(files, known, reading, growing)}
        return [file for file in files if file.location in unread]

    def _ledger(self) -> _Ledger:
        """Is read once for each published database."""
        found = (self._warehouse / DATABASE).stat()
        stamp = found.st_ino, found.st_ctime_ns
        if self._published is None or self._published.stamp != stamp:
            with open_warehouse(self._warehouse) as published:
                self._published = _Ledger(stamp, ledger.known_files(published), ledger.parquet_files(published))
        return self._published

    def _news(self, result: RunResult) -> RunResult:
        """A file that has grown is reported again, with all its damage."""
        rejects = tuple(reject for reject in result.rejects if reject not in self._told)
        notes = {note: count for note, count in result.notes.items() if note not in self._told}
        self._told.update(rejects, notes)
        return replace(result, rejects=rejects, notes=notes)


def _lasting(runner: Runner) -> AbstractContextManager[Runner]:
    # Imported for every runner, so that the first record does not wait for Beam to load.
    from trackrecord.pipelines.watch.standing_job import streaming

    return streaming(runner) if runner.name in runners.STREAMING else runner.kept_warm()
