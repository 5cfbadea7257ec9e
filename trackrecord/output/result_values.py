"""DuckDB's values in the types of JSON."""

import json
import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from duckdb.sqltypes import DuckDBPyType

from trackrecord.investigation.times import DATED_YEARS

Converter = Callable[[Any], Any]

_PLAIN = {"boolean", "tinyint", "smallint", "integer", "bigint", "hugeint", "varchar", "enum"}
_RECORDED_TIMES = frozenset({"time", "event_time", "started_at", "ended_at", "worst_time", "slowest_at"})
_TIMESTAMP = re.compile(r"(\d{4})-\d\d-\d\dT\d\d:\d\d:[\d.]+", re.ASCII)


def converter(kind: DuckDBPyType) -> Converter | None:
    """What turns a value of this type, other than NULL, into plain data. None if it is plain already."""
    if str(kind) == "JSON":
        return lambda text: json.loads(
            text, parse_float=lambda each: _plain(float(each)), parse_constant=lambda _: None
        )
    if kind.id in _PLAIN:
        return None
    if kind.id == "float":
        return lambda number: _plain(float(f"{number:.7g}"))
    if kind.id in ("list", "array", "struct") and "JSON" in str(kind):
        inner = {name: converter(child) or _plain for name, child in kind.children if isinstance(child, DuckDBPyType)}
        if kind.id == "struct":
            return lambda row: {key: None if value is None else inner[key](value) for key, value in row.items()}
        return lambda items: [None if item is None else inner["child"](item) for item in items]
    return _plain


def for_readers(name: str, value: Any) -> Any:
    """A plain value as a table shows it. A time from a clock that was never set says so."""
    found = name in _RECORDED_TIMES and isinstance(value, str) and _TIMESTAMP.fullmatch(value)
    return f"{value} (clock not set)" if found and int(found[1]) not in DATED_YEARS else value


def _plain(value: Any) -> Any:
    match value:
        case float():
            return value if math.isfinite(value) else None
        case None | int() | str():
            return value
        case datetime() if value.microsecond and not value.microsecond % 1000:
            return value.isoformat(timespec="milliseconds")
        case date() | time():
            return value.isoformat()
        case bytes():
            return value.hex()
        case Decimal():
            return int(value) if value == value.to_integral_value() else float(value)
        case timedelta():
            return value.total_seconds()
        case dict():
            return {str(_plain(key)): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    return str(value)
