"""The ledger of stored parts, handed from the launcher to the workers."""

import pickle
from collections.abc import Iterable
from dataclasses import dataclass

from trackrecord.pipelines.tasks import Outcome
from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.parts import STAGING, ParquetFile, Span, Store

_PATH = f"{STAGING}/history.pickle"


@dataclass(frozen=True)
class History:
    files: list[ParquetFile]
    spans: list[Span]

    def after(self, outcome: Outcome) -> "History":
        dropped = set(outcome.dropped)
        return History([f for f in self.files + outcome.files if f not in dropped], self.spans + outcome.spans)

    def of(self, spans: Iterable[Span]) -> "History":
        """Only these spans, with the files of their parts."""
        wanted = list(spans)
        parts = {span.part for span in wanted}
        return History([file for file in self.files if file.part in parts], wanted)

    def holdings(self, store: Store) -> Holdings:
        return Holdings(store, self.files, self.spans)


def save(store: Store, history: History) -> None:
    store.put(_PATH, pickle.dumps(history))


def load(store: Store) -> History:
    history: History = pickle.loads(store.get(_PATH))
    return history
