"""What the model wrote, with the columns that several of its tables share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.compiling import compiled, frozen, joined, picked
from trackrecord.onboard.model.inputs.contents import Located
from trackrecord.onboard.model.layouts import Axis, Model, Packet

Columns = dict[str, Any]
_PIECE = 4096


def metres(values: NDArray[Any], digits: int = 2) -> pa.Array:
    return arrays.nullable(values.round(digits) + 0.0, np.float64, ~np.isnan(values))


def small(values: NDArray[Any]) -> pa.Array:
    return arrays.nullable(values, np.int16)


def labels(codes: NDArray[Any], names: Sequence[str | None]) -> pa.Array:
    """The name for each code. -1 and None give NULL."""
    distinct = sorted({name for name in names if name})
    places = np.array([*(distinct.index(name) if name else -1 for name in names), -1], np.int16)
    return arrays.labels(places[codes], distinct)


def texts(codes: NDArray[Any], names: Sequence[str | None]) -> pa.Array:
    return labels(codes, names).cast(pa.string())


def parted(identities: NDArray[Any], country: str, other: str) -> Columns:
    """NID_C and the number beside it."""
    return {
        country: small(identities >> 14),
        other: small(np.where(identities < 0, -1, identities & terms.UNKNOWN_GROUP)),
    }


class Fields:
    """Records as a column each, which NumPy reads many times as fast."""

    def __init__(self, columns: Columns) -> None:
        self.__dict__.update(columns)

    @classmethod
    def of(cls, records: Any) -> Any:
        """They are copied piece by piece, while a piece is in the processor's cache."""
        plain = np.asarray(records)
        columns = {name: np.empty(len(plain), plain.dtype[name]) for name in plain.dtype.names or ()}
        for start in range(0, len(plain), _PIECE):
            for name, column in columns.items():
                column[start : start + _PIECE] = plain[name][start : start + _PIECE]
        return cls(columns)

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def at(self, rows: NDArray[Any]) -> Any:
        return Fields({name: column.take(rows, 0) for name, column in vars(self).items()})


@dataclass(frozen=True)
class Written:
    model: Model
    records: pa.Table
    """`journey_records`."""
    messages: pa.Table
    sources: Numbers
    """For each of the model's messages, its row of `messages`."""
    firsts: Numbers
    """The rows at which journeys start."""
    axis: Axis
    located: Located
    extents: pa.Table
    """A row for each group, which is NULL unless it is a passage."""
    recalled: pa.Table | None
    """`recalled_records`."""

    @cached_property
    def packets(self) -> Any:
        """The model's, and one for each empty message that it rejected."""
        messages: Any = self.model.messages
        rejected = np.flatnonzero(messages.reason >= 0)
        rejected = rejected[messages.first[rejected] == messages.until[rejected]]
        if not len(rejected):
            return Fields.of(self.model.packets)
        empty = Packet.blank(len(rejected))
        empty.message, empty.reason = rejected, messages.reason[rejected]
        empty.kind, empty.meant = terms.NO_INFORMATION, True
        return Fields.of(joined([self.model.packets, empty]))

    @cached_property
    def groups(self) -> Any:
        return Fields.of(self.model.groups)

    @cached_property
    def links(self) -> Any:
        return Fields.of(self.model.links)

    @cached_property
    def unsure(self) -> arrays.Flags:
        """In version 1, a train may still check the NID_C of a group that linking rejects (G76 5.1.3.3)."""
        unsure = self.groups.reason == reasons.UNANNOUNCED
        unsure &= arrays.codes_of(self.extents["system_version"], ["1.0", "1.1"]) >= 0
        unsure[unsure] = self.axis.version[self.groups.row[unsure]] < terms.VERSION_2
        return np.asarray(unsure)

    @cached_property
    def only_recalled(self) -> arrays.Flags:
        """The groups of a record that is here for a packet's sake. It says nothing of those met since."""
        if not self.recalled:
            return np.zeros(len(self.groups), np.bool_)
        ids, recalled = (arrays.numbers_of(each["record_id"]) for each in (self._group_records, self.recalled))
        as_such = np.isin(ids, recalled[~arrays.known(self.recalled["position"])]) & (self.groups.first >= 0)
        return np.asarray(np.isin(ids, recalled) & ~as_such)

    @cached_property
    def _group_records(self) -> pa.Table:
        names = ["record_id", "journey_id", "nid_engine", "leg", "sequence", "event_time", "level"]
        return arrays.rows_taken(self.records.select(names), self.groups.row.astype(np.int64))

    def of_groups(self, groups: Numbers, *names: str, **renamed: str) -> Columns:
        """As `at`, for the rows of these groups."""
        return _taken(self._group_records, groups, dict(zip(names, names, strict=True)) | renamed)

    def passage_rows(self, packets: Numbers) -> Numbers:
        """The row of the first telegram of each packet's group, or -1."""
        messages: Any = self.model.messages
        passed, due_rows = self.groups.first >= 0, messages.due_row[self.packets.message[packets]]
        opening = np.append(self.groups.row[passed], -1)[self.groups.due_row[passed].searchsorted(due_rows)]
        return np.where(self._carriers[2][packets] == terms.BALISE, opening, -1)

    def rows_of(self, record_ids: pa.ChunkedArray) -> Numbers:
        return lookup.rows_of(arrays.numbers_of(record_ids), arrays.numbers_of(self.records["record_id"]))

    def engine_starts(self, rows: NDArray[Any]) -> Numbers:
        starts = self.firsts[arrays.changes(arrays.values_of(self.records["nid_engine"])[self.firsts])]
        return np.asarray(starts[starts.searchsorted(rows, "right") - 1])

    def output(self, name: str) -> Any:
        return getattr(self.model, name)[: getattr(self.model.train, name)]

    def events(self, kind: int) -> Any:
        events = self.output("events")
        return picked(events, events.kind == kind)

    def at(self, rows: NDArray[Any], *names: str, **renamed: str) -> Columns:
        """Columns of the records in these rows, or NULL for -1."""
        return _taken(self.records, rows, dict(zip(names, names, strict=True)) | renamed)

    @cached_property
    def _carriers(self) -> tuple[Numbers, Numbers, Numbers]:
        """Of each packet's message: its row, its source and its sender. Packet -1 has -1."""
        messages: Any = self.model.messages
        at = self.packets.message
        rows, sources, senders = (np.append(each[at], -1) for each in (messages.row, self.sources, messages.sender))
        return rows, sources, senders

    def message_rows(self, packets: NDArray[Any]) -> Numbers:
        return np.asarray(self._carriers[0][packets])

    def of_message(self, packets: NDArray[Any], *names: str) -> Columns:
        """Columns of the decoded messages that hold these packets, or NULL for -1."""
        table = arrays.rows_taken(self.messages.select(names), self._carriers[1][packets])
        return dict(zip(names, table.columns, strict=True))

    def sender(self, packets: NDArray[Any]) -> pa.Array:
        return labels(self._carriers[2][packets], terms.SENDERS)

    def field(self, packets: NDArray[Any], name: str) -> NDArray[Any]:
        values = getattr(self.packets if len(self.packets) else Packet.blank(1), name)[packets]
        return np.where(packets < 0, np.nan if values.dtype.kind == "f" else -1, values)

    def reference(self, packets: NDArray[Any]) -> Columns:
        reference = self.field(packets, "reference")
        columns = parted(
            np.where(reference & terms.UNKNOWN_GROUP == terms.UNKNOWN_GROUP, -1, reference), "ref_nid_c", "ref_nid_bg"
        )
        return columns | {"ref_direction": arrays.nullable(self.field(packets, "direction"), np.int8)}

    def taken(self, packets: NDArray[Any], record_rows: NDArray[Any], rows: NDArray[Any]) -> Columns:
        """Where and when something that a message gave took effect."""
        return {
            **self.at(rows, "journey_id", "nid_engine", "leg", "sequence", "event_time", received_m="distance_m"),
            **self.at(record_rows, "record_id"),
            "sender": self.sender(packets).cast(pa.string()),
            **self.of_message(packets, "nid_c", "nid_bg", "nid_rbc"),
            **self.reference(packets),
        }

    def journey_ends(self, rows: NDArray[Any]) -> Numbers:
        return np.asarray(self.axis.journeys[self.firsts.searchsorted(rows, "right")])

    def journey_lengths(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The metres run in the journey of each row, or -1."""
        return np.asarray(self._lengths_m[self.firsts.searchsorted(rows, "right") - 1])

    @cached_property
    def _lengths_m(self) -> NDArray[Any]:
        return np.asarray(np.maximum.reduceat(self.axis.at_m, self.firsts))

    def first_beyond(self, rows: Numbers, places_m: NDArray[Any]) -> Numbers:
        """For each row, the first record of its leg that gives the train's state at or beyond a place, or -1."""
        found = np.full(len(rows), -1)
        compiled(_find_beyond)(self.axis, *frozen(rows, self.journey_ends(rows), places_m), found)
        return found


def _taken(table: pa.Table, rows: NDArray[Any], wanted: dict[str, str]) -> Columns:
    table = arrays.rows_taken(table.select(list(wanted.values())), rows.astype(np.int64, copy=False))
    return dict(zip(wanted, table.columns, strict=True))


def _find_beyond(
    axis: Axis,
    rows: Annotated[Any, "i8", 1],
    ends: Annotated[Any, "i8", 1],
    places_m: Annotated[Any, "f8", 1],
    found: list[int],
) -> None:
    for index, first in enumerate(rows):
        for row in range(first, ends[index]):
            if axis.leg[row] != axis.leg[first]:
                break
            if axis.on_axis[row] and axis.at_m[row] >= places_m[index]:
                found[index] = row
                break
