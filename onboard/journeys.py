"""Cuts each engine's records into journeys, and into the stretches that its JRU recorded without a hole."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.records.headers import MODES, VERSION_NAMES
from trackrecord.decoders.tables import DAY
from trackrecord.onboard.events import Codes, Events

CAUSES = ("gap", "stand-by", "midnight")
"""Where several meet, the first counts."""
GAP = 600_000_000
_HOLE = 30_000_000
_MOST_DAYS = 3
"""A train that never pauses is still cut every third midnight, so that no journey grows without bound."""


def starts(events: Events) -> tuple[Numbers, Numbers]:
    """The row at which each journey starts, and its cause. Records of the same instant stay together."""
    return cut(events.engines, events.times, events.from_jru, events.state.mode)


def cut(engines: NDArray[np.int32], times: Numbers, from_jru: Flags, modes: Codes) -> tuple[Numbers, Numbers]:
    gaps = arrays.changes(engines)
    gaps[1:] |= np.diff(times) > GAP
    stand_bys = _stand_bys(engines, times, from_jru, modes)
    candidates = (np.flatnonzero(gaps), stand_bys, np.flatnonzero(arrays.changes(times // DAY)))
    rows, causes = np.unique(np.concatenate(candidates), return_index=True)
    causes = np.cumsum([len(each) for each in candidates]).searchsorted(causes, "right")
    days = times[rows] // DAY
    opened = np.maximum.accumulate(np.where(causes != CAUSES.index("midnight"), np.arange(len(rows)), 0))
    kept = (days - days[opened]) % _MOST_DAYS == 0
    return rows[kept], causes[kept]


def _stand_bys(engines: NDArray[np.int32], times: Numbers, from_jru: Flags, modes: Codes) -> Numbers:
    """The first row of each instant at which the JRU's mode becomes SB."""
    written, modes = np.flatnonzero(from_jru), modes[from_jru]
    entered = np.flatnonzero((modes[1:] == MODES.index("SB")) & (modes[:-1] != modes[1:]) & (modes[:-1] >= 0))
    before, rows = written[entered], written[entered + 1]
    rows = rows[(engines[before] == engines[rows]) & (times[rows] - times[before] <= GAP)]
    instants = np.flatnonzero(arrays.changes(times, engines))
    return np.asarray(instants[instants.searchsorted(rows, "right") - 1])


def extents(events: Events, firsts: Numbers, distance_m: NDArray[np.float64]) -> pa.Table:
    """A row per journey."""
    lasts = np.append(firsts, len(events.times))[1:] - 1
    jru_records = np.add.reduceat(events.from_jru, firsts, dtype=np.int64)
    in_mode = np.append(np.flatnonzero(arrays.changes(events.state.mode)), len(events.times))
    modes = np.append(events.state.mode, -1)
    later = in_mode[in_mode.searchsorted(firsts, "right")]
    first_known = np.where(modes[firsts] >= 0, firsts, later)
    first, last = (arrays.rows_taken(events.records, rows) for rows in (firsts, lasts))
    return pa.table(
        {
            "journey_id": first["record_id"],
            "nid_engine": first["nid_engine"],
            "started_at": first["event_time"],
            "ended_at": last["event_time"],
            "first_sequence": first["sequence"],
            "last_sequence": last["sequence"],
            "jru_records": jru_records,
            "rbc_records": lasts + 1 - firsts - jru_records,
            "distance_m": arrays.nullable(np.maximum.reduceat(distance_m, firsts)),
            "max_speed_kmh": arrays.nullable(np.maximum.reduceat(events.state.speed_kmh, firsts), np.float64),
            "first_mode": arrays.labels(np.where(first_known <= lasts, modes[first_known], -1), MODES),
        }
    )


def recorded_stretches(events: Events) -> pa.Table:
    """A recorder writes every 5 s, so only within one of these does a missing record show that nothing happened."""
    firsts, lasts = _stretches(events)
    first, ended_at = arrays.rows_taken(events.records, firsts), arrays.taken(events.records["event_time"], lasts)
    columns = [first["nid_engine"], first["sequence"], first["event_time"], ended_at]
    return pa.table(columns, ["nid_engine", "sequence", "started_at", "ended_at"])


def recording(events: Events, rows: Numbers) -> Flags:
    """Whether each of these rows lies in one of its engine's `recorded_stretches`."""
    firsts, lasts = _stretches(events)
    last = np.append(lasts, -1)[firsts.searchsorted(rows) - 1]
    within: Flags = (events.engines[last] == events.engines[rows]) & (events.times[rows] <= events.times[last])
    return within & (last >= 0)


def recorded_until(events: Events, firsts: Numbers, rows: Numbers) -> pa.Array:
    """For each of these ascending rows, the end of its recorded stretch; for a line of the log, that of its journey."""

    def ends(starts: Numbers, lasts: Numbers) -> Numbers:
        return arrays.spread(events.times[np.append(0, lasts)], np.append(0, rows.searchsorted(starts)), len(rows))

    if not len(rows):
        return pa.array([], pa.timestamp("us"))
    until, logged = ends(*_stretches(events)), ~events.from_jru[rows]
    if logged.any():
        until[logged] = ends(firsts, np.append(firsts[1:], len(events.times)) - 1)[logged]
    return arrays.plain(until).view(pa.timestamp("us"))


def _stretches(events: Events) -> tuple[Numbers, Numbers]:
    written = np.flatnonzero(events.from_jru)
    opens = arrays.changes(events.engines[events.from_jru])
    opens[1:] |= np.diff((events.times - events.steps)[events.from_jru]) > _HOLE
    return written[opens], written[np.roll(opens, -1)]


def version_changes(events: Events, firsts: Numbers) -> pa.Table:
    """Each journey's first JRU record, and each whose header gives another version than the last that gave one."""
    versions = arrays.codes_of(events.records["system_version"], VERSION_NAMES)
    giving = versions >= 0
    changed = np.flatnonzero(giving)[arrays.changes(versions[giving]) & ~arrays.changes(events.engines[giving])]
    written = np.flatnonzero(events.from_jru)
    opening = written.searchsorted(firsts)
    rows = np.union1d(changed, written[opening[opening < len(written)]])
    columns = ["record_id", "nid_engine", "sequence", "event_time", "system_version"]
    journey_ids = events.ids[firsts[firsts.searchsorted(rows, "right") - 1]]
    return arrays.rows_taken(events.records.select(columns), rows).append_column("journey_id", pa.array(journey_ids))
