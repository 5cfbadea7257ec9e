"""Packs an IMX telegram, whose packets list raw variables in the order of transmission, into its user bits.

What the design states is kept, right or wrong: an L_PACKET, a spare value, more bits than a balise holds.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import language_of, version_text
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    MOST_MESSAGE_BITS,
    Condition,
    Field,
    Layout,
    Repeat,
    Rest,
    Text,
    Variable,
    place,
)
from trackrecord.decoders.files.design import xml
from trackrecord.decoders.files.text import quote

Variables = tuple[tuple[str, str | None], ...]
"""Each variable's tag and text."""

_NID_PACKET_BITS = 8
_RENAMED = {"V_LOA": "V_EMA", "T_LOA": "T_EMA", "NID_STM": "NID_NTC"}
"""The same variable under its name in an earlier baseline."""
_PACKET = re.compile(r"Packet_(\d{1,3})", re.ASCII)
_DECIMAL, _HEXADECIMAL = re.compile("[0-9]{1,32}"), re.compile("[0-9A-Fa-f]+")


class _MisfitError(Exception):
    """A packet's variables are not those of its layout."""


def packed(telegram: xml.Element, header: Mapping[str, int | None]) -> tuple[bytes, int]:
    """The bits, with ones to fill the last byte, and their number. `header` has all but M_MCOUNT.

    Raises xml.ContentError for a telegram that has no one meaning in bits.
    """
    parts = xml.children(telegram)
    m_version = header["M_VERSION"]
    if m_version is None or (version := language_of(m_version)) is None:
        stated = "missing" if m_version is None else f"{m_version}, an unknown system version"
        raise xml.ContentError(telegram, f"its group's M_VERSION is {stated}")
    value = length = 0
    for name, bits in _header(version):
        raw = header.get(name)
        if name in parts:
            raw = xml.whole_number(parts[name], name, parts[name].text, (1 << bits) - 1)
        if raw is None or raw >> bits:
            raise xml.ContentError(telegram, f"{name} of its header is {'not stated' if raw is None else 'too large'}")
        value, length = value << bits | raw, length + bits
    ended = False
    for packet in _in_order(parts.get("Packets")):
        name = xml.local(packet.tag)
        if ended:
            raise xml.ContentError(packet, f"{name} follows packet {END_OF_INFORMATION}")
        if ended := name == f"Packet_{END_OF_INFORMATION}":
            continue
        try:
            raw, bits = _packet(name, version, tuple([(child.tag, child.text) for child in packet]))
        except _MisfitError as error:
            raise xml.ContentError(packet, f"{name}, in system version {version_text(m_version)}, {error}") from None
        value, length = value << bits | raw, length + bits
        if length > MOST_MESSAGE_BITS:
            raise xml.ContentError(telegram, f"it is longer than the limit of {MOST_MESSAGE_BITS} bits")
    value, length = value << _NID_PACKET_BITS | END_OF_INFORMATION, length + _NID_PACKET_BITS
    spare = -length % 8
    return (value << spare | (1 << spare) - 1).to_bytes((length + spare) // 8, "big"), length


@cache
def _header(version: int) -> list[tuple[str, int]]:
    layout = language()[version].headers["balise"].body
    return [(node.variable.name, node.variable.bits) for node in layout if isinstance(node, Field)]


def _in_order(packets: xml.Element | None) -> list[xml.Element]:
    listed = [] if packets is None else list(packets)
    indexes = [xml.whole_number(packet, "index", packet.get("index"), MOST_MESSAGE_BITS) for packet in listed]
    if None in indexes:
        return listed
    return [listed[at] for at in sorted(range(len(listed)), key=lambda at: indexes[at] or 0)]


@lru_cache(maxsize=1024)
def _packet(name: str, version: int, variables: Variables) -> tuple[int, int]:
    numbered = _PACKET.fullmatch(name)
    if not numbered or not (definition := language().nearest("packet", int(numbered[1]), version)):
        raise _MisfitError("is not a known packet")
    packet = _Packet(variables)
    packet.write(definition.layout)
    if packet.next_name:
        raise _MisfitError(f"has {packet.next_name} after its last variable")
    if packet.latest["NID_PACKET"] != definition.nid:
        raise _MisfitError(f"has NID_PACKET {packet.latest['NID_PACKET']}")
    if not definition.short and "L_PACKET" not in packet.latest:
        offset, bits = place(definition.layout, "l_packet")
        if packet.length >> bits:
            raise _MisfitError(f"needs {packet.length} bits, more than L_PACKET can state")
        packet.value |= packet.length << packet.length - offset - bits
    return packet.value, packet.length


class _Packet:
    """Follows a layout through the variables that the design lists."""

    def __init__(self, variables: Variables) -> None:
        self._left = [(xml.local(tag), text or "") for tag, text in reversed(variables)]
        self.latest: dict[str, int] = {}
        self.value = self.length = 0

    @property
    def next_name(self) -> str:
        return self._left[-1][0] if self._left else ""

    def write(self, layout: Layout) -> None:
        for node in layout:
            if isinstance(node, Field):
                self._variable(node.variable)
            elif isinstance(node, Condition):
                if node.holds(self.latest[node.variable]):
                    self.write(node.body)
            elif isinstance(node, Repeat):
                for _ in range(node.leading):
                    self.write(node.body)
                for _ in range((self._variable(node.counter.variable) if node.counter else 0) + node.plus):
                    self.write(node.body)
            elif isinstance(node, Text):
                self._text(node)
            elif isinstance(node, Rest) and self.latest.get("L_PACKET", 0) > self.length:
                raise _MisfitError("has free data by its L_PACKET, which IMX does not hold")

    def _put(self, raw: int, bits: int) -> None:
        self.value, self.length = self.value << bits | raw, self.length + bits

    def _take(self, name: str) -> str:
        found = self.next_name
        if found != name and _RENAMED.get(found, found) != _RENAMED.get(name, name):
            raise _MisfitError(f"has {found} where {name} is expected" if found else f"ends before {name}")
        return self._left.pop()[1]

    def _variable(self, variable: Variable) -> int:
        if variable.name == "L_PACKET" and self.next_name != "L_PACKET":
            self._put(0, variable.bits)
            return 0
        text = self._take(variable.name).strip()
        raw = _raw(variable, text)
        if raw is None or raw >> variable.bits:
            expected = f"{variable.bits // 4} hex digits" if variable.kind == "bcd" else f"{variable.bits} bits"
            raise _MisfitError(f"has {variable.name} {quote(text)}, which is no value of {expected}")
        self.latest[variable.name] = raw
        self._put(raw, variable.bits)
        return raw

    def _text(self, node: Text) -> None:
        count = self._variable(node.counter.variable)
        text = ""
        while self.next_name == node.character.name:
            text += self._take(node.character.name)
        if len(text) != count:
            raise _MisfitError(f"has {node.counter.variable.name} {count} and a text of {len(text)} characters")
        for character in text:
            if ord(character) >> node.character.bits:
                raise _MisfitError(f"has the character {quote(character)}, which ISO 8859-1 lacks")
            self._put(ord(character), node.character.bits)


def _raw(variable: Variable, text: str) -> int | None:
    if variable.kind == "bcd":
        # Digits stand on the left, and F fills the rest (SUBSET-026 7.5.1.91.1, 7.5.1.92 and 7.5.1.95).
        digits = variable.bits // 4
        return int(text.ljust(digits, "F"), 16) if _HEXADECIMAL.fullmatch(text) and len(text) <= digits else None
    if variable.signed and text.startswith("-") and _DECIMAL.fullmatch(text[1:]):
        return int(text) % (1 << variable.bits) if int(text[1:]) <= 1 << variable.bits - 1 else None
    return int(text) if _DECIMAL.fullmatch(text) else None
