"""Whether some bytes look like the header of a juridical record. SUBSET-027 gives records no marker or checksum.

A family is a header layout, named by the first issue that has it. A test holds these places to the definitions.
"""

from numba import types

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.kernel.bits import BYTES, INT, NUMBERS, kernel, read

BASELINE_2, BASELINE_3, BASELINE_4 = 230, 310, 400
FAMILIES = (BASELINE_3, BASELINE_4, BASELINE_2)
SHORTEST, LONGEST = 39, 2047
TIME_AT, TIME_BITS = 19, 38
DATE_BYTE = 3
"""Holds the month and parts of the year and day."""
MOST_DOUBTS = 3
"""What a record may have if its neighbours vouch for its train."""
NO_HEADER = 9
"""More doubts than a header can raise."""

_PROPRIETARY = 255
_TELEGRAM_BYTES = 128


@kernel(INT, BYTES, INT, inline=True)
def stated_length(data: Bytes, at: int) -> int:
    return read(data, 8 * at + 8, 11)


@kernel(INT, BYTES, INT, INT, inline=True)
def engine_place(data: Bytes, at: int, family: int) -> int:
    """NID_ENGINE's bit in the record. In 4.0.0, Q_LRBG = 2 puts a second position before it."""
    if family == BASELINE_4:
        return 347 if read(data, 8 * at + 132, 2) == 2 else 272
    return 270 if family == BASELINE_3 else 523


@kernel(INT, BYTES, INT, INT, inline=True)
def header_bits(data: Bytes, at: int, family: int) -> int:
    return engine_place(data, at, family) + (38 if family == BASELINE_3 else 39 if family == BASELINE_4 else 31)


@kernel(INT, BYTES, INT, INT, inline=True)
def engine(data: Bytes, at: int, family: int) -> int:
    """NID_ENGINE, or -1 for all zeros and all ones, which blank memory has too."""
    number = read(data, 8 * at + engine_place(data, at, family), 24)
    return number if 0 < number < 0xFFFFFF else -1


@kernel(types.boolean, INT, INT, inline=True)
def is_message(nid: int, family: int) -> bool:
    if family == BASELINE_2:
        return nid <= 27 or 151 <= nid <= 154 or nid == _PROPRIETARY
    return 1 <= nid <= 54 or nid == _PROPRIETARY


@kernel(INT, INT, INT, inline=True)
def longest_body(nid: int, family: int) -> int:
    """In bytes after the header's last, with room for a recorder that pads twice."""
    if nid == 1:
        return 1
    if nid == 6 or nid == 7:
        return _TELEGRAM_BYTES + 2
    if nid == 2 or nid == 14 or nid == 45 or nid > 54 or (family == BASELINE_2 and nid == 15):
        return LONGEST
    if 5 <= nid <= 10:
        return 1023 + 5
    return 256 + 2 if nid == 18 or nid == 19 else 20


@kernel(types.boolean, INT, inline=True)
def is_time(stamp: int) -> bool:
    """Each part is in range or unknown. A clock that was never set may also give month 0."""
    year, month, hour = stamp >> 31, stamp >> 27 & 15, stamp >> 17 & 31
    minutes, seconds, tts = stamp >> 11 & 63, stamp >> 5 & 63, stamp & 31
    date = (year < 100 or year == 127) and (month <= 12 or month == 15)
    clock = (hour < 24 or hour == 31) and (minutes < 60 or minutes == 63) and (seconds <= 60 or seconds == 63)
    return date and clock and (tts < 20 or tts == 31)


@kernel(types.boolean, BYTES, INT, INT, inline=True)
def _has_version(data: Bytes, at: int, family: int) -> bool:
    """No version of one family reads as a version at the other's place."""
    version = read(data, 8 * at + engine_place(data, at, family) + 24, 7)
    return version == 16 or version == 17 or 32 <= version <= 35 or version == 48


@kernel(INT, BYTES, INT, INT)
def _controls(data: Bytes, start: int, end: int) -> int:
    """How many of the Latin-1 characters between these bits are neither text nor zero."""
    count = 0
    for place in range(start, end, 8):
        character = read(data, place, 8)
        count += 0 < character < 32 or 127 <= character < 160
    return count


@kernel(INT, BYTES, INT, INT, inline=True)
def _odd_fields(data: Bytes, at: int, family: int) -> int:
    start, nid = 8 * at, read(data, 8 * at, 8)
    body = stated_length(data, at) - (header_bits(data, at, family) + 7 >> 3)
    if body < 0:
        return NO_HEADER
    count = int(not is_message(nid, family) or body > longest_body(nid, family))
    count += not is_time(read(data, start + TIME_AT, TIME_BITS))
    number_at = start + engine_place(data, at, family)
    if family == BASELINE_2:
        # This header has no version to go by, but a long DRIVER_ID, which is text.
        count += 120 < read(data, start + 132, 7) < 127
        return count + min(_controls(data, start + 139, number_at), 2) + (read(data, number_at + 24, 3) > 4)
    speed = read(data, number_at - 138, 10)
    count += 600 < speed < 1023
    count += not _has_version(data, at, family)
    count += read(data, number_at + 31, 3) > 4
    if family == BASELINE_4:
        count += read(data, start + 132, 2) == 3 or read(data, number_at + 34, 5) > 17
    return count


@kernel(INT, BYTES, INT, INT)
def doubts(data: Bytes, at: int, family: int) -> int:
    """How many fields hold a spare value; `NO_HEADER` if it is too short, or sound in the neighbouring family."""
    count = _odd_fields(data, at, family)
    if 0 < count < NO_HEADER and family != BASELINE_2 and not _has_version(data, at, family):
        other = BASELINE_3 if family == BASELINE_4 else BASELINE_4
        return count if _odd_fields(data, at, other) else NO_HEADER
    return count


@kernel(types.boolean, BYTES, INT, INT)
def is_typical(data: Bytes, at: int, family: int) -> bool:
    """Beyond being sound: a clock that is set, a train with a number, and a driver in text."""
    stamp, number_at = read(data, 8 * at + TIME_AT, TIME_BITS), 8 * at + engine_place(data, at, family)
    dated = 0 < stamp >> 31 < 100 and 1 <= stamp >> 27 & 15 <= 12 and stamp >> 22 & 31 > 0
    return dated and engine(data, at, family) >= 0 and _controls(data, number_at - 128, number_at) == 0


@kernel(types.void, BYTES, NUMBERS, NUMBERS, INT, INT[::1], INT[::1])
def judge(data: Bytes, starts: Numbers, ends: Numbers, family: int, doubted: Numbers, engines: Numbers) -> None:
    """The doubts and the engine of each record whose bounds, in bytes, are known."""
    for row in range(starts.size):
        fits = stated_length(data, starts[row]) == ends[row] - starts[row]
        doubted[row] = doubts(data, starts[row], family) if fits else NO_HEADER
        engines[row] = engine(data, starts[row], family)


@kernel(INT, BYTES, NUMBERS, INT[::1])
def dated_stamps(data: Bytes, starts: Numbers, stamps: Numbers) -> int:
    """Fills in the time stamps that have a month, of the records that start at these bits. Returns their number."""
    count = 0
    for start in starts:
        stamps[count] = read(data, start + TIME_AT, TIME_BITS)
        count += 1 <= stamps[count] >> 27 & 15 <= 12
    return count
