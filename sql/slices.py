"""A slice: some engines' decoded tables in a database of their own, shown as the warehouse shows them."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path

import pyarrow as pa

from trackrecord.decoders.tables import catalogue, schemas
from trackrecord.sql import decoded, statements
from trackrecord.sql.engine import Connection, connect, spill_folder

_MOST_COPIED_ROWS = 50_000
"""A copy binds faster than a view on Arrow's memory, but making a larger one costs more than that saves."""

_without_rows: dict[tuple[str, str], str] = {}


def from_tables(
    tables: Mapping[str, pa.Table],
    only: Collection[str] | None = None,
    threads: int = 1,
    named: Mapping[str, frozenset[str]] | None = None,
) -> Connection:
    """Decoded tables that are not given are there all the same, empty; `only` limits which are made.

    A table in `named` gets only the columns named there. Every statement binds all the columns of what it reads.
    """
    connection = connect(threads=threads, temp_directory=spill_folder())
    connection.execute("CREATE SCHEMA raw")
    views = []
    for name in schemas():
        if only is not None and name not in only:
            continue
        wanted = named.get(name) if named else None
        select = decoded.select_list(name, wanted)
        if name not in tables or not tables[name].num_rows:
            views.append(f"CREATE VIEW {name} AS {_no_rows(connection, name, select)}")
            continue
        table = tables[name].select([each for each in tables[name].column_names if each in statements.words(select)])
        if wanted is None and name in catalogue():
            # Physical values and names are worked out only where a rule reads them.
            add(connection, f"raw.{name}", table)
            views.append(f"CREATE VIEW {name} AS SELECT {select} FROM raw.{name}")
        elif wanted is not None and table.num_rows > _MOST_COPIED_ROWS and not any(map(_is_list, table.schema)):
            connection.register(f"raw_{name}", table)
            views.append(f"CREATE VIEW {name} AS SELECT {select} FROM raw_{name}")
        else:
            add(connection, name, table, select)
    if views:
        connection.execute(";".join(views))
    return connection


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
    connection.execute(f"CREATE TABLE {name} AS SELECT {select} FROM arriving")
    connection.unregister("arriving")


def fetch(connection: Connection, query: str) -> pa.Table:
    return connection.sql(query).to_arrow_table()


@cache
def statement(name: str) -> str:
    return statements.load(Path(__file__).with_name("judging") / f"{name}.sql").sql
