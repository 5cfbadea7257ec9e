"""What the ledger says, handed from the launcher to the workers."""

import pickle
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from trackrecord.pipelines.engines.recorder_issues import Said
from trackrecord.pipelines.tasks import Outcome
from trackrecord.sql.store.deliveries import Delivery, StoredRecording
from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.ledger import KnownFile, Stretch
from trackrecord.sql.store.parts import STAGING, ParquetFile, Span, Store

_PATH = f"{STAGING}/history.pickle"
_CONTENTS = f"{STAGING}/contents.pickle"
_PAST = f"{STAGING}/past.pickle"


@dataclass(frozen=True)
class History:
    files: list[ParquetFile]
    spans: list[Span]

    def __reduce__(self) -> tuple[Callable[..., "History"], tuple[object, ...]]:
        """There is a span for each engine and day, and a named tuple takes five times as long to pickle."""
        return _history, (list(map(tuple, self.files)), list(map(tuple, self.spans)))

    def after(self, outcome: Outcome) -> "History":
        dropped = set(outcome.dropped)
        files = [file for file in self.files + outcome.files if file not in dropped]
        unchanged = {file.part for file in files} - {span.part for span in outcome.respanned}
        return History(files, [s for s in self.spans + outcome.spans if s.part in unchanged] + outcome.respanned)

    def of(self, spans: Iterable[Span]) -> "History":
        """Only these spans, with the files of their parts."""
        wanted = list(spans)
        parts = {span.part for span in wanted}
        return History([file for file in self.files if file.part in parts], wanted)

    def holdings(self, store: Store) -> Holdings:
        return Holdings(store, self.files, self.spans)


def _history(files: list[tuple[Any, ...]], spans: list[tuple[Any, ...]]) -> History:
    return History(list(map(ParquetFile._make, files)), list(map(Span._make, spans)))


@dataclass(frozen=True)
class Past:
    """The earlier readings, and which of them this run takes back."""

    deliveries: list[Delivery] = field(default_factory=list)
    pruned: list[Stretch] = field(default_factory=list)
    first_findings: list[tuple[int, int]] = field(default_factory=list)
    """See `by_place.first_findings`."""
    issues_said: dict[int, Said] = field(default_factory=dict)
    recordings: list[StoredRecording] = field(default_factory=list)
    """Those under the names or with the bytes of the files that are being read."""
    contents: dict[str, list[KnownFile]] = field(default_factory=dict)
    """By SHA-256, the known files of which those that are being read may be copies."""
    rereading: bool = False
    forgotten: set[int] = field(default_factory=set)
    witnesses: set[int] = field(default_factory=set)
    """Recordings of format 1 that are framed again, only to list their copies."""
    first_witness: int = sys.maxsize
    """The rank from which the run's files are theirs."""


def save(store: Store, history: History, past: Past) -> None:
    store.put(_PATH, pickle.dumps(history))
    store.put(_PAST, pickle.dumps(replace(past, contents={})))
    store.put(_CONTENTS, pickle.dumps(past.contents))


def load_contents(store: Store) -> dict[str, list[KnownFile]]:
    """Of the past, framing needs only this, and nothing else needs it."""
    contents: dict[str, list[KnownFile]] = pickle.loads(store.get(_CONTENTS))
    return contents


def load_past(store: Store) -> Past:
    past: Past = pickle.loads(store.get(_PAST))
    return past


def load(store: Store) -> History:
    history: History = pickle.loads(store.get(_PATH))
    return history
