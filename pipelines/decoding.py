"""Decodes the framed records that the warehouse does not have yet, and writes them as a part."""

import time
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks.quality import measures
from trackrecord.decoders import batch
from trackrecord.decoders.frames import Source
from trackrecord.pipelines import pseudonyms, sessions
from trackrecord.pipelines.work import Context, Outcome
from trackrecord.sql import parts
from trackrecord.sql.holdings import Holdings, extent
from trackrecord.sql.parts import Removal

Framed = Mapping[tuple[Source, str], pa.Table]
"""Identified frames by source and layout."""


def store(framed: Framed, holdings: Holdings, context: Context) -> Outcome:
    started = time.perf_counter()
    tables, removals = decode(framed, holdings, context.system_version)
    outcome = Outcome(removals=removals)
    outcome.spent({"decode": time.perf_counter() - started})
    if not tables:
        return outcome
    if context.gate.enabled:
        outcome.quality_counts.append(measures.count(tables, context.gate.top_speed_kmh))
    if context.pseudonym_key:
        tables["records"] = pseudonyms.apply(tables["records"], context.pseudonym_key)
    started = time.perf_counter()
    part = parts.new_name()
    # Messages decoded anew have their records in an earlier part.
    names = ("records", "messages") if removals else ("records",)
    dated = pa.concat_tables(tables[name].select(["nid_engine", "event_time"]) for name in names)
    times = parts.microseconds(dated["event_time"])
    outcome.files += context.store.write_part(part, tables)
    outcome.spans += parts.spans(part, "decoded", parts.engines(dated), times, times)
    counts = pc.value_counts(tables["records"]["recording_id"])
    outcome.stored = Counter(dict(zip(*(column.to_pylist() for column in counts.flatten()), strict=True)))
    outcome.spent({"write": time.perf_counter() - started})
    for removal in removals:
        holdings.remove(removal)
    holdings.add(outcome.files, outcome.spans, tables)
    return outcome


def decode(framed: Framed, holdings: Holdings, system_version: str | None) -> tuple[dict[str, pa.Table], list[Removal]]:
    """The tables of the unseen records, and the stored messages that they replace."""
    decoded: dict[str, list[pa.Table]] = defaultdict(list)
    for (source, layout), frames in framed.items():
        unseen = _unseen(frames, holdings)
        if unseen.num_rows:
            for name, table in batch.decode_records(unseen, source, layout).items():
                decoded[name].append(table)
    tables = {name: pa.concat_tables(each) for name, each in decoded.items()}
    envelopes = tables.pop("envelopes", None)
    if envelopes is None or not envelopes.num_rows:
        return tables, []
    versioned, removals = sessions.assign_versions(envelopes, holdings, system_version)
    return tables | batch.decode_messages(versioned), removals


def _unseen(frames: pa.Table, holdings: Holdings) -> pa.Table:
    """Each record once, from the first file that has it, unless it is stored; by engine and in recorded order."""
    ids, rank = np.asarray(frames["record_id"]), np.asarray(frames["rank"])
    keep = np.ones(len(ids), bool)
    ranked = np.sort(ids)
    if (ranked[1:] == ranked[:-1]).any():
        order = np.lexsort((rank, ids))
        keep[order[1:]] = ranked[1:] != ranked[:-1]
    # A record without a good clock is placed beside its neighbours, and those differ between downloads.
    margin = parts.DAY if frames["clock"].null_count < len(ids) else 0
    for part in holdings.parts("decoded", extent(frames, margin, margin)):
        if stored := holdings.read(part, "records", ["record_id"]):
            keep &= ~np.asarray(pc.is_in(frames["record_id"], stored["record_id"].combine_chunks()))
    frames = frames.drop_columns("rank")
    return sessions.in_order(frames if keep.all() else frames.filter(keep))
