"""`export` for Python callers; the command goes through it too. docs/export.md describes the layout."""

import os
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date

import duckdb

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.exporting import catalogue, days
from trackrecord.exporting import folder as destination
from trackrecord.exporting.origins import Origins
from trackrecord.exporting.reading import Reader
from trackrecord.exporting.updating import ExportedTable, Updater
from trackrecord.sql.warehouse import local_folder, open_warehouse

_MEMORY = "2GB"
"""Beyond it DuckDB spills to the temporary folder."""
_THREADS = 4
"""Each needs memory of its own, and more would only wait for the one that writes."""


@dataclass(frozen=True)
class ExportResult:
    tables: tuple[ExportedTable, ...]
    since: date | None
    until: date | None
    """The period in whole days; `until` is the first day after it."""


def export(
    folder: str | os.PathLike[str],
    warehouse: str | os.PathLike[str] = "warehouse",
    *,
    since: date | None = None,
    until: date | None = None,
    tables: str | Iterable[str] | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> ExportResult:
    """Write the public tables to `folder` as Hive-partitioned Parquet, or bring an earlier export up to date.

    Days outside the period, and tables that are not named, stay as they are.
    """
    period, root = days.period(since, until), destination.checked(folder)
    with open_warehouse(warehouse) as connection:
        public = catalogue.public_tables(connection)
        chosen = catalogue.chosen(public, public if tables is None else [tables] if isinstance(tables, str) else tables)
        connection.execute(f"SET memory_limit = '{_MEMORY}'; SET threads = {min(_THREADS, os.cpu_count() or 1)}")
        with destination.writing(root) as target, closing(Reader(connection, local_folder(warehouse))) as reader:
            held = {table.name: target.held(table) for table in chosen}
            notes, done = target.notes(), []
            origins = Origins(connection, local_folder(warehouse), public, notes.get("state_days", {}))
            updater, seals = Updater(target, origins, reader, period), notes.get("seals", {})
            try:
                for table in chosen:
                    done.append(updater.update(table, held[table.name], seals.setdefault(table.name, {})))
                    if progress:
                        progress("Exporting", len(done), len(chosen))
            except (duckdb.Error, OSError) as error:
                raise TrackrecordError(
                    f"{folder}: {table.name} could not be exported: {error}\nThe export can still be read, and the "
                    "next one goes on from here."
                ) from error
            finally:
                with suppress(OSError):  # they only save time
                    target.keep_notes({"state_days": origins.state_days, "seals": seals})
    return ExportResult(tuple(done), period.since, period.until)
