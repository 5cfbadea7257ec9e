"""What each communication session (SUBSET-026 3.5) came to."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.onboard.model.terms import UNKNOWN_RBC
from trackrecord.onboard.traffic import Traffic

_STEPS = (8, 32, 38, 39, 40, 41, 43, 129, 150, 154, 155, 156, 157, 159)
_OPENING_OR_CLOSING = (32, 38, 39, 146, 154, 155, 156)
_AUTHORISING = (2, 3, 28, 33)
_OF_A_STEP = (
    *("record_id", "journey_id", "nid_engine", "session_id", "sequence", "event_time", "distance_m", "mode"),
    *("nid_message", "rbc", "from_jru", "recorded_until"),
)
_OF_THE_FIRST = ("session_id", "journey_id", "nid_engine", "nid_c", "nid_rbc", "sequence", "lrbg_nid_c", "lrbg_nid_bg")
_VERSIONS = [f"{version >> 4}.{version & 15}" for version in range(128)]


def tables(traffic: Traffic, orders: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """`orders` is `packet_42`."""
    terminates = _terminating(traffic.table, orders)
    steps = np.flatnonzero(_among(arrays.values_of(traffic.table["nid_message"]), *_STEPS) | terminates)
    table = arrays.rows_taken(traffic.table.select(_OF_A_STEP), steps)
    yield "session_steps", table.append_column("terminates", arrays.flags(terminates[steps]))
    yield "radio_sessions", _sessions(traffic, terminates)


def _terminating(table: pa.Table, orders: pa.Table) -> Flags:
    """Which messages order the end of their own session."""
    rows = lookup.rows_of(arrays.numbers_of(orders["message_id"]), arrays.numbers_of(table["record_id"]))
    q_rbc, nid_c, nid_rbc = (arrays.numbers_of(orders[name])[rows >= 0] for name in ("q_rbc", "nid_c", "nid_rbc"))
    rbc = arrays.values_of(table["rbc"])[rows[rows >= 0]]
    terminates = np.zeros(len(table), np.bool_)
    terminates[
        rows[rows >= 0][(q_rbc == 0) & ((nid_rbc == UNKNOWN_RBC) | (rbc < 0) | (rbc == nid_c << 14 | nid_rbc))]
    ] = True
    return terminates


def _sessions(traffic: Traffic, terminates: Flags) -> pa.Table:
    table, order, firsts = traffic
    never, lasts = len(order), np.append(firsts, len(order))[1:] - 1
    nids, times = arrays.values_of(table["nid_message"]).take(order), arrays.numbers_of(table["event_time"])
    steps = np.flatnonzero(_among(nids, *_STEPS, *_AUTHORISING))
    step_nids = nids[steps]

    def first_of(places: Numbers) -> Numbers:
        found = np.append(places, never)[places.searchsorted(firsts)]
        return np.where(found <= lasts, found, never)

    def first(*wanted: int) -> Numbers:
        return first_of(steps[arrays.among(step_nids, *wanted)])

    def has(*wanted: int) -> Flags:
        return first(*wanted) < never

    def time(places: Numbers) -> pa.Array:
        return arrays.nullable(times[order.take(places, mode="clip")], valid=places < never).view(pa.timestamp("us"))

    opening, reported, dismissed = nids[firsts], first(159), first_of(np.flatnonzero(terminates[order]))
    working = np.where(has(159), reported, first_of(np.flatnonzero(~_among(nids, *_OPENING_OR_CLOSING))))
    established = np.where(arrays.among(opening, 32, 38, 154, 155), np.where(has(154), never, working), firsts)
    setup_s = (times[order.take(reported, mode="clip")] - times[order[firsts]]) / 1e6
    versions = np.maximum.reduceat(arrays.values_of(table["m_version"]).take(order), firsts)
    closed, started = has(39, 156), has(157)
    own = {
        "source": _first_that({"jru": np.asarray(table["from_jru"].take(order[firsts]), np.bool_), "rbc": True}),
        "last_sequence": arrays.taken(table["sequence"], order[lasts]),
        "started_at": time(firsts),
        "established_at": time(established),
        "ended_at": time(lasts),
        "setup_s": arrays.nullable(setup_s, valid=has(159) & arrays.among(opening, 38, 155)),
        "system_version": arrays.labels(versions, _VERSIONS).cast(pa.string()),
        "opened_by": _first_that({"train": opening == 155, "rbc": opening == 38}),
        "outcome": _first_that({"incompatible": has(154), "unanswered": established == never, "established": True}),
        "closed_by": _first_that({"rbc": closed & ((dismissed < never) | has(40)), "train": closed}),
        "start_of_mission": _first_that(
            {
                "authorised": started & has(*_AUTHORISING),
                "rejected": started & has(40),
                "disconnected": started & (dismissed < first(150)),
                "accepted": started & has(8, 41, 43),
                "unanswered": started,
            }
        ),
        "messages": lasts + 1 - firsts,
    }
    return arrays.beside(arrays.rows_taken(table.select(_OF_THE_FIRST), order[firsts]), pa.table(own))


def _among(nids: NDArray[Any], *wanted: int) -> Flags:
    return np.isin(np.arange(256), wanted).take(nids)


def _first_that(holds: dict[str, Any]) -> pa.Array:
    return arrays.labels(np.select(list(holds.values()), range(len(holds)), -1), list(holds)).cast(pa.string())
