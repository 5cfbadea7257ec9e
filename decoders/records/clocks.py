"""Orders a recording's records although its clock may be unset, jump, or be set back.

Within a stretch that was written in one go, `event_time` never falls for an engine, and `tie` counts its earlier
records of the same `event_time`. Both rest on the neighbouring records only, so downloads that overlap agree on them.
"""

from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np
import pyarrow as pa
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import INT, NUMBERS, kernel
from trackrecord.decoders.tables import DATED

FLAGS = ("unset", "jump", "backward", "reset")
_GOOD, _UNSET, _JUMP, _BACKWARD, _RESET = -1, 0, 1, 2, 3
_NONE = -(1 << 62)
_SECOND = 1_000_000
_HOUR = 3600 * _SECOND
_YEAR = 365 * 24 * _HOUR
_LEAP = 10 * _SECOND
"""A recorder writes every 5 s, so a shorter step forward is no jump."""
_FEW = 100
_RESTART = 60 * _SECOND
"""A clock that was never set has started again where it falls by more."""
_PAUSE = 11 * 60 * _SECOND
"""Long enough to end a journey."""
_RING_HEAD = 20
"""Fewer records than this ahead of all others have leapt, unless the file's end leads up to them."""

Flags = NDArray[np.int8]
Ties = NDArray[np.int32]


class _Last(NamedTuple):
    """Where an engine's previous batch ended."""

    good: int = _NONE
    event: int = _NONE
    tie: int = -1
    opening: int = _NONE
    """The first time that was believed since the last seam."""
    rows: int = 0
    stretch: int = 0
    """Counts the undated stretches."""
    dated: bool = True
    own: int = _NONE
    """What the clock itself showed last."""


class _Placed(NamedTuple):
    events: Numbers
    ties: Ties
    flags: Flags
    stretches: Ties


class Clock:
    """Serves one recording, batch by batch."""

    def __init__(self) -> None:
        self._last: dict[int, _Last] = {}

    def copy(self) -> "Clock":
        other = Clock()
        other._last = dict(self._last)
        return other

    def order(self, keepers: pa.Array | pa.ChunkedArray, time: pa.Array | pa.ChunkedArray) -> pa.Table:
        """`event_time`, `tie`, and `clock`: NULL, or the one of `FLAGS` that says why `time` was not used.

        `keepers` numbers whoever kept each time. `stretch` is NULL for a dated record. For the others, it tells apart
        the times for which the clock was without a date.
        """
        keys, times = arrays.values_of(keepers), arrays.values_of(time, _NONE)
        if len(keys) and keys.min() == keys.max():
            placed = self._place(int(keys[0]), times)
        else:
            placed = _Placed(*(np.empty(len(times), kind) for kind in ("i8", "i4", "i1", "i4")))
            order = np.argsort(keys, kind="stable")
            for rows in np.split(order, np.flatnonzero(arrays.changes(keys[order])))[1:]:
                for column, values in zip(placed, self._place(int(keys[rows[0]]), times[rows]), strict=True):
                    cast(Numbers, column)[rows] = cast(Numbers, values)
        return pa.table(
            {
                "event_time": arrays.plain(placed.events).view(pa.timestamp("us")),
                "tie": arrays.plain(placed.ties),
                "clock": arrays.labels(placed.flags, FLAGS),
                "stretch": arrays.nullable(placed.stretches),
            }
        )

    def _place(self, key: int, times: Numbers) -> _Placed:
        last = self._last.get(key, _Last())
        start = times[0] if last.good == _NONE else last.good
        flags, stretches = np.full(len(times), _GOOD, np.int8), np.full(len(times), -1, np.int32)
        if times[0] >= last.event and times[-1] - start < _YEAR and _ascends(times) and is_dated(times[[0, -1]]).all():
            events, last = times, _believing(last, times)._replace(dated=True)
        else:
            stretches = _stretches(times, last)
            if is_dated(last.good) or is_dated(times).any():
                events, last = _with_dates(times, flags, last if is_dated(last.good) else _Last())
            else:
                events = _without_dates(times, stretches, flags, last)
            known = times[times != _NONE]
            last = last._replace(stretch=int(stretches.max(initial=last.stretch)), dated=bool(stretches[-1] < 0))
            last = last._replace(own=int(known[-1]) if len(known) else last.own)
        before, ties = self._last.get(key, _Last()), np.empty(len(events), np.int32)
        _count_ties(events, before.event, before.tie, ties)
        self._last[key] = last._replace(event=int(events[-1]), tie=int(ties[-1]))
        return _Placed(events, ties, flags, stretches)


def is_dated(times: Numbers | int) -> NDArray[np.bool_]:
    return np.asarray((times >= DATED[0]) & (times < DATED[1]))


def _believing(last: _Last, good: Numbers) -> _Last:
    if not len(good):
        return last
    opening = int(good[0]) if last.opening == _NONE else last.opening
    return last._replace(good=int(good.max(initial=last.good)), opening=opening, rows=last.rows + len(good))


def _stretches(times: Numbers, last: _Last) -> Ties:
    """A new one starts after each dated record, and where the clock starts again."""
    dated, known = is_dated(times), np.flatnonzero(times != _NONE)
    opens = np.append(last.dated, dated[:-1])
    opens[known] |= np.diff(times[known], prepend=last.own) < -_RESTART
    return np.where(dated, -1, last.stretch + np.cumsum(opens & ~dated)).astype(np.int32)


def _without_dates(times: Numbers, stretches: Ties, flags: Flags, last: _Last) -> Numbers:
    """Each stretch stays on its own clock. Whoever stores them moves them apart."""
    flags[:] = np.where(times == _NONE, _UNSET, _RESET)
    events = np.empty_like(times)
    for rows in np.split(np.arange(len(times)), np.flatnonzero(arrays.changes(stretches)))[1:]:
        own, continued = times[rows], stretches[rows[0]] == last.stretch
        floor = last.event if continued else own[own != _NONE].min(initial=-_NONE) * (own != _NONE).any()
        events[rows] = np.maximum.accumulate(np.maximum(own, floor))
    return events


def _with_dates(times: Numbers, flags: Flags, last: _Last) -> tuple[Numbers, _Last]:
    flags[times == _NONE] = _UNSET
    _flag_other_years(times, flags, last.good)
    events = np.empty_like(times)
    seams = _seams(times, np.flatnonzero(flags == _GOOD), last)
    for start, end in pairwise(sorted({0, *seams, len(times)})):
        last = _Last(stretch=last.stretch) if start in seams else last
        own, own_flags = times[start:end], flags[start:end]
        _flag_steps(own, own_flags, last.good, np.empty(len(own), np.int64))
        events[start:end] = _fill_in(own, own_flags, last)
        last = _believing(last, own[own_flags == _GOOD])
    return events, last


def _seams(times: Numbers, good: Numbers, last: _Last) -> list[int]:
    """Where a file goes on with an earlier time that it has not covered: a ring's wrap, or days joined in any order."""
    # Earlier batches count by their first and their latest time.
    earlier = [last.opening, last.good] if last.rows else []
    seen = np.concatenate([np.array(earlier, np.int64), times[good]])
    falls = np.flatnonzero(np.diff(seen) < -_PAUSE) + 1
    seams = []
    for fall, end in pairwise([*falls.tolist(), len(seen)][: _FEW + 1]):
        before, first, final = seen[:fall], seen[fall], seen[fall:end].max()
        behind, ahead = before[before < first], before[before > final]
        if len(behind) + len(ahead) < fall or (earlier and last.opening < first < last.good):
            continue
        if len(behind):  # a clock that leapt and came back has gone on counting meanwhile
            is_seam = len(ahead) >= _FEW and first - behind.max() > np.ptp(ahead) + _PAUSE
        else:
            is_seam = len(ahead) + last.rows >= _RING_HEAD or ahead.min() - final < _PAUSE
        if is_seam:
            seams.append(int(good[fall - len(earlier)]))
    return seams


@kernel(types.void, NUMBERS, INT, INT, types.int32[::1])
def _count_ties(events: Numbers, event: int, tie: int, ties: Ties) -> None:
    for row in range(events.size):
        tie = ties[row] = (tie + 1) * (events[row] == event)
        event = events[row]


def _ascends(times: Numbers) -> bool:
    return bool(times[0] > _NONE and (times[1:] >= times[:-1]).all())


def _flag_other_years(times: Numbers, flags: Flags, earlier: int) -> None:
    """Times over a year from all others form an era of their own, which is wrong if it is implausible or slight."""
    known = np.sort(np.append(times[flags == _GOOD], np.full(_FEW * (earlier != _NONE), earlier)))
    firsts = np.append(0, np.flatnonzero(np.diff(known) > _YEAR) + 1)
    if len(firsts) == 1:
        return
    counts, plausible = np.diff(firsts, append=len(known)), is_dated(known[firsts])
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
    steps[(steps < -_RESTART) & ~is_dated(times) & np.roll(flags == _JUMP, 1)] = _PAUSE
    elapsed = np.cumsum(np.where((flags == _JUMP) & (steps > 0) & (steps < _HOUR) & ~np.roll(good, 1), steps, 0))
    if not good.any():
        return np.asarray(max(last.event, 0) + elapsed)
    before = np.maximum.accumulate(np.where(good, places, -1))
    after = np.minimum.accumulate(np.where(good, places, len(times))[::-1])[::-1]
    first = after[0]
    opening = times[first] - elapsed[first] if last.event == _NONE else last.event
    events = elapsed + np.where(before < 0, opening, (times - elapsed)[before])
    return np.asarray(np.maximum(np.minimum(events, np.append(times, -_NONE)[after]), last.event))
