"""The pass itself. It follows a record's mode, level and position, which are facts, before it reads its message."""

from math import inf, isnan, nan

from trackrecord.onboard.axis import NEW_LEG, NEW_LEVEL, NEW_MODE
from trackrecord.onboard.journeys import GAP
from trackrecord.onboard.model import evidence, position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Axis, Model
from trackrecord.onboard.model.reception import balises, evaluation, radio
from trackrecord.onboard.model.references import reference_to
from trackrecord.onboard.model.stores import (
    authority,
    buffer,
    covers,
    deletion,
    linking,
    orders,
    profiles,
    restrictions,
    sessions,
)
from trackrecord.onboard.model.tables import FIRST_OF_4_0_0

HOLE_S = 30
"""A recorder writes every 5 s."""


def walk(along: Axis, opens_engine: list[bool], model: Model) -> None:
    axis, m = reference_to(along), reference_to(model)
    train, message, group, data_due = m.train, 0, 0, False
    for journey in range(len(axis.journeys) - 1):
        train.first_row, train.until_row = axis.journeys[journey], axis.journeys[journey + 1]
        _begin(m, group, opens_engine[journey])
        train.data_due, last = data_due, -1
        for row in range(train.first_row, train.until_row):
            train.row, train.time_us, train.now_s = row, axis.time_us[row], axis.steady_us[row] / 1e6
            train.at_m, train.doubt_m = axis.at_m[row] if axis.at_m[row] >= 0 else nan, axis.doubt_m[row]
            if axis.on_axis[row]:
                train.speed_kmh = axis.speed_kmh[row]
                hole = last >= 0 and axis.from_jru[last] and train.now_s - axis.steady_us[last] / 1e6 > HOLE_S
                if hole or axis.marks[row] & (NEW_LEG | NEW_MODE | NEW_LEVEL) or axis.from_jru[row] != train.from_jru:
                    _follow(axis, m, last, hole)
                last = row
                if _is_due(m):
                    _advance(m)
            while group < len(m.groups) and m.groups[group].due_row <= row:
                balises.meet(m, group)
                group += 1
            while message < len(m.messages) and m.messages[message].due_row <= row:
                _read(m, message)
                message += 1
            if train.at_m >= train.border_m and m.events[train.handover].row < 0:
                radio.pass_border(m)
        sessions.end_pause(m, -1)
        goes_on = journey + 1 < len(opens_engine) and not opens_engine[journey + 1]
        data_due = goes_on and _stand_by(axis, m) and train.kind >= 0 and train.from_jru
        _end(m)


@step
def _is_due(m: Model) -> bool:
    """Most records only move the train on."""
    train = m.train
    nearest_m = min(train.link_due_m, train.leaving_m)
    passed = train.at_m >= nearest_m or train.at_m > train.overrun_m or train.at_m > train.transition_due_m
    return passed or train.timed or train.now_s > train.authority_due_s or not isnan(train.braking_kmh)


@step
def _advance(m: Model) -> None:
    train = m.train
    if train.at_m >= train.link_due_m:
        linking.advance(m)
    if train.timed:
        authority.run_timers(m)
    if not isnan(train.braking_kmh):
        evidence.watch_braking(m)
    if train.at_m > train.overrun_m or train.now_s > train.authority_due_s:
        evidence.miss_authority(m)
    if train.at_m > train.transition_due_m:
        evidence.miss_transition(m)
    if train.at_m >= train.leaving_m:
        radio.leave_rbc(m)


@step
def _read(m: Model, index: int) -> None:
    sender = m.messages[index].sender
    if sender in (terms.RBC, terms.RIU):
        radio.receive(m, index)
    elif sender == terms.LOOP:
        radio.receive_loop(m, m.messages[index])
    elif sender == terms.TRAIN:
        radio.send(m, index)
    elif sender == terms.RECORDER:
        evidence.read(m, m.messages[index])


@step
def _follow(axis: Axis, m: Model, last: int, hole: bool) -> None:
    """A change of leg, level, mode or source. `last` is the row before that gave the train's state, or -1."""
    train, row = m.train, m.train.row
    mode, level = axis.mode[row], axis.level[row]
    if hole or (train.from_jru and not axis.from_jru[row]):
        evidence.lose_track(m)
    train.from_jru = axis.from_jru[row]
    train.edition = int(axis.version[row] >= FIRST_OF_4_0_0) if axis.version[row] >= 0 else train.edition
    if axis.leg[row] != train.leg:
        train.leg = axis.leg[row]
        backing_up = mode == terms.PT and axis.orientation[row] == axis.orientation[last]
        if backing_up:
            restrictions.set_back(m, axis.at_m[row] - axis.at_m[last])
        deletion.on_turning(m, backing_up)
    if level != train.level:
        _change_level(m, level)
    if mode != train.mode:
        _change_mode(m, mode)
    sessions.watch_contact(m)


@step
def _change_level(m: Model, level: int) -> None:
    """4.9. The buffer is released while the mode is still the old one (4.8.1.4)."""
    train, known = m.train, m.train.level >= 0
    train.level, train.ordered_levels = level, 0
    if 0 <= level < terms.LEVEL_2:
        train.inhibited, train.supervising, train.dismissed = 0, -1, -1
    if known and level >= 0:
        train.levels_known, train.transition_due_m = True, inf
        evaluation.release(m)


@step
def _change_mode(m: Model, mode: int) -> None:
    train, earlier = m.train, m.train.mode
    train.mode = mode
    if mode < 0:
        return
    if earlier < 0 and train.row > train.first_row:
        return  # a log's first report: what came before it was sent in this mode
    deletion.on_entering(m, earlier)
    if earlier < 0:
        train.levels_known = mode in (terms.SB, terms.SH, terms.PS, terms.SL)
    elif mode in (terms.TR, terms.PT):
        train.trip_recognised = 0
    elif position.has_authority_mode(mode) and not position.has_authority_mode(earlier):
        evidence.expect_authority(m)


@step
def _begin(m: Model, group: int, new_engine: bool) -> None:
    """Nothing is known yet, apart from the covers."""
    train = m.train
    train.row, train.leg, train.edition, train.from_jru = train.first_row, 0, 0, False
    train.mode = train.level = train.speed_kmh = train.loop = train.contact_row = train.kind = -1
    train.authority = train.rejected_first = train.national_values = train.level_order = -1
    train.supervising = train.dismissed = train.leaving = train.accepting = -1
    train.leaving_rbc = train.inhibiting_rbc = sessions.NOBODY
    train.drift_m = train.slack_m = train.anchor_m = train.anchor_doubt_m = 0.0
    train.link_due_m = train.overrun_m = train.authority_due_s = train.leaving_m = inf
    train.clock_s = train.braking_kmh = train.error_s = train.brake_s = nan
    train.first_group, train.groups_met, train.links_open = group, group, 0
    orders.delete_rbc_order(m)
    orders.forget_level_order(m)
    for session in m.sessions:
        sessions.reset(session, sessions.NOBODY)
    evidence.lose_track(m)
    if new_engine:
        covers.check_country(m, -1)


@step
def _stand_by(axis: Axis, m: Model) -> bool:
    """Entering SB starts the next journey, and deletes what this one held. Returns whether it did."""
    train, row, earlier = m.train, m.train.until_row, m.train.mode
    while axis.mode[row] != terms.SB and row + 1 < len(axis.mode) and axis.time_us[row + 1] == axis.time_us[row]:
        row += 1  # the records of one instant stay together
    if axis.time_us[row] - train.time_us > GAP or axis.mode[row] != terms.SB or earlier in (terms.SB, -1):
        return False
    last, train.row, train.time_us, train.mode = train.row, row, axis.time_us[row], terms.SB
    deletion.on_entering(m, earlier)
    train.row = last
    return True


@step
def _end(m: Model) -> None:
    buffer.leave(m)
    restrictions.leave(m)
    covers.remember(m)
    for profile in range(len(m.profiles)):
        profiles.close(m, profile, -1)
