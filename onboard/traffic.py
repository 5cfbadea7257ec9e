"""Each message between train and RBC once, with its session."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.language.versions import VERSION_SOURCES
from trackrecord.decoders.records.bodies import PEERS
from trackrecord.decoders.tables import SOURCES
from trackrecord.onboard import journeys
from trackrecord.onboard.events import Ask, Events

_OF_THE_RECORD = (
    *("record_id", "nid_engine", "sequence", "event_time", "journey_id", "leg", "distance_m", "mode"),
    *("lrbg_nid_c", "lrbg_nid_bg"),
)
_OF_THE_MESSAGE = ("source", "nid_c", "nid_rbc", "nid_message", "m_version", "version_source")
_SESSION_KEPT = 300_000_000


class Traffic(NamedTuple):
    table: pa.Table
    order: Numbers
    """Its rows, session by session."""
    firsts: Numbers
    """Where each session starts in `order`."""


def copies(messages: pa.Table, rows: Numbers, events: Events, records: pa.Table, ask: Ask) -> Numbers:
    """The messages as the JRU has them, and as the RBC's log has them where the JRU is silent or records no radio.

    `records` are the events as `journey_records`, and `rows` the messages' places among them. It keeps their order.
    """
    with_rbc = (arrays.codes_of(messages["peer"], PEERS) == PEERS.index("rbc")) & arrays.known(messages["nid_message"])
    chosen = np.flatnonzero(with_rbc & (rows >= 0))
    rows = rows[chosen]
    taken = events.from_jru[rows]
    if not taken.all():
        taken[~taken] = _only_logged(events, arrays.numbers_of(records["journey_id"]), rows[taken], rows[~taken], ask)
        chosen, rows = chosen[taken], rows[taken]
    return chosen[np.argsort(rows, kind="stable")] if (rows[1:] < rows[:-1]).any() else chosen


def _only_logged(events: Events, journey_ids: Numbers, recorded: Numbers, logged: Numbers, ask: Ask) -> arrays.Flags:
    """What only the RBC logged while the JRU was recording radio traffic never reached the train."""
    ids = events.ids[logged]
    single = np.isin(ids, arrays.numbers_of(ask("radio_singles", ids)["record_id"]))
    rows = logged[single]
    heard = journey_ids[recorded]
    single[single] = ~(np.isin(journey_ids[rows], heard[arrays.changes(heard)]) & journeys.recording(events, rows))
    return single


def table(messages: pa.Table, chosen: Numbers, records: pa.Table, rows: Numbers, recorded_until: pa.Array) -> Traffic:
    """The `chosen` messages, whose records are at `rows`."""
    messages = arrays.rows_taken(messages.select(_OF_THE_MESSAGE), chosen)
    placed = arrays.rows_taken(records.select(_OF_THE_RECORD), rows)
    nids, nid_c, nid_rbc = (arrays.values_of(messages[name]) for name in ("nid_message", "nid_c", "nid_rbc"))
    rbc = np.where((nid_c < 0) | (nid_rbc < 0), -1, nid_c.astype(np.int32) << 14 | nid_rbc)
    in_session = arrays.codes_of(messages["version_source"], VERSION_SOURCES) == VERSION_SOURCES.index("session")
    versions = arrays.values_of(messages["m_version"])
    order, firsts = _sessions(placed, rbc, nids)
    sessions = np.empty(len(order), np.int64)
    sessions[order] = arrays.spread(arrays.numbers_of(placed["record_id"])[order[firsts]], firsts, len(order))
    own = {
        "from_jru": arrays.flags(arrays.codes_of(messages["source"], SOURCES) == SOURCES.index("jru")),
        "nid_c": messages["nid_c"],
        "nid_rbc": messages["nid_rbc"],
        "rbc": rbc,
        "nid_message": messages["nid_message"],
        "to_train": arrays.flags(nids < FIRST_MESSAGE_FROM_TRAIN),
        "m_version": arrays.nullable(versions, valid=in_session & (versions >= 0)),
        "session_id": sessions,
        "recorded_until": recorded_until,
    }
    return Traffic(arrays.beside(placed, pa.table(own)), order, firsts)


def _sessions(placed: pa.Table, rbc: NDArray[np.int32], nids: NDArray[np.int16]) -> tuple[Numbers, Numbers]:
    """One starts at message 155 or 38, or at the journey's first message with that RBC if those were not recorded."""
    links = np.cumsum(arrays.changes(arrays.numbers_of(placed["journey_id"]))) << 32 | rbc + 1
    order = np.argsort(links, kind="stable")
    nids = nids.take(order)
    opens = arrays.changes(links.take(order)) | (nids == 155)
    rows = np.flatnonzero(~opens & ((nids == 32) | (nids == 38) | (nids == 157)))
    before, times = nids[rows - 1], arrays.numbers_of(placed["event_time"])
    # Message 38 is the RBC's initiation up to version 2.1, and its answer to message 159 since.
    initiates = np.isin(before, (39, 156)) | (times[order[rows]] - times[order[rows - 1]] > _SESSION_KEPT)
    opens[rows] = np.where(nids[rows] == 38, initiates, np.isin(before, (39, 40)))
    return order, np.flatnonzero(opens)
