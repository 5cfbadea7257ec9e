"""Follows a warehouse from run to run. A request reads one published state from its start to its end."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.sql import warehouse
from trackrecord.sql.connections import Connection

Result = TypeVar("Result")


class State:
    """What one run published. While it is open, later runs keep the Parquet files that it needs."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.stamp = _stamp(root)
        self.readers = 0
        self._database = warehouse.open_warehouse(root)
        self._results: dict[Callable[[Connection], Any], Any] = {}
        self._working: dict[Callable[[Connection], Any], threading.Lock] = {}

    def connect(self) -> Connection:
        return warehouse.session(self._database, self.root)

    def kept(self, work: Callable[[Connection], Result]) -> Result:
        """What `work` gives for this state. It runs once, however many ask."""
        with self._working.setdefault(work, threading.Lock()):
            if work not in self._results:
                with self.connect() as connection:
                    self._results[work] = work(connection)
            result: Result = self._results[work]
            return result

    def close(self) -> None:
        self._database.close()


class Follower:
    def __init__(self, folder: Path) -> None:
        self.root = warehouse.local_folder(folder)
        self._lock = threading.Lock()
        self._latest = State(self.root)

    @contextmanager
    def reading(self) -> Iterator[State]:
        """The latest state. An earlier one is closed as its last reader leaves."""
        with self._lock:
            if _stamp(self.root) != self._latest.stamp:
                earlier, self._latest = self._latest, self._open()
                if not earlier.readers:
                    earlier.close()
            state = self._latest
            state.readers += 1
        try:
            yield state
        finally:
            with self._lock:
                state.readers -= 1
                if state is not self._latest and not state.readers:
                    state.close()

    def _open(self) -> State:
        try:
            return State(self.root)
        except UsageError as error:  # it was there at the start, so this is not the reader's mistake
            raise TrackrecordError(str(error)) from error

    def close(self) -> None:
        self._latest.close()


def _stamp(root: Path) -> str:
    """Differs for each published database. It is taken before the file is opened, so it is never the newer."""
    try:
        found = (root / warehouse.DATABASE).stat()
    except OSError:
        return ""
    return f"{found.st_ino:x}-{found.st_mtime_ns:x}"
