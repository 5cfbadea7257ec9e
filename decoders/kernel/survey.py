"""Finds the packets of telegrams and radio messages, and what is wrong with their lengths.

The rules are those of `reference._Message`, which reads more easily; property tests hold the two equal.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    FIRST_MESSAGE_FROM_TRAIN,
    INFILL_REFERENCE,
    MOST_MESSAGE_BITS,
)
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel.bits import BYTES, INT, MOST_BITS, NUMBERS, kernel, read
from trackrecord.decoders.kernel.compiler import program
from trackrecord.decoders.kernel.machine import BUFFERS, CODE, FAILED, NO_BUFFERS, SLOTS, SURVEY, Buffers, walk
from trackrecord.decoders.language.explanation import FAULT_KINDS

Rows = NDArray[np.int32]
_ROWS = types.int32[:, ::1]
_LOOKUP = types.Array(types.int32, 3, "C", readonly=True)
_MACHINE = types.Tuple((CODE, BYTES, SLOTS, BUFFERS, _LOOKUP, _LOOKUP))
_Machine = tuple[NDArray[Any], Bytes, Numbers, Buffers, Rows, Rows]

# Each result has a row per attribute and a column per item; -1 is NULL and places count from the message's start.
KNOWN, COMPLETE, BODY_ENTRY, CONTENT_BITS = range(4)
MESSAGE, POSITION, BIT_OFFSET = range(3)
NID, Q_DIR, L_PACKET, DECODED_BITS, DEFINED, INFILL, KEPT_ENTRY, BORROWED = range(3, 11)
KIND, RAW, EXPECTED = range(3, 6)
NULL = -1

SPARE_VALUE = FAULT_KINDS.index("spare_value")
_PACKET_LENGTH = FAULT_KINDS.index("packet_length")
_MESSAGE_LENGTH = FAULT_KINDS.index("message_length")
_UNTERMINATED = FAULT_KINDS.index("unterminated")
_TRUNCATED = FAULT_KINDS.index("truncated")
_UNKNOWN_PACKET = FAULT_KINDS.index("unknown_packet")
_UNKNOWN_MESSAGE = FAULT_KINDS.index("unknown_message")
_UNKNOWN_VERSION = FAULT_KINDS.index("unknown_version")

# SUBSET-026 7.3.3.2 and 8.4.4.6.1: the same in every version, which is what lets unknown packets be skipped.
_NID_BITS, _Q_DIR_BITS, _L_PACKET_BITS, _L_MESSAGE_BITS = 8, 2, 13, 10
_NEVER = -_NID_BITS


@dataclass(frozen=True)
class Survey:
    messages: Rows
    packets: Rows
    faults: Rows
    slots: Numbers
    """Holds at least as many rows for each scope as storing the kept packets will open."""


def survey(data: Bytes, starts: Numbers, ends: Numbers, media: Numbers, languages: Numbers) -> Survey:
    """Each of `languages` is a known version, or NO_LANGUAGE."""
    compiled = program()
    packet_room = 2 * len(starts) + 6 * int(np.count_nonzero(media != op.RADIO_MEDIUM)) + 1024
    fault_room = len(starts) // 8 + 64
    while True:
        found = Survey(
            np.empty((CONTENT_BITS + 1, len(starts)), np.int32),
            np.empty((BORROWED + 1, packet_room), np.int32),
            np.empty((EXPECTED + 1, fault_room), np.int32),
            np.zeros(compiled.slots, np.int64),
        )
        arrays = (compiled.code, data, found.slots, NO_BUFFERS, compiled.entries, compiled.traits)
        packets, faults = _survey(*arrays, starts, ends, media, languages, found.messages, found.packets, found.faults)
        if packets <= packet_room and faults <= fault_room:
            return Survey(found.messages, found.packets[:, :packets], found.faults[:, :faults], found.slots)
        packet_room, fault_room = packets, faults


@kernel(INT, _ROWS, *[INT] * 7)
def _note(faults: Rows, count: int, message: int, position: int, at: int, kind: int, raw: int, expected: int) -> int:
    if count < faults.shape[1]:
        faults[MESSAGE, count], faults[POSITION, count], faults[BIT_OFFSET, count] = message, position, at
        faults[KIND, count], faults[RAW, count], faults[EXPECTED, count] = kind, raw, expected
    return count + 1


@kernel(types.boolean, INT, INT, INT, inline=True)
def _radio_ends(at: int, end: int, stated_end: int) -> bool:
    """Only padding follows, by the real length or by L_MESSAGE. A telegram's `stated_end` is _NEVER."""
    return stated_end != _NEVER and (end - at < 8 or (stated_end < end and 0 <= stated_end - at < 8))


@kernel(types.boolean, BYTES, INT, INT)
def _only_zeros(data: Bytes, at: int, end: int) -> bool:
    while at < end and read(data, at, min(MOST_BITS, end - at)) == 0:
        at += MOST_BITS
    return at >= end


@kernel(INT, CODE, BYTES, SLOTS, BUFFERS, INT, INT, INT)
def _measure(code: NDArray[Any], data: Bytes, slots: Numbers, buffers: Buffers, entry: int, at: int, end: int) -> int:
    return walk(code, data, slots, buffers, SURVEY, entry, at, end)


@kernel(INT, _MACHINE, *[INT] * 6)
def _promise(machine: _Machine, language: int, family: int, header: int, at: int, end: int, stated_end: int) -> int:
    """How well the packets chain from `at`: a point for each known one, and two for a proper end."""
    code, data, slots, buffers, entries, traits = machine
    points = 0
    while 0 <= at <= end:
        nid = read(data, at, _NID_BITS) if at + _NID_BITS <= end else NULL
        if nid == END_OF_INFORMATION or _radio_ends(at, end, stated_end):
            return points + 2
        if nid == NULL or entries[language, family, nid] < 0:
            break
        if traits[language, family, nid] & op.SHORT:
            at = _measure(code, data, slots, buffers, entries[language, family, nid], at, end)
            continue
        length = read(data, at + header - _L_PACKET_BITS, _L_PACKET_BITS)
        if length < header or at + length > end:
            break
        at, points = at + length, points + 1
    return points


@kernel(types.UniTuple(INT, 2), *_MACHINE.types, *[NUMBERS] * 4, *[_ROWS] * 3)
def _survey(
    code: NDArray[Any],
    data: Bytes,
    slots: Numbers,
    buffers: Buffers,
    entries: Rows,
    traits: Rows,
    starts: Numbers,
    ends: Numbers,
    media: Numbers,
    languages: Numbers,
    messages: Rows,
    packets: Rows,
    faults: Rows,
) -> tuple[int, int]:
    """Returns how many packets and faults there are, which may be more than there was room for.

    One loop for all: a call per packet would cost more in passing these arrays than the packet takes to read.
    """
    machine = (code, data, slots, buffers, entries, traits)
    found, noted = 0, 0
    for message in range(starts.size):
        start, language, radio = starts[message], languages[message], media[message] == op.RADIO_MEDIUM
        end = min(ends[message], start + MOST_MESSAGE_BITS)
        family, stated_end, l_message, wrong_length = op.PACKET, _NEVER, 0, False
        known, complete, body, at = False, False, NULL, FAILED

        if not radio:
            known = language != op.NO_LANGUAGE
            at = _measure(code, data, slots, buffers, entries[language, op.HEADER, media[message]], start, end)
            if at == FAILED:
                noted = _note(faults, noted, message, NULL, 0, _TRUNCATED, NULL, NULL)
            elif not known:
                noted = _note(faults, noted, message, NULL, 1, _UNKNOWN_VERSION, read(data, start + 1, 7), NULL)
                at = FAILED
        elif end - start < _NID_BITS + _L_MESSAGE_BITS:
            noted = _note(faults, noted, message, NULL, 0, _TRUNCATED, NULL, NULL)
        else:
            nid, l_message = read(data, start, _NID_BITS), read(data, start + _NID_BITS, _L_MESSAGE_BITS)
            family = op.PACKET if nid < FIRST_MESSAGE_FROM_TRAIN else op.TRAIN_PACKET
            stated_end, length = start + 8 * l_message, ends[message] - start >> 3
            wrong_length = l_message != length
            if wrong_length:
                noted = _note(faults, noted, message, NULL, _NID_BITS, _MESSAGE_LENGTH, l_message, length)
            known = entries[language, op.RADIO, nid] >= 0
            if known:
                at = _measure(code, data, slots, buffers, entries[language, op.RADIO, nid], start, end)
                if at != FAILED:
                    body = entries[language, op.RADIO, nid]
                elif not wrong_length:
                    noted = _note(faults, noted, message, NULL, 0, _TRUNCATED, NULL, NULL)
            else:
                noted = _note(faults, noted, message, NULL, 0, _UNKNOWN_MESSAGE, nid, NULL)

        header = _NID_BITS + _L_PACKET_BITS + (_Q_DIR_BITS if family == op.PACKET else 0)
        position, infill = 0, 0
        while at != FAILED:
            if _radio_ends(at, end, stated_end):
                complete = True
                break
            nid = read(data, at, _NID_BITS) if at + _NID_BITS <= end else 0
            entry, trait, offset = entries[language, family, nid], traits[language, family, nid], at - start
            short = trait & op.SHORT != 0
            if nid == END_OF_INFORMATION:
                at, complete = at + _NID_BITS, True
                if not radio or _radio_ends(at, end, stated_end):
                    break
            if complete or at + (_NID_BITS if short else header) > end or (nid == 0 and _only_zeros(data, at, end)):
                complete = radio
                if not radio:
                    noted = _note(faults, noted, message, NULL, offset, _UNTERMINATED, NULL, NULL)
                elif not wrong_length:
                    needed = at - start + 7 >> 3
                    noted = _note(faults, noted, message, NULL, _NID_BITS, _MESSAGE_LENGTH, l_message, needed)
                break

            q_dir = NULL if short or family != op.PACKET else read(data, at + _NID_BITS, _Q_DIR_BITS)
            length = NULL if short else read(data, at + header - _L_PACKET_BITS, _L_PACKET_BITS)
            stated, decoded, resume = at + max(length, 0), FAILED, FAILED
            if entry < 0:
                noted = _note(faults, noted, message, position, offset, _UNKNOWN_PACKET, nid, NULL)
                resume = stated if length >= header and stated <= end else FAILED
            else:
                limit = stated if trait & op.OPEN_ENDED else end
                decoded = _measure(code, data, slots, buffers, entry, at, limit) if limit <= end else FAILED
                if decoded == FAILED and (short or stated > end):
                    if not wrong_length:
                        kind = _TRUNCATED if radio else _UNTERMINATED
                        noted = _note(faults, noted, message, position, offset, kind, NULL, NULL)
                elif short or decoded == stated:
                    resume = decoded
                else:
                    needed = NULL if decoded == FAILED else decoded - at
                    noted = _note(faults, noted, message, position, offset, _PACKET_LENGTH, length, needed)
                    by_content = _promise(machine, language, family, header, decoded, end, stated_end)
                    by_length = _promise(machine, language, family, header, stated, end, stated_end)
                    if length >= header and by_length > by_content:
                        resume = stated
                    elif by_content > 0:
                        resume = decoded

            directions = q_dir + 1 if q_dir < 3 else 0
            if found < packets.shape[1]:
                kept = decoded != FAILED and (resume == decoded or decoded < stated)
                row = (message, position, offset, nid, q_dir, length, NULL if decoded == FAILED else decoded - at)
                for attribute in range(len(row)):
                    packets[attribute, found] = row[attribute]
                packets[DEFINED, found] = entry >= 0
                packets[INFILL, found] = nid != INFILL_REFERENCE and infill & directions != 0
                packets[KEPT_ENTRY, found] = entry if kept else NULL
                packets[BORROWED, found] = trait & op.BORROWED != 0
            if nid == INFILL_REFERENCE:
                infill |= directions
            found, position, at = found + 1, position + 1, resume

        messages[KNOWN, message], messages[COMPLETE, message] = known, complete
        messages[BODY_ENTRY, message], messages[CONTENT_BITS, message] = body, at - start if complete else NULL
    return found, noted
