"""The rows of `journeys` and `journey_memory`, as a backlog takes them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.pipelines.engines.backlog import END, LOOK_AHEAD, Journey, Memory
from trackrecord.sql.store.holdings import Holdings

_SPANS_BEFORE = 5
"""A span holds at least one journey."""
_JOURNEYS_BEFORE = 2
"""A window reaches back so many. Those that overlap count as one."""


def around(holdings: Holdings, earliest: Mapping[int, int]) -> dict[int, list[Journey]]:
    """Each engine's journeys from just before those that its earliest change touches."""
    ranges = {}
    for engine, moment in earliest.items():
        before = sorted({span.first for span in holdings.spans("derived", engine) if span.first < moment})
        ranges[engine] = (before[-_SPANS_BEFORE] if len(before) > _SPANS_BEFORE else 0, END)
    columns = ["journey_id", "nid_engine", "started_at", "ended_at"]
    parts = {
        part: own for part in holdings.parts("derived", ranges) if (own := holdings.read(part, "journeys", columns))
    }
    ids = pa.array(_needed(pa.concat_tables(parts.values()), earliest) if parts else [], pa.int64())
    stored: dict[int, list[Journey]] = defaultdict(list)
    for part, journeys in parts.items():
        if journeys := journeys.filter(pc.is_in(journeys["journey_id"], ids)):
            memory = holdings.read(part, "journey_memory", ["journey_id", "record_id", "position", "event_time"])
            memory = memory and memory.filter(pc.is_in(memory["journey_id"], ids))
            for engine, each in listed(journeys, memory, part).items():
                stored[engine] += each
    return stored


def _needed(journeys: pa.Table, earliest: Mapping[int, int]) -> Numbers:
    ids, engines, starts, ends = (arrays.numbers_of(column) for column in journeys.columns)
    order = np.lexsort((starts, engines))
    needed = [ids[:0]]
    for first, until in pairwise([*np.flatnonzero(arrays.changes(engines[order])), len(order)]):
        rows = order[first:until]
        if (moment := earliest.get(int(engines[rows[0]]))) is not None:
            reached = np.maximum.accumulate(ends[rows])
            group = np.cumsum(np.append(True, starts[rows][1:] > reached[:-1]))
            touched = np.append(group, group[-1] + 1)[reached.searchsorted(moment - LOOK_AHEAD)]
            needed.append(ids[rows[group >= touched - _JOURNEYS_BEFORE]])
    return np.concatenate(needed)


def listed(journeys: pa.Table, memory: pa.Table | None, part: str = "") -> dict[int, list[Journey]]:
    """By engine."""

    def rows(table: pa.Table, *names: str) -> Iterable[tuple[int, ...]]:
        return zip(*(table[name].cast(pa.int64()).to_pylist() for name in names), strict=True)

    remembered: dict[int, set[Memory]] = defaultdict(set)
    for journey_id, *entry in rows(memory, "journey_id", "record_id", "position", "event_time") if memory else []:
        remembered[journey_id].add(Memory(*entry))
    found: dict[int, list[Journey]] = defaultdict(list)
    for engine, journey_id, start, end in rows(journeys, "nid_engine", "journey_id", "started_at", "ended_at"):
        found[engine].append(Journey(journey_id, start, end, frozenset(remembered[journey_id]), part))
    return found
