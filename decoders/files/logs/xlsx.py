"""RBC logs as Excel workbooks. A row has no place in the file's bytes, so its number stands in."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from trackrecord.decoders.files import faults
from trackrecord.decoders.files.logs import strict_xlsx
from trackrecord.decoders.files.logs.delimited import NO_HEADER
from trackrecord.decoders.files.logs.grid import CELLS, MESSAGE_LIKE, Grid, find_header
from trackrecord.decoders.files.logs.lines import Lines
from trackrecord.decoders.files.logs.profile import LogProfile, matching
from trackrecord.decoders.files.logs.reading import read_log
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError, Rows
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.files.text import BLOCK_BYTES, quote
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "rbc-xlsx"
MAX_EXPANSION = 200
MAX_HELD_BYTES = 1 << 30
"""The parts other than sheets, such as the shared strings, are held in memory."""
_MAX_ROWS = 1 << 20  # Excel's own limit
_BATCH_ROWS = 20_000
_IN_MEMORY_BYTES = 32 << 20
_NO_CELLS = ("time", "hex")


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    """By the names of a zip's first members; a workbook stored inside another zip does not count."""
    if not head.startswith(b"PK\x03\x04"):
        return 0.0
    first = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    office = first.startswith((b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/"))
    return 1.0 if office and (b"xl/" in head or name.lower().endswith((".xlsx", ".xlsm"))) else 0.0


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
    profiles = matching(options.profiles, name)
    size = stream.seek(0, io.SEEK_END)

    def rows(facts: LogFacts) -> Iterator[Rows]:
        if options.growing and not zipfile.is_zipfile(stream):
            facts.pending = size
            return
        with ExitStack() as copies:
            yield from _Workbook(stream, size, copies).rows(profiles, facts)

    return read_log(stream, NAME, rows)


def open_workbook(stream: BinaryIO, size: int, copies: ExitStack) -> Any:
    """An openpyxl workbook that reads its sheets as they are asked for. Raises RefusalError."""
    import openpyxl  # slow to import, and most runs meet no workbook

    try:
        package = zipfile.ZipFile(stream)
        _check_limits(package.infolist(), size)
        if strict_xlsx.is_strict(package):
            stream = copies.enter_context(faults.spool(_IN_MEMORY_BYTES))
            strict_xlsx.write_transitional(package, stream)
        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(stream, read_only=True, data_only=True)
    except RefusalError:
        raise
    except Exception as error:  # openpyxl lets through whatever zip, zlib or XML raise
        faults.raise_if_machine(error)
        raise RefusalError(f"not a readable workbook: {quote(str(error), 120)}") from None


class _Workbook:
    def __init__(self, stream: BinaryIO, size: int, copies: ExitStack) -> None:
        self._size, self._rows_before = size, 0
        book = open_workbook(stream, size, copies)
        self._sheets, self._counts_from_1904 = book.worksheets, book.epoch.year == 1904

    def rows(self, profiles: list[LogProfile], facts: LogFacts) -> Iterator[Rows]:
        """Of every sheet that is a log. Another sheet with messages in it is rejected, if any sheet can be read."""
        facts.day_numbers_from = 1904 if self._counts_from_1904 else 1900
        refused: list[tuple[Lines, str]] = []
        for sheet in self._sheets:
            batches = self._lines(sheet)
            first = next(batches)
            header = find_header(first.text[:400].to_pylist(), profiles, CELLS)
            if header is None or not header.columns.usable:
                cause = header.columns.refusal(f"header in row {header.line}") if header else NO_HEADER
                if first.problems or first.matches(MESSAGE_LIKE).any() or (header and len(header.columns.places) > 2):
                    refused.append((first, next(iter(first.problems.values()), cause)))
                elif len(first):
                    facts.note(f"sheet {quote(sheet.title)} is not a log and was passed over")
                continue
            header.columns.adopt(facts, f"header in {first.noun} {header.line}")
            grid = Grid(header)
            yield from grid.rows(first)
            for lines in batches:
                yield from grid.rows(lines)
        if not facts.evidence:
            raise RefusalError(f"{refused[0][0].noun.removesuffix(' row')}: {refused[0][1]}" if refused else NO_HEADER)
        for lines, cause in refused:
            lines.problems = {1: f"the whole sheet is unreadable: {cause}"}
            yield Rows(lines.between(0, 1), dict.fromkeys(_NO_CELLS, pa.array([""])))

    def _lines(self, sheet: Any) -> Iterator[Lines]:
        """At least one batch. Where the sheet is damaged, its last row carries the cause."""
        sheet.reset_dimensions()  # Some programs state them wrongly.
        rows = islice(sheet.iter_rows(values_only=True), _MAX_ROWS)
        first, more = 1, True
        while more:
            texts, problems, held = [], {}, 0
            more = False
            try:
                with warnings.catch_warnings(action="ignore"):
                    for row in rows:
                        texts.append(CELLS.join(map(_cell, row)))
                        held += len(texts[-1])
                        if more := len(texts) >= _BATCH_ROWS or held > BLOCK_BYTES:
                            break
            except Exception as error:
                faults.raise_if_machine(error)
                problems[first + len(texts)] = f"damaged from here to its end: {quote(str(error), 120)}"
                texts.append("")
            number = np.arange(first, first + len(texts))
            offset = np.arange(self._rows_before, self._rows_before + len(texts)) + 1
            first, self._rows_before = first + len(texts), self._rows_before + len(texts)
            length = (offset < self._size).astype(np.int64)
            yield Lines(
                number, offset, length, pa.array(texts, pa.string()), problems, noun=f"sheet {sheet.title!r} row"
            )


def _check_limits(members: list[zipfile.ZipInfo], size: int) -> None:
    expanded = sum(member.file_size for member in members)
    if expanded > max(size * MAX_EXPANSION, 1 << 24):
        raise RefusalError(
            f"the workbook expands to {expanded} bytes, beyond the limit of {MAX_EXPANSION} times its size"
        )
    if sum(member.file_size for member in members if "worksheets/" not in member.filename) > MAX_HELD_BYTES:
        raise RefusalError(f"the workbook's strings exceed the limit of {MAX_HELD_BYTES >> 30} GiB; export it as CSV")


def _cell(value: object) -> str:
    """A number always gets a decimal point, so that it can never pass for hex."""
    if value is None:
        return ""
    if isinstance(value, timedelta):
        value = (datetime.min + abs(value)).time()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).replace(CELLS, " ").replace("\n", " ")
    if not abs(value) < 1e17:
        return f"{value:.14E}"
    return f"{int(value)}.0" if value == int(value) else f"{value:.{6 if value > 1e8 else 10}f}"
