"""Compiles every layout into one flat program."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions import juridical, language
from trackrecord.decoders.definitions.columns import Column, merge, shapes
from trackrecord.decoders.definitions.model import Condition, Field, Layout, Repeat, Rest, Text, nodes, place
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel.bits import MOST_BITS
from trackrecord.decoders.tables import arrow_type

MESSAGE_HEADER, RECORD_HEADER = "message_header", "record_header"
_NEVER = (1, 0)


@dataclass
class Scope:
    """The rows of a table or of a list. A *cell* is the slot that says where a column's buffer starts."""

    slot: int
    columns: dict[str, Column]
    cells: dict[str, int] = field(default_factory=dict)
    lists: dict[str, "Scope"] = field(default_factory=dict)
    spans: set[str] = field(default_factory=set)
    """The columns that are stored as a place in the input, and copied out afterwards."""
    job_cell: int = 0


@dataclass(frozen=True)
class Program:
    code: NDArray[Any]
    entries: NDArray[np.int32]
    """Where each layout of the language starts, or -1."""
    traits: NDArray[np.int32]
    record_headers: dict[int, int]
    record_bodies: dict[int, dict[int, list[int]]]
    """By issue and NID_MESSAGE, the start of each variant."""
    tables: dict[str, Scope]
    variables: list[str]
    slots: int
    scopes: Numbers
    cells: Numbers
    cell_scopes: Numbers
    cell_widths: Numbers
    widths: dict[int, int]
    """In bytes, by cell."""


class _Compiler:
    def __init__(self) -> None:
        self.code: list[dict[str, int]] = []
        self.slots = op.FIRST_FREE_SLOT
        self.tables: dict[str, Scope] = {}
        self.scopes: list[int] = []
        self.cells: dict[int, tuple[int, int]] = {}
        self.variables: dict[str, int] = {}
        self._registers: dict[str, int] = {}
        self._steering: set[str] = set()
        self._compiled: dict[tuple[str, Layout], int] = {}

    def table(self, name: str, columns: dict[str, Column]) -> None:
        scope = self.tables[name] = self._scope(columns)
        scope.job_cell = self._cell(scope, 4)

    def entry(self, table: str, layout: Layout) -> int:
        """Compiles a layout, once for all the editions that share it."""
        start = self._compiled.setdefault((table, layout), len(self.code))
        if start == len(self.code):
            scope = self.tables[table]
            self._steering = {node.variable for node in nodes(layout) if isinstance(node, Condition)}
            self._emit(op.ROW, scope=scope.slot, cell=scope.job_cell)
            self._block(layout, scope)
            self._emit(op.END)
        return start

    def assemble(self) -> NDArray[Any]:
        for number in reversed(range(len(self.code) - 1)):
            step, following = self.code[number : number + 2]
            if step["code"] in (op.FIELD, op.SPARE, op.SPAN) and step.get("register", op.SCRATCH) == op.SCRATCH:
                own = 0 if step["code"] == op.SPARE else step["bits"]
                step["skip_bits"] = own + following.get("skip_bits", 0)
                step["skip_to"] = following.get("skip_to", number + 1)
        names = op.INSTRUCTION.names or ()
        rows = [tuple(step.get(name, 0) for name in names) for step in self.code]
        # As records, whose operands are attributes without the compiler too: the fuzzer runs the machine that way.
        return np.array(rows, np.dtype((np.record, op.INSTRUCTION)))

    def _take(self, count: int) -> int:
        self.slots += count
        return self.slots - count

    def _cell(self, scope: Scope, width: int) -> int:
        cell = self._take(1)
        self.cells[cell] = (scope.slot, width)
        return cell

    def _scope(self, columns: dict[str, Column]) -> Scope:
        scope = Scope(self._take(op.SCOPE_SLOTS), columns)
        self.scopes.append(scope.slot)
        for name, column in columns.items():
            if column.role in ("text", "rest") or column.bits > MOST_BITS:
                scope.spans.add(name)
                scope.cells[name] = self._cell(scope, 8)
                self._cell(scope, 4)
            elif column.role == "rest_bits":
                scope.cells[name] = scope.cells[name.removesuffix("_bits")] + 1
            elif column.role == "list":
                scope.cells[name] = self._cell(scope, 4)
                scope.lists[name] = self._scope(column.children)
            else:
                scope.cells[name] = self._cell(scope, arrow_type(column).byte_width)
        return scope

    def _register(self, variable: str) -> int:
        if variable not in self._registers:
            self._registers[variable] = self._take(1)
        return self._registers[variable]

    def _emit(self, code: int, **operands: int) -> dict[str, int]:
        self.code.append({"code": code, **operands})
        return self.code[-1]

    def _block(self, layout: Layout, scope: Scope) -> None:
        for node in layout:
            if isinstance(node, Field):
                self._field(node, scope, node.variable.name in self._steering)
            elif isinstance(node, Condition):
                self._condition(node, scope)
            elif isinstance(node, Repeat):
                if node.leading:
                    self._loop(node, scope, bits=node.leading)
                count = {"register": self._field(node.counter, scope, True), "low": 1} if node.counter else {}
                self._loop(node, scope, bits=node.plus, high=node.leading, **count)
            elif isinstance(node, Text):
                register = self._field(node.counter, scope, True)
                self._emit(op.SPAN, cell=scope.cells[node.column], register=register, low=node.character.bits)
            elif isinstance(node, Rest):
                self._emit(op.REST, cell=scope.cells[node.column])

    def _field(self, node: Field, scope: Scope, steers: bool) -> int:
        variable, cell = node.variable, scope.cells.get(node.column)
        register = self._register(variable.name) if steers else op.SCRATCH
        if cell is not None and node.column in scope.spans:
            self._emit(op.SPAN, cell=cell, bits=variable.bits)
            return register
        name = self.variables.setdefault(variable.name, len(self.variables))
        (low, high), *further = variable.spare or (_NEVER,)
        kept = {} if cell is None else {"cell": cell, "width": self.cells[cell][1]}
        self._emit(op.FIELD, bits=variable.bits, register=register, variable=name, low=low, high=high, **kept)
        for low, high in further:
            self._emit(op.SPARE, bits=variable.bits, variable=name, low=low, high=high)
        return register

    def _condition(self, node: Condition, scope: Scope) -> None:
        register = self._register(node.variable)
        exits = [self._emit(op.BRANCH, register=register, low=low, high=high) for low, high in node.ranges]
        if not node.negated:
            for branch in exits:
                branch["target"] = len(self.code) + 1
            exits = [self._emit(op.JUMP)]
        self._block(node.body, scope)
        for leave in exits:
            leave["target"] = len(self.code)

    def _loop(self, node: Repeat, scope: Scope, **count: int) -> None:
        inner = scope.lists[node.column]
        self._emit(op.LIST, scope=inner.slot, cell=scope.cells[node.column], **count)
        top = len(self.code)
        element = self._emit(op.ELEMENT, scope=inner.slot, parent=scope.slot)
        self._block(node.body, inner)
        self._emit(op.JUMP, target=top)
        element["target"] = len(self.code)


def _headers(compiler: _Compiler, table: str, layouts: dict[Any, Layout], *unread: str) -> dict[Any, int]:
    columns: dict[str, Column] = {}
    for number, layout in enumerate(layouts.values()):
        merge(columns, layout, number)
    compiler.table(table, {name: column for name, column in columns.items() if name not in unread})
    return {key: compiler.entry(table, layout) for key, layout in layouts.items()}


def _record_header(layout: Layout) -> Layout:
    """The length and the time are known from framing, so they are passed over as one field."""
    identity, length, *rest = layout
    assert isinstance(length, Field)
    after = next(number for number, node in enumerate(rest, 1) if isinstance(node, Field) and node.column == "tts")
    bits = sum(place(layout, "tts")) - place(layout, length.column)[0]
    return (identity, replace(length, variable=replace(length.variable, bits=bits, spare=())), *rest[after:])


def _message_headers() -> dict[tuple[int, int], Layout]:
    """What `messages` shows of each medium's header. Without a language, the newest header is read."""
    grammars = language().grammars
    layouts = {}
    for version, grammar in {**grammars, op.NO_LANGUAGE: grammars[max(grammars)]}.items():
        identity_and_length = grammar.headers["radio_to_train"].body[:2]
        for number, medium in enumerate(op.MEDIA):
            layouts[version, number] = identity_and_length if medium == "radio" else grammar.headers[medium].body
    return layouts


@cache
def program() -> Program:
    compiler = _Compiler()
    for name, shape in shapes().items():
        compiler.table(name, shape.columns)
    entries = np.full((max(language().grammars) + 1, op.HEADER + 1, 256), -1, np.int32)
    traits = np.zeros_like(entries)
    for (version, medium), entry in _headers(compiler, MESSAGE_HEADER, _message_headers()).items():
        entries[version, op.HEADER, medium] = entry
    for version in language().grammars:
        for family, kind in ((op.PACKET, "packet"), (op.TRAIN_PACKET, "train_packet"), (op.RADIO, "radio")):
            for nid in range(256):
                found = language().find(kind, nid, version)
                if found and found.table in compiler.tables:
                    entries[version, family, nid] = compiler.entry(found.table, found.layout)
                    traits[version, family, nid] = (
                        op.SHORT * found.short
                        | op.OPEN_ENDED * found.open_ended
                        | op.BORROWED * (found.edition != version)
                    )
    issues = juridical().grammars
    headers = {issue: _record_header(grammar.headers["jru"].body) for issue, grammar in issues.items()}
    record_headers = _headers(compiler, RECORD_HEADER, headers, "l_message", "nid_engine")
    record_bodies = {
        issue: {nid: [compiler.entry(v.table, v.body) for v in variants] for nid, variants in grammar.jru.items()}
        for issue, grammar in issues.items()
    }
    cell_scopes, cell_widths = np.array(list(compiler.cells.values()), np.int64).T
    return Program(
        code=compiler.assemble(),
        entries=entries,
        traits=traits,
        record_headers=record_headers,
        record_bodies=record_bodies,
        tables=compiler.tables,
        variables=list(compiler.variables),
        slots=compiler.slots,
        scopes=np.array(compiler.scopes, np.int64),
        cells=np.array(list(compiler.cells), np.int64),
        cell_scopes=cell_scopes,
        cell_widths=cell_widths,
        widths={cell: width for cell, (_, width) in compiler.cells.items()},
    )
