"""Numbers, times and places as the pages and the terminal show them."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any


def number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:z,.{decimals}f}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def when(moment: datetime | None) -> str:
    return "" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}"


def place(row: Mapping[str, Any]) -> str:
    """From `nid_c`, `nid_bg` and `nid_rbc`; empty if the row names no place."""
    country = "?" if row["nid_c"] is None else row["nid_c"]
    if row["nid_bg"] is not None:
        return f"group {country}/{row['nid_bg']}"
    return "" if row["nid_rbc"] is None else f"RBC {country}/{row['nid_rbc']}"
