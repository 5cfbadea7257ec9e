"""Stores the bulkiest decoded tables as further columns of `records`.

Ids are hashes and do not compress, so a position report's id in five tables would outweigh the report. A record's
first row of each such table is stored beside it, as `table__column`; any other rows are in the table's own files.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import tables

PACKED = {
    "messages": "medium",
    "packets": "position",
    **dict.fromkeys(("train_packet_0", "radio_24", "radio_136"), "language"),
    **dict.fromkeys(("jru_1", "jru_6", "jru_9", "jru_10", "jru_20"), "issue"),
}
"""Each with a column that is never NULL, and so shows whether a record has a row."""
_AS_THE_RECORD = ("time", "event_time", "tie", "source", "nid_engine")


@cache
def homes(name: str) -> dict[str, str]:
    """For each column of `records` or a packed table, the column of the records' files that holds it."""
    if name == "records":
        return {column: column for column in tables.RECORDS.names}
    key, *others = tables.schemas()[name].names
    shared = _AS_THE_RECORD if name == "messages" else ()
    return {key: "record_id"} | {column: column if column in shared else f"{name}__{column}" for column in others}


@cache
def stored_schemas() -> dict[str, pa.Schema]:
    schemas = tables.schemas()
    added = [
        field.with_name(homes(name)[field.name])
        for name in PACKED
        for field in schemas[name]
        if homes(name)[field.name] not in tables.RECORDS.names
    ]
    return schemas | {"records": pa.schema([*tables.RECORDS, *added])}


def pack(part: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """A part's tables as they are stored."""
    stored = dict(part)
    if "records" not in part:
        return stored
    count = part["records"].num_rows
    columns = dict(zip(part["records"].column_names, part["records"].columns, strict=True))
    names = [name for name in PACKED if name in part]
    ids = pa.chunked_array([chunk for name in names for chunk in part[name].column(0).chunks], pa.int64())
    owners = np.asarray(pc.fill_null(pc.index_in(ids, columns["record_id"].combine_chunks()), count))
    for name in names:
        table = part[name]
        mine, owners = owners[: table.num_rows], owners[table.num_rows :]
        firsts = np.full(count + 1, table.num_rows)
        np.minimum.at(firsts, mine, np.arange(table.num_rows))
        firsts = firsts[:count]
        present = np.packbits(firsts < table.num_rows, bitorder="little")
        for column, home in homes(name).items():
            if home not in columns and table[column].null_count < table.num_rows:
                columns[home] = _spread(table[column].combine_chunks(), firsts, present)
        others = np.ones(table.num_rows + 1, bool)
        others[firsts] = False
        stored[name] = table.filter(others[:-1])
    schema = stored_schemas()["records"]
    filled = [columns[field.name] if field.name in columns else pa.nulls(count, field.type) for field in schema]
    return stored | {"records": pa.Table.from_arrays(filled, schema=schema)}


def _spread(values: pa.Array, rows: npt.NDArray[np.int64], present: npt.NDArray[np.uint8]) -> pa.Array:
    """`values.take(rows)`, with NULL where the bitmap `present` says. NumPy does it several times faster than Arrow."""
    if pa.types.is_dictionary(values.type):
        return pa.DictionaryArray.from_arrays(_spread(values.indices, rows, present), values.dictionary, safe=False)
    if not pa.types.is_integer(values.type):
        return values.take(pa.Array.from_buffers(pa.int64(), len(rows), [pa.py_buffer(present), pa.py_buffer(rows)]))
    if values.null_count:
        present = present & np.packbits(np.asarray(values.is_valid()).take(rows, mode="clip"), bitorder="little")
    width = values.type.byte_width
    taken = np.frombuffer(values.buffers()[1], f"i{width}", len(values), values.offset * width).take(rows, mode="clip")
    return pa.Array.from_buffers(values.type, len(rows), [pa.py_buffer(present), pa.py_buffer(taken)])


def stored_columns(name: str, columns: Sequence[str]) -> list[str]:
    """What `unpack` needs of the records' file."""
    return list(dict.fromkeys(homes(name)[column] for column in (*columns, PACKED.get(name, "record_id"))))


def unpack(name: str, columns: Sequence[str], stored: pa.Table) -> pa.Table:
    table = pa.table({column: stored[homes(name)[column]] for column in columns})
    return table.filter(pc.is_valid(stored[homes(name)[PACKED[name]]])) if name in PACKED else table


def source(name: str) -> str:
    """SQL for a table's stored rows, to follow FROM."""
    if name != "records" and name not in PACKED:
        return f"raw.{name}"
    listed = ", ".join(f'"{home}" AS "{column}"' for column, home in homes(name).items())
    others = f" WHERE {homes(name)[PACKED[name]]} IS NOT NULL UNION ALL FROM raw.{name}" if name in PACKED else ""
    return f"(SELECT {listed} FROM raw.records{others})"
