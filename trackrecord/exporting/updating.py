"""Bringing one table of an export up to date."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

from trackrecord.exporting import days, files
from trackrecord.exporting.catalogue import Reach, Table, digest
from trackrecord.exporting.files import Content
from trackrecord.exporting.folder import Folder, Staged
from trackrecord.exporting.origins import Origins
from trackrecord.exporting.reading import Reader, Rows

Held = Mapping[days.Day, Content]


@dataclass(frozen=True)
class ExportedTable:
    name: str
    rows: int
    """All that the folder now has of it, also outside the period."""
    written: int
    unchanged: int
    removed: int


class _Task(NamedTuple):
    """One query, and the days that it settles."""

    name: str
    stamp: str
    settles: Callable[[days.Day], bool]
    rows: Callable[[], Rows]

    def seal(self, held: Held) -> str:
        """It stays the same while neither the origin nor the exported files change."""
        return digest(self.stamp, sorted((str(day), *each) for day, each in held.items() if self.settles(day)))


@dataclass(frozen=True)
class Updater:
    folder: Folder
    origins: Origins
    reader: Reader
    period: days.Period

    def update(self, table: Table, held: Held, seals: dict[str, str]) -> ExportedTable:
        """`seals` are those of the tasks that earlier exports did, and are updated."""
        schema = cache(partial(self.reader.schema, table))
        # One data set has one schema, so a new one reaches the days outside the period too.
        outdated = {day for day, content in held.items() if content.shape != table.shape}

        def wanted(day: days.Day) -> bool:
            return day in self.period or day in outdated

        before = {day: content for day, content in held.items() if content.rows}
        after = {day: content for day, content in before.items() if not wanted(day)}
        staged: dict[days.Day, Staged] = {}
        tasks = list(self._tasks(table, wanted))
        for task in tasks:
            if seals.get(task.name) == task.seal(before):
                after |= {day: content for day, content in before.items() if task.settles(day)}
                continue
            for day, batches in groupby(task.rows(), lambda pair: pair[0]):
                if task.settles(day):
                    path = self.folder.unfinished()
                    after[day] = files.write(path, table, schema(), (batch for _, batch in batches))
                    if after[day] == held.get(day):
                        path.unlink()
                    else:
                        staged[day] = Staged(path, after[day])
        seals |= {task.name: task.seal(after) for task in tasks}
        if not after:  # a file without rows gives readers the schema
            day = days.UNDATED if table.partitioned else None
            after[day] = Content(table.shape, 0, 0)
            if after[day] != held.get(day):
                path = self.folder.unfinished()
                staged[day] = Staged(path, files.write(path, table, schema(), []))
        gone = held.keys() - after.keys()
        self.folder.change(table, {**staged, **dict.fromkeys(gone)}, held)
        rows = sum(content.rows for content in after.values())
        return ExportedTable(table.name, rows, len(staged), len(after) - len(staged), len(gone))

    def _tasks(self, table: Table, wanted: Callable[[days.Day], bool]) -> Iterator[_Task]:
        if table.reach is Reach.ALL:
            stamp = digest(self.origins.stamp, table.shape, self.period)
            yield _Task("all", stamp, wanted, partial(self.reader.whole, table))
            return
        for day, origin in sorted(self.origins.by_day(table).items()):
            if wanted(day):
                yield _Task(str(day), origin.stamp, {day}.__contains__, partial(self.reader.day, table, day, origin))
