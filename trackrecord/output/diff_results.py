"""A comparison or a chronicle as lines for a terminal, and as JUnit suites."""

from collections.abc import Iterable, Iterator

from trackrecord.investigation import wording
from trackrecord.investigation.causes import Cause
from trackrecord.investigation.diff import rates
from trackrecord.investigation.diff.comparing import Comparison
from trackrecord.investigation.diff.dating import Chronicle
from trackrecord.investigation.diff.ordering import Part
from trackrecord.investigation.diff.trackside.changes import Change, Doubt
from trackrecord.output import junit

_MOST_LINES = 20
"""Of what is neither a change nor a regression."""
_MOST_MEMBERS = 3
_MOST_UNCHANGED = 5


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    yield f"Before: {comparison.before} UTC, {comparison.traffic('before')}"
    yield f"After:  {comparison.after} UTC, {comparison.traffic('after')}"
    if comparison.area.names:
        yield f"Area:   {comparison.area}"
    parts = comparison.parts
    if parts.worse:
        yield from ("", "Regressions", *_part(parts.worse, "!", len(parts.worse.causes)))
    yield from ("", "Trackside data")
    yield from _changes(comparison.changes_to_read) if comparison.changes else ["  No change."]
    yield f"  {comparison.coverage}"
    if comparison.against_design:
        yield f"  {comparison.against_design}"
    if parts.changed:
        yield from ("", "Other changes in problems and rates", *_part(parts.changed, " ", _MOST_LINES))
    if comparison.braking_points:
        yield from ("", "Braking points")
        for shift in comparison.braking_points[:_MOST_LINES]:
            yield from (f"  {shift.text}", f"      {shift.evidence}")
        yield from _left_out(len(comparison.braking_points) - _MOST_LINES)
    if awaited := comparison.unconfirmed:
        yield from ("", "Designed changes that no train has confirmed yet")
        for one in awaited[:_MOST_LINES]:
            yield from (f"  {one.change.text}", f"      {one.evidence}")
        yield from _left_out(len(awaited) - _MOST_LINES)
    yield from _doubts(comparison.trackside.doubts)
    if parts.unchanged:
        yield from ("", "Unchanged, or not known to have changed", *_unchanged(parts.unchanged))
    yield from ("", f"Rates are per passage. {rates.TEST}.", "", comparison.headline)


def _part(part: Part, mark: str, most: int) -> Iterator[str]:
    for cause in part.causes[:most]:
        status, several = cause.lead["status"], len(cause.problems) > 1
        if several:
            yield f"{mark} {status}: {_headline(cause)}"
        start, indent = ("    ", "    ") if several else (f"{mark} {status}: ", "")
        for each in cause.problems[:_MOST_MEMBERS]:
            yield from (f"{start}{each['text']}: {each['summary']}", f"{indent}      {each['evidence']}")
        yield from (f"  {line}" for line in _left_out(len(cause.problems) - _MOST_MEMBERS))
    yield from _left_out(sum(len(cause.problems) for cause in part.causes[most:]))
    for rate in part.rates:
        yield f"{mark} {rate.text}"
        if rate.why:
            yield f"      {rate.why}"


def _unchanged(part: Part) -> Iterator[str]:
    yield from (f"  {cause.lead['status']}: {_headline(cause)}" for cause in part.causes[:_MOST_UNCHANGED])
    yield from _left_out(sum(len(cause.problems) for cause in part.causes[_MOST_UNCHANGED:]))
    for verdict in dict.fromkeys(each.verdict for each in part.rates):
        yield f"  Rates, {verdict}: {', '.join(each.name for each in part.rates if each.verdict == verdict)}"


def _headline(cause: Cause) -> str:
    lead = cause.lead
    return f"{lead['severity']}{' (waived)' * lead['waived']} {cause.text}" if cause.problems[1:] else str(lead["text"])


def chronicle_lines(chronicle: Chronicle, options: str) -> Iterator[str]:
    """`options` are those that a suggested command must repeat."""
    yield chronicle.headline
    for moment in chronicle.moments:
        yield from ("", moment.text, *(f"  {_with_verdict(each)}" for each in moment.changes[:_MOST_LINES]))
        yield from _left_out(len(moment.changes) - _MOST_LINES)
        yield f"  To compare: trackrecord diff{options} --at {moment.at.isoformat()}"
    yield from _doubts(chronicle.doubts)


def comparison_suites(comparison: Comparison) -> dict[str, list[junit.Case]]:
    """Only a regression fails, and what could not be judged is skipped."""
    cases = []
    for each in comparison.problems:
        outcome: junit.Outcome = "skipped" if each.status == "not seen again" else "passed"
        details = "\n".join(filter(None, (each.summary, each.evidence, each.clause)))
        name = f"{each.status}: {each.text} [{each.fingerprint}]"
        cases.append(junit.Case(name, "failure" if each.regression else outcome, each.summary or "", details))
    outcomes: dict[str, junit.Outcome] = {"worse": "failure", "too few to tell": "skipped"}
    points = [junit.Case(each.text, details=each.evidence) for each in comparison.braking_points]
    awaited = [junit.Case(each.change.text, "skipped", each.evidence) for each in comparison.unconfirmed or ()]
    return {
        "trackside data": _trackside_cases(comparison.changes, comparison.trackside.doubts),
        **({"unconfirmed designed changes": awaited} if awaited else {}),
        "problems": cases or [junit.Case("no problem")],
        "rates": [
            junit.Case(
                each.name,
                outcomes.get(each.verdict, "passed"),
                each.text,
                "\n".join(filter(None, (each.text, each.why, rates.TEST))),
            )
            for each in comparison.rates
        ],
        **({"braking points": points} if points else {}),
    }


def chronicle_suites(chronicle: Chronicle) -> dict[str, list[junit.Case]]:
    changes = [change for moment in chronicle.moments for change in moment.changes]
    return {"trackside data": _trackside_cases(changes, chronicle.doubts)}


def _trackside_cases(changes: list[Change], doubts: list[Doubt]) -> list[junit.Case]:
    cases = [junit.Case(each.text, details="\n".join(filter(None, (each.evidence, each.verdict)))) for each in changes]
    cases = cases or [junit.Case("no change")]
    return cases + [junit.Case(each.text, "skipped", "too few passages to tell") for each in doubts]


def _changes(changes: Iterable[Change]) -> Iterator[str]:
    for change in changes:
        yield from (f"  {_with_verdict(change)}", f"      {change.evidence}")


def _with_verdict(change: Change) -> str:
    return f"{change.text}: {change.verdict}" if change.verdict else change.text


def _doubts(doubts: list[Doubt]) -> Iterator[str]:
    if doubts:
        yield from ("", "Too few passages to tell", *(f"  {each.text}" for each in doubts[:_MOST_LINES]))
        yield from _left_out(len(doubts) - _MOST_LINES)


def _left_out(amount: int) -> Iterator[str]:
    if amount > 0:
        yield f"  And {wording.number(amount)} more; --json gives all."
