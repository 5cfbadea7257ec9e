"""Runs the rules that compare trains, on the stored state of the days around what changed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pyarrow as pa

from trackrecord.checks import runner
from trackrecord.checks.catalogue import Rule
from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.engines import journey_checks
from trackrecord.pipelines.tasks import Context, Outcome, history
from trackrecord.pipelines.tasks.history import History
from trackrecord.sql import slice_design, slices, state, statements

_LOOK_AHEAD = DAY // 24
_LONGEST = 14 * DAY
_DEFAULT_LOOKBACK_DAYS = 7


def plan(outcome: Outcome, context: Context) -> list["FleetCheck"]:
    changed = [(span.first, span.last) for span in outcome.spans if span.kind == "derived"]
    changed += [(span.first, span.last) for span in outcome.emptied]
    # Where a log's lines have moved to the train's clock, their earlier journeys are gone.
    changed += [(stretch.start, stretch.start) for stretch in outcome.judged]
    rules = [rule for rule in context.config.rules if rule.scope == "fleet"]
    if not changed or not rules:
        return []
    stored = history.load(context.store).after(outcome)
    derived = [span for span in stored.spans if span.kind == "derived"]
    tasks = []
    for rule in rules:
        lookback = int(rule.limits.get("lookback_days", _DEFAULT_LOOKBACK_DAYS) * DAY)
        for first, end in _joined((first - _LOOK_AHEAD, last + lookback + 1) for first, last in changed):
            for start in range(first, end, _LONGEST):
                until = min(end, start + _LONGEST)
                near = [s for s in derived if s.last >= start - lookback and s.first < until + _LOOK_AHEAD]
                if any(span.last >= start and span.first < until for span in near):
                    tasks.append(FleetCheck(rule, start, until, stored.of(near)))
                else:
                    outcome.judged_fleet.append((rule.id, start, until))
    return tasks


@dataclass(frozen=True)
class FleetCheck:
    rule: Rule
    start: int
    until: int
    history: History

    def run(self, context: Context) -> Outcome:
        with slices.from_tables({}, only=(), threads=context.workers) as connection:
            for name in self.rule.sources & set(state.stored()):
                # A user's rule may pass whole rows on as evidence.
                named = [column for column in state.stored_columns()[name] if column in statements.words(self.rule.sql)]
                if table := context.store.read_table(self.history.files, name, named if self.rule.built_in else None):
                    slices.add(connection, name, table)
                else:
                    state.create_empty(connection, [name])
            if read := self.rule.sources.intersection(slice_design.TABLES):
                design = slice_design.staged(context.store)
                slice_design.add(connection, {name: design[name] for name in design if name in read}, whole=read)
            bounded = f"FROM (\n{self.rule.sql}\n) WHERE epoch_us(time) BETWEEN {self.start} AND {self.until - 1}"
            judgement = runner.judge(connection, [replace(self.rule, sql=bounded)])
        findings = judgement.findings.append_column("scope", pa.repeat("fleet", judgement.findings.num_rows))
        outcome = journey_checks.stage_findings(judgement, findings, context)
        outcome.judged_fleet.append((self.rule.id, self.start, self.until))
        return outcome


def _joined(stretches: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, end in sorted(stretches):
        if joined and first <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((first, end))
    return joined
