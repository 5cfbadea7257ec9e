"""What each day of a table is made from. Stored files never change, so the same origin gives the same rows."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trackrecord.decoders import arrays
from trackrecord.decoders.tables import DAY
from trackrecord.exporting import days
from trackrecord.exporting.catalogue import Reach, Table, digest
from trackrecord.exporting.queries import ask
from trackrecord.sql import state
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger
from trackrecord.sql.store.parts import ParquetFile, Store

_MARGIN = DAY // 24
"""Views pair a record with those some minutes away, once the offset of the RBC's clock is taken off."""
_SHARE = 2_000_000
"""Records in one query of a view whose joins do not all spill."""
_SEQUENCE_PER_DAY = (DAY // 1000) << 20


class Origin(NamedTuple):
    files: list[ParquetFile]
    stamp: str
    mixed: bool
    """The files may have rows of other days too."""
    cuts: list[int]
    """Engines at which to cut the day into shares, if it is too large for one query."""


class Origins:
    def __init__(
        self, connection: Connection, root: Path, tables: Mapping[str, Table], known: Mapping[str, list[int]]
    ) -> None:
        """`known` is the `state_days` of an earlier export."""
        self._connection = connection
        ((self._version, self._views),) = connection.execute(
            "SELECT format_version, views_digest FROM warehouse"
        ).fetchall()
        self._files = ledger.parquet_files(connection)
        self._stretches = connection.execute(
            "SELECT part, min(first_us), max(last_us) FROM raw.part_spans GROUP BY part, first_us // ?", [DAY]
        ).fetchall()
        dating = {name: column for name in state.stored() if (column := tables[name].time_column)}
        store = Store(str(root))
        self.state_days = {
            file.path: known.get(file.path) or _days_in(store, file, dating[file.table])
            for file in self._files
            if file.table in dating
        }
        """The days of each file of journey state, counted from 1970. Spans would miss what a journey remembers."""
        spanned = self._days_of_parts(0)
        self._days = {
            file: set(map(days.day_of, self.state_days[file.path])) if file.table in dating else spanned[file.part]
            for file in self._files
        }

    @cached_property
    def stamp(self) -> str:
        """That of the published state as a whole."""
        return digest(self._files, self._connection.execute("FROM runs ORDER BY ALL").fetchall())

    def by_day(self, table: Table) -> dict[date, Origin]:
        """Each day on which the table may have rows."""
        nearby = table.reach is Reach.NEARBY
        own = [file for file in self._files if file.table in table.stored]
        files = defaultdict(list)
        for file in own:
            for day in self._nearby[file.part] if nearby else self._days[file]:
                files[day].append(file)
        return {
            day: Origin(
                each,
                digest(self._views, table.shape, [file.path for file in each], self._beside_files(table, day)),
                nearby or any(len(self._days[file]) > 1 for file in each),
                self._cuts.get(day, []) if nearby else [],
            )
            for day, each in files.items()
            if day in self._filled and any(file.table in table.holders for file in each)
        }

    @cached_property
    def _filled(self) -> set[date]:
        return {day for each in self._days.values() for day in each}

    @cached_property
    def _cuts(self) -> dict[date, list[int]]:
        found = defaultdict(set)
        for number, engine in ask(self._connection, "first_engines", share=_SHARE):
            found[days.day_of(number)].add(engine)
        return {day: sorted(engines) for day, engines in found.items()}

    @cached_property
    def _margin(self) -> int:
        ((seconds,),) = self._connection.execute("SELECT max(abs(offset_s)) FROM clock_offsets").fetchall()
        return _MARGIN + int((seconds or 0) * 1e6)

    @cached_property
    def _nearby(self) -> dict[str, set[date]]:
        """The days that each part has a bearing on."""
        found = self._days_of_parts(self._margin)
        for file, own in self._days.items():
            if file.table != "journey_memory":  # no view reads it, and it reaches far back
                found[file.part] |= own
        return found

    def _days_of_parts(self, margin: int) -> dict[str, set[date]]:
        found: dict[str, set[date]] = defaultdict(set)
        for part, first, last in self._stretches:
            found[part] |= days.days_between(first - margin, last + margin)
        return found

    def _beside_files(self, table: Table, day: date) -> list[object]:
        return [
            self._findings.get(day) if "findings" in table.sources else None,
            (self._recordings.get(day), self._recordings.get(None)) if "recordings" in table.sources else None,
        ]

    @cached_property
    def _findings(self) -> dict[date, str]:
        return dict(ask(self._connection, "findings_by_day", day=days.day_sql("event_time")))

    @cached_property
    def _recordings(self) -> dict[date | None, list[str]]:
        """None is for those that may be of any day."""
        deliveries = (
            "raw.deliveries" if self._version > 1 else "(SELECT NULL AS recording_id, 0 AS first_us, 0 AS last_us)"
        )
        found: dict[date | None, list[str]] = defaultdict(list)
        for first, last, paths in ask(self._connection, "recordings_by_hours", deliveries=deliveries):
            for day in [None] if first is None else days.days_between(first - self._margin, last + self._margin):
                found[day].append(paths)
        return found


def _days_in(store: Store, file: ParquetFile, column: str) -> list[int]:
    times = arrays.values_of(store.read(file, [column])[column], 0)
    return [int(day) for day in np.unique(times // (_SEQUENCE_PER_DAY if column == "sequence" else DAY))]
