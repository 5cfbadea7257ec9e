"""One page of a result, small enough for the server to show whatever the query gave."""

from typing import Any, TypedDict

from trackrecord.output import result_formats, result_values
from trackrecord.sql.connections import Connection
from trackrecord.workbench.sandbox.limits import PAGE_ROWS

_COUNTED_AHEAD = 2000
_MOST_COLUMNS = 300
_MOST_CHARACTERS = 2_000_000


class Page(TypedDict):
    names: list[str]
    types: list[str]
    columns: int
    """Of the result, which may have more than are shown."""
    rows: list[list[Any]]
    """Numbers, text and None."""
    before: int
    counted: int
    whole: bool
    """Whether the result has no more rows than were counted."""
    cut: bool
    """Whether a value was shortened."""


def page(connection: Connection, query: str, number: int, most_rows: int) -> Page:
    result = connection.execute(query)
    columns = result.description
    shown = columns[:_MOST_COLUMNS]
    before = (number - 1) * PAGE_ROWS
    enough = min(before + _COUNTED_AHEAD, most_rows)
    counted, fetched = 0, []
    while counted <= enough and (batch := result.fetchmany(PAGE_ROWS)):
        if counted == before:
            fetched = [row[:_MOST_COLUMNS] for row in batch[: most_rows - before]]
        counted += len(batch)
    converters = [result_values.converter(column[1]) for column in shown]
    rows = [list(map(_cell, row)) for row in result_formats.plain(fetched, converters)] if fetched else []
    longest, cut = _MOST_CHARACTERS // max(len(rows) * len(shown), 1), False
    for row in rows:
        for index, value in enumerate(row):
            if isinstance(value, str) and len(value) > longest:
                row[index], cut = f"{value[:longest]}…", True
    return Page(
        names=result_formats.distinct(column[0][:200] for column in shown),
        types=[str(column[1])[:200] for column in shown],
        columns=len(columns),
        rows=rows,
        before=before,
        counted=min(counted, enough),
        whole=counted <= enough,
        cut=cut,
    )


def _cell(value: Any) -> Any:
    return value if value is None or type(value) in (int, float) else result_formats.as_text(value)
