"""The Parquet side of a warehouse.

A *part* is what one worker wrote in one go: a file for each table that had rows. Decoded parts hold records and
messages, derived parts what the trains knew, and parts of copies which other recordings gave a record.
Files never change; removing rows means writing a new file.
"""

import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.fs
import pyarrow.parquet as pq

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.tables import DAY
from trackrecord.sql.store import packing

Kind = Literal["decoded", "derived", "copies"]

STAGING = ".staging"
ROW_GROUP = 131_072

_ON_THE_AXIS = ("distance_m", "location_m", "expected_m", "received_m", "origin_m", "basis_m", "from_m")
_UNIQUE = ("record_id", "message_id", "passage_id", "payload", "data", *_ON_THE_AXIS)
"""Their values seldom repeat, so a dictionary would only cost time and room."""
_SMALL = (pa.int16(), pa.int32())
_FEW = ("_tenths", "target_kmh", "assumed")
"""The limits of supervision take a quarter less room with a dictionary."""
_RISING = ("byte_offset", "t_train", "sequence")


class ParquetFile(NamedTuple):
    path: str
    table: str
    part: str
    rows: int
    size: int


class Span(NamedTuple):
    """What a part holds of one engine on one day. Times are microseconds since 1970."""

    part: str
    kind: Kind
    nid_engine: int
    first: int
    last: int
    rows: int


@dataclass(frozen=True)
class Removal:
    """Rows to take out of a part: in each table that has the column `key`, those with one of `ids`."""

    part: str
    key: str
    ids: Numbers

    def apply(self, table: pa.Table) -> pa.Table:
        if self.key not in table.column_names:
            return table
        return table.filter(pc.invert(pc.is_in(table[self.key], pa.array(self.ids))))


def filesystem(location: str) -> tuple[pyarrow.fs.FileSystem, str]:
    """The file system of a path or URL, and the path within it."""
    if "://" in location:
        found: tuple[pyarrow.fs.FileSystem, str] = pyarrow.fs.FileSystem.from_uri(location)
        return found
    return pyarrow.fs.LocalFileSystem(), location


class Store:
    """A warehouse's files as a worker sees them: by relative path, under a folder or URL."""

    def __init__(self, root: str) -> None:
        self._fs, self._root = filesystem(root)

    def create(self, path: str) -> pa.NativeFile:
        self._fs.create_dir(f"{self._root}/{PurePosixPath(path).parent}")
        return self._fs.open_output_stream(f"{self._root}/{path}", compression=None)

    def put(self, path: str, data: bytes) -> None:
        """Write a small file whole or not at all."""
        unfinished = f"{STAGING}/{new_name()}"
        with self.create(unfinished) as sink:
            sink.write(data)
        self._fs.create_dir(f"{self._root}/{PurePosixPath(path).parent}")
        self._fs.move(f"{self._root}/{unfinished}", f"{self._root}/{path}")

    def get(self, path: str) -> bytes:
        with self.open(path) as source:
            return bytes(source.read())

    def open(self, path: str) -> pa.NativeFile:
        return self._fs.open_input_file(f"{self._root}/{path}")

    def map(self, path: str) -> pa.NativeFile:
        """Like `open`, but a local file is read only where it is used."""
        local = isinstance(self._fs, pyarrow.fs.LocalFileSystem)
        return pa.memory_map(f"{self._root}/{path}") if local else self.open(path)

    def names(self, folder: str) -> list[str]:
        selector = pyarrow.fs.FileSelector(f"{self._root}/{folder}", allow_not_found=True)
        return [entry.base_name for entry in self._fs.get_file_info(selector)]

    def write(self, name: str, part: str, table: pa.Table) -> ParquetFile:
        """Stage a table under a name of its own, so that a retried task cannot touch an earlier attempt's file."""
        path = f"{STAGING}/parquet/{name}/{new_name()}.parquet"
        rising = [f.name for f in table.schema if f.name.endswith(_RISING) or pa.types.is_timestamp(f.type)]
        # Small integers take a third of the time without a dictionary, and little more room.
        plain = {*rising, *(f.name for f in table.schema if f.name.endswith(_UNIQUE) or f.type in _SMALL)}
        plain -= {f.name for f in table.schema if f.name.endswith(_FEW)}
        # A column that cannot be NULL has no levels to encode.
        fields = [field.with_nullable(table[field.name].null_count > 0) for field in table.schema]
        with self.create(path) as sink:
            pq.write_table(
                pa.Table.from_arrays(table.columns, schema=pa.schema(fields)),
                sink,
                row_group_size=ROW_GROUP,
                max_rows_per_page=ROW_GROUP,
                write_batch_size=ROW_GROUP,
                data_page_size=8 << 20,
                write_statistics=[*rising, "nid_engine", "recording_id"],
                compression="zstd",
                use_dictionary=[leaf for leaf in _leaves(table.schema) if leaf not in plain],
                column_encoding=dict.fromkeys(rising, "DELTA_BINARY_PACKED"),
            )
            size = sink.tell()
        return ParquetFile(path, name, part, table.num_rows, size)

    def read(self, file: ParquetFile, columns: Sequence[str] | None = None) -> pa.Table:
        with self.open(file.path) as source:
            table = pq.ParquetFile(source).read(columns, use_threads=False)
        return pa.table(table.columns, table.column_names)  # which of a file's columns can be NULL is its own affair

    def read_chosen(
        self, file: ParquetFile, keys: Sequence[str], chosen: Callable[[pa.Table], Flags], columns: Iterable[str]
    ) -> pa.Table | None:
        """The rows that are chosen by their `keys`. Of a row group without any, no other column is read."""
        others, found = [name for name in dict.fromkeys(columns) if name not in keys], []
        with self.open(file.path) as source:
            reader = pq.ParquetFile(source)
            for group in range(reader.num_row_groups):
                known = reader.read_row_group(group, keys, use_threads=False)
                if len(rows := np.flatnonzero(chosen(known))):
                    rest = reader.read_row_group(group, others, use_threads=False)
                    found.append(pa.table([*known.columns, *rest.columns], [*keys, *rest.column_names]).take(rows))
        return pa.concat_tables(found) if found else None

    def read_table(
        self, files: Sequence[ParquetFile], name: str, columns: Sequence[str] | None = None
    ) -> pa.Table | None:
        """One table of some parts, from the files that hold it; None if they have no row of it."""
        found = []
        if holders := packing.holders(name):
            columns = columns or list(packing.homes(name))
            stored = (self.read(f, packing.stored_columns(name, columns)) for f in files if f.table in holders)
            found += [packing.unpack(name, columns, table) for table in stored]
        found += [self.read(file, columns) for file in files if file.table == name != "records"]
        return pa.concat_tables(found) if any(found) else None

    def read_part(self, files: Sequence[ParquetFile]) -> dict[str, pa.Table]:
        names = {file.table for file in files}
        if names & packing.RECORD_FILES.keys():
            names = names - packing.RECORD_FILES.keys() | {"records", *packing.PACKED}
        return {name: table for name in sorted(names) if (table := self.read_table(files, name))}

    def rewrite(
        self, files: Sequence[ParquetFile], removals: Sequence[Removal]
    ) -> tuple[list[ParquetFile], list[Span]]:
        """New files for a part, without the removed rows, and the spans that it is left with."""
        tables = self.read_part(files)
        for removal in removals:
            tables = {name: removal.apply(table) for name, table in tables.items()}
        return self.write_part(files[0].part, tables), spans_of(files[0].part, tables)

    def write_part(self, part: str, tables: Mapping[str, pa.Table]) -> list[ParquetFile]:
        return [self.write(name, part, table) for name, table in packing.pack(tables).items() if table.num_rows]


def by_part(files: Iterable[ParquetFile]) -> dict[str, list[ParquetFile]]:
    grouped: dict[str, list[ParquetFile]] = defaultdict(list)
    for file in files:
        grouped[file.part].append(file)
    return grouped


def records_in(files: Iterable[ParquetFile]) -> int:
    return sum(file.rows for file in files if file.table in packing.RECORD_FILES)


def new_name() -> str:
    return uuid.uuid4().hex[:16]


def spans(part: str, kind: Kind, nid_engine: Numbers, first: Numbers, last: Numbers) -> list[Span]:
    if not len(first):
        return []
    days = first // DAY
    runs = np.flatnonzero(arrays.changes(nid_engine, days))
    ends = np.minimum.reduceat(first, runs), np.maximum.reduceat(last, runs)
    found: dict[tuple[int, int], Span] = {}
    for engine, start, end, rows in np.column_stack(
        [nid_engine[runs], *ends, np.diff(runs, append=len(days))]
    ).tolist():
        held = found.get((engine, start // DAY), Span(part, kind, engine, start, end, 0))
        found[engine, start // DAY] = Span(
            part, kind, engine, min(held.first, start), max(held.last, end), held.rows + rows
        )
    return list(found.values())


def spans_of(part: str, tables: Mapping[str, pa.Table]) -> list[Span]:
    kind: Kind = "derived" if "journeys" in tables else "copies" if "copies" in tables else "decoded"
    if kind == "derived":
        dated, times = tables["journeys"], ["started_at", "ended_at"]
    else:
        held = [tables[name].select(["nid_engine", "event_time"]) for name in ("records", "copies") if name in tables]
        if "messages" in tables:  # those that were decoded anew have their records in another part
            messages, own = tables["messages"], tables["records"]["record_id"] if held else pa.array([], pa.int64())
            apart = pc.invert(pc.is_in(messages["message_id"], arrays.whole(own)))
            held.append(messages.select(["nid_engine", "event_time"]).filter(apart))
        dated, times = pa.concat_tables(held), ["event_time"] * 2
    return spans(part, kind, arrays.values_of(dated["nid_engine"]), *(arrays.numbers_of(dated[name]) for name in times))


def _leaves(fields: Iterable[pa.Field], prefix: str = "") -> Iterable[str]:
    for field in fields:
        kind, path = field.type, prefix + field.name
        while pa.types.is_list(kind) or pa.types.is_large_list(kind):
            kind, path = kind.value_type, f"{path}.list.element"
        yield from _leaves(kind, f"{path}.") if pa.types.is_struct(kind) else [path]
