"""Faiveley `.cbf` files: a ring of events in 16-byte blocks, some of which hold a juridical record."""

import binascii
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numba import types

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.files.containers import assembly, streams
from trackrecord.decoders.files.containers.assembly import Facts, Piece
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary
from trackrecord.decoders.kernel.bits import BYTES, INT, NUMBERS, kernel
from trackrecord.decoders.kernel.bits import read as read_bits

NAME = "faiveley-cbf"
LONGEST_FILE_HEADER = 4096

_STARTS, _CONTINUES = 0x8313, 0xE373
_BLOCK, _MARKER, _CONTENT = 16, 2, 14
_EVENT_HEADER, _CRC = 12, 2
_JURIDICAL = 149
_LONGEST_EVENT = _BLOCK * ((_EVENT_HEADER + 0xFFFF + _CRC) // _CONTENT + 1)
_CRC_TABLE = np.array([binascii.crc_hqx(bytes([byte]), 0) for byte in range(256)], np.int64)
_TWO_BLOCKS = re.compile(rb"\x83\x13.{14}\xe3\x73", re.DOTALL)
_UNFINISHED = re.compile(rb"\x83\x13.{14}(?:\xe3\x73.{14})*+.{0,15}|.{1,15}", re.DOTALL)
_NO_EVENT = "no event here has its block markers and a good CRC"
# The rows of what `_scan` finds: an event's bounds in the file, and its record's in the output.
_START, _END, _RECORD_START, _RECORD_END = range(4)


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    """By events whose CRC holds. The file header is not looked at: its layout is not known."""
    if not _TWO_BLOCKS.search(head):
        return 0.0
    events, _ = _events(np.frombuffer(head, np.uint8), 0, len(head))
    return min(0.8 * events.shape[1], 1.0)


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
    return assembly.read_records(stream, NAME, options, lambda facts: _pieces(stream, facts))


def _pieces(stream: BinaryIO, facts: Facts) -> Iterator[Piece]:
    size = stream.seek(0, io.SEEK_END)
    framed = others = 0
    for offset in range(0, size, streams.BUFFER_BYTES):
        stream.seek(offset)
        data = np.frombuffer(stream.read(min(streams.BUFFER_BYTES + _LONGEST_EVENT, size - offset)), np.uint8)
        events, records = _events(data, max(framed - offset, 0), min(streams.BUFFER_BYTES, len(data)))
        if not events.size:
            continue
        events[:_RECORD_START] += offset
        gaps = np.append(framed, events[_END, :-1])
        for row in np.flatnonzero(gaps < events[_START]).tolist():
            start, end = int(gaps[row]), int(events[_START, row])
            start = start or _opening_bytes(stream, end)
            if start < end:
                yield streams.unreadable(stream, start, end, _NO_EVENT)
        framed = int(events[_END, -1])
        juridical = events[_RECORD_START] < events[_RECORD_END]
        others += int(np.count_nonzero(~juridical))
        if juridical.any():
            starts, ends, record_starts, record_ends = events[:, juridical]
            yield assembly.spans_table(records, record_starts, record_ends, starts, ends - starts)
    facts.evidence.append(f"events with a good CRC, {others} of them of other systems")
    if framed < size:
        yield from _ending(stream, framed, size, facts)


def _opening_bytes(stream: BinaryIO, first_event: int) -> int:
    """How much before the first good event is the file header, and the tail of an event that was overwritten."""
    stream.seek(0)
    opening = stream.read(min(first_event, LONGEST_FILE_HEADER + _LONGEST_EVENT))
    if damaged := _TWO_BLOCKS.search(opening):
        return min(damaged.start(), LONGEST_FILE_HEADER)
    header = len(opening)
    while header >= _BLOCK and int.from_bytes(opening[header - _BLOCK :][:_MARKER]) == _CONTINUES:
        header -= _BLOCK
    return len(opening) if header <= LONGEST_FILE_HEADER else LONGEST_FILE_HEADER


def _ending(stream: BinaryIO, start: int, size: int, facts: Facts) -> Iterator[Reject]:
    """The ring may end inside an event or a block."""
    stream.seek(start)
    tail = stream.read(_LONGEST_EVENT + 1)
    length = _EVENT_HEADER + int.from_bytes(tail[_EVENT_HEADER:][:2]) + _CRC
    unfinished = _UNFINISHED.fullmatch(tail) and len(tail) < length + _MARKER * -(-length // _CONTENT)
    if not unfinished:
        yield streams.unreadable(stream, start, size, _NO_EVENT)
    elif facts.growing:
        facts.pending = size - start
    elif len(tail) >= _BLOCK:
        facts.notes.append(f"the recorder's ring ends inside an event, of which {len(tail)} bytes were passed over")


def _events(data: Bytes, start: int, stop: int) -> tuple[Numbers, Bytes]:
    events, records = np.empty((len(data) // _CONTENT + 1, 4), np.int64), np.empty(len(data), np.uint8)
    count = _scan(data, start, stop, _CRC_TABLE, events.ravel(), records)
    return events[:count].T.copy(), records


@kernel(INT, BYTES, INT, NUMBERS, types.uint8[::1], INT)
def _copy_event(data: Bytes, at: int, table: Numbers, out: Bytes, to: int) -> int:
    """Copies the event without its markers. Its length with the CRC, or 0 if it is not whole and sound."""
    length = _EVENT_HEADER + read_bits(data, 8 * (at + _MARKER + _EVENT_HEADER - 2), 16) + _CRC
    if at + length + _MARKER * ((length + _CONTENT - 1) // _CONTENT) > data.size:
        return 0
    crc = 0
    for done in range(0, length, _CONTENT):
        block = at + done // _CONTENT * _BLOCK
        if done and read_bits(data, 8 * block, 16) != _CONTINUES:
            return 0
        for step in range(min(_CONTENT, length - done)):
            byte = data[block + _MARKER + step]
            out[to + done + step] = byte
            crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ np.int64(byte)]
    # CRC-16/XMODEM over the bytes and their own CRC leaves 0.
    return 0 if crc else length


@kernel(INT, BYTES, INT, INT, NUMBERS, INT[::1], types.uint8[::1])
def _scan(data: Bytes, at: int, stop: int, table: Numbers, events: Numbers, out: Bytes) -> int:
    """Looks at every byte after damage, since lost or added bytes move the grid."""
    count = to = 0
    while at < stop:
        length = _copy_event(data, at, table, out, to) if read_bits(data, 8 * at, 16) == _STARTS else 0
        if not length:
            at += 1
            continue
        blocks = (length + _CONTENT - 1) // _CONTENT
        end, limit = at + length + _MARKER * blocks, min(at + _BLOCK * blocks, data.size)
        # The fill belongs to the event, unless damage took some of it and the next event starts early.
        while end < limit and read_bits(data, 8 * end, 16) != _STARTS:
            end += 1
        juridical = read_bits(data, 8 * (at + _MARKER), 16) == _JURIDICAL
        row = 4 * count
        events[row + _START], events[row + _END] = at, end
        events[row + _RECORD_START] = to + _EVENT_HEADER
        events[row + _RECORD_END] = to + (length - _CRC if juridical else _EVENT_HEADER)
        count, at, to = count + 1, end, to + length
    return count
