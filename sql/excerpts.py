"""An excerpt: what a warehouse holds of one engine in one period, copied into a database in memory.

A view of the warehouse plans a scan of every file each time that it names a table, and `timeline` names over a hundred.
Here each file of the period is read once, and no other file is opened, so the cost does not grow with the history.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from typing import NamedTuple

import pyarrow as pa

from trackrecord.decoders import tables
from trackrecord.sql import narrowing, slices, state, statements
from trackrecord.sql.connections import Connection, beside, repeat, scratch
from trackrecord.sql.store import ledger, packing
from trackrecord.sql.views import decoded, schema

_OWNERS = {"record_id": "records", "message_id": "messages"}
"""By its key, the table that says which rows of a decoded table belong to the engine and period."""


class _Plan(NamedTuple):
    views: list[statements.Statement]
    """Each after its sources."""
    tables: frozenset[str]
    decoded: dict[str, str]
    """The SELECT of each decoded table."""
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
    files = narrowing.Narrowing(warehouse, narrowing.files_of_engine(warehouse, engine, first, last))
    scans = {name: f"FROM {scan}" for name, scan in files.scans.items()}
    period = f"nid_engine = {engine:d} AND event_time BETWEEN '{first}' AND '{last}'"
    packed = dict.fromkeys(kind for name in plan.decoded for kind in packing.holders(name))
    with scratch() as own:
        own.execute("CREATE SCHEMA raw")
        copies = [_stored(kind, plan, scans, "TABLE", f"WHERE {period}") for kind in packed]
        _run(own, copies + [_state(name, scans, engine) for name in sorted(plan.tables & set(state.stored()))])
        _run(own, [_decoded(name, plan, scans, period) for name in plan.decoded if name in _OWNERS.values()])
        _run(own, [_decoded(name, plan, scans, period) for name in plan.decoded if name not in _OWNERS.values()])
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
    selects, stored = {}, set(named.get("raw", ()))
    for name in sorted(names | {_OWNERS[tables.schemas()[name].names[0]] for name in names}):
        select = decoded.select_list(name, None if name == "records" else named.get(name, frozenset()))
        columns = [each for each in tables.schemas()[name].names if each in statements.words(select)]
        selects[name] = f"SELECT {select} FROM {packing.source(name, columns)}"
        stored.update(columns, packing.stored_columns(name, columns) if packing.holders(name) else ())
    return _Plan(views, frozenset(named), selects, frozenset(stored))


def _run(own: Connection, scripts: list[str]) -> None:
    """On two cores: a file's rows of one engine lie in one row group, which DuckDB reads on one."""
    waiting = deque(scripts)

    def work_off(connection: Connection) -> None:
        with suppress(IndexError):
            while True:
                connection.execute(waiting.popleft())

    with beside(own, work_off):
        work_off(own)


def _state(name: str, scans: Mapping[str, str], engine: int) -> str:
    rows = f"{scans[name]} WHERE nid_engine = {engine:d}" if name in scans else None
    return f"CREATE TABLE {name} AS {rows or decoded.nothing(state.stored_columns()[name])}"


def _decoded(name: str, plan: _Plan, scans: Mapping[str, str], period: str) -> str:
    """A table has rows in files of its own, and perhaps in those of the records."""
    key, shown = tables.schemas()[name].names[0], f"CREATE TABLE {name} AS {plan.decoded[name]}"
    chosen = f"WHERE {period}" if name == "messages" else f"SEMI JOIN main.{_OWNERS[key]} USING ({key})"
    return shown if name == "records" else f"{_stored(name, plan, scans, 'VIEW', chosen)}; {shown}"


def _stored(name: str, plan: _Plan, scans: Mapping[str, str], kind: str, chosen: str) -> str:
    fields = [field for field in packing.stored_schemas()[name] if field.name in plan.stored_columns]
    listed = ", ".join(f'"{field.name}"' for field in fields)
    rows = f"SELECT {listed} {scans[name]} {chosen}" if name in scans else decoded.no_rows(fields)
    return f"CREATE {kind} raw.{name} AS {rows}"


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
