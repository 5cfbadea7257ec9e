"""Numbers as people and spreadsheets write them. One that can be read in two ways raises ValueError."""

import re
from collections.abc import Iterable

from trackrecord.decoders.files.design.profile import WHERE
from trackrecord.decoders.files.design.table.sheets import Cell

MAX_KILOMETRE = 10_000
"""No line is so long: a larger value is in metres."""

_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,2})?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_PLUS = re.compile(r"(-?)(\d+) ?\+ ?(\d{3}(?:[.,]\d+)?)", re.ASCII)
_HECTOMETRE_PLUS = re.compile(r"()(\d+[.,]\d) ?\+ ?(\d\d?(?:[.,]\d+)?)", re.ASCII)
_OTHER = {".": ",", ",": "."}


def marks_shown(cells: Iterable[Cell], *, small: bool) -> set[str]:
    """The decimal marks that these cells leave no doubt about. `small` values are below MAX_KILOMETRE."""
    marks = set()
    for cell in cells:
        if not isinstance(cell, str) or not ("." in cell or "," in cell):
            continue
        mark = "." if "." in cell else ","
        if _EITHER.fullmatch(cell):
            if small and abs(int(cell.replace(mark, ""))) > MAX_KILOMETRE:
                marks.add(mark)
        elif _PLAIN.fullmatch(cell):
            marks.add(mark)
        elif (grouped := _GROUPED.fullmatch(cell)) and (shown := grouped[3] or _OTHER.get(grouped[2])):
            marks.add(shown)
    return marks


def decimal(cell: Cell, mark: str | None) -> float:
    """`mark` is the column's decimal mark, where that is known."""
    if not isinstance(cell, str):
        return cell
    if _EITHER.fullmatch(cell):
        if mark is None:
            raise ValueError(
                f"could be {cell.replace(',', '.')} or {cell[:-4]}{cell[-3:]}; "
                f'in {WHERE}, write decimal_mark = "." or ","'
            )
        return float(cell.replace(_OTHER[mark], "").replace(",", "."))
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    raise ValueError("is not a number")


def within(low: float, high: float, mark: str | None, cell: Cell) -> float:
    value = decimal(cell, mark)
    if not low <= value <= high:
        raise ValueError(f"is not between {low:.0f} and {high:.0f}")
    return value


def degrees(limit: int, cell: Cell) -> float:
    """No angle reaches a thousand, so either mark is a decimal one."""
    return within(-limit, limit, "," if "," in str(cell) else ".", cell)


def kilometre(unit: str, mark: str | None, cell: Cell) -> float:
    """Also `12+345` and `12,3+45`, which are km 12.345 whatever the unit."""
    if isinstance(cell, str) and "+" in cell[1:] and not _PLAIN.fullmatch(cell):
        found = _PLUS.fullmatch(cell) or _HECTOMETRE_PLUS.fullmatch(cell)
        if found is None:
            raise ValueError("is not kilometres plus metres, which have three digits as in 12+045")
        value = float(found[2].replace(",", ".")) + float(found[3].replace(",", ".")) / 1000
        value = -value if found[1] else value
    else:
        value = decimal(cell, mark) / (1000 if unit == "m" else 1)
    if not abs(value) <= MAX_KILOMETRE:
        advice = f'; if the column holds metres, write kilometre_unit = "m" in {WHERE}' if unit == "km" else ""
        raise ValueError(f"is beyond km {MAX_KILOMETRE}{advice}")
    return round(value, 6)


def whole(low: int, high: int, cell: Cell) -> int:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 20:
        value: float = int(cell)
    elif isinstance(cell, str) and _EITHER.fullmatch(cell):
        value = int(cell[:-4] + cell[-3:])
        if cell.endswith("000") and value <= high:
            raise ValueError(f"could be {cell[:-4]} or {value}; save it without decimals or grouping")
        value = int(cell[:-4]) if cell.endswith("000") else value
    else:
        value = decimal(cell, None)
    if not low <= value <= high or value != int(value):
        raise ValueError(f"is not a whole number from {low} to {high}")
    return int(value)
