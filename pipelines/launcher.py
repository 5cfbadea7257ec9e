"""The launcher: prepares a draft of the warehouse, runs the pipeline, and publishes what it made."""

import os
import pickle
import threading
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, partial

from trackrecord.checks import waivers
from trackrecord.checks.catalogue import FAILING
from trackrecord.checks.config import Config
from trackrecord.checks.quality import gate
from trackrecord.checks.quality import settings as quality
from trackrecord.decoders.definitions.editions import known_version
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines import tasks
from trackrecord.pipelines.engines import pseudonyms
from trackrecord.pipelines.files import known_files
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.results import Problem, Rejected, RunResult
from trackrecord.pipelines.runners import Runner
from trackrecord.pipelines.tasks import Context, Outcome, Reading, history, worker_reports
from trackrecord.pipelines.tasks.history import History
from trackrecord.sql.store import ledger
from trackrecord.sql.store.ledger import KnownFile, Recording
from trackrecord.sql.store.parts import Store
from trackrecord.sql.store.publishing import Draft, drafting
from trackrecord.sql.views import schema

Progress = Callable[[str, int, int], None]
"""Told a step's name, how many of its tasks are done, and how many there are."""


@dataclass(frozen=True)
class Settings:
    config: Config
    read_options: ReadOptions = field(default_factory=ReadOptions)
    system_version: str | None = None
    keep_driver_ids: bool = False
    fail_on: str = "never"
    runner: Runner = field(default_factory=Runner)
    progress: Progress | None = None
    batch_records: int = tasks.BATCH_RECORDS
    gate: quality.Gate = field(init=False)

    def __post_init__(self) -> None:
        if self.fail_on not in FAILING:
            raise UsageError(f"fail_on must be one of {', '.join(FAILING)}, not {self.fail_on!r}.")
        if self.system_version is not None:
            known_version(self.system_version)
        object.__setattr__(self, "gate", quality.parse(self.config.quality, self.config.file))


def ingest(
    files: Sequence[InputFile], warehouse: str | os.PathLike[str], settings: Settings, command: str = "run"
) -> RunResult:
    with drafting(warehouse, command) as draft:
        options = settings.read_options
        known = ledger.known_files(draft.connection)
        unread = known_files.unread(files, known, known_files.settings_digest(options), options.growing)
        if unread and settings.gate.enabled:
            gate.prepare(draft.connection, settings.gate, settings.config.file)
        outcome = _execute(draft, settings, (lambda graph, context: graph.Ingest(unread, context)) if unread else None)
        return _publish(draft, _enter(draft, settings, outcome, [file.path for file in files]))


def recheck(warehouse: str | os.PathLike[str], settings: Settings) -> RunResult:
    with drafting(warehouse, "recheck", create=False) as draft:
        draft.connection.execute("DELETE FROM findings")
        outcome = _execute(draft, settings, lambda graph, context: graph.Recheck(context))
        return _publish(draft, _enter(draft, settings, outcome, []))


def _execute(draft: Draft, settings: Settings, pipeline: Callable[..., object] | None) -> Outcome:
    context = Context(
        root=str(draft.root),
        config=settings.config,
        read_options=settings.read_options,
        system_version=settings.system_version or settings.config.system_version,
        pseudonym_key=None if settings.keep_driver_ids else pseudonyms.key(draft.root),
        workers=settings.runner.parallelism,
        gate=settings.gate,
        batch_records=settings.batch_records,
    )
    history.save(context.store, History(draft.published_files, ledger.spans(draft.connection)))
    if not pipeline:
        schema.define_views(draft.connection)
        return Outcome()
    from trackrecord.pipelines import batch_graph

    with ThreadPoolExecutor(1) as beside:
        define_views = cache(partial(beside.submit, schema.define_views, draft.connection))

        def progressed(step: str, done: int, count: int) -> None:
            # A new warehouse's views take over a second. Near the end, a core is free for them.
            if step in batch_graph.JUDGING and count - done < context.workers:
                define_views()
            if settings.progress:
                settings.progress(step, done, count)

        with _reporting(context.store, progressed):
            try:
                settings.runner.execute(partial(pipeline, batch_graph), context)
            except Exception as error:
                raise worker_reports.failure(context.store, error) from error
        define_views().result()
    return worker_reports.load_outcome(context.store)


def _enter(draft: Draft, settings: Settings, outcome: Outcome, named: Sequence[str]) -> RunResult:
    """Put an outcome into the draft. `named` are the call's files, whether or not they needed reading."""
    connection, store = draft.connection, Store(str(draft.root))
    run_id = draft.run_id
    readings = _first_readings(reading for each in outcome.readings for reading in pickle.loads(each))
    recordings: list[Recording] = [recording for reading in readings for recording in reading.recordings]
    ledger.add_files(connection, [reading.file for reading in readings])
    duplicates = ledger.add_recordings(connection, run_id, recordings, outcome.stored)
    ledger.append(connection, "raw.part_spans", outcome.spans)
    draft.set_files(History(draft.published_files, []).after(outcome).files)
    ledger.replace_findings(connection, run_id, outcome.judged, outcome.judged_fleet, map(store.read, outcome.findings))
    ledger.add_coverage(connection, run_id, (rule.id for rule in settings.config.rules), outcome.coverage)
    report = waivers.apply(connection, settings.config.waivers, datetime.now(UTC).date())
    problems = tuple(Problem(*row) for row in ledger.new_problems(connection))
    gravest = FAILING[settings.fail_on]
    failures: tuple[str, ...] = ()
    if recordings and settings.gate.enabled:
        delivering = sorted({span.nid_engine for span in outcome.spans})
        failures = gate.judge(connection, settings.gate, run_id, outcome.quality_counts, delivering)
    return RunResult(
        run_id=run_id,
        recordings=len(recordings),
        known_files=len(named) - sum(1 for reading in readings if reading.recordings),
        records=sum(outcome.stored.values()),
        duplicates=duplicates,
        rejects=tuple(Rejected(r.path, *vars(each).values()) for r in recordings for each in r.rejects),
        notes=Counter(note for recording in recordings for note in recording.summary.notes),
        problems=problems,
        waivers=report,
        quality_failures=failures,
        failed=any(p.severity in gravest for p in problems) or ledger.has_findings(connection, named, gravest),
        seconds=outcome.total_seconds(),
    )


def _publish(draft: Draft, result: RunResult) -> RunResult:
    counts = (result.recordings, result.records, result.duplicates, result.rejected_bytes)
    draft.publish("partial" if result.bad_input else "ok", counts)
    return result


def _first_readings(readings: Iterable[Reading]) -> list[Reading]:
    """Of files in one run that have the same bytes, all but the first count as known."""
    origins: set[str] = set()
    result = []
    for reading in sorted(readings, key=lambda each: each.rank):
        if reading.file.origin and reading.file.origin in origins:
            reading = Reading(reading.rank, KnownFile(*reading.file[:4]), ())
        origins.add(reading.file.origin)
        result.append(reading)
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
