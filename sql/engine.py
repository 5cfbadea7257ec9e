"""DuckDB connections that never reach for the network."""

import os
import tempfile
from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection


def connect(database: Path | str = ":memory:", **settings: str | int | bool) -> Connection:
    """Open a database with extension downloads off and times in UTC."""
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(str(database), config={**offline, **settings})
    connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
    # Where DuckDB guesses few rows it runs an ASOF join as a nested loop, which is quadratic if the guess is wrong.
    connection.execute("SET asof_loop_join_threshold = 0")
    return connection


def literal(text: str) -> str:
    """Quote text for the statements that take no parameters, such as CREATE VIEW and ATTACH."""
    return "'" + text.replace("'", "''") + "'"


def spill_folder() -> str:
    """Where a database in memory may spill. DuckDB makes it when needed; its default is the working directory."""
    return str(Path(tempfile.gettempdir()) / f"trackrecord-{os.urandom(8).hex()}")
