"""Reads the cells under a header, a column at a time and each distinct cell once."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from trackrecord.decoders.definitions import language
from trackrecord.decoders.files.design.model import DOWN, UP
from trackrecord.decoders.files.design.profile import WHERE
from trackrecord.decoders.files.design.table import numbers, telegrams
from trackrecord.decoders.files.design.table.header import Header, titles_of
from trackrecord.decoders.files.design.table.sheets import Cell
from trackrecord.decoders.files.text import quote

MAX_NAME = 200
_MAX_EDGE_M = 1000 * numbers.MAX_KILOMETRE
_NO_VALUE = frozenset(("", "-", "\u2013", "null", "NULL", "None", "nan", "NaN", "n/a", "N/A", "NA", "#N/A", "\\N"))
_YES = "true yes y 1 x ja j waar wahr oui vrai si sí vero verdadero"
_NO = "false no n 0 nee nein onwaar falsch non faux falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f\ufffd]")
_COORDINATES = ("latitude", "longitude")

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


def _cells(header: Header, problems: Problems) -> tuple[list[int], dict[int, list[Cell]]]:
    """Each row's line, and the cells of the columns that are read. Leaves out empty rows, comments and headers."""
    width, lines = len(header.titles), []
    columns: dict[int, list[Cell]] = {place: [] for places in header.places.values() for place in places}
    group, needed = header.places["nid_bg"][0], max(place for place, title in enumerate(header.titles) if title) + 1
    widths: dict[int, list[int]] = {}
    for line, cells in header.sheet.rows():
        if line <= header.line:
            continue
        numbered = len(cells) > group and str(cells[group]).isdigit() and not str(cells[0]).startswith("#")
        if not numbered and _is_no_row(header, cells):
            continue
        if header.sheet.separator and (len(cells) < needed or any(str(cell).strip() for cell in cells[width:])):
            problems.append((line, f"{len(cells)} cells where the header has {width}"))
            continue
        widths.setdefault(len(cells), []).append(line)
        cells += [""] * (width - len(cells))
        lines.append(line)
        for place, column in columns.items():
            cell = cells[place]
            column.append(cell.strip().replace("\u2212", "-") if isinstance(cell, str) else cell)
    # An empty cell too many may be the last one, pushed out by a decimal comma. Not so if every row has it.
    if header.sheet.separator and len(widths) > 1:
        for count in (count for count in widths if count > max(width, min(widths))):
            problems += [(line, f"{count} cells where the header has {width}") for line in widths[count]]
    return lines, columns


def _is_no_row(header: Header, cells: list[Cell]) -> bool:
    first = str(cells[0]).lstrip() if cells else ""
    if first.startswith(("#", "//")) and not re.match(r"#(?:N/A|[A-Z/0]+[!?]|\d*$)", first):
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
    marks = _decimal_marks(header, cells)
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
        "telegram": telegrams.in_cell,
    }


def _decimal_marks(header: Header, cells: dict[int, list[Cell]]) -> dict[str, str | None]:
    """For a value such as 1.565: the profile's mark, else its column's, else the table's, else the separator's."""
    in_metres = header.profile.kilometre_unit == "m"
    shown = {
        column: numbers.marks_shown(
            set(cells[header.places[column][0]]) if column in header.places else (),
            small=column in _COORDINATES or (column == "kilometre" and not in_metres),
        )
        for column in ("kilometre", "edge_m", *_COORDINATES)
    }
    # Whole metres are often grouped, so nothing is assumed of them.
    usual = {
        "kilometre": "" if in_metres else "," if header.sheet.separator == ";" else ".",
        "edge_m": {";": ",", ",": "."}.get(header.sheet.separator, ""),
    }
    marks: dict[str, str | None] = {}
    for column, mark in usual.items():
        own = cells[header.places[column][0]] if column in header.places else []
        found = shown[column] or set().union(*shown.values())
        if not found and mark and _only_mark(mark, own):
            found = {mark}
        # Coordinates pasted from a map keep their point, whatever the other columns have.
        if not shown[column] and header.sheet.separator == ";" and found == {"."} and not shown["kilometre"]:
            found = shown["edge_m"]
        marks[column] = header.profile.decimal_mark or (min(found) if len(found) == 1 else None)
        if column == "kilometre" and not in_metres and not _only_mark(marks[column], own):
            marks[column] = header.profile.decimal_mark or _mark_beside_grouping(own)
    return marks


def _only_mark(mark: str | None, cells: Iterable[Cell]) -> bool:
    other = "," if mark == "." else "."
    return not any(isinstance(cell, str) and other in cell for cell in cells)


def _mark_beside_grouping(cells: Iterable[Cell]) -> str | None:
    """Among kilometres, a lone other mark is more likely a slip than a thousand, unless some cell has both."""
    marks = numbers.marks_shown({cell for cell in map(str, cells) if "." in cell and "," in cell}, small=True)
    return min(marks) if len(marks) == 1 else None


def _column(
    title: str, lines: list[int], cells: list[Cell], reader: Callable[[Cell], Any], problems: Problems
) -> list[Any]:
    values: dict[Cell, Any] = {}
    causes: dict[Cell, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            values[cell] = None if cell in _NO_VALUE else reader(cell)
        except ValueError as error:
            shown = "" if reader is telegrams.in_cell else f" {quote(_text(cell))}"
            causes[cell] = f"{quote(title)[1:-1]}{shown} {error}"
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
