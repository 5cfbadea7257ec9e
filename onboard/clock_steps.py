"""Finds where a recorder's clock was put forward or back, so that the time that really passed is known.

The train's own timer (T_TRAIN, 026 3.16.3.2) and its positions go on as before. Only a journey's own records are used.
"""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.onboard import stamps
from trackrecord.onboard.events import Events

_SECOND = 1_000_000
_PERIOD = 6 * _SECOND
"""A recorder writes every 5 s, so a step forward shows as a longer silence."""
_LEAST = 2 * _SECOND
"""Less is put down to the time that recording takes."""
_HARDEST_M_S2 = 1.5
"""No train brakes to a stand and regains its speed at a higher mean rate."""
_UNKNOWN = -1


def steadied(events: Events, firsts: Numbers, messages: pa.Table, message_rows: Numbers) -> Events:
    """With `steps` filled in. `firsts` start the journeys, and `message_rows` are the messages' places in `events`."""
    written = np.flatnonzero(events.from_jru)
    shown, behind = _shown(events)
    passed = np.diff(shown[written])
    odd = np.flatnonzero((passed > _PERIOD) | (passed < 0))
    odd = odd[firsts.searchsorted(written[odd], "right") == firsts.searchsorted(written[odd + 1], "right")]
    if not len(odd) and not behind.any():
        return events
    before, after = written[odd], written[odd + 1]
    message_at = np.full(len(shown) + 1, _UNKNOWN)
    message_at[message_rows] = np.arange(len(messages))
    by_timer = _by_timer(events, shown, firsts, messages, message_at[:-1], before, passed[odd])
    found = np.where(by_timer >= 0, by_timer, _by_position(events, messages, message_at, written, odd))
    stepped = (found >= 0) & (abs(passed[odd] - found) > _LEAST)
    # Without evidence, the time between a clock's fall and its return stays as `event_time` has it.
    unproven = ~stepped & (behind[before] != behind[after]) | ~stepped & (passed[odd] < 0)
    passed[odd[stepped]] = found[stepped]
    passed[odd[unproven]] = (events.times[after] - events.times[before])[unproven]

    steps = np.zeros(len(shown), np.int64)
    steps[written[1:]] = np.diff(events.times[written]) - passed
    opening = written.searchsorted(firsts)
    steps[written[opening[opening < len(written)]]] = 0
    timed = events.timed | behind
    timed[after[unproven & behind[after]]] = False
    return events._replace(steps=_in_order(events, np.cumsum(steps)), timed=timed)


def _shown(events: Events) -> tuple[Numbers, Flags]:
    """What the clock showed, and where that is behind `event_time`, which stands still until the clock catches up."""
    clock = events.records["clock"]
    if clock.null_count == len(clock):
        return events.times, np.zeros(len(clock), np.bool_)
    own = arrays.numbers_of(events.records["time"])
    behind = events.from_jru & (arrays.codes_of(clock, ["backward"]) == 0)
    # Records that are only a little out of order are left as they are.
    rows = np.flatnonzero(behind)
    falls = np.flatnonzero(arrays.changes(events.times[rows], events.engines[rows])) if len(rows) else rows
    behind[rows] = arrays.spread((events.times - own)[rows[falls]] > _LEAST, falls, len(rows))
    return np.where(behind, own, events.times), behind


def _in_order(events: Events, steps: Numbers) -> Numbers:
    """A line of a log that lies in the time which a clock left out is no later than the record after it."""
    steady = np.cumsum(np.where(arrays.changes(events.engines), 0, np.diff(events.times, prepend=0))) - steps
    return np.asarray(steps + steady - np.minimum.accumulate(steady[::-1])[::-1])


def _by_timer(
    events: Events,
    shown: Numbers,
    firsts: Numbers,
    messages: pa.Table,
    message_at: Numbers,
    before: Numbers,
    passed: Numbers,
) -> Numbers:
    """The time that passed after each row of `before`, by the train's messages either side, or _UNKNOWN."""
    found = np.full(len(before), _UNKNOWN)
    sent = np.flatnonzero(events.from_jru & np.append(stamps.from_train(messages), False)[message_at])
    if len(sent) < 2 or not len(before):
        return found
    later = sent.searchsorted(before, "right").clip(1, len(sent) - 1)
    first, last = sent[later - 1], sent[later]
    counted = stamps.t_train_us(messages, message_at[last]) - stamps.t_train_us(messages, message_at[first])
    step = shown[last] - shown[first] - counted
    usable = (first <= before) & (before < last) & (counted > 0)
    usable &= firsts.searchsorted(first, "right") == firsts.searchsorted(last, "right")
    # Of several silences between two messages, the step is in the longest.
    order = np.lexsort((-abs(passed), ~usable, later))
    longest = np.zeros(len(before), np.bool_)
    longest[order[arrays.changes(later[order])]] = True
    left = passed - step
    explained = usable & longest & (left > -_LEAST) & (left <= _PERIOD)
    found[explained] = left[explained].clip(0)
    sound = usable & (abs(step) <= _LEAST) & (passed > 0)
    found[sound] = passed[sound]
    return found


def _by_position(events: Events, messages: pa.Table, message_at: Numbers, written: Numbers, odd: Numbers) -> Numbers:
    """The time that the train took from `written[odd]` to the next record, if it cannot have stopped, or _UNKNOWN."""
    state = events.state
    earlier, before, after, later = (written.take(odd + each, mode="clip") for each in (-1, 0, 1, 2))
    metres = _run(events, before, after)
    # The LRBG changes with the record after its group's last telegram.
    if len(messages):
        read = message_at[before]
        of_the_group = (read >= 0) & (state.lrbg_nid_bg[after] >= 0) & (state.d_lrbg_m[after] >= 0)
        for name, named in (("nid_c", state.lrbg_nid_c), ("nid_bg", state.lrbg_nid_bg)):
            of_the_group &= arrays.values_of(messages[name])[read] == named[after]
        metres = np.where(np.isnan(metres) & of_the_group, state.d_lrbg_m[after], metres)
    first, last = state.speed_kmh[before] / 3.6, state.speed_kmh[after] / 3.6
    running = (first > 0) & (last > 0) & (metres < (first**2 + last**2) / (2 * _HARDEST_M_S2))
    for one, other in ((earlier, before), (after, later)):  # a frozen position shows nothing
        running &= (_run(events, one, other) != 0) | (abs(events.times[other] - events.times[one]) < _SECOND)
    taken = np.where(running, metres, 0) / np.where(running, (first + last) / 2, 1) * _SECOND
    return np.where(running & (taken <= _PERIOD), taken // 1000 * 1000, _UNKNOWN).astype(np.int64)


def _run(events: Events, one: Numbers, other: Numbers) -> NDArray[np.float64]:
    """The metres between two records that count from the same group in the same way, or NaN."""
    state = events.state
    alike = (state.lrbg_nid_bg[one] >= 0) & (state.d_lrbg_m[one] >= 0) & (state.d_lrbg_m[other] >= 0)
    for column in (state.lrbg_nid_c, state.lrbg_nid_bg, state.q_dirlrbg, state.q_dlrbg):
        alike &= column[one] == column[other]
    return np.where(alike, abs(state.d_lrbg_m[other] - state.d_lrbg_m[one]), np.nan)
