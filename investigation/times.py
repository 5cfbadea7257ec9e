"""Times and durations as people type them."""

import re
from datetime import UTC, datetime, timedelta

from trackrecord.decoders.errors import UsageError

DATED_YEARS = range(2005, 2050)
"""As `decoders.tables.DATED`. A clock that was never set shows an earlier or a later year."""
_UNITS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_AMOUNT = re.compile(r"(\d{1,9}(?:\.\d+)?)\s*(sec|min|[smhdw])\s*")
_LONGEST = timedelta(days=36_500)


def moment(text: str) -> datetime:
    """ISO 8601, in UTC unless it names an offset. The result is in UTC and has no zone, like the warehouse's times."""
    try:
        spelt = re.sub(r"\s*(UTC|Z)$", "Z", text.strip().upper())
        # In a web address, the plus of an offset stands for a space.
        found = datetime.fromisoformat(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", spelt))
        found = found.astimezone(UTC).replace(tzinfo=None) if found.tzinfo else found
    except (ValueError, OverflowError):
        found = datetime.min
    if not 1900 <= found.year <= 2200:
        raise UsageError(
            f"{text!r} is not a time. Write it like 2025-03-03T05:33:30, which is UTC, or like 2025-03-03T06:33+01:00."
        )
    return found


def dated(time: datetime) -> bool:
    return time.year in DATED_YEARS


def duration(text: str) -> timedelta:
    """Such as 90s, 10m, 1h30m or 7d."""
    spelt = text.strip().lower()
    seconds = sum(float(number) * _UNITS[unit] for number, unit in _AMOUNT.findall(spelt))
    if _AMOUNT.sub("", spelt) or not 0 < seconds <= _LONGEST.total_seconds():
        raise UsageError(f"{text!r} is not a duration. Write it like 90s, 10m, 1h30m or 7d.")
    return timedelta(seconds=seconds)
