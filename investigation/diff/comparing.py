"""Two periods compared: the trackside data, the problems, the rates and the braking points."""

from collections import Counter
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import causes, wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff import braking_points, problems, rates
from trackrecord.investigation.diff.design import confirming
from trackrecord.investigation.diff.ordering import Parts
from trackrecord.investigation.diff.periods import EVERYWHERE, Area, Period, bounds
from trackrecord.investigation.diff.trackside import all_changes
from trackrecord.investigation.diff.trackside.changes import Change
from trackrecord.investigation.diff.trackside.contents import Source
from trackrecord.investigation.diff.trackside.history import microseconds
from trackrecord.sql.connections import Connection


@dataclass(frozen=True)
class Comparison:
    before: Period
    after: Period
    area: Area
    extent: Row
    trackside: all_changes.Trackside
    problems: list[problems.Problem]
    rates: list[rates.Rate]
    braking_points: list[braking_points.Shift]
    unconfirmed: list[confirming.Unconfirmed] | None = None
    """Designed changes that no train has shown. None if the warehouse has no design."""

    @property
    def changes(self) -> list[Change]:
        return self.trackside.changes

    @property
    def changes_to_read(self) -> list[Change]:
        """Those against the design come first."""
        return sorted(self.changes, key=lambda each: not each.design or each.design.agrees is not False)

    @cached_property
    def parts(self) -> Parts:
        return Parts.of(self.problems, self.rates)

    @property
    def regressions(self) -> list[str]:
        found = [f"new {each.text}" for each in self.problems if each.regression]
        return found + [each.text for each in self.rates if each.regression]

    @property
    def headline(self) -> str:
        counts = ((len(self.changes), "trackside change"), (len(self.regressions), "regression"))
        text = " and ".join(wording.count(amount, noun) if amount else f"no {noun}" for amount, noun in counts)
        return f"{text.capitalize()}."

    @property
    def coverage(self) -> str:
        seen = self.trackside
        text = (
            f"Seen in both periods: {wording.count(seen.groups_compared, 'group')} and "
            f"{wording.count(seen.rbc_places_compared, 'place')} described by an RBC."
        )
        if seen.groups_seen_rarely:
            text += (
                f" {seen.groups_seen_rarely:,} of the groups had under {all_changes.FEW} passages in a period: "
                "too few to tell of aspects that were not shown."
            )
        return text

    @property
    def against_design(self) -> str:
        """Empty without a design."""
        if self.unconfirmed is None:
            return ""
        counts = Counter(each.design and each.design.agrees for each in self.changes)
        return (
            f"Against the design: {counts[True]:,} as designed, {counts[False]:,} not in the design, "
            f"{counts[None]:,} on which it is silent; {wording.count(len(self.unconfirmed), 'designed change')} "
            "not yet confirmed."
        )

    def traffic(self, period: str) -> str:
        journeys, trains = self.extent[f"journeys_{period}"], self.extent[f"trains_{period}"]
        return f"{wording.count(journeys, 'journey')} of {wording.count(trains, 'train')}"

    def to_json(self) -> dict[str, Any]:
        periods = {
            name: asdict(period) | {each: self.extent[f"{each}_{name}"] for each in ("journeys", "trains")}
            for name, period in (("before", self.before), ("after", self.after))
        }
        counts = ("groups_compared", "groups_seen_rarely", "rbc_places_compared")
        return {
            **periods,
            "area": list(self.area.names),
            "regression": bool(self.regressions),
            "regressions": self.regressions,
            "changes": [each.to_json() for each in self.changes],
            **({} if self.unconfirmed is None else {"unconfirmed": [each.to_json() for each in self.unconfirmed]}),
            "too_few_passages": [{"text": each.text, **each.place.to_json()} for each in self.trackside.doubts],
            "coverage": {name: getattr(self.trackside, name) for name in counts},
            "problems": [each.to_json() for each in self.problems],
            "rates": [each.to_json() for each in self.rates],
            "braking_points": [each.to_json() for each in self.braking_points],
            "test": rates.TEST,
        }


def compare(connection: Connection, before: Period, after: Period, area: Area = EVERYWHERE) -> Comparison:
    """Raises UsageError if nothing was recorded in a period or in the area."""
    limits = bounds(before, after)
    source = Source(connection, **limits)
    extent = checked_extent(source, area)
    for name, period in (("before", before), ("after", after)):
        if not extent[f"journeys_{name}"]:
            first, last = wording.when(extent["first_at"]), wording.when(extent["last_at"])
            raise UsageError(
                f"Nothing was recorded {period}. The records run from {first} to {last}; "
                "a diff without a time lists when the trackside changed."
            )
    seen = all_changes.survey(source, limits["after_start"], area)

    def in_area(name: str) -> list[Row]:
        return [row for row in source(name) if area.holds(row["nid_c"], row["nid_bg"])]

    found = [problems.judged(row, seen.known_ground) for row in causes.keyed(in_area("problems"))]
    found.sort(key=lambda each: (not each.regression, problems.STATUSES.index(each.status)))
    shifts = rates.shifts(in_area("rates"), in_area("causes"))
    points = braking_points.shifts(in_area("braking_points"), seen.changed_countries) if seen.changed_countries else []
    cut_us = microseconds(limits["after_start"])
    awaited = confirming.unconfirmed(connection, source, seen, cut_us, area) if seen.design else None
    return Comparison(before, after, area, extent, seen, found, shifts, points, awaited)


def checked_extent(source: Source, area: Area) -> Row:
    (extent,) = source("extent")
    if extent["first_at"] is None:
        raise UsageError("The warehouse holds no journey with a known time. Add recordings with `trackrecord run`.")

    def known(places: list[Row]) -> bool:
        return any(area.holds(row["nid_c"], nid_bg) for row in places for nid_bg in row["groups"] or [None])

    if area.ranges and not known(source("places")) and not known(places := source.of_all_time("places")):
        nearest = sorted(places, key=lambda row: abs(row["nid_c"] - area.ranges[0][0]))[:5]
        names = [
            f"{row['nid_c']}" + (f"/{min(row['groups'])}-{max(row['groups'])}" if row["groups"] else "")
            for row in nearest
        ]
        raise UsageError(f"Nothing was recorded in the area {area}. The nearest are: {', '.join(names) or 'none'}.")
    return extent
