"""What is compared: two periods, and an area."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from trackrecord.decoders import tables
from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import times, wording

DATED, DATED_UNTIL = (datetime(1970, 1, 1) + timedelta(microseconds=each) for each in tables.DATED)
"""Recordings whose clock was never set lie outside these. They may be from any time, so no period has them."""

_AREA = re.compile(r"([0-9]{1,4})(?:/([0-9]{1,5})(?:-([0-9]{1,5}))?)?")
_LAST_COUNTRY, _LAST_GROUP = 1023, 16383


@dataclass(frozen=True)
class Period:
    """From `start` up to, but without, `end`. In UTC; None is open."""

    start: datetime | None = None
    end: datetime | None = None

    @classmethod
    def of(cls, text: str) -> "Period":
        ends = re.split(r"\.\.|/", text)
        if len(ends) != 2:
            raise UsageError(
                f"{text!r} is not a period. Write it like 2025-03-03..2025-03-10; either end may be left out."
            )
        return cls(*(times.moment(end) if end.strip() else None for end in ends))

    def __str__(self) -> str:
        ends = (("from", self.start), ("until", self.end))
        return " ".join(f"{word} {wording.when(moment)}" for word, moment in ends if moment) or "at any time"


def around(at: datetime, window: timedelta | None = None) -> tuple[Period, Period]:
    return Period(at - window if window else None, at), Period(at, at + window if window else None)


def bounds(before: Period, after: Period) -> dict[str, datetime]:
    """The parameters of the statements in sql/diff."""
    first, second = max(before.start or DATED, DATED), before.end or after.start
    third, fourth = after.start or before.end, after.end or datetime.max
    if second is None or third is None or not first < second <= third < fourth:
        raise UsageError(
            f"Each period must end after it starts, and the first ({before}) before the second ({after}) starts."
        )
    ends = {"before_end": min(second, DATED_UNTIL), "after_end": min(fourth, DATED_UNTIL)}
    return {"before_start": first, "after_start": third, **ends, "dated": DATED, "dated_until": DATED_UNTIL}


def chosen(
    at: datetime | None, window: timedelta | None, before: Period | None, after: Period | None, spelt: str = "--{}"
) -> tuple[Period, Period] | None:
    """None if no time is given. `spelt` turns a parameter's name into what the user knows it by."""
    named = spelt.format
    if at and (before or after):
        raise UsageError(f"Give either {named('at')}, or {named('before')} and {named('after')}.")
    if window and not at:
        raise UsageError(f"{named('window')} needs {named('at')}.")
    if before and after:
        bounds(before, after)
        return before, after
    if before or after:
        raise UsageError(
            f"{named('before')} and {named('after')} go together. For everything around one moment, use {named('at')}."
        )
    return around(at, window) if at else None


@dataclass(frozen=True)
class Area:
    """Countries, or ranges of their groups. Without any, it is everywhere."""

    names: tuple[str, ...] = ()
    ranges: tuple[tuple[int, int, int], ...] = ()

    @classmethod
    def of(cls, *texts: str) -> "Area":
        """From texts such as `300`, `300/105` and `300/100-120,301`."""
        names = tuple(name.strip() for text in texts for name in text.split(","))
        return cls(names, tuple(map(_range, names)))

    def holds(self, nid_c: int | None, nid_bg: int | None) -> bool:
        """What names no group, such as an RBC, belongs to every area in its country."""
        return not self.ranges or any(
            nid_c == country and (nid_bg is None or low <= nid_bg <= high) for country, low, high in self.ranges
        )

    def __str__(self) -> str:
        return ", ".join(self.names)


EVERYWHERE = Area()


def _range(name: str) -> tuple[int, int, int]:
    if found := _AREA.fullmatch(name):
        country, low, high = int(found[1]), int(found[2] or 0), int(found[3] or found[2] or _LAST_GROUP)
        if country <= _LAST_COUNTRY and low <= high <= _LAST_GROUP:
            return country, low, high
    raise UsageError(f"{name!r} is not an area. Write NID_C, NID_C/NID_BG or a range: 300, 300/105 or 300/100-120.")
