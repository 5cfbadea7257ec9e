"""Takes back what some deliveries gave. A record that another recording also gave stays, and is then cited there."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.tables import DATED, DAY
from trackrecord.pipelines.engines import duplicates
from trackrecord.sql.store import parts
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.holdings import Holdings, extent
from trackrecord.sql.store.parts import Removal

_MOVED = 3 * DAY
"""How far from a delivery's own times its undated records may have been placed."""
_READ = ("record_id", "recording_id", "nid_engine", "event_time")


class Withdrawal:
    """Made before new records are stored, so that a new reading takes the place of the old one."""

    def __init__(self, gone: Sequence[Delivery], staying: Collection[int], holdings: Holdings) -> None:
        """`staying` are the keys of the engines' other deliveries."""
        keys, ranges = np.array([delivery.key for delivery in gone], np.int64), _ranges(gone)
        stored = holdings.read_within("decoded", "records", _READ, ranges).values()
        records = _joined([each.filter(np.isin(duplicates.delivery_keys(each), keys)) for each in stored])
        copies = duplicates.read(ranges, holdings)
        theirs = {part: np.isin(arrays.numbers_of(each["delivery"]), keys) for part, each in copies.items()}
        self.removals = [Removal(part, "delivery", keys) for part in copies if theirs[part].any()]
        self.own_copies = _joined([copies[part].filter(theirs[part]) for part in copies])
        self.lost: Counter[int] = Counter()
        """Records by recording."""
        self.spans: list[parts.Span] = []
        self._heirs: pa.Table | None = None
        self._inherited: dict[str, list[pa.Table]] = defaultdict(list)
        if records:
            ids, times = arrays.numbers_of(records["record_id"]), arrays.numbers_of(records["event_time"])
            self.lost = counted(records)
            self.spans = parts.spans("", "decoded", arrays.values_of(records["nid_engine"]), times, times)
            self._heirs = _heirs(_joined(list(copies.values())), ids, staying)
            for part in holdings.parts("decoded", extent(records)):
                self._take_out(part, ids, holdings)
        for removal in self.removals:
            holdings.remove(removal)

    def inherited(self, holdings: Holdings) -> dict[str, pa.Table]:
        """The rows of the records that stay, unless they have been stored again since."""
        if not self._heirs:
            return {}
        stored = holdings.read_within("decoded", "records", _READ, extent(self._heirs, _MOVED, _MOVED))
        heirs = self._heirs
        for again in stored.values():
            heirs = heirs.filter(pc.invert(pc.is_in(heirs["record_id"], arrays.whole(again["record_id"]))))
        tables = {}
        for name, pieces in self._inherited.items():
            table = _of(pa.concat_tables(pieces), arrays.whole(heirs["record_id"]))
            if name in ("records", "messages"):
                places = heirs.take(pc.index_in(table.column(0), arrays.whole(heirs["record_id"])))
                table = arrays.beside(table, places.select([n for n in duplicates.PLACE if n in table.column_names]))
            tables[name] = table.combine_chunks()
        return tables if heirs else {}

    def _take_out(self, part: str, ids: Numbers, holdings: Holdings) -> None:
        keys = {"records": "record_id", "messages": "message_id"}
        held = ((key, holdings.read(part, name, [key])) for name, key in keys.items())
        found = [(key, np.intersect1d(arrays.numbers_of(table[key]), ids)) for key, table in held if table]
        removals = [Removal(part, key, own) for key, own in found if len(own)]
        if removals and self._heirs:
            for name, table in holdings.read_whole(part).items():
                self._inherited[name].append(_of(table, arrays.whole(self._heirs["record_id"])))
        self.removals += removals


def counted(records: pa.Table) -> Counter[int]:
    """By recording."""
    recordings, counts = arrays.numbers_of(records["recording_id"]), Counter[int]()
    runs = np.flatnonzero(arrays.changes(recordings)) if len(recordings) else recordings
    for recording, count in zip(recordings[runs].tolist(), np.diff(runs, append=len(recordings)).tolist(), strict=True):
        counts[recording] += count
    return counts


def _ranges(gone: Sequence[Delivery]) -> dict[int, tuple[int, int]]:
    ranges: dict[int, tuple[int, int]] = {}
    for _, engine, first, last, *_ in gone:
        if first < DATED[0] or last >= DATED[1]:
            first, last = min(first, 0), max(last, DATED[0]) if last < DATED[1] else 1 << 62
        start, until = ranges.get(engine, (first, last))
        ranges[engine] = (min(start, first - _MOVED), max(until, last + _MOVED))
    return ranges


def _heirs(copies: pa.Table | None, ids: Numbers, staying: Collection[int]) -> pa.Table | None:
    """One copy of each of these records: one whose clock is believed, if there is any."""
    if not copies:
        return None
    copied, deliveries = arrays.numbers_of(copies["record_id"]), arrays.numbers_of(copies["delivery"])
    rows = np.flatnonzero(np.isin(copied, ids) & np.isin(deliveries, list(staying)))
    rows = rows[np.lexsort((deliveries[rows], arrays.known(copies["clock"])[rows]))]
    return copies.take(rows[np.unique(copied[rows], return_index=True)[1]])


def _of(table: pa.Table, ids: pa.Array) -> pa.Table:
    """The first column of every decoded table is its record's id."""
    return table.filter(pc.is_in(table.column(0), ids))


def _joined(tables: Sequence[pa.Table]) -> pa.Table | None:
    return pa.concat_tables(tables) if any(tables) else None
