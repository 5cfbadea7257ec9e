"""Gives framed records their id and their place in time.

A record's id follows from its content and from how many identical records came before it in its recording. So two
downloads that overlap agree on the ids they share, and a record that really occurred twice has two.
"""

import hashlib

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import batch
from trackrecord.decoders.clocks import Clock
from trackrecord.decoders.frames import Frames
from trackrecord.decoders.tables import LABEL
from trackrecord.sql import parts
from trackrecord.sql.parts import Ids

Hashes = npt.NDArray[np.uint64]

# A download may begin among records of one time stamp, so its first ones sort after those another download holds.
_OPENING_TIE = 1000
_LATEST = np.datetime64("2200-01-01", "us").astype(np.int64)


def recording_id(origin: str, member: int) -> int:
    return int.from_bytes(hashlib.sha256(f"{origin}/{member}".encode()).digest()[:8]) >> 1


class Identifier:
    """Serves one recording, batch by batch. Of two recordings that hold a record, the lower `rank` stores it."""

    def __init__(self, recording: int, rank: int) -> None:
        self._recording, self._rank = recording, rank
        self._clock = Clock()
        self._opening: dict[int, int] = {}
        self._seen: list[tuple[int, int, Hashes]] = []

    def identify(self, frames: Frames) -> pa.Table:
        """The frames, with `time, nid_engine, record_id, recording_id, event_time, tie, clock, rank`."""
        table = frames.table.combine_chunks()
        data = table["data"].chunk(0)
        if frames.source == "jru":
            keys = batch.header_keys(data, frames.layout)
            table = table.append_column("time", keys["time"]).append_column("nid_engine", keys["nid_engine"])
            digests = np.asarray(keys["digest"]).view(np.uint64)
            time = table["time"]
        else:
            digests = batch.digests(data).view(np.uint64)
            for name in ("time", "nid_engine", "nid_c", "nid_rbc"):
                digests = _mix(digests, np.asarray(pc.fill_null(table[name].cast(pa.int64()), -1)))
            time = pc.floor_temporal(table["time"], unit="millisecond")
        order = self._clock.order(table["nid_engine"], time)
        event_time = parts.microseconds(order["event_time"]).clip(0, _LATEST)
        ids = _mix(digests, self._occurrences(digests, table["time"])) >> np.uint64(1)
        columns = {
            "record_id": ids.view(np.int64),
            "recording_id": np.full(len(ids), self._recording),
            "event_time": pa.array(event_time, pa.timestamp("us")),
            "tie": np.asarray(order["tie"]) + self._opening_ties(parts.engines(table), event_time),
            "clock": order["clock"].cast(pa.string()).cast(LABEL),
            "rank": np.full(len(ids), self._rank, np.int32),
        }
        return pa.table(dict(zip(table.column_names, table.columns, strict=True)) | columns)

    def _occurrences(self, digests: Hashes, time: pa.ChunkedArray) -> Ids:
        ranked = np.sort(digests)
        counts = np.zeros(len(digests), np.int64)
        if (ranked[1:] == ranked[:-1]).any():
            counts[np.argsort(digests, kind="stable")] = np.arange(len(ranked)) - np.searchsorted(ranked, ranked)
        # Identical records have the same time, so only earlier batches that share a time can hold one.
        times = np.asarray(pc.fill_null(time.cast(pa.int64()), 0))
        first, last = int(times.min()), int(times.max())
        for earlier_first, earlier_last, earlier in self._seen:
            if earlier_first <= last and first <= earlier_last:
                shared = np.flatnonzero((times >= earlier_first) & (times <= earlier_last))
                counts[shared] += earlier.searchsorted(digests[shared], "right") - earlier.searchsorted(digests[shared])
        self._seen.append((first, last, ranked))
        return counts

    def _opening_ties(self, engines: Ids, event_time: Ids) -> npt.NDArray[np.int32]:
        distinct, firsts, which = np.unique(engines, return_index=True, return_inverse=True)
        starts = zip(distinct.tolist(), event_time[firsts].tolist(), strict=True)
        opening = np.array([self._opening.setdefault(engine, start) for engine, start in starts])
        return np.where(event_time == opening[which], _OPENING_TIE, 0).astype(np.int32)


def _mix(hashes: Hashes, values: Ids) -> Hashes:
    """Fold values into hashes with the SplitMix64 finaliser. Stored ids depend on these constants."""
    mixed = hashes + values.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed ^= mixed >> np.uint64(31)
    return np.asarray(mixed, np.uint64)
