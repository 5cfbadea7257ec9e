"""From the clock on the wall to UTC."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from trackrecord.decoders.files.logs.lines import Integers, Mask
from trackrecord.decoders.files.logs.rows import LogFacts
from trackrecord.decoders.files.logs.times import SECOND, UNSET

_QUARTER_HOUR = 900 * SECOND  # Zones change on a quarter of an hour.
_JITTER = 60 * SECOND


class WallClock:
    """Converts one file's times, which must come oldest first: only their order tells the two autumn hours apart."""

    def __init__(self, zone: tzinfo, facts: LogFacts) -> None:
        self._zone, self._facts = zone, facts
        self._previous = int(UNSET)

    def to_utc(self, micros: Integers, local: Mask) -> Integers:
        known = np.flatnonzero(micros != UNSET)
        wall, local = micros[known], local[known]
        quarters, inverse = np.unique(wall // _QUARTER_HOUR, return_inverse=True)
        first, second = (wall - self._offsets(quarters, fold)[inverse] * local for fold in (0, 1))
        if (second < first).any():
            self._facts.note(f"times in the hour that {self._zone} skips in spring were read as winter time")
        for row in np.flatnonzero(second > first).tolist():
            self._facts.note(f"times in the hour that {self._zone} repeats in autumn were placed by their order")
            previous = int(first[row - 1]) if row else self._previous
            if first[row] + _JITTER < previous <= second[row] + _JITTER:
                first[row] = second[row]
        if len(first):
            self._previous = int(first[-1])
        utc = micros.copy()
        utc[known] = first
        return utc

    def _offsets(self, quarters: Integers, fold: int) -> Integers:
        moments = (datetime(1970, 1, 1) + timedelta(minutes=15 * quarter) for quarter in quarters.tolist())
        offsets = (self._zone.utcoffset(moment.replace(fold=fold)) or timedelta() for moment in moments)
        return np.array([offset // timedelta(microseconds=1) for offset in offsets], np.int64)
