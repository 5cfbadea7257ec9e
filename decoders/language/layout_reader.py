"""Reads one layout with bitstring, a field at a time, for the reference decoder."""

from dataclasses import dataclass, field
from typing import Any

from bitstring import Bits, Reader, ReadError

from trackrecord.decoders.definitions.model import Condition, Field, Layout, Repeat, Rest, Text, Variable
from trackrecord.decoders.language.explanation import Fault, Reading


@dataclass
class Attempt:
    """What a layout gave. `end` is the bit after it, or None if the bits ran out first."""

    fields: list[Reading] = field(default_factory=list)
    row: dict[str, Any] = field(default_factory=dict)
    end: int | None = None

    def spare_values(self, position: int | None) -> list[Fault]:
        return [
            Fault("spare_value", position, reading.name, reading.raw, None, reading.bit_offset)
            for reading in self.fields
            if reading.variable and isinstance(reading.raw, int) and reading.variable.is_spare(reading.raw)
        ]


def read_layout(layout: Layout, bits: Bits, start: int, limit: int, part: str) -> Attempt:
    reader = _LayoutReader(bits if limit == len(bits) else bits[:limit], start, part)
    try:
        reader.read(layout, reader.attempt.row, 0)
    except ReadError:
        return reader.attempt
    reader.attempt.end = reader.stream.pos
    return reader.attempt


class _LayoutReader:
    def __init__(self, bits: Bits, start: int, part: str) -> None:
        self.attempt = Attempt()
        self.stream = Reader(bits)
        self.stream.pos = start
        self._part = part
        self._latest: dict[str, int] = {}

    def read(self, layout: Layout, row: dict[str, Any], depth: int) -> None:
        for node in layout:
            if isinstance(node, Field):
                self._field(node, row, depth)
            elif isinstance(node, Condition):
                if node.holds(self._latest[node.variable]):
                    self.read(node.body, row, depth)
            elif isinstance(node, Repeat):
                self._repeat(node, row, depth)
            elif isinstance(node, Text):
                count = self._field(node.counter, row, depth)
                row[node.column] = "".join(chr(self._variable(node.character, depth + 1)) for _ in range(count))
            elif isinstance(node, Rest):
                self._rest(node, row, depth)

    def _variable(self, variable: Variable, depth: int) -> int:
        offset = self.stream.pos
        raw: int = self.stream.read_bits(variable.bits).u
        self._latest[variable.name] = raw
        if variable.name.startswith("Q_SCALE"):
            self._latest["Q_SCALE"] = raw
        scale = self._latest.get("Q_SCALE")
        self.attempt.fields.append(
            Reading(variable.name, raw, offset, variable.bits, self._part, depth, variable, scale)
        )
        return raw

    def _field(self, node: Field, row: dict[str, Any], depth: int) -> int:
        raw = row[node.column] = self._variable(node.variable, depth)
        return raw

    def _repeat(self, node: Repeat, row: dict[str, Any], depth: int) -> None:
        elements = row[node.column] = [self._element(node, depth) for _ in range(node.leading)]
        count = self._field(node.counter, row, depth) if node.counter else 0
        elements += [self._element(node, depth) for _ in range(count + node.plus)]

    def _element(self, node: Repeat, depth: int) -> dict[str, Any]:
        element: dict[str, Any] = {}
        self.read(node.body, element, depth + 1)
        return element

    def _rest(self, node: Rest, row: dict[str, Any], depth: int) -> None:
        offset, count = self.stream.pos, self.stream.remaining
        data = self.stream.read_bits(count).to_bytes()
        row[node.column], row[f"{node.column}_bits"] = data, count
        if count:
            self.attempt.fields.append(Reading(node.column.upper(), data.hex(), offset, count, self._part, depth))
