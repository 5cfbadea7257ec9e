"""Opening a warehouse for reading."""

import os
import re
from pathlib import Path

import duckdb

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.sql.connections import Connection, connect, literal, set_up, spill_folder

DATABASE = "trackrecord.duckdb"
EXPORT_MARK = ".trackrecord-export"
"""The file that marks the folder of an exported table."""
FORMAT_VERSION = 2


def open_warehouse(folder: str | os.PathLike[str] = "warehouse") -> Connection:
    """A read-only connection to the last published state. It never blocks a run, nor sees a later one."""
    root = local_folder(folder)
    if not (root / DATABASE).is_file():
        raise UsageError(f"{folder}: no warehouse here. Make one with `trackrecord run`, or name another with -w.")
    # Attaching gives each call the file now in place; DuckDB would answer a second connect from its cache.
    connection = connect(temp_directory=spill_folder())
    try:
        connection.execute("SET parquet_metadata_cache = true")  # the files never change
        connection.execute(f"ATTACH {literal(str(root / DATABASE))} AS trackrecord (READ_ONLY)")
        version = _enter(connection, root)
    except duckdb.Error as error:
        connection.close()
        raise TrackrecordError(f"{root / DATABASE}: cannot be opened as a warehouse: {error}") from error
    if version > FORMAT_VERSION:
        connection.close()
        raise TrackrecordError(
            f"{folder}: the warehouse has format version {version}, and this trackrecord reads up to "
            f"{FORMAT_VERSION}. It was left untouched; upgrade trackrecord."
        )
    return connection


def session(opened: Connection, root: Path) -> Connection:
    """A further connection to the state that `opened` shows, for another thread. They share memory and caches."""
    connection = set_up(opened.cursor())
    _enter(connection, root)
    return connection


def _enter(connection: Connection, root: Path) -> int:
    """Returns the format version."""
    connection.execute("USE trackrecord")
    locate(connection, root)
    version: int = connection.execute("SELECT format_version FROM warehouse").fetchall()[0][0]
    if version < FORMAT_VERSION:
        _show_later_state(connection)
        _show_no_design(connection)
    return version


def _show_later_state(connection: Connection) -> None:
    """The state that an earlier format does not have is there all the same, empty."""
    from trackrecord.sql import state
    from trackrecord.sql.views import decoded

    present = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
    for name, types in state.stored_columns().items():
        if name not in present:
            connection.execute(f"CREATE TEMP VIEW {name} AS {decoded.nothing(types)}")
    for name in state.public_views().keys() - present:
        connection.execute(f"CREATE TEMP VIEW {name} AS {state.catalogue()[name].sql}")


def _show_no_design(connection: Connection) -> None:
    """An earlier format has no design: its tables are empty, and no finding has a line or a kilometre."""
    from trackrecord.sql.views import no_design

    for name, select in no_design.selects().items():
        connection.execute(f"CREATE TEMP VIEW {name} AS {select}")
    for name in ("findings", "problems"):
        unplaced = "NULL::VARCHAR AS line, NULL::DOUBLE AS kilometre"
        connection.execute(f"CREATE TEMP VIEW {name} AS SELECT *, {unplaced} FROM trackrecord.main.{name}")


def local_folder(folder: str | os.PathLike[str]) -> Path:
    # `Path` has made one slash of a URL's two.
    if re.match(r"[A-Za-z][\w+.-]+:/", os.fspath(folder)):
        raise UsageError(f"{folder}: a warehouse is a local or mounted folder, and not a URL. Name another with -w.")
    return Path(folder).absolute()


def locate(connection: Connection, root: Path) -> None:
    """Tell the views where the Parquet files are, wherever the folder was when they were made."""
    connection.execute(f"SET VARIABLE trackrecord_warehouse = {literal(f'{root}/')}")
