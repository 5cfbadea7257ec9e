"""Judges the journeys that lacked a TSR. A task has some restrictions, and sees only what happened around them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks.catalogue import Rule
from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.pipelines.fleet import givings, judging
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.pipelines.tasks import Context, Outcome, history, share
from trackrecord.sql import slices
from trackrecord.sql.connections import Connection
from trackrecord.sql.store.parts import Store

_SUSPECTS_OF_A_TASK = 10_000
_WORTH_A_WORKER = 2000
_REVOCATIONS = "tsr_revocations"
_ITS_OWN = """SEMI JOIN suspects AS s ON s.record_id = found.record_id
    AND (s.nid_c, s.nid_bg, s.nid_tsr) IS NOT DISTINCT FROM (found.nid_c, found.nid_bg, found.evidence.nid_tsr)"""


def first_findings(connection: Connection, rule: str = "tsr-vanished") -> list[tuple[int, int]]:
    """The rule flags only the first train that lacks a TSR for long, so later days must know which that was."""
    return connection.execute(judging.statement("first_findings"), {"rule": rule}).fetchall()


def plan(outcome: Outcome, context: Context) -> list["Restrictions"]:
    rule, found, outcome.suspects = givings.rule_of(context), outcome.suspects, []
    if not rule or not found:
        return []
    periods, pieces = {period.start: period for period, _ in found}, defaultdict(list)
    for period, suspects in found:
        pieces[period.start].append(suspects)
    days = [(periods[start], pa.concat_tables(pieces[start])) for start in sorted(periods)]
    weights = Counter(key for _, suspects in days for key in _restrictions(suspects).tolist())
    keys = sorted(weights)
    runs = share(keys, [weights[key] for key in keys], _SUSPECTS_OF_A_TASK, _WORTH_A_WORKER, context.workers)
    return [
        Restrictions(
            rule,
            [(period, own) for period, rows in days if (own := rows.filter(np.isin(_restrictions(rows), run)))],
            threads=max(1, context.workers // len(runs)),
        )
        for run in runs
    ]


def _restrictions(suspects: pa.Table) -> Numbers:
    """By NID_C and NID_TSR. The rule's verdicts depend on each other only within one."""
    return arrays.numbers_of(suspects["nid_c"]) * 256 + arrays.numbers_of(suspects["nid_tsr"])


@dataclass(frozen=True)
class Restrictions:
    rule: Rule
    periods: Sequence[tuple[Period, pa.Table]]
    """In order, each with its suspects."""
    threads: int

    def run(self, context: Context) -> Outcome:
        outcome, firsts = Outcome(), list(history.load_past(context.store).first_findings)
        for period, suspects in self.periods:
            witnesses = set(suspects["tsr_record_id"].to_pylist())
            wanted = {*suspects["journey_id"].to_pylist(), *suspects["witness_journey_id"].to_pylist()}
            wanted.update(journey for witness, journey in firsts if witness in witnesses)
            with slices.from_tables({}, only=(), threads=self.threads) as connection:
                judging.add(connection, self._load(period, pa.array(sorted(wanted), pa.int64()), context.store))
                slices.add(connection, "suspects", suspects)
                judgement = judging.judge(connection, self.rule, period, _ITS_OWN)
                connection.register("findings", judgement.findings)
                firsts += first_findings(connection, self.rule.id)
            outcome.add(judging.staged(judgement, context))
        return outcome

    def _load(self, period: Period, wanted: pa.Array, store: Store) -> judging.Tables:
        """The journeys that are wanted, and the TSRs and revocations of all that had any in their areas."""
        read = judging.columns_read(self.rule.sql)
        read["tsrs"] = ["journey_id", "nid_c", "ref_nid_c"]
        tables: dict[str, list[pa.Table]] = {name: [] for name in read}
        for files in period.near.values():
            (held,) = judging.of_journeys(store, files, "journeys", ["journey_id"], wanted)
            for name in read.keys() - {givings.TABLE, _REVOCATIONS} if held else ():
                tables[name] += judging.of_journeys(store, files, name, read[name], wanted)
        areas = _areas(piece for name in ("route_groups", "movement_authorities", "tsrs") for piece in tables[name])
        del tables["tsrs"]
        for files in period.near.values():
            own = {
                givings.TABLE: givings.of_part(store, files),
                _REVOCATIONS: judging.of_journeys(store, files, _REVOCATIONS, read[_REVOCATIONS], None),
            }
            ids = pa.concat_arrays([wanted, *(_journeys_in(piece, areas) for each in own.values() for piece in each)])
            for name, pieces in own.items():
                tables[name] += [piece.filter(pc.is_in(piece["journey_id"], ids)) for piece in pieces]
        return tables


def _countries(table: pa.Table) -> list[Numbers]:
    return [arrays.values_of(table[name]) for name in table.column_names if name.endswith("nid_c")]


def _areas(tables: Iterable[pa.Table]) -> set[int]:
    return {nid_c for table in tables for column in _countries(table) for nid_c in np.unique(column).tolist()}


def _journeys_in(table: pa.Table, areas: set[int]) -> pa.Array:
    """An RBC's log may not give the NID_C, which is then -1 and may be any."""
    inside = np.logical_or.reduce([np.isin(column, [-1, *areas]) for column in _countries(table)]) | (-1 in areas)
    return arrays.whole(table["journey_id"].filter(inside))
