"""What the definitions say about packets and messages, as tables that rules can join.

`language` is an M_VERSION byte. Rows with `language` 0 allow whatever any version allows: they judge the radio
messages whose version had to be guessed.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

import pyarrow as pa

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.model import Definition, Field, Variable
from trackrecord.sql.connections import Connection

ANY_VERSION = 0

_NUMBER = pa.int16()


def create(connection: Connection, names: Iterable[str]) -> None:
    """Create those of the named tables that this module knows."""
    for name in sorted(TABLES.keys() & set(names)):
        connection.register("definitions", TABLES[name]())
        connection.execute(f"CREATE TABLE IF NOT EXISTS {name} AS FROM definitions")
        connection.unregister("definitions")


def _declared(kind: str) -> Iterator[tuple[int, int, list[Definition]]]:
    """Each version's packets or messages, with the definitions to judge them by."""
    grammars = language().grammars
    for nid in sorted({nid for grammar in grammars.values() for nid in grammar.of_kind(kind)}):
        found = {version: each.of_kind(kind)[nid] for version, each in grammars.items() if nid in each.of_kind(kind)}
        yield ANY_VERSION, nid, list(found.values())
        for version, definition in found.items():
            yield version, nid, [definition]


def _table(rows: Iterable[tuple[object, ...]], **columns: pa.DataType) -> pa.Table:
    return pa.Table.from_pylist([dict(zip(columns, row, strict=True)) for row in rows], pa.schema(columns))


@cache
def _packets() -> pa.Table:
    """A row per version and packet. `media` are those that may send it, or receive it from the train."""
    rows = [
        (version, kind == "packet", nid, found[-1].title, sorted({each for one in found for each in one.media}))
        for kind in ("packet", "train_packet")
        for version, nid, found in _declared(kind)
    ]
    texts = pa.list_(pa.string())
    return _table(rows, language=_NUMBER, to_train=pa.bool_(), nid_packet=_NUMBER, title=pa.string(), media=texts)


@cache
def _messages() -> pa.Table:
    """A row per version and radio message, with every packet that it must or may contain, and the bits before them."""
    rows = [
        (version, nid, found[-1].title, packets, _fixed_bits(found[-1]))
        for version, nid, found in _declared("radio")
        for packets in [sorted({each for one in found for each in sum(one.required, one.optional)})]
    ]
    numbers = pa.list_(_NUMBER)
    return _table(rows, language=_NUMBER, nid_message=_NUMBER, title=pa.string(), packets=numbers, bits=_NUMBER)


def _fixed_bits(definition: Definition) -> int | None:
    widths = [node.variable.bits for node in definition.layout if isinstance(node, Field)]
    return sum(widths) if len(widths) == len(definition.layout) else None


@cache
def _requirements() -> pa.Table:
    """A row per packet that a radio message needs; `choices` lists it with those that may take its place."""
    rows = [
        (version, nid, place, sorted({each for choices in column for each in choices}))
        for version, nid, found in _declared("radio")
        for place, column in enumerate(zip(*(one.required for one in found), strict=False))
    ]
    return _table(rows, language=_NUMBER, nid_message=_NUMBER, requirement=_NUMBER, choices=pa.list_(_NUMBER))


@cache
def _spare_values() -> pa.Table:
    """The ranges that are spare in every version which has the variable."""
    meanings: dict[str, list[Variable]] = {}
    for grammar in language().grammars.values():
        for name, variable in grammar.variables.items():
            meanings.setdefault(name, []).append(variable)
    rows = []
    for name, variables in meanings.items():
        ranges = list(variables[0].spare)
        for variable in variables[1:]:
            overlaps = ((max(a, low), min(b, high)) for a, b in ranges for low, high in variable.spare)
            ranges = [(low, high) for low, high in overlaps if low <= high]
        rows += [(name, low, high) for low, high in ranges]
    return _table(rows, variable=pa.string(), low=pa.uint64(), high=pa.uint64())


TABLES: dict[str, Callable[[], pa.Table]] = {
    "language_packets": _packets,
    "language_messages": _messages,
    "language_requirements": _requirements,
    "language_spare_values": _spare_values,
}
