"""RBC logs as JSON Lines, one object a line, or as an array of such objects."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from trackrecord.decoders.files import text
from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.logs.columns import Columns, identify
from trackrecord.decoders.files.logs.grid import MAX_TITLE_LINES, MESSAGE_LIKE
from trackrecord.decoders.files.logs.json_objects import ObjectReader, is_spread, objects_in
from trackrecord.decoders.files.logs.lines import LineReader, Lines, buffers
from trackrecord.decoders.files.logs.profile import LogProfile, matching
from trackrecord.decoders.files.logs.reading import read_log
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError, Rows
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "rbc-jsonl"
# An array with one element a line is read too.
_AROUND = " \t[],\x1e"
_ONE_BY_ONE = 256
_LONGEST_AT_ONCE = 8192  # Keeps deep nesting away from Arrow's parser, which has no limit for it.
_ARROW_TYPES = {str: pa.string(), int: pa.int64(), Decimal: pa.decimal128(38, 12)}


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    found = _first_object(head, matching(options.profiles, name))
    if found is None:
        return 0.0
    return 0.95 if found[1].usable else 0.3 if len(found[1].places) >= 2 else 0.0


def read(
    stream: BinaryIO, name: str, options: ReadOptions, bookmark: Bookmark | None = None
) -> Iterator[Frames | Reject | Summary]:
    head = text.read_head(stream)
    found = _first_object(head, matching(options.profiles, name))

    def rows(facts: LogFacts) -> Iterator[Rows]:
        if found is None:
            raise RefusalError(f"none of the first {MAX_TITLE_LINES} lines is a JSON object; expected one a line")
        number, columns, sample = found
        columns.adopt(facts, f"object {number}", "key")
        objects = _Objects(columns, sample)
        reader: LineReader | ObjectReader = LineReader(stream, facts.profile, growing=options.growing, at=facts)
        if is_spread(text.decode_head(head)):
            reader = ObjectReader(stream, growing=options.growing)
        for lines in reader:
            lines.text = pc.ascii_trim(lines.text, _AROUND)
            skip = lines.matches("^(?:#|//|$)")
            if len(lines) and lines.number[0] < number:
                skip |= (lines.number < number) & ~lines.matches(MESSAGE_LIKE)
            lines = lines.select(~skip | lines.flagged())
            if len(lines):
                yield Rows(lines, objects.cells(lines))
        facts.pending = reader.pending

    return read_log(stream, NAME, rows, bookmark)


def _parse(line: str) -> dict[str, Any]:
    """With nested keys joined by dots. Raises ValueError with the cause."""
    try:
        value = json.loads(line, parse_float=Decimal, object_pairs_hook=_flatten)
    except (ValueError, RecursionError, ArithmeticError) as error:
        cause = f"{error.msg}, column {error.colno}" if isinstance(error, json.JSONDecodeError) else str(error)[:80]
        raise ValueError(f"not valid JSON ({cause}): {text.quote(line)}") from None
    if not isinstance(value, dict):
        raise ValueError(f"not a JSON object: {text.quote(line)}")
    return value


def _flatten(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in pairs:
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": each for inner, each in value.items()}
        elif flat.setdefault(key, value) is not value and flat[key] != value:
            raise ValueError(f"the key {text.quote(key)} has two values")
    return flat


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode().strip()
    return "" if value is None else str(value) if type(value) in (int, Decimal) else f"a JSON {type(value).__name__}"


def _identify(value: dict[str, Any], profiles: list[LogProfile]) -> Columns:
    return identify(list(value), [[_cell(each) for each in value.values()]], profiles)


def _first_object(head: bytes, profiles: list[LogProfile]) -> tuple[int, Columns, dict[str, Any]] | None:
    """The first with every key needed, else the one that comes closest."""
    found = []
    sample = text.decode_head(head)
    lines = objects_in(sample) if is_spread(sample) else sample.split("\n")
    for number, line in enumerate(lines[:MAX_TITLE_LINES], 1):
        if not re.match(r'\{\s*"', line := line.strip(_AROUND)):
            continue
        try:
            value = _parse(line)
        except ValueError:
            continue
        found.append((number, _identify(value, profiles), value))
        if found[-1][1].usable:
            return found[-1]
    return max(found, key=lambda each: len(each[1].places), default=None)


class _Objects:
    """Arrow reads the lines that are like the first object; the others are parsed one by one."""

    def __init__(self, columns: Columns, sample: dict[str, Any]) -> None:
        self._profile = columns.profile
        self._keys = {role: columns.header[place] for role, place in columns.places.items()}
        self._others: dict[tuple[str, ...], Columns] = {}
        types = {key: _ARROW_TYPES.get(type(sample[key]), pa.string()) for key in self._keys.values()}
        schema = pa.schema(types | {self._keys["hex"]: pa.string()})
        self._options = pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="ignore")

    def cells(self, lines: Lines) -> dict[str, pa.Array]:
        framed = np.array(pc.and_(pc.starts_with(lines.text, "{"), pc.ends_with(lines.text, "}")), dtype=bool)
        framed &= pc.binary_length(lines.text).to_numpy() <= _LONGEST_AT_ONCE
        table = self._at_once(lines.text if framed.all() else pc.if_else(framed, lines.text, "{}"))
        cells = {role: table[key].combine_chunks().cast(pa.string()) for role, key in self._keys.items()}
        odd = np.any([np.array(column.is_null(), dtype=bool) for column in cells.values()], axis=0)
        if odd.any():
            rest = lines.select(odd)
            numbered = zip(rest.number.tolist(), rest.text.to_pylist(), strict=True)
            parsed = [self._one(line, number, lines.problems) for number, line in numbered]
            for role, column in cells.items():
                mended = pa.array([each.get(role, "") for each in parsed], pa.string())
                cells[role] = pc.replace_with_mask(column, pa.array(odd), mended)
        return {role: pc.ascii_trim_whitespace(column) for role, column in cells.items()}

    def _at_once(self, texts: pa.Array) -> pa.Table:
        """A row for each line, of nulls near a line that Arrow refuses."""
        data = pa.py_buffer(buffers(pc.binary_join_element_wise(texts, "", "\n"))[0])
        reading = pyarrow.json.ReadOptions(use_threads=False, block_size=data.size + 1)
        try:
            table = pyarrow.json.read_json(pa.BufferReader(data), reading, self._options)
            table.validate(full=True)
            if len(table) == len(texts):
                return table
        except pa.ArrowInvalid:
            pass
        schema = self._options.explicit_schema
        if len(texts) <= _ONE_BY_ONE:
            return pa.table([pa.nulls(len(texts), field.type) for field in schema], schema=schema)
        step = max(len(texts) // 16, _ONE_BY_ONE)
        return pa.concat_tables(self._at_once(texts[start : start + step]) for start in range(0, len(texts), step))

    def _one(self, line: str, number: int, problems: dict[int, str]) -> dict[str, str]:
        try:
            value = _parse(line)
            keys = self._keys if value.keys() >= set(self._keys.values()) else self._keys_of(value)
            if isinstance(value[keys["hex"]], int | Decimal):
                raise ValueError(f"hex is the JSON number {text.quote(str(value[keys['hex']]))}; write it as a string")
        except ValueError as error:
            problems.setdefault(number, str(error))
            return {}
        return {role: _cell(value[key]) for role, key in keys.items()}

    def _keys_of(self, value: dict[str, Any]) -> dict[str, str]:
        """For an object that spells its keys in another way, or leaves out an identity."""
        if len(self._others) > 1000:
            self._others.clear()
        if (spelling := tuple(value)) not in self._others:
            self._others[spelling] = _identify(value, [replace(self._profile, columns=())])
        columns = self._others[spelling]
        keys = {role: spelling[place] for role, place in columns.places.items()}
        keys |= {role: key for role, key in self._keys.items() if key in value}
        for role in ("time", "hex"):
            if role not in keys:
                raise ValueError(f"no key for {role} among {text.quote(', '.join(spelling))}")
        return keys
