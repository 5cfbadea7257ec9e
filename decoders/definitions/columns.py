"""Merges the layouts of every edition into one tree of columns per table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from trackrecord.decoders.definitions import juridical, language
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    Condition,
    Definition,
    DefinitionError,
    Field,
    Layout,
    Repeat,
    Rest,
    Text,
    Variable,
)


@dataclass(eq=False)
class Column:
    name: str
    role: str
    """`variable`, `list`, `text`, `rest`, or `rest_bits` for the number of bits in a `rest`."""
    variables: dict[int, Variable] = field(default_factory=dict)
    """By the row's `language` or `issue`; empty unless the role is `variable`."""
    children: dict[str, "Column"] = field(default_factory=dict)
    """The members of a list's elements."""

    @property
    def bits(self) -> int:
        return max((variable.bits for variable in self.variables.values()), default=0)


@dataclass(eq=False)
class Shape:
    """The columns of a table, and the definitions that fill it."""

    name: str
    kind: str
    columns: dict[str, Column] = field(default_factory=dict)
    definitions: list[Definition] = field(default_factory=list)

    def add(self, definition: Definition, edition: int) -> None:
        if definition not in self.definitions:
            self.definitions.append(definition)
        try:
            merge(self.columns, definition.layout, edition)
        except ValueError as error:
            raise DefinitionError(f"{self.name}: {error}") from None


def merge(columns: dict[str, Column], layout: Layout, edition: int) -> None:
    def column(name: str, role: str) -> Column:
        found = columns.get(name) or columns.setdefault(name, Column(name, role))
        if found.role != role:
            raise ValueError(f"column {name} is a {found.role} in one layout and a {role} in another")
        return found

    for node in layout:
        if isinstance(node, Repeat | Text) and node.counter:
            merge(columns, (node.counter,), edition)
        if isinstance(node, Field):
            column(node.column, "variable").variables.setdefault(edition, node.variable)
        elif isinstance(node, Condition):
            merge(columns, node.body, edition)
        elif isinstance(node, Repeat):
            merge(column(node.column, "list").children, node.body, edition)
        elif isinstance(node, Text):
            column(node.column, "text")
        elif isinstance(node, Rest):
            column(node.column, "rest")
            column(f"{node.column}_bits", "rest_bits")


def _readable() -> Iterator[tuple[Definition, int]]:
    """Each definition with each edition that decodes by it, newest first so that its column order leads."""
    for kind in ("packet", "train_packet", "radio"):
        for nid in range(256 if kind == "radio" else END_OF_INFORMATION):
            for version in reversed(language().grammars):
                if definition := language().find(kind, nid, version):
                    yield definition, version
    for issue, grammar in reversed(juridical().grammars.items()):
        for nid in sorted(grammar.jru):
            for variant in grammar.jru[nid]:
                yield variant, issue


@cache
def shapes() -> dict[str, Shape]:
    """Every `packet_N`, `train_packet_N`, `radio_N` and `jru_N`."""
    found: dict[str, Shape] = {}
    for definition, edition in _readable():
        found.setdefault(definition.table, Shape(definition.table, definition.kind)).add(definition, edition)
    for shape in found.values():
        if shape.kind.endswith("packet"):
            del shape.columns["nid_packet"]
    return found
