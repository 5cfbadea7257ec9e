"""A slice: some engines' decoded tables in a database of their own, shown as the warehouse shows them."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path

import pyarrow as pa

from trackrecord.decoders.tables import schemas
from trackrecord.sql import decoded, statements
from trackrecord.sql.engine import Connection, connect, spill_folder


def from_tables(tables: Mapping[str, pa.Table], only: Collection[str] | None = None, threads: int = 1) -> Connection:
    """Decoded tables that are not given are there all the same, empty; `only` limits which are made."""
    connection = connect(threads=threads, temp_directory=spill_folder())
    connection.execute("CREATE SCHEMA raw")
    views = []
    for name, schema in schemas().items():
        if only is not None and name not in only:
            continue
        select = decoded.select_list(name)
        if name not in tables or not tables[name].num_rows:
            views.append(f"CREATE VIEW {name} AS SELECT {select} FROM ({decoded.no_rows(schema)})")
        elif name in ("records", "messages") or select == "*":
            add(connection, name, tables[name], select)
        else:
            # Physical values and names are worked out only where a rule reads them.
            add(connection, f"raw.{name}", tables[name])
            views.append(f"CREATE VIEW {name} AS SELECT {select} FROM raw.{name}")
    if views:
        connection.execute(";".join(views))
    return connection


def add(connection: Connection, name: str, table: pa.Table, select: str = "*") -> None:
    connection.register("arriving", table)
    connection.execute(f"CREATE TABLE {name} AS SELECT {select} FROM arriving")
    connection.unregister("arriving")


def fetch(connection: Connection, query: str) -> pa.Table:
    return connection.sql(query).to_arrow_table()


@cache
def statement(name: str) -> str:
    return statements.load(Path(__file__).with_name("judging") / f"{name}.sql").sql
