"""Gives framed records their id and their place in time.

A record's id follows from its content and from how many identical records came before it in its recording. So two
downloads that overlap agree on the ids they share, and a record that really occurred twice has two.
"""

import hashlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numba import types

from trackrecord.decoders import arrays, batch
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.frames import Frames
from trackrecord.decoders.kernel.bits import INT, NUMBERS, kernel, mixed
from trackrecord.decoders.records.clocks import Clock, Ties

# A download may begin among records of one time stamp, so its first ones sort after those another download holds.
OPENING_TIE = 1000
_LONGEST_RUN = 64
_LATEST = np.datetime64("2200-01-01", "us").astype(np.int64)


def recording_id(origin: str, member: int) -> int:
    return int.from_bytes(hashlib.sha256(f"{origin}/{member}".encode()).digest()[:8]) >> 1


class Identifier:
    """Serves one recording, batch by batch. Of two recordings that hold a record, the lower `rank` stores it."""

    def __init__(self, recording: int, rank: int) -> None:
        self._recording, self._rank = recording, rank
        self._clock = Clock()
        self._opening: dict[int, int] = {}
        self._seen: list[tuple[int, int, Numbers]] = []

    def copy(self, rank: int) -> "Identifier":
        """One that goes on from here. The digests seen are shared: they are only ever sorted."""
        other = Identifier(self._recording, rank)
        other._clock, other._opening, other._seen = self._clock.copy(), dict(self._opening), list(self._seen)
        return other

    def identify(self, frames: Frames) -> pa.Table:
        """The frames, with `time, nid_engine, record_id, recording_id, event_time, tie, clock, stretch, rank`."""
        table = frames.table.combine_chunks()
        columns = dict(zip(table.column_names, table.columns, strict=True))
        if frames.source == "jru":
            keys = batch.header_keys(table["data"], frames.layout)
            columns |= {"time": keys["time"], "nid_engine": keys["nid_engine"]}
            digests, time = arrays.numbers_of(keys["digest"]), keys["time"]
            keepers = keys["nid_engine"]
        else:
            digests, time = batch.digests(table["data"]), pc.floor_temporal(table["time"], unit="millisecond")
            for name in ("time", "nid_engine", "nid_c", "nid_rbc"):
                digests = mixed(digests, arrays.numbers_of(table[name]))
            # Each RBC has its own clock, and may have its own sheet.
            engine, nid_c, nid_rbc = (arrays.numbers_of(table[name]) + 1 for name in ("nid_engine", "nid_c", "nid_rbc"))
            keepers = arrays.plain(engine << 32 | nid_c << 16 | nid_rbc)
        order = self._clock.order(keepers, time)
        event_time = arrays.numbers_of(order["event_time"]).clip(0, _LATEST)
        counted = digests
        if order["stretch"].null_count < len(table):  # each undated stretch counts anew
            counted = np.where(
                arrays.known(order["stretch"]), mixed(digests, arrays.numbers_of(order["stretch"])), digests
            )
        ids = mixed(digests, self._occurrences(counted, arrays.values_of(columns["time"], 0)))
        ties = self._ties(arrays.values_of(order["tie"]), arrays.numbers_of(keepers), event_time)
        columns |= {
            "record_id": arrays.plain((ids.view(np.uint64) >> 1).view(np.int64)),
            "recording_id": arrays.plain(np.full(len(ids), self._recording)),
            "event_time": arrays.plain(event_time).view(pa.timestamp("us")),
            "tie": arrays.plain(ties),
            "clock": order["clock"],
            "stretch": order["stretch"],
            "rank": arrays.plain(np.full(len(ids), self._rank, np.int32)),
        }
        return pa.table(columns)

    def _occurrences(self, digests: Numbers, times: Numbers) -> Numbers:
        """How many identical records came before each."""
        counts = np.zeros(len(digests), np.int64)
        first, last = int(times.min()), int(times.max())
        overlapping = [earlier for start, end, earlier in self._seen if start <= last and first <= end]
        ranked = digests.copy()
        self._seen.append((first, last, ranked))
        if _count_in_runs(digests, times, counts) and not overlapping:
            return counts
        ranked.sort()
        repeated = [ranked[1:][ranked[1:] == ranked[:-1]]]
        for earlier in overlapping:
            earlier.sort(kind="stable")  # which is quick if it is sorted already
            repeated.append(ranked[earlier.take(earlier.searchsorted(ranked), mode="clip") == ranked])
        rows = np.flatnonzero(pc.is_in(arrays.plain(digests), arrays.plain(np.concatenate(repeated))))
        rows = rows[np.argsort(digests[rows], kind="stable")]
        twins = digests[rows]
        counts[rows] = np.arange(len(rows)) - twins.searchsorted(twins)
        for earlier in overlapping:
            counts[rows] += earlier.searchsorted(twins, "right") - earlier.searchsorted(twins)
        return counts

    def _ties(self, ties: Ties, engines: Numbers, event_time: Numbers) -> Ties:
        runs = np.flatnonzero(arrays.changes(engines))
        starts = zip(engines[runs].tolist(), event_time[runs].tolist(), strict=True)
        opening = np.array([self._opening.setdefault(engine, start) for engine, start in starts])
        ties = ties.copy()
        ties[event_time == (opening[0] if len(runs) == 1 else arrays.spread(opening, runs, len(ties)))] += OPENING_TIE
        return ties


@kernel(types.boolean, NUMBERS, NUMBERS, INT[::1])
def _count_in_runs(digests: Numbers, times: Numbers, counts: Numbers) -> bool:
    """Identical records have the same time. Gives up where time falls, or stands still for long."""
    first = 0
    for row in range(1, times.size):
        first = row if times[row] > times[first] else first
        if times[row] < times[first] or row - first > _LONGEST_RUN:
            return False
        for earlier in range(first, row):
            counts[row] += digests[earlier] == digests[row]
    return True
