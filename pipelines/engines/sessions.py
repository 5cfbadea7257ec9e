"""Carries radio sessions across files and runs, so that each message is decoded in its session's version."""

from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays, tables
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.language import versions
from trackrecord.decoders.tables import DAY
from trackrecord.sql.store.holdings import Holdings, Ranges, extent
from trackrecord.sql.store.parts import Removal

_SESSION = ["nid_engine", "source", "nid_c", "nid_rbc"]


def assign_versions(
    envelopes: pa.Table, holdings: Holdings, configured: str | None, emptied: Ranges | None = None
) -> tuple[pa.Table, list[Removal]]:
    """New envelopes with their versions, joined by the stored messages whose version they change.

    A download that comes late can hold the message 32 of a session that is stored in part, or outvote the day's
    messages whose version was only fitted. Taking records out, where it is `emptied`, can undo either.
    """
    new = {engine: (start // DAY * DAY, until) for engine, (start, until) in (emptied or extent(envelopes)).items()}
    near = holdings.widened(new)
    while True:
        assigned, removals, open_ended = _assign(envelopes, holdings, configured, new, near)
        further = {
            engine: (near[engine][0], holdings.widened({engine: near[engine]})[engine][1]) for engine in open_ended
        }
        if not holdings.parts("decoded", {engine: (near[engine][1], until) for engine, (_, until) in further.items()}):
            return assigned, removals
        near |= further


def _assign(
    envelopes: pa.Table, holdings: Holdings, configured: str | None, new: Ranges, near: Ranges
) -> tuple[pa.Table, list[Removal], set[int]]:
    """Also gives the engines in which a change reaches the last of a session's messages that are `near`."""
    columns = [*tables.ENVELOPES.names, "m_version", "version_source"]
    stored = _radio(holdings, columns, {engine: (new[engine][0], near[engine][1]) for engine in new})
    if not stored:
        ordered = in_order(envelopes)
        return versions.assign(ordered, _open_before(ordered, holdings, new, near), configured)[0], [], set()
    later = pa.concat_tables(stored.values())
    together = pa.concat_tables(each.select(tables.ENVELOPES.names) for each in (later, envelopes))
    order = _order(together)
    ordered = arrays.rows_taken(together, order)
    assigned = versions.assign(ordered, _open_before(ordered, holdings, new, near), configured)[0]
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    again, fresh = np.split(places, [len(later)])
    now = arrays.rows_taken(assigned, again)
    in_session, fitted = (
        [np.asarray(pc.equal(each["version_source"], source)) for each in (later, now)] for source in ("session", "fit")
    )
    other_version = np.asarray(pc.fill_null(pc.not_equal(later["m_version"], now["m_version"]), False))
    differs = (in_session[0] != in_session[1]) | ((in_session[1] | (fitted[0] & fitted[1])) & other_version)
    changed = np.asarray(later["message_id"])[differs]
    removals = [
        Removal(part, "message_id", changed)
        for part, messages in stored.items()
        if np.isin(np.asarray(messages["message_id"]), changed).any()
    ]
    last = _latest_per_session(later)
    open_ended = set(last["nid_engine"].filter(np.isin(last["message_id"], changed)).drop_null().to_pylist())
    return arrays.rows_taken(assigned, np.concatenate([fresh, again[differs]])), removals, open_ended


def _radio(holdings: Holdings, columns: list[str], ranges: Ranges) -> dict[str, pa.Table]:
    """By part, for those that have any."""
    found = holdings.read_within("decoded", "messages", columns, ranges)
    return {part: own for part, each in found.items() if (own := each.filter(pc.equal(each["medium"], "radio")))}


def _open_before(ordered: pa.Table, holdings: Holdings, new: Ranges, near: Ranges) -> pa.Table | None:
    """The sessions of earlier days. They matter only to an engine that does not begin by initiating each anew."""
    earlier = {engine: (near[engine][0], new[engine][0]) for engine in new}
    if not holdings.parts("decoded", earlier):
        return None
    rows = np.flatnonzero(arrays.codes_of(ordered["medium"], ["radio"]) == 0)
    firsts = ordered.take(_per_session(ordered, rows, "first")).select(["nid_engine", "payload"])
    engines, payloads = arrays.values_of(firsts["nid_engine"]).tolist(), firsts["payload"].to_pylist()
    under_way = {e for e, payload in zip(engines, payloads, strict=True) if payload[:1] != bytes([versions.INITIATION])}
    columns = ["message_id", *_SESSION, "event_time", "tie", "medium", "nid_message", "m_version", "version_source"]
    if not (found := _radio(holdings, columns, {engine: earlier[engine] for engine in under_way})):
        return None
    latest = _latest_per_session(pa.concat_tables(found.values()))
    ended = arrays.values_of(latest["nid_message"]) == versions.TERMINATION_ACKNOWLEDGED
    in_session = arrays.codes_of(latest["version_source"], ["session"]) == 0
    return latest.filter(in_session & ~ended).select(tables.SESSIONS.names)


def in_order(table: pa.Table) -> pa.Table:
    """Frames or envelopes with those of an engine and source together, as they were recorded."""
    table = table.combine_chunks()
    return arrays.rows_taken(table, _order(table))


def _order(table: pa.Table) -> Numbers:
    group = arrays.numbers_of(table["nid_engine"]) * 2
    if "source" in table.column_names:
        group += arrays.codes_of(table["source"], tables.SOURCES)
    time, tie = arrays.numbers_of(table["event_time"]), arrays.values_of(table["tie"])
    if arrays.is_ordered(group, (time[1:] > time[:-1]) | ((time[1:] == time[:-1]) & (tie[1:] >= tie[:-1]))):
        return np.arange(len(table))
    return np.lexsort((tie, time, group))


def _latest_per_session(messages: pa.Table) -> pa.Table:
    return messages.take(_per_session(messages, _order(messages), "last"))


def _per_session(messages: pa.Table, rows: Numbers, end: Literal["first", "last"]) -> pa.ChunkedArray:
    keys = arrays.rows_taken(messages.select(_SESSION), rows).append_column("row", pa.array(rows))
    return keys.group_by(_SESSION, use_threads=False).aggregate([("row", end)])[f"row_{end}"]
