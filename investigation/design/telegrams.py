"""How the designed telegrams of one balise differ, variable by variable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from trackrecord.decoders.definitions import language
from trackrecord.decoders.language import reference
from trackrecord.decoders.language.explanation import Explanation, Reading
from trackrecord.investigation.design.changes import Change
from trackrecord.investigation.design.pairing import paired
from trackrecord.investigation.diff.trackside.differences import Difference, differences, of_values
from trackrecord.investigation.diff.trackside.elements import Elements, Value, elements, value

_ALSO_DESIGNED = ("Q_DIR", "Q_SCALE", "NID_TSR", "NID_TEXTMESSAGE")
"""`elements` leaves these out, as they say nothing about the line. A design chooses them all the same."""
_PACKET_HEADER = ("NID_PACKET", "Q_DIR", "L_PACKET")


@dataclass(frozen=True)
class _Packet:
    nid: int
    q_dir: int | None
    elements: Elements
    """Empty if it cannot be decoded."""
    others: tuple[Value, ...]
    fields: tuple[Value, ...]
    """Raw, as they are sent."""

    @property
    def values(self) -> tuple[Value, ...]:
        return (*(each for element in self.elements for each in element.values), *self.others)


@dataclass(frozen=True)
class _Telegram:
    header: tuple[Value, ...]
    packets: tuple[_Packet, ...]


def pairs(old: Sequence[bytes], new: Sequence[bytes]) -> Iterator[tuple[bytes | None, bytes | None]]:
    return paired(old, new, lambda a, b: _telegram_likeness(_read(a), _read(b)))


def changes(old: Sequence[bytes], new: Sequence[bytes]) -> Iterator[Change]:
    """A switchable balise has several telegrams, in no order."""
    for before, after in pairs(old, new):
        if before is not None and after is not None:
            found = list(_of_telegram(_read(before), _read(after)))
            yield from found or [Change("changed", "telegram", _bits(before), _bits(after))]
        else:
            packets = " ".join(str(each.nid) for each in _read(before or after or b"").packets)
            yield Change(
                "added" if before is None else "removed", "telegram", values=(Value("packets", packets or "none"),)
            )


def _bits(payload: bytes) -> Value:
    """For telegrams that say the same in another way, such as in another order."""
    return Value("payload", payload.hex().upper())


def _of_telegram(old: _Telegram, new: _Telegram) -> Iterator[Change]:
    yield from (Change("changed", "variable", each.before, each.after) for each in of_values(old.header, new.header))
    for nid in sorted({each.nid for each in (*old.packets, *new.packets)}):
        were, are = ([each for each in telegram.packets if each.nid == nid] for telegram in (old, new))
        for before, after in paired(were, are, _packet_likeness):
            if before and after:
                found = list(_of_packet(before, after)) or _of_fields(before.fields, after.fields)
                yield from (replace(each, nid_packet=nid, q_dir=after.q_dir) for each in found)
            elif only := before or after:
                values = tuple(each for each in only.values if each.name not in ("Q_DIR", "Q_SCALE"))
                yield Change("added" if after else "removed", "packet", values=values, nid_packet=nid, q_dir=only.q_dir)


def _of_packet(old: _Packet, new: _Packet) -> Iterator[Change]:
    yield from (Change("changed", "variable", each.before, each.after) for each in of_values(old.others, new.others))
    for each in differences(new.nid, old.elements, new.elements) if old.elements and new.elements else ():
        if each.whole is None:
            change = Change("changed", "variable", each.before, each.after)
        else:
            change = Change("added" if each.added else "removed", "iteration", values=each.whole)
        yield replace(
            change, iteration=_iteration(each, old.elements, new.elements), from_m=each.from_m, to_m=each.to_m
        )


def _of_fields(old: tuple[Value, ...], new: tuple[Value, ...]) -> list[Change]:
    """For packets that say the same about the line, as where a value follows the end of a profile."""
    if [each.name for each in old] != [each.name for each in new]:
        return [Change("changed", "packet", Value("fields", len(old)), Value("fields", len(new)))]
    return [Change("changed", "variable", a, b) for a, b in zip(old, new, strict=True) if a != b]


def _iteration(difference: Difference, old: Elements, new: Elements) -> int | None:
    """Its number in the later packet, or in the earlier if only that has it."""
    places = [[each for each in side if each.at_m is not None] for side in (old, new)]
    if difference.from_m is None or max(map(len, places)) < 2:
        return None
    numbers = [
        number
        for number, each in enumerate(places[difference.after is not None], 1)
        if (each.at_m or 0) <= difference.from_m and (difference.after or difference.before) in each.values
    ]
    return numbers[-1] if numbers else None


def _packet_likeness(old: _Packet, new: _Packet) -> float:
    shared = len(set(old.values) & set(new.values)) / max(len({*old.values, *new.values}), 1)
    return (old.q_dir == new.q_dir) + shared


def _telegram_likeness(old: _Telegram, new: _Telegram) -> float:
    were, are = ({*t.header, *((p.nid, p.q_dir, each) for p in t.packets for each in p.values)} for t in (old, new))
    return len(were & are) / max(len(were | are), 1)


@lru_cache(maxsize=256)
def _read(payload: bytes) -> _Telegram:
    found = reference.explain("balise", payload)
    header = tuple(_value(each) for each in found.fields if each.part == "Header")
    return _Telegram(header, tuple(_packets(found)))


def _packets(found: Explanation) -> Iterator[_Packet]:
    rows = {row["position"]: row for _, row in found.rows}
    misstated = {fault.position for fault in found.errors if fault.kind == "packet_length"}
    by_packet: list[list[Reading]] = []
    for reading in found.fields:
        if reading.name == "NID_PACKET":
            by_packet.append([])
        if by_packet:
            by_packet[-1].append(reading)
    for listed, readings in zip(found.packets, by_packet, strict=False):
        nid, row = listed["nid_packet"], rows.get(listed["position"])
        fields = tuple(map(_plain, readings))
        others = [each for each in fields if each.name in _ALSO_DESIGNED]
        if listed["position"] in misstated:
            others.append(Value("wrong L_PACKET", listed["l_packet"]))
        if row and (definition := language().find("packet", nid, row["language"])):
            content = elements(definition, row, found.header.get("nid_c"))
            content = tuple(replace(each, values=each.without(frozenset(_ALSO_DESIGNED))) for each in content)
            yield _Packet(nid, listed["q_dir"], content, tuple(others), fields)
        else:
            data = " ".join(str(each.raw).upper() for each in readings if each.name not in _PACKET_HEADER)
            yield _Packet(nid, listed["q_dir"], (), (*others, Value("DATA", data)), fields)


def _value(reading: Reading) -> Value:
    if reading.variable and isinstance(reading.raw, int) and reading.name == "M_VERSION":
        return value(reading.variable, reading.raw)
    return _plain(reading)


def _plain(reading: Reading) -> Value:
    return Value(reading.name, reading.raw, meaning=reading.meaning)
