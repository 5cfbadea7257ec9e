"""The launcher's side of the unbounded pipeline: keeps one job running, and gives it each batch as a round."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.pipelines.runners import Runner
from trackrecord.pipelines.tasks import Context, history, worker_reports
from trackrecord.pipelines.watch import streaming_graph
from trackrecord.pipelines.watch.rounds import Desk, Round
from trackrecord.sql.store.parts import new_name, records_in

_POLL_SECONDS = 0.05
_START_SECONDS = 900
"""How long a round may lie untouched. Dataflow takes some minutes to start its workers."""


@contextmanager
def streaming(runner: Runner) -> Iterator[Runner]:
    """A runner on which `job.ingest` goes through one unbounded pipeline, started at the first batch."""
    with ExitStack() as started:
        yield _Streaming(runner.name, runner.beam_options, runner.workers, job=_Job(runner, started))


class _Job:
    def __init__(self, runner: Runner, started: ExitStack) -> None:
        self._runner, self._started = runner, started
        self._desk: Desk | None = None
        self._ended: Future[object] = Future()
        self._number = self._unbroken_since = 0
        self._expected_records: int | None = None

    def work_off(self, ingest: Any, context: Context) -> None:
        desk = self._desk = self._desk or self._start(context)
        stored = records_in(history.load_files(context.store))
        self._number += 1
        if stored != self._expected_records:  # a round was not published, or someone else changed the warehouse
            self._unbroken_since = self._number
        desk.post(Round(self._number, ingest.files, self._unbroken_since, context.pseudonym_key))
        self._await(desk)
        self._expected_records = stored + sum(worker_reports.load_outcome(context.store).stored.values())

    def _start(self, context: Context) -> Desk:
        desk = Desk(context.root, new_name())
        follow = streaming_graph.Follow(streaming_graph.clock(), desk, context)
        result = self._started.enter_context(self._runner.start(follow, context, streaming=True))
        threading.Thread(target=self._observe, args=[result], daemon=True).start()
        return desk

    def _observe(self, result: Any) -> None:
        try:
            self._ended.set_result(result.wait_until_finish())
        except Exception as error:
            self._ended.set_exception(error)

    def _await(self, desk: Desk) -> None:
        posted = time.monotonic()
        while desk.latest("finished") != self._number:
            if self._ended.done():
                raise TrackrecordError(f"The streaming job has ended in state {self._ended.result()}.")
            waited = time.monotonic() - posted
            if waited > _START_SECONDS and desk.latest("taken") != self._number:
                raise TrackrecordError(
                    f"The streaming job has not taken up its files for {_START_SECONDS} s. Are there free workers, "
                    f"and can they see {desk.root}?"
                )
            time.sleep(min(1, _POLL_SECONDS + waited / 100))


@dataclass(frozen=True)
class _Streaming(Runner):
    job: _Job = field(kw_only=True)

    def _complete(self, transform: Any, context: Context) -> None:
        self.job.work_off(transform, context)
