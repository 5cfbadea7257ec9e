"""Decodes the framed records that the warehouse does not have yet, and writes them as a part."""

import time
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from trackrecord.checks.quality import measures
from trackrecord.decoders import batch
from trackrecord.decoders.definitions.editions import issue_text
from trackrecord.decoders.frames import Source
from trackrecord.decoders.tables import ENVELOPES
from trackrecord.pipelines.engines import duplicates, sessions, undated, withdrawal
from trackrecord.pipelines.engines.intake import Intake
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.sql.store import parts
from trackrecord.sql.store.holdings import Columns, Holdings, Ranges
from trackrecord.sql.store.parts import Removal

Framed = Mapping[tuple[Source, str], pa.Table]
"""Identified frames by source and header layout."""


def store(framed: Framed, intake: Intake, holdings: Holdings, context: Context, kept: Columns | None = None) -> Outcome:
    """What is to be `kept` stays in the memory of `holdings`."""
    started = time.perf_counter()
    outcome = Outcome()
    unseen = {key: _unseen(frames, key[0], intake, holdings, outcome) for key, frames in framed.items()}
    tables, removals = decode(unseen, intake, holdings, context.system_version)
    outcome.spent({"decode": time.perf_counter() - started})
    if tables:
        outcome.stored = withdrawal.counted(tables["records"])
        if context.gate.enabled:
            outcome.quality_counts.append(measures.count(tables, context.gate.top_speed_kmh))
        outcome.add(write(tables, removals, holdings, kept))
    return outcome


def list_copies(framed: Framed, holdings: Holdings) -> Outcome:
    """Of recordings that are stored already. Nothing else changes."""
    outcome = Outcome()
    for (source, _), frames in framed.items():
        frames, unseen, copied = duplicates.sift(undated.place(frames, source, holdings), holdings)
        copied &= ~np.isin(frames["record_id"], np.asarray(frames["record_id"])[unseen])
        outcome.add(
            write({"copies": duplicates.copies(frames, copied, np.zeros_like(copied), (), holdings)}, [], holdings)
        )
    return outcome


def decode(
    unseen: Framed, intake: Intake, holdings: Holdings, system_version: str | None
) -> tuple[dict[str, pa.Table], list[Removal]]:
    """The tables of these records, and the stored messages that they replace."""
    decoded: dict[str, list[pa.Table]] = defaultdict(list)
    for (source, layout), frames in unseen.items():
        for issue, own in intake.by_issue(frames).items():
            ordered = sessions.in_order(own.drop_columns("rank"))
            for name, table in batch.decode_records(ordered, source, issue_text(issue) if issue else layout).items():
                decoded[name].append(table)
    tables = {name: pa.concat_tables(each) for name, each in decoded.items()}
    envelopes = tables.pop("envelopes", None)
    if envelopes is None or not envelopes.num_rows:
        return tables, []
    versioned, removals = sessions.assign_versions(envelopes, holdings, system_version)
    return tables | batch.decode_messages(versioned), removals


def mend_sessions(changed: Ranges, holdings: Holdings, context: Context) -> Outcome:
    """Decodes again the stored messages whose version rested on records that have been taken out."""
    versioned, removals = sessions.assign_versions(ENVELOPES.empty_table(), holdings, context.system_version, changed)
    return write(batch.decode_messages(versioned) if removals else {}, removals, holdings)


def write(
    tables: Mapping[str, pa.Table], removals: list[Removal], holdings: Holdings, kept: Columns | None = None
) -> Outcome:
    if not any(tables.values()):
        return Outcome()
    started, part = time.perf_counter(), parts.new_name()
    # Messages decoded anew have their records in an earlier part.
    dated = {name: table for name, table in tables.items() if name != "messages" or removals}
    outcome = Outcome(
        files=holdings.store.write_part(part, tables), spans=parts.spans_of(part, dated), removals=removals
    )
    outcome.spent({"write": time.perf_counter() - started})
    for removal in removals:
        holdings.remove(removal)
    holdings.add(outcome.files, outcome.spans)
    if kept:
        holdings.keep(part, tables, kept)
    return outcome


def _unseen(frames: pa.Table, source: Source, intake: Intake, holdings: Holdings, outcome: Outcome) -> pa.Table:
    """Each record once, from the first file that has it, unless it is stored or pruned. Writes the copies."""
    placed = undated.place(frames, source, holdings) if "stretch" in frames.column_names else frames
    frames, unseen, copied = duplicates.sift(placed, holdings)
    kept = intake.is_kept(frames)
    listed = copied | kept
    if (left_out := unseen & duplicates.pruned(frames, intake.pruned)).any():
        outcome.left_out += withdrawal.counted(frames.filter(left_out))
        unseen &= ~left_out
        listed &= ~np.isin(frames["record_id"], np.asarray(frames["record_id"])[left_out])
    if listed.any():
        outcome.add(
            write({"copies": duplicates.copies(frames, listed, kept, intake.continued, holdings)}, [], holdings)
        )
    return frames if unseen.all() else frames.filter(unseen)
