"""Shifts in the share of passages with a trip, a brake command, a read error or a radio gap."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff import significance
from trackrecord.investigation.diff.significance import Counts

RATES = ("trips", "emergency brakes", "service brakes", "read errors", "radio gaps", "interventions")
LEVEL = 0.05
TEST = (
    "Fisher's exact test on passages with and without the event, two-sided and stratified by place, "
    f"with the Holm-Tarone correction over all rates and places; significant at {LEVEL}"
)


@dataclass(frozen=True)
class Cause:
    """The passages of each period with an event of this cause."""

    cause: str
    before: int
    after: int


@dataclass(frozen=True)
class Rate:
    """At one group, or without one, at all that were passed in both periods."""

    rate: str
    nid_c: int | None
    nid_bg: int | None
    events_before: int
    passages_before: int
    events_after: int
    passages_after: int
    expected_after: float
    """The events of the second period if each place had one rate throughout."""
    p_value: float
    p_adjusted: float
    verdict: str
    causes: tuple[Cause, ...] = ()
    """Of brakes and trips. The one that grew most comes first."""

    @property
    def regression(self) -> bool:
        return self.verdict == "worse"

    @property
    def name(self) -> str:
        return self.rate if self.nid_bg is None else f"{self.rate} at group {self.nid_c}/{self.nid_bg}"

    @property
    def text(self) -> str:
        expected = f"{self.expected_after:,.1f} expected, " if self.verdict in ("worse", "better") else ""
        return (
            f"{self.name}: {self.events_before:,} in {self.passages_before:,} passages before, "
            f"{self.events_after:,} in {self.passages_after:,} after: "
            f"{self.verdict} ({expected}adjusted p = {self.p_adjusted:.2g})"
        )

    @property
    def why(self) -> str:
        """The causes of a rate that shifted; else empty."""
        if not self.causes or self.verdict not in ("worse", "better"):
            return ""
        return "Causes: " + "; ".join(
            f"{each.cause}, {each.before:,} before and {each.after:,} after" for each in self.causes
        )

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, **asdict(self), "regression": self.regression}


def shifts(rows: Iterable[Row], causes: Iterable[Row] = ()) -> list[Rate]:
    """Each rate over all places, and at each place where it shifted. The rows are from rates.sql and causes.sql."""
    cells = {
        (row["rate"], row["nid_c"], row["nid_bg"]): Counts(*(row[name] for name in Counts._fields))
        for row in rows
        if row["passages_before"] and row["passages_after"]
    }
    overall = {(rate, None, None): [each for key, each in cells.items() if key[0] == rate] for rate in RATES}
    local = {
        key: [each] for key, each in cells.items() if key[2] is not None and each.events_before + each.events_after
    }
    caused = [row for row in causes if (row["rate"], row["nid_c"], row["nid_bg"]) in cells]
    family = overall | local
    tests = [significance.exact_test(places) for places in family.values()]
    rates = []
    for (key, places), test, p in zip(family.items(), tests, significance.adjusted(tests, LEVEL), strict=True):
        totals = Counts(*(sum(each[index] for each in places) for index in range(len(Counts._fields))))
        if p <= LEVEL:
            verdict = "worse" if test.excess > 0 else "better"
        elif not places or (totals.events_before + totals.events_after and test.least_p > LEVEL):
            verdict = "too few to tell"
        else:
            verdict = "no significant shift"
        if key in overall or p <= LEVEL:
            expected = round(max(0.0, totals.events_after - test.excess), 2)
            rate, nid_c, nid_bg = key
            rates.append(Rate(rate, nid_c, nid_bg, *totals, expected, test.p, p, verdict, _causes(caused, *key)))
    return rates


def _causes(rows: list[Row], rate: str, nid_c: int | None, nid_bg: int | None) -> tuple[Cause, ...]:
    before, after = Counter[str](), Counter[str]()
    for row in rows:
        if row["rate"] == rate and (nid_bg is None or (row["nid_c"], row["nid_bg"]) == (nid_c, nid_bg)):
            before[row["cause"]] += row["before"]
            after[row["cause"]] += row["after"]
    causes = (Cause(name, before[name], after[name]) for name in before)
    return tuple(sorted(causes, key=lambda each: (each.before - each.after, each.cause)))
