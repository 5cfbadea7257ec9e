"""Fills each `Message` from what the decoder found in its header."""

from typing import Annotated, Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.kernel.bits import read
from trackrecord.decoders.kernel.instructions import MEDIA
from trackrecord.decoders.language.explanation import FAULT_KINDS
from trackrecord.decoders.language.versions import VERSION_SOURCES
from trackrecord.decoders.records.bodies import PEERS
from trackrecord.onboard.model import tables, terms
from trackrecord.onboard.model.compiling import compiled, frozen, step
from trackrecord.onboard.model.layouts import Message

_INFILL_MA, _GENERAL = 37, 24
_STAMP_AT, _LRBG_AT = 18, 51
"""Bits into a radio message (8.4.4.6.1, 8.4.4.7.1)."""
_UNKNOWN_LRBG = (1 << 24) - 1
_WRONG_LENGTHS = ("packet_length", "message_length", "truncated", "unterminated")
_BALISE, _LOOP, _RIU = MEDIA.index("balise"), MEDIA.index("loop"), PEERS.index("riu")
_NUMBERS = ("nid_message", "n_pig", "nid_c", "nid_bg", "nid_loop", "nid_rbc", "m_dup", "m_mcount")


class Received(NamedTuple):
    """The decoded messages that the model reads, a column each."""

    sources: Annotated[Any, "i8", 1]
    """Rows of `messages`."""
    rows: Annotated[Any, "i8", 1]
    due_rows: Annotated[Any, "i8", 1]
    timed_rows: Annotated[Any, "i8", 1]
    """Whose time counts: for a telegram, that of its group's first."""


class _Decoded(NamedTuple):
    """A column each, by row of `messages`."""

    nid_message: Annotated[Any, "i2", 1]
    n_pig: Annotated[Any, "i2", 1]
    nid_c: Annotated[Any, "i2", 1]
    nid_bg: Annotated[Any, "i2", 1]
    nid_loop: Annotated[Any, "i2", 1]
    nid_rbc: Annotated[Any, "i2", 1]
    m_dup: Annotated[Any, "i2", 1]
    m_mcount: Annotated[Any, "i2", 1]
    packets: Annotated[Any, "i2", 1]
    medium: Annotated[Any, "i1", 1]
    peer: Annotated[Any, "i1", 1]
    fault: Annotated[Any, "i1", 1]
    data: Annotated[Any, "u1", 1]
    starts: Annotated[Any, "i8", 1]
    ends: Annotated[Any, "i8", 1]
    informative: Annotated[Any, "?", 1]
    """By NID_MESSAGE: the message is information itself, whatever packets it has."""


def messages(
    table: pa.Table, faults: pa.Table, packets: NDArray[np.int16], received: Received, own: Any, steady_us: Numbers
) -> tuple[Any, Numbers]:
    """With the recorder's `own`, in the order in which they are read. Also each one's row of `table`, or -1.

    `packets` says how many each row has.
    """
    numbers = [arrays.values_of(table[name]).astype(np.int16, copy=False) for name in _NUMBERS]
    codes = (arrays.codes_of(table["medium"], MEDIA), arrays.codes_of(table["peer"], PEERS), _faults(table, faults))
    decoded = _Decoded(
        *frozen(*numbers, packets, *codes, *arrays.spans_of(table["payload"]), tables.carriers("M") >= 0)
    )
    turns = np.append(
        received.due_rows << 4 | decoded.n_pig[received.sources] & 0xF, own.row.astype(np.int64) << 4 | 0xF
    )
    order = np.argsort(turns, kind="stable")
    filled = np.empty(len(order), Message.dtype()).view(np.recarray)
    compiled(_fill)(decoded, Received(*frozen(*received)), *frozen(order, steady_us), own, Message.blank(1), filled)
    return filled, np.append(received.sources, -1).take(order, mode="clip")


def _fill(
    decoded: _Decoded,
    received: Received,
    order: Annotated[Any, "i8", 1],
    steady_us: Annotated[Any, "i8", 1],
    own: list[Message],
    blank: list[Message],
    filled: list[Message],
) -> None:
    packets = 0
    for index, given in enumerate(order):
        recorded = given >= len(received.sources)
        filled[index] = own[given - len(received.sources)] if recorded else blank[0]
        message = filled[index]
        message.first, message.shift_m = packets, 0
        if recorded:
            message.now_s = steady_us[message.row] / 1e6
        else:
            source = received.sources[given]
            message.row, message.due_row = received.rows[given], received.due_rows[given]
            message.now_s = steady_us[received.timed_rows[given]] / 1e6
            message.fault, message.m_dup = decoded.fault[source], decoded.m_dup[source]
            message.number, message.m_mcount = decoded.nid_message[source], decoded.m_mcount[source]
            if decoded.medium[source] == _BALISE:
                message.sender, message.number, identity = terms.BALISE, decoded.n_pig[source], decoded.nid_bg[source]
            elif decoded.medium[source] == _LOOP:
                message.sender, identity = terms.LOOP, decoded.nid_loop[source]
            else:
                identity = decoded.nid_rbc[source]
                _read_radio(message, decoded.peer[source], decoded.data, decoded.starts[source], decoded.ends[source])
            message.peer = max(int(decoded.nid_c[source]) << 14 | identity, -1)
            if message.sender != terms.TRAIN:
                # A message that is information itself has a `Packet` of its own, before its packets.
                by_radio = message.sender in (terms.RBC, terms.RIU) and message.number != _GENERAL
                itself = by_radio and (decoded.packets[source] == 0 or decoded.informative[message.number])
                packets += decoded.packets[source] + itself
        message.until = packets


@step
def _read_radio(message: Message, peer: int, data: Annotated[Any, "u1", 1], start: int, end: int) -> None:
    message.sender = terms.RIU if peer == _RIU or message.number == _INFILL_MA else terms.RBC
    if message.number >= FIRST_MESSAGE_FROM_TRAIN:
        message.sender = terms.TRAIN
    if start + _STAMP_AT + 32 <= end:
        message.stamp = read(data, start + _STAMP_AT, 32)
    if start + _LRBG_AT + 24 <= end and read(data, start + _LRBG_AT, 24) != _UNKNOWN_LRBG:
        message.reference = read(data, start + _LRBG_AT, 24)


def _faults(table: pa.Table, faults: pa.Table) -> NDArray[np.int8]:
    """The gravest of each message. What a newer or guessed version lacks may be no fault."""
    found = np.zeros(len(table) + 1, np.int8)
    rows = lookup.rows_of(arrays.numbers_of(faults["message_id"]), arrays.numbers_of(table["message_id"]))
    faulty = arrays.rows_taken(table.select(["version_source", "m_version", "language", "complete"]), rows)
    kinds = arrays.codes_of(faults["kind"], FAULT_KINDS)
    unsure = arrays.codes_of(faulty["version_source"], VERSION_SOURCES) == VERSION_SOURCES.index("fit")
    unsure |= arrays.numbers_of(faulty["m_version"]) > arrays.numbers_of(faulty["language"])
    broken = np.isin(kinds, [FAULT_KINDS.index(kind) for kind in _WRONG_LENGTHS])
    broken |= ~np.asarray(faulty["complete"].fill_null(True), np.bool_) & (kinds == FAULT_KINDS.index("unknown_packet"))
    spare = (kinds == FAULT_KINDS.index("spare_value")) & ~unsure
    np.maximum.at(found, rows, np.select([broken, spare], [terms.BROKEN, terms.SPARE_VALUE], terms.UNKNOWN_PACKET))
    return found
