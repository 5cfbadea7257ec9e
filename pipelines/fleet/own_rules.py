"""A site's own fleet rules. Nothing is known of how they compare trains, so each sees the whole fleet."""

from dataclasses import dataclass

from trackrecord.checks.catalogue import Rule
from trackrecord.pipelines.fleet import judging, periods
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.sql import slice_design, slices


def plan(outcome: Outcome, context: Context) -> list["WholeFleet"]:
    rules = [rule for rule in context.config.rules if rule.scope == "fleet" and not rule.built_in]
    return [WholeFleet(rule, period) for rule in rules for period, _ in periods.to_judge(rule, outcome, context)]


@dataclass(frozen=True)
class WholeFleet:
    rule: Rule
    period: Period

    def run(self, context: Context) -> Outcome:
        files = [file for part in self.period.near.values() for file in part]
        with slices.from_tables({}, only=(), threads=context.workers) as connection:
            for name in judging.columns_read(self.rule.sql):  # every column: it may pass whole rows on as evidence
                judging.add(connection, {name: judging.of_journeys(context.store, files, name, None, None)})
            if read := self.rule.sources.intersection(slice_design.TABLES):
                design = slice_design.staged(context.store)
                slice_design.add(connection, {name: design[name] for name in design if name in read}, whole=read)
            return judging.staged(judging.judge(connection, self.rule, self.period), context)
