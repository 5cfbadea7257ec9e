"""Measures the distance that a train has run since its journey began, record by record."""

from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import INT, NUMBERS, kernel
from trackrecord.decoders.records.headers import MODES
from trackrecord.onboard.events import Events

Metres = NDArray[np.float64]
Marks = NDArray[np.uint8]

NEW_LEG, NEW_LRBG, NEW_MODE, NEW_LEVEL = 1, 2, 4, 8
_ON_AXIS, _FROM_JRU, _TIMED, _TELEGRAM = 1, 2, 4, 8
_TELEGRAM_FROM_BALISE = 6
_RV, _PT = MODES.index("RV"), MODES.index("PT")
_ANTENNA_M = 15
"""Its distance from the front end."""
_REAL = types.float64
_WORDS, _CODES, _METRES, _MARKS = (
    types.Array(each, 1, "C", readonly=True) for each in (types.int16, types.int8, _REAL, types.uint8)
)
_STATE = types.Tuple((_WORDS, _CODES, _CODES, _WORDS, _WORDS, _METRES, _CODES, _CODES))
_AXIS = types.Tuple((_REAL[::1], _REAL[::1], _REAL[::1], types.int32[::1], types.uint8[::1], types.int32[::1]))


class Axis(NamedTuple):
    """A column each. The metres are -1 before a journey's first record that gives a state."""

    distance_m: Metres
    """Run by the front end. Never decreases."""
    doubt_m: Metres
    """Running total of the error that bridging by speed may have added. Use the difference between two records."""
    blind_m: Metres
    """Running total of the metres over which a balise could have been read without being recorded."""
    leg: NDArray[np.int32]
    """Counts the changes of running direction. Places compare only within one leg."""
    marks: Marks
    state_rows: NDArray[np.int32]
    """The journey's latest record that gives a state, or -1."""
    steady_us: Numbers
    """`event_time`, less the steps of the recorder's clock so far in the journey. Use it to measure time."""


def measure(events: Events, firsts: Numbers) -> Axis:
    """`firsts` are the rows at which journeys start."""
    records = events.records
    traits = events.on_axis * np.uint8(_ON_AXIS) | events.from_jru * np.uint8(_FROM_JRU)
    traits |= events.timed * np.uint8(_TIMED)
    traits |= (events.from_jru & (arrays.values_of(records["nid_message"]) == _TELEGRAM_FROM_BALISE)) * np.uint8(
        _TELEGRAM
    )
    steady_us = events.times
    if events.steps.any():
        steady_us = steady_us - events.steps + arrays.spread(events.steps[firsts], firsts, len(records))
    columns: tuple[Any, ...] = tuple(np.empty(len(records), kind) for kind in ("f8", "f8", "f8", "i4", "u1", "i4"))
    _measure(np.append(firsts, len(records)), steady_us, traits, tuple(events.state), columns)
    return Axis._make((*columns, steady_us))


@kernel(_REAL, _REAL, inline=True)
def _or_nan(value: float) -> float:
    return value if value >= 0 else nan


@kernel(_REAL, _REAL, inline=True)
def _to_centimetres(metres: float) -> float:
    """As SQL's `round(metres, 2)`, which is not misled where the multiplication itself rounds up to a half."""
    centimetres, high = np.floor(metres * 100 + 0.5), np.float64(np.float32(metres))
    return float(centimetres - (high * 100 - (centimetres - 0.5) + (metres - high) * 100 < 0)) / 100


@kernel(types.boolean, INT, INT, inline=True)
def _opposed(direction: int, other: int) -> bool:
    return direction >= 0 and other >= 0 and direction != other


@kernel(types.Tuple((_REAL, _REAL, types.boolean)), *[_REAL] * 4, types.boolean, types.boolean, inline=True)
def _step(
    by_position_m: float, seconds: float, kmh: float, earlier_kmh: float, same_lrbg: bool, from_jru: bool
) -> tuple[float, float, bool]:
    """The metres between two records, the doubt about them, and whether positions gave them. NaN is unknown."""
    kmh = earlier_kmh if isnan(kmh) else kmh
    by_speed_m = (kmh + (kmh if isnan(earlier_kmh) else earlier_kmh)) / 7.2 * seconds
    # A position that no acceleration can reconcile with the speed is frozen or was reset, or the clock has jumped.
    if not isnan(by_position_m) and not abs(by_position_m - by_speed_m) > 30 + by_speed_m / 2 + seconds * seconds / 4:
        return by_position_m, 0 if same_lrbg else _ANTENNA_M, True
    if isnan(by_speed_m):
        return 0, 100 * (5 if isnan(seconds) else seconds), False
    if by_speed_m == 0 and seconds <= 15:
        return 0, 0, False
    if by_position_m > 0:
        return by_speed_m, abs(by_position_m - by_speed_m), False
    # The 50 ms of the clock, the resolution of the speed, and an uneven change of speed.
    return by_speed_m, kmh / 72 + seconds * (0.15 if from_jru else 1.4) + seconds * seconds / 20, False


@kernel(types.void, NUMBERS, NUMBERS, _MARKS, _STATE, _AXIS)
def _measure(bounds: Numbers, times: Numbers, traits: Marks, state: tuple[Any, ...], axis: tuple[Any, ...]) -> None:
    speed, mode, level, nid_c, nid_bg, d_lrbg, q_dirlrbg, q_dlrbg = state
    distance_m, doubt_m, blind_m, legs, marks, state_rows = axis
    for journey in range(bounds.size - 1):
        # Whole centimetres add up exactly.
        run_cm = doubt_cm = blind = 0.0
        last, leg = -1, 0
        for row in range(bounds[journey], bounds[journey + 1]):
            on_axis, from_jru = traits[row] & _ON_AXIS != 0, traits[row] & _FROM_JRU != 0
            located = nid_c[row] >= 0 and nid_bg[row] >= 0
            placed, mark = located and d_lrbg[row] >= 0, 0
            if on_axis and last < 0:
                mark = NEW_MODE | NEW_LEVEL | NEW_LRBG * placed
            elif on_axis:
                seconds = (times[row] - times[last]) / 1e6 if traits[row] & _TIMED else nan
                long_after = not seconds <= 15
                d_m, last_d_m = _or_nan(d_lrbg[row]), _or_nan(d_lrbg[last])
                same_lrbg = located and nid_c[row] == nid_c[last] and nid_bg[row] == nid_bg[last]
                # With a change of cab the front end jumps by the train's length, though nothing moves.
                new_leg = same_lrbg and _opposed(q_dirlrbg[row], q_dirlrbg[last])
                by_position_m = nan
                if same_lrbg and not new_leg:
                    by_position_m = d_m + last_d_m if _opposed(q_dlrbg[row], q_dlrbg[last]) else abs(d_m - last_d_m)
                elif not same_lrbg and traits[last] & _TELEGRAM and long_after:
                    by_position_m = d_m  # the distance from that telegram's group is better than the speed
                kmh, last_kmh = _or_nan(speed[row]), _or_nan(speed[last])
                step_m, step_doubt_m, positioned = _step(by_position_m, seconds, kmh, last_kmh, same_lrbg, from_jru)
                run_cm += np.floor(step_m * 100 + 0.5)
                doubt_cm += np.floor(step_doubt_m * 100 + 0.5)
                if not from_jru or (long_after and not positioned):
                    blind += np.ceil(step_m + step_doubt_m)

                new_leg |= mode[row] >= 0 and mode[last] >= 0 and (mode[row] == _RV) != (mode[last] == _RV)
                if same_lrbg and mode[row] == _PT:  # backing up after a trip (026 4.4.14) changes neither mode nor cab
                    ahead_m = -d_m if _opposed(q_dlrbg[row], q_dirlrbg[row]) else d_m
                    new_leg |= ahead_m < (-last_d_m if _opposed(q_dlrbg[last], q_dirlrbg[row]) else last_d_m) - 1
                leg += new_leg
                oriented = q_dirlrbg[last] < 0 <= q_dirlrbg[row]
                new_lrbg = placed and (not same_lrbg or new_leg or isnan(last_d_m) or oriented)
                mark = NEW_LEG * new_leg | NEW_LRBG * new_lrbg
                mark |= NEW_MODE * (mode[row] != mode[last]) | NEW_LEVEL * (level[row] != level[last])
            last = row if on_axis else last
            legs[row], marks[row], state_rows[row] = leg, mark, last
            if last < 0:
                distance_m[row] = doubt_m[row] = blind_m[row] = -1
                continue
            distance_m[row], doubt_m[row], blind_m[row] = run_cm / 100, doubt_cm / 100, blind
            if not on_axis:  # a line of the log is placed by the last speed, for 10 s at most
                since_m = max(speed[last], 0) / 3600 * min(times[row] // 1000 - times[last] // 1000, 10_000)
                distance_m[row] = _to_centimetres(distance_m[row] + since_m)
