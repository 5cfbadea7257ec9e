"""Numbers, times and places as the pages and the terminal show them."""

import shlex
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from trackrecord.investigation.times import dated


def number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:z,.{decimals}f}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def when(moment: datetime | None) -> str:
    return "" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}"


def clock_note(moment: datetime) -> str:
    """For a page that has to show a time as it is stored; empty if that time is believed."""
    return "" if dated(moment) else "Clock not set: the date says nothing about when the train ran."


def seen(moment: datetime | None) -> str:
    """When something was met, to the minute. None stands for what only clocks that were never set have recorded."""
    return f"{moment:%Y-%m-%d %H:%M}" if moment and dated(moment) else "clock not set"


def place(row: Mapping[str, Any]) -> str:
    """Such as `group 426/383, Asd-Zvg km 3.185`; empty if the row names no place."""
    return ", ".join(filter(None, (identity(row), position(row))))


def position(row: Mapping[str, Any]) -> str:
    """From `line` and `kilometre`, as far as the row has them."""
    line, kilometre = row.get("line"), row.get("kilometre")
    if kilometre is None:
        return f"line {line}" if line else ""
    return f"{line or ''} km {kilometre:z.3f}".lstrip()


def identity(row: Mapping[str, Any]) -> str:
    """From `nid_c`, `nid_bg` and `nid_rbc`."""
    country = "?" if row["nid_c"] is None else row["nid_c"]
    if row["nid_bg"] is not None:
        return f"group {country}/{row['nid_bg']}"
    return "" if row["nid_rbc"] is None else f"RBC {country}/{row['nid_rbc']}"


def span(length: timedelta) -> str:
    """Such as `45 s` or `1 h 30 min`."""
    minutes, seconds = divmod(length.total_seconds(), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = zip((days, hours, minutes, seconds), ("d", "h", "min", "s"), strict=True)
    return " ".join(f"{amount:g} {unit}" for amount, unit in parts if amount) or "0 s"


def clock(moment: datetime | None) -> str:
    """The time of day, to the hundredth of a second."""
    return "" if moment is None else f"{moment:%H:%M:%S.%f}"[:-4]


def warehouse_option(warehouse: Path) -> str:
    """What a suggested command needs in order to use this warehouse."""
    return "" if warehouse == Path("warehouse") else f" -w {shlex.quote(str(warehouse))}"
