"""What the ledger says, handed from the launcher to the workers."""

import pickle
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.pipelines.engines.recorder_issues import Said
from trackrecord.pipelines.tasks import Outcome
from trackrecord.sql.store import ledger
from trackrecord.sql.store.deliveries import Delivery, StoredRecording
from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.ledger import KnownFile, Stretch
from trackrecord.sql.store.parts import STAGING, ParquetFile, Span, Store

_FILES = f"{STAGING}/files.pickle"
_SPANS = f"{STAGING}/spans.pickle"
_CONTENTS = f"{STAGING}/contents.pickle"
_PAST = f"{STAGING}/past.pickle"


@dataclass(frozen=True)
class History:
    files: list[ParquetFile]
    spans: list[Span]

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
    contents: list[KnownFile] = field(default_factory=list)
    """The known files of which those that are being read may be copies."""
    rereading: bool = False
    forgotten: set[int] = field(default_factory=set)
    witnesses: set[int] = field(default_factory=set)
    """Recordings of format 1 that are framed again, only to list their copies."""
    first_witness: int = sys.maxsize
    """The rank from which the run's files are theirs."""


def save(store: Store, files: Sequence[ParquetFile], spans: pa.Table, past: Past) -> None:
    """Most of it grows with every night, and named tuples take five times as long to pickle as plain ones."""
    store.put(_FILES, pickle.dumps(files))
    store.put(_SPANS, pickle.dumps(spans))
    store.put(_PAST, pickle.dumps((replace(past, deliveries=[], contents=[]), list(map(tuple, past.deliveries)))))
    store.put(_CONTENTS, pickle.dumps(list(map(tuple, past.contents))))


def load_files(store: Store) -> list[ParquetFile]:
    return list(pickle.loads(store.get(_FILES)))


def load(store: Store, chosen: pc.Expression | None = None) -> History:
    """With only the spans that are chosen, by the columns of `raw.part_spans`."""
    spans = pickle.loads(store.get(_SPANS))
    return History(load_files(store), ledger.as_spans(spans if chosen is None else spans.filter(chosen)))


def load_past(store: Store) -> Past:
    """Without its contents."""
    stored: tuple[Past, list[tuple[int, ...]]] = pickle.loads(store.get(_PAST))
    return replace(stored[0], deliveries=list(map(Delivery._make, stored[1])))


def load_contents(store: Store) -> Callable[[str], list[KnownFile]]:
    """Gives those with a SHA-256."""
    by_hash, place = defaultdict(list), KnownFile._fields.index("sha256")
    for entry in pickle.loads(store.get(_CONTENTS)):
        by_hash[entry[place]].append(entry)
    return lambda sha256: list(map(KnownFile._make, by_hash.get(sha256, ())))
