"""Keeping a warehouse small: merging its small parts, and deleting what is past retention."""

import os
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.tables import DAY
from trackrecord.sql.store import ledger, parts
from trackrecord.sql.store.parts import Kind, ParquetFile, Removal, Span, Store
from trackrecord.sql.store.publishing import Draft, drafting
from trackrecord.sql.views import schema

_FULL_BYTES = 16 << 20
"""Parts are merged up to about the size that one worker writes at a time."""


@dataclass(frozen=True)
class Tidied:
    files_before: int
    files_after: int
    records_deleted: int = 0
    findings_deleted: int = 0


def compact(warehouse: str | os.PathLike[str], *, command: str = "compact") -> Tidied:
    with drafting(warehouse, command, create=False) as draft:
        schema.define_views(draft.connection)
        files = _merge_small_parts(draft)
        draft.publish()
        return Tidied(len(draft.published_files), len(files))


def _merge_small_parts(draft: Draft) -> list[ParquetFile]:
    """Merge neighbours in time. Returns the draft's files."""
    store = Store(str(draft.root))
    by_part = parts.by_part(ledger.parquet_files(draft.connection))
    earliest: dict[str, Span] = {}
    for span in sorted(ledger.spans(draft.connection), key=lambda span: (span.first // DAY, span.nid_engine)):
        earliest.setdefault(span.part, span)
    groups: dict[Kind, list[list[str]]] = {"decoded": [[]], "derived": [[]]}
    filled = dict.fromkeys(groups, 0)
    for part, span in earliest.items():
        size = sum(file.size for file in by_part[part])
        if size < _FULL_BYTES // 2:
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


def prune(warehouse: str | os.PathLike[str], before: datetime) -> Tidied:
    """Delete the records and findings before a moment (UTC if it has no zone), and the journeys that had ended."""
    moment = before.astimezone(UTC).replace(tzinfo=None) if before.tzinfo else before
    limit = (moment - datetime(1970, 1, 1)) // timedelta(microseconds=1)
    with drafting(warehouse, "prune", create=False) as draft:
        schema.define_views(draft.connection)
        store = Store(str(draft.root))
        early = {span.part for span in ledger.spans(draft.connection) if span.first < limit}
        files = []
        for part, stored in parts.by_part(draft.published_files).items():
            removals = []
            for name, (key, time) in _DATED.items() if part in early else ():
                if rows := store.read_table(stored, name, [key, time]):
                    removals.append(Removal(part, key, np.asarray(rows[key])[arrays.numbers_of(rows[time]) < limit]))
            files += store.rewrite(stored, removals) if any(len(each.ids) for each in removals) else stored
        findings = "SELECT count(*) FROM findings"
        had = draft.connection.execute(findings).fetchall()[0][0]
        draft.set_files(files)
        ledger.change(draft.connection, "prune", before=moment)
        deleted = had - draft.connection.execute(findings).fetchall()[0][0]
        draft.publish()
        records = parts.records_in(draft.published_files) - parts.records_in(files)
        return Tidied(len(draft.published_files), len(files), records, deleted)


_DATED = {
    "records": ("record_id", "event_time"),
    "messages": ("message_id", "event_time"),
    "journeys": ("journey_id", "ended_at"),
}


def _sorted(table: pa.Table) -> pa.Table:
    order = [(name, "ascending") for name in ("nid_engine", "event_time") if name in table.column_names]
    return table.sort_by(order) if order else table
