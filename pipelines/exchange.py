"""The small files through which workers on any runner report to the launcher."""

import pickle
from collections import Counter
from contextlib import suppress

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines.work import Outcome
from trackrecord.sql.parts import STAGING, Store

_OUTCOME = f"{STAGING}/outcome.pickle"
_PROGRESS = f"{STAGING}/progress"
_FAILURES = f"{STAGING}/failures"


def save_outcome(store: Store, outcome: Outcome) -> None:
    with store.create(_OUTCOME) as sink:
        sink.write(pickle.dumps(outcome))


def load_outcome(store: Store) -> Outcome:
    with store.open(_OUTCOME) as source:
        outcome: Outcome = pickle.loads(source.read())
    return outcome


def mark(store: Store, step: str, count: int, done: int | None = None) -> None:
    """Note that a step has begun with `count` tasks, or that the task `done` has finished."""
    store.create(f"{_PROGRESS}/{step}.{count}.{done}").close()


def progress(store: Store) -> list[tuple[str, int, int]]:
    """Each step begun, how many of its tasks are done, and how many it has."""
    marks = Counter(tuple(name.split(".")[:2]) for name in store.list(_PROGRESS))
    return [(step, seen - 1, int(count)) for (step, count), seen in marks.items()]


def save_failure(store: Store, error: Exception) -> None:
    """Runners wrap a worker's exception in their own; this keeps the message that is meant for the user."""
    name = "usage" if isinstance(error, UsageError) else "failure"
    with suppress(OSError), store.create(f"{_FAILURES}/{name}") as sink:
        sink.write(str(error).encode())


def failure(store: Store, error: Exception) -> TrackrecordError:
    """What to tell the user of a pipeline that ended with `error`."""
    for name in store.list(_FAILURES):
        with store.open(f"{_FAILURES}/{name}") as source:
            if message := source.read().decode():
                return UsageError(message) if name == "usage" else TrackrecordError(message)
    if isinstance(error, TrackrecordError):
        return error
    cause = str(error).strip().rpartition("\n")[2] or type(error).__name__
    return TrackrecordError(f"The pipeline failed, and the warehouse is unchanged: {cause}")
