"""What the gate needs to know of newly decoded records, counted per recording while they are in memory."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.sql import parts

_SUMS = ("records", "unknown", "bad_times", "bad_speeds", "unidentified", "general_messages", "running_s", "gap_s")
COUNTS = pa.schema([("recording_id", pa.int64()), *((name, pa.float64()) for name in _SUMS)])

_GENERAL_MESSAGE, _PROPRIETARY = 1, 255
_GAP_SECONDS = 10
"""Twice the general message's period."""
_BREAK_SECONDS = 600
"""A longer silence ends the journey, and is no running time."""
_FUTURE = timedelta(days=366)


def count(tables: Mapping[str, pa.Table], top_speed_kmh: float) -> pa.Table:
    """One row per recording. `records` must be in each engine's recorded order."""
    records = tables["records"]
    jru = _true(pc.equal(records["source"], "jru"))
    unknown = _true(pc.not_equal(records["body"], "decoded"))
    unknown &= ~_true(pc.equal(records["nid_message_recorded"], _PROPRIETARY))
    if "messages" in tables:
        strange = tables["messages"]["message_id"].filter(pc.invert(pc.fill_null(tables["messages"]["known"], False)))
        if len(strange):
            unknown |= _true(pc.is_in(records["record_id"], strange.combine_chunks()))
    latest = datetime.now(UTC).replace(tzinfo=None) + _FUTURE
    speed = np.asarray(pc.fill_null(records["speed_kmh"], -1))
    ids = np.asarray(records["recording_id"])

    engines = parts.engines(records)
    seconds = np.diff(parts.microseconds(records["event_time"]), prepend=0) / 1e6
    running = jru & (speed > 0)
    running[1:] &= running[:-1] & (ids[1:] == ids[:-1]) & (engines[1:] == engines[:-1])
    seconds[~running | (seconds < 0) | (seconds > _BREAK_SECONDS)] = 0
    counted = {
        "records": np.ones(len(ids)),
        "unknown": unknown,
        "bad_times": _true(pc.is_valid(records["clock"])) | _true(pc.greater(records["time"], latest)),
        "bad_speeds": jru & ((speed < 0) | (speed > top_speed_kmh)),
        "unidentified": engines == parts.NO_ENGINE,
        "general_messages": jru & _true(pc.equal(records["nid_message"], _GENERAL_MESSAGE)),
        "running_s": seconds,
        "gap_s": seconds * (seconds > _GAP_SECONDS),
    }
    firsts = np.flatnonzero(np.append(True, ids[1:] != ids[:-1]))
    distinct, which = np.unique(ids[firsts], return_inverse=True)
    sums = {name: np.bincount(which, np.add.reduceat(each, firsts, dtype=float)) for name, each in counted.items()}
    return pa.table({"recording_id": distinct, **sums}, COUNTS)


def _true(condition: pa.ChunkedArray) -> npt.NDArray[np.bool_]:
    return np.array(pc.fill_null(condition, False))
