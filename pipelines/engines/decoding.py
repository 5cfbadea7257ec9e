"""Decodes the framed records that the warehouse does not have yet, and writes them as a part."""

import time
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks.quality import measures
from trackrecord.decoders import arrays, batch
from trackrecord.decoders.frames import Source
from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.engines import pseudonyms, sessions
from trackrecord.pipelines.tasks import Context, Outcome
from trackrecord.sql.store import parts
from trackrecord.sql.store.holdings import Columns, Holdings, extent
from trackrecord.sql.store.parts import Removal

Framed = Mapping[tuple[Source, str], pa.Table]
"""Identified frames by source and layout."""


def store(framed: Framed, holdings: Holdings, context: Context, kept: Columns | None = None) -> Outcome:
    """What is to be `kept` stays in the memory of `holdings`."""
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
    times = arrays.numbers_of(dated["event_time"])
    outcome.files += context.store.write_part(part, tables)
    outcome.spans += parts.spans(part, "decoded", arrays.values_of(dated["nid_engine"]), times, times)
    recordings = arrays.numbers_of(tables["records"]["recording_id"])
    runs = np.flatnonzero(arrays.changes(recordings))
    for recording, count in zip(recordings[runs].tolist(), np.diff(runs, append=len(recordings)).tolist(), strict=True):
        outcome.stored[recording] += count
    outcome.spent({"write": time.perf_counter() - started})
    for removal in removals:
        holdings.remove(removal)
    holdings.add(outcome.files, outcome.spans)
    if kept:
        holdings.keep(part, tables, kept)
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
    keep = _firsts(frames)
    # A record without a good clock is placed beside its neighbours, and those differ between downloads.
    margin = DAY if frames["clock"].null_count < len(frames) else 0
    for part in holdings.parts("decoded", extent(frames, margin, margin)):
        if stored := holdings.read(part, "records", ["record_id"]):
            keep &= ~np.asarray(pc.is_in(frames["record_id"], stored["record_id"].combine_chunks()))
    frames = frames.drop_columns("rank")
    return sessions.in_order(frames if keep.all() else frames.filter(keep))


def _firsts(frames: pa.Table) -> arrays.Flags:
    """Only an engine that is in several recordings can have a record twice."""
    engines, rank = arrays.values_of(frames["nid_engine"]), arrays.values_of(frames["rank"])
    runs = np.flatnonzero(arrays.changes(engines, rank, arrays.numbers_of(frames["recording_id"])))
    _, which, counts = np.unique(engines[runs], return_inverse=True, return_counts=True)
    rows = np.flatnonzero(arrays.spread(counts[which] > 1, runs, len(frames)))
    ids, keep = arrays.numbers_of(frames["record_id"])[rows], np.ones(len(frames), np.bool_)
    firsts = arrays.changes(np.sort(ids))
    if not firsts.all():
        keep[rows[np.lexsort((rank[rows], ids))]] = firsts
    return keep
