"""Holds the telegrams that trains read against those of the design, as a table that a rule can join."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple

import pyarrow as pa

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.model import Field
from trackrecord.decoders.language import reference
from trackrecord.decoders.language.explanation import Reading
from trackrecord.sql import slices, state
from trackrecord.sql.connections import Connection

NAME = "telegram_differences"
"""`telegram_pairs` with their `differences`, and whether both telegrams are `sound` enough to go by those."""

_COUNTER = "M_MCOUNT"
_NOT_CONTENT = (_COUNTER, "NID_PACKET", "L_PACKET")
_END = 255


class Difference(NamedTuple):
    nid_packet: int | None
    """None in the header."""
    variable: str | None
    """None for a packet that only one telegram has."""
    read: str | None
    designed: str | None


_DIFFERENCES = pa.list_(pa.struct(zip(Difference._fields, [pa.int16(), *[pa.string()] * 3], strict=True)))


class _Packet(NamedTuple):
    nid: int | None
    infill: bool
    readings: dict[tuple[str, int], Reading]
    """By name and how many of that name come before."""

    def unlike(self, other: "_Packet") -> list[tuple[str, int]]:
        mine, theirs = ({key: each.raw for key, each in packet.readings.items()} for packet in (self, other))
        return [key for key in mine | theirs if mine.get(key) != theirs.get(key)]


def create(connection: Connection, present: set[str] | None) -> None:
    state.build(connection, ["telegram_pairs"], present)
    pairs = slices.fetch(connection, "FROM telegram_pairs")
    columns = (pairs[name].to_pylist() for name in ("read", "designed", "bits"))
    compared = [(True, ()) if _same_bits(*each) else compare(*each[:2]) for each in zip(*columns, strict=True)]
    table = pairs.drop_columns(["read", "designed", "bits"])
    table = table.append_column("sound", pa.array([sound for sound, _ in compared], pa.bool_()))
    table = table.append_column("differences", pa.array([list(found) for _, found in compared], _DIFFERENCES))
    connection.register(NAME, table)


@lru_cache(maxsize=16_384)
def compare(read: bytes, designed: bytes) -> tuple[bool, tuple[Difference, ...]]:
    """Whether both could be decoded, and how they differ. The order of packets and the filler do not count."""
    (read_sound, sent), (design_sound, planned) = _packets(read), _packets(designed)
    candidates = [
        (len(one.unlike(other)), mine, theirs)
        for mine, one in enumerate(sent)
        for theirs, other in enumerate(planned)
        if (one.nid, one.infill) == (other.nid, other.infill)
    ]
    twins: dict[int, int] = {}
    for _, mine, theirs in sorted(candidates):
        if mine not in twins and theirs not in twins.values():
            twins[mine] = theirs
    found: list[Difference] = []
    for mine, packet in enumerate(sent):
        found += _of_twins(packet, planned[twins[mine]]) if mine in twins else [Difference(packet.nid, None, "", None)]
    found += [
        Difference(each.nid, None, None, "") for theirs, each in enumerate(planned) if theirs not in twins.values()
    ]
    return read_sound and design_sound, tuple(found)


def _of_twins(read: _Packet, designed: _Packet) -> Iterator[Difference]:
    for key in read.unlike(designed):
        yield Difference(read.nid, key[0], _text(read.readings.get(key)), _text(designed.readings.get(key)))


def _text(reading: Reading | None) -> str | None:
    """Characters of a text stay numbers, so that no recorded text gets into a summary."""
    if reading is None:
        return None
    kind = reading.variable.kind if reading.variable else None
    if kind == "bcd" and isinstance(reading.raw, int):
        return f"{reading.raw:0{reading.bits // 4}X}"
    return f"{reading.raw} ({reading.meaning})" if kind != "text" and reading.meaning else str(reading.raw)


def _packets(payload: bytes) -> tuple[bool, list[_Packet]]:
    """The header comes first."""
    found = reference.explain("balise", payload)
    infill = {row["bit_offset"]: row["infill"] for row in found.packets}
    packets, seen = [_Packet(None, False, {})], Counter[str]()
    for reading in found.fields:
        if reading.bit_offset in infill:
            packets.append(_Packet(int(reading.raw), infill[reading.bit_offset], {}))
            seen.clear()
        elif reading.name == "NID_PACKET" and reading.raw == _END:
            break
        if reading.name not in _NOT_CONTENT:
            packets[-1].readings[reading.name, seen[reading.name]] = reading
            seen[reading.name] += 1
    return found.readable, packets


def _same_bits(read: bytes, designed: bytes, bits: int) -> bool:
    """Up to the end of the designed telegram, and but for the message counter. Most are, and need no decoding."""
    start, end = _counter_bits()
    if not end <= bits <= 8 * min(len(read), len(designed)):
        return False
    one, other = (int.from_bytes(each) >> 8 * len(each) - bits for each in (read, designed))
    return not (one ^ other) & ~((1 << bits - start) - (1 << bits - end))


@cache
def _counter_bits() -> tuple[int, int]:
    grammars = language().grammars
    header = [node.variable for node in grammars[max(grammars)].headers["balise"].body if isinstance(node, Field)]
    before = list(takewhile(lambda variable: variable.name != _COUNTER, header))
    start = sum(variable.bits for variable in before)
    return start, start + header[len(before)].bits
