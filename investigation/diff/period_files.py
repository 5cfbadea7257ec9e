"""Which of a warehouse's files the statements of `diff` need."""

from collections.abc import Mapping, Set
from datetime import datetime, timedelta

from trackrecord.sql import narrowing
from trackrecord.sql.connections import Connection
from trackrecord.sql.narrowing import Narrowing
from trackrecord.sql.store import ledger, packing

_LONGEST_PASSAGE = timedelta(hours=2)
"""Of eight balises, with a stop at each that does not end it. It belongs to the journey in which it starts."""
_FARTHEST_LOG = timedelta(hours=15)
"""No RBC's log is further from the train's clock, by which the journeys are dated."""
_SOUGHT_FOR_LINES_OF_LOGS = {"movement_authorities"}
_RECORD_FILES = {"group_contents": {"records", "records_jru_6"}, "radio_contents": {"records", "records_radio_24"}}
"""The only kinds of records' file that can hold the messages of a statement."""


class PeriodFiles:
    def __init__(self, connection: Connection, bounds: Mapping[str, datetime]) -> None:
        periods = [(bounds[f"{name}_start"], bounds[f"{name}_end"]) for name in ("before", "after")]
        near, far = (
            narrowing.files_of_periods(connection, periods, each) for each in (_LONGEST_PASSAGE, _FARTHEST_LOG)
        )
        self._connection = connection
        self._files = [file for file in near if file.table not in _SOUGHT_FOR_LINES_OF_LOGS]
        self._files += [file for file in far if file.table in _SOUGHT_FOR_LINES_OF_LOGS]
        self._stored = set(ledger.parquet_files(connection))

    def narrowed(self, sql: str, read: Set[str], statement: str) -> str:
        """`sql` reads these tables for that statement. One that needs all its files is left to its view."""
        needless = packing.RECORD_FILES.keys() - _RECORD_FILES.get(statement, packing.RECORD_FILES)
        files = [file for file in self._files if file.table not in needless]
        cut = {file.table for file in self._stored.difference(files)}
        names = [name for name in read if cut.intersection([name, *packing.holders(name)])]
        return Narrowing(self._connection, files).apply(sql, names)
