"""Rows and columns: finds a table's header and cuts its lines into cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.files.logs.columns import Columns, identify
from trackrecord.decoders.files.logs.lines import Integers, Lines, buffers, cut
from trackrecord.decoders.files.logs.profile import LogProfile
from trackrecord.decoders.files.logs.rows import Rows
from trackrecord.decoders.files.text import MAX_QUOTED_LINES, quote

MAX_TITLE_LINES = 200
CELLS = "\x1f"
"""The separator for rows that never were text, which have no quoting."""
MESSAGE_LIKE = r"[0-9A-Fa-f]{20}|(?:(?:0[xX])?[0-9A-Fa-f]{2}[ :,]+){9}"
_HAS_VALUES = r"\d\d:\d\d|\d{5}"
_SEPARATORS = ",;\t| "
_SAMPLES = 30


@dataclass(frozen=True)
class Header:
    """How a table is laid out."""

    line: int
    """The header's line, or the line before the first row when a profile gives the columns by position."""
    separator: str
    quoted: bool
    columns: Columns
    titles: tuple[str, ...]
    """The lines above it, which may come again on each page."""


def split(line: str, separator: str, quoted: bool) -> list[str]:
    if separator == " ":
        return line.split()
    cells = line.split(separator)
    if quoted and '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip().strip('"') for cell in cells]


def find_header(lines: list[str], profiles: Sequence[LogProfile], separators: str = "") -> Header | None:
    """The first line that names every column needed, else the one that comes closest."""
    stated = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE) if lines else None
    configured = "".join(profile.separator or "" for profile in profiles)
    separators = separators or (stated[1] if stated and stated[1] in ",;\t|:^~" else "") + configured + _SEPARATORS
    best: Header | None = None
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        if len(line) > 20_000 or line.lstrip().startswith("{"):
            continue
        for separator in (each for each in dict.fromkeys(separators) if each in line.strip()):
            # A spreadsheet that did not know the separator saves each whole line as one quoted cell.
            quoted = separator != CELLS and not re.fullmatch(r'"[^"]*"', line)
            header = _try_header(lines, index, separator, quoted, profiles)
            if header and header.columns.usable:
                return header
            if header and len(header.columns.places) > (len(best.columns.places) if best else 0):
                best = header
    return best


def _try_header(
    lines: list[str], index: int, separator: str, quoted: bool, profiles: Sequence[LogProfile]
) -> Header | None:
    cells = split(lines[index], separator, quoted)
    headerless = re.search(MESSAGE_LIKE, lines[index]) is not None
    if headerless:
        cells = [f"column {place + 1}" for place in range(len(cells))]
    else:
        index += 1
    columns = identify(cells, [], profiles)
    if len(columns.places) < (3 if separator == " " else 1):
        return None
    samples = [
        _cells(line, separator, quoted, columns) for line in lines[index : index + 200] if re.search(r"\d", line)
    ]
    columns = identify(cells, samples[:_SAMPLES], profiles)
    by_position = [column for _, column in columns.profile.columns if isinstance(column, int)]
    if not headerless and len(by_position) == len(columns.places):
        return None  # Positions fit any title, so the table starts at its first message.
    titles = tuple(line for line in lines[:index] if line and not re.search(MESSAGE_LIKE, line))
    return Header(index, separator, quoted, columns, titles)


def _cells(line: str, separator: str, quoted: bool, columns: Columns) -> list[str]:
    if separator != " ":
        return split(line, separator, quoted)
    if not _has_date_column(columns):
        line = re.sub(r"(\d) +(\d\d?:\d\d)", r"\1T\2", line)
    return line.split(None, len(columns.header) - 1)


def _has_date_column(columns: Columns) -> bool:
    return "date" in columns.places or any(title.lower() in ("date", "datum") for title in columns.header)


class Grid:
    """Turns the lines of one table into rows, following its header when that comes again in another order."""

    def __init__(self, header: Header, columns: Columns | None = None) -> None:
        self._header = header
        self.columns = columns or header.columns

    def rows(self, lines: Lines) -> Iterator[Rows]:
        header = self._header
        if header.quoted:
            lines = _join_quoted(lines, header.separator, len(self.columns.header))
        skip = lines.matches(r"^[\s\x1f\x{a0},;|\"'=+*_-]*$|^[\s\"]*(?:#|//|sep=)")
        skip |= np.array(pc.is_in(lines.text, pa.array(header.titles, pa.string())), dtype=bool)
        if len(lines) and lines.number[0] <= header.line:
            skip |= (lines.number <= header.line) & ~lines.matches(MESSAGE_LIKE)
        skip &= ~lines.flagged()
        start = 0
        wordy = np.flatnonzero(~lines.matches(_HAS_VALUES) & (lines.number > header.line))
        for place, line in zip(wordy.tolist(), lines.text.take(wordy).to_pylist(), strict=True):
            columns = self._as_header(line)
            skip[place] |= columns is not None
            if columns is not None and columns is not self.columns:
                yield self._cut(lines.between(start, place).select(~skip[start:place]))
                start, self.columns = place, columns
        yield self._cut(lines.between(start, len(lines)).select(~skip[start:]))

    def _as_header(self, line: str) -> Columns | None:
        header = self._header
        if not 10 < len(line) < 20_000 or line.count(header.separator) < 2:
            return None
        cells = tuple(split(line, header.separator, header.quoted))
        for known in (self.columns, header.columns):
            if cells == known.header:
                return known
        if any(isinstance(column, int) for _, column in header.columns.profile.columns):
            return None
        columns = identify(cells, [], [header.columns.profile])
        if not columns.usable:
            return None
        if "date" in self.columns.places and (date := self.columns.header[self.columns.places["date"]]) in cells:
            columns.places["date"] = cells.index(date)
        return columns

    def _cut(self, lines: Lines) -> Rows:
        text, separator, width = lines.text, self._header.separator, len(self.columns.header)
        spaced = separator == " "
        if spaced:
            if not _has_date_column(self.columns):
                text = pc.replace_substring_regex(text, r"(\d) +(\d\d?:\d\d)", r"\1T\2", max_replacements=1)
            text = pc.binary_join(
                pc.ascii_split_whitespace(pc.ascii_trim_whitespace(text), max_splits=width - 1), CELLS
            )
        data, bounds = buffers(text)
        marks = np.flatnonzero(data == ord(CELLS if spaced else separator))
        if self._header.quoted and not spaced:
            marks = _unquoted(marks, np.flatnonzero(data == ord('"')), bounds)
        firsts = np.searchsorted(marks, bounds)
        count, firsts, ends = np.diff(firsts) + 1, firsts[:-1], bounds[1:]
        marks = np.append(marks, 0)

        def end_of(place: int) -> Integers:
            return np.where(count > place + 1, marks.take(firsts + place, mode="clip"), ends)

        cells = {}
        for role, place in self.columns.places.items():
            starts = np.minimum(end_of(place - 1) + 1, ends) if place else bounds[:-1]
            cells[role] = pc.ascii_trim(cut(data, starts, end_of(place)), " \t\n\"'=")
        surplus = (count > width) & (ends - end_of(width - 1) > count - width)
        for row in np.flatnonzero(surplus | (count <= max(self.columns.places.values()))).tolist():
            line = lines.text[row].as_py()
            if count[row] < width or any(split(line, separator, self._header.quoted)[width:]):
                problem = f"{count[row]} fields where the header has {width}: {quote(line.replace(CELLS, ', '))}"
                lines.problems.setdefault(int(lines.number[row]), problem)
        return Rows(lines, cells)


def _unquoted(marks: Integers, quotes: Integers, bounds: Integers) -> Integers:
    """The separators outside quotes. In a line whose quotes do not pair up, they are ordinary characters."""
    per_line = np.diff(np.searchsorted(quotes, bounds))
    quotes = quotes[np.repeat(per_line % 2 == 0, per_line)]
    return marks[np.searchsorted(quotes, marks) % 2 == 0] if len(quotes) else marks


def _join_quoted(lines: Lines, separator: str, width: int) -> Lines:
    """Makes one line of those that a quoted cell spans, unless that would swallow a line with a message."""
    data, bounds = buffers(lines.text)
    odd = np.flatnonzero(np.diff(np.searchsorted(np.flatnonzero(data == ord('"')), bounds)) % 2).tolist()
    if len(odd) < 2:
        return lines
    texts, length, keep = lines.text.to_pylist(), lines.length.copy(), np.ones(len(lines), bool)
    flagged = lines.flagged()
    for first, last in pairwise(odd):
        if not keep[first] or last - first >= MAX_QUOTED_LINES or flagged[first : last + 1].any():
            continue
        parts = texts[first : last + 1]
        whole_rows = [part.count(separator) >= width - 1 and bool(re.search(MESSAGE_LIKE, part)) for part in parts]
        if sum(whole_rows) <= 1 and len(split(" ".join(parts), separator, quoted=True)) == width:
            texts[first], length[first] = " ".join(parts), length[first : last + 1].sum()
            keep[first + 1 : last + 1] = False
    return replace(lines, text=pa.array(texts, pa.string()), length=length).select(keep)
