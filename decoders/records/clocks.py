"""Orders a recording's records although its clock may be unset, jump, or be set back.

`event_time` never falls for an engine, and `tie` counts its earlier records of the same `event_time`. Both rest on
the neighbouring records only, so downloads that overlap agree on them.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import INT, NUMBERS, kernel

FLAGS = ("unset", "jump", "backward")
_GOOD, _UNSET, _JUMP, _BACKWARD = -1, 0, 1, 2
_NONE = -(1 << 62)
_SECOND = 1_000_000
_HOUR = 3600 * _SECOND
_YEAR = 365 * 24 * _HOUR
_LEAP = 10 * _SECOND
"""A recorder writes every 5 s, so a shorter step forward is no jump."""
_PLAUSIBLE = np.array(["2005", "2050"], "M8[us]").astype(np.int64)
"""Clocks that were never set start before these years or after them."""
_FEW = 100

Flags = NDArray[np.int8]
Ties = NDArray[np.int32]


class _Last(NamedTuple):
    """Where an engine's previous batch ended."""

    good: int = _NONE
    event: int = _NONE
    tie: int = -1


class Clock:
    """Serves one recording, batch by batch."""

    def __init__(self) -> None:
        self._last: dict[int, _Last] = {}

    def order(self, nid_engine: pa.Array | pa.ChunkedArray, time: pa.Array | pa.ChunkedArray) -> pa.Table:
        """`event_time`, `tie`, and `clock`: NULL, or the one of `FLAGS` that says why `time` was not used."""
        engines, times = arrays.values_of(nid_engine), arrays.values_of(time, _NONE)
        if len(engines) and engines.min() == engines.max():
            events, ties, flags = self._place(int(engines[0]), times)
        else:
            events, ties, flags = np.empty_like(times), np.empty(len(times), np.int32), np.empty(len(times), np.int8)
            order = np.argsort(engines, kind="stable")
            for rows in np.split(order, np.flatnonzero(arrays.changes(engines[order])))[1:]:
                events[rows], ties[rows], flags[rows] = self._place(int(engines[rows[0]]), times[rows])
        event_time = arrays.plain(events).view(pa.timestamp("us"))
        return pa.table({"event_time": event_time, "tie": arrays.plain(ties), "clock": arrays.labels(flags, FLAGS)})

    def _place(self, engine: int, times: Numbers) -> tuple[Numbers, Ties, Flags]:
        last = self._last.get(engine, _Last())
        flags = np.full(len(times), _GOOD, np.int8)
        start = times[0] if last.good == _NONE else last.good
        if times[0] >= last.event and times[-1] - start < _YEAR and _ascends(times):
            events, good = times, int(times[-1])
        else:
            if not _is_plausible(last.good) and _is_plausible(times).any():
                last = _Last()
            flags[times == _NONE] = _UNSET
            _flag_other_years(times, flags, last.good)
            _flag_steps(times, flags, last.good, np.empty(len(times), np.int64))
            events, good = _fill_in(times, flags, last), int(times[flags == _GOOD].max(initial=last.good))
        ties = np.empty(len(events), np.int32)
        _count_ties(events, last.event, last.tie, ties)
        self._last[engine] = _Last(good, int(events[-1]), int(ties[-1]))
        return events, ties, flags


@kernel(types.void, NUMBERS, INT, INT, types.int32[::1])
def _count_ties(events: Numbers, event: int, tie: int, ties: Ties) -> None:
    for row in range(events.size):
        tie = ties[row] = (tie + 1) * (events[row] == event)
        event = events[row]


def _ascends(times: Numbers) -> bool:
    return bool(times[0] > _NONE and (times[1:] >= times[:-1]).all())


def _is_plausible(times: Numbers | int) -> NDArray[np.bool_]:
    return np.asarray((times >= _PLAUSIBLE[0]) & (times < _PLAUSIBLE[1]))


def _flag_other_years(times: Numbers, flags: Flags, earlier: int) -> None:
    """Times over a year from all others form an era of their own, which is wrong if it is implausible or slight."""
    known = np.sort(np.append(times[flags == _GOOD], np.full(_FEW * (earlier != _NONE), earlier)))
    firsts = np.append(0, np.flatnonzero(np.diff(known) > _YEAR) + 1)
    if len(firsts) == 1:
        return
    counts, plausible = np.diff(firsts, append=len(known)), _is_plausible(known[firsts])
    weights = counts * plausible if plausible.any() else counts
    wrong = weights < min(_FEW, weights.max())
    flags[(flags == _GOOD) & wrong[np.searchsorted(known[firsts], times, "right") - 1]] = _JUMP


@kernel(types.void, NUMBERS, types.int8[::1], INT, INT[::1])
def _flag_steps(times: Numbers, flags: Flags, earlier: int, trusted: Numbers) -> None:
    """Where time falls, either the records before had leapt ahead, or those from here on are behind."""
    count = behind_until = 0
    for row in range(times.size):
        if flags[row] != _GOOD:
            continue
        time, highest = times[row], times[trusted[count - 1]] if count else earlier
        if time < highest:
            flags[row] = _BACKWARD
            if time < earlier:
                continue
            behind_until = max(behind_until, row)
            while behind_until < times.size and (times[behind_until] < highest or flags[behind_until] != _GOOD):
                behind_until += 1
            kept, beyond = 0, count
            while kept < beyond:
                middle = (kept + beyond) // 2
                kept, beyond = (middle + 1, beyond) if times[trusted[middle]] <= time else (kept, middle)
            origin = times[trusted[kept - 1]] if kept else earlier
            leap = times[trusted[kept]] - (time if origin == _NONE else origin)
            ahead, behind = count - kept, behind_until - row
            outnumbered = ahead < behind or (ahead == behind and leap > _HOUR)
            if not (outnumbered and leap > (_HOUR if origin == _NONE and ahead > 1 else _LEAP)):
                continue
            if 2 * (highest - time) < leap:  # a real pause, and a small correction after it
                continue
            for place in range(kept, count):
                flags[trusted[place]] = _JUMP
            count, behind_until, flags[row] = kept, row, _GOOD
        trusted[count] = row
        count += 1


def _fill_in(times: Numbers, flags: Flags, last: _Last) -> Numbers:
    """Flagged records lie between their good neighbours. A clock that jumped still tells the time that passes."""
    places, good = np.arange(len(times)), flags == _GOOD
    steps = np.diff(times, prepend=times[0])
    elapsed = np.cumsum(np.where((flags == _JUMP) & (steps > 0) & (steps < _HOUR) & ~np.roll(good, 1), steps, 0))
    if not good.any():
        return np.asarray(max(last.event, 0) + elapsed)
    before = np.maximum.accumulate(np.where(good, places, -1))
    after = np.minimum.accumulate(np.where(good, places, len(times))[::-1])[::-1]
    first = after[0]
    opening = times[first] - elapsed[first] if last.event == _NONE else last.event
    events = elapsed + np.where(before < 0, opening, (times - elapsed)[before])
    return np.asarray(np.maximum(np.minimum(events, np.append(times, -_NONE)[after]), last.event))
