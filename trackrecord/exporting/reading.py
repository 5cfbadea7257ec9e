"""A table's rows, day by day, each with a hash."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.exporting import days
from trackrecord.exporting.catalogue import Column, Table
from trackrecord.exporting.origins import Origin
from trackrecord.sql.connections import Connection
from trackrecord.sql.store.parts import ROW_GROUP, ParquetFile
from trackrecord.sql.views import schema
from trackrecord.sql.warehouse import session

HASH = "row hash"

Rows = Iterator[tuple[days.Day, pa.RecordBatch]]
"""A day's batches follow one another."""


class Reader:
    """Reads a day from an excerpt: the warehouse's own views, over only the files that the day is made from.

    A filter alone would not do, as it stops at a window, an ASOF join or a table without a time.
    """

    def __init__(self, connection: Connection, root: Path) -> None:
        # A connection that streams rows can answer nothing else meanwhile.
        self._aside, self._whole, self._excerpt = connection, session(connection, root), session(connection, root)
        self._excerpt.execute("ATTACH ':memory:' AS excerpt; USE excerpt; CREATE SCHEMA raw")
        # The warehouse's storage format is that of older clients, and gives a view's lambdas back with arrows.
        self._excerpt.execute("SET SESSION lambda_syntax = 'ENABLE_SINGLE_ARROW'")
        schema.set_folder(self._excerpt, root)
        self._defined: set[str] = set()
        self._shown: dict[str, list[ParquetFile]] = {}

    def close(self) -> None:
        self._whole.close()
        self._excerpt.close()

    def schema(self, table: Table) -> pa.Schema:
        return self._aside.sql(f"SELECT {_columns(table)} FROM {table.name} AS t LIMIT 0").to_arrow_table().schema

    def day(self, table: Table, day: date, origin: Origin) -> Rows:
        self._define(table)
        for name in table.stored if origin.mixed else table.holders:
            files = [file for file in origin.files if file.table == name]
            if files != self._shown.get(name, []):
                schema.point_at(self._excerpt, files, [name])
                self._shown[name] = files
        if table.time:
            on_day = days.on_day_sql(table.time, day)
        else:
            on_day = f"{table.record_key} IN (SELECT record_id FROM records WHERE {days.on_day_sql('event_time', day)})"
        select = f"SELECT {_hashed(table)} FROM excerpt.main.{table.name} AS t"
        for engines in _shares(origin.cuts):
            rows = self._excerpt.sql(f"{select} WHERE {on_day if origin.mixed else 'true'} AND {engines}")
            for batch in rows.to_arrow_reader(ROW_GROUP):
                yield day, batch

    def whole(self, table: Table) -> Rows:
        source = f"{table.name} AS t"
        if not table.partitioned:
            for batch in self._whole.sql(f"SELECT {_hashed(table)} FROM {source}").to_arrow_reader(ROW_GROUP):
                yield None, batch
            return
        if table.record_key:
            source += f" LEFT JOIN records AS r ON r.record_id = t.{table.record_key}"
        select = f"SELECT {_hashed(table)}, {days.day_sql(table.time or 'r.event_time')} AS {days.COLUMN} FROM {source}"
        for batch in self._whole.sql(f"{select} ORDER BY {days.COLUMN}").to_arrow_reader(ROW_GROUP):
            dates, rows = batch[days.COLUMN], batch.drop_columns(days.COLUMN)
            starts = np.flatnonzero(arrays.changes(dates.cast(pa.int32()).to_numpy())).tolist()
            for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
                yield dates[start].as_py(), rows.slice(start, end - start)

    def _define(self, table: Table) -> None:
        for name, view in table.sources.items():
            if name not in self._defined:
                self._defined.add(name)
                if view is None:
                    view = f"CREATE VIEW {name} AS FROM trackrecord.main.{name}"
                elif name.startswith("raw."):
                    view = f"CREATE VIEW {name} AS FROM trackrecord.{name} LIMIT 0"
                self._excerpt.execute(view)


def _shares(cuts: list[int]) -> list[str]:
    if not cuts:
        return ["true"]
    between = (f"nid_engine >= {first} AND nid_engine < {end}" for first, end in pairwise(cuts))
    return ["nid_engine IS NULL", f"nid_engine < {cuts[0]}", *between, f"nid_engine >= {cuts[-1]}"]


def _columns(table: Table) -> str:
    return ", ".join(f'{_value(column)} AS "{column.name}"' for column in table.columns)


def _value(column: Column) -> str:
    value = f't."{column.name}"'
    if column.type != "TIMESTAMP":
        return value
    # Only DuckDB knows infinite times. Its Python client gives these for them too.
    return f"CASE {value} WHEN '-infinity' THEN '{datetime.min}' WHEN 'infinity' THEN '{datetime.max}' ELSE {value} END"


def _hashed(table: Table) -> str:
    # DuckDB hashes an empty list as it does NULL, and mixes in the last column too weakly for a sum of hashes.
    values = (f't."{each.name}"' + ("::VARCHAR" if "[" in each.type else "") for each in table.columns)
    return f'{_columns(table)}, hash(hash({", ".join(values)})) AS "{HASH}"'
