"""Decodes framed records: the `records` table, the juridical bodies, and an envelope for each message inside."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.definitions.model import LONG_TELEGRAM_BITS, MOST_SPARE_BITS, SHORT_TELEGRAM_BITS
from trackrecord.decoders.frames import Source
from trackrecord.decoders.kernel import spans, survey
from trackrecord.decoders.kernel.bits import peek
from trackrecord.decoders.kernel.compiler import RECORD_HEADER, program
from trackrecord.decoders.kernel.instructions import MEDIA, RADIO_MEDIUM
from trackrecord.decoders.kernel.machine import FAILED
from trackrecord.decoders.kernel.storage import Storage
from trackrecord.decoders.language.versions import LANGUAGES, telegram_versions
from trackrecord.decoders.records import drivers
from trackrecord.decoders.records.bodies import PEERS, fitting_layouts, messages_of
from trackrecord.decoders.records.headers import header_columns
from trackrecord.decoders.tables import BODIES, ENVELOPES, RECORDS, SOURCES

_OPAQUE, _DAMAGED = BODIES.index("opaque"), BODIES.index("damaged")
_PASSED_ON = ("record_id", "recording_id", "byte_offset", "byte_length", "time", "event_time", "tie", "nid_engine")


def decode_records(frames: pa.Table, source: Source, issue: str | int | None = None) -> dict[str, pa.Table]:
    """`records`, `envelopes` and the `jru_N` tables that have rows. RBC logs need no `issue`."""
    shared = {name: frames[name] for name in _PASSED_ON}
    shared["clock"] = arrays.relabelled(frames["clock"])
    shared["source"] = arrays.labels(np.full(len(frames), SOURCES.index(source), np.int8), SOURCES)
    if source == "rbc":
        return _log_lines(frames, shared)
    return _juridical(frames, shared, issue_number(issue or ""))


def _log_lines(frames: pa.Table, shared: dict[str, Any]) -> dict[str, pa.Table]:
    data, starts, ends = arrays.spans_of(frames["data"])
    nids = arrays.nullable(peek(data, starts, ends, 8), np.int16)
    first = np.zeros(len(frames), np.int8)
    records = {"nid_message": nids, "nid_message_recorded": nids, "body": arrays.labels(first, BODIES)}
    envelopes = {
        "message_id": shared["record_id"],
        "medium": arrays.labels(first + RADIO_MEDIUM, MEDIA),
        "peer": arrays.labels(first, PEERS),
        "nid_c": frames["nid_c"],
        "nid_rbc": frames["nid_rbc"],
        "payload": frames["data"],
    }
    return {
        "records": arrays.table_of(RECORDS, shared | records, len(frames)),
        "envelopes": arrays.table_of(ENVELOPES, shared | envelopes, len(frames)),
    }


def _juridical(frames: pa.Table, shared: dict[str, Any], issue: int) -> dict[str, pa.Table]:
    data, starts, ends = arrays.spans_of(frames["data"])
    count, messages = len(frames), messages_of(issue)
    entries = np.full(count, program().record_headers[issue])
    headers = Storage.of_headers(RECORD_HEADER, data, entries, starts, ends, spares=False)
    recorded = headers.raw(RECORD_HEADER, "nid_message").copy()
    has_header = headers.ends != FAILED
    nids = np.where(has_header, recorded, -1)

    entries, slots = fitting_layouts(data, messages, nids, headers.ends, ends)
    bodies = Storage(data, slots, entries, headers.ends, ends, spares=False)
    tables = bodies.tables({"record_id": arrays.numbers_of(frames["record_id"]), "issue": np.full(count, issue, "i2")})

    states = np.where(messages.opaque.take(nids), np.int8(_OPAQUE), (entries < 0) * np.int8(_DAMAGED))
    columns = header_columns(lambda name: headers.raw(RECORD_HEADER, name), issue) | {
        "driver_id": frames["driver_id"]
        if "driver_id" in frames.column_names
        else drivers.split(frames["data"], issue)[1],
        "nid_message": arrays.nullable(messages.meanings.take(recorded)),
        "nid_message_recorded": arrays.nullable(recorded),
        "body": arrays.labels(states, BODIES),
    }
    if states.any():
        # A header that is cut short is not kept as bits: they would hold the driver's identity in the clear.
        lengths = np.where((states > 0) & has_header, ends - headers.ends, -1)
        columns["opaque"] = spans.binary(data, headers.ends, lengths)

    media = messages.media.take(nids)
    rows = np.flatnonzero((media >= 0) & (entries >= 0))
    envelopes = _envelopes(data, bodies.ends[rows], ends[rows], media[rows], messages.peers.take(nids[rows]))
    envelopes["header_version"] = arrays.nullable(headers.raw(RECORD_HEADER, "m_version")[rows])
    envelopes["message_id"] = arrays.taken(shared["record_id"], rows)
    envelopes |= {name: arrays.taken(shared[name], rows) for name in ENVELOPES.names if name in shared}
    return {
        "records": arrays.table_of(RECORDS, shared | columns, count),
        **tables,
        "envelopes": arrays.table_of(ENVELOPES, envelopes, len(rows)),
    }


def _envelopes(
    data: Bytes, starts: Numbers, ends: Numbers, media: NDArray[np.int8], peers: NDArray[np.int8]
) -> dict[str, pa.Array]:
    # NID_C:10 and NID_RBC or NID_RIU:14 come just before the message.
    peer = np.where(peers >= 0, peek(data, starts - 24, ends, 24), -1)
    room, stated = ends - starts, 8 * peek(data, starts + 8, ends, 10)
    lengths = np.where((stated >= 0) & _only_padding(room, stated), stated, room & ~7)
    telegrams = np.flatnonzero(media != RADIO_MEDIUM)
    lengths[telegrams] = _telegram_bits(data, starts[telegrams], room[telegrams], media[telegrams].astype(np.int64))
    return {
        "medium": arrays.labels(media, MEDIA),
        "peer": arrays.labels(peers, PEERS),
        "nid_c": arrays.nullable(peer >> 14, np.int16),
        "nid_rbc": arrays.nullable(peer & 0x3FFF, np.int16, peer >= 0),
        "payload": spans.binary(data, starts, lengths),
    }


def _only_padding(room: Numbers, content: Numbers | int) -> arrays.Flags:
    return (room >= content) & (room - content <= MOST_SPARE_BITS)


def _telegram_bits(data: Bytes, starts: Numbers, room: Numbers, media: Numbers) -> Numbers:
    """How much to keep, so that a telegram's payload is the same whichever recorder wrote it.

    A sound telegram is cut after packet 255. Any other keeps all its user bits, as evidence.
    """
    room = np.where(_only_padding(room, LONG_TELEGRAM_BITS), LONG_TELEGRAM_BITS, room)
    languages = LANGUAGES.take(telegram_versions(data, starts, starts + room))
    found = survey.survey(data, starts, starts + room, media, languages)
    content = found.messages[survey.CONTENT_BITS]
    faulty = found.faults[survey.MESSAGE]
    short = _only_padding(room, SHORT_TELEGRAM_BITS) & (content <= SHORT_TELEGRAM_BITS)
    lengths: Numbers = content.astype(np.int64)
    lengths[faulty] = np.where(short, SHORT_TELEGRAM_BITS, room)[faulty]
    return lengths
