"""Writers that pass a result on batch by batch, so that its size does not matter."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import IO, Any

from trackrecord.decoders.errors import UsageError
from trackrecord.output import result_values
from trackrecord.output.terminal import printable
from trackrecord.sql.connections import Connection

Batch = Sequence[Sequence[Any]]

_BATCH_ROWS = 2048
_WIDEST_PADDING = 80
# What a spreadsheet would evaluate; it strips leading blanks, and takes the full-width signs too.
_FORMULA = re.compile(r"[\t\r\n]|[\s\x00-\x1f\ufeff]*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"-\d+(\.\d+)?", re.ASCII)


class TooManyRows(UsageError):
    """What has been written is not the whole result."""


def write(connection: Connection, query: str, format: str, sink: IO[bytes], most_rows: float = math.inf) -> int:
    """Run the query and write its result. Returns the number of rows."""
    if format == "parquet":
        return _parquet(connection, query, sink, most_rows)
    result = connection.execute(query)
    names = distinct(column[0] for column in result.description)
    rows = 0
    converters = [result_values.converter(column[1]) for column in result.description]

    def batches() -> Iterator[Batch]:
        nonlocal rows
        while batch := result.fetchmany(_BATCH_ROWS):
            rows += len(batch)
            if rows > most_rows:
                raise TooManyRows
            yield plain(batch, converters)

    # A query that fails at once then writes nothing at all.
    pending = batches()
    fetched = chain([next(pending, [])], pending)
    if format == "csv":
        pieces = csv_lines(names, fetched, sink.isatty())
    else:
        pieces = (_json if format == "json" else table)(names, fetched)
    for piece in pieces:
        sink.write(piece.encode())
    return rows


def plain(batch: Batch, converters: Sequence[result_values.Converter | None]) -> Batch:
    """Some rows, at least one, in the types of JSON."""
    columns = [
        [None if value is None else convert(value) for value in column] if convert else column
        for convert, column in zip(converters, zip(*batch, strict=True), strict=True)
    ]
    return list(zip(*columns, strict=True))


def table(names: Sequence[str], batches: Iterator[Batch]) -> Iterator[str]:
    """Aligned text. The first batch sets the widths; a longer value pushes its line out and is never cut."""
    batches = ([list(map(result_values.for_readers, names, row)) for row in batch] for batch in batches)
    first = next(batches)
    if list(names) == ["explain_key", "explain_value"]:
        yield from (printable(plan, keep_lines=True) + "\n" for _, plan in first)
        return
    headings = [printable(name) for name in names]
    columns = [[row[index] for row in first if row[index] is not None] for index in range(len(names))]
    numeric = [bool(column) and all(type(value) in (int, float) for value in column) for column in columns]
    widths = [
        min(max(map(len, [heading, *map(_shown, column)])), _WIDEST_PADDING)
        for heading, column in zip(headings, columns, strict=True)
    ]

    def line(cells: Iterable[str]) -> str:
        padded = zip(cells, widths, numeric, strict=True)
        return "  ".join(cell.rjust(width) if right else cell.ljust(width) for cell, width, right in padded).rstrip()

    yield f"{line(headings)}\n{line('-' * width for width in widths)}\n"
    for batch in chain([first], batches):
        yield "".join(f"{line(map(_shown, row))}\n" for row in batch)


def _shown(value: Any) -> str:
    return printable(as_text(value))


def as_text(value: Any) -> str:
    if value is None:
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list | dict) else str(value)


def _json(names: Sequence[str], batches: Iterator[Batch]) -> Iterator[str]:
    before = "["
    for batch in filter(None, batches):
        yield before + ",\n ".join(json.dumps(dict(zip(names, row, strict=True))) for row in batch)
        before = ",\n "
    yield "[]\n" if before == "[" else "]\n"


def csv_lines(names: Sequence[str], batches: Iterator[Batch], terminal: bool) -> Iterator[str]:
    def cell(value: Any) -> Any:
        if value is None or type(value) in (int, float):
            return value
        text = as_text(value)
        if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
            text = f"'{text}"
        return printable(text) if terminal else text

    for batch in chain([[names]], batches):
        lines = io.StringIO()
        csv.writer(lines).writerows(map(cell, row) for row in batch)
        yield lines.getvalue()


def _parquet(connection: Connection, query: str, sink: IO[bytes], most_rows: float) -> int:
    import duckdb
    import pyarrow.parquet as pq

    reader, rows = connection.sql(query).to_arrow_reader(131_072), 0
    names = distinct(reader.schema.names)
    schema = reader.schema.empty_table().rename_columns(names).schema
    with pq.ParquetWriter(sink, schema, compression="zstd") as writer:
        while True:
            try:
                batch = reader.read_next_batch()
            except StopIteration:
                return rows
            except OSError as error:  # how Arrow passes on an error of the query
                raise duckdb.Error(str(error)) from error
            rows += batch.num_rows
            if rows > most_rows:
                raise TooManyRows
            writer.write_batch(batch.rename_columns(names))


def distinct(names: Iterable[str]) -> list[str]:
    """A join may give two columns one name; the second becomes name_1, as in DuckDB's own exports."""
    found: list[str] = []
    for name in names:
        candidate, number = name, 0
        while candidate in found:
            number += 1
            candidate = f"{name}_{number}"
        found.append(candidate)
    return found
