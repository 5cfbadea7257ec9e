"""Reading and writing the tables that say what a warehouse holds and where it came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyarrow as pa

from trackrecord.decoders import DECODER_VERSION
from trackrecord.decoders.frames import Reject, Summary
from trackrecord.sql import statements
from trackrecord.sql.connections import Connection
from trackrecord.sql.store.parts import ParquetFile, Span


class KnownFile(NamedTuple):
    path: str
    size: int
    modified_ns: int
    sha256: str
    origin: str = ""
    """The hash that its recordings' ids come from: the first one, if the file has grown since."""
    framed_until: int = 0
    unfinished: bool = False
    refused_with: str | None = None
    copy_of: str | None = None
    """The origin of the file with the same bytes, for one that was not read."""


@dataclass(frozen=True)
class Recording:
    recording_id: int
    path: str
    summary: Summary
    framed: int
    record_bytes: int
    rejects: tuple[Reject, ...]
    origin: str | None = None
    fault: str = ""
    """What the machine did that kept it from being read. It is no reject: nothing is wrong with the bytes."""

    @property
    def rejected_bytes(self) -> int:
        return sum(reject.length for reject in self.rejects)

    @property
    def status(self) -> str:
        if self.fault:
            return "unfinished"
        if self.rejects:
            return "partial" if self.framed else "rejected"
        return "growing" if self.summary.pending_bytes else "ok"


class Stretch(NamedTuple):
    """One engine's time from `start` until before `until`, in microseconds since 1970."""

    nid_engine: int
    start: int
    until: int


class Judged(NamedTuple):
    engines: Sequence[Stretch]
    fleet: Sequence[tuple[str, int, int]]
    """A fleet rule, from and until."""


_SEALED = "FROM withdrawn SEMI JOIN raw.sealed_findings USING (rule, record_id) LIMIT 1"
_WITHDRAWALS = (("withdraw_findings", "nid_engine"), ("withdraw_fleet", "rule"))


def parquet_files(connection: Connection) -> list[ParquetFile]:
    return [ParquetFile(*row) for row in connection.execute("FROM raw.parquet_files ORDER BY path").fetchall()]


def spans(connection: Connection) -> list[Span]:
    return as_spans(span_table(connection))


def span_table(connection: Connection) -> pa.Table:
    return connection.sql("FROM raw.part_spans ORDER BY ALL").to_arrow_table()


def as_spans(table: pa.Table) -> list[Span]:
    return list(map(Span._make, zip(*(column.to_numpy().tolist() for column in table.columns), strict=True)))


def known_files(connection: Connection) -> list[KnownFile]:
    return [KnownFile(*row) for row in connection.execute("FROM raw.input_files ORDER BY rowid").fetchall()]


def pruned(connection: Connection) -> list[Stretch]:
    listed = "SELECT nid_engine, first_us, last_us + 1 FROM raw.pruned ORDER BY ALL"
    return [Stretch(*row) for row in connection.execute(listed).fetchall()]


def recheck_due(connection: Connection) -> bool:
    """Whether some journeys are as an earlier release judged them. Format 1 has no such column."""
    return bool(connection.sql("FROM warehouse").to_arrow_table().to_pylist()[0].get("recheck_due", True))


def replace_spans(connection: Connection, spans: Sequence[Span]) -> None:
    """Those of parts that were written again."""
    connection.execute("DELETE FROM raw.part_spans WHERE part IN ?", [sorted({span.part for span in spans})])
    append(connection, "raw.part_spans", spans)


def set_parquet_files(connection: Connection, files: Sequence[ParquetFile]) -> None:
    connection.execute("DELETE FROM raw.parquet_files")
    append(connection, "raw.parquet_files", files)
    connection.execute("DELETE FROM raw.part_spans WHERE part NOT IN (SELECT part FROM raw.parquet_files)")


def next_run_id(connection: Connection, command: str, now: datetime) -> int:
    return int(select(connection, "next_run_id", command=command, today=now.date())[0][0].as_py())


def add_files(connection: Connection, files: Sequence[KnownFile]) -> None:
    append(connection, "raw.input_files", files)
    change(connection, "forget_grown_files")


def add_recordings(
    connection: Connection,
    run_id: int,
    recordings: Sequence[Recording],
    stored: Mapping[int, int],
    settings: Callable[[Recording], str],
) -> int:
    """Enter recordings, or bring those that were read before up to date. Returns the newly met duplicates."""
    if not recordings:
        return 0
    rows = [
        {
            **vars(recording.summary),
            "recording_id": recording.recording_id,
            "path": recording.path,
            "status": recording.status,
            "framed": recording.framed,
            "stored": stored.get(recording.recording_id, 0),
            "record_bytes": recording.record_bytes,
            "rejected_bytes": recording.rejected_bytes,
            "file_sha256": recording.origin or "",
            "settings": settings(recording),
            "decoder_version": DECODER_VERSION,
        }
        for recording in recordings
    ]
    duplicates = "SELECT coalesce(sum(duplicates), 0) FROM recordings"
    before = connection.execute(duplicates).fetchall()[0][0]
    with registered(connection, "readings", pa.Table.from_pylist(rows)):
        change(connection, "enter_recordings", run_id=run_id)
    rejects = [(r.recording_id, each.byte_offset, each.length, each.reason) for r in recordings for each in r.rejects]
    append(connection, "rejects", rejects)
    return int(connection.execute(duplicates).fetchall()[0][0] - before)


def replace_findings(
    connection: Connection,
    run_id: int,
    judged: Judged | None,
    findings: Iterable[pa.Table],
    rules: Mapping[str, str | None],
) -> None:
    """Put `findings` in place of those that were `judged` again, or of all.

    `rules` are those in force, each with its severity if the configuration sets one.
    """
    connection.execute("CREATE OR REPLACE TEMP TABLE withdrawn AS FROM findings LIMIT 0")
    connection.execute("CREATE OR REPLACE TEMP TABLE raised AS FROM findings LIMIT 0")
    if judged is None:
        connection.execute("INSERT INTO withdrawn FROM findings; DELETE FROM findings")
    for (statement, key), rows in zip(_WITHDRAWALS, judged or (), strict=False):
        if rows:
            with registered(connection, "judged", _table(rows, [key, "start", "until"])):
                connection.register("gone", select(connection, statement, earliest=min(start for _, start, _ in rows)))
                connection.execute("INSERT INTO withdrawn FROM gone")
    for table in findings:
        with registered(connection, "arriving", table):
            connection.execute("INSERT INTO raised BY NAME SELECT *, false AS waived FROM arriving")
    if rules and connection.execute(_SEALED).fetchall():
        with registered(connection, "in_force", _table(list(rules.items()), ["rule", "severity"])):
            change(connection, "keep_sealed_findings")
    if judged is None:
        connection.execute("DELETE FROM withdrawn")
    locate_findings(connection, "raised")
    change(connection, "enter_findings", run_id=run_id)


def locate_findings(connection: Connection, table: Literal["findings", "raised"]) -> None:
    """Set `line` and `kilometre`, from the edition of the design that holds at each finding's time."""
    connection.execute(_statements()["locate_findings"].sql.replace("$table", table))


def new_problems(connection: Connection) -> list[tuple[Any, ...]]:
    """The unwaived findings that `replace_findings` added, by problem."""
    return connection.execute(_statements()["new_problems"].sql).fetchall()


def has_findings(connection: Connection, paths: Sequence[str], severities: Sequence[str]) -> bool:
    """Whether a record of these files has an unwaived finding of such a severity."""
    if not paths or not severities:
        return False
    with registered(connection, "named", pa.table({"path": paths})):
        return bool(select(connection, "findings_in_files", severities=severities).num_rows)


def add_run(
    connection: Connection, run_id: int, command: str, started_at: datetime, status: str, counts: Sequence[int]
) -> None:
    """`counts` are of recordings, records, duplicates and rejected bytes."""
    times = (moment.replace(tzinfo=None) for moment in (started_at, datetime.now(UTC)))
    append(connection, "runs", [(run_id, command, *times, status, *counts, version("trackrecord"))])
    if command == "watch":
        change(connection, "fold_run", run_id=run_id)


def add_coverage(connection: Connection, run_id: int, rules: Iterable[str], counts: Sequence[pa.Table]) -> None:
    """A row for each rule in force, even one that met nothing to judge."""
    totals = {rule: [0, 0, 0] for rule in rules}
    for row in (row for table in counts for row in table.to_pylist()):
        for index, name in enumerate(("evaluated", "failed", "not_evaluable")):
            totals[row["rule"]][index] += row[name]
    append(connection, "rule_coverage", [(rule, run_id, *total) for rule, total in sorted(totals.items())])


def append(connection: Connection, table: str, rows: Sequence[Sequence[Any]]) -> None:
    """Add rows, each with the table's columns in order."""
    if rows:
        with registered(connection, "new_rows", _table(rows, [f"c{index}" for index in range(len(rows[0]))])):
            connection.execute(f"INSERT INTO {table} FROM new_rows")


def _table(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> pa.Table:
    return pa.table([pa.array(column) for column in zip(*rows, strict=True)], names=names)


@contextmanager
def registered(connection: Connection, name: str, table: pa.Table) -> Iterator[None]:
    connection.register(name, table)
    try:
        yield
    finally:
        connection.unregister(name)


@cache
def _statements() -> dict[str, statements.Statement]:
    return statements.load_folder(Path(__file__).with_name("bookkeeping"))


def select(connection: Connection, name: str, **parameters: object) -> pa.Table:
    return connection.sql(_statements()[name].sql, params=parameters).to_arrow_table()


def change(connection: Connection, name: str, **parameters: object) -> None:
    for statement in connection.extract_statements(_statements()[name].sql):
        connection.execute(statement, {key: parameters[key] for key in statement.named_parameters})
