"""The launcher: prepares a draft of the warehouse, runs the pipeline, and publishes what it made."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from types import ModuleType

from trackrecord.checks.quality import gate
from trackrecord.pipelines import entering
from trackrecord.pipelines.engines import intake, recorder_issues
from trackrecord.pipelines.files import forgetting, known_files, outdated, pseudonyms
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.fleet import by_place
from trackrecord.pipelines.results import RunResult
from trackrecord.pipelines.settings import Progress, Settings
from trackrecord.pipelines.tasks import Context, Outcome, history, worker_reports
from trackrecord.pipelines.tasks.history import Past
from trackrecord.sql import slice_design
from trackrecord.sql.store import deliveries, editions, ledger
from trackrecord.sql.store.deliveries import StoredRecording
from trackrecord.sql.store.ledger import KnownFile
from trackrecord.sql.store.parts import Store
from trackrecord.sql.store.publishing import Draft, drafting
from trackrecord.sql.views import schema


def ingest(
    files: Sequence[InputFile],
    warehouse: str | os.PathLike[str],
    settings: Settings,
    command: str = "run",
    *,
    reread: bool = False,
) -> RunResult:
    with drafting(warehouse, command) as draft:
        options, known = settings.read_options, ledger.known_files(draft.connection)
        unread = known_files.unread(
            files, [] if reread else known, known_files.settings_digest(options), options.growing
        )
        stored = deliveries.recordings(draft.connection)
        past = replace(_past(draft), recordings=_under_their_names(unread, known, stored, reread), rereading=reread)
        past = replace(past, contents=known_files.of_their_sizes(unread, known))
        witnesses, past = forgetting.witnesses(past.recordings if reread else [], stored, known, past, len(unread))
        key, notes = _key(draft, settings) if unread else (None, [])
        if unread and settings.gate.enabled:
            gate.prepare(draft.connection, settings.gate, settings.config.file)
        pipeline = None
        if unread or intake.needs_correcting(past.deliveries, settings.config.issues):
            pipeline = partial(_ingesting, [*unread, *witnesses])
        outcome = _execute(draft, settings, pipeline, past, key)
        reminders = _reminders(draft)
        outcome.notes.update(notes + reminders)
        result = replace(entering.enter(draft, settings, outcome, past, files), reminders=tuple(reminders))
        return _publish(draft, replace(result, outdated=outdated.files(draft.connection, files, settings)))


def forget(paths: Iterable[str | os.PathLike[str]], warehouse: str | os.PathLike[str], settings: Settings) -> RunResult:
    with drafting(warehouse, "forget", create=False) as draft:
        gone = forgetting.strike_off(draft.connection, paths)
        stored, known = deliveries.recordings(draft.connection), ledger.known_files(draft.connection)
        past = replace(_past(draft), forgotten={recording.recording_id for recording in gone})
        witnesses, past = forgetting.witnesses(gone, stored, known, past, 0)
        outcome = _execute(draft, settings, partial(_ingesting, witnesses) if gone else None, past)
        return _publish(draft, entering.enter(draft, settings, outcome, past, []))


def recheck(warehouse: str | os.PathLike[str], settings: Settings) -> RunResult:
    with drafting(warehouse, "recheck", create=False) as draft:
        outcome = _execute(draft, settings, lambda graph, context: graph.Recheck(context), _past(draft))
        draft.connection.execute("UPDATE warehouse SET recheck_due = NULL")
        editions.note_recheck(draft.connection)
        return _publish(draft, entering.enter(draft, settings, outcome, Past(), [], everything=True))


def _ingesting(files: Sequence[InputFile], graph: ModuleType, context: Context) -> object:
    return graph.Ingest(files, context)


def _past(draft: Draft) -> Past:
    connection = draft.connection
    return Past(
        deliveries.deliveries(connection),
        ledger.pruned(connection),
        by_place.first_findings(connection),
        recorder_issues.said_so_far(connection),
    )


def _under_their_names(
    files: Sequence[InputFile], known: Sequence[KnownFile], stored: Sequence[StoredRecording], copies: bool
) -> list[StoredRecording]:
    """The recordings that had these files' names, and perhaps those of which the files are `copies`."""
    names = {file.path for file in files}
    originals = {each.copy_of for each in known if each.path in names and each.copy_of and copies}
    return [recording for recording in stored if recording.file in names or recording.origin in originals]


def _key(draft: Draft, settings: Settings) -> tuple[pseudonyms.Key | None, list[str]]:
    """And a note if it is not the one used last."""
    if settings.keep_driver_ids:
        return None, []
    ((last,),) = draft.connection.execute("SELECT key_check FROM warehouse").fetchall()
    key = pseudonyms.key(draft.root, used_before=last is not None)
    draft.connection.execute("UPDATE warehouse SET key_check = ?", [key.check])
    return key, [
        "the key of the pseudonyms has changed, so each driver has a new one"
    ] if last and last != key.check else []


def _reminders(draft: Draft) -> list[str]:
    reasons = []
    if draft.connection.execute("FROM warehouse WHERE recheck_due").fetchall():
        reasons.append("older journeys are as an earlier release judged them")
    if waiting := editions.awaiting_recheck(draft.connection):
        reasons.append(f"older journeys were judged before edition {waiting[-1]} of the design was imported")
    return [f"{reason}; `trackrecord recheck` renews them" for reason in reasons]


def _execute(
    draft: Draft,
    settings: Settings,
    pipeline: Callable[..., object] | None,
    past: Past,
    key: pseudonyms.Key | None = None,
) -> Outcome:
    context = Context(
        root=str(draft.root),
        config=settings.config,
        read_options=settings.read_options,
        system_version=settings.system_version or settings.config.system_version,
        pseudonym_key=key,
        workers=settings.runner.parallelism,
        gate=settings.gate,
        batch_records=settings.batch_records,
    )
    schema.define_views(draft.connection)
    if not pipeline:
        return Outcome()
    history.save(context.store, draft.published_files, ledger.span_table(draft.connection), past)
    if slice_design.exists(draft.connection):
        slice_design.stage(draft.connection, context.store)
    from trackrecord.pipelines import batch_graph

    with _reporting(context.store, settings.progress) if settings.progress else nullcontext():
        try:
            settings.runner.execute(partial(pipeline, batch_graph), context)
        except Exception as error:
            raise worker_reports.failure(context.store, error) from error
    return worker_reports.load_outcome(context.store)


def _publish(draft: Draft, result: RunResult) -> RunResult:
    counts = (result.recordings, result.records, result.duplicates, result.rejected_bytes)
    draft.publish("partial" if result.bad_input else "ok", counts)
    return result


@contextmanager
def _reporting(store: Store, progress: Progress) -> Iterator[None]:
    """Workers on any runner mark each finished task with a file, which this thread counts."""
    finished = threading.Event()

    def report() -> None:
        stopping = False
        while not stopping:
            stopping = finished.wait(0.2)
            for step, done, count in worker_reports.progress(store):
                progress(step, done, count)

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
