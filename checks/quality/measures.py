"""What the gate needs to know of newly decoded records, counted per recording while they are in memory."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.tables import BODIES, SOURCES

_SUMS = ("records", "unknown", "bad_times", "bad_speeds", "unidentified", "general_messages", "running_s", "gap_s")
COUNTS = pa.schema([("recording_id", pa.int64()), *((name, pa.float64()) for name in _SUMS)])

_GENERAL_MESSAGE, _PROPRIETARY = 1, 255
_SECOND = 1_000_000
_GAP = 10 * _SECOND
"""Twice the general message's period."""
_BREAK = 600 * _SECOND
"""A longer silence ends the journey, and is no running time."""
_FUTURE = timedelta(days=366)


def count(tables: Mapping[str, pa.Table], top_speed_kmh: float) -> pa.Table:
    """One row per recording. `records` must be in each engine's recorded order."""
    records = tables["records"]
    ids, engines, speed = (arrays.values_of(records[name]) for name in ("recording_id", "nid_engine", "speed_kmh"))
    jru = arrays.codes_of(records["source"], SOURCES) == SOURCES.index("jru")
    unknown = arrays.codes_of(records["body"], BODIES) != BODIES.index("decoded")
    unknown &= arrays.values_of(records["nid_message_recorded"]) != _PROPRIETARY
    if "messages" in tables:
        strange = tables["messages"]["message_id"].filter(pc.invert(tables["messages"]["known"]))
        if len(strange):
            unknown |= np.asarray(pc.is_in(records["record_id"], strange.combine_chunks()))
    latest = int((datetime.now(UTC) + _FUTURE).timestamp() * _SECOND)

    opens = arrays.changes(ids)
    running = jru & (speed > 0)
    running[1:] &= running[:-1]
    elapsed = np.diff(arrays.values_of(records["event_time"]), prepend=0)
    elapsed *= running & ~opens & ~arrays.changes(engines) & (elapsed >= 0) & (elapsed <= _BREAK)
    firsts = np.flatnonzero(opens)
    distinct, which = np.unique(ids[firsts], return_inverse=True)

    def total(values: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(which, np.add.reduceat(values, firsts, dtype=np.int64))

    sums = {
        "records": np.bincount(which, np.diff(firsts, append=len(ids))),
        "unknown": total(unknown),
        "bad_times": total(arrays.known(records["clock"]) | (arrays.values_of(records["time"]) > latest)),
        "bad_speeds": total(jru & ((speed < 0) | (speed > top_speed_kmh))),
        "unidentified": total(engines < 0),
        "general_messages": total(jru & (arrays.values_of(records["nid_message"]) == _GENERAL_MESSAGE)),
        "running_s": total(elapsed) / _SECOND,
        "gap_s": total(elapsed * (elapsed > _GAP)) / _SECOND,
    }
    return pa.table({"recording_id": distinct, **sums}, COUNTS)
