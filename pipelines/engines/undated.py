"""Places records whose clock had no date, as when it restarts at 2000-01-01 each morning.

Their content does not tell one morning from the next. So a stretch of them is a duplicate only of a stored one that
it agrees with, and an id also depends on how far its record was moved from the time that it shows.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel.bits import mixed
from trackrecord.decoders.records.clocks import is_dated
from trackrecord.decoders.tables import DATED, DAY, SOURCES
from trackrecord.sql.store.holdings import Holdings, extent

_READ = ("record_id", "nid_engine", "source", "time", "event_time", "tie")
_FEW = 3
"""Damage may cost either side some records: so many, or a tenth."""


class _Rows(NamedTuple):
    ids: Numbers
    contents: Numbers
    """The ids that they would have at the time that they show."""
    events: Numbers
    ties: Numbers

    def taken(self, rows: Numbers | Flags) -> "_Rows":
        return _Rows._make(column[rows] for column in self)

    def joined(self, other: "_Rows") -> "_Rows":
        return _Rows._make(map(np.concatenate, zip(self, other, strict=True)))


def place(frames: pa.Table, source: str, holdings: Holdings) -> pa.Table:
    """Identified frames, with the final `record_id`, `event_time` and `tie` and without `stretch`."""
    undated = arrays.known(frames["stretch"])
    if not undated.any():
        return frames.drop_columns("stretch")
    engines, recordings, stretches = (arrays.numbers_of(frames[n]) for n in ("nid_engine", "recording_id", "stretch"))
    ids, events, ties = (arrays.values_of(frames[name]).copy() for name in ("record_id", "event_time", "tie"))
    shown = arrays.values_of(frames["time"], 0)
    stored = _stored(frames.filter(undated), source, holdings)
    for engine in np.unique(engines[undated]).tolist():
        known, dated = _of_engine(stored, engine)
        dated = np.sort(np.append(dated, events[~undated & (engines == engine)]))
        taken: set[tuple[int, int]] = set()
        for rows in _runs(np.flatnonzero(undated & (engines == engine)), recordings, stretches):
            new = _Rows(ids[rows], ids[rows], events[rows], ties[rows].astype(np.int64))
            if is_dated(new.events[0]):
                near = known.taken(_in_the_same_gap(known.events, new.events, dated))
            else:
                recording = int(recordings[rows[0]])
                shift = next(each for each in _shifts(new, known) if (recording, each) not in taken)
                taken.add((recording, shift))
                new = new._replace(events=new.events + shift)
                near = known.taken((known.events >= new.events[0]) & (known.events <= new.events[-1]))
            new = _matched(new._replace(ids=_moved(new.contents, new.events - shown[rows])), near)
            ids[rows], _, events[rows], ties[rows] = new
            known = known.joined(new.taken(~np.isin(new.ids, known.ids)))
    placed = {"record_id": ids, "event_time": arrays.plain(events).view(pa.timestamp("us")), "tie": ties}
    return arrays.beside(frames.drop_columns("stretch"), pa.table(placed))


def _moved(ids: Numbers, shifts: Numbers) -> Numbers:
    """Its own inverse, and no change for a shift of 0. Stored ids rest on this: it must never change."""
    return ids ^ (mixed(np.zeros_like(shifts), shifts).view(np.uint64) >> 1).view(np.int64)


def _stored(frames: pa.Table, source: str, holdings: Holdings) -> pa.Table | None:
    dated = is_dated(arrays.numbers_of(frames["event_time"]))
    apart = np.unique(arrays.numbers_of(frames["nid_engine"])[~dated]).tolist()
    searched = (holdings.widened(extent(frames.filter(dated))), *(dict.fromkeys(apart, era) for era in _ERAS))
    found = [each for ranges in searched for each in holdings.read_within("decoded", "records", _READ, ranges).values()]
    found = [each.filter(arrays.codes_of(each["source"], SOURCES) == SOURCES.index(source)) for each in found]
    return pa.concat_tables(found) if found else None


_ERAS = ((0, DATED[0]), (DATED[1], 1 << 62))


def _of_engine(stored: pa.Table | None, engine: int) -> tuple[_Rows, Numbers]:
    """Its undated records, and the times of the others."""
    if stored is None:
        return _Rows(*np.empty((4, 0), np.int64)), np.empty(0, np.int64)
    own = stored.filter(arrays.numbers_of(stored["nid_engine"]) == engine)
    ids, events, ties = (arrays.numbers_of(own[name]) for name in ("record_id", "event_time", "tie"))
    shown = arrays.values_of(own["time"], 0)
    undated = _Rows(ids, _moved(ids, events - shown), events, ties).taken(~is_dated(shown))
    return undated, events[is_dated(shown)]


def _runs(rows: Numbers, recordings: Numbers, stretches: Numbers) -> list[Numbers]:
    return np.split(rows, np.flatnonzero(arrays.changes(recordings[rows], stretches[rows])))[1:]


def _in_the_same_gap(known: Numbers, new: Numbers, dated: Numbers) -> Flags:
    """One download may place them after the dated record before, and another before the next."""
    before, after = dated[dated < new[0]].max(initial=DATED[0]), dated[dated > new[-1]].min(initial=DATED[1])
    return np.asarray((known >= before) & (known <= after))


def _shifts(new: _Rows, known: _Rows) -> Iterator[int]:
    """Whole days by which the stretch would lie on a stored one that it agrees with, and then on nothing."""
    order = np.argsort(new.contents)
    twins = known.taken(np.isin(known.contents, new.contents))
    moved = twins.events - new.events[order[new.contents.searchsorted(twins.contents, sorter=order)]]
    days, votes = np.unique((moved + DAY // 2) // DAY, return_counts=True)
    for shift in (days[np.argsort(-votes, kind="stable")] * DAY).tolist():
        there = known.taken((known.events >= new.events[0] + shift) & (known.events <= new.events[-1] + shift))
        if _agree(new.contents, there.contents[np.lexsort((there.ties, there.events))]):
            yield shift
    events = np.sort(known.events)
    for shift in count(0, DAY):
        if events.searchsorted(new.events[0] + shift) == events.searchsorted(new.events[-1] + shift, "right"):
            yield shift


def _agree(one: Numbers, other: Numbers) -> bool:
    """Of two excerpts of the same run, only one goes on beyond what they share, either way."""
    shared = [np.isin(one, other), np.isin(other, one)]
    if not shared[0].any():
        return False
    apart = (min(int((~each[::way][each[::way].argmax() :]).sum()) for each in shared) for way in (1, -1))
    return max(apart) < max(_FEW, int(shared[0].sum()) // 10)


def _matched(new: _Rows, near: _Rows) -> _Rows:
    """Those that are stored take the stored id and place. Format 1 stored them under their content's id."""
    rows = {content: row for column in (near.ids, near.contents) for row, content in enumerate(column.tolist())}
    found = np.array([rows.get(content, -1) for content in new.contents.tolist()])
    same = found >= 0
    new.ids[same], new.events[same] = near.ids[found[same]], near.events[found[same]]
    return new
