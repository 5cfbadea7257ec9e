"""Where the cells of a query's result lead, as far as the names of its columns tell."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from trackrecord.pages.links import to

_ENGINES = ("nid_engine", "engine")
_FINGERPRINT = re.compile(r"[0-9a-f]{8,64}")
_IDENTITY = re.compile(r"(\d{1,4})/(\d{1,5})", re.ASCII)


def addresses(row: Mapping[str, Any], types: Mapping[str, str]) -> list[str | None]:
    """One for each cell. A time is text here, and `types` has DuckDB's name for the type of each column."""
    numbers = {name.lower(): value for name, value in row.items() if type(value) is int and value >= 0}
    times = {name.lower(): _time(value) for name, value in row.items() if types[name].startswith("TIMESTAMP")}
    engine = next((numbers[name] for name in _ENGINES if name in numbers), None)

    def address(name: str, value: Any) -> str | None:
        if name in times:
            # As recorded, `time` may be that of a clock that was never set.
            return to.incident(engine, times.get("event_time" if name == "time" else name, times[name]))
        if isinstance(value, str):
            return _of_text(name, value)
        if name not in numbers:
            return None
        if name in _ENGINES:
            return to.train(value)
        if name in ("record_id", "message_id"):
            return to.record(value, engine, times.get("event_time"))
        if name.endswith(("_record_id", "_message_id")) or name == "passage_id":
            return to.record(value, engine)
        prefix, _, kind = name.rpartition("nid_")
        if kind in ("bg", "rbc"):
            return (to.group if kind == "bg" else to.rbc)(numbers.get(f"{prefix}nid_c"), value)
        return None

    return [address(name.lower(), value) for name, value in row.items()]


def _of_text(name: str, text: str) -> str | None:
    if name == "fingerprint" and _FINGERPRINT.fullmatch(text):
        return to.problem(text)
    if name in ("group", "lrbg", "rbc") and (parts := _IDENTITY.fullmatch(text)):
        return (to.rbc if name == "rbc" else to.group)(int(parts[1]), int(parts[2]))
    return to.line(text) if name == "line" else None


def _time(text: str | None) -> datetime | None:
    try:
        found = datetime.fromisoformat(text or "").replace(tzinfo=None)
    except ValueError:
        return None
    return found if 1900 <= found.year <= 2200 else None
