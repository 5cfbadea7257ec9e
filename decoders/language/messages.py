"""Decodes telegrams and radio messages into `messages`, `packets`, `decode_faults` and the typed tables."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN, MOST_MESSAGE_BITS
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel import survey
from trackrecord.decoders.kernel.compiler import MESSAGE_HEADER, program
from trackrecord.decoders.kernel.machine import FAILED
from trackrecord.decoders.kernel.storage import Storage
from trackrecord.decoders.language import repeats
from trackrecord.decoders.language.explanation import FAULT_KINDS
from trackrecord.decoders.language.versions import LANGUAGES
from trackrecord.decoders.records.headers import VERSION_NAMES
from trackrecord.decoders.tables import DECODE_FAULTS, LABEL, MESSAGE_HEADER_COLUMNS, MESSAGES, PACKETS

DIRECTIONS = ("to_train", "from_train")
_BLAMED = {
    "packet_length": "L_PACKET",
    "message_length": "L_MESSAGE",
    "unknown_packet": "NID_PACKET",
    "unknown_message": "NID_MESSAGE",
    "unknown_version": "M_VERSION",
}


def decode_messages(envelopes: pa.Table) -> dict[str, pa.Table]:
    """Takes the envelopes that `versions.assign` returns. Typed tables without rows are left out."""
    payloads, ids = envelopes["payload"], arrays.numbers_of(envelopes["message_id"])
    media = arrays.codes_of(envelopes["medium"], op.MEDIA).astype(np.int64)
    if (media < 0).any():
        raise ValueError(f"an envelope's medium must be one of {', '.join(op.MEDIA)}")
    languages = LANGUAGES.take(arrays.numbers_of(envelopes["language"]))
    radio = media == op.RADIO_MEDIUM
    if alike := repeats.among(payloads, languages * len(op.MEDIA) + media, ~radio):
        rows = alike.originals
        once = _contents(payloads.take(rows), np.arange(len(rows)), media[rows], languages[rows])
        tables = {name: alike.spread(table, ids) for name, table in once.items()}
    else:
        tables = _contents(payloads, ids, media, languages)
    return tables | {"messages": _messages(envelopes, tables["messages"], radio)}


def _contents(
    payloads: pa.Array | pa.ChunkedArray, ids: Numbers, media: Numbers, languages: Numbers
) -> dict[str, pa.Table]:
    """All that follows from the bits, each table in the order of the messages."""
    data, starts, ends = arrays.spans_of(payloads)
    found = survey.survey(data, starts, ends, media, languages)
    ends = np.minimum(ends, starts + MOST_MESSAGE_BITS)

    entries = program().entries[:, op.HEADER, : len(op.MEDIA)].astype(np.int64).take(languages * len(op.MEDIA) + media)
    headers = Storage.of_headers(MESSAGE_HEADER, data, entries, starts, ends, spares=True)

    # The jobs: every radio message's own variables, then every packet.
    owners = np.concatenate([np.arange(len(ids)), found.packets[survey.MESSAGE]])
    positions = np.concatenate([np.full(len(ids), -1), found.packets[survey.POSITION]], dtype=np.int16)
    entries = np.concatenate([found.messages[survey.BODY_ENTRY], found.packets[survey.KEPT_ENTRY]], dtype=np.int64)
    packet_starts = starts.take(found.packets[survey.MESSAGE]) + found.packets[survey.BIT_OFFSET]
    job_starts = np.concatenate([starts, packet_starts])
    limits = np.concatenate([ends, packet_starts + found.packets[survey.DECODED_BITS]])
    contents = Storage(data, found.slots, entries, job_starts, limits, spares=True)
    owner_ids = ids.take(owners)
    keys: dict[str, NDArray[Any]] = {
        "message_id": owner_ids,
        "position": positions,
        "language": languages.astype(np.int16).take(owners),
    }

    # A telegram's M_VERSION is judged as a version, and a radio header with the rest of its message.
    message, variable = headers.spares[:, 0], headers.spares[:, 1]
    judged = (media[message] != op.RADIO_MEDIUM) & (languages[message] != op.NO_LANGUAGE)
    judged &= (headers.ends[message] != FAILED) & (variable != program().variables.index("M_VERSION"))
    spares = np.concatenate([headers.spares[judged], contents.spares])
    return {
        "messages": _headers(ids, found, headers),
        "packets": _packets(found.packets, owner_ids[len(ids) :]),
        **contents.tables(keys),
        "decode_faults": _faults(found.faults, spares, owners[spares[:, 0]], positions[spares[:, 0]], ids, starts),
    }


def _headers(ids: Numbers, found: survey.Survey, headers: Storage) -> pa.Table:
    columns = {
        "message_id": arrays.plain(ids),
        **{name: arrays.nullable(headers.raw(MESSAGE_HEADER, name)) for name in (*MESSAGE_HEADER_COLUMNS, "nid_c")},
        "direction": arrays.labels(headers.raw(MESSAGE_HEADER, "nid_message") >= FIRST_MESSAGE_FROM_TRAIN, DIRECTIONS),
        "known": arrays.flags(found.messages[survey.KNOWN] != 0),
        "complete": arrays.flags(found.messages[survey.COMPLETE] != 0),
    }
    return pa.table(columns)


def _messages(envelopes: pa.Table, headers: pa.Table, radio: arrays.Flags) -> pa.Table:
    columns = {
        field.name: arrays.relabelled(envelopes[field.name]) if field.type == LABEL else envelopes[field.name]
        for field in MESSAGES
        if field.name in envelopes.column_names
    }
    columns |= zip(headers.column_names, headers.columns, strict=True)
    nid_c = np.where(radio, arrays.values_of(envelopes["nid_c"]), arrays.values_of(headers["nid_c"]))
    columns |= {
        "nid_c": arrays.nullable(nid_c, np.int16),
        "system_version": arrays.labels(arrays.values_of(envelopes["m_version"]), VERSION_NAMES),
    }
    return pa.Table.from_pydict(columns, schema=MESSAGES)


def _packets(packets: survey.Rows, ids: Numbers) -> pa.Table:
    narrow = (survey.POSITION, survey.NID, survey.Q_DIR, survey.L_PACKET)
    columns = [
        pa.array(ids),
        *(arrays.nullable(packets[attribute], np.int16) for attribute in narrow),
        *(arrays.nullable(packets[attribute].copy()) for attribute in (survey.BIT_OFFSET, survey.DECODED_BITS)),
        *(arrays.flags(packets[attribute] != 0) for attribute in (survey.DEFINED, survey.INFILL)),
    ]
    return pa.Table.from_arrays(columns, schema=PACKETS)


def _faults(
    faults: survey.Rows, spares: Numbers, owners: Numbers, positions: Numbers, ids: Numbers, starts: Numbers
) -> pa.Table:
    """The survey's faults and the spare values together, by message and place."""
    _, variables, raws, places = spares.T
    names = pa.array([*map(_BLAMED.get, FAULT_KINDS), *program().variables], pa.string())
    messages = np.concatenate([faults[survey.MESSAGE], owners])
    offsets = np.concatenate([faults[survey.BIT_OFFSET], places - starts[owners]])
    columns = [
        pa.array(ids[messages]),
        arrays.nullable(np.concatenate([faults[survey.POSITION], positions]), np.int16),
        arrays.labels(np.concatenate([faults[survey.KIND], np.full(len(spares), survey.SPARE_VALUE)]), FAULT_KINDS),
        names.take(np.concatenate([faults[survey.KIND], variables + len(FAULT_KINDS)])),
        arrays.nullable(np.concatenate([faults[survey.RAW], raws])),
        arrays.nullable(np.concatenate([faults[survey.EXPECTED], np.full(len(spares), survey.NULL)])),
        arrays.nullable(offsets, np.int32),
    ]
    return pa.Table.from_arrays(columns, schema=DECODE_FAULTS).take(np.lexsort((offsets, messages)))
