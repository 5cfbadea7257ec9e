"""The layout notation: one variable, condition or list a line, nested by indentation."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from trackrecord.decoders.definitions.model import (
    Carries,
    Condition,
    Field,
    Layout,
    Node,
    Ranges,
    Repeat,
    Rest,
    Text,
    Variable,
)

_NAME = r"[A-Z][A-Za-z0-9_]*"
_COLUMN = r"[a-z][a-z0-9_]*"
_VARIABLE = rf"(?P<variable>{_NAME})(?: as (?P<alias>{_COLUMN}))?"
_FORMS = {
    "field": re.compile(_VARIABLE),
    "if": re.compile(rf"if (?P<variable>{_NAME}) ?(?P<operator>!?=) ?(?P<values>[\d ,-]+):"),
    "list": re.compile(rf"list (?P<column>{_COLUMN}): (?P<leading>1 ?\+ ?)?{_VARIABLE}(?: plus (?P<plus>\d+))?"),
    "fixed": re.compile(rf"list (?P<column>{_COLUMN}): (?P<plus>\d+)"),
    "text": re.compile(rf"text (?P<column>{_COLUMN}): {_VARIABLE}"),
    "rest": re.compile(rf"rest (?P<column>{_COLUMN})"),
    "carries": re.compile(r"carries (?P<medium>balise|loop|radio)"),
}
_NESTING = ("if", "list", "fixed")
_MOST_CONTROL_BITS = 32


@dataclass
class _Line:
    number: int
    indent: int
    form: str
    words: dict[str, str]
    body: list["_Line"] = field(default_factory=list)

    def error(self, cause: str) -> ValueError:
        return ValueError(f"layout line {self.number}: {cause}")


def number_range(text: str | int, bits: int) -> tuple[int, int]:
    """`5`, `0x1F`, `121-126` or `121-` as an inclusive range of raw values; `-3` is its two's complement."""
    largest = (1 << bits) - 1
    first, dash, last = str(text).strip().partition("-")
    if not first:
        low = high = largest + 1 - int(last)
    else:
        low = _number(first)
        high = _number(last) if last else largest if dash else low
    if not 0 <= low <= high <= largest:
        raise ValueError(f"{text} is not a value or range of {bits} bits")
    return low, high


def _number(text: str) -> int:
    return int(text, 0 if text.strip()[:2] in ("0x", "0b") else 10)


def parse(text: str, variables: Mapping[str, Variable], header: Layout = ()) -> Layout:
    """The nodes of a layout that follows `header`. Raises ValueError naming the line."""
    implied = [node for node in header if isinstance(node, Field)]
    scope = _Scope(variables, {node.column: [()] for node in implied})
    return scope.block(_lines(text), {node.variable.name for node in implied}, (), last=True)


@cache
def _lines(text: str) -> list[_Line]:
    top = _Line(0, -1, "if", {})
    open_lines = [top]
    for number, source in enumerate(text.splitlines(), 1):
        content = source.partition("#")[0].rstrip()
        if not content:
            continue
        line = _line(number, content)
        while open_lines[-1].indent >= line.indent:
            open_lines.pop()
        parent = open_lines[-1]
        if parent.form not in _NESTING or (parent.body and parent.body[0].indent != line.indent):
            raise line.error("unexpected indentation")
        parent.body.append(line)
        open_lines.append(line)
    return top.body


def _line(number: int, content: str) -> _Line:
    words = " ".join(content.split())
    for form, pattern in _FORMS.items():
        if match := pattern.fullmatch(words):
            return _Line(number, len(content) - len(content.lstrip()), form, match.groupdict(""))
    raise ValueError(f"layout line {number}: {words!r} is not a variable, if, list, text, rest or carries")


_Path = tuple[Condition, ...]


def _exclusive(one: _Path, other: _Path) -> bool:
    """Whether no value satisfies the conditions on both paths."""
    for a in one:
        for b in other:
            edges = {0} | {edge for low, high in a.ranges + b.ranges for edge in (low, high + 1)}
            if a.variable == b.variable and not any(a.holds(edge) and b.holds(edge) for edge in edges):
                return True
    return False


@dataclass
class _Scope:
    """The columns of one row: a table's or a list element's."""

    variables: Mapping[str, Variable]
    claimed: dict[str, list[_Path]] = field(default_factory=dict)
    first_list: dict[str, str] = field(default_factory=dict)

    def block(self, lines: list[_Line], read: set[str], path: _Path, last: bool) -> Layout:
        """`read` holds the variables that are certain to have a value here."""
        read = set(read)
        return tuple(
            self._node(line, read, path, last and all(later.form == "if" for later in lines[index + 1 :]))
            if line.form != "field"
            else self._field(line, read, path)
            for index, line in enumerate(lines)
        )

    def _node(self, line: _Line, read: set[str], path: _Path, last: bool) -> Node:
        if line.form in _NESTING and not line.body:
            raise line.error("nothing is indented below it")
        if line.form in ("rest", "carries") and not last:
            raise line.error(f"`{line.form}` must come last, outside any list")
        if line.form == "if":
            return self._condition(line, read, path, last)
        if line.form == "carries":
            if path:
                raise line.error("`carries` cannot be conditional")
            return Carries(line.words["medium"])
        column = self._claim(line, line.words["column"], path)
        if line.form == "rest":
            self._claim(line, f"{column}_bits", path)
            return Rest(column)
        if line.form == "text":
            return Text(column, self._counter(line, read, path), self._variable(line, "X_TEXT"))
        body = _Scope(self.variables).block(line.body, read, (), last=False)
        counter = self._counter(line, read, path) if line.form == "list" else None
        return Repeat(column, int(bool(line.words.get("leading"))), counter, int(line.words["plus"] or 0), body)

    def _condition(self, line: _Line, read: set[str], path: _Path, last: bool) -> Condition:
        name = line.words["variable"]
        if name not in read:
            raise line.error(f"{name} is not certain to be read before this test: nest the test beside it")
        bits = self._control(line).bits
        try:
            ranges: Ranges = tuple(number_range(part, bits) for part in line.words["values"].split(","))
        except ValueError as error:
            raise line.error(str(error)) from None
        negated = line.words["operator"] == "!="
        inside = (*path, Condition(name, ranges, negated, ()))
        return Condition(name, ranges, negated, self.block(line.body, read, inside, last))

    def _field(self, line: _Line, read: set[str], path: _Path, column: str = "") -> Field:
        variable = self._variable(line, line.words["variable"])
        read.add(variable.name)
        return Field(variable, self._claim(line, line.words["alias"] or column or variable.name.lower(), path))

    def _counter(self, line: _Line, read: set[str], path: _Path) -> Field:
        name, counted = self._control(line).name, line.words["column"]
        first = self.first_list.setdefault(name, counted) == counted
        return self._field(line, read, path, "" if first else f"{name.lower()}_{counted}")

    def _control(self, line: _Line) -> Variable:
        variable = self._variable(line, line.words["variable"])
        if variable.bits > _MOST_CONTROL_BITS:
            raise line.error(f"{variable.name} is too wide to count or to test")
        return variable

    def _variable(self, line: _Line, name: str) -> Variable:
        if name not in self.variables:
            raise line.error(f"variable {name} is not declared")
        return self.variables[name]

    def _claim(self, line: _Line, column: str, path: _Path) -> str:
        earlier = self.claimed.setdefault(column, [])
        if earlier and not all(_exclusive(path, other) for other in earlier):
            raise line.error(f"column {column} is already taken: name another with `as`")
        earlier.append(path)
        return column
