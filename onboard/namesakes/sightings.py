"""Where each record says its train is, and the signs that one train cannot have been in all those places."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.records.headers import MODES
from trackrecord.decoders.tables import SOURCES
from trackrecord.onboard import events, namesakes

SECOND = 1_000_000
HOLE = 30 * SECOND
"""A recorder writes every 5 s, and a train reports its position about as often."""
CLOCKS_APART = 300 * SECOND
"""As in `radio_pairs`."""
ENOUGH = 6
"""So many contradictions within `_BURST` are no accident of damage or of delay."""
_BURST = 300 * SECOND
_UNKNOWN_LRBG = (1 << 24) - 1


class Sightings(NamedTuple):
    """A column each, in the order of events, with -1 for what is unknown."""

    rows: Numbers
    """In `records`."""
    engines: NDArray[np.int32]
    times: Numbers
    from_jru: Flags
    timed: Flags
    recording: Numbers
    lrbg: NDArray[np.int32]
    """For a line of a log, the one that its message names."""
    reported: Flags
    """A line of a log in which the train gives its LRBG."""
    rbc: Numbers
    """Whose log a line is in."""

    def only(self, chosen: Any) -> "Sightings":
        return Sightings._make(column[chosen] for column in self)


def of(tables: Mapping[str, pa.Table]) -> Sightings:
    records = tables["records"]
    ids, engines, sequence = (arrays.values_of(records[name]) for name in ("record_id", "nid_engine", "sequence"))
    from_jru = arrays.codes_of(records["source"], SOURCES) == SOURCES.index("jru")
    nid_c, nid_bg = (arrays.values_of(records[name]) for name in ("lrbg_nid_c", "lrbg_nid_bg"))
    # Either being -1 leaves the number negative.
    lrbg, reported = np.maximum(nid_c.astype(np.int32) << 14 | nid_bg, -1), np.zeros(len(ids), np.bool_)
    for name in [] if from_jru.all() else sorted(namesakes.READ.keys() & tables.keys() - {"records"}):
        rows = lookup.rows_of(arrays.numbers_of(tables[name]["message_id"]), ids)
        named = arrays.values_of(tables[name]["nid_lrbg"])
        kept = (rows >= 0) & ~from_jru[rows] & (named >= 0) & (named != _UNKNOWN_LRBG)
        lrbg[rows[kept]], reported[rows[kept]] = named[kept], name.startswith("train_")
    times, recording = (arrays.numbers_of(records[name]) for name in ("event_time", "recording_id"))
    rbc, timed = np.full(len(ids), -1), events.timed(records)
    if reported.any():
        rows = lookup.rows_of(ids[reported], arrays.numbers_of(tables["messages"]["message_id"]))
        rbc[reported] = arrays.values_of(tables["messages"]["nid_rbc"])[rows]
    seen = Sightings(np.arange(len(ids)), engines, times, from_jru, timed, recording, lrbg, reported, rbc)
    order = events.order_of(ids, engines, sequence)
    return seen if np.array_equal(order, seen.rows) else seen.only(order)


def modes(seen: Sightings, records: pa.Table) -> NDArray[np.int8]:
    return arrays.codes_of(arrays.taken(records["mode"], seen.rows), MODES)


def suspect(seen: Sightings) -> bool:
    """A quick look at one engine, which nearly every train that has its number to itself passes."""
    recordings, times = seen.recording[seen.from_jru], seen.times[seen.from_jru]
    return bool(
        len(bursts(times[arrays.changes(recordings)]))
        or len(bursts(leaps(seen, seen.from_jru)))
        or len(bursts(leaps(seen, seen.reported)))
        or len(bursts(seen.times[elsewhere(seen)]))
    )


def bursts(times: Numbers) -> Numbers:
    """Those of these ascending times that are among `ENOUGH` close together."""
    if len(times) < ENOUGH:
        return times[:0]
    opens = times[ENOUGH - 1 :] - times[: 1 - ENOUGH] <= _BURST
    return times[np.convolve(opens, np.ones(ENOUGH, np.int64)) > 0]


def returns(seen: Sightings, chosen: Flags, values: NDArray[Any]) -> Numbers:
    """The times at which a value comes back that another displaced only seconds before."""
    chosen = chosen & seen.timed & (values >= 0)
    values, times = values[chosen], seen.times[chosen]
    runs = np.flatnonzero(arrays.changes(values))
    back = (values[runs[2:]] == values[runs[:-2]]) & (times[runs[2:]] - times[runs[1:-1] - 1] <= HOLE)
    return np.asarray(times[runs[2:][back]])


def leaps(seen: Sightings, chosen: Flags) -> Numbers:
    """The `returns` of the LRBG. In a handover, two RBCs log the same groups, each by its own clock."""
    logs = [chosen & (seen.rbc == rbc) for rbc in np.unique(seen.rbc[chosen & seen.reported])]
    if len(logs) < 2:
        return returns(seen, chosen, seen.lrbg)
    groups, counts = np.unique(np.concatenate([np.unique(seen.lrbg[own]) for own in logs]), return_counts=True)
    unshared = chosen & np.isin(seen.lrbg, groups[counts == 1])
    return np.unique(np.concatenate([returns(seen, own, seen.lrbg) for own in (*logs, unshared)]))


def elsewhere(seen: Sightings) -> Numbers:
    """The position reports that name a group which the JRU, though it was writing, did not have around that time."""
    rows = np.flatnonzero(seen.reported & seen.timed)
    if not len(rows):
        return rows
    written = seen.from_jru & seen.timed
    times, lrbg = seen.times[written], seen.lrbg[written]
    if not len(times):
        return rows[:0]
    after = times.searchsorted(seen.times[rows]).clip(max=len(times) - 1)
    rows = rows[(abs(times[after] - seen.times[rows]) <= HOLE) & (lrbg[after] != seen.lrbg[rows])]
    if len(rows) < ENOUGH:
        return np.empty(0, np.int64)
    return np.asarray(rows[nearest(lrbg, times, seen.lrbg[rows], seen.times[rows])[1] > CLOCKS_APART])


def nearest(values: NDArray[Any], times: Numbers, wanted: NDArray[Any], at: Numbers) -> tuple[Numbers, Numbers]:
    """For each wanted value, which of `values` equals it nearest in time, and how far off: very far if none does."""
    best, apart = np.zeros(len(at), np.int64), np.full(len(at), np.iinfo(np.int64).max)
    if not len(values):
        return best, apart
    order = np.lexsort((np.append(times, at), np.append(values, wanted)))
    given = order < len(values)
    asked, candidates = order[~given] - len(values), order[given]
    for side in (1, 0):
        found = candidates.take(np.cumsum(given)[~given] - side, mode="clip")
        distance = abs(times[found] - at[asked])
        better = (values[found] == wanted[asked]) & (distance < apart[asked])
        best[asked[better]], apart[asked[better]] = found[better], distance[better]
    return best, apart
