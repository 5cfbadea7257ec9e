"""Cuts CSV, JSON Lines or a workbook into rows of cells."""

import csv
import io
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import faults, text
from trackrecord.decoders.files.logs import xlsx
from trackrecord.decoders.files.logs.rows import RefusalError
from trackrecord.decoders.files.options import ReadOptions

MAX_BYTES = 256 << 20
MAX_ROWS = 1 << 20  # Excel's own limit
MAX_COLUMNS = 1000
_SEPARATORS = ",;\t|"
_JSON = re.compile(r'\s*(?:(?:\[\s*)?\{\s*"|[\[{]\s*$)')
_NO_JSON = re.compile(r"\s*(?:$|#|//|```)")

Cell = str | float
"""A float is a number that the file holds as one, and so has no decimal mark to doubt."""
Rows = Iterator[tuple[int, list[Cell]]]
"""Each row with the number of its first line."""


@dataclass(frozen=True)
class Sheet:
    """One way to cut a file, or a workbook's sheet."""

    rows: Callable[[], Rows]
    separator: str = ""
    title: str | None = None
    hidden: bool = False

    def place(self, line: int) -> str:
        return f"line {line}" if self.title is None else f"sheet {self.title!r} row {line}"


def is_workbook(name: str, data: bytes) -> bool:
    return xlsx.detect(data[: text.HEAD_BYTES], name, ReadOptions()) > 0


@contextmanager
def of(name: str, data: bytes, code_page: str | None) -> Iterator[list[Sheet]]:
    """A workbook's sheets, or a text as each separator would cut it."""
    if len(data) > MAX_BYTES:
        raise UsageError(f"{name}: a design table may have {MAX_BYTES >> 20} MiB at most; split it by line or region")
    if not is_workbook(name, data):
        yield _text_sheets(name, data, code_page)
        return
    with ExitStack() as copies:
        try:
            book = xlsx.open_workbook(io.BytesIO(data), len(data), copies)
        except RefusalError as error:
            raise UsageError(f"{name}: {error}") from None
        yield [
            Sheet(partial(_sheet_rows, name, each), title=each.title, hidden=each.sheet_state != "visible")
            for each in book.worksheets
        ]


def _text_sheets(name: str, data: bytes, code_page: str | None) -> list[Sheet]:
    content = text.decode_head(data, code_page).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise UsageError(f"{name}: line {line} holds a zero byte, so this is neither a text nor an xlsx workbook")
    if content.count("\n") > MAX_ROWS:
        raise UsageError(f"{name}: a design table may have {MAX_ROWS} lines at most; split it by line or region")
    lines = content.split("\n")
    if _JSON.match(next((line for line in lines if not _NO_JSON.match(line)), "")):
        return [Sheet(partial(_json_rows, name, lines))]
    stated = re.match(r'"?sep=([^\w\s"])', content, re.IGNORECASE)
    separators = dict.fromkeys((stated[1] if stated else "") + _SEPARATORS)
    return [
        Sheet(partial(cut, name, lines, separator), separator)
        for cut in (_delimited_rows, _wrapped_rows)
        for separator in separators
    ]


def _delimited_rows(name: str, lines: Iterable[str], separator: str) -> Rows:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    first, widest = 1, 0
    try:
        for cells in reader:
            spanning = (cell for cell in cells if "\n" in cell) if reader.line_num > first else ()
            if spanning and any(cell.count(separator) >= max(widest - 1, 1) for cell in spanning):
                raise csv.Error("a quote is not closed, and takes in the rows after it")
            yield first, cast("list[Cell]", cells)
            first, widest = reader.line_num + 1, max(widest, len(cells))
    except csv.Error as error:
        raise UsageError(f"{name}: line {first}: {error}") from None


def _wrapped_rows(name: str, lines: Iterable[str], separator: str) -> Rows:
    """A spreadsheet that did not know the separator saves each whole line as one quoted cell."""
    inner = (line.rstrip(",;").removeprefix('"').removesuffix('"').replace('""', '"') for line in lines)
    return _delimited_rows(name, inner, separator)


def _json_rows(name: str, lines: list[str]) -> Rows:
    """The keys of all the objects make the header, as line 0."""
    objects = []
    for number, line in enumerate(lines, 1):
        if _NO_JSON.match(line):
            continue
        try:
            found = json.loads(line, parse_int=float)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            raise UsageError(f"{name}: line {number}: JSON is read only with one whole object on each line")
        objects.append((number, {key: _json_cell(value) for key, value in found.items()}))
    keys = list(dict.fromkeys(key for _, found in objects for key in found))[:MAX_COLUMNS]
    yield 0, list(keys)
    for number, found in objects:
        yield number, [found.get(key, "") for key in keys]


def _json_cell(value: object) -> Cell:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return "\n".join(value)
    return "(nested)" if isinstance(value, list | dict) else _cell(value)


def _sheet_rows(name: str, sheet: Any) -> Rows:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    number = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                if number > MAX_ROWS:
                    raise ValueError(f"more than {MAX_ROWS} rows")
                yield number, list(map(_cell, row[:MAX_COLUMNS]))
    except Exception as error:  # openpyxl lets through whatever zip, zlib or XML raise
        faults.raise_if_machine(error)
        cause = text.quote(str(error), 120)
        raise UsageError(f"{name}: sheet {sheet.title!r} is damaged from row {number + 1}: {cause}") from None


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)
