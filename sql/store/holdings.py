"""What a warehouse holds of some engines, for a worker that adds to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.tables import DAY
from trackrecord.sql.store import packing
from trackrecord.sql.store.parts import Kind, ParquetFile, Removal, Span, Store, records_in, spans

Ranges = Mapping[int, tuple[int, int]]
"""From and until (exclusive) per engine, in microseconds since 1970."""
Columns = Mapping[str, Sequence[str]]
"""By table."""
_WHEN = ("nid_engine", "event_time")


class Holdings:
    """Stored parts and those written since, less the rows that are to be removed."""

    def __init__(self, store: Store, files: Iterable[ParquetFile], spans: Iterable[Span]) -> None:
        self.store = store
        self._of_part: dict[str, list[Span]] = defaultdict(list)
        self._files: dict[str, list[ParquetFile]] = defaultdict(list)
        self._spans: dict[tuple[Kind, int], list[Span]] = defaultdict(list)
        self._removals: dict[str, list[Removal]] = defaultdict(list)
        self._in_memory: dict[str, Mapping[str, pa.Table]] = {}
        self.add(files, spans)

    def add(self, files: Iterable[ParquetFile], spans: Iterable[Span]) -> None:
        for file in files:
            self._files[file.part].append(file)
        for span in spans:
            self._spans[span.kind, span.nid_engine].append(span)
            self._of_part[span.part].append(span)

    def keep(self, part: str, tables: Mapping[str, pa.Table], columns: Columns) -> None:
        """Spare `read_decoded` reading a new part back, until it has given its last rows."""
        self._in_memory[part] = {name: tables[name].select(kept) for name, kept in columns.items() if name in tables}

    def remove(self, removal: Removal) -> None:
        self._removals[removal.part].append(removal)

    def has_removals(self, part: str) -> bool:
        return bool(self._removals[part])

    def packets_per_record(self) -> float:
        """Of the packets to the train that have a table of their own."""
        files = [file for own in self._files.values() for file in own]
        return sum(file.rows for file in files if file.table.startswith("packet_")) / max(records_in(files), 1)

    def spans(self, kind: Kind, nid_engine: int) -> list[Span]:
        return sorted(self._spans[kind, nid_engine], key=lambda span: span.first)

    def parts(self, kind: Kind, ranges: Ranges) -> list[str]:
        """The parts that may hold rows in these ranges."""
        return self.in_order(
            {
                span.part
                for engine, (start, until) in ranges.items()
                for span in self._spans[kind, engine]
                if span.last >= start and span.first < until
            }
        )

    def in_order(self, parts: Iterable[str]) -> list[str]:
        """By their first engine and time, which often leaves their rows in order when they are joined."""
        return sorted(parts, key=lambda part: (min(span[2:4] for span in self._of_part[part]), part))

    def read(self, part: str, name: str, columns: Sequence[str] | None = None) -> pa.Table | None:
        """One table of one part. `columns` must include the key of any removal."""
        return self._without_removed(part, self.store.read_table(self._files[part], name, columns))

    def read_whole(self, part: str) -> dict[str, pa.Table]:
        tables = self.store.read_part(self._files[part])
        return {name: self._without_removed(part, table) for name, table in tables.items()}

    def read_within(self, kind: Kind, name: str, columns: Sequence[str] | None, ranges: Ranges) -> dict[str, pa.Table]:
        """By part, the rows of a table in these ranges. `columns` must include `nid_engine` and `event_time`."""
        tables = ((part, self.read(part, name, columns)) for part in self.parts(kind, ranges))
        return {part: table.filter(within(table, ranges)) for part, table in tables if table}

    def widened(self, ranges: Ranges) -> dict[int, tuple[int, int]]:
        """To whole days: one more each way, and to the engine's nearest stored day beyond a longer pause."""
        wider = {}
        for engine, (start, until) in ranges.items():
            stored, start = self._spans["decoded", engine], start // DAY * DAY
            before = max((span.first for span in stored if span.first < start), default=start)
            after = min((span.last + 1 for span in stored if span.last >= until), default=until)
            wider[engine] = (min(before, start - DAY), -(-max(after, until + DAY) // DAY) * DAY)
        return wider

    def read_decoded(self, part: str, columns: Columns, ranges: Ranges, also: Numbers) -> dict[str, pa.Table]:
        """Some tables of a part, for the records in `ranges` and those with the ids in `also`."""

        def chosen(table: pa.Table) -> Flags:
            return within(table, ranges) | np.asarray(pc.is_in(table[0], pa.array(also)), np.bool_)

        held = self._in_memory.pop(part, None)
        # Of a stored part, only the spans of this worker's engines are known.
        if held is not None and all(_inside(span, ranges) for span in self._of_part[part]):
            return {name: table for name in columns if (table := self._without_removed(part, held.get(name)))}
        if held is not None and not _inside(max(self._of_part[part], key=lambda span: span[2:4]), ranges):
            self._in_memory[part] = held  # for the next slice
        packed = self._read_packed(part, columns, chosen) if held is None else {}

        def read(name: str) -> pa.Table | None:
            if held is not None:
                return self._without_removed(part, held.get(name))
            own = [
                self.store.read(file, columns[name]) for file in self._files[part] if file.table == name != "records"
            ]
            pieces = [*packed.get(name, ()), *own]
            return self._without_removed(part, pa.concat_tables(pieces) if any(pieces) else None)

        tables = {}
        for parent, key in (("records", "record_id"), ("messages", "message_id")):
            whole = read(parent)
            if whole is None:
                continue
            tables[parent] = whole.filter(kept := chosen(whole.select([key, *_WHEN])))
            ids, kept = arrays.numbers_of(whole[key]), np.append(kept, False)
            for name in columns.keys() - {"records", "messages"} if kept.any() else ():
                if name.startswith("jru_") == (parent == "records") and (child := read(name)):
                    tables[name] = child.filter(kept[lookup.rows_of(arrays.numbers_of(child[key]), ids)])
        return tables

    def _read_packed(
        self, part: str, columns: Columns, chosen: Callable[[pa.Table], Flags]
    ) -> dict[str, list[pa.Table]]:
        """The chosen rows of the tables that the records' files hold, from one pass over each."""
        pieces = defaultdict(list)
        for file in self._files[part]:
            if names := [name for name in columns if file.table in packing.holders(name)]:
                stored = [each for name in names for each in packing.stored_columns(name, columns[name])]
                rows = self.store.read_chosen(file, ["record_id", *_WHEN], chosen, stored)
                for name in names if rows else ():
                    pieces[name].append(packing.unpack(name, columns[name], rows))
        return pieces

    def _without_removed(self, part: str, table: pa.Table | None) -> pa.Table | None:
        for removal in self._removals[part] if table is not None else ():
            table = removal.apply(table)
        return table


def _inside(span: Span, ranges: Ranges) -> bool:
    start, until = ranges.get(span.nid_engine, (0, 0))
    return start <= span.first and span.last < until


def within(table: pa.Table, ranges: Ranges) -> npt.NDArray[np.bool_]:
    """Which rows' `nid_engine` and `event_time` lie in the ranges."""
    keys, starts, untils = np.array([(engine, *ranges[engine]) for engine in sorted(ranges)], np.int64).T
    engine, time = arrays.values_of(table["nid_engine"]), arrays.numbers_of(table["event_time"])
    slot = keys.searchsorted(engine).clip(max=len(keys) - 1)
    inside: npt.NDArray[np.bool_] = (keys[slot] == engine) & (starts[slot] <= time) & (time < untils[slot])
    return inside


def extent(table: pa.Table, before: int = 0, after: int = 0) -> dict[int, tuple[int, int]]:
    """The range of each engine's `event_time`, widened by so many microseconds."""
    engines, times = arrays.values_of(table["nid_engine"]), arrays.numbers_of(table["event_time"])
    limits: dict[int, tuple[int, int]] = {}
    for span in sorted(spans("", "decoded", engines, times, times), key=lambda span: span.first):
        limits[span.nid_engine] = (limits.get(span.nid_engine, (span.first - before,))[0], span.last + after + 1)
    return limits
