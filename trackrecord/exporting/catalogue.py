"""The public tables: their columns, what dates their rows, and how much of the warehouse a day of each rests on."""

import difflib
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from trackrecord.decoders import tables as decoded
from trackrecord.decoders.errors import UsageError
from trackrecord.exporting.queries import ask
from trackrecord.sql import state
from trackrecord.sql.connections import Connection

_LAYOUT = 1
"""Raise it when the same table is to give other files, and the next export writes them all."""


class Reach(Enum):
    DAY = auto()
    """The stored files that have rows of the day."""
    NEARBY = auto()
    """The parts around the day, its findings and its recordings."""
    ALL = auto()


# A view that is named in neither is worked out from the whole warehouse, which is always right.
_OF_ONE_RECORD = {"radio_copies", "timeline_contents", "timeline_readings", "track_lists"}
_OF_ONE_JOURNEY = {
    *("gradients", "mode_profiles", "speed_profiles", "track_conditions", "track_description", "track_elements"),
    *("radio_matches", "radio_pairs", "supervision", "timeline"),
}
_NOT_PARTITIONED = {"problems", "runs"}
_TIMES = {"event_time": "t.event_time", "started_at": "t.started_at", "sequence": "epoch_ms(t.sequence >> 20)"}
_RECORD_KEYS = ("record_id", "message_id")
_SOURCE = re.compile(r'\b(?:FROM|JOIN) \(*((?:raw\.)?"?\w+)')


class Column(NamedTuple):
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: tuple[Column, ...]
    reach: Reach
    sources: Mapping[str, str | None]
    """All that it reads and then itself, each after its own sources; a view with the statement that makes it."""
    holders: frozenset[str]
    """The stored tables that its rows come from, without those that only date them."""
    time_column: str | None
    record_key: str | None
    """The column that names the record which dates a row, if it has no time of its own."""

    @property
    def time(self) -> str | None:
        """SQL for the time of a row of `t`."""
        return _TIMES[self.time_column] if self.time_column else None

    @property
    def partitioned(self) -> bool:
        return bool(self.time_column or self.record_key)

    @cached_property
    def stored(self) -> frozenset[str]:
        """The names that the ledger has for its sources."""
        return _stored(self.sources)

    @cached_property
    def shape(self) -> str:
        """A digest of all that its files hold but rows."""
        return digest(_LAYOUT, self.name, self.comment, [tuple(each) for each in self.columns], self.partitioned)


def digest(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:32]


def public_tables(connection: Connection) -> dict[str, Table]:
    listed = ask(connection, "definitions")
    comments, views = {name: comment for name, comment, _ in listed}, {name: sql for name, _, sql in listed}
    reads = {
        name: sorted({each.replace('"', "") for each in _SOURCE.findall(sql or "")} & views.keys() - {name})
        for name, sql in views.items()
    }
    columns = defaultdict(list)
    for name, *column in ask(connection, "columns"):
        columns[name].append(Column(*column))
    found = {}
    for name, own in columns.items():
        dating = set() if name in _NOT_PARTITIONED else {column.name for column in own}
        time = next((each for each in _TIMES if each in dating), None)
        key = None if time else next((each for each in _RECORD_KEYS if each in dating), None)
        sources = {each: views[each] for each in _in_order(reads, ["records", name] if key else [name])}
        reach = _reach(name) if views[name] and (time or key) else Reach.ALL
        found[name] = Table(
            name, comments[name], tuple(own), reach, sources, _stored(_in_order(reads, [name])), time, key
        )
    return found


def chosen(tables: Mapping[str, Table], names: Iterable[str]) -> list[Table]:
    wanted = dict.fromkeys(names)
    for name in wanted:
        if name not in tables:
            alike = difflib.get_close_matches(str(name).lower(), tables, 3)
            hint = f"Did you mean {' or '.join(alike)}?" if alike else '`trackrecord sql "SHOW TABLES"` lists them.'
            raise UsageError(f"The warehouse has no public table {name!r}. {hint}")
    return [tables[name] for name in wanted]


def _stored(sources: Iterable[str]) -> frozenset[str]:
    return frozenset(name.removeprefix("raw.") for name in sources if name.startswith("raw."))


def _reach(name: str) -> Reach:
    if name in _OF_ONE_RECORD or name in decoded.schemas() or name in state.stored():
        return Reach.DAY
    return Reach.NEARBY if name in _OF_ONE_JOURNEY else Reach.ALL


def _in_order(reads: Mapping[str, list[str]], names: Iterable[str]) -> list[str]:
    seen, ordered = set(), []

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for source in reads[name]:
                visit(source)
            ordered.append(name)

    for name in names:
        visit(name)
    return ordered
