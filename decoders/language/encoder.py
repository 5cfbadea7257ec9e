"""Builds telegrams, radio messages and juridical records from raw values, for tests and the simulator.

Values are keyed by column name, and a list is a list of dicts that includes its leading element. What is omitted
is 0. Counters and lengths are computed unless given, so a test can plant a wrong one. A column that only another
version has is ignored; one that no version has is an error.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from trackrecord.decoders.definitions import juridical, language
from trackrecord.decoders.definitions.columns import Column, merge, shapes
from trackrecord.decoders.definitions.editions import issue_number, language_of, version_number
from trackrecord.decoders.definitions.loader import packet_header, radio_header
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    FIRST_MESSAGE_FROM_TRAIN,
    Condition,
    Definition,
    Field,
    Layout,
    Repeat,
    Rest,
    Text,
    Variable,
    place,
)

Values = Mapping[str, Any]
_UNSET_TIME = {"year": 127, "month": 15, "day": 0, "hour": 31, "minutes": 63, "seconds": 63, "tts": 31}


@dataclass(frozen=True)
class Packet:
    """A packet's values. The message that takes it decides the version and the direction."""

    nid: int
    columns: Values
    opaque: bool = False


def packet(nid: int, **columns: Any) -> Packet:
    return Packet(nid, columns)


def raw_packet(nid: int, bits: int = 0, value: int = 0, **header: int) -> Packet:
    """An ordinary packet header, then `value` in `bits` bits, whatever the definitions say of `nid`."""
    data = (value << -bits % 8).to_bytes((bits + 7) // 8, "big")
    return Packet(nid, {**header, "data": data, "data_bits": bits}, opaque=True)


def telegram(
    version: str | int,
    packets: Iterable[Packet] = (),
    *,
    user_bits: int | None = None,
    terminated: bool = True,
    **header: int,
) -> bytes:
    """A balise telegram, ended by packet 255 and filled with ones up to `user_bits`."""
    return _telegram("balise", version, packets, user_bits, terminated, header)


def loop(
    version: str | int,
    packets: Iterable[Packet] = (),
    *,
    user_bits: int | None = None,
    terminated: bool = True,
    **header: int,
) -> bytes:
    return _telegram("loop", version, packets, user_bits, terminated, {"q_media": 1, **header})


def radio(nid: int, version: str | int, packets: Iterable[Packet] = (), **columns: Any) -> bytes:
    """A radio message. One that no version defines has its header and the packets."""
    grammar = _grammar_version(version)
    definition = language().nearest("radio", nid, grammar)
    layout = definition.layout if definition else radio_header(nid, language()[grammar])
    bits = _Bits()
    bits.write(layout, {"nid_message": nid, **columns}, _allowed(definition, layout))
    bits.packets("packet" if nid < FIRST_MESSAGE_FROM_TRAIN else "train_packet", packets, grammar)
    if "l_message" not in columns:
        bits.patch(0, layout, "l_message", (bits.length + 7) // 8)
    return bits.to_bytes()


def jru(
    issue: str | int,
    nid: int,
    *,
    time: datetime | None = None,
    carries: bytes = b"",
    carries_bits: int | None = None,
    header: Values | None = None,
    variant: int = 0,
    padding: int = 0,
    pad_body: bool = False,
    **body: Any,
) -> bytes:
    """A juridical record; `nid` is the number in that issue. An unknown message takes its body as `data`.

    `padding` is the bit to fill with. `pad_body` first fills the body to whole bytes, as real recorders do.
    """
    grammar = juridical()[issue_number(issue)]
    opening = grammar.headers["jru"].body
    header = header or {}
    bits = _Bits(text_fill=b"\0" if grammar.edition >= 400 else b" ")
    bits.write(opening, {"nid_message": nid, **_time_fields(time), **header}, _jru_header_columns())
    start = bits.length
    definition = grammar.jru[nid][variant] if nid in grammar.jru else None
    layout = definition.body if definition else (Rest("data"),)
    bits.write(layout, body, _allowed(definition, layout))
    bits.data(carries, carries_bits)
    if pad_body:
        bits.fill((start - bits.length) % 8, padding)
    bits.fill(-bits.length % 8, padding)
    if "l_message" not in header:
        bits.patch(0, opening, "l_message", bits.length // 8)
    return bits.to_bytes()


def _telegram(
    medium: str, version: str | int, packets: Iterable[Packet], user_bits: int | None, terminated: bool, header: Values
) -> bytes:
    grammar = _grammar_version(version)
    layout = language()[grammar].headers[medium].body
    bits = _Bits()
    bits.write(layout, {"q_updown": 1, "m_version": version_number(version), **header}, _allowed(None, layout))
    bits.packets("packet", packets, grammar)
    if terminated:
        bits.put(END_OF_INFORMATION, 8)
    if user_bits is not None:
        if bits.length > user_bits:
            raise ValueError(f"the telegram needs {bits.length} bits and has {user_bits}")
        bits.fill(user_bits - bits.length, int(terminated))
    return bits.to_bytes()


def _grammar_version(version: str | int) -> int:
    return language_of(version_number(version)) or max(language().grammars)


@cache
def _time_fields(time: datetime | None) -> Values:
    if time is None:
        return _UNSET_TIME
    parts = (time.year % 100, time.month, time.day, time.hour, time.minute, time.second, time.microsecond // 50_000)
    return dict(zip(_UNSET_TIME, parts, strict=True))


def _allowed(definition: Definition | None, layout: Layout) -> Mapping[str, Column]:
    if definition and definition.table in shapes():
        return shapes()[definition.table].columns
    columns: dict[str, Column] = {}
    merge(columns, layout, 0)
    return columns


@cache
def _jru_header_columns() -> Mapping[str, Column]:
    columns: dict[str, Column] = {}
    for issue, grammar in juridical().grammars.items():
        merge(columns, grammar.headers["jru"].body, issue)
    return columns


class _Bits:
    """A growing string of bits, held as one integer."""

    def __init__(self, text_fill: bytes = b" ") -> None:
        self.value = 0
        self.length = 0
        self._latest: dict[str, int] = {}
        self._text_fill = text_fill

    def put(self, raw: int, bits: int) -> None:
        self.value = self.value << bits | raw
        self.length += bits

    def fill(self, bits: int, bit: int) -> None:
        self.put((1 << bits) - 1 if bit else 0, bits)

    def data(self, data: bytes, bits: int | None) -> None:
        bits = 8 * len(data) if bits is None else bits
        self.put(int.from_bytes(data, "big") << bits >> 8 * len(data), bits)

    def patch(self, start: int, layout: Layout, column: str, raw: int) -> None:
        """Sets a length field, written as 0, of the layout that began at bit `start`."""
        offset, bits = place(layout, column)
        if raw >> bits:
            raise ValueError(f"{column} = {raw} does not fit {bits} bits")
        self.value |= raw << self.length - start - offset - bits

    def to_bytes(self) -> bytes:
        return (self.value << -self.length % 8).to_bytes((self.length + 7) // 8, "big")

    def packets(self, kind: str, packets: Iterable[Packet], version: int) -> None:
        for item in packets:
            definition = None if item.opaque else language().nearest(kind, item.nid, version)
            if not definition and not item.opaque:
                raise ValueError(f"no version has {kind} {item.nid}: use raw_packet")
            layout = definition.layout if definition else (*packet_header(kind, language()[version]), Rest("data"))
            start = self.length
            self.put(item.nid, 8)
            self.write(layout[1:], item.columns, _allowed(definition, layout))
            if "l_packet" not in item.columns and not (definition and definition.short):
                self.patch(start, layout, "l_packet", self.length - start)

    def write(self, layout: Layout, values: Values, columns: Mapping[str, Column]) -> None:
        if not values.keys() <= columns.keys():
            unknown = ", ".join(sorted(values.keys() - columns.keys()))
            raise ValueError(f"no column {unknown}: this layout has {', '.join(columns)}")
        for node in layout:
            if isinstance(node, Field):
                self._field(node, values.get(node.column))
            elif isinstance(node, Condition):
                if node.holds(self._latest[node.variable]):
                    self.write(node.body, values, columns)
            elif isinstance(node, Repeat):
                self._repeat(node, values, columns[node.column].children)
            elif isinstance(node, Text):
                text = values.get(node.column) or b""
                characters = text.encode("latin-1") if isinstance(text, str) else text
                self._field(node.counter, values.get(node.counter.column, len(characters)))
                self.data(characters, None)
            elif isinstance(node, Rest):
                self.data(values.get(node.column) or b"", values.get(f"{node.column}_bits"))

    def _field(self, node: Field, value: Any) -> None:
        variable = node.variable
        raw = value if type(value) is int and value >= 0 else self._raw(variable, value)
        if raw >> variable.bits:
            raise ValueError(f"{node.column} = {value!r} does not fit {variable.bits} bits")
        self._latest[variable.name] = raw
        self.value = self.value << variable.bits | raw
        self.length += variable.bits

    def _raw(self, variable: Variable, value: Any) -> int:
        if isinstance(value, str):
            value = value.encode("latin-1").ljust(variable.bits // 8, self._text_fill)
        if isinstance(value, bytes):
            return int.from_bytes(value, "big")
        raw = int(value or 0)
        return raw + (1 << variable.bits) if variable.signed and -(1 << variable.bits - 1) <= raw < 0 else raw

    def _repeat(self, node: Repeat, values: Values, columns: Mapping[str, Column]) -> None:
        given: Sequence[Values] = values.get(node.column) or ()
        least = node.leading + node.plus
        if not node.counter and len(given) > least:
            raise ValueError(f"{node.column} has {least} elements, not {len(given)}")
        elements = [*given, *[{}] * (least - len(given))]
        for element in elements[: node.leading]:
            self.write(node.body, element, columns)
        if node.counter:
            self._field(node.counter, values.get(node.counter.column, len(elements) - least))
        for element in elements[node.leading :]:
            self.write(node.body, element, columns)
