"""Stores the bulkiest decoded tables as further columns of the records' files.

Ids are hashes and do not compress, so a position report's id in five tables would outweigh the report. A record's
first row of each such table is stored beside it, as `table__column`; any other rows are in the table's own files.

A column that is NULL in most rows takes as long to write as a full one. So in a large part, each common kind of record
has a file of its own, with only the columns of that kind.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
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
    added = {
        name: [f.with_name(home) for f in schemas[name] if (home := homes(name)[f.name]) not in tables.RECORDS.names]
        for name in PACKED
    }
    return schemas | {
        kind: pa.schema([*tables.RECORDS, *(field for name in held for field in added[name])])
        for kind, held in RECORD_FILES.items()
    }


def holders(name: str) -> list[str]:
    """The kinds of records' file that hold rows of a table."""
    return [kind for kind, held in RECORD_FILES.items() if name == "records" or name in held]


def pack(part: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """A part's tables as they are stored."""
    if "records" not in part:
        return dict(part)
    from trackrecord.decoders.kernel import arrays, lookup  # Numba is slow to import, and readers need none of it

    records = part["records"].combine_chunks()
    packed = {name: part[name].combine_chunks() for name in PACKED if name in part}
    ids = arrays.numbers_of(records["record_id"])
    firsts = {name: lookup.first_rows(ids, arrays.numbers_of(table.column(0))) for name, table in packed.items()}
    unplaced = {name: np.ones(len(table) + 1, np.bool_) for name, table in {"records": records, **packed}.items()}
    stored = {}
    for kind, held in RECORD_FILES.items():
        if kind == "records":
            rows = np.flatnonzero(unplaced["records"][:-1])
        elif held[0] in packed and len(packed[held[0]]) >= _WORTH_A_FILE:
            rows = np.flatnonzero(unplaced["records"][:-1] & (firsts[held[0]] != lookup.ABSENT))
        else:
            continue
        unplaced["records"][rows] = False
        columns = dict(zip(records.column_names, arrays.rows_taken(records, rows).columns, strict=True))
        for name in packed.keys() & held:
            own = firsts[name].take(rows).astype(np.int64)
            unplaced[name][own] = False
            added = {column: home for column, home in homes(name).items() if home not in tables.RECORDS.names}
            taken = arrays.rows_taken(packed[name].select(list(added)), own)
            columns |= zip(added.values(), taken.columns, strict=True)
        stored[kind] = arrays.table_of(stored_schemas()[kind], columns, len(rows))
    others = {name: arrays.rows_taken(table, np.flatnonzero(unplaced[name][:-1])) for name, table in packed.items()}
    return {**part, **others, **stored}


def stored_columns(name: str, columns: Sequence[str]) -> list[str]:
    """What `unpack` needs of the records' file."""
    return list(dict.fromkeys(homes(name)[column] for column in (*columns, PACKED.get(name, "record_id"))))


def unpack(name: str, columns: Sequence[str], stored: pa.Table) -> pa.Table:
    table = pa.table({column: stored[homes(name)[column]] for column in columns})
    present = stored[homes(name)[PACKED.get(name, "record_id")]]
    return table.filter(pc.is_valid(present)) if present.null_count else table


def source(name: str) -> str:
    """SQL for a table's stored rows, to follow FROM."""
    if not holders(name):
        return f"raw.{name}"
    listed = ", ".join(f'"{home}" AS "{column}"' for column, home in homes(name).items())
    present = f" WHERE {homes(name)[PACKED[name]]} IS NOT NULL" if name in PACKED else ""
    selects = [f"SELECT {listed} FROM raw.{kind}{present}" for kind in holders(name)]
    return f"({' UNION ALL '.join([*selects, f'FROM raw.{name}'] if name in PACKED else selects)})"
