"""The days by which an export is partitioned."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.tables import DATED, DAY

COLUMN = "event_date"
UNDATED = date(1970, 1, 1)
"""For rows without a time, or from a clock that was never set. pandas cannot read Hive's NULL partition."""
FIRST, END = (UNDATED + timedelta(microseconds=limit) for limit in DATED)

Day = date | None
"""None stands for the one file of a table that is not partitioned."""


def day_of(number: int) -> date:
    """The partition of a day that is counted from 1970."""
    return UNDATED + timedelta(number) if DATED[0] <= number * DAY < DATED[1] else UNDATED


def days_between(first: int, last: int) -> set[date]:
    """The partitions that a stretch touches. Times are microseconds since 1970."""
    first, last = (min(max(moment, DATED[0] - 1), DATED[1]) for moment in (first, last))
    return {day_of(number) for number in range(first // DAY, last // DAY + 1)}


def day_sql(moment: str) -> str:
    return f"CASE WHEN {moment} >= '{FIRST}' AND {moment} < '{END}' THEN ({moment})::DATE ELSE DATE '{UNDATED}' END"


def on_day_sql(moment: str, day: date) -> str:
    """Plain comparisons, as those reach the row groups."""
    if day == UNDATED:
        return f"({moment} IS NULL OR {moment} < '{FIRST}' OR {moment} >= '{END}')"
    return f"{moment} >= '{day}' AND {moment} < '{day + timedelta(1)}'"


@dataclass(frozen=True)
class Period:
    """Whole days, from `since` until before `until`."""

    since: date | None = None
    until: date | None = None

    def __contains__(self, day: Day) -> bool:
        if day is None or (self.since is None and self.until is None):
            return True
        return day != UNDATED and (self.since or date.min) <= day < (self.until or date.max)


def period(since: date | None, until: date | None) -> Period:
    """The days that these moments touch: part of a day must not take the place of all of it."""
    first, end = _moment("since", since), _moment("until", until)
    if first and end and first >= end:
        raise UsageError(f"The period is empty: `until` ({end}) must be later than `since` ({first}).")
    return Period(first.date() if first else None, end.date() + timedelta(end.time() != time.min) if end else None)


def _moment(name: str, given: date | None) -> datetime | None:
    if given is None:
        return None
    if not isinstance(given, date):
        raise UsageError(f"`{name}` must be a date, a datetime or None, and not {given!r}.")
    if not isinstance(given, datetime):
        return datetime.combine(given, time.min)
    return given.astimezone(UTC).replace(tzinfo=None) if given.tzinfo else given
