"""A slice: some engines' decoded tables in a database of their own, shown as the warehouse shows them."""

import time
from collections.abc import Collection, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord import onboard
from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.tables import SOURCES, catalogue, schemas
from trackrecord.onboard import namesakes, supervision
from trackrecord.onboard.supervision.inputs.parameters import Given
from trackrecord.sql import state, statements
from trackrecord.sql.connections import Connection, connect, repeat, spill_folder
from trackrecord.sql.views import decoded

_MOST_COPIED_ROWS = 50_000
"""A copy binds faster than a view on Arrow's memory, but making a larger one costs more than that saves."""

_without_rows: dict[tuple[str, str], str] = {}


class Modelled(NamedTuple):
    stored: dict[str, pa.Table]
    """The tables of the stored state that needed no SQL."""
    seconds: dict[str, float]
    """Of the model and of the replay."""


def from_tables(
    tables: Mapping[str, pa.Table],
    only: Collection[str] | None = None,
    threads: int = 1,
    named: Mapping[str, frozenset[str]] | None = None,
    given: Given | None = None,
) -> Connection:
    """A new database, as `fill` leaves it."""
    connection = connect(threads=threads, temp_directory=spill_folder())
    if tables.get("records") and tables.get("messages"):
        from trackrecord.onboard import log_clocks

        moves = log_clocks.find(tables["messages"])
        tables, moved = log_clocks.apply(
            {name: sequenced(each) for name, each in tables.items()}, moves.ids, moves.times
        )
        add(connection, "moved_lines", moved)
    fill(connection, tables, only, named, given or Given())
    return connection


def fill(
    connection: Connection,
    tables: Mapping[str, pa.Table],
    only: Collection[str] | None,
    named: Mapping[str, frozenset[str]] | None,
    given: Given,
) -> Modelled:
    """Decoded tables that are not given are there all the same, empty; `only` limits which are made.

    A table in `named` gets only the columns named there. Every statement binds all the columns of what it reads.
    """
    connection.execute("CREATE SCHEMA raw")
    tables = {name: sequenced(table) for name, table in tables.items()}
    views = [
        _show(connection, name, tables.get(name), named.get(name) if named else None)
        for name in schemas()
        if only is None or name in only
    ]
    for view in filter(None, views):
        repeat(connection, view)
    return _trace(connection, tables, onboard.TABLES if only is None else onboard.TABLES.intersection(only), given)


def columns_read(name: str, named: Mapping[str, frozenset[str]]) -> list[str]:
    """Which of a decoded table's columns `fill` needs, and telling namesakes apart."""
    words = statements.words(decoded.select_list(name, named.get(name)))
    words = words.union(
        onboard.READ.get(name, ()), namesakes.READ.get(name, ()), onboard.READ_OF_JOURNEYS.get(name, ())
    )
    return [column for column in schemas()[name].names if column in words]


def sequenced(table: pa.Table) -> pa.Table:
    """With `decoded.SEQUENCE` as a column, so that no scan has to work it out again."""
    if "tie" not in table.column_names:
        return table
    sequence = arrays.numbers_of(table["event_time"]) // 1000 << 20
    sequence += (arrays.codes_of(table["source"], SOURCES) == SOURCES.index("rbc")) * np.int32(1 << 19)
    sequence += np.minimum(arrays.values_of(table["tie"]), (1 << 19) - 1)
    return table.drop_columns("tie").append_column("sequence", pa.array(sequence))


def _show(connection: Connection, name: str, table: pa.Table | None, wanted: frozenset[str] | None) -> str | None:
    """Returns the statement that is still to run, if the table is to be a view."""
    if table is None or not table.num_rows:
        return f"CREATE VIEW {name} AS {_no_rows(connection, name, decoded.select_list(name, wanted))}"
    select = decoded.select_list(name, wanted, "sequence")
    table = table.select([each for each in table.column_names if each in statements.words(select)])
    if wanted is None and name in catalogue():
        # Physical values and names are worked out only where a rule reads them.
        add(connection, f"raw.{name}", table)
        return f"CREATE VIEW {name} AS SELECT {select} FROM raw.{name}"
    if wanted is not None and table.num_rows > _MOST_COPIED_ROWS and not any(map(_is_list, table.schema)):
        connection.register(f"raw_{name}", table)
        return f"CREATE VIEW {name} AS SELECT {select} FROM raw_{name}"
    add(connection, name, table, select)
    return None


def _trace(connection: Connection, tables: Mapping[str, pa.Table], wanted: frozenset[str], given: Given) -> Modelled:
    if not wanted:
        return Modelled({}, {})
    from trackrecord.onboard import tracing

    of_journeys, stored = not wanted.isdisjoint(onboard.OF_JOURNEYS), {}
    read = {name: _empty(name) for name in onboard.READ | onboard.READ_OF_JOURNEYS} | dict(tables)
    read |= {name: read[name].select(columns) for name, columns in onboard.READ_OF_JOURNEYS.items() if of_journeys}
    seconds, since = {"state model": 0.0, "replay": 0.0}, time.perf_counter()
    replayed = None if wanted.isdisjoint(supervision.TABLES) else given
    for name, table in tracing.tables(read, partial(rows_for, connection), of_journeys=of_journeys, given=replayed):
        if name in state.stored_columns():
            stored[name] = table.select(list(state.stored_columns()[name]))
        connection.register(name, stored.get(name, table))
        if name in state.catalogue():
            seconds["replay" if name in supervision.TABLES else "state model"] += time.perf_counter() - since
        since = time.perf_counter()
    return Modelled(stored, seconds)


@cache
def _empty(name: str) -> pa.Table:
    return sequenced(schemas()[name].empty_table())


def rows_for(connection: Connection, name: str, record_ids: Numbers) -> pa.Table:
    """The rows of a state table that belong to these records."""
    state.build(connection, [name])
    connection.register("asked", pa.table({"record_id": record_ids}))
    try:
        return fetch(connection, f"FROM {name} SEMI JOIN asked USING (record_id)")
    finally:
        connection.unregister("asked")


def _is_list(field: pa.Field) -> bool:
    """Lists are rebuilt element by element, which is better done once."""
    return bool(pa.types.is_list(field.type))


def _no_rows(connection: Connection, name: str, select: str) -> str:
    if (name, select) not in _without_rows:
        raw = decoded.no_rows(field for field in schemas()[name] if field.name in statements.words(select))
        _without_rows[name, select] = decoded.no_rows_like(connection, f"SELECT {select} FROM ({raw})")
    return _without_rows[name, select]


def add(connection: Connection, name: str, table: pa.Table, select: str = "*") -> None:
    connection.register("arriving", table)
    repeat(connection, f"CREATE TABLE {name} AS SELECT {select} FROM arriving")
    connection.unregister("arriving")


def fetch(connection: Connection, query: str) -> pa.Table:
    return connection.sql(query).to_arrow_table()
