"""A finding's evidence as a page shows it, and the bits that it points at."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from trackrecord.investigation.asking import Row
from trackrecord.output.bit_listing import Line, Part

_DEEPEST = 4


def entries(finding: Row) -> list[tuple[str, object]]:
    """Each value under its path, such as `packet.bit_offset`."""
    return list(_flattened("", _parsed(finding), 0))


def marked_bits(findings: Sequence[Row], parts: Sequence[Part], n_pig: int | None) -> set[int]:
    """The offsets of the lines that these findings are about: one variable, or all of a packet."""
    marked: set[int] = set()
    for evidence in (each for each in map(_parsed, findings) if isinstance(each, dict)):
        differences = evidence.get("differences")
        for place in (evidence, evidence.get("packet"), *(differences if isinstance(differences, list) else ())):
            if isinstance(place, dict) and place.get("n_pig", evidence.get("n_pig")) in (None, n_pig):
                marked.update(line.bit_offset for part in parts for line in _lines_at(part, place))
    return marked


def _lines_at(part: Part, place: dict[str, Any]) -> list[Line]:
    first, offset = part.lines[0], place.get("bit_offset")
    is_packet = first.name == "NID_PACKET" and first.raw == place.get("nid_packet")
    if offset is None:
        named = [line for line in part.lines if line.name == place.get("variable")]
        return (named or part.lines) if is_packet and "designed" in place else []
    return part.lines if is_packet and first.bit_offset == offset else [x for x in part.lines if x.bit_offset == offset]


def _parsed(finding: Row) -> object:
    """A site's own rule may give any JSON."""
    try:
        return json.loads(finding["evidence"] or "{}")
    except ValueError:
        return finding["evidence"]


def _flattened(path: str, value: object, depth: int) -> Iterator[tuple[str, object]]:
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict) and depth < _DEEPEST:
        for name, each in value.items():
            yield from _flattened(f"{path}.{name}" if path else str(name), each, depth + 1)
    elif value is not None:
        yield path, value if type(value) in (str, int, float) else json.dumps(value, ensure_ascii=False)
