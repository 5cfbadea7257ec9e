"""What the steps of a run share: its settings, its tasks, and the outcome that they add to."""

import pickle
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import pyarrow as pa

from trackrecord.checks.config import Config
from trackrecord.checks.quality.settings import Gate
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Source
from trackrecord.pipelines.engines.recorder_issues import Choice
from trackrecord.pipelines.files.pseudonyms import Key
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.ledger import KnownFile, Recording, Stretch
from trackrecord.sql.store.parts import ParquetFile, Removal, Span, Store

if TYPE_CHECKING:
    from trackrecord.pipelines.fleet.periods import Period

BATCH_RECORDS = 750_000
"""What one task decodes at a time. With `_BATCHES_JUDGED`, it sets a worker's peak memory."""
_BATCHES_JUDGED = 2
"""So many are judged together. More would plan the SQL less often, at a second each time, and raise the peak memory."""


@dataclass(frozen=True)
class Context:
    root: str
    """The warehouse as workers reach it."""
    config: Config
    read_options: ReadOptions
    system_version: str | None
    pseudonym_key: Key | None
    workers: int
    gate: Gate
    batch_records: int = BATCH_RECORDS

    @property
    def judged_records(self) -> int:
        return self.batch_records * _BATCHES_JUDGED

    @property
    def store(self) -> Store:
        return Store(self.root)


class Piece(NamedTuple):
    """One engine's rows in a staged file of framed records."""

    path: str
    source: Source
    layout: str
    nid_engine: int
    start: int
    rows: int
    first: int


@dataclass(frozen=True)
class Reading:
    """One input file, read. A file that was known by its hash has no recordings."""

    rank: int
    file: KnownFile
    recordings: tuple[Recording, ...]
    passed_over: tuple[str, ...] = ()
    """What it is, or what those of its members are that are no recordings."""


@dataclass
class Outcome:
    """What tasks have done. It stays small: the records themselves are in staged files."""

    readings: list[bytes] = field(default_factory=list)
    """Lists of `Reading`, pickled: only the launcher reads them, and each step would unpack and pack them again."""
    pieces: list[Piece] = field(default_factory=list)
    abandoned: list[int] = field(default_factory=list)
    """The ranks of the files that a fault of the machine cut short. What they staged is not used."""
    deliveries: list[Delivery] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    withdrawn: list[int] = field(default_factory=list)
    """The recordings that are forgotten, or replaced by a new reading."""
    stored: Counter[int] = field(default_factory=Counter)
    """New records per recording."""
    gained: Counter[int] = field(default_factory=Counter)
    """Stored records that each recording has taken over, less those that it has lost."""
    left_out: Counter[int] = field(default_factory=Counter)
    """Records per recording that had been pruned."""
    removed: Counter[int] = field(default_factory=Counter)
    """Records per withdrawn recording."""
    files: list[ParquetFile] = field(default_factory=list)
    dropped: list[ParquetFile] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    respanned: list[Span] = field(default_factory=list)
    """All that is left in the parts that were written again."""
    emptied: list[Span] = field(default_factory=list)
    """Where records were taken out."""
    removals: list[Removal] = field(default_factory=list)
    judged: list[Stretch] = field(default_factory=list)
    """Where each engine's findings are replaced."""
    judged_fleet: list[tuple[str, int, int]] = field(default_factory=list)
    """Where each fleet rule's findings are replaced: the rule, from and until."""
    suspects: list[tuple["Period", pa.Table]] = field(default_factory=list)
    """The authorities over a TSR that their train lacked, which are still to be judged."""
    findings: list[ParquetFile] = field(default_factory=list)
    coverage: list[pa.Table] = field(default_factory=list)
    quality_counts: list[pa.Table] = field(default_factory=list)
    notes: Counter[str] = field(default_factory=Counter)
    """For the run's summary, each with the number of recordings that it is about."""
    seconds: list[tuple[str, float]] = field(default_factory=list)

    def unpacked_readings(self) -> list[Reading]:
        return sorted((each for batch in self.readings for each in pickle.loads(batch)), key=lambda each: each.rank)

    def spent(self, seconds: Mapping[str, float], prefix: str = "") -> None:
        self.seconds += [(prefix + name, each) for name, each in seconds.items()]

    def total_seconds(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for name, seconds in self.seconds:
            totals[name] = totals.get(name, 0) + seconds
        return totals

    def add(self, other: "Outcome") -> None:
        for name in (each.name for each in fields(self)):
            mine = getattr(self, name)
            (mine.update if isinstance(mine, Counter) else mine.extend)(getattr(other, name))

    @classmethod
    def merge(cls, outcomes: Iterable["Outcome"]) -> "Outcome":
        merged = cls()
        for outcome in outcomes:
            merged.add(outcome)
        return merged


class Task(Protocol):
    def run(self, context: Context) -> Outcome: ...


T = TypeVar("T")


def share(items: Sequence[T], weights: Sequence[int], most: int, least: int, workers: int) -> list[list[T]]:
    """Cut items into runs of about equal weight: `most` each, and a multiple of `workers` if each gets `least`."""
    total = sum(weights)
    count = max(1, -(-total // most))
    if total >= least * workers:
        count = -(-count // workers) * workers
    runs: dict[int, list[T]] = {}
    before = 0
    for item, weight in zip(items, weights, strict=True):
        runs.setdefault((before + weight // 2) * count // (total + 1), []).append(item)
        before += weight
    return list(runs.values())
