"""The tables of what became of each packet, and of what happened beside the stores."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.outputs.written import Columns, Written, labels, metres, small, texts
from trackrecord.onboard.model.tables import KINDS

_SOUGHT = (6, 12, 39, 41, 49, 51, 63, 66, 68, 72, 73, 74, 76, 88, 132, 137, 206, 239)
"""The packets that rules seek in `received_packets`."""
_SOUGHT_IN_TROUBLE = (5, 15, 16, 21, 27, 52, 65, 71, 80)
"""These fill most messages, and matter only beside a rejection, infill or an unlinked group."""
_NUMBERED = (terms.TSR, terms.TSR_REVOCATION, terms.CONDITIONAL_STOP, terms.UNCONDITIONAL_STOP, terms.STOP_REVOCATION)
_PLACE = ("journey_id", "nid_engine", "record_id", "sequence", "event_time")
STATE = (*_PLACE, "source", "leg", "distance_m", "speed_kmh", "mode", "level")
_INFILL_REFERENCE = 136
_FAULTS = np.array([each.fault for each in reasons.ALL])


def tables(written: Written) -> Iterator[tuple[str, Columns]]:
    yield "information", _information(written)
    yield "received_packets", received(written, _sought(written))
    cut = written.events(terms.WITHDRAWAL)
    explained = _explained(written, cut) | written.at(cut.until_row, "record_id")
    yield "withdrawals", explained | {"eoa_m": metres(cut.amount)} | written.at(cut.row, "distance_m")
    yield "model_disagreements", _explained(written, written.events(terms.DISAGREEMENT))
    pauses = written.events(terms.PAUSE)
    ends = written.at(pauses.until_row, ended_at="event_time", end_m="distance_m", end_sequence="sequence")
    yield (
        "radio_pauses",
        written.at(pauses.row, *STATE, "lrbg_nid_c", "lrbg_nid_bg") | ends | {"duration_s": metres(pauses.amount, 3)},
    )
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


def received(written: Written, at: Numbers) -> Columns:
    packets, rows = written.packets, written.message_rows(at)
    reason, applies, origin_m = packets.reason[at], packets.applies[at], packets.origin_m[at]
    deletions = np.append(written.events(terms.DELETION).row, len(written.records))
    cleared = deletions[deletions.searchsorted(rows, "right")]
    opening = written.passage_rows(at)
    return {
        **written.at(rows, *STATE, message_id="record_id"),
        **written.of_message(at, "nid_c", "nid_bg", "nid_rbc", "nid_message", "system_version"),
        **written.reference(at),
        **written.at(opening, passage_id="record_id"),
        **written.at(np.where(opening < 0, rows, opening), whole_id="record_id", whole_sequence="sequence"),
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


def _explained(written: Written, events: Any) -> Columns:
    return {
        **written.at(events.row, *_PLACE),
        "reason": texts(events.reason, [each.words for each in reasons.ALL]),
        "clause": texts(events.reason, [each.clause for each in reasons.ALL]),
    }
