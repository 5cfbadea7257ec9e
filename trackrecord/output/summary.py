"""The closing summary of a run: what was read, what was rejected, and the top problems."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.investigation.causes import Cause, open_problems
from trackrecord.investigation.causes.keys import Key
from trackrecord.investigation.wording import count, place
from trackrecord.output.terminal import printable
from trackrecord.pipelines.results import Problem, RunResult
from trackrecord.sql.warehouse import open_warehouse

_SHOWN = 10


def of_run(result: RunResult, warehouse: Path, by_cause: bool = True) -> str:
    """`by_cause` weighs the whole fleet's history, which is too much for each batch of a watch."""
    read = f"Read {count(result.recordings, 'recording')}: {count(result.records, 'new record')}"
    if result.duplicates:
        read += f", {count(result.duplicates, 'duplicate')}"
    if result.known_files:
        read += f"; {count(result.known_files, 'file')} already read"
    if result.left_out:
        read += f"; {count(result.left_out, 'record')} left out as pruned, which --reread restores"
    if result.passed_over:
        kinds = "; ".join(
            f"{kind} ({many:,})" if many > 1 else kind for kind, many in list(result.passed_over.items())[:_SHOWN]
        )
        read += f". Passed over {count(sum(result.passed_over.values()), 'file')}: {kinds}"
    if result.withdrawn_recordings:
        read += f". This replaces {_withdrawn(result)}"
    assumed = [(note, many) for note, many in result.notes.items() if note not in result.reminders]
    notes = [f"Note ({count(many, 'recording')}): {note}" for note, many in assumed[:_SHOWN]]
    notes += [f"Note: {note}" for note in result.notes if note in result.reminders]
    quality = [f"Quality gate failed: {failure}" for failure in result.quality_failures]
    findings = _findings(result, "New findings", warehouse, by_cause)
    return _text([f"{read}.", *notes, *_outdated(result), *_rejects(result), *quality, *findings])


def of_forget(result: RunResult, warehouse: Path) -> str:
    again = "A file that is still in its folder is read by the next run, unless it is excluded."
    notes = [f"Note: {note}" for note in result.notes]
    return _text([f"Forgot {_withdrawn(result)}.", again, *notes, *_findings(result, "New findings", warehouse)])


def _withdrawn(result: RunResult) -> str:
    records = count(result.withdrawn_records, "record")
    return f"{count(result.withdrawn_recordings, 'recording')} and the {records} that no other file gave"


def _outdated(result: RunResult) -> Iterator[str]:
    if result.outdated:
        yield f"{count(len(result.outdated), 'file')} would now be read differently. To do so, name them with --reread:"
        yield from (f"  {path}: {reason}" for path, reason in list(result.outdated.items())[:_SHOWN])
    if len(result.outdated) > _SHOWN:
        yield f"  and {len(result.outdated) - _SHOWN:,} more."


def of_recheck(result: RunResult, warehouse: Path) -> str:
    return _text(list(_findings(result, "Findings", warehouse)))


def _rejects(result: RunResult) -> Iterator[str]:
    if not result.rejects:
        yield "Nothing was rejected."
        return
    files = len({reject.path for reject in result.rejects})
    yield f"Rejected {count(result.rejected_bytes, 'byte')} of {count(files, 'recording')}:"
    shown: dict[str, int] = {}
    for reject in result.rejects:  # a few per file, so that one bad file does not hide the others
        shown[reject.path] = shown.get(reject.path, 0) + 1
        if len(shown) > 2 * _SHOWN:
            break
        if shown[reject.path] <= 3:
            yield f"  {reject.path}, byte {reject.byte_offset} ({count(reject.length, 'byte')}): {reject.reason}"
    if len(shown) > 2 * _SHOWN or max(shown.values()) > 3:
        yield f"  The table `rejects` lists all {len(result.rejects):,} stretches."


def _findings(result: RunResult, title: str, warehouse: Path, by_cause: bool = True) -> Iterator[str]:
    counts = result.findings
    grave = f"{count(counts['error'], 'error')}, {count(counts['warning'], 'warning')}"
    yield f"{title}: {grave}, {counts['info']:,} info."
    together = _together(result.problems, warehouse) if by_cause else {}
    causes: dict[Key | int, list[Problem]] = {}
    for number, problem in enumerate(result.problems):
        causes.setdefault(together.get(problem.fingerprint, number), []).append(problem)
    shown = list(causes.items())[:_SHOWN]
    for key, (problem, *others) in shown:
        at = f" at {where}" if (where := place(vars(problem))) else ""
        extent = f"{count(problem.occurrences, 'finding')}, {count(problem.trains, 'train')}"
        if others and isinstance(key, Key):
            yield f"  {problem.severity:<8}{Cause(key, [vars(each) for each in (problem, *others)]).text}"
            yield f"          such as {problem.rule}{at} ({extent}): {problem.summary}"
        else:
            yield from (f"  {problem.severity:<8}{problem.rule}{at} ({extent})", f"          {problem.summary}")
    if more := len(result.problems) - sum(len(problems) for _, problems in shown):
        yield f"  and {count(more, 'more problem')}."
    yield from (f"Unused waiver: {waiver}" for waiver in result.waivers.unused)
    yield from (f"Expired waiver: {waiver}" for waiver in result.waivers.expired)
    if result.problems:
        yield f"See all: trackrecord sql -w {shlex.quote(str(warehouse))} 'FROM problems'"


def _together(problems: Sequence[Problem], warehouse: Path) -> dict[str, Key]:
    """The causes that several problems may share, by fingerprint. The run is published, so this must not fail it."""
    if len(problems) < 2:
        return {}
    try:
        with open_warehouse(warehouse) as connection:
            return {each["fingerprint"]: each["cause"] for each in open_problems(connection) if each["cause"].title}
    except (TrackrecordError, duckdb.Error):
        return {}


def _text(lines: list[str]) -> str:
    return "\n".join(map(printable, lines))
