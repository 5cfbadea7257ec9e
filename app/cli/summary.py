"""The closing summary of a run: what was read, what was rejected, and the top problems."""

import shlex
from collections.abc import Iterator
from pathlib import Path

from trackrecord.cli.terminal import printable
from trackrecord.pipelines.results import Problem, RunResult

_SHOWN = 10


def of_run(result: RunResult, warehouse: Path) -> str:
    read = f"Read {_count(result.recordings, 'recording')}: {_count(result.records, 'new record')}"
    if result.duplicates:
        read += f", {_count(result.duplicates, 'duplicate')}"
    if result.known_files:
        read += f"; {_count(result.known_files, 'file')} already read"
    notes = [f"Note ({_count(count, 'recording')}): {note}" for note, count in list(result.notes.items())[:_SHOWN]]
    quality = [f"Quality gate failed: {failure}" for failure in result.quality_failures]
    return _text([f"{read}.", *notes, *_rejects(result), *quality, *_findings(result, "New findings", warehouse)])


def of_recheck(result: RunResult, warehouse: Path) -> str:
    return _text(list(_findings(result, "Findings", warehouse)))


def _rejects(result: RunResult) -> Iterator[str]:
    if not result.rejects:
        yield "Nothing was rejected."
        return
    files = len({reject.path for reject in result.rejects})
    yield f"Rejected {_count(result.rejected_bytes, 'byte')} of {_count(files, 'recording')}:"
    shown: dict[str, int] = {}
    for reject in result.rejects:  # a few per file, so that one bad file does not hide the others
        shown[reject.path] = shown.get(reject.path, 0) + 1
        if len(shown) > 2 * _SHOWN:
            break
        if shown[reject.path] <= 3:
            yield f"  {reject.path}, byte {reject.byte_offset} ({_count(reject.length, 'byte')}): {reject.reason}"
    if len(shown) > 2 * _SHOWN or max(shown.values()) > 3:
        yield f"  The table `rejects` lists all {len(result.rejects):,} stretches."


def _findings(result: RunResult, title: str, warehouse: Path) -> Iterator[str]:
    counts = result.findings
    grave = f"{_count(counts['error'], 'error')}, {_count(counts['warning'], 'warning')}"
    yield f"{title}: {grave}, {counts['info']:,} info."
    for problem in result.problems[:_SHOWN]:
        extent = f"{_count(problem.occurrences, 'finding')}, {_count(problem.trains, 'train')}"
        yield f"  {problem.severity:<8}{problem.rule}{_place(problem)} ({extent})"
        yield f"          {problem.summary}"
    if len(result.problems) > _SHOWN:
        yield f"  and {_count(len(result.problems) - _SHOWN, 'more problem')}."
    yield from (f"Unused waiver: {waiver}" for waiver in result.waivers.unused)
    yield from (f"Expired waiver: {waiver}" for waiver in result.waivers.expired)
    if result.problems:
        yield f"See all: trackrecord sql -w {shlex.quote(str(warehouse))} 'FROM problems'"


def _place(problem: Problem) -> str:
    if problem.nid_bg is not None:
        return f" at group {problem.nid_c}/{problem.nid_bg}"
    return f" at RBC {problem.nid_c}/{problem.nid_rbc}" if problem.nid_rbc is not None else ""


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _text(lines: list[str]) -> str:
    return "\n".join(map(printable, lines))
