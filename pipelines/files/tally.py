"""Sums up what a recording holds of each engine: when, how much, and which issue its records show."""

from collections import defaultdict

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.files.containers import issues
from trackrecord.decoders.files.containers.headers import BASELINE_3
from trackrecord.sql.store import parts
from trackrecord.sql.store.deliveries import Delivery

_SIGNS = len(issues.Signs._fields)


class Tally:
    """Serves one recording, batch by batch."""

    def __init__(self, recording: int) -> None:
        self._recording = recording
        self._found: dict[int, Delivery] = {}
        self._signs: dict[int, Numbers] = defaultdict(lambda: np.zeros(_SIGNS, np.int64))

    def copy(self) -> "Tally":
        other = Tally(self._recording)
        other._found = dict(self._found)
        other._signs.update({engine: signs.copy() for engine, signs in self._signs.items()})
        return other

    def add(self, table: pa.Table, layout: str) -> None:
        engines, times = arrays.values_of(table["nid_engine"]), arrays.numbers_of(table["event_time"])
        issue = issue_number(layout) if layout else 0
        order = slice(None) if arrays.is_ordered(engines) else np.argsort(engines, kind="stable")
        for _, _, engine, first, last, rows in parts.spans("", "decoded", engines[order], times[order], times[order]):
            held = self._found.get(engine, Delivery(self._recording, engine, first, last, 0, issue))
            first, last = min(first, held.first), max(last, held.last)
            self._found[engine] = held._replace(first=first, last=last, records=held.records + rows)
        if issues.family_of(issue) == BASELINE_3:
            older, newer, *hints = issues.signs(table["data"])
            shown = (np.concatenate([*older.values()]), np.concatenate([*newer.values()]), *hints)
            signs = np.repeat(np.arange(_SIGNS), list(map(len, shown)))
            keys, counts = np.unique(
                engines[np.concatenate(shown)].astype(np.int64) * _SIGNS + signs, return_counts=True
            )
            for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
                self._signs[key // _SIGNS][key % _SIGNS] += count

    def deliveries(self) -> list[Delivery]:
        return [self._with_signs(delivery) for delivery in self._found.values()]

    def _with_signs(self, delivery: Delivery) -> Delivery:
        if issues.family_of(delivery.issue) != BASELINE_3:
            return delivery._replace(shown=delivery.issue)
        older, newer, padding, tti = self._signs[delivery.nid_engine].tolist()
        # Counted, so that one damaged record does not decide.
        shown = issues.RELEASE_2 if newer > older else BASELINE_3 if older else 0
        return delivery._replace(shown=shown, hinted=BASELINE_3 if padding else issues.RELEASE_2 if tti else 0)
