"""What the on-board itself recorded outranks the model. Where the two differ, the store becomes unknown."""

from math import inf, nan

from trackrecord.onboard.model import journal, position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Message, Model
from trackrecord.onboard.model.reception import evaluation
from trackrecord.onboard.model.stores import authority, buffer, covers, deletion, linking, orders, sessions

_TRAIN_DATA, _SERVICE_BRAKE, _GROUP_ERROR, _RADIO_ERROR, _COVER_SET, _COVER_REMOVED, _DESKS = 2, 4, 12, 13, 28, 29, 38
"""The JRU's messages."""
_UNLINKED_INCONSISTENT, _NO_CONTACT = 2, 5
"""M_ERROR."""
_BRAKE_REACTION = 1
"""Q_LINKREACTION."""
_REACTION_S = 3
_FASTER_KMH = 5
_LATE_MESSAGE_S = 5
"""A recorder may write the change of mode before the message that caused it."""


@step
def read(m: Model, record: Message) -> None:
    """An error leads to a service brake that shortens the MA at standstill (A.3.4.1.2 g to i, l and m)."""
    train = m.train
    if record.number in (_COVER_SET, _COVER_REMOVED):
        covers.order(m, record.peer, record.value, record.row, -1)
    elif record.number == _TRAIN_DATA:
        if 0 <= train.kind != record.value and train.speed_kmh == 0:  # 3.18.3.7
            authority.stop_here(m, reasons.OTHER_TRAIN, train.time_us)
            buffer.delete(m)
        train.kind, train.data_due, train.desk_closed = record.value, False, False
    elif record.number == _DESKS:
        train.desk_closed = record.value == 0
        if train.desk_closed and train.mode == terms.SB:
            deletion.on_closing_desk(m)
    elif record.number == _GROUP_ERROR:
        train.error_s, train.braking_for_contact = train.now_s, False
        if record.value < _UNLINKED_INCONSISTENT and linking.reaction(m, record.peer) == _BRAKE_REACTION:
            train.braking_kmh = train.speed_kmh
    elif record.number == _RADIO_ERROR and record.value == _NO_CONTACT:
        train.error_s, train.braking_for_contact = train.now_s, True
    elif record.number == _SERVICE_BRAKE and record.value == 1:
        train.brake_s = train.now_s
    elif record.number == _SERVICE_BRAKE and train.speed_kmh > 0:
        train.braking_kmh = nan
    if abs(train.brake_s - train.error_s) <= _REACTION_S:
        train.braking_kmh, train.brake_s, train.error_s = train.speed_kmh, nan, nan


@step
def watch_braking(m: Model) -> None:
    train = m.train
    if train.speed_kmh == 0:
        authority.stop_here(m, reasons.STANDSTILL, train.time_us)
    if train.speed_kmh == 0 or train.speed_kmh > train.braking_kmh + _FASTER_KMH:
        train.braking_kmh = nan


@step
def expect_authority(m: Model) -> None:
    """The train has entered a mode that needs one."""
    train = m.train
    if train.authority < 0 and train.authority_known:
        if train.rejected_first >= 0:
            _overrule(m, reasons.NO_AUTHORITY)
        else:
            train.authority_due_s = train.now_s + _LATE_MESSAGE_S


@step
def miss_authority(m: Model) -> None:
    """It has none in the model, or has run on past its end. A log does not show what balises gave."""
    train = m.train
    reason = reasons.NO_TRIP if train.authority >= 0 else reasons.NO_AUTHORITY
    train.authority_due_s = train.overrun_m = inf
    if train.rejected_first >= 0:
        _overrule(m, reason)
    elif train.from_jru and position.has_authority_mode(train.mode):
        if train.authority_known:
            journal.disagree(m, reason)
        deletion.end_authority(m, train.time_us)
        lose_track(m)


@step
def miss_transition(m: Model) -> None:
    """A train that lacks the ordered level stays in its own, so only an order that leaves no choice counts."""
    if m.train.ordered_levels and m.train.from_jru and m.train.must_change:
        journal.disagree(m, reasons.NO_TRANSITION)
    orders.forget_level_order(m)


@step
def lose_track(m: Model) -> None:
    """Messages are missing from the record. What is held stays, but no longer serves to reject anything."""
    train = m.train
    train.authority_known = train.linking_known = train.levels_known = False
    train.stops, train.trip_recognised, train.data_due, train.desk_closed = 0, -1, False, False
    train.inhibited = -1 if train.level >= terms.LEVEL_2 or train.level < 0 else 0
    deletion.drop_timers(m)
    for profile in m.profiles:
        profile.known = False
    for session in m.sessions:
        session.awaiting_ack = False


@step
def _overrule(m: Model, reason: int) -> None:
    """The train did take the last MA that the model rejected, and so what came with it."""
    train = m.train
    first, until, infill = train.rejected_first, train.rejected_until, False
    journal.disagree(m, reason)
    for packet in m.packets[first:until]:
        held_back = reasons.FIRST_PRESUMED <= packet.reason <= reasons.LAST_PRESUMED
        if held_back or packet.reason == reasons.WITH_ITS_AUTHORITY:
            packet.reason, packet.doubt, infill = reasons.UNDECIDED, reasons.CONTRADICTED, packet.infill
    train.rejected_first, train.stops, train.data_due = -1, 0, False
    sessions.of(m, m.messages[m.packets[first].message].peer).awaiting_ack = False
    evaluation.take_all(m, first, until, infill, False)
    for profile in m.profiles:
        profile.known = False
