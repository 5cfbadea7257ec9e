"""Runs a statement on some of a warehouse's files.

A view names every file of its table, and DuckDB opens each one even where a filter then leaves none of its rows.
"""

import glob
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta

from trackrecord.decoders import tables
from trackrecord.sql import state, statements
from trackrecord.sql.connections import Connection, literal
from trackrecord.sql.store import ledger, packing
from trackrecord.sql.store.parts import ParquetFile
from trackrecord.sql.views import decoded

_OWN_WITH = re.compile(r"(?:\s|--[^\n]*\n)*+WITH\b")


class Narrowing:
    """In a statement that it has been applied to, a table of state also has the column `part`."""

    def __init__(self, connection: Connection, files: Iterable[ParquetFile]) -> None:
        root = connection.execute("SELECT getvariable('trackrecord_warehouse')").fetchall()[0][0]
        self._files: dict[str, list[ParquetFile]] = defaultdict(list)
        for file in files:
            self._files[file.table].append(file)
        self.scans = {name: _scan(root + file.path for file in its) for name, its in self._files.items()}
        """For each kind of file among them, SQL to follow FROM."""

    def apply(self, sql: str, names: Collection[str] | None = None) -> str:
        """The stored tables that it names, or those in `names`, hold only these files' rows. Views stay whole."""
        stored = tables.schemas().keys() | state.stored_columns().keys()
        shadows = ",\n".join(
            f"{name} AS NOT MATERIALIZED ({self._select(name)})"
            for name in sorted(stored.intersection(statements.sources(sql) if names is None else names))
        )
        if not shadows:
            return sql
        own = _OWN_WITH.match(sql)
        return f"WITH {shadows},{sql[own.end() :]}" if own else f"WITH {shadows}\n{sql}"

    def _select(self, name: str) -> str:
        if name not in state.stored_columns():
            return f"SELECT {decoded.select_list(name)} FROM {packing.source(name, stored=self._stored)}"
        if name not in self.scans:
            return decoded.nothing({**state.stored_columns()[name], "part": "VARCHAR"})
        parts = ", ".join(literal(file.part) for file in self._files[name])
        return f"SELECT *, [{parts}][file_index::BIGINT + 1] AS part FROM {self.scans[name]}"

    def _stored(self, name: str) -> str:
        return self.scans.get(name) or f"({decoded.no_rows(packing.stored_schemas()[name])})"


def files_of_periods(
    connection: Connection, periods: Sequence[tuple[datetime, datetime]], margin: timedelta
) -> list[ParquetFile]:
    """They hold the periods' records, each record's latest journey, and all journeys within `margin` of a period."""
    starts, ends = map(list, zip(*periods, strict=True))
    return _listed(connection, "files_of_periods", starts=starts, ends=ends, margin=margin)


def files_of_engine(connection: Connection, engine: int, first: datetime, last: datetime) -> list[ParquetFile]:
    """They hold its records from `first` to `last`, and its journeys that reach into that period."""
    return _listed(connection, "files_of_engine", engine=engine, first=first, last=last)


def _listed(connection: Connection, name: str, **values: object) -> list[ParquetFile]:
    return [ParquetFile(*row.values()) for row in ledger.select(connection, name, **values).to_pylist()]


def _scan(paths: Iterable[str]) -> str:
    return f"read_parquet([{', '.join(literal(glob.escape(path)) for path in paths)}], hive_partitioning = false)"
