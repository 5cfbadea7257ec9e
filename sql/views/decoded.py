"""The SELECT that shows each decoded table: its stored raw values, and beside them what they mean."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import pyarrow as pa

from trackrecord.decoders import tables
from trackrecord.decoders.definitions.columns import Column
from trackrecord.decoders.definitions.model import METRES_PER_UNIT, Ranges, Variable
from trackrecord.sql.connections import Connection, literal

# 19 bits for the order within a millisecond and one for the source, so that both sources share one scale.
SEQUENCE = "epoch_ms(event_time) * 1048576 + (source = 'rbc')::INTEGER * 524288 + least(tie, 524287) AS sequence"


class Shown(NamedTuple):
    name: str
    expression: str
    comment: str


@cache
def select_list(name: str, named: frozenset[str] | None = None, sequence: str = SEQUENCE) -> str:
    """With `named`, only the keys and those columns, and fields of lists, whose names are in it."""
    if name in tables.catalogue():
        shown = (f'{column.expression} AS "{column.name}"' for column in typed_columns(name, named))
        return ", ".join([*tables.catalogue()[name].keys, *shown])
    key, *others = tables.schemas()[name].names
    columns = [key, *(f'"{each}"' for each in others if each != "tie" and (named is None or each in named))]
    if name == "messages":
        columns.insert(1, "message_id AS record_id")
    return ", ".join([*columns, sequence] if "tie" in others else columns)


def typed_columns(name: str, named: frozenset[str] | None = None) -> list[Shown]:
    table = tables.catalogue()[name]
    return [
        each for each in _shown(table.columns, "", table.keys[-1], None, named) if named is None or each.name in named
    ]


def no_rows(fields: Iterable[pa.Field]) -> str:
    return nothing({field.name: _sql_type(field.type) for field in fields})


def no_rows_like(connection: Connection, query: str) -> str:
    """Plain NULLs of the types that a query gives, which bind much faster than the query."""
    bound = connection.sql(query)
    return nothing(dict(zip(bound.columns, bound.types, strict=True)))


def nothing(types: Mapping[str, object]) -> str:
    """A SELECT of no rows, whose columns have these SQL types."""
    return "SELECT " + ", ".join(f'NULL::{kind} AS "{name}"' for name, kind in types.items()) + " WHERE false"


def _sql_type(kind: pa.DataType) -> str:
    if pa.types.is_list(kind):
        return f"{_sql_type(kind.value_type)}[]"
    if pa.types.is_struct(kind):
        return "STRUCT(" + ", ".join(f'"{field.name}" {_sql_type(field.type)}' for field in kind) + ")"
    if pa.types.is_dictionary(kind):
        return _sql_type(kind.value_type)
    names = {"int8": "TINYINT", "large_string": "VARCHAR", "large_binary": "BLOB", "timestamp[us]": "TIMESTAMP"}
    return names.get(str(kind), str(kind))


def _shown(
    columns: Mapping[str, Column], owner: str, edition: str, scale: str | None, named: frozenset[str] | None
) -> Iterator[Shown]:
    """`owner` is the list element that the columns belong to, `scale` the latest Q_SCALE."""
    prefix = f"{owner}." if owner else ""
    if scale is None and "q_scale" in columns:  # in a table that unites several layouts it may come last
        scale = f'{prefix}"q_scale"'
    for name, column in columns.items():
        raw = f'{prefix}"{name}"'
        if column.role == "list":
            element = f"{name}_element"
            inner = list(_shown(column.children, element, edition, scale, named))
            kept = [each for each in inner if named is None or each.name in named] or inner[:1]
            fields = ", ".join(f"{literal(each.name)}: {each.expression}" for each in kept)
            rebuilt = f"list_transform({raw}, lambda {element}: {{{fields}}})"
            yield Shown(
                name, raw if named is None and len(inner) == len(column.children) else rebuilt, _list_comment(column)
            )
        elif column.role != "variable":
            comments = {"text": "Recorded text", "rest": "Opaque bits, left-aligned", "rest_bits": "How many bits"}
            yield Shown(name, raw, comments[column.role])
        else:
            newest = column.variables[max(column.variables)]
            scale = raw if newest.name == "Q_SCALE" else scale
            clause = f" ({newest.clause})" if newest.clause else ""
            yield Shown(name, raw, f"{newest.name}, raw: {newest.title}{clause}")
            for suffix, comment, express in _readings(column, raw, scale):
                if f"{name}_{suffix}" not in columns and (named is None or f"{name}_{suffix}" in named):
                    yield Shown(f"{name}_{suffix}", _by_edition(column, edition, express), comment)


def _list_comment(column: Column) -> str:
    return "One element per iteration, any leading one included: " + ", ".join(column.children)


def _readings(column: Column, raw: str, scale: str | None) -> Iterator[tuple[str, str, Callable[[Variable], str]]]:
    variables = list(column.variables.values())
    for unit in sorted({variable.unit for variable in variables if variable.unit}):

        def physical(variable: Variable, unit: str = unit) -> str:
            return _physical(variable, raw, scale) if variable.unit == unit else "NULL"

        yield unit, f"The value in {unit}; NULL for special and spare values", physical
    if any(variable.kind == "bcd" for variable in variables):
        yield "digits", "The decimal digits", lambda v: f"replace(printf('%0{v.bits // 4}x', {raw}), 'f', '')"
    elif any(variable.kind == "bitset" and variable.values for variable in variables):
        yield "names", "The names of the bits that are set", lambda variable: _bit_names(variable, raw, column.bits)
    elif any(variable.values for variable in variables):
        yield "name", "What the value means", lambda variable: _value_name(variable, raw)


def _by_edition(column: Column, edition: str, express: Callable[[Variable], str]) -> str:
    editions: dict[str, list[int]] = {}
    for number, variable in sorted(column.variables.items()):
        editions.setdefault(express(variable), []).append(number)
    *earlier, (newest, _) = editions.items()
    cases = "".join(f" WHEN {edition} IN ({', '.join(map(str, each))}) THEN {sql}" for sql, each in earlier)
    return f"CASE{cases} ELSE {newest} END" if earlier else newest


def _physical(variable: Variable, raw: str, scale: str | None) -> str:
    value = f"{raw}::{'INTEGER' if variable.bits <= 17 else 'BIGINT'}"
    if variable.signed:
        value = f"({value} - ({raw}::BIGINT >> {variable.bits - 1} << {variable.bits}))"
    if variable.scaled:
        tenths = " ".join(f"WHEN {code} THEN {round(metres * 10)}" for code, metres in METRES_PER_UNIT.items())
        value = f"{value} * CASE {scale or 'NULL'} {tenths} END / 10"
    if variable.resolution != 1:
        value += f" * {variable.resolution}"
    if variable.offset:
        value += f" + {variable.offset}"
    if isinstance(variable.resolution + variable.offset, float):
        value = f"round(({value})::DOUBLE, 9)"
    excluded = _merged([*((value, value) for value in variable.special), *variable.spare])
    tests = " OR ".join(
        f"{raw} = {low}" if low == high else f"{raw} BETWEEN {low} AND {high}" for low, high in excluded
    )
    return f"CASE WHEN NOT ({tests}) THEN {value} END" if tests else value


def _merged(ranges: list[tuple[int, int]]) -> Ranges:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def _value_name(variable: Variable, raw: str) -> str:
    names = {**variable.special, **variable.values}
    cases = "".join(f" WHEN {value} THEN {literal(name)}" for value, name in sorted(names.items()))
    return f"CASE {raw}{cases} END" if cases else "NULL"


def _bit_names(variable: Variable, raw: str, stored_bits: int) -> str:
    # Bit 1 is the least significant, and sets of over 64 bits are stored as right-aligned bytes.
    names = ", ".join(literal(variable.values.get(bit, f"bit {bit}")) for bit in range(1, variable.bits + 1))
    if stored_bits > 64:
        is_set = f"get_bit({raw}::BIT, (octet_length({raw}) * 8 - place)::INTEGER) = 1"
    else:
        is_set = f"({raw} >> (place - 1)) & 1 = 1"
    return f"CASE WHEN {raw} IS NOT NULL THEN list_filter([{names}], lambda label, place: {is_set}) END"
