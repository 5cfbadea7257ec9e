"""A comparison's problems and rates in the order of reading: what got worse, what else changed, what did not."""

from collections.abc import Iterable
from dataclasses import dataclass

from trackrecord.investigation.causes import Cause, grouped
from trackrecord.investigation.diff.problems import STATUSES, Problem
from trackrecord.investigation.diff.rates import Rate


@dataclass(frozen=True)
class Part:
    causes: list[Cause]
    """The problems of each have one status. They are rows with the fields of `Problem`, its `text` and `evidence`."""
    rates: list[Rate]

    def __bool__(self) -> bool:
        return bool(self.causes or self.rates)

    @property
    def problems(self) -> int:
        return sum(len(cause.problems) for cause in self.causes)


@dataclass(frozen=True)
class Parts:
    worse: Part
    changed: Part
    unchanged: Part
    """Also what could not be told."""

    @classmethod
    def of(cls, problems: list[Problem], rates: list[Rate]) -> "Parts":
        rates = sorted(rates, key=lambda each: (each.nid_bg is not None, each.nid_c or 0, each.nid_bg or 0))
        harmless = [each for each in problems if not each.regression]
        return cls(
            Part(_causes(each for each in problems if each.regression), [each for each in rates if each.regression]),
            Part(
                _causes(each for each in harmless if each.status in ("new", "resolved")),
                [each for each in rates if each.verdict == "better"],
            ),
            Part(
                _causes(each for each in harmless if each.status not in ("new", "resolved")),
                [each for each in rates if each.verdict not in ("worse", "better")],
            ),
        )


def _causes(problems: Iterable[Problem]) -> list[Cause]:
    rows = [
        vars(each)
        | {"text": each.text, "evidence": each.evidence, "occurrences": each.findings_before + each.findings_after}
        for each in problems
    ]
    return [cause for status in STATUSES for cause in grouped(row for row in rows if row["status"] == status)]
