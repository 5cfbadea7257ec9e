"""What each train knew at each moment: the tables that the SQL files of this folder build in a slice."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

import duckdb

from trackrecord.sql import statements
from trackrecord.sql.engine import Connection
from trackrecord.sql.statements import Statement


@cache
def catalogue() -> dict[str, Statement]:
    return statements.load_folder(Path(__file__).parent)


def stored() -> list[str]:
    """The tables that the warehouse keeps; the others only serve the rules."""
    return [name for name, table in catalogue().items() if table.header.get("stored")]


def public_views() -> dict[str, Statement]:
    """The views that the warehouse shows too. They read only stored and decoded tables, and each other."""
    return {name: _with_inherited_comments(table) for name, table in catalogue().items() if table.header.get("public")}


def _with_inherited_comments(view: Statement) -> Statement:
    comments: dict[str, str] = {}
    for table in statements.in_order(catalogue(), [view.name]):
        comments |= table.header.get("columns", {})
    return replace(view, header={**view.header, "columns": comments})


def closure(names: Iterable[str]) -> frozenset[str]:
    """These tables, and every table that they are built from."""
    wanted = frozenset(names)
    return wanted.union(*(table.sources for table in statements.in_order(catalogue(), wanted)))


def build(connection: Connection, wanted: str | Iterable[str]) -> dict[str, float]:
    """Create the named tables, or those that a statement reads, unless they exist. Returns seconds per table."""
    names = statements.sources(wanted) | {wanted} if isinstance(wanted, str) else set(wanted)
    needed = statements.in_order(catalogue(), names)
    if not needed:
        return {}
    present = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
    seconds = {}
    for table in needed:
        if table.name in present:
            continue
        started = time.perf_counter()
        try:
            connection.execute(f"CREATE {'VIEW' if table.header.get('view') else 'TABLE'} {table.name} AS {table.sql}")
        except duckdb.Error as error:
            error.add_note(f"while building the table {table.name}")
            raise
        seconds[table.name] = time.perf_counter() - started
    return seconds
