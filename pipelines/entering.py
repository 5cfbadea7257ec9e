"""Puts a pipeline's outcome into the draft of the warehouse, and says what it came to."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import pyarrow as pa

from trackrecord.checks import waivers
from trackrecord.checks.catalogue import FAILING
from trackrecord.checks.quality import gate
from trackrecord.decoders.definitions.editions import issue_text
from trackrecord.pipelines.engines.recorder_issues import GUESS, REASONS, Choice
from trackrecord.pipelines.files import known_files, outdated, rereading
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.results import Problem, Rejected, RunResult
from trackrecord.pipelines.settings import Settings
from trackrecord.pipelines.tasks import Outcome, Reading
from trackrecord.pipelines.tasks.history import History, Past
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import deliveries, ledger
from trackrecord.sql.store.ledger import Judged, KnownFile, Recording
from trackrecord.sql.store.parts import Store
from trackrecord.sql.store.publishing import Draft


def enter(
    draft: Draft, settings: Settings, outcome: Outcome, past: Past, named: Sequence[InputFile], everything: bool = False
) -> RunResult:
    """`named` are the call's files, whether or not they needed reading. `everything` was judged, or what changed."""
    connection, run_id = draft.connection, draft.run_id
    latest = {each.path: each for each in ledger.known_files(connection)}
    readings = _first_readings(each for each in outcome.unpacked_readings() if each.rank < past.first_witness)
    recordings = [recording for reading in readings for recording in reading.recordings]
    read = {reading.file.path for reading in readings if reading.recordings or reading.passed_over}
    unread = [known_files.passed_over(file, latest.get(file.path)) for file in named if file.path not in read]
    duplicates = _enter_readings(draft, settings, outcome, past, readings)
    notes = Counter(note for each in recordings if not each.fault for note in each.summary.notes)
    notes += _note_issues(connection, outcome, past) + Counter(_edited(outcome, past)) + outcome.notes

    ledger.append(connection, "raw.part_spans", outcome.spans)
    ledger.replace_spans(connection, outcome.respanned)
    draft.set_files(History(draft.published_files, []).after(outcome).files)
    _enter_findings(draft, settings, outcome, everything)
    report = waivers.apply(connection, settings.config.waivers, datetime.now(UTC).date())
    problems = tuple(Problem(*row) for row in ledger.new_problems(connection))
    gravest = FAILING[settings.fail_on]
    failures: tuple[str, ...] = ()
    if recordings and settings.gate.enabled:
        delivering = sorted({span.nid_engine for span in outcome.spans if span.kind != "copies"})
        failures = gate.judge(connection, settings.gate, run_id, outcome.quality_counts, delivering)
    paths, left_out = [file.path for file in named], sum(outcome.left_out.values())
    return RunResult(
        run_id=run_id,
        recordings=len(recordings),
        known_files=unread.count(""),
        records=sum(outcome.stored.values()),
        duplicates=max(0, duplicates - left_out),
        rejects=tuple(reject for recording in recordings for reject in _rejects(recording)),
        notes=notes,
        problems=problems,
        waivers=report,
        quality_failures=failures,
        failed=any(p.severity in gravest for p in problems) or ledger.has_findings(connection, paths, gravest),
        seconds=outcome.total_seconds(),
        passed_over=Counter([*filter(None, unread), *(kind for reading in readings for kind in reading.passed_over)]),
        unfinished=tuple(recording.path for recording in recordings if recording.fault),
        left_out=left_out,
        withdrawn_recordings=len(outcome.withdrawn),
        withdrawn_records=sum(outcome.removed.values()) - sum(outcome.gained.values()),
    )


def _enter_readings(draft: Draft, settings: Settings, outcome: Outcome, past: Past, readings: Sequence[Reading]) -> int:
    """Returns the newly met duplicates."""

    def used(recording: Recording) -> str:
        return json.dumps(outdated.in_force(recording.path, bool(recording.summary.layout), settings))

    connection = draft.connection
    deliveries.withdraw(connection, outcome.withdrawn)
    deliveries.recount(connection, outcome.gained)
    deliveries.enter(connection, outcome.deliveries)
    if past.witnesses and not any(rank >= past.first_witness for rank in outcome.abandoned):
        connection.execute("DELETE FROM raw.unlisted_copies WHERE recording_id IN ?", [sorted(past.witnesses)])
    ledger.add_files(connection, [reading.file for reading in readings if reading.file.sha256])
    # What could not be read again keeps its row.
    had = {each.file for each in past.recordings if past.rereading}
    recordings = [each for reading in readings for each in reading.recordings if not (each.fault and each.path in had)]
    return ledger.add_recordings(connection, draft.run_id, recordings, outcome.stored, used)


def _enter_findings(draft: Draft, settings: Settings, outcome: Outcome, everything: bool) -> None:
    connection, rules = draft.connection, [rule for rule in settings.config.rules if rule.scope != "design"]
    judged = None if everything else Judged(outcome.judged, outcome.judged_fleet)
    severities = {rule.id: rule.severity if rule.regraded else None for rule in rules}
    ledger.replace_findings(
        connection, draft.run_id, judged, map(Store(str(draft.root)).read, outcome.findings), severities
    )
    ledger.add_coverage(connection, draft.run_id, severities, outcome.coverage)
    if outcome.emptied:
        connection.execute("DELETE FROM problem_history WHERE fingerprint NOT IN (SELECT fingerprint FROM findings)")


def _note_issues(connection: Connection, outcome: Outcome, past: Past) -> Counter[str]:
    """Says in `recordings` which issue was chosen and why. Returns the notes for the summary."""
    by_recording: dict[int, list[Choice]] = defaultdict(list)
    for choice in outcome.choices:
        by_recording[choice.delivery.recording_id].append(choice)
    before = {each.key: each.issue for each in past.deliveries if each.recording_id not in outcome.withdrawn}
    entered = {each.key for each in outcome.deliveries}
    rows, notes = [], Counter[str]()
    for recording, choices in by_recording.items():
        delivery, basis = max(choices, key=lambda choice: choice.delivery.records)
        guesses = sorted({_guess(each.issue) for each, why in choices if why == "guess"})
        reason = f"read as {issue_text(delivery.issue)}, {REASONS[basis]}" if basis in REASONS else ""
        rows.append((recording, issue_text(delivery.issue), guesses, reason))
        if any(each.key in entered for each, _ in choices):
            notes.update(guesses)
        changed = {each.issue for each, _ in choices if before.get(each.key, each.issue) != each.issue}
        notes.update(f"stored records were decoded again, as SUBSET-027 {issue_text(issue)}" for issue in changed)
    if rows:
        said = pa.table(list(zip(*rows, strict=True)), schema=_SAID)
        with ledger.registered(connection, "said", said):
            ledger.change(connection, "note_issues", opening=GUESS)
    return notes


_SAID = pa.schema({"recording_id": "int64", "layout": "string", "guesses": pa.list_(pa.string()), "reason": "string"})


def _guess(issue: int) -> str:
    return (
        f"{GUESS}: nothing of this engine tells 3.1.0 from 3.3.0, so it was read as {issue_text(issue)}. A later "
        "recording corrects it, as does a [[recorder]] in trackrecord.toml"
    )


def _edited(outcome: Outcome, past: Past) -> Iterator[str]:
    for reading, earlier in rereading.earlier_versions(outcome, past) if past.recordings else ():
        ids = {recording.recording_id for recording in reading.recordings}
        all_new = all(outcome.stored[each.recording_id] == each.framed for each in reading.recordings)
        if all_new and any(
            e.framed and e.recording_id not in ids and e.recording_id not in outcome.withdrawn for e in earlier
        ):
            yield f"{reading.file.path} seems edited, and is now stored twice; --reread keeps only the new one"


def _rejects(recording: Recording) -> list[Rejected]:
    if recording.fault:
        return [Rejected(recording.path, 0, recording.summary.size, recording.fault)]
    return [Rejected(recording.path, *vars(each).values()) for each in recording.rejects]


def _first_readings(readings: Iterable[Reading]) -> list[Reading]:
    """Of files in one run that have the same bytes, all but the first count as known."""
    origins: set[str] = set()
    result = []
    for reading in readings:
        if (origin := reading.file.origin) and origin in origins:
            reading = replace(reading, file=KnownFile(*reading.file[:4], copy_of=origin), recordings=(), passed_over=())
        origins.add(origin)
        result.append(reading)
    return result
