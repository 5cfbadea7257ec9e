"""Totals of all stored state, so that what covers the whole history need not read it.

`raw.day_totals` has the rows of days.sql, and `raw.chance_totals` those of chances.sql. Like the views, they are no
part of the format: they are made again from the files whenever a definition changes.
"""

from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

import duckdb

from trackrecord.sql import statements
from trackrecord.sql.connections import Connection
from trackrecord.sql.narrowing import Narrowing
from trackrecord.sql.store import ledger
from trackrecord.sql.store.parts import ParquetFile


@cache
def definitions() -> dict[str, str]:
    return {name: each.sql for name, each in statements.load_folder(Path(__file__).parent).items()}


def count_anew(connection: Connection) -> None:
    files = ledger.parquet_files(connection)
    connection.execute(f"CREATE OR REPLACE TABLE raw.day_totals AS {_over(connection, 'days', files)}")
    connection.execute(f"CREATE OR REPLACE TABLE raw.chance_totals AS {_over(connection, 'chances', files)}")


def carry(connection: Connection, before: Collection[ParquetFile], after: Collection[ParquetFile]) -> None:
    """From one list of files, which the totals are of, to the one that the ledger now has."""
    counted = statements.sources(definitions()["days"]) | statements.sources(definitions()["chances"])
    parts = {file.part for file in set(before) ^ set(after) if file.table in counted}
    if not parts:
        return
    gone, come = ([file for file in files if file.part in parts] for files in (before, after))
    try:
        connection.execute(f"CREATE OR REPLACE TEMP TABLE chances_gone AS {_over(connection, 'chances', gone)}")
    except duckdb.Error:  # a damaged file must not keep `prune` or `recheck` from dropping it
        count_anew(connection)
        return
    connection.execute(f"CREATE OR REPLACE TEMP TABLE chances_come AS {_over(connection, 'chances', come)}")
    connection.execute(definitions()["carry_chances"])
    connection.execute("DELETE FROM raw.day_totals WHERE part IN ?", [sorted(parts)])
    connection.execute(f"INSERT INTO raw.day_totals {_over(connection, 'days', come)}")


def show_days(connection: Connection) -> None:
    """Gives a reader the temporary view `day_totals`. Where an earlier release wrote last, it reads the files."""
    try:
        connection.execute("CREATE OR REPLACE TEMP VIEW day_totals AS FROM raw.day_totals")
    except duckdb.CatalogException:
        days = _over(connection, "days", ledger.parquet_files(connection))
        connection.execute(f"CREATE OR REPLACE TEMP VIEW day_totals AS {days}")


def _over(connection: Connection, name: str, files: Sequence[ParquetFile]) -> str:
    return Narrowing(connection, files).apply(definitions()[name])
