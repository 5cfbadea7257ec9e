"""Puts stored state into a database, and runs one fleet rule on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks import runner
from trackrecord.checks.catalogue import Rule
from trackrecord.pipelines.engines import journey_checks
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.sql import slices, state, statements
from trackrecord.sql.connections import Connection
from trackrecord.sql.store.parts import ParquetFile, Store

Tables = Mapping[str, Sequence[pa.Table]]
"""The pieces of each."""


def columns_read(sql: str) -> dict[str, list[str]]:
    """Of each stored table that it reads, directly or through a view, the columns that are named."""
    views = statements.in_order(state.views_of_stored(), statements.sources(sql))
    named = statements.words_by_source([sql, *(view.sql for view in views)])
    return {
        name: [column for column in columns if column in named[name] | {"journey_id"}]
        for name, columns in state.stored_columns().items()
        if name in named
    }


def of_journeys(
    store: Store, files: Sequence[ParquetFile], name: str, columns: Sequence[str] | None, ids: pa.Array | None
) -> list[pa.Table]:
    """What one part has of a table, for these journeys or for all."""
    table = store.read_table(files, name, columns)
    return [] if table is None else [table if ids is None else table.filter(pc.is_in(table["journey_id"], ids))]


def add(connection: Connection, tables: Tables) -> None:
    for name, pieces in tables.items():
        if pieces:
            slices.add(connection, name, joined(pieces))
        else:
            state.create_empty(connection, [name])


def joined(pieces: Iterable[pa.Table]) -> pa.Table:
    """Which columns can be NULL, and what a list's element is called, differ from file to file."""
    first, *others = pieces
    return pa.concat_tables([first, *(each.cast(first.schema) for each in others)])


def judge(connection: Connection, rule: Rule, period: Period, only: str = "") -> runner.Judgement:
    """`only` is a join that leaves out the rows that are another task's."""
    inside = f"epoch_us(time) BETWEEN {period.start} AND {period.until - 1}"
    return runner.judge(connection, [replace(rule, sql=f"FROM (\n{rule.sql}\n) AS found {only} WHERE {inside}")])


def staged(judgement: runner.Judgement, context: Context) -> Outcome:
    findings = judgement.findings.append_column("scope", pa.repeat("fleet", judgement.findings.num_rows))
    return journey_checks.stage_findings(judgement, findings, context)


@cache
def statement(name: str) -> str:
    return statements.load(Path(__file__).with_name("statements") / f"{name}.sql").sql
