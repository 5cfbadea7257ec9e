"""Finds records that follow each other by their lengths, and finds them again after damage.

A record counts only when what comes after it confirms where it ends. `prefix` is the number of length bytes before
each record, and a place is where that prefix starts.
"""

import numpy as np
from numba import types

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.files.containers.headers import (
    DATE_BYTE,
    LONGEST,
    MOST_DOUBTS,
    NO_HEADER,
    SHORTEST,
    TIME_AT,
    TIME_BITS,
    doubts,
    engine,
    header_bits,
    is_message,
    is_time,
    longest_body,
    stated_length,
)
from trackrecord.decoders.kernel.bits import BYTES, INT, kernel, read

LOOKAHEAD = 4 * (LONGEST + 2)
"""What must be in the buffer beyond a place for it to be judged as in the whole file."""
FILE_HEADER_BYTES = range(32, 129)

# What `follow` carries from one buffer to the next.
PLACE, IN_STEP, ENGINE, DATE, GENERAL_END, AT_FILE_START, ODD = range(7)
_LONGEST_FILE_HEADER = FILE_HEADER_BYTES[-1]
_CUT = -1
_ERASED = 0xFFFFFF
_END_BITS = 48
_FILL_BYTES = 7
_ONES = 0x01010101010101


@kernel(INT, BYTES, INT, INT, inline=True)
def _after(data: Bytes, at: int, prefix: int) -> int:
    return at + prefix + stated_length(data, at + prefix)


@kernel(INT, BYTES, INT, inline=True)
def _date(data: Bytes, record: int) -> int:
    return read(data, 8 * record + TIME_AT, 16)


@kernel(INT, BYTES, INT, INT, INT)
def _doubts(data: Bytes, at: int, prefix: int, family: int) -> int:
    """As `doubts`, or `_CUT` where the data ends before the header does and nothing so far speaks against one."""
    record, left = at + prefix, data.size - at - prefix
    length = stated_length(data, record)
    # Erased memory would read as a proprietary message of 2047 bytes with an unknown time.
    if read(data, 8 * record, 24) == _ERASED:
        return NO_HEADER
    if prefix and left >= 3:
        # Some writers count the prefix in.
        stated = read(data, 8 * at, 16)
        if stated != length and stated != length + prefix:
            return NO_HEADER
    header = header_bits(data, record, family) + 7 >> 3
    if left >= header:
        return doubts(data, record, family)
    nid = read(data, 8 * record, 8)
    if (prefix and read(data, 8 * at, 5)) or (left >= 1 and not is_message(nid, family)):
        return NO_HEADER
    if left >= 3 and not 0 <= length - header <= longest_body(nid, family) + (10 if left < 17 else 0):
        return NO_HEADER
    return _CUT if is_time(read(data, 8 * record + TIME_AT, TIME_BITS)) else NO_HEADER


@kernel(types.boolean, BYTES, INT, INT, INT)
def is_cut_short(data: Bytes, at: int, prefix: int, family: int) -> bool:
    """Whether a record starts here that the data ends in."""
    doubted = _doubts(data, at, prefix, family)
    return doubted == _CUT or (doubted <= 1 and _after(data, at, prefix) > data.size)


@kernel(types.boolean, BYTES, INT, INT, INT, INT)
def _continues(data: Bytes, at: int, prefix: int, family: int, train: int) -> bool:
    """A sound header, the end of the data, or a doubtful header of the same train that starts as one should."""
    doubted = _doubts(data, at, prefix, family)
    if doubted <= 0:
        return read(data, 8 * (at - 1), 24) != _ERASED
    if doubted > MOST_DOUBTS or train < 0 or engine(data, at + prefix, family) != train:
        return False
    if is_message(read(data, 8 * (at + prefix), 8), family) and is_time(
        read(data, 8 * (at + prefix) + TIME_AT, TIME_BITS)
    ):
        return True
    beyond = _after(data, at, prefix)
    return beyond == data.size or (beyond < data.size and engine(data, beyond + prefix, family) == train)


@kernel(types.boolean, BYTES, INT, INT, INT, INT[::1], types.boolean)
def _covers_another(data: Bytes, at: int, prefix: int, family: int, state: Numbers, thorough: bool) -> bool:
    """Whether a record starts inside this one: then this one lost bytes, or its length is wrong."""
    end = _after(data, at, prefix)
    own, later = engine(data, at + prefix, family), engine(data, end + prefix, family)
    # One byte of the date spares most places a closer look.
    date, later_date = read(data, 8 * (at + prefix + DATE_BYTE), 8), read(data, 8 * (end + prefix + DATE_BYTE), 8)
    for inner in range(at + 1, min(end if thorough else end - SHORTEST + 1, data.size - SHORTEST)):
        byte = np.int64(data[inner + prefix + DATE_BYTE])
        if (thorough or byte == date or byte == later_date) and _doubts(data, inner, prefix, family) == 0:  # noqa: SIM109
            train, beyond = engine(data, inner + prefix, family), _after(data, inner, prefix)
            # The last record's number may be shifted text, which recurs at that place in every header.
            day = _date(data, inner + prefix)
            as_before = train == state[ENGINE] and day in (state[DATE], _date(data, at + prefix))
            if beyond == end or (train >= 0 and (train in (own, later) or as_before)):
                return True
            followed = _doubts(data, beyond, prefix, family) == 0 and engine(data, beyond + prefix, family) == train
            if followed and (_after(data, beyond, prefix) <= end or _doubts(data, at, prefix, family) > 0):
                return True
    return False


@kernel(types.boolean, BYTES, INT, INT, inline=True)
def _repeats_date(data: Bytes, record: int, end: int) -> bool:
    """The first test of `_covers_another` for one date, on seven bytes at a time. It may err towards yes."""
    dates, zeros = read(data, 8 * (record + DATE_BYTE), 8) * _ONES, 0
    for at in range(record + 1 + DATE_BYTE, end - SHORTEST + 1 + DATE_BYTE, 7):
        differences = read(data, 8 * at, 56) ^ dates
        zeros |= (differences - _ONES) & ~differences
    return zeros & _ONES << 7 != 0


@kernel(types.boolean, BYTES, INT, INT, INT)
def _is_whole(data: Bytes, at: int, prefix: int, general_end: int) -> bool:
    """For a record that damage follows: whether it shows by itself that the damage starts after it."""
    end = _after(data, at, prefix)
    if data[at + prefix] == 1 and read(data, 8 * end - _END_BITS, _END_BITS) == general_end:
        return True
    fill = read(data, 8 * end, 8 * _FILL_BYTES)
    if end + _FILL_BYTES > data.size or (fill != 0 and fill != (1 << 8 * _FILL_BYTES) - 1):
        return False
    return bool(data[end - 1] != data[end])


@kernel(types.boolean, BYTES, INT, INT, INT)
def _leads_on(data: Bytes, at: int, prefix: int, family: int) -> bool:
    """Whether the next record is damaged but in its place: it has this one's date, and its length holds."""
    end = _after(data, at, prefix)
    beyond = _after(data, end, prefix)
    if _date(data, end + prefix) != _date(data, at + prefix) or _doubts(data, end, prefix, family) == NO_HEADER:
        return False
    return beyond <= data.size and _continues(data, beyond, prefix, family, engine(data, at + prefix, family))


@kernel(types.boolean, BYTES, INT, INT, INT, INT, INT[::1])
def _keeps_step(data: Bytes, at: int, prefix: int, family: int, doubted: int, state: Numbers) -> bool:
    """For a record that starts where the one before it ends. Spare values are content, to be reported later."""
    end, train = _after(data, at, prefix), engine(data, at + prefix, family)
    known = train >= 0 and (train == state[ENGINE] or train == engine(data, end + prefix, family))
    if doubted > (MOST_DOUBTS if known else 1):
        return False
    if _continues(data, end, prefix, family, train):
        return True
    whole = _leads_on(data, at, prefix, family) or (not doubted and _is_whole(data, at, prefix, state[GENERAL_END]))
    return whole and not _covers_another(data, at, prefix, family, state, True)


@kernel(types.boolean, BYTES, INT, INT, INT, INT, INT[::1])
def _starts_anew(data: Bytes, at: int, prefix: int, family: int, doubted: int, state: Numbers) -> bool:
    """For a candidate after damage, which needs more proof than chance can give."""
    end, train = _after(data, at, prefix), engine(data, at + prefix, family)
    opening = state[AT_FILE_START] != 0 and at <= _LONGEST_FILE_HEADER
    if doubted > 1 and not (opening and at == 0 and _doubts(data, end, prefix, family) == 0):
        return False
    if (train >= 0 and train == state[ENGINE]) or (opening and at == 0):
        return _keeps_step(data, at, prefix, family, doubted, state)
    date = _date(data, at + prefix)
    if not doubted and (date == state[DATE] or (opening and end == data.size)):
        return _continues(data, end, prefix, family, train)
    # An unknown train: the records that follow must be as sound, and share its number or its date.
    needed = 1 if opening and not doubted else 2
    for _ in range(needed + 4 * doubted):
        if end == data.size and (opening or not doubted):
            return end > _after(data, at, prefix)
        same_train = train >= 0 and engine(data, end + prefix, family) == train
        same_day = _date(data, end + prefix) == date
        if not 0 <= _doubts(data, end, prefix, family) <= doubted:
            return False
        if not ((same_train and same_day) if doubted else (same_train or same_day)):
            return False
        end = _after(data, end, prefix)
    return True


@kernel(INT, BYTES, INT, INT, INT, INT[::1], INT[::1], INT[::1])
def follow(data: Bytes, stop: int, prefix: int, family: int, state: Numbers, starts: Numbers, ends: Numbers) -> int:
    """Fills in the places of the records that begin before `stop`, and returns their number.

    `state[ODD]` counts those that raise a doubt, or are of another train than the one before.
    """
    at, count = state[PLACE], 0
    sound_at, state[ODD] = -1, 0
    while at < stop and count < starts.size:
        doubted, end = 0 if at == sound_at else _doubts(data, at, prefix, family), _after(data, at, prefix)
        found = False
        usual = state[IN_STEP] and not doubted and engine(data, at + prefix, family) == state[ENGINE]
        if usual and end <= data.size and _doubts(data, end, prefix, family) == 0:
            sound_at = end
        if sound_at == end and usual and read(data, 8 * (end - 1), 24) != _ERASED:
            plain = _date(data, end + prefix) == _date(data, at + prefix)
            plain = plain and not _repeats_date(data, at + prefix, end + prefix)
            found = plain or not _covers_another(data, at, prefix, family, state, False)
        elif 0 <= doubted <= MOST_DOUBTS and end <= data.size:
            if state[IN_STEP]:
                found = _keeps_step(data, at, prefix, family, doubted, state)
            else:
                found = _starts_anew(data, at, prefix, family, doubted, state)
            found = found and not _covers_another(data, at, prefix, family, state, not usual)
        if found:
            starts[count], ends[count] = at, end
            state[ODD] += doubted != 0 or (count > 0 and engine(data, at + prefix, family) != state[ENGINE])
            count += 1
            state[ENGINE], state[DATE] = engine(data, at + prefix, family), _date(data, at + prefix)
            if data[at + prefix] == 1:
                state[GENERAL_END] = read(data, 8 * end - _END_BITS, _END_BITS)
        state[IN_STEP] = found
        at = end if found else at + 1
    state[PLACE] = at
    return count
