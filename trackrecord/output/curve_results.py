"""The answers of `curves` as JSON Lines, tables or CSV."""

import json
from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

from trackrecord.investigation.curves.answers import Answer
from trackrecord.output.terminal import printable

_DECIMALS = {"m": 1, "kmh": 1, "s": 2, "ms2": 3}
"""For people, by unit."""
_EXACT_DECIMALS = 6


def json_line(answer: Answer) -> str:
    content = {"error": answer.error, "line": answer.line} if answer.error else _plain(answer.values)
    notes = {"notes": answer.notes} if answer.notes else {}
    return json.dumps({"id": answer.id} | content | notes, allow_nan=False) + "\n"


def tables(answers: Sequence[Answer]) -> Iterator[str]:
    for index, answer in enumerate(each for each in answers if not each.error):
        cells = [list(answer.rows[0]), *([shown(*cell) for cell in row.items()] for row in answer.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = [""] if index else []
        lines.append(f"{title(answer)}: {answer.subject}")
        lines += ("  ".join(map(str.rjust, row, widths)) for row in cells)
        lines += (f"Note: {note}" for note in answer.notes)
        yield "".join(f"{printable(line)}\n" for line in lines)


def csv(answers: Sequence[Answer], terminal: bool) -> Iterator[str]:
    """One table, with the columns of every case."""
    from trackrecord.output import result_formats

    names = list(dict.fromkeys(name for answer in answers for row in answer.rows for name in row))
    rows = [
        [
            printable(each.id) if isinstance(each.id, str) else each.id,
            each.line,
            *(_plain(row.get(name)) for name in names),
            " ".join(each.notes),
            printable(each.error or ""),
        ]
        for each in answers
        for row in each.rows or [{}]
    ]
    return result_formats.csv_lines(["id", "line", *names, "notes", "error"], iter([rows]), terminal)


def title(answer: Answer) -> str:
    return f"Line {answer.line}" if answer.id is None else str(answer.id)


def shown(name: str, value: float) -> str:
    return f"{value:z.{_DECIMALS[name.rpartition('_')[2]]}f}" if isfinite(value) else "none"


def _plain(value: Any) -> Any:
    match value:
        case float():
            return round(value, _EXACT_DECIMALS) if isfinite(value) else None
        case dict():
            return {name: _plain(each) for name, each in value.items()}
        case list():
            return list(map(_plain, value))
    return value
