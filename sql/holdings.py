"""What a warehouse holds of some engines, for a worker that adds to it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.tables import schemas
from trackrecord.sql.parts import Ids, Kind, ParquetFile, Removal, Span, Store, engines, microseconds

Ranges = Mapping[int, tuple[int, int]]
"""From and until (exclusive) per engine, in microseconds since 1970."""


class Holdings:
    """Stored parts and those written since, less the rows that are to be removed."""

    def __init__(self, store: Store, files: Iterable[ParquetFile], spans: Iterable[Span]) -> None:
        self.store = store
        self._files: dict[str, list[ParquetFile]] = defaultdict(list)
        self._spans: dict[tuple[Kind, int], list[Span]] = defaultdict(list)
        self._removals: dict[str, list[Removal]] = defaultdict(list)
        self._in_memory: dict[str, Mapping[str, pa.Table]] = {}
        self.add(files, spans)

    def add(
        self, files: Iterable[ParquetFile], spans: Iterable[Span], tables: Mapping[str, pa.Table] | None = None
    ) -> None:
        """Take note of a part. Its `tables`, if given, spare reading the newest part back."""
        for file in files:
            self._files[file.part].append(file)
            if tables is not None:
                self._in_memory = {file.part: tables}
        for span in spans:
            self._spans[span.kind, span.nid_engine].append(span)

    def remove(self, removal: Removal) -> None:
        self._removals[removal.part].append(removal)

    def spans(self, kind: Kind, nid_engine: int) -> list[Span]:
        return sorted(self._spans[kind, nid_engine], key=lambda span: span.first)

    def parts(self, kind: Kind, ranges: Ranges) -> list[str]:
        """The parts that may hold rows in these ranges."""
        return sorted(
            {
                span.part
                for engine, (start, until) in ranges.items()
                for span in self._spans[kind, engine]
                if span.last >= start and span.first < until
            }
        )

    def read(self, part: str, name: str, columns: Sequence[str] | None = None) -> pa.Table | None:
        """One table of one part. `columns` must include the key of any removal."""
        held = self._in_memory.get(part)
        table = self.store.read_table(self._files[part], name, columns) if held is None else held.get(name)
        if table is None:
            return None
        table = table.select(columns or table.column_names)
        for removal in self._removals[part]:
            table = removal.apply(table)
        return table

    def read_decoded(self, part: str, names: Collection[str], ranges: Ranges, also: Ids) -> dict[str, pa.Table]:
        """The named tables of a part, for the records in `ranges` and those with the ids in `also`."""
        tables = {}
        for parent, key in (("records", "record_id"), ("messages", "message_id")):
            whole = self.read(part, parent)
            if whole is None:
                continue
            wanted = within(whole, ranges) | np.isin(np.asarray(whole[key]), also)
            tables[parent] = whole if wanted.all() else whole.filter(wanted)
            if not wanted.any():
                continue
            ids = tables[parent][key].combine_chunks()
            for name in schemas().keys() & set(names) - {"records", "messages"}:
                if name.startswith("jru_") == (parent == "records") and (child := self.read(part, name)):
                    tables[name] = child if wanted.all() else child.filter(pc.is_in(child[key], ids))
        return tables


def within(table: pa.Table, ranges: Ranges) -> npt.NDArray[np.bool_]:
    """Which rows' `nid_engine` and `event_time` lie in the ranges."""
    keys, starts, untils = np.array([(engine, *ranges[engine]) for engine in sorted(ranges)], np.int64).T
    engine, time = engines(table), microseconds(table["event_time"])
    slot = keys.searchsorted(engine).clip(max=len(keys) - 1)
    inside: npt.NDArray[np.bool_] = (keys[slot] == engine) & (starts[slot] <= time) & (time < untils[slot])
    return inside


def extent(table: pa.Table, before: int = 0, after: int = 0) -> dict[int, tuple[int, int]]:
    """The range of each engine's `event_time`, widened by so many microseconds."""
    rows = pa.table({"engine": engines(table), "time": microseconds(table["event_time"])})
    limits = rows.group_by("engine", use_threads=False).aggregate([("time", "min"), ("time", "max")])
    return {row["engine"]: (row["time_min"] - before, row["time_max"] + after + 1) for row in limits.to_pylist()}
