"""Runs jobs into column buffers, and shows those buffers as Arrow tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions.columns import Column
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel import spans
from trackrecord.decoders.kernel.compiler import Scope, program
from trackrecord.decoders.kernel.machine import NO_BUFFERS, run
from trackrecord.decoders.tables import catalogue

_WIDTHS = (2, 4, 8)


def new_slots() -> Numbers:
    return np.zeros(program().slots, np.int64)


def measure(data: Bytes, slots: Numbers, entries: Numbers, starts: Numbers, limits: Numbers) -> Numbers:
    """Where each job ends, or FAILED. The rows that the jobs open are added to `slots`."""
    ends = np.empty(len(entries), np.int64)
    run(program().code, data, slots, NO_BUFFERS, False, entries, starts, limits, ends)
    return ends


class Storage:
    """The rows of some jobs. `surveyed` are the slots of a survey that opened at least those rows."""

    def __init__(
        self, data: Bytes, surveyed: Numbers, entries: Numbers, starts: Numbers, limits: Numbers, *, spares: bool
    ) -> None:
        compiled = program()
        self._data = data
        self._slots = new_slots()
        self._slots[compiled.scopes + op.CAPACITY] = surveyed[compiled.scopes]
        self._buffers = {width: self._allocate(width, surveyed) for width in _WIDTHS}
        self.ends = np.empty(len(entries), np.int64)
        room = len(entries) // 8 + 64 if spares else 0
        while True:
            self._slots[compiled.scopes] = self._slots[op.SPARE_COUNT] = 0
            found = np.empty((room, 4), np.int64)
            buffers = (self._buffers[2], self._buffers[4], self._buffers[8], found)
            run(compiled.code, data, self._slots, buffers, True, entries, starts, limits, self.ends)
            if not spares or self._slots[op.SPARE_COUNT] <= room:
                break
            room = self._slots[op.SPARE_COUNT]
        self.spares = found[: self._slots[op.SPARE_COUNT]]
        """A row per spare value: job, variable, raw value and place."""

    @classmethod
    def of_headers(
        cls, table: str, data: Bytes, entries: Numbers, starts: Numbers, limits: Numbers, *, spares: bool
    ) -> "Storage":
        """A row for every job, even one that is cut short. Headers have no lists, so they need no survey."""
        slots = new_slots()
        slots[program().tables[table].slot] = len(entries)
        return cls(data, slots, entries, starts, limits, spares=spares)

    def _allocate(self, width: int, surveyed: Numbers) -> NDArray[Any]:
        compiled = program()
        chosen = compiled.cell_widths == width
        offsets = arrays.offsets_of(surveyed[compiled.cell_scopes[chosen]])
        self._slots[compiled.cells[chosen]] = offsets[:-1]
        return np.full(offsets[-1], -1, f"i{width}")

    def raw(self, table: str, column: str) -> NDArray[Any]:
        """A column's values, or where its spans start; -1 where it is absent."""
        scope = program().tables[table]
        return self._cell(scope, scope.cells[column])

    def tables(self, keys: Mapping[str, NDArray[Any]]) -> dict[str, pa.Table]:
        """The typed tables that have rows. `keys` holds the key columns, by job."""
        tables = {}
        for name, table in catalogue().items():
            scope = program().tables[name]
            if self._slots[scope.slot]:
                jobs = self._cell(scope, scope.job_cell)
                fields = list(table.schema)[len(table.keys) :]
                columns = [pa.array(keys[key].take(jobs)) for key in table.keys] + self._members(scope, fields)
                tables[name] = pa.Table.from_arrays(columns, schema=table.schema)
        return tables

    def _cell(self, scope: Scope, cell: int) -> NDArray[Any]:
        start = self._slots[cell]
        return self._buffers[program().widths[cell]][start : start + self._slots[scope.slot]]

    def _members(self, scope: Scope, fields: list[pa.Field]) -> list[pa.Array]:
        return [self._array(scope, scope.columns[field.name], field.type) for field in fields]

    def _array(self, scope: Scope, column: Column, kind: pa.DataType) -> pa.Array:
        values = self._cell(scope, scope.cells[column.name])
        if column.role == "list":
            fields = list(kind.value_type)
            elements = pa.StructArray.from_arrays(self._members(scope.lists[column.name], fields), fields=fields)
            offsets = pa.py_buffer(arrays.offsets_of(np.maximum(values, 0), np.int32))
            return pa.Array.from_buffers(
                kind, len(values), [arrays.validity(values >= 0), offsets], children=[elements]
            )
        if column.name not in scope.spans:
            return arrays.nullable(values)
        lengths = self._cell(scope, scope.cells[column.name] + 1)
        if pa.types.is_integer(kind):
            _, words = spans.gather(self._data, values, lengths, right=True, size=8)
            return arrays.nullable(words.view(">u8"), np.uint64, lengths >= 0).view(kind)
        if pa.types.is_large_string(kind):
            return spans.latin_1(self._data, values, lengths)
        return spans.binary(self._data, values, lengths, right=column.role == "variable")
