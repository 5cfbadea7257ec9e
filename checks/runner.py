"""Runs rules on a slice and turns the rows that fail into findings."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import duckdb
import pyarrow as pa

from trackrecord.checks import language_tables, telegram_differences
from trackrecord.checks.catalogue import OF_SLICES, SEVERITIES, Rule
from trackrecord.checks.mistakes import mistake
from trackrecord.decoders.errors import TrackrecordError
from trackrecord.sql import state, statements
from trackrecord.sql.connections import Connection, repeat

FINDINGS = pa.schema(
    [
        ("rule", pa.string()),
        ("severity", pa.string()),
        ("clause", pa.string()),
        ("time", pa.timestamp("us")),
        ("event_time", pa.timestamp("us")),
        ("nid_engine", pa.int32()),
        ("nid_c", pa.int16()),
        ("nid_bg", pa.int32()),
        ("nid_rbc", pa.int32()),
        ("record_id", pa.int64()),
        ("summary", pa.string()),
        ("evidence", pa.string()),
        ("fingerprint", pa.string()),
        ("journey_id", pa.int64()),
    ]
)
COVERAGE = pa.schema(
    [("rule", pa.string()), ("evaluated", pa.int64()), ("failed", pa.int64()), ("not_evaluable", pa.int64())]
)

_PLACE = ("nid_c", "nid_bg", "nid_rbc")
# What a rule's SELECT may give beside `failed` and `evidence`.
COLUMN_TYPES = {
    "record_id": "BIGINT",
    "position": "SMALLINT",
    "summary": "VARCHAR",
    "severity": "VARCHAR",
    "clause": "VARCHAR",
    "content": "VARCHAR",
    "explained_by": "BIGINT[]",
    "nid_c": "SMALLINT",
    "nid_bg": "INTEGER",
    "nid_rbc": "INTEGER",
    "journey_id": "BIGINT",
    "nid_engine": "INTEGER",
    "time": "TIMESTAMP",
    "event_time": "TIMESTAMP",
}


@dataclass(frozen=True)
class Judgement:
    findings: pa.Table
    coverage: pa.Table
    """Per rule: `evaluated` counts what passed or failed, `not_evaluable` the rest."""
    seconds: dict[str, float] = field(default_factory=dict)
    """Time per rule, by id."""
    state_seconds: dict[str, float] = field(default_factory=dict)
    """Time per state table that had to be built."""


def judge(connection: Connection, rules: Iterable[Rule], *, skip: str | None = None) -> Judgement:
    """Run the rules. `skip` names a table of `record_id` that are only context: neither counted nor raised."""
    seconds: dict[str, float] = {}
    state_seconds: dict[str, float] = {}
    coverage = []
    failing: dict[bool, list[pa.Table]] = {False: [], True: []}
    define_macros(connection)
    skipped = skip or "(SELECT NULL::BIGINT AS record_id WHERE false)"
    connection.execute(f"CREATE OR REPLACE TEMP VIEW skipped_records AS SELECT record_id FROM {skipped}")
    counted = False
    present = state.tables_of(connection)

    def require(names: frozenset[str]) -> None:
        if missing := names - present:
            state_seconds.update(provide(connection, missing, present))
            present.update(missing)

    @cache
    def has_rows(needs: str) -> bool:
        require(statements.sources(f"FROM {needs}"))
        return state.has_rows(connection, needs)

    for rule in rules:
        if rule.needs and not has_rows(rule.needs):
            coverage.append(dict(zip(COVERAGE.names, (rule.id, 0, 0, 0), strict=True)))
            continue
        require(rule.sources)
        started = time.perf_counter()
        if rule.per_content and not counted:
            repeat(connection, statement("occurrences"))
            counted = True
        try:
            counts, rows = _run(connection, rule, skipping=skip is not None)
        except duckdb.Error as error:
            if rule.built_in or isinstance(error, duckdb.OutOfMemoryException | duckdb.IOException):
                raise TrackrecordError(f"The rule {rule.id} failed: {error}") from error
            cause = str(error).partition("\n\nLINE ")[0]
            raise mistake(rule.path, rule.first_line, f"the rule {rule.id} failed on the data: {cause}") from error
        coverage.append(dict(zip(COVERAGE.names, (rule.id, *counts), strict=True)))
        if rows is not None:
            failing[rule.scope not in OF_SLICES].append(rows)
        seconds[rule.id] = time.perf_counter() - started
    findings = [_findings(connection, rows, fleet=fleet) for fleet, rows in failing.items() if rows]
    raised = pa.concat_tables(findings) if findings else FINDINGS.empty_table()
    # What was left to another rule is not this one's failure.
    failed = {count["values"]: count["counts"] for count in raised["rule"].value_counts().to_pylist()}
    coverage = [{**row, "failed": failed.get(row["rule"], 0)} for row in coverage]
    return Judgement(raised, pa.Table.from_pylist(coverage, COVERAGE), seconds, state_seconds)


def columns_named(rules: Sequence[Rule], *others: str) -> dict[str, frozenset[str]]:
    """Per table, the names that the state tables, these rules and the other statements may take from it.

    What a user's rule reads is left out, to be shown whole: it may use `*`, COLUMNS or whole rows.
    """
    queries = [table.sql for table in state.catalogue().values()] + [rule.sql for rule in rules]
    named = statements.words_by_source([*queries, statement("origins"), *others])
    whole = {name for rule in rules if not rule.built_in for name in rule.sources}
    return {name: words for name, words in named.items() if name not in whole}


def define_macros(connection: Connection) -> None:
    repeat(connection, statement("macros"))


def provide(connection: Connection, names: Iterable[str], present: set[str] | None = None) -> dict[str, float]:
    """Create those of the named tables that come from the definitions, the state or the design."""
    wanted = set(names)
    language_tables.create(connection, wanted)
    seconds = state.build(connection, wanted, present)
    if telegram_differences.NAME in wanted:
        started = time.perf_counter()
        telegram_differences.create(connection, present)
        seconds[telegram_differences.NAME] = time.perf_counter() - started
    return seconds


def _run(connection: Connection, rule: Rule, *, skipping: bool) -> tuple[tuple[int, ...], pa.Table | None]:
    judged = f"(\n{rule.query}\n) AS judged"
    if rule.per_content:
        judged += " JOIN occurrence_counts AS counts ON counts.exemplar_id = judged.record_id"
        weight, raised = "counts.occurrences", "counted_occurrences.message_id"
        occurring = "failed_rows JOIN counted_occurrences ON counted_occurrences.exemplar_id = failed_rows.record_id"
    else:
        judged += " ANTI JOIN skipped_records AS skipped ON skipped.record_id = judged.record_id" if skipping else ""
        weight, raised, occurring = "1", "failed_rows.record_id", "failed_rows"
    # Counting reads only `failed`, so DuckDB prunes the summary and the evidence: passing rows never build them.
    counting = f"SELECT failed, sum({weight}) FROM {judged} GROUP BY 1"
    execute = partial(repeat, connection) if rule.scope in OF_SLICES else connection.execute
    verdicts = Counter(dict(execute(counting).fetchall()))
    counts = (verdicts[True] + verdicts[False], verdicts[True], verdicts[None])
    if not verdicts[True]:
        return counts, None
    execute(f"CREATE OR REPLACE TEMP TABLE failed_rows AS SELECT judged.* FROM {judged} WHERE failed")
    given = {name.lower() for name, *_ in connection.execute("DESCRIBE failed_rows").fetchall()}
    given -= {"severity"} if rule.regraded else set()
    values = {name: f"failed_rows.{name}" for name in given} | {"record_id": raised}
    columns = [f'{values.get(name, "NULL")}::{kind} AS "{name}"' for name, kind in COLUMN_TYPES.items()]
    table = connection.sql(
        f"SELECT {', '.join(columns)}, to_json(evidence)::VARCHAR AS evidence, $id AS rule, $title AS title,"
        " $severity AS rule_severity, $clause AS rule_clause, $placed AS placed,"
        f" $yields_to::VARCHAR[] AS yields_to FROM {occurring}",
        params={
            "id": rule.id,
            "title": rule.title,
            "severity": rule.severity,
            "clause": rule.clause,
            "yields_to": list(rule.yields_to),
            "placed": rule.scope not in OF_SLICES or not given.isdisjoint(_PLACE),
        },
    ).to_arrow_table()
    connection.execute("DROP TABLE failed_rows")
    if unknown := set(table["severity"].unique().to_pylist()) - {None, *SEVERITIES}:
        raise mistake(rule.path, 1, f"a row's severity is '{min(unknown)}'. Choose from: {', '.join(SEVERITIES)}.")
    return counts, table


def _findings(connection: Connection, rows: list[pa.Table], *, fleet: bool) -> pa.Table:
    """Give the failed rows of all rules their time, engine, place and fingerprint, in one pass over the records."""
    origins = statement("no_origins" if fleet else "origins")
    connection.register("failed_rows", pa.concat_tables(rows))
    try:
        query = f"WITH origins AS (\n{origins}\n)\n{statement('findings')}"
        return connection.sql(query).to_arrow_table().cast(FINDINGS)
    finally:
        connection.unregister("failed_rows")


@cache
def statement(name: str) -> str:
    return (Path(__file__).parent / "statements" / f"{name}.sql").read_text(encoding="utf-8")
