"""What `check` found, as text, JSON and JUnit XML."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict

from trackrecord.checks.lists import Finding, Note, Result
from trackrecord.output import junit

_MOST_NOTES_OF_A_KIND = 5


def text(result: Result) -> Iterator[str]:
    yield from map(_sentence, result.findings)
    yield from (_unreadable(file, entry.line, entry.error) for file, entry, _ in result.unreadable)
    yield from (f"Note: {note}" for note in _summed_up(result.notes))
    yield from (f"Expired waiver: {waiver}" for waiver in result.expired)
    counts = ", ".join(f"{name} {count:,}" for name, count in _counts(result).items())
    checked = f"Lines checked: {len(result.checked):,}."
    checked += f" Designed groups checked: {len(result.groups):,}." if result.groups else ""
    yield f"{checked} Findings: {counts}. Unreadable lines: {len(result.unreadable):,}."


def _summed_up(notes: list[Note]) -> Iterator[str]:
    kinds = defaultdict(list)
    for note in notes:
        kinds[note.kind or note.text].append(note.text)
    for kind, texts in kinds.items():
        if len(texts) <= _MOST_NOTES_OF_A_KIND:
            yield from texts
        else:
            yield f"{len(texts):,} {kind}; --json lists them all. The first is {texts[0]}"


def _sentence(finding: Finding) -> str:
    grade = f"waived {finding.severity}" if finding.waived else finding.severity
    group = "" if finding.nid_bg is None else f" at group {finding.nid_c}/{finding.nid_bg}"
    kilometre = None if finding.kilometre is None else f"km {finding.kilometre:.3f}"
    if place := " ".join(filter(None, (finding.railway_line, kilometre))):
        group += f" ({place})"
    return f"{finding.file}:{finding.line}: {grade}: {finding.rule}{group}: {finding.summary} [{finding.clause}]"


def _unreadable(file: str, line: int, reason: str | None) -> str:
    return f"{file}:{line}: unreadable: {reason}"


def _counts(result: Result) -> dict[str, int]:
    counts = Counter("waived" if finding.waived else finding.severity for finding in result.findings)
    return {name: counts[name] for name in ("error", "warning", "info", "waived")}


def as_json(result: Result) -> str:
    report = {
        "checked": len(result.checked),
        "designed_groups": len(result.groups),
        "counts": _counts(result),
        "findings": [asdict(finding) for finding in result.findings],
        "unreadable": [
            {"file": file, "line": entry.line, "reason": entry.error} for file, entry, _ in result.unreadable
        ],
        "coverage": [each._asdict() for each in result.coverage],
        "notes": [note.text for note in result.notes],
        "expired_waivers": [str(waiver) for waiver in result.expired],
    }
    return json.dumps(report, indent=2)


def as_junit(result: Result, failing: list[Finding]) -> str:
    """A suite for each file, and a case for each line of a list and each group of a design."""
    # A designed group's case stands at its first line, and takes in those of its balises and telegrams.
    designed = [(group.file, group.file_line or 1, group.label) for group in result.groups]
    designed += [(file, entry.line, entry.label) for file, entry, group in result.checked if group]
    starts = {(file, label): line for file, line, label in reversed(designed)}

    def case(file: str, line: int, label: str) -> tuple[str, int, str]:
        return file, starts.get((file, label), line), label

    errors = {case(file, each.line, each.label): each.error for file, each, _ in result.checked + result.unreadable}
    details: dict[tuple[str, int, str], list[str]] = {case(*each): [] for each in designed}
    details |= {key: [_unreadable(key[0], key[1], error)] if error else [] for key, error in errors.items()}
    causes = defaultdict(list)
    for finding in result.findings:
        details.setdefault(case(finding.file, finding.line, finding.label), []).append(_sentence(finding))
    for finding in failing:
        causes[case(finding.file, finding.line, finding.label)].append(f"{finding.rule}: {finding.summary}")
    suites = defaultdict(list)
    for key in sorted(details):
        file, line, label = key
        message = errors.get(key) or "; ".join(causes[key])
        outcome: junit.Outcome = "error" if errors.get(key) else "failure" if message else "passed"
        suites[file].append(junit.Case(f"line {line} {label}".strip(), outcome, message, "\n".join(details[key])))
    for note in result.notes:
        if note.rule:
            suites["not judged"].append(junit.Case(note.rule, "skipped", note.text))
    return junit.document("trackrecord check", suites)
