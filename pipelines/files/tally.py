"""Sums up what a recording holds of each engine: when, how much, and which issue its records show."""

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.files.containers import issues
from trackrecord.decoders.files.containers.headers import BASELINE_3
from trackrecord.decoders.records import issue_signs
from trackrecord.sql.store import parts
from trackrecord.sql.store.deliveries import Delivery


class Tally:
    """Serves one recording, batch by batch."""

    def __init__(self, recording: int) -> None:
        self._recording = recording
        self._found: dict[int, Delivery] = {}
        self._signs: dict[int, Numbers] = {}

    def copy(self) -> "Tally":
        other = Tally(self._recording)
        other._found, other._signs = dict(self._found), dict(self._signs)
        return other

    def add(self, table: pa.Table, layout: str) -> None:
        engines, times = arrays.values_of(table["nid_engine"]), arrays.numbers_of(table["event_time"])
        issue = issue_number(layout) if layout else 0
        order = slice(None) if arrays.is_ordered(engines) else np.argsort(engines, kind="stable")
        spans = parts.spans("", "decoded", engines[order], times[order], times[order])
        for _, _, engine, first, last, rows in spans:
            held = self._found.get(engine, Delivery(self._recording, engine, first, last, 0, issue))
            first, last = min(first, held.first), max(last, held.last)
            self._found[engine] = held._replace(first=first, last=last, records=held.records + rows)
        if issues.family_of(issue) == BASELINE_3:
            met = sorted({span.nid_engine for span in spans})
            groups = np.searchsorted(met, engines) if len(met) > 1 else np.zeros(len(engines), np.int64)
            for engine, counts in zip(met, issue_signs.count(table["data"], groups), strict=True):
                self._signs[engine] = counts + self._signs.get(engine, 0)

    def deliveries(self) -> list[Delivery]:
        return [self._with_signs(delivery) for delivery in self._found.values()]

    def _with_signs(self, delivery: Delivery) -> Delivery:
        if issues.family_of(delivery.issue) != BASELINE_3:
            return delivery._replace(shown=delivery.issue)
        older, newer, padding, tti = issue_signs.Signs.of(self._signs[delivery.nid_engine])
        # Counted, so that one damaged record does not decide.
        shown = issues.RELEASE_2 if sum(newer.values()) > sum(older.values()) else BASELINE_3 if older else 0
        return delivery._replace(shown=shown, hinted=BASELINE_3 if padding else issues.RELEASE_2 if tti else 0)
