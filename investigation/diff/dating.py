"""The times at which the trackside data changed."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import compress
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.diff.comparing import checked_extent
from trackrecord.investigation.diff.periods import DATED, EVERYWHERE, Area, around, bounds
from trackrecord.investigation.diff.trackside import all_changes
from trackrecord.investigation.diff.trackside.changes import Change, Doubt
from trackrecord.investigation.diff.trackside.contents import Source
from trackrecord.sql.connections import Connection


@dataclass(frozen=True)
class Moment:
    """Changes that may all have been made at once: after `last_seen_before`, and by `first_seen_after`."""

    changes: list[Change]

    @property
    def last_seen_before(self) -> datetime:
        return max(each.step.old.time for each in self.changes)

    @property
    def first_seen_after(self) -> datetime:
        return min(each.step.new.time for each in self.changes)

    @property
    def at(self) -> datetime:
        """A time for `--at`: the roundest one between the two."""
        at = self.first_seen_after
        for part in ("microsecond", "second", "minute", "hour"):
            zero: dict[str, Any] = {part: 0}
            if at.replace(**zero) <= self.last_seen_before:
                break
            at = at.replace(**zero)
        return at

    @property
    def text(self) -> str:
        between = f"Between {wording.when(self.last_seen_before)} and {wording.when(self.first_seen_after)}"
        return f"{between}: {wording.count(len(self.changes), 'change')}"


@dataclass(frozen=True)
class Chronicle:
    area: Area
    first_at: datetime
    last_at: datetime
    moments: list[Moment]
    doubts: list[Doubt]

    @property
    def headline(self) -> str:
        span = f"from {wording.when(self.first_at)} to {wording.when(self.last_at)}"
        if not self.moments:
            return f"No trackside change was seen {span}."
        return f"The trackside data changed at {wording.count(len(self.moments), 'time')} {span}."

    def to_json(self) -> dict[str, Any]:
        times = [
            {name: getattr(moment, name) for name in ("at", "last_seen_before", "first_seen_after")}
            | {"changes": [each.to_json() for each in moment.changes]}
            for moment in self.moments
        ]
        doubts = [{"text": each.text, **each.place.to_json()} for each in self.doubts]
        span = {"start": self.first_at, "end": self.last_at}
        return {**span, "area": list(self.area.names), "change_times": times, "too_few_passages": doubts}


def chronicle(connection: Connection, area: Area = EVERYWHERE) -> Chronicle:
    source = Source(connection, **bounds(*around(DATED + timedelta(seconds=1))))
    extent = checked_extent(source, area)
    seen = all_changes.survey(source, None, area)
    return Chronicle(area, extent["first_at"], extent["last_at"], _moments(seen.changes), seen.doubts)


def _moments(changes: list[Change]) -> list[Moment]:
    """The time that explains the most changes, then the same for the rest."""
    moments = []
    while changes:
        olds, news = sorted(each.step.old.time for each in changes), sorted(each.step.new.time for each in changes)
        time = max(news, key=lambda time: bisect_left(olds, time) - bisect_left(news, time))
        fits = [each.step.old.time < time < each.step.new.time or time == each.step.new.time for each in changes]
        moments.append(Moment(list(compress(changes, fits))))
        changes = [each for each, fit in zip(changes, fits, strict=True) if not fit]
    return sorted(moments, key=lambda moment: moment.first_seen_after)
