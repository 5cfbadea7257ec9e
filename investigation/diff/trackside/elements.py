"""A packet as what it says about the line: elements with physical values, free of how they were encoded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from trackrecord.decoders.definitions.model import Condition, Definition, Field, Layout, Repeat, Rest, Text, Variable
from trackrecord.decoders.language.explanation import Reading

PLACES = frozenset(
    {"D_LINK", "D_GRADIENT", "D_STATIC", "D_AXLELOAD", "D_PBDSR", "D_TRACKCOND", "D_SUITABILITY", "D_MAMODE"}
    | {"D_TSR", "D_LX", "D_ADHESION", "D_TRACTION", "D_CURRENT", "D_LEVELTR", "D_RBCTR", "D_STARTREVERSE"}
)
"""Where an element starts. In a list, each counts from the start of the one before (SUBSET-026 3.6.3.2)."""
LENGTHS = frozenset(
    {"L_AXLELOAD", "L_PBDSR", "L_TRACKCOND", "L_MAMODE", "L_TSR", "L_LX", "L_ADHESION", "L_REVERSEAREA"}
)
PROFILES = {21: "G_A", 27: "V_STATIC"}
"""Packets whose elements each hold until the next one, with the variable that can end the profile."""
_ENCODING = frozenset({"Q_SCALE", "Q_NEWCOUNTRY", "NID_TEXTMESSAGE"})
_UNORDERED_LISTS = frozenset({"countries", "categories"})


@dataclass(frozen=True)
class Value:
    name: str
    """The variable; in a list or where it occurs again, with its number, as in `V_DIFF[2]`."""
    value: float | str
    """Physical where there is a unit, in words for a special value, and otherwise raw."""
    unit: str = ""
    meaning: str = field(default="", compare=False)


@dataclass(frozen=True)
class Element:
    at_m: float | None
    values: tuple[Value, ...]

    def get(self, name: str) -> Any:
        return next((each.value for each in self.values if each.name == name), None)

    def without(self, names: frozenset[str]) -> tuple[Value, ...]:
        return tuple(each for each in self.values if each.name not in names)

    @property
    def length_m(self) -> float:
        """0 for a point, and without end for a special value."""
        length = next((each.value for each in self.values if each.name in LENGTHS), 0)
        return float("inf") if isinstance(length, str) else length


Elements = tuple[Element, ...]


def elements(definition: Definition, row: dict[str, Any], nid_c: int | None) -> Elements:
    """One for each item of a list of places, and one for the rest of the packet. `nid_c` is the reference group's."""
    reader = _Reader(nid_c)
    head = reader.element(definition.body, row)
    return (head, *reader.placed) if head.values or not reader.placed else tuple(reader.placed)


def value(variable: Variable, raw: int, q_scale: int | None = None) -> Value:
    reading = Reading(variable.name, raw, 0, variable.bits, "", 0, variable, q_scale)
    if (physical := reading.value) is not None:
        return Value(variable.name, physical, reading.unit_symbol)
    if raw in variable.special or variable.kind == "bcd" or variable.name == "M_VERSION":
        return Value(variable.name, reading.meaning)
    if variable.unit:
        return Value(variable.name, f"raw {raw}")
    if variable.name == "NID_TSR":
        return Value(variable.name, "Revocable")
    return Value(variable.name, raw, meaning=reading.meaning)


def stretches(nid_packet: int, profile: Elements) -> Iterator[tuple[float, float, tuple[Value, ...]]]:
    """A profile as start, end and values. Without an end mark the last value holds on."""
    placed = [(each.at_m, each) for each in profile if each.at_m is not None]
    ends = [*(at_m for at_m, _ in placed[1:]), float("inf")]
    for (start, element), end in zip(placed, ends, strict=False):
        if isinstance(element.get(PROFILES[nid_packet]), str):
            return
        if start < end:
            yield start, end, element.without(PLACES)


class _Reader:
    def __init__(self, nid_c: int | None) -> None:
        self.placed: list[Element] = []
        self._latest: dict[str, int] = {} if nid_c is None else {"NID_C": nid_c}
        self._at_m = 0.0

    def element(self, layout: Layout, row: dict[str, Any]) -> Element:
        values = self._numbered(self._values(layout, row))
        step = next((each.value for each in values if each.name in PLACES), None)
        if step is None or isinstance(step, str):
            return Element(None, values)
        self._at_m = round(self._at_m + step, 1)
        return Element(self._at_m, values)

    def _values(self, layout: Layout, row: dict[str, Any]) -> Iterator[Value]:
        for node in layout:
            if isinstance(node, Field):
                raw = self._latest[node.variable.name] = row[node.column]
                level = node.variable.name == "Q_GDIR" and row.get("g_a") == 0
                if node.variable.name == "Q_NEWCOUNTRY" and not raw and "NID_C" in self._latest:
                    yield Value("NID_C", self._latest["NID_C"])
                elif node.variable.name not in _ENCODING and not level:
                    yield value(node.variable, raw, self._latest.get("Q_SCALE"))
            elif isinstance(node, Condition) and node.holds(self._latest[node.variable]):
                yield from self._values(node.body, row)
            elif isinstance(node, Repeat):
                yield from self._list(node, row[node.column] or [])
            elif isinstance(node, Text):
                yield Value("X_TEXT", f'"{row[node.column] or ""}"')
            elif isinstance(node, Rest):
                yield Value(node.column.upper(), (row[node.column] or b"").hex().upper())

    def _list(self, node: Repeat, rows: list[dict[str, Any]]) -> Iterator[Value]:
        if any(isinstance(inner, Field) and inner.variable.name in PLACES for inner in node.body):
            self.placed += [self.element(node.body, row) for row in rows]
            return
        items = [list(self._values(node.body, row)) for row in rows]
        for number, item in enumerate(sorted(items, key=repr) if node.column in _UNORDERED_LISTS else items, 1):
            yield from (Value(f"{each.name}[{number}]", each.value, each.unit, each.meaning) for each in item)

    @staticmethod
    def _numbered(values: Iterator[Value]) -> tuple[Value, ...]:
        named: dict[str, Value] = {}
        for each in values:
            name, again = each.name, 1
            while name in named:
                again += 1
                name = f"{each.name}[{again}]"
            named[name] = each if again == 1 else Value(name, each.value, each.unit, each.meaning)
        return tuple(named.values())
