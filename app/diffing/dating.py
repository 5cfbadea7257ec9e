"""The times at which the trackside data changed."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from trackrecord import wording
from trackrecord.diffing import trackside
from trackrecord.diffing.changes import Change, Doubt
from trackrecord.diffing.comparing import checked_extent
from trackrecord.diffing.contents import Source
from trackrecord.diffing.periods import EVERYWHERE, Area, around, bounds
from trackrecord.sql.engine import Connection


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
    source = Source(connection, **bounds(*around(datetime(1, 1, 2))))
    extent = checked_extent(source, area)
    seen = trackside.survey(source, None, area)
    return Chronicle(area, extent["first_at"], extent["last_at"], _moments(seen.changes), seen.doubts)


def _moments(changes: list[Change]) -> list[Moment]:
    """The fewest times that explain all changes. One that fits several goes to the best attested of them."""
    times: list[datetime] = []
    for step in sorted((each.step for each in changes), key=lambda step: step.new.time):
        if not times or step.old.time >= times[-1]:
            times.append(step.new.time)
    fitting = [
        [time for time in times if each.step.old.time < time < each.step.new.time or time == each.step.new.time]
        for each in changes
    ]
    support = Counter(its[0] for its in fitting if len(its) == 1)
    chosen = defaultdict(list)
    for change, its in zip(changes, fitting, strict=True):
        chosen[max(reversed(its), key=support.__getitem__)].append(change)
    return [Moment(chosen[time]) for time in sorted(chosen)]
