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
_START_MARKER, _CONTINUATION_MARKER = _STARTS.to_bytes(2), _CONTINUES.to_bytes(2)
_FILL = 0xFF
_CODE = 2
_LONGEST_MENDED = 16 * _BLOCK
"""In a longer event, some flipped bit would too often make the CRC hold by chance."""
_NO_EVENT = "no event here has its block markers and a good CRC"
# The rows of what `_scan` finds: an event's bounds in the file, and its record's in the output.
_START, _END, _RECORD_START, _RECORD_END = range(4)


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    """By events whose CRC holds. The file header is not looked at: its layout is not known."""
    if _START_MARKER not in head:
        return 0.0
    events, _ = _events(np.frombuffer(head, np.uint8), 0, len(head))
    # A single block on its own may be chance.
    telling = events[_END] - events[_START] > _BLOCK
    telling[1:] |= events[_START, 1:] == events[_END, :-1]
    return min(0.8 * int(telling.sum()), 1.0)


def records_in(sample: bytes) -> list[bytes]:
    """What the juridical events in any part of a file hold."""
    events, records = _events(np.frombuffer(sample, np.uint8), 0, len(sample))
    return [records[start:end].tobytes() for start, end in events[_RECORD_START:].T.tolist() if start < end]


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
    header = len(opening)
    damaged = [found.start()] if (found := _TWO_BLOCKS.search(opening)) else []
    while header >= _BLOCK and _is_nearly_a_marker(marker := opening[header - _BLOCK :][:_MARKER]):
        header -= _BLOCK
        if marker == _START_MARKER or _is_event(_START_MARKER + opening[header + _MARKER :], whole=False):
            damaged.append(header)
    if damaged:
        return min(*damaged, LONGEST_FILE_HEADER)
    return len(opening) if header <= LONGEST_FILE_HEADER else LONGEST_FILE_HEADER


def _is_nearly_a_marker(marker: bytes) -> bool:
    return any((int.from_bytes(marker) ^ each).bit_count() <= 1 for each in (_STARTS, _CONTINUES))


def _is_event(blocks: bytes, *, whole: bool) -> bool:
    """Whether a sound event starts these blocks, or with `whole` takes all of them."""
    events, _ = _events(np.frombuffer(blocks, np.uint8), 0, 1)
    return bool(events.size) and (not whole or events[_END, 0] == len(blocks))


def _ending(stream: BinaryIO, start: int, size: int, facts: Facts) -> Iterator[Reject]:
    """The ring may end inside an event or a block."""
    stream.seek(start)
    unfinished = _unfinished_bytes(stream.read(size - start), facts.growing) if size - start <= _LONGEST_EVENT else 0
    if start + unfinished < size:
        yield streams.unreadable(stream, start, size - unfinished, _NO_EVENT)
    if facts.growing:
        facts.pending = unfinished
    elif unfinished >= _BLOCK:
        facts.notes.append(f"the recorder's ring ends inside an event, of which {unfinished} bytes were passed over")


def _unfinished_bytes(tail: bytes, growing: bool) -> int:
    """How much of what follows the last good event was cut off, and is not damaged."""
    part = len(tail) % _BLOCK
    whole = len(tail) - part
    if not whole or tail.startswith(_START_MARKER, whole):
        return part
    start = whole - _BLOCK
    while start and tail.startswith(_CONTINUATION_MARKER, start):
        start -= _BLOCK
    event = tail[start:whole]
    if not event.startswith(_START_MARKER):
        return 0
    if int.from_bytes(event[_MARKER:][:_CODE]) == _JURIDICAL:
        length = _EVENT_HEADER + int.from_bytes(event[_EVENT_HEADER:][:2]) + _CRC
        if len(event) + part >= length + _MARKER * -(-length // _CONTENT):
            return 0
    goes_on = growing or tail.startswith(_CONTINUATION_MARKER, whole)
    return len(event) + part if goes_on or not _is_one_bit_from_sound(event) else 0


def _is_one_bit_from_sound(event: bytes) -> bool:
    """Without a length, nothing else tells a damaged last event from one that was cut between two blocks."""
    number, bits = int.from_bytes(event), 8 * len(event) if len(event) <= _LONGEST_MENDED else 0
    return any(_is_event((number ^ 1 << bit).to_bytes(len(event)), whole=True) for bit in range(bits))


def _events(data: Bytes, start: int, stop: int) -> tuple[Numbers, Bytes]:
    events, records = np.empty((len(data) // _CONTENT + 1, 4), np.int64), np.empty(len(data), np.uint8)
    count = _scan(data, start, stop, _CRC_TABLE, events.ravel(), records)
    return events[:count].T.copy(), records


@kernel(INT, BYTES, INT, NUMBERS)
def _foreign_end(data: Bytes, at: int, table: Numbers) -> int:
    """An event without a length ends with the last block in which its CRC holds and only fill follows. Else 0."""
    crc = end = 0
    for block in range(at, min(at + _LONGEST_EVENT, data.size), _BLOCK):
        if block > at and read_bits(data, 8 * block, 16) != _CONTINUES:
            break
        limit, closed = min(block + _BLOCK, data.size), False
        for place in range(block + _MARKER, limit):
            crc = (crc << 8 & 0xFFFF) ^ table[crc >> 8 ^ np.int64(data[place])]
            closed = (crc == 0 and place + 1 - at >= _MARKER + _CODE + _CRC) or (closed and data[place] == _FILL)
        if closed:
            end = limit
    return end


@kernel(INT, BYTES, INT, NUMBERS, types.uint8[::1], INT)
def _copy_event(data: Bytes, at: int, table: Numbers, out: Bytes, to: int) -> int:
    """Copies a juridical event without its markers. Its length with the CRC, or 0 if it is not whole and sound."""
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


@kernel(INT, BYTES, INT, INT)
def _juridical_end(data: Bytes, at: int, length: int) -> int:
    """The fill belongs to the event, unless damage took some of it and the next event starts early."""
    blocks = (length + _CONTENT - 1) // _CONTENT
    end, limit = at + length + _MARKER * blocks, min(at + _BLOCK * blocks, data.size)
    while end < limit and read_bits(data, 8 * end, 16) != _STARTS:
        end += 1
    return end


@kernel(INT, BYTES, INT, INT, NUMBERS, INT[::1], types.uint8[::1])
def _scan(data: Bytes, at: int, stop: int, table: Numbers, events: Numbers, out: Bytes) -> int:
    """Looks at every byte after damage, since lost or added bytes move the grid."""
    count = to = 0
    while at < stop:
        end = length = 0
        if read_bits(data, 8 * at, 16) == _STARTS:
            if read_bits(data, 8 * (at + _MARKER), 16) != _JURIDICAL:
                end = _foreign_end(data, at, table)
            else:
                length = _copy_event(data, at, table, out, to)
                end = _juridical_end(data, at, length) if length else 0
        if not end:
            at += 1
            continue
        row = 4 * count
        events[row + _START], events[row + _END] = at, end
        events[row + _RECORD_START] = to + _EVENT_HEADER
        events[row + _RECORD_END] = to + max(length - _CRC, _EVENT_HEADER)
        count, at, to = count + 1, end, to + length
    return count
