"""Keeping a warehouse small: merging its small parts, and deleting what is past retention."""

import os
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.tables import DAY
from trackrecord.sql.store import ledger, parts, reserve
from trackrecord.sql.store.parts import Kind, ParquetFile, Removal, Span, Store
from trackrecord.sql.store.publishing import Draft, drafting
from trackrecord.sql.views import schema
from trackrecord.sql.warehouse import open_warehouse

_FULL_BYTES = 16 << 20
"""Parts are merged up to about the size that one worker writes at a time."""
_SIZE_CLASSES = (range(1 << 20), range(1 << 20, 2 << 20))
"""Those of batches, and what merging them gives. Larger parts would hold `watch` up for too long."""
_MOST_IN_A_CLASS = 12


@dataclass(frozen=True)
class Tidied:
    files_before: int
    files_after: int
    records_deleted: int = 0
    findings_deleted: int = 0
    recent_records: int = 0
    """Of a dry run's records, those from the last 30 days that are stored."""


def compact(warehouse: str | os.PathLike[str], *, command: str = "compact") -> Tidied:
    return merge(warehouse, range(_FULL_BYTES // 2), command)


def crowded(files: Iterable[ParquetFile]) -> range | None:
    """A class of sizes that has too many parts.

    Merging one class at a time writes a row again only a few times, however many batches follow it.
    """
    sizes = [sum(file.size for file in each) for each in parts.by_part(files).values()]
    return next((each for each in _SIZE_CLASSES if sum(size in each for size in sizes) > _MOST_IN_A_CLASS), None)


def merge(warehouse: str | os.PathLike[str], sizes: range, command: str) -> Tidied:
    """Merges the parts that have one of these `sizes`, in bytes."""
    with drafting(warehouse, command, create=False) as draft:
        schema.define_views(draft.connection)
        files = _merge_parts(draft, sizes)
        draft.publish()
        return Tidied(len(draft.published_files), len(files))


def _merge_parts(draft: Draft, sizes: range) -> list[ParquetFile]:
    """Merge neighbours in time. Returns the draft's files."""
    store = Store(str(draft.root))
    by_part = parts.by_part(ledger.parquet_files(draft.connection))
    earliest: dict[str, Span] = {}
    for span in sorted(ledger.spans(draft.connection), key=lambda span: (span.first // DAY, span.nid_engine)):
        earliest.setdefault(span.part, span)
    groups: dict[Kind, list[list[str]]] = {"decoded": [[]], "derived": [[]], "copies": [[]]}
    filled = dict.fromkeys(groups, 0)
    for part, span in earliest.items():
        size = sum(file.size for file in by_part[part])
        if size in sizes:
            if filled[span.kind] + size > _FULL_BYTES:
                groups[span.kind].append([])
                filled[span.kind] = 0
            groups[span.kind][-1].append(part)
            filled[span.kind] += size
    for group in (group for each in groups.values() for group in each if len(group) > 1):
        merged = parts.new_name()
        tables = store.read_part([file for part in group for file in by_part.pop(part)])
        by_part[merged] = store.write_part(merged, {name: _sorted(table) for name, table in tables.items()})
        ledger.change(draft.connection, "merge_spans", merged=merged, parts=group)
    files = [file for each in by_part.values() for file in each]
    draft.set_files(files)
    return files


def prune(warehouse: str | os.PathLike[str], before: datetime, *, dry_run: bool = False) -> Tidied:
    """Delete the records and findings before a moment (UTC if it has no zone), and the journeys that had ended."""
    moment = before.astimezone(UTC).replace(tzinfo=None) if before.tzinfo else before
    if dry_run:
        with open_warehouse(warehouse) as connection:
            files = len(ledger.parquet_files(connection))
            return Tidied(
                files, files, *ledger.select(connection, "would_prune", before=moment).to_pylist()[0].values()
            )
    rounds, finished = [], False
    while not finished:
        with drafting(warehouse, "prune", create=False) as draft:
            done, finished = _prune_what_fits(draft, moment)
            rounds.append(done)
    deleted = sum(each.records_deleted for each in rounds), sum(each.findings_deleted for each in rounds)
    return Tidied(rounds[0].files_before, rounds[-1].files_after, *deleted)


def _prune_what_fits(draft: Draft, moment: datetime) -> tuple[Tidied, bool]:
    """A part that reaches past the moment is written again. On a full disk, each round makes room for the next."""
    connection, store = draft.connection, Store(str(draft.root))
    limit = (moment - datetime(1970, 1, 1)) // timedelta(microseconds=1)
    schema.define_views(connection)
    spans = ledger.spans(connection)
    early, late = {span.part for span in spans if span.first < limit}, {s.part for s in spans if s.last >= limit}
    findings = "SELECT count(*) FROM findings"
    had = connection.execute(findings).fetchall()[0][0]
    if early:
        ledger.change(connection, "seal_findings", before=moment)
    ledger.change(connection, "prune", before=moment)
    files: list[ParquetFile] = []
    written, finished = False, True
    for part, stored in parts.by_part(draft.published_files).items():
        if part in early and part not in late:
            continue
        if part in early and (removals := _earlier_rows(store, stored, limit)):
            room = shutil.disk_usage(draft.root).free - reserve.for_database(draft.root)
            if written and room < sum(file.size for file in stored):
                finished = False
            else:
                (stored, left), written = store.rewrite(stored, removals), True
                ledger.replace_spans(connection, left)
        files += stored
    draft.set_files(files)
    deleted = had - connection.execute(findings).fetchall()[0][0]
    draft.publish()
    records = parts.records_in(draft.published_files) - parts.records_in(files)
    return Tidied(len(draft.published_files), len(files), records, deleted), finished


def _earlier_rows(store: Store, files: list[ParquetFile], limit: int) -> list[Removal]:
    removals = []
    for name, (key, time) in _DATED.items():
        if rows := store.read_table(files, name, [key, time]):
            removals.append(Removal(files[0].part, key, np.asarray(rows[key])[arrays.numbers_of(rows[time]) < limit]))
    return [removal for removal in removals if len(removal.ids)]


_DATED = {
    "records": ("record_id", "event_time"),
    "messages": ("message_id", "event_time"),
    "copies": ("record_id", "event_time"),
    "journeys": ("journey_id", "ended_at"),
}


def _sorted(table: pa.Table) -> pa.Table:
    order = [(name, "ascending") for name in ("nid_engine", "event_time") if name in table.column_names]
    return table.sort_by(order) if order else table
