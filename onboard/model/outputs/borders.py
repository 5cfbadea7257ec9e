"""The tables of the orders for a level, an RBC, a network or national values, and of where they took effect."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.onboard import axis
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.outputs import accounts, national_values
from trackrecord.onboard.model.outputs.accounts import STATE
from trackrecord.onboard.model.outputs.written import Columns, Fields, Written, metres, parted

_OF_BORDERS = (3, 41, 42, 45, 46, 131, 203)
_SLACK_M = 25
"""The odometry's 5 m, the group's length and the antenna's offset."""


def tables(written: Written, given: Any, in_force: national_values.InForce) -> Iterator[tuple[str, Columns]]:
    """`given` are the `orders`."""
    packets = written.packets
    columns = {
        **accounts.received(written, given.packet),
        "recalled": arrays.flags(given.recalled),
        "immediate": arrays.flags(given.immediate),
        "target_m": metres(given.target_m),
        "tolerance_m": metres(given.tolerance_m),
        **written.at(packets.ended_row[given.packet], replaced_sequence="sequence"),
        **written.at(given.reached_row, reached_sequence="sequence", reached_id="record_id"),
        **written.at(given.passed_row, passed_id="record_id"),
    }
    yield "border_packets", columns
    yield from national_values.tables(written, in_force, pa.table(columns))
    yield "landmarks", _landmarks(written)
    yield "passed_borders", _handovers(written)


def orders(written: Written) -> Any:
    """Each packet with its place, the row at which the train passed that, and reached it while it held."""
    at = np.flatnonzero(arrays.among(written.packets.number, *_OF_BORDERS) & written.packets.heard)
    packets, rows = written.packets.at(at), written.message_rows(at)
    messages: Any = written.model.messages
    at_m = written.axis.at_m[rows]
    immediate = (packets.start_m == 0) & ~packets.infill
    target_m = np.where(immediate, np.where(at_m < 0, np.nan, at_m), packets.origin_m + packets.start_m)
    ahead = target_m > at_m
    passed = np.where(immediate | (target_m <= at_m), rows, -1)
    passed[ahead] = written.first_beyond(rows[ahead], target_m[ahead])
    waited = packets.taken_row > messages.due_row[packets.message]
    reached = np.where(waited, np.maximum(passed, packets.taken_row), passed)
    ended = (packets.ended_row >= 0) & ahead & (passed > packets.ended_row)
    reached[(passed < 0) | (packets.taken_row < 0) | ended] = -1
    opening = written.passage_rows(at)
    return Fields(
        {
            "packet": at,
            "row": rows,
            "whole_row": np.where(opening < 0, rows, opening),
            "recalled": messages.recalled[packets.message],
            "immediate": immediate,
            "target_m": target_m.round(2),
            "tolerance_m": np.where(immediate, 0, _SLACK_M + abs(target_m - packets.basis_m) / 20).round(2),
            "passed_row": np.where(ahead, passed, -1),
            "reached_row": reached,
        }
    )


def _landmarks(written: Written) -> Columns:
    groups = written.groups
    used = written.unsure | (groups.reason < 0)
    met = np.sort(groups.row[used].astype(np.int64) << 10 | groups.identity[used] >> 14)
    marked = np.append((written.axis.marks & axis.NEW_LEVEL > 0) | arrays.changes(written.axis.version), False)
    for rows in (met[arrays.changes(met & 0x3FF)] >> 10, written.events(terms.HANDOVER).row):
        marked[rows] = True
    return written.at(np.flatnonzero(marked[:-1]), *STATE, "lrbg_nid_c", "lrbg_nid_bg")


def _handovers(written: Written) -> Columns:
    events = written.events(terms.HANDOVER)
    events = events[events.row >= 0]
    order = written.message_rows(events.packet)
    return {
        **written.at(events.row, *STATE, "lrbg_nid_c", "lrbg_nid_bg"),
        **written.at(order, order_record_id="record_id", order_sequence="sequence", announced_at="event_time"),
        **written.at(events.until_row, free_at="event_time"),
        **parted(events.amount.astype(np.int64), "from_nid_c", "from_nid_rbc"),
        **parted(written.packets.identity[events.packet], "to_nid_c", "to_nid_rbc"),
    }
