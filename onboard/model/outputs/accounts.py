"""The tables of what became of each packet, and of what happened beside the stores."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard import axis
from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.outputs.written import Columns, Written, labels, metres, parted, small, texts
from trackrecord.onboard.model.tables import KINDS

_SOUGHT = (6, 12, 39, 41, 51, 66, 68, 88, 137, 206, 239)
"""The packets that rules seek in `received_packets`."""
_SOUGHT_IN_TROUBLE = (5, 15, 16, 21, 27, 52, 65, 71, 80)
"""These fill most messages, and matter only beside a rejection, infill or an unlinked group."""
_OF_BORDERS = (3, 41, 42, 45, 46, 131, 203)
_NUMBERED = (terms.TSR, terms.TSR_REVOCATION, terms.CONDITIONAL_STOP, terms.UNCONDITIONAL_STOP, terms.STOP_REVOCATION)
_PLACE = ("journey_id", "nid_engine", "record_id", "sequence", "event_time")
_STATE = (*_PLACE, "source", "leg", "distance_m", "speed_kmh", "mode", "level")
_INFILL_REFERENCE = 136
_FAULTS = np.array([each.fault for each in reasons.ALL])
_SLACK_M = 25
"""The odometry's 5 m, the group's length and the antenna's offset."""


def tables(written: Written) -> Iterator[tuple[str, Columns]]:
    packets = written.packets
    yield "information", _information(written)
    yield "received_packets", _received(written, _sought(written))
    bordering = np.flatnonzero(arrays.among(packets.number, *_OF_BORDERS) & packets.heard)
    ordered, reached = _ordered(written, bordering)
    yield "border_packets", _received(written, bordering) | ordered
    yield "landmarks", _landmarks(written, np.append(written.message_rows(bordering), reached))
    cut = written.events(terms.WITHDRAWAL)
    explained = _explained(written, cut) | written.at(cut.until_row, "record_id")
    yield "withdrawals", explained | {"eoa_m": metres(cut.amount)} | written.at(cut.row, "distance_m")
    yield "model_disagreements", _explained(written, written.events(terms.DISAGREEMENT))
    pauses = written.events(terms.PAUSE)
    ends = written.at(pauses.until_row, ended_at="event_time", end_m="distance_m", end_sequence="sequence")
    yield (
        "radio_pauses",
        written.at(pauses.row, *_STATE, "lrbg_nid_c", "lrbg_nid_bg") | ends | {"duration_s": metres(pauses.amount, 3)},
    )
    yield "passed_borders", _handovers(written)
    covers = written.events(terms.COVER_HELD)
    laid = written.at(covers.until_row, "record_id", "event_time") | {
        "position": small(written.field(covers.packet, "position"))
    }
    yield "covers_held", written.at(covers.row, "journey_id", "nid_engine") | laid


def _sought(written: Written) -> Numbers:
    packets, number = written.packets, written.packets.number
    groups = written.groups
    troubling = packets.infill | (packets.meant & _FAULTS[packets.reason])
    rows = written.message_rows(np.arange(len(packets)))
    troubled = written.journey_ends(np.append(rows[troubling], groups.row[~groups.linked]))
    sought = arrays.among(number, *_SOUGHT) | (troubling & (number >= 0) & (number != _INFILL_REFERENCE))
    if len(troubled):
        sought |= arrays.among(number, *_SOUGHT_IN_TROUBLE) & np.isin(written.journey_ends(rows), troubled)
    return np.flatnonzero(sought)


def _information(written: Written) -> Columns:
    packets, every = written.packets, np.arange(len(written.packets))
    numbered = arrays.among(packets.kind, *_NUMBERED)
    return {
        **written.at(written.message_rows(every), *_PLACE),
        "position": small(packets.position),
        "nid_packet": small(packets.number),
        **written.of_message(every, "nid_message"),
        "subject": labels(packets.kind, KINDS),
        "number": small(np.where(numbered, packets.identity, -1)),
        "outcome": labels(packets.reason, [each.outcome for each in reasons.ALL]),
        "reason": labels(packets.reason, [each.words for each in reasons.ALL]),
        "clause": labels(packets.reason, [each.clause for each in reasons.ALL]),
        "meant": arrays.flags(packets.meant),
        **written.at(np.where(packets.reason == reasons.RELEASED, packets.taken_row, -1), released_at="event_time"),
    }


def _received(written: Written, at: Numbers) -> Columns:
    packets, rows = written.packets, written.message_rows(at)
    reason, applies, origin_m = packets.reason[at], packets.applies[at], packets.origin_m[at]
    deletions = np.append(written.events(terms.DELETION).row, len(written.records))
    cleared = deletions[deletions.searchsorted(rows, "right")]
    groups = written.groups
    messages: Any = written.model.messages
    due_rows = messages.due_row[packets.message[at]]
    passed = groups.first >= 0
    opening = np.append(groups.row[passed], -1)[groups.due_row[passed].searchsorted(due_rows)]
    from_balise = messages.sender[packets.message[at]] == terms.BALISE
    return {
        **written.at(rows, *_STATE, message_id="record_id"),
        **written.of_message(at, "nid_c", "nid_bg", "nid_rbc", "nid_message", "system_version"),
        **written.reference(at),
        **written.at(np.where(from_balise, opening, -1), passage_id="record_id"),
        **written.at(np.where(from_balise, opening, rows), whole_id="record_id", whole_sequence="sequence"),
        **written.at(packets.taken_row[at], taken_sequence="sequence"),
        "sender": written.sender(at),
        "position": small(packets.position[at]),
        "nid_packet": small(packets.number[at]),
        "applies": pa.array(applies == 1, mask=applies < 0),
        "accepted": arrays.flags(packets.taken_row[at] >= 0),
        "at_fault": arrays.flags(packets.meant[at] & _FAULTS[reason]),
        "infill": arrays.flags(packets.infill[at]),
        "origin_m": metres(origin_m),
        "start_m": metres(origin_m + packets.start_m[at]),
        "end_m": metres(origin_m + packets.end_m[at]),
        "basis_m": metres(packets.basis_m[at]),
        **written.at(np.where(cleared < written.journey_ends(rows), cleared, -1), cleared_sequence="sequence"),
    }


def _ordered(written: Written, at: Numbers) -> tuple[Columns, Numbers]:
    """Where each order took effect, and the rows of those records."""
    packets, rows = written.packets.at(at), written.message_rows(at)
    messages: Any = written.model.messages
    distances_m = arrays.values_of(written.records["distance_m"])
    immediate = (packets.start_m == 0) & ~packets.infill
    target_m = np.where(
        immediate, np.where(distances_m[rows] < 0, np.nan, distances_m[rows]), packets.origin_m + packets.start_m
    )
    ahead = target_m > distances_m[rows]
    passed = np.where(immediate | (target_m <= distances_m[rows]), rows, -1)
    passed[ahead] = written.first_beyond(rows[ahead], target_m[ahead])
    waited = packets.taken_row > messages.due_row[packets.message]
    reached = np.where(waited, np.maximum(passed, packets.taken_row), passed)
    reached[
        (passed < 0) | (packets.taken_row < 0) | ((packets.ended_row >= 0) & ahead & (passed > packets.ended_row))
    ] = -1
    return {
        "recalled": arrays.flags(messages.recalled[packets.message]),
        "immediate": arrays.flags(immediate),
        "target_m": metres(target_m),
        "tolerance_m": metres(np.where(immediate, 0, _SLACK_M + abs(target_m - packets.basis_m) / 20)),
        **written.at(packets.ended_row, replaced_sequence="sequence"),
        **written.at(reached, reached_sequence="sequence", reached_id="record_id"),
        **written.at(np.where(ahead, passed, -1), passed_id="record_id"),
    }, reached


def _landmarks(written: Written, of_orders: Numbers) -> Columns:
    groups = written.groups
    marked = np.append((written.axis.marks & axis.NEW_LEVEL > 0) | arrays.changes(written.axis.version), False)
    for rows in (of_orders, groups.row, written.events(terms.HANDOVER).row):
        marked[rows] = True
    return written.at(np.flatnonzero(marked[:-1]), *_STATE, "lrbg_nid_c", "lrbg_nid_bg")


def _explained(written: Written, events: Any) -> Columns:
    return {
        **written.at(events.row, *_PLACE),
        "reason": texts(events.reason, [each.words for each in reasons.ALL]),
        "clause": texts(events.reason, [each.clause for each in reasons.ALL]),
    }


def _handovers(written: Written) -> Columns:
    events = written.events(terms.HANDOVER)
    events = events[events.row >= 0]
    order = written.message_rows(events.packet)
    return {
        **written.at(events.row, *_STATE, "lrbg_nid_c", "lrbg_nid_bg"),
        **written.at(order, order_record_id="record_id", order_sequence="sequence", announced_at="event_time"),
        **written.at(events.until_row, free_at="event_time"),
        **parted(events.amount.astype(np.int64), "from_nid_c", "from_nid_rbc"),
        **parted(written.packets.identity[events.packet], "to_nid_c", "to_nid_rbc"),
    }
