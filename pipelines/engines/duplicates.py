"""Each record is stored once. For every other recording that gave it, a *copy* says where it lies there."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.records.clocks import is_dated
from trackrecord.decoders.tables import DAY, RECORDS
from trackrecord.pipelines.files.record_ids import OPENING_TIE
from trackrecord.sql.store.holdings import Holdings, extent
from trackrecord.sql.store.ledger import Stretch

PLACE = ("recording_id", "byte_offset", "byte_length", "event_time", "tie", "clock")
"""The columns of `records` that depend on the recording."""
_CONTENT = ("time", "driver_id", "data")
"""NULL, unless the delivery is kept."""
COPIES = pa.schema(
    [
        ("delivery", pa.int64()),
        *(RECORDS.field(name) for name in ("record_id", "nid_engine", *PLACE, "time", "driver_id")),
        ("data", pa.large_binary()),
    ]
)


def delivery_keys(table: pa.Table) -> Numbers:
    return arrays.numbers_of(table["recording_id"]) ^ arrays.numbers_of(table["nid_engine"])


def sift(frames: pa.Table, holdings: Holdings) -> tuple[pa.Table, Flags, Flags]:
    """The frames; which of them are to be stored; and which another recording gave first."""
    ids, recordings = arrays.numbers_of(frames["record_id"]), arrays.numbers_of(frames["recording_id"])
    ties = arrays.values_of(frames["tie"])
    repeats, firsts = _repeats(frames)
    owners, first_ties = recordings.copy(), ties.copy()
    owners[repeats], first_ties[repeats] = recordings[firsts], ties[firsts]
    unseen = np.ones(len(ids), np.bool_)
    unseen[repeats] = False
    # A record without a good clock is placed beside its neighbours, and those differ between downloads.
    for part in holdings.parts(
        "decoded", extent(frames, DAY, DAY) if frames["clock"].null_count < len(ids) else extent(frames)
    ):
        if stored := holdings.read(part, "records", ["record_id", "recording_id", "tie"]):
            found = arrays.numbers_of(pc.index_in(frames["record_id"], arrays.whole(stored["record_id"])))
            rows = np.flatnonzero(found >= 0)
            unseen[rows] = False
            owners[rows] = arrays.numbers_of(stored["recording_id"])[found[rows]]
            first_ties[rows] = arrays.values_of(stored["tie"])[found[rows]]
    if not unseen.all():
        frames = arrays.beside(frames, pa.table({"tie": _aligned_ties(frames, first_ties, unseen)}))
    return frames, unseen, owners != recordings


def pruned(frames: pa.Table, stretches: Sequence[Stretch]) -> Flags:
    """An undated record may be from any day, so it is never kept out."""
    engines, times = arrays.numbers_of(frames["nid_engine"]), arrays.numbers_of(frames["event_time"])
    inside, ranges = np.zeros(len(frames), np.bool_), extent(frames) if stretches else {}
    for engine, start, until in stretches:
        if engine in ranges and start < ranges[engine][1] and ranges[engine][0] < until:
            inside |= (engines == engine) & (times >= start) & (times < until)
    return inside & is_dated(times)


def copies(frames: pa.Table, listed: Flags, kept: Flags, continued: Collection[int], holdings: Holdings) -> pa.Table:
    """The `listed` frames, with the bytes of those that are `kept`. `continued` deliveries have some already."""
    rows = np.flatnonzero(listed)
    pairs = delivery_keys(frames)[rows] ^ arrays.numbers_of(frames["record_id"])[rows]
    if len(rows) and not arrays.changes(np.sort(pairs)).all():  # two files of a run may have the same bytes
        rows = rows[np.sort(np.unique(pairs, return_index=True)[1])]
    chosen = arrays.rows_taken(frames.drop_columns([name for name in _CONTENT if name in frames.column_names]), rows)
    columns: dict[str, pa.Array] = dict(zip(chosen.column_names, chosen.columns, strict=True))
    if kept[rows].any():
        content = arrays.rows_taken(frames.select(_CONTENT), np.where(kept[rows], rows, -1))
        columns |= zip(_CONTENT, content.columns, strict=True)
    table = arrays.table_of(COPIES, columns | {"delivery": (keys := delivery_keys(chosen))}, len(rows))
    if (again := np.isin(keys, list(continued))).any():
        held = read(extent(table.filter(again)), holdings, ["delivery", "record_id", "nid_engine", "event_time"])
        for earlier in held.values():
            table = table.filter(~np.isin(_pairs(table), _pairs(earlier)))
    return table


def read(
    ranges: Mapping[int, tuple[int, int]], holdings: Holdings, columns: Sequence[str] | None = None
) -> dict[str, pa.Table]:
    """By part."""
    return holdings.read_within("copies", "copies", columns, ranges)


def _pairs(table: pa.Table) -> Numbers:
    return arrays.numbers_of(table["delivery"]) ^ arrays.numbers_of(table["record_id"])


def _repeats(frames: pa.Table) -> tuple[Numbers, Numbers]:
    """The rows whose record a lower rank has, and that row. Only an engine in several recordings can have any."""
    engines, rank = arrays.values_of(frames["nid_engine"]), arrays.values_of(frames["rank"])
    runs = np.flatnonzero(arrays.changes(engines, rank, arrays.numbers_of(frames["recording_id"])))
    _, which, counts = np.unique(engines[runs], return_inverse=True, return_counts=True)
    rows = np.flatnonzero(arrays.spread(counts[which] > 1, runs, len(frames)))
    ids = arrays.numbers_of(frames["record_id"])[rows]
    opens = arrays.changes(np.sort(ids)) if len(rows) else np.ones(0, np.bool_)
    if opens.all():
        return rows[:0], rows[:0]
    rows, starts = rows[np.lexsort((rank[rows], ids))], np.flatnonzero(opens)
    return rows[~opens], arrays.spread(rows[starts], starts, len(rows))[~opens]


def _aligned_ties(frames: pa.Table, first_ties: Numbers, unseen: Flags) -> Numbers:
    """A download that opens amid the records of one instant counts them on from one that it shares with another."""
    ties = arrays.values_of(frames["tie"]).copy()
    opening = np.flatnonzero(ties >= OPENING_TIE)
    instants = arrays.changes(delivery_keys(frames)[opening], arrays.numbers_of(frames["event_time"])[opening])
    for rows in np.split(opening, np.flatnonzero(instants))[1:] if len(opening) else ():
        if len(shared := rows[~unseen[rows]]):
            ties[rows] = np.maximum(ties[rows] + first_ties[shared[-1]] - ties[shared[-1]], 0)
    return ties
