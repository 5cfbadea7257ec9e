"""DuckDB connections that never reach for the network."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import duckdb

Connection = duckdb.DuckDBPyConnection
Result = TypeVar("Result")

_idle: list[Connection] = []
_parsed: dict[str, list[duckdb.Statement]] = {}


def connect(database: Path | str = ":memory:", **settings: str | int | bool) -> Connection:
    """Open a database with extension downloads off and times in UTC."""
    offline = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    return set_up(duckdb.connect(str(database), config={**offline, **settings}))


@contextmanager
def scratch() -> Iterator[Connection]:
    """An empty database on one thread, until the block ends.

    Its engine is used again: as DuckDB starts or stops one, it hands all the free memory of the process back to the
    system, and each page must then be faulted in anew.
    """
    try:
        engine = _idle.pop()
    except IndexError:
        engine = connect(threads=1, temp_directory=spill_folder())
    with set_up(engine.cursor()) as connection:
        connection.execute("ATTACH ':memory:' AS scratch; USE scratch")
        yield connection
    engine.execute("DETACH scratch")
    _idle.append(engine)


@contextmanager
def beside(connection: Connection, work: Callable[[Connection], Result]) -> Iterator[Future[Result]]:
    """Does `work` on a scratch database in another thread, while the block goes on. It sees no temporary table."""
    with set_up(connection.cursor()) as other, ThreadPoolExecutor(1) as thread:
        other.execute("USE scratch")
        done = thread.submit(work, other)
        yield done
        done.result()


def set_up(connection: Connection) -> Connection:
    connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
    # Where DuckDB guesses few rows it runs an ASOF join as a nested loop, which is quadratic if the guess is wrong.
    connection.execute("SET asof_loop_join_threshold = 0")
    return connection


def repeat(connection: Connection, script: str) -> Connection:
    """`execute` for what every slice runs. It is parsed once, and so must not hold values that vary."""
    if script not in _parsed:
        _parsed[script] = connection.extract_statements(script)
    for statement in _parsed[script]:
        connection.execute(statement)
    return connection


def literal(text: str) -> str:
    """Quote text for the statements that take no parameters, such as CREATE VIEW and ATTACH."""
    return "'" + text.replace("'", "''") + "'"


def spill_folder() -> str:
    """Where a database in memory may spill. DuckDB makes it when needed; its default is the working directory."""
    return str(Path(tempfile.gettempdir()) / f"trackrecord-{os.urandom(8).hex()}")
