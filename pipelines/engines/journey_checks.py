"""Rebuilds what trains knew and runs the message and journey rules, on the journeys that new records touch."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks import runner
from trackrecord.checks.catalogue import Rule
from trackrecord.decoders import arrays
from trackrecord.decoders.tables import schemas
from trackrecord.onboard import READ_OF_JOURNEYS, log_clocks, namesakes
from trackrecord.onboard.namesakes.separation import Separation, separate
from trackrecord.pipelines.engines import log_times, shared_engines, stored_journeys
from trackrecord.pipelines.engines.backlog import Backlog, Journey, Window
from trackrecord.pipelines.engines.log_times import LogTimes
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.sql import slice_design, slices, state, statements
from trackrecord.sql.connections import Connection, scratch
from trackrecord.sql.store import parts
from trackrecord.sql.store.holdings import Columns, Holdings
from trackrecord.sql.store.ledger import Stretch
from trackrecord.sql.store.parts import Removal, Span

_RECALLED = pa.schema([("record_id", pa.int64()), ("position", pa.int16())])
_PACKET_WEIGHT = 4
"""In a slice, a packet to the train takes as much memory as so many records. Level 1 can have several to a record."""


class Agenda(NamedTuple):
    """The rules of a slice, and what they and the stored state read."""

    rules: list[Rule]
    tables: frozenset[str]
    named: dict[str, frozenset[str]]
    columns: Columns
    """Of the decoded tables."""
    design: dict[str, pa.Table]
    """All of it, if there is one and a rule reads it."""

    @classmethod
    def of(cls, context: Context) -> "Agenda":
        rules = [rule for rule in context.config.rules if rule.scope in ("message", "journey")]
        tables = state.closure([*state.stored(), *(name for rule in rules for name in rule.sources)])
        named = runner.columns_named(rules, _statement("context_records"))
        read = tables.union(namesakes.READ, READ_OF_JOURNEYS)
        columns = {name: slices.columns_read(name, named) for name in schemas() if name in read}
        design = {} if tables.isdisjoint(slice_design.TABLES) else slice_design.staged(context.store)
        return cls(rules, tables, named, columns, design)

    @property
    def read_by_own_rules(self) -> frozenset[str]:
        return frozenset(name for rule in self.rules if not rule.built_in for name in rule.sources)


def judge(changed: Iterable[Span], holdings: Holdings, times: LogTimes, agenda: Agenda, context: Context) -> Outcome:
    stretches: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for span in changed:
        stretches[span.nid_engine].append((span.first, span.last))
    stored = stored_journeys.around(holdings, {engine: min(each)[0] for engine, each in stretches.items()})
    backlogs = {
        engine: Backlog(stored[engine], holdings.spans("decoded", engine), stretches[engine])
        for engine in sorted(stretches)
    }
    outcome = Outcome()
    most_rows = usual_rows = ceil(context.judged_records / max(_PACKET_WEIGHT * holdings.packets_per_record(), 1))
    while any(backlogs.values()):
        windows: dict[int, Window] = {}
        rows = 0
        for engine, backlog in backlogs.items():
            if backlog and rows < most_rows * 1.25:
                windows[engine] = backlog.window(most_rows)
                rows += windows[engine].rows
        step = _judge_windows(windows, backlogs, holdings, times, agenda, context)
        outcome.add(step)
        # A journey is judged whole, so one that fills its window gets a larger one.
        most_rows = usual_rows if step.judged else most_rows * 2
    return outcome


def stage_findings(judgement: runner.Judgement, findings: pa.Table, context: Context) -> Outcome:
    outcome = Outcome(coverage=[judgement.coverage])
    outcome.spent(judgement.seconds, "rule ")
    outcome.spent(judgement.state_seconds, "state ")
    outcome.findings += context.store.write_part("", {"findings": findings})
    return outcome


def _judge_windows(
    windows: Mapping[int, Window],
    backlogs: Mapping[int, Backlog],
    holdings: Holdings,
    times: LogTimes,
    agenda: Agenda,
    context: Context,
) -> Outcome:
    outcome = Outcome()
    started = time.perf_counter()
    with scratch() as connection:
        separation = separate(_load(connection, windows, holdings, times, agenda.columns))
        recalled = {scrap[:2] for window in windows.values() for scrap in window.scraps}
        rows = [dict(zip(_RECALLED.names, each, strict=True)) for each in recalled]
        separation.tables["recalled_records"] = pa.Table.from_pylist(rows, _RECALLED)
        slices.add(connection, "recalled_records", separation.tables["recalled_records"])
        modelled = slices.fill(connection, separation.tables, agenda.tables, agenda.named, context.config.given)
        separation.tables.clear()  # the slice keeps what it needs
        outcome.spent({"load": time.perf_counter() - started - sum(modelled.seconds.values()), **modelled.seconds})
        outcome.spent(state.build(connection, state.stored()), "state ")
        stored = {name: _state(connection, name, modelled, separation) for name in state.stored()}
        found = stored_journeys.listed(stored["journeys"], stored["journey_memory"])
        final: list[Journey] = []
        replaced: dict[str, list[int]] = defaultdict(list)
        for engine, window in windows.items():
            until, new, old = backlogs[engine].settle(window, found[engine])
            final += new
            if until > window.start:
                outcome.judged.append(Stretch(engine, window.start, until))
            for journey in old:
                replaced[journey.part].append(journey.journey_id)
        if outcome.judged:
            outcome.removals += [Removal(part, "journey_id", np.array(ids)) for part, ids in replaced.items()]
            outcome.add(_store_state(stored, final, context))
            outcome.notes += shared_engines.notes(outcome.judged, separation) + times.notes(outcome.judged)
            started = time.perf_counter()
            slice_design.add(connection, agenda.design, whole=agenda.read_by_own_rules)
            outcome.spent({"design": time.perf_counter() - started} if agenda.design else {})
            loaded = [Stretch(engine, window.context, window.until) for engine, window in windows.items()]
            has_context = bool(recalled) or loaded != outcome.judged
            outcome.add(_run_rules(connection, agenda.rules, outcome.judged, has_context, separation, context))
    return outcome


def _state(connection: Connection, name: str, modelled: slices.Modelled, separation: Separation) -> pa.Table:
    table = modelled.stored[name] if name in modelled.stored else slices.fetch(connection, f"FROM {name}")
    return shared_engines.state(name, table, separation)


def _store_state(stored: Mapping[str, pa.Table], final: Sequence[Journey], context: Context) -> Outcome:
    ids = pa.array([journey.journey_id for journey in final], pa.int64())
    tables = {name: table.filter(pc.is_in(table["journey_id"], ids)) for name, table in stored.items()}
    part, journeys = parts.new_name(), tables["journeys"]
    times = (arrays.numbers_of(journeys[name]) for name in ("started_at", "ended_at"))
    return Outcome(
        files=context.store.write_part(part, tables),
        spans=parts.spans(part, "derived", arrays.values_of(journeys["nid_engine"]), *times),
    )


def _run_rules(
    connection: Connection,
    rules: Sequence[Rule],
    judged: Sequence[Stretch],
    has_context: bool,
    separation: Separation,
    context: Context,
) -> Outcome:
    if has_context:
        judged = shared_engines.with_aliases(judged, separation)
        connection.register("judged", pa.Table.from_pylist([stretch._asdict() for stretch in judged]))
        connection.execute(f"CREATE TABLE context_records AS {_statement('context_records')}")
    judgement = runner.judge(connection, rules, skip="context_records" if has_context else None)
    connection.register("raised", judgement.findings)
    connection.register("scopes", pa.table({"rule": [r.id for r in rules], "scope": [r.scope for r in rules]}))
    findings = slices.fetch(connection, _statement("findings_in_journeys")) if rules else judgement.findings
    return stage_findings(*shared_engines.findings(judgement, findings, separation), context)


def _load(
    connection: Connection, windows: Mapping[int, Window], holdings: Holdings, times: LogTimes, read: Columns
) -> dict[str, pa.Table]:
    """The windows' records, by the train's clock. It tells the slice which lines it moved."""
    ranges = {engine: (window.context, window.until) for engine, window in windows.items()}
    scraps = [(engine, scrap.record_id, scrap.time) for engine, window in windows.items() for scrap in window.scraps]
    wanted = set(holdings.parts("decoded", ranges))
    for engine, _, moment in scraps:
        doubt = log_clocks.FARTHEST if engine in times.engines else 0
        wanted.update(holdings.parts("decoded", {engine: (moment - doubt, moment + doubt + 1)}))
    scrap_ids = np.array([record_id for _, record_id, _ in scraps], np.int64)
    moves = times.moves(ranges)
    for engine in np.unique(moves.engines).tolist():
        logged = moves.logged[moves.engines == engine]
        wanted.update(holdings.parts("decoded", {engine: (int(logged.min()), int(logged.max()) + 1)}))
    tables: dict[str, list[pa.Table]] = defaultdict(list)
    for part in holdings.in_order(wanted):
        for name, table in holdings.read_decoded(part, read, ranges, np.append(scrap_ids, moves.ids)).items():
            tables[name].append(table)
    loaded = {name: slices.sequenced(pa.concat_tables(tables.pop(name)).combine_chunks()) for name in list(tables)}
    # What a journey remembers has its time by the train's clock.
    recalled = np.array([scrap[1:] for scrap in scraps if scrap[0] in times.engines], np.int64).reshape(-1, 2)
    loaded, moved = log_clocks.apply(
        loaded, np.append(recalled[:, 0], moves.ids), np.append(recalled[:, 1], moves.times)
    )
    slices.add(connection, "moved_lines", moved)
    return log_times.inside(loaded, ranges, scrap_ids) if len(moves.ids) else loaded


@cache
def _statement(name: str) -> str:
    return statements.load(Path(__file__).with_name("statements") / f"{name}.sql").sql
