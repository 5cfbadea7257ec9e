"""What each train knew at each moment: the tables that the SQL files of this folder build in a slice."""

import time
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import duckdb

from trackrecord import onboard
from trackrecord.sql import statements
from trackrecord.sql.connections import Connection, repeat
from trackrecord.sql.statements import Statement
from trackrecord.sql.views import decoded

_without_rows: dict[str, str] = {}


@cache
def catalogue() -> dict[str, Statement]:
    """The model's tables have no SQL: a slice has them from the start."""
    files = (Path(__file__).with_name(f"{name}.toml") for name in ("modelled", "supervised"))
    modelled = tomllib.loads("\n".join(file.read_text(encoding="utf-8") for file in files))
    return statements.load_folder(Path(__file__).parent) | {
        n: Statement(n, header, "") for n, header in modelled.items()
    }


def stored() -> list[str]:
    """The tables that the warehouse keeps; the others only serve the rules."""
    return [name for name, table in catalogue().items() if table.header.get("stored")]


@cache
def views_of_stored() -> dict[str, Statement]:
    """The views that read only stored tables, so that a fleet rule can read them too."""
    return {name: table for name, table in catalogue().items() if table.header.get("fleet")}


@cache
def stored_columns() -> dict[str, dict[str, str]]:
    """The SQL type of each column of each stored table, known without building it."""
    return tomllib.loads(Path(__file__).with_name("stored_columns.toml").read_text(encoding="utf-8"))


def create_empty(connection: Connection, names: Iterable[str]) -> None:
    """Create these stored tables without rows."""
    for name in names:
        connection.execute(f"CREATE TABLE {name} AS {decoded.nothing(stored_columns()[name])}")


def public_views() -> dict[str, Statement]:
    """The views that the warehouse shows too. They read only stored and decoded tables, and each other."""
    return {name: _with_inherited_comments(table) for name, table in catalogue().items() if table.header.get("public")}


def _with_inherited_comments(view: Statement) -> Statement:
    """From the views that it builds on, and the stored tables that they read."""
    views = {name: table for name, table in catalogue().items() if table.header.get("public")}
    read = {view.name}.union(*(each.sources for each in statements.in_order(views, [view.name])))
    comments: dict[str, str] = {}
    for table in (each for each in statements.in_order(catalogue(), [view.name]) if each.name in read):
        comments |= table.header.get("columns", {})
    return replace(view, header={**view.header, "columns": comments})


def closure(names: Iterable[str]) -> frozenset[str]:
    """These tables, and every table that they are built from."""
    wanted = frozenset(names)
    wanted = wanted.union(*(table.sources for table in statements.in_order(catalogue(), wanted)))
    traced_from = {*onboard.READ, *onboard.ASKED} if wanted & onboard.TABLES else set()
    return wanted if traced_from <= wanted else closure(wanted | traced_from)


def build(connection: Connection, wanted: str | Iterable[str], present: set[str] | None = None) -> dict[str, float]:
    """Create the named tables, or those that a statement reads, unless they exist. Returns seconds per table.

    What only a table without rows would read is not built. `present` saves asking what exists, and is kept up to date.
    """
    names = statements.sources(wanted) | {wanted} if isinstance(wanted, str) else set(wanted)
    if names.isdisjoint(catalogue()):
        return {}
    there = tables_of(connection) if present is None else present
    seconds: dict[str, float] = {}

    def require(read: Iterable[str]) -> None:
        for name in sorted(read):
            if name in catalogue() and name not in there:
                there.add(name)
                started, others = time.perf_counter(), sum(seconds.values())
                _create(connection, catalogue()[name], require)
                seconds[name] = time.perf_counter() - started - (sum(seconds.values()) - others)

    require(names)
    return seconds


def _create(connection: Connection, table: Statement, require: Callable[[Iterable[str]], None]) -> None:
    try:
        if needs := table.header.get("needs"):
            require(statements.sources(f"FROM {needs}"))
        if needs and not has_rows(connection, needs):
            if table.name not in stored_columns() and table.name not in _without_rows:
                require(table.sources)
            repeat(connection, f"CREATE TABLE {table.name} AS {_no_rows(connection, table)}")
        else:
            require(table.sources)
            repeat(connection, f"CREATE {'VIEW' if table.header.get('view') else 'TABLE'} {table.name} AS {table.sql}")
    except duckdb.Error as error:
        error.add_note(f"while building the table {table.name}")
        raise


def tables_of(connection: Connection) -> set[str]:
    return {name for (name,) in repeat(connection, "SHOW TABLES").fetchall()}


def has_rows(connection: Connection, needs: str) -> bool:
    """`needs` is a header's table with a condition: without such a row, the statement below it gives none."""
    return bool(repeat(connection, f"SELECT 1 FROM {needs} LIMIT 1").fetchall())


def _no_rows(connection: Connection, table: Statement) -> str:
    if table.name in stored_columns():
        return decoded.nothing(stored_columns()[table.name])
    if table.name not in _without_rows:
        _without_rows[table.name] = decoded.no_rows_like(connection, table.sql)
    return _without_rows[table.name]
