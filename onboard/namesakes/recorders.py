"""Sorts an engine's JRU records into strands, one for each recorder that was writing."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.onboard import journeys
from trackrecord.onboard.namesakes import sightings
from trackrecord.onboard.namesakes.sightings import HOLE, SECOND, Sightings

_LEAST_KMH, _KMH_PER_S = 10, 10
_LEAST_M = 100


class _Fit(NamedTuple):
    """How badly a piece continues a strand. The least is the best."""

    contradicted_share: float
    unconnected: bool
    other_file: bool
    pause: int


def strands(seen: Sightings, records: pa.Table) -> tuple[Numbers, Numbers]:
    """The strand of each of these JRU records, and the times at which two strands contradict each other."""
    states = _States(seen, records)
    found: list[Numbers] = []
    contradictions = [seen.times[:0]]
    for piece in _pieces(seen, records):
        fits = {}
        for number, strand in enumerate(found):
            among, against = states.contradicted(piece, strand)
            if len(proof := sightings.bursts(seen.times[against])):
                contradictions.append(proof)
                continue
            last = strand[max(strand.searchsorted(piece[0]) - 1, 0)]
            pause = int(abs(seen.times[piece[0]] - seen.times[last]))
            unconnected = bool(states.differ(piece[:1], np.array([last]))[0])
            fit = _Fit(
                len(against) / max(among, 1), unconnected, seen.recording[last] != seen.recording[piece[0]], pause
            )
            if pause <= journeys.GAP and (among or not fit.unconnected or not fit.other_file):
                fits[number] = fit
        if fits:
            best = min(fits, key=fits.__getitem__)
            found[best] = np.sort(np.append(found[best], piece), kind="stable")
        else:
            found.append(piece)
    numbers = np.zeros(len(seen.rows), np.int64)
    for number, strand in enumerate(found):
        numbers[strand] = number
    return numbers, np.sort(np.concatenate(contradictions))


def _pieces(seen: Sightings, records: pa.Table) -> list[Numbers]:
    """What one recorder surely wrote: records that follow each other in a file and in time. The earliest first."""
    order = np.lexsort((arrays.values_of(arrays.taken(records["byte_offset"], seen.rows)), seen.recording))
    steps = np.diff(seen.times[order], prepend=0)
    opens = arrays.changes(seen.recording[order]) | (steps < 0) | (steps > HOLE)
    return sorted(map(np.sort, np.split(order, np.flatnonzero(opens))[1:]), key=lambda piece: piece[0])


class _States:
    def __init__(self, seen: Sightings, records: pa.Table) -> None:
        self._seen, self._mode = seen, sightings.modes(seen, records)
        self._kmh, self._metres = (
            arrays.values_of(arrays.taken(records[name], seen.rows)).astype(np.float64)
            for name in ("speed_kmh", "d_lrbg_m")
        )

    def contradicted(self, piece: Numbers, strand: Numbers) -> tuple[int, Numbers]:
        """How many of the piece's records lie between two close ones of the strand, and which differ from both."""
        piece, strand = (rows[self._seen.timed[rows]] for rows in (piece, strand))
        places = strand.searchsorted(piece)
        inside = (places > 0) & (places < len(strand))
        piece, before, after = piece[inside], strand[places[inside] - 1], strand[places[inside]]
        close = self._seen.times[after] - self._seen.times[before] <= HOLE
        # Where the strand itself changes, the piece may be filling a hole in it.
        against = close & self.differ(piece, before) & self.differ(piece, after) & ~self.differ(before, after)
        # One hole counts once, however much happened in it.
        return int(close.sum()), piece[against][arrays.changes(before[against])]

    def differ(self, ours: Numbers, theirs: Numbers) -> Flags:
        """In LRBG or mode, or by more in speed or position than the time between them allows."""
        seconds = abs(self._seen.times[ours] - self._seen.times[theirs]) / SECOND
        run_m = (np.maximum(self._kmh[ours], self._kmh[theirs]) + _KMH_PER_S * seconds) / 3.6 * seconds
        differing = np.zeros(len(ours), np.bool_)
        for values, allowed in (
            (self._seen.lrbg, 0),
            (self._mode, 0),
            (self._kmh, _LEAST_KMH + _KMH_PER_S * seconds),
            (self._metres, _LEAST_M + run_m),
        ):
            differing |= (values[ours] >= 0) & (values[theirs] >= 0) & (abs(values[ours] - values[theirs]) > allowed)
        return differing
