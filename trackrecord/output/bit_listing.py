"""An explanation as text: a line for each field, with its place, its bits and what it means."""

from collections.abc import Iterator
from itertools import groupby

from trackrecord.decoders.language.explanation import Explanation, Reading
from trackrecord.explaining import Item
from trackrecord.output.terminal import printable

_KINDS = {"balise": "balise telegram", "loop": "loop message", "radio": "radio message", "jru": "juridical record"}
_SOURCES = {
    "session": " (from message 32)",
    "header": " (from the record's header)",
    "lengths": " (a guess from the lengths; set it with --system-version)",
}
_MOST_BINARY_DIGITS = 24


def render(item: Item, found: Explanation) -> str:
    lines = [_heading(item, found), _line("bit", "variable", "bits", "raw", "meaning")]
    for part, readings in _parts(found.fields):
        lines += [part, *_fields(readings)]
    lines += (f"Error at {error}" for error in found.errors)
    q_media = found.header.get("q_media")
    if q_media is not None and (named := ("balise", "loop")[q_media]) != found.kind:
        lines.append(f"Q_MEDIA says that this is a {_KINDS[named]}: try --kind {named}")
    return "\n".join(printable(line.rstrip()) for line in lines) + "\n"


def _heading(item: Item, found: Explanation) -> str:
    entry = item.entry
    facts = [_KINDS[found.kind], f"shaped to {entry.shaped} bits" if entry.shaped else f"{len(entry.data)} bytes"]
    if found.issue:
        facts.append(f"SUBSET-027 {found.issue}{'' if item.issue else ' (a guess; set it with --issue)'}")
    if found.system_version:
        facts.append(f"system version {found.system_version}{_SOURCES.get(found.version_source or '', '')}")
    label = f" ({entry.label})" if entry.label else ""
    return f"{item.place}{label}: {', '.join(facts)}"


def _parts(fields: list[Reading]) -> list[tuple[str, list[Reading]]]:
    parts: list[tuple[str, list[Reading]]] = []
    for reading in fields:
        if not parts or reading.part != parts[-1][0] or reading.name == "NID_PACKET":
            parts.append((reading.part, []))
        parts[-1][1].append(reading)
    return parts


def _fields(readings: list[Reading]) -> Iterator[str]:
    for is_text, run in groupby(readings, lambda reading: reading.name == "X_TEXT"):
        if not is_text:
            yield from map(_field, run)
            continue
        characters = list(run)
        text = "".join(chr(int(character.raw)) for character in characters)
        yield _line(characters[0].bit_offset, _name(characters[0]), f"{len(characters)} x 8 bits", "", f'"{text}"')


def _field(reading: Reading) -> str:
    raw, width = reading.raw, reading.bits
    if isinstance(raw, str):
        return _line(reading.bit_offset, _name(reading), f"{width} bits", "", f"0x{raw.upper()}")
    if width > 64:
        return _line(reading.bit_offset, _name(reading), f"{width} bits", "", reading.meaning or f"0x{raw:X}")
    bits = f"{raw:0{width}b}" if width <= _MOST_BINARY_DIGITS else f"0x{raw:0{(width + 3) // 4}X}"
    return _line(reading.bit_offset, _name(reading), bits, raw if width <= 32 else "", reading.meaning)


def _name(reading: Reading) -> str:
    return "  " * reading.depth + reading.name


def _line(offset: int | str, name: str, bits: str, raw: int | str, meaning: str) -> str:
    return f"{offset:>6}  {name:<26} {bits:>24} {raw:>10}  {meaning}"
