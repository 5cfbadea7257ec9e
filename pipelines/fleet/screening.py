"""Holds some journeys at a time against the latest TSRs of each place. Those that lacked one become suspects."""

import time
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks import runner
from trackrecord.checks.catalogue import Rule
from trackrecord.pipelines.fleet import givings, judging, periods
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.pipelines.tasks import Context, Outcome, share
from trackrecord.sql import state
from trackrecord.sql.connections import scratch
from trackrecord.sql.store.parts import ParquetFile

JOURNEYS_OF_A_PERIOD = 20_000
"""More days than hold so many are judged one after the other."""
_ROWS_OF_A_TASK = 600_000
"""Of the stored state, unless one part has more."""
_WORTH_A_WORKER = 30_000


def plan(outcome: Outcome, context: Context) -> list["Screening"]:
    rule, tasks = givings.rule_of(context), []
    if rule is None:
        return []
    for period, spans in periods.to_judge(rule, outcome, context, JOURNEYS_OF_A_PERIOD):
        started = time.perf_counter()
        if summary := givings.summary(rule, period, min(span.first for span in spans), context.store):
            staged, parts = context.store.write(givings.TABLE, "", summary), list({span.part: None for span in spans})
            read = rule.sources | {"route_groups"}
            rows = [sum(file.rows for file in period.near[part] if file.table in read) for part in parts]
            runs = share(parts, rows, _ROWS_OF_A_TASK, _WORTH_A_WORKER, context.workers)
            tasks += [Screening(rule, period, run, staged) for run in runs]
        outcome.spent({rule.id: time.perf_counter() - started}, "rule ")
    return tasks


@dataclass(frozen=True)
class Screening:
    rule: Rule
    period: Period
    parts: list[str]
    summary: ParquetFile

    def run(self, context: Context) -> Outcome:
        started, store, period = time.perf_counter(), context.store, self.period
        read = judging.columns_read(self.rule.sql)
        tables: dict[str, list[pa.Table]] = {name: [] for name in read} | {givings.TABLE: [store.read(self.summary)]}
        for files in (period.near[part] for part in self.parts):
            (journeys,) = judging.of_journeys(store, files, "journeys", ["journey_id", "started_at", "ended_at"], None)
            first, last = (pc.field(name).cast(pa.int64()) for name in ("started_at", "ended_at"))
            ids = journeys.filter((last >= period.start) & (first < period.until))["journey_id"].combine_chunks()
            for name in read.keys() - {givings.TABLE}:
                tables[name] += judging.of_journeys(store, files, name, read[name], ids)
        with scratch() as connection:
            judging.add(connection, tables)
            tables.clear()
            state.build(connection, self.rule.sources & state.views_of_stored().keys())
            steps = self.rule.query.rpartition("\nSELECT\n")[0]
            values = {"start": period.start, "until": period.until}
            rows = connection.sql(f"{steps}\n{judging.statement('screening')}", params=values).to_arrow_table()
        suspects = rows.filter(pc.is_valid(rows["tsr_record_id"]))
        passed = dict(zip(runner.COVERAGE.names, (self.rule.id, len(rows) - len(suspects), 0, 0), strict=True))
        outcome = Outcome(coverage=[pa.Table.from_pylist([passed], runner.COVERAGE)])
        outcome.suspects += [(period, suspects)] if suspects else []
        outcome.spent({self.rule.id: time.perf_counter() - started}, "rule ")
        return outcome
