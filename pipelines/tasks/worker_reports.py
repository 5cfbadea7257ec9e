"""The small files through which workers on any runner report to the launcher."""

import pickle
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines.tasks import Outcome
from trackrecord.sql.store.parts import STAGING, Store

_OUTCOME = f"{STAGING}/outcome.pickle"
_PROGRESS = f"{STAGING}/progress"
_FAILURES = f"{STAGING}/failures"


def save_outcome(store: Store, outcome: Outcome) -> None:
    store.put(_OUTCOME, pickle.dumps(outcome))


def load_outcome(store: Store, path: str = _OUTCOME) -> Outcome:
    outcome: Outcome = pickle.loads(store.get(path))
    return outcome


def begin(store: Store, step: str, count: int) -> None:
    store.put(f"{_PROGRESS}/{step}.{count}", b"")


def once(store: Store, step: str, count: int, index: int, task: Callable[[], Outcome]) -> Outcome:
    """A task's outcome. A runner that lost a worker repeats finished tasks too; they must name the same files again."""
    path = f"{_PROGRESS}/{step}.{count}.{index}"
    with suppress(FileNotFoundError):
        return load_outcome(store, path)
    outcome = task()
    store.put(path, pickle.dumps(outcome))
    return outcome


def progress(store: Store) -> list[tuple[str, int, int]]:
    """Each step begun, how many of its tasks are done, and how many it has."""
    marks = Counter(tuple(name.split(".")[:2]) for name in store.names(_PROGRESS))
    return [(step, seen - 1, int(count)) for (step, count), seen in marks.items()]


def save_failure(store: Store, error: Exception) -> None:
    """Runners wrap a worker's exception in their own; this keeps the message that is meant for the user."""
    name = "usage" if isinstance(error, UsageError) else "failure"
    with suppress(OSError):
        store.put(f"{_FAILURES}/{name}", str(error).encode(errors="backslashreplace"))


def failure(store: Store, error: Exception) -> TrackrecordError:
    """What to tell the user of a pipeline that ended with `error`."""
    for name in store.names(_FAILURES):
        message = store.get(f"{_FAILURES}/{name}").decode()
        return UsageError(message) if name == "usage" else TrackrecordError(message)
    if isinstance(error, TrackrecordError):
        return error
    cause = str(error).strip().rpartition("\n")[2] or type(error).__name__
    return TrackrecordError(f"The pipeline failed, and the warehouse is unchanged: {cause}")
