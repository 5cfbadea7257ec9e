"""Stores the bulkiest decoded tables as further columns of the records' files.

Ids are hashes and do not compress, so a position report's id in five tables would outweigh the report. A record's
first row of each such table is stored beside it, as `table__column`; any other rows are in the table's own files.

A column that is NULL in most rows takes as long to write as a full one. So in a large part, each common kind of record
has a file of its own, with only the columns of that kind.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays, tables
from trackrecord.decoders.arrays import Numbers

PACKED = {
    "messages": "medium",
    "packets": "position",
    **dict.fromkeys(("train_packet_0", "radio_24", "radio_136"), "language"),
    **dict.fromkeys(("jru_1", "jru_6", "jru_9", "jru_10", "jru_20"), "issue"),
}
"""Each with a column that is never NULL, and so shows whether a record has a row."""
RECORD_FILES = {
    "records_jru_1": ("jru_1",),
    "records_jru_6": ("jru_6", "messages", "packets"),
    "records_jru_20": ("jru_20",),
    "records_radio_24": ("radio_24", "jru_9", "messages", "packets"),
    "records_radio_136": ("radio_136", "jru_10", "messages", "packets", "train_packet_0"),
    "records": tuple(PACKED),
}
"""The packed tables that each holds. A row of the first decides a record's kind; `records` takes what is left."""
_WORTH_A_FILE = 10_000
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
    return schemas | {
        kind: pa.schema(
            schemas[name].field(column).with_name(home)
            for name in ("records", *held)
            for column, home in _own(name).items()
        )
        for kind, held in RECORD_FILES.items()
    }


def _own(name: str) -> dict[str, str]:
    """The `homes` that a table does not share with its record."""
    return {column: home for column, home in homes(name).items() if name == "records" or home not in homes("records")}


def holders(name: str) -> list[str]:
    """The kinds of records' file that hold rows of a table."""
    return [kind for kind, held in RECORD_FILES.items() if name == "records" or name in held]


def pack(part: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """A part's tables as they are stored."""
    if "records" not in part:
        return dict(part)
    from trackrecord.decoders.kernel import lookup  # Numba is slow to import, and readers need none of it

    packed = {name: part[name] for name in ("records", *PACKED) if name in part}
    ids = arrays.numbers_of(part["records"]["record_id"])
    firsts = {name: lookup.first_rows(ids, arrays.numbers_of(part[name].column(0))) for name in PACKED if name in part}
    kinds = _kinds(len(ids), {name: rows for name, rows in firsts.items() if len(part[name]) >= _WORTH_A_FILE})
    columns: dict[str, dict[str, pa.ChunkedArray]] = {kind: {} for kind in kinds}
    others = {}
    for name, table in packed.items():
        holding = [kind for kind in holders(name) if kind in kinds]
        rows = np.concatenate([kinds[kind] for kind in holding])
        if name in firsts:
            rows = firsts[name].take(rows)
            unplaced = np.ones(len(table) + 1, np.bool_)
            unplaced[rows] = False
            others[name] = arrays.rows_taken(table, np.flatnonzero(unplaced[:-1]))
        # For all kinds at once, so that a column is read while it is in the processor's cache.
        taken = arrays.rows_taken(table.select(list(_own(name))), rows)
        for kind, start in zip(holding, arrays.offsets_of([len(kinds[kind]) for kind in holding]), strict=False):
            columns[kind] |= zip(_own(name).values(), taken.slice(start, len(kinds[kind])).columns, strict=True)
    stored = {kind: arrays.table_of(stored_schemas()[kind], columns[kind], len(rows)) for kind, rows in kinds.items()}
    return {**part, **others, **stored}


def _kinds(records: int, firsts: Mapping[str, Numbers]) -> dict[str, Numbers]:
    """The rows of the records of each kind. `firsts` gives each record's row in the common tables, or -1."""
    kinds, left = {}, np.ones(records, np.bool_)
    for kind, held in RECORD_FILES.items():
        if kind != "records" and held[0] in firsts:
            chosen = left & (firsts[held[0]] >= 0)
            kinds[kind], left = np.flatnonzero(chosen), left & ~chosen
    return kinds | {"records": np.flatnonzero(left)}


def stored_columns(name: str, columns: Sequence[str]) -> list[str]:
    """What `unpack` needs of the records' file."""
    return list(dict.fromkeys(homes(name)[column] for column in (*columns, PACKED.get(name, "record_id"))))


def unpack(name: str, columns: Sequence[str], stored: pa.Table) -> pa.Table:
    table = pa.table({column: stored[homes(name)[column]] for column in columns})
    present = stored[homes(name)[PACKED.get(name, "record_id")]]
    return table.filter(pc.is_valid(present)) if present.null_count else table


def source(name: str, columns: Sequence[str] | None = None, stored: Callable[[str], str] = "raw.{}".format) -> str:
    """SQL for a table's stored rows, to follow FROM. It has at least `columns`, or else all.

    `stored` gives the same for each kind of file.
    """
    if not holders(name):
        return stored(name)
    listed = ", ".join(f'"{homes(name)[column]}" AS "{column}"' for column in columns or homes(name))
    present = f" WHERE {homes(name)[PACKED[name]]} IS NOT NULL" if name in PACKED else ""
    selects = [f"SELECT {listed} FROM {stored(kind)}{present}" for kind in holders(name)]
    if name in PACKED:
        own = ", ".join(f'"{column}"' for column in columns or homes(name))
        selects.append(f"SELECT {own} FROM {stored(name)}")
    return f"({' UNION ALL '.join(selects)})"
