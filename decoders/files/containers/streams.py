"""Reads a file of chained records a buffer at a time: bare records, or each behind its length."""

import io
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.files.bookmarks import StaleBookmarkError
from trackrecord.decoders.files.containers import chaining, headers, issues, old_issues
from trackrecord.decoders.files.containers.assembly import Facts, Piece, inspect, spans_table
from trackrecord.decoders.files.text import HEAD_BYTES
from trackrecord.decoders.frames import Reject
from trackrecord.decoders.kernel.bits import peek

BUFFER_BYTES = 16 << 20
_GLANCE_BYTES = 4096
_TELLING_TIMES = 4
"""So many different times within one hour are a clock and no chance."""
_BELOW_HOUR_BITS = 17


def confidence(head: bytes, prefix: int) -> float:
    """By how much of the head is records. At 1, no other format need be asked."""
    if head.isascii() and b"\0" not in head and b"\n" in head:
        return 0.0
    if not prefix and _opens_with_prefixes(head):
        return 0.0
    _, share = _best_family(head, prefix, at_start=True)
    return 1.0 if share == 1 or (share > 0.9 and len(head) > _GLANCE_BYTES) else 0.4 + share / 2 if share else 0.0


def pieces(stream: BinaryIO, prefix: int, facts: Facts) -> Iterator[Piece]:
    size = stream.seek(0, io.SEEK_END)
    family = facts.family if facts.family_is_set else _find_family(stream, size, prefix)
    if facts.offset and family != facts.family:
        raise StaleBookmarkError
    state = _new_state(at_start=True) if facts.chain is None else facts.chain
    facts.family, facts.chain = family, state
    offset, framed = facts.offset, facts.framed_until
    while offset < size:
        stream.seek(offset)
        data = np.frombuffer(stream.read(min(BUFFER_BYTES, size - offset)), np.uint8)
        last = len(data) < BUFFER_BYTES or offset + len(data) == size
        starts, ends = _follow(data, len(data) - (0 if last else chaining.LOOKAHEAD), prefix, family, state)
        if len(starts):
            gaps = np.append(framed - offset, ends[:-1])
            for row in np.flatnonzero(gaps < starts).tolist():
                start, end = offset + int(gaps[row]), offset + int(starts[row])
                if start == 0 and _is_file_header(data, end, prefix, family):
                    facts.evidence.append(f"a file header of {end} bytes")
                else:
                    yield _no_records(stream, start, end, prefix, family)
            table = spans_table(data, starts + prefix, ends, starts + offset, ends - starts)
            facts.sound = None if state[chaining.ODD] else table
            yield table
            framed = offset + int(ends[-1])
        if last:
            break
        offset += int(state[chaining.PLACE])
        state[chaining.PLACE] = state[chaining.AT_FILE_START] = 0
        facts.sound, facts.framed_until = None, framed
        facts.reach(offset)
    if framed < size:
        yield from _tail(stream, framed, size, prefix, facts)


def may_be_opening(head: bytes) -> bool:
    """Whether this could be all that has been written so far of a file's first record."""
    data = np.frombuffer(head, np.uint8)
    places = [place for place in (0, *chaining.FILE_HEADER_BYTES) if place == 0 or place + 8 < len(head)]
    return any(
        chaining.is_cut_short(data, place, prefix, family)
        for place in places[: None if len(head) <= chaining.LOOKAHEAD else 0]
        for prefix in (0, 2)
        for family in headers.FAMILIES
    )


def _opens_with_prefixes(head: bytes) -> bool:
    """Spares a search of the whole head for bare records."""
    places = (0, 2 + int.from_bytes(head[:2]))
    return all(int.from_bytes(head[at : at + 2]) == int.from_bytes(head[at + 3 : at + 5]) >> 5 > 0 for at in places)


def _new_state(*, at_start: bool) -> Numbers:
    return np.array([0, False, -1, -1, -1, at_start, 0], np.int64)


def _follow(data: Bytes, stop: int, prefix: int, family: int, state: Numbers) -> tuple[Numbers, Numbers]:
    starts, ends = np.empty((2, len(data) // headers.SHORTEST + 1), np.int64)
    count = chaining.follow(data, stop, prefix, family, state, starts, ends)
    return starts[:count], ends[:count]


def _best_family(sample: bytes, prefix: int, *, at_start: bool) -> tuple[int, float]:
    """The header layout that finds the most records, sound ones first, and the share of the bytes in them."""
    data = np.frombuffer(sample, np.uint8)
    best = (0.0, 0.0, headers.BASELINE_3)
    for stop in sorted({min(_GLANCE_BYTES, len(data)), len(data)} - {0}):
        for family in headers.FAMILIES:
            starts, ends = _follow(data, stop, prefix, family, _new_state(at_start=at_start))
            if not len(starts) or _is_a_pattern(sample[starts[0] + prefix :][: headers.SHORTEST]):
                continue
            doubted, _ = inspect(data, starts + prefix, ends, family)
            sound = starts[doubted == 0] + prefix
            share = min(int((ends - starts).sum()) / stop, 1.0)
            if share > 0.9 and len(sound) > 0.9 * len(starts):
                return family, share
            # Tables in foreign files chain here and there. The less of the sample does, the more the records must show.
            chained = (share > 0.98 and doubted.max() <= 1) or (share > 0.7 and 2 * len(sound) > len(starts))
            if stop == len(data) and (chained or _are_telling(data, sound, family)):
                best = max(best, (len(sound) + len(starts) / 4, share, family), key=lambda each: each[0])
    return best[2], best[1]


def _are_telling(data: Bytes, sound: Numbers, family: int) -> bool:
    """One typical record, or a clock that runs: a recorder may have no NID_ENGINE but all zeros or all ones."""
    if any(headers.is_typical(data, at, family) for at in sound.tolist()):
        return True
    stamps = np.empty(len(sound), np.int64)
    stamps = stamps[: headers.dated_stamps(data, 8 * sound, stamps)]
    _, times_in_hour = np.unique(np.unique(stamps) >> _BELOW_HOUR_BITS, return_counts=True)
    return bool(times_in_hour.max(initial=0) >= _TELLING_TIMES)


def _is_a_pattern(header: bytes) -> bool:
    """A few bytes repeated over and over chain perfectly, and so may text in columns."""
    return (header.isascii() and header.decode().isprintable()) or any(
        header.startswith(header[period:]) for period in range(1, len(header) // 2)
    )


def _find_family(stream: BinaryIO, size: int, prefix: int) -> int:
    for offset in range(0, size, HEAD_BYTES):
        stream.seek(offset)
        family, share = _best_family(stream.read(HEAD_BYTES), prefix, at_start=offset == 0)
        if share:
            return family
    return headers.BASELINE_3


def _is_file_header(data: Bytes, length: int, prefix: int, family: int) -> bool:
    """What comes before the first record is a header, unless it is what damage left of a record."""
    if length not in chaining.FILE_HEADER_BYTES or (data[:length] == 0xFF).all():
        return False
    first = length + prefix
    engine_at = headers.engine_place(data, first, family)
    starts, limits = np.arange(engine_at % 8, 8 * length, 8), np.full(length, 8 * length)
    [train] = peek(data, np.array([8 * first + engine_at]), np.array([8 * len(data)]), 31)
    if train >> 7 and (peek(data, starts, limits, 31) == train).any():
        return False
    same_date = np.ptp(peek(data, 8 * np.array([prefix, first]) + headers.TIME_AT, np.full(2, 8 * len(data)), 16)) == 0
    return not (same_date or headers.stated_length(data, prefix) + prefix == length)


def unreadable(stream: BinaryIO, start: int, end: int, cause: str) -> Reject:
    stream.seek(start)
    sample = stream.read(min(end - start, _GLANCE_BYTES))
    for byte, name in ((0xFF, "erased memory (FF bytes)"), (0, "zero bytes")):
        if sample.count(byte) > 0.9 * len(sample) >= 8:
            return Reject(start, end - start, f"{name} in place of records")
    return Reject(start, end - start, f"damaged: {cause}")


def _no_records(stream: BinaryIO, start: int, end: int, prefix: int, family: int) -> Reject:
    stream.seek(start)
    sample = stream.read(min(end - start, _GLANCE_BYTES))
    if old := old_issues.issue_in(sample):
        return Reject(start, end - start, f"these seem to be {old_issues.described(old)}")
    other, share = _best_family(sample, prefix, at_start=start == 0)
    if other != family and share > 0.5:
        found, used = issues.FAMILY_NAMES[other], issues.FAMILY_NAMES[family]
        return Reject(start, end - start, f"these seem to be records of SUBSET-027 {found}, in a file read as {used}")
    return unreadable(stream, start, end, "no record here ends where another begins")


def _tail(stream: BinaryIO, start: int, size: int, prefix: int, facts: Facts) -> Iterator[Reject]:
    stream.seek(start)
    data = np.frombuffer(stream.read(min(size - start, chaining.LOOKAHEAD)), np.uint8)
    if (len(data) >= 8 and data.min() == 0xFF) or not chaining.is_cut_short(data, 0, prefix, facts.family):
        yield _no_records(stream, start, size, prefix, facts.family)
    elif facts.growing:
        facts.pending = size - start
    else:
        whole = f" of its {headers.stated_length(data, prefix) + prefix}" if len(data) >= prefix + 3 else ""
        yield Reject(start, size - start, f"truncated: the file ends inside a record, after {len(data)}{whole} bytes")
