"""An excerpt: what a warehouse holds of one engine in one period, copied into a database in memory.

A view of the warehouse plans a scan of every file each time that it names a table, and `timeline` names over a hundred.
Here each file of the period is read once, and no other file is opened, so the cost does not grow with the history.
"""

import glob
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from trackrecord.decoders import tables
from trackrecord.sql import slices, state, statements
from trackrecord.sql.connections import Connection, literal, repeat, scratch
from trackrecord.sql.store import ledger, packing
from trackrecord.sql.views import decoded, schema


class _Plan(NamedTuple):
    views: list[statements.Statement]
    """Each after its sources."""
    tables: frozenset[str]
    decoded: dict[str, str]
    """The SELECT of each decoded table, with records and messages before the tables that hang on them."""
    stored_columns: frozenset[str]
    """What those read of the files."""


@contextmanager
def excerpt(
    warehouse: Connection, engine: int, first: datetime, last: datetime, queries: Iterable[str]
) -> Iterator[Connection]:
    """The tables and views that `queries` read. A decoded table has the columns that they name, but `records` has all.

    It holds the records from `first` to `last`, and the whole state of each journey that reaches into that period.
    """
    plan, values = _plan(tuple(queries)), {"engine": engine, "first": first, "last": last}
    root = warehouse.execute("SELECT getvariable('trackrecord_warehouse')").fetchall()[0][0]
    scans = {
        row["table_name"]: _scan(Path(root, path) for path in row["paths"])
        for row in ledger.select(warehouse, "files_of_engine", **values).to_pylist()
    }
    with scratch() as own:
        _copy_decoded(own, plan, scans, f"nid_engine = {engine:d} AND event_time BETWEEN '{first}' AND '{last}'")
        for name in sorted(plan.tables & state.stored_columns().keys()):
            if name in scans:
                own.execute(f"CREATE TABLE {name} AS {scans[name]} WHERE nid_engine = {engine:d}")
            else:
                state.create_empty(own, [name])
        for name, rows in _without_files(warehouse, own, plan, values):
            slices.add(own, name, rows)
        for view in plan.views:
            repeat(own, f"CREATE VIEW {view.name} AS {view.sql}\n")
        yield own


@cache
def _plan(queries: tuple[str, ...]) -> _Plan:
    shown = {name: view for name, view in schema.views().items() if name != "timeline_titles"}
    views = statements.in_order(shown, set().union(*map(statements.sources, queries)))
    named = statements.words_by_source([*queries, *(view.sql for view in views)])
    names = named.keys() & tables.schemas().keys()
    owners = {"records" if tables.schemas()[name].names[0] == "record_id" else "messages" for name in names}
    selects, stored = {}, set(named.get("raw", ()))
    for name in [*sorted(owners), *sorted(names - owners)]:
        select = decoded.select_list(name, None if name == "records" else named.get(name, frozenset()))
        columns = [each for each in tables.schemas()[name].names if each in statements.words(select)]
        selects[name] = f"SELECT {select} FROM {packing.source(name, columns)}"
        stored.update(columns, packing.stored_columns(name, columns) if packing.holders(name) else ())
    return _Plan(views, frozenset(named), selects, frozenset(stored))


def _copy_decoded(own: Connection, plan: _Plan, scans: Mapping[str, str], period: str) -> None:
    own.execute("CREATE SCHEMA raw")
    copied = set()
    for name, select in plan.decoded.items():
        for stored in [each for each in dict.fromkeys([*packing.holders(name), name]) if each not in copied]:
            copied.add(stored)
            layout = packing.stored_schemas()[stored]
            fields = [field for field in layout if field.name in plan.stored_columns]
            listed = "SELECT " + ", ".join(f'"{field.name}"' for field in fields)
            if stored not in scans:
                repeat(own, f"CREATE VIEW raw.{stored} AS {decoded.no_rows(fields)}")
            elif stored in (*packing.RECORD_FILES, "messages"):
                own.execute(f"CREATE TABLE raw.{stored} AS {listed} {scans[stored]} WHERE {period}")
            else:
                owner = "main.records" if layout.names[0] == "record_id" else "main.messages"
                rows = f"{scans[stored]} SEMI JOIN {owner} USING ({layout.names[0]})"
                own.execute(f"CREATE VIEW raw.{stored} AS {listed} {rows}")
        repeat(own, f"CREATE TABLE {name} AS {select}")


def _without_files(
    warehouse: Connection, own: Connection, plan: _Plan, values: Mapping[str, object]
) -> Iterator[tuple[str, pa.Table]]:
    if "findings" in plan.tables:
        yield "findings", ledger.select(warehouse, "findings_of_engine", **values)
    if "recordings" in plan.tables:
        cited = slices.fetch(own, "SELECT DISTINCT recording_id FROM records")[0].to_pylist()
        yield "recordings", warehouse.sql("FROM recordings WHERE recording_id IN ?", params=[cited]).to_arrow_table()
    if "timeline_titles" in plan.tables:
        yield "timeline_titles", slices.fetch(warehouse, "FROM timeline_titles")


def _scan(paths: Iterable[Path]) -> str:
    listed = ", ".join(literal(glob.escape(str(path))) for path in paths)
    return f"FROM read_parquet([{listed}], hive_partitioning = false)"
