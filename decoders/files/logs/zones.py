"""From the clock on the wall to UTC."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from trackrecord.decoders.files.logs.lines import Integers, Mask
from trackrecord.decoders.files.logs.rows import LogFacts
from trackrecord.decoders.files.logs.times import SECOND, UNSET

_QUARTER_HOUR = 900 * SECOND  # Zones change on a quarter of an hour.
_JITTER = 60 * SECOND
_BUSY = 600 * SECOND
"""A log whose lines follow each other more closely is not taken to fall silent for just the hour that would fit."""
_UNKNOWN_GAP = np.iinfo(np.int64).max


class WallClock:
    """Converts one file's times, which must come oldest first: only their order tells the two autumn hours apart."""

    def __init__(self, zone: tzinfo, facts: LogFacts) -> None:
        self._zone, self._facts = zone, facts

    def is_repeated(self, wall: int) -> bool:
        first, second = (self._offsets(np.array([wall // _QUARTER_HOUR]), fold)[0] for fold in (0, 1))
        return bool(first > second)

    def to_utc(self, micros: Integers, local: Mask) -> Integers:
        """The times must not end in a repeated hour unless the file does, as the next line may place them."""
        known = np.flatnonzero(micros != UNSET)
        wall, local = micros[known], local[known]
        quarters, inverse = np.unique(wall // _QUARTER_HOUR, return_inverse=True)
        first, second = (wall - self._offsets(quarters, fold)[inverse] * local for fold in (0, 1))
        if (second < first).any():
            self._facts.note(f"times in the hour that {self._zone} skips in spring were read as winter time")
        for start, end in np.flatnonzero(np.diff(second > first, prepend=False, append=False)).reshape(-1, 2).tolist():
            before = int(first[start - 1]) if start else self._facts.latest_utc
            after = int(first[end]) if end < len(first) else None
            change = start + self._change(before, first[start:end], int(second[start] - first[start]), after)
            first[change:end] = second[change:end]
        if len(first):
            self._facts.latest_utc = int(first[-1])
        utc = micros.copy()
        utc[known] = first
        return utc

    def _change(self, before: int | None, times: Integers, shift: int, after: int | None) -> int:
        """How many of a run of repeated `times`, given as the first pass, came before the clock was put back.

        That is where the log steps back; else in its longest silence, which may be before its start or after its end.
        """
        lead = _UNKNOWN_GAP if before is None else int(times[0]) - before
        trail = _UNKNOWN_GAP if after is None else after - int(times[-1]) - shift
        gaps = np.concatenate([[lead], np.diff(times), [trail]])
        gaps[gaps < -shift - _JITTER] = _UNKNOWN_GAP  # Another log was joined on here.
        if steps_back := np.count_nonzero(gaps < -_JITTER):
            change = int(gaps.argmin())
            sure = steps_back == 1 and (gaps[change] < -shift // 2 or change in (0, len(times)))
        else:
            change = len(times) - int(gaps[::-1].argmax())
            sure = change in (0, len(times)) and np.count_nonzero(gaps >= _BUSY) == 1
        taken = {0: "winter time", len(times): "summer time"}.get(change, "summer time and then as winter time")
        how = (
            f"were placed by their order, as {taken}"
            if sure
            else f"were read as {taken}: a guess, which may be an hour out; export the log in UTC or with offsets"
        )
        self._facts.note(f"times in the hour that {self._zone} repeats in autumn {how}")
        return change

    def _offsets(self, quarters: Integers, fold: int) -> Integers:
        moments = (datetime(1970, 1, 1) + timedelta(minutes=15 * quarter) for quarter in quarters.tolist())
        offsets = (self._zone.utcoffset(moment.replace(fold=fold)) or timedelta() for moment in moments)
        return np.array([offset // timedelta(microseconds=1) for offset in offsets], np.int64)
