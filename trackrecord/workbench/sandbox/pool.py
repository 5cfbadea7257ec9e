"""Shares a few warm workers among the readers, so that long queries cannot keep short ones waiting."""

import json
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.workbench.published import Follower
from trackrecord.workbench.sandbox.limits import PAGE_ROWS, Limits
from trackrecord.workbench.sandbox.paging import Page
from trackrecord.workbench.sandbox.process import Process

MOST_QUERIES = 24
"""Running or waiting. Each holds one of the server's threads."""
SHORT_S = 2.0
_KEPT_FOR_SHORT = 2
_LOOK_EVERY_S = 2.0


class Busy(TrackrecordError):
    """The queue is full."""


class Sandbox:
    """Every query starts as a short one. If it proves long while all places for long ones are taken, it is stopped,
    waits for such a place, and starts again.
    """

    def __init__(self, follower: Follower, limits: Limits) -> None:
        self.limits = limits
        self._follower = follower
        self._admitted = threading.Semaphore(MOST_QUERIES)
        self._running = threading.Semaphore(limits.long_queries + _KEPT_FOR_SHORT)
        self._long = threading.Semaphore(limits.long_queries)
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._working: set[Process] = set()
        self._closed = threading.Event()
        self._tending = threading.Thread(target=self._tend, daemon=True)
        self._tending.start()

    def file(self, query: str, format: str) -> IO[bytes]:
        """The whole result, or an error."""
        return self._result({"query": query, "format": format})

    def page(self, query: str, number: int) -> Page:
        if (number - 1) * PAGE_ROWS >= self.limits.rows:
            raise UsageError(f"Page {number:,} lies beyond the row limit of {self.limits.rows:,}.")
        with self._result({"query": query, "format": "page", "page": number}) as result:
            found: Page = json.load(result)
            return found

    def close(self) -> None:
        """Queries that run or wait end with an error."""
        with self._lock:
            self._closed.set()
            for process in self._working:
                process.kill()
            while self._idle:
                self._idle.pop().close()
        self._tending.join()

    def _result(self, job: dict[str, Any]) -> IO[bytes]:
        if not self._admitted.acquire(blocking=False):
            raise Busy(f"{MOST_QUERIES} queries are running or waiting already. Try again in a moment.")
        try:
            if result := self._attempt(job, long=False):
                return result
            with self._long:
                result = self._attempt(job, long=True)
            assert result
            return result
        finally:
            self._admitted.release()

    def _attempt(self, job: dict[str, Any], long: bool) -> IO[bytes] | None:
        """`long` says that it has a place as a long query. None if it needs one, and none is free."""
        seconds = self.limits.seconds
        with self._running, ExitStack() as place, self._process() as process:
            process.begin(job)
            answer = process.answer(min(SHORT_S, seconds))
            if answer is None:
                process.give_way()
            if answer is None and seconds > SHORT_S:
                if not long:
                    if not self._long.acquire(blocking=False):
                        return None
                    place.callback(self._long.release)
                answer = process.answer(seconds - SHORT_S)
            self._require_open()
            if answer is None:
                raise UsageError(self.limits.too_slow)
            if "fault" in answer:
                raise TrackrecordError(answer["fault"])
            if "ended" in answer:
                raise UsageError(
                    f"The query ended its process. The usual cause is the memory limit of {self.limits.memory_mb:,} MB."
                )
            if "mistake" in answer:
                process.drop_result()
                raise UsageError(answer["mistake"])
            return process.take_result()

    @contextmanager
    def _process(self) -> Iterator[Process]:
        with self._lock:
            self._require_open()
            stamp = self._drop_outdated()
            process = self._idle.pop() if self._idle else Process(self._follower.root, stamp, self.limits)
            self._working.add(process)
        try:
            yield process
        except BaseException as error:
            process.spent |= not isinstance(error, UsageError)
            raise
        finally:
            with self._lock:
                self._working.remove(process)
                if keep := not process.spent and not self._closed.is_set():
                    self._idle.append(process)
            if not keep:
                process.close()

    def _drop_outdated(self) -> str:
        """An earlier state's files can be deleted only once no process has it open. Returns the latest's stamp."""
        with self._follower.reading() as state:
            stamp = state.stamp
        for process in [each for each in self._idle if each.stamp != stamp or not each.alive]:
            self._idle.remove(process)
            process.close()
        return stamp

    def _tend(self) -> None:
        """Keeps one worker ready. What goes wrong here is told to the next reader who meets it."""
        while not self._closed.wait(_LOOK_EVERY_S):
            with self._lock, suppress(TrackrecordError, OSError):
                self._require_open()
                stamp = self._drop_outdated()
                if not self._idle and len(self._working) < self.limits.long_queries + _KEPT_FOR_SHORT:
                    self._idle.append(Process(self._follower.root, stamp, self.limits))

    def _require_open(self) -> None:
        if self._closed.is_set():
            raise TrackrecordError("The workbench is stopping.")
