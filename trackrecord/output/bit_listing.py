"""An explanation as a line for each field, with its place, its bits and what it means."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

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


class Line(NamedTuple):
    bit_offset: int
    depth: int
    name: str
    bits: str
    raw: int | str
    meaning: str


class Part(NamedTuple):
    """A header or a packet."""

    title: str
    lines: list[Line]


def render(item: Item, found: Explanation) -> str:
    lines = [heading(item, found), _text("bit", 0, "variable", "bits", "raw", "meaning")]
    for part in parts(found):
        lines += [part.title, *(_text(*line) for line in part.lines)]
    return "\n".join(printable(line.rstrip()) for line in [*lines, *errors(found)]) + "\n"


def errors(found: Explanation) -> list[str]:
    lines = [f"Error at {error}" for error in found.errors]
    q_media = found.header.get("q_media")
    if q_media is not None and (named := ("balise", "loop")[q_media]) != found.kind:
        lines.append(f"Q_MEDIA says that this is a {_KINDS[named]}: try --kind {named}")
    return lines


def heading(item: Item, found: Explanation) -> str:
    entry = item.entry
    facts = [_KINDS[found.kind], f"shaped to {entry.shaped} bits" if entry.shaped else f"{len(entry.data)} bytes"]
    if found.issue:
        facts.append(f"SUBSET-027 {found.issue}{'' if item.issue else ' (a guess; set it with --issue)'}")
    if found.system_version:
        facts.append(f"system version {found.system_version}{_SOURCES.get(found.version_source or '', '')}")
    label = f" ({entry.label})" if entry.label else ""
    return f"{item.place}{label}: {', '.join(facts)}"


def parts(found: Explanation) -> list[Part]:
    cut: list[tuple[str, list[Reading]]] = []
    for reading in found.fields:
        if not cut or reading.part != cut[-1][0] or reading.name == "NID_PACKET":
            cut.append((reading.part, []))
        cut[-1][1].append(reading)
    return [Part(title, list(_lines(readings))) for title, readings in cut]


def _lines(readings: list[Reading]) -> Iterator[Line]:
    for is_text, run in groupby(readings, lambda reading: reading.name == "X_TEXT"):
        if not is_text:
            yield from (Line(each.bit_offset, each.depth, each.name, *_value(each)) for each in run)
            continue
        first, *rest = run
        text = "".join(chr(int(character.raw)) for character in (first, *rest))
        yield Line(first.bit_offset, first.depth, first.name, f"{len(text)} x 8 bits", "", f'"{text}"')


def _value(reading: Reading) -> tuple[str, int | str, str]:
    """Its bits, its raw value and its meaning."""
    raw, width = reading.raw, reading.bits
    if isinstance(raw, str):
        return f"{width} bits", "", f"0x{raw.upper()}"
    if width > 64:
        return f"{width} bits", "", reading.meaning or f"0x{raw:X}"
    bits = f"{raw:0{width}b}" if width <= _MOST_BINARY_DIGITS else f"0x{raw:0{(width + 3) // 4}X}"
    return bits, raw if width <= 32 else "", reading.meaning


def _text(offset: int | str, depth: int, name: str, bits: str, raw: int | str, meaning: str) -> str:
    return f"{offset:>6}  {'  ' * depth + name:<26} {bits:>24} {raw:>10}  {meaning}"
