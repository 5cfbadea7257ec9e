"""Reads the cells under a header, a column at a time and each distinct cell once."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from trackrecord.decoders.definitions import language
from trackrecord.decoders.files.design.model import DOWN, UP
from trackrecord.decoders.files.design.profile import WHERE
from trackrecord.decoders.files.design.table import numbers, telegrams
from trackrecord.decoders.files.design.table.header import Header, titles_of
from trackrecord.decoders.files.design.table.sheets import Cell, Rows
from trackrecord.decoders.files.text import quote

MAX_NAME = 200
_BATCH_ROWS = 200
_MAX_EDGE_M = 1000 * numbers.MAX_KILOMETRE
_NO_VALUE = frozenset(("", "-", "\u2013", "null", "NULL", "None", "nan", "NaN", "n/a", "N/A", "NA", "#N/A", "\\N"))
_YES = "true yes y 1 x ja j waar wahr oui vrai si sí vero verdadero"
_NO = "false no n 0 nee nein onwaar falsch non faux falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f\ufffd]")
_USUAL_MARK = {",": ".", ";": ","}
"""By the separator."""

Problems = list[tuple[int, str]]
"""Lines and what is wrong with them."""


class Row(NamedTuple):
    file_line: int
    nid_c: int
    nid_bg: int
    line: str | None
    kilometre: float | None
    track: str | None
    nominal_direction: str | None
    edge: str | None
    edge_m: float | None
    edge_direction: str | None
    latitude: float | None
    longitude: float | None
    balises: int | None
    switchable: bool | None
    linked: bool | None
    n_pig: int | None
    reduced_size: bool | None
    telegram: tuple[telegrams.Telegram, ...]


def read(header: Header, problems: Problems) -> list[Row]:
    """The rows that are sound. Adds the others to `problems`."""
    lines, cells = _cells(header, problems)
    _blank_directions(header, cells)
    values: dict[str, list[Any]] = {column: [None] * len(lines) for column in Row._fields}
    values |= {"file_line": lines, "nid_c": [header.profile.nid_c] * len(lines), "telegram": [()] * len(lines)}
    readers = _readers(header, cells)
    for column, places in header.places.items():
        for place in places:
            found = _column(header.titles[place], lines, cells.pop(place), readers[column], problems)
            if column == "telegram":
                found = [before + (more or ()) for before, more in zip(values[column], found, strict=True)]
            values[column] = found
    rows = list(map(Row._make, zip(*values.values(), strict=True)))
    bad = {line for line, _ in problems}
    problems += [(row.file_line, cause) for row in rows if row.file_line not in bad and (cause := _misfit(row))]
    bad = {line for line, _ in problems}
    return [row for row in rows if row.file_line not in bad]


class _Tidied(dict[Cell, Cell]):
    """Each distinct cell is tidied once, and held once."""

    def __missing__(self, cell: Cell) -> Cell:
        tidy = cell.strip() if isinstance(cell, str) else cell
        if isinstance(tidy, str) and not tidy.isascii():
            tidy = unicodedata.normalize("NFC", tidy).replace("\u2212", "-").strip("\u200b\ufeff")
        self[cell] = tidy
        return tidy


def _cells(header: Header, problems: Problems) -> tuple[list[int], dict[int, list[Cell]]]:
    """Each row's line, and the cells of the columns that are read."""
    lines: list[int] = []
    columns: dict[int, list[Cell]] = {place: [] for places in header.places.values() for place in places}
    rows, tidied = _full_rows(header, problems), _Tidied()
    while batch := list(islice(rows, _BATCH_ROWS)):
        lines += [line for line, _ in batch]
        for place, column in columns.items():
            column += [tidied[cells[place]] for _, cells in batch]
    return lines, columns


def _full_rows(header: Header, problems: Problems) -> Rows:
    """Each as wide as the header. Leaves out empty rows, comments and the header when it comes again."""
    width, group = len(header.titles), header.places["nid_bg"][0]
    needed = max(place for place, title in enumerate(header.titles) if title) + 1
    widths: dict[int, list[int]] = defaultdict(list)
    for line, cells in header.sheet.rows():
        count = len(cells)
        numbered = count > group and str(cells[group]).isdigit() and not str(cells[0]).startswith("#")
        if line <= header.line or (not numbered and _is_no_row(header, cells)):
            continue
        if count != width and header.sheet.separator and (count < needed or "".join(map(str, cells[width:])).strip()):
            problems.append((line, f"the header has {width} cells, and this row {count}"))
            continue
        widths[count].append(line)
        yield line, cells if count >= width else cells + [""] * (width - count)
    # An empty cell too many may be the last one, pushed out by a decimal comma. Not so if every row has it.
    for count, lines in widths.items():
        if header.sheet.separator and count > max(width, min(widths)):
            problems += [(line, f"the header has {width} cells, and this row {count}") for line in lines]


def _is_no_row(header: Header, cells: list[Cell]) -> bool:
    first = str(cells[0]).lstrip() if cells else ""
    if first.startswith(("#", "//", "```")) and not re.match(r"#(?:N/A|[A-Z/0]+[!?]|\d*$)", first):
        return True
    if not any(str(cell).strip(" \t\u00a0-=:+") for cell in cells):
        return True
    group = header.places["nid_bg"][0]
    return len(cells) > group and isinstance(cells[group], str) and titles_of(cells) == header.titles


def _blank_directions(header: Header, cells: dict[int, list[Cell]]) -> None:
    """A word such as a town's name tells up from down only on the lines that the profile names."""
    if not header.profile.direction_lines or "nominal_direction" not in header.places:
        return
    directions = cells[header.places["nominal_direction"][0]]
    lines = cells[header.places["line"][0]] if "line" in header.places else [""] * len(directions)
    named = {line.casefold() for line in header.profile.direction_lines}
    for row, line in enumerate(lines):
        if _text(line).casefold() not in named and _text(directions[row]).casefold() not in (UP, DOWN):
            directions[row] = ""


def _readers(header: Header, cells: dict[int, list[Cell]]) -> dict[str, Callable[[Cell], Any]]:
    profile, variables = header.profile, language()[max(language().grammars)].variables
    largest = {name: (1 << variables[name.upper()].bits) - 1 for name in ("nid_c", "nid_bg", "n_pig", "n_total")}
    words = {UP: UP, DOWN: DOWN} | {word.casefold(): UP for word in profile.up}
    words |= {word.casefold(): DOWN for word in profile.down}
    marks = _decimal_marks(header, {column: set(_under(header, cells, column)) for column in ("kilometre", "edge_m")})
    return {
        **{name: partial(numbers.whole, 0, largest[name]) for name in ("nid_c", "nid_bg", "n_pig")},
        **dict.fromkeys(("line", "track", "edge"), _name),
        **dict.fromkeys(("nominal_direction", "edge_direction"), partial(_direction, words)),
        **dict.fromkeys(("switchable", "linked", "reduced_size"), _flag),
        "kilometre": partial(numbers.kilometre, profile.kilometre_unit or "km", marks["kilometre"]),
        "edge_m": partial(numbers.within, -_MAX_EDGE_M, _MAX_EDGE_M, marks["edge_m"]),
        "latitude": partial(numbers.degrees, 90),
        "longitude": partial(numbers.degrees, 180),
        "balises": partial(numbers.whole, 1, largest["n_total"] + 1),
        "telegram": partial(telegrams.in_cell, telegrams.unshaped(_under(header, cells, "telegram"))),
    }


def _under(header: Header, cells: dict[int, list[Cell]], column: str) -> Iterable[Cell]:
    return chain.from_iterable(cells[place] for place in header.places.get(column, ()))


def _decimal_marks(header: Header, columns: dict[str, set[Cell]]) -> dict[str, str | None]:
    """For a value such as 1.565: the profile's mark, else its column's, else the table's, else the separator's."""
    if header.profile.decimal_mark:
        return dict.fromkeys(columns, header.profile.decimal_mark)
    in_km = {column: column == "kilometre" and header.profile.kilometre_unit != "m" for column in columns}
    shown = {column: numbers.marks_shown(cells, small=in_km[column]) for column, cells in columns.items()}
    marks: dict[str, str | None] = {}
    for column, cells in columns.items():
        written = {"".join(mark for mark in ".," if mark in cell) for cell in cells if isinstance(cell, str)} - {""}
        usual = _USUAL_MARK.get(header.sheet.separator, "." if in_km[column] else "")
        # A position in whole metres is often grouped, so the separator says nothing about it.
        assumed = written if written == {usual} and (in_km[column] or column == "edge_m") else set()
        found = shown[column] or set().union(*shown.values()) or assumed
        # Among kilometres the other mark is more likely a slip than a thousand, unless some cell has both.
        slip = in_km[column] and written != found and ".," not in written
        marks[column] = min(found) if len(found) == 1 and not slip else None
    return marks


def _column(
    title: str, lines: list[int], cells: list[Cell], reader: Callable[[Cell], Any], problems: Problems
) -> list[Any]:
    values: dict[Cell, Any] = {}
    causes: dict[Cell, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = None if cell in _NO_VALUE else reader(cell)
        except ValueError as error:
            causes[cell] = f"{quote(title)[1:-1]} {quote(_text(cell))} {error}"
    if causes:
        problems += [(line, causes[cell]) for line, cell in zip(lines, cells, strict=True) if cell in causes]
    return list(map(values.get, cells))


def _text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else str(cell).removesuffix(".0")


def _name(cell: Cell) -> str:
    name = _text(cell)
    if len(name) > MAX_NAME:
        raise ValueError(f"is longer than {MAX_NAME} characters")
    if _CONTROL.search(name):
        raise ValueError(f"has a character that is no text; save the file as UTF-8, or give encoding in {WHERE}")
    return name


def _direction(words: dict[str, str], cell: Cell) -> str:
    if (word := _text(cell).casefold()) not in words:
        raise ValueError(f"is neither up nor down; list such words under up = [...] and down = [...] in {WHERE}")
    return words[word]


def _flag(cell: Cell) -> bool:
    if (word := _text(cell).casefold().removesuffix(".0")) not in _FLAGS:
        raise ValueError("is neither true nor false")
    return _FLAGS[word]


def _misfit(row: Row) -> str:
    if row.nid_c is None or row.nid_bg is None:
        return f"{'nid_c' if row.nid_c is None else 'nid_bg'} is empty; every row needs it, also under a merged cell"
    if (row.latitude is None) != (row.longitude is None):
        return "it has only one of latitude and longitude"
    if row.n_pig is not None and row.balises is not None and row.n_pig >= row.balises:
        return f"n_pig is {row.n_pig} in a group of {row.balises}; N_PIG counts from 0"
    for telegram in row.telegram:
        if (telegram.nid_c, telegram.nid_bg) != (row.nid_c, row.nid_bg):
            return f"the row is of group {row.nid_c}/{row.nid_bg}, its telegram of {telegram.nid_c}/{telegram.nid_bg}"
        if row.n_pig not in (None, telegram.n_pig):
            return f"n_pig is {row.n_pig}, but its telegram has N_PIG {telegram.n_pig}, which counts from 0"
    return ""
