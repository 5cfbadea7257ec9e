"""Messages by radio and loop: time stamps (3.16.3.3), sessions (3.5) and the handover between RBCs (3.15.1)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import journal, position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Message, Model, Session
from trackrecord.onboard.model.reception import evaluation, placing, wholes
from trackrecord.onboard.model.stores import buffer, orders, sessions

_CONDITIONAL_STOP, _UNCONDITIONAL_STOP, _SYSTEM_VERSION, _TERMINATED = 15, 16, 32, 39
_SHORTENING, _TRAIN_DATA, _POSITION_REPORT, _GRANTED, _REFUSED = 9, 129, 136, 137, 138
_INITIATION, _TERMINATION = 155, 156
_RADIO_ERROR, _INCONSISTENT, _OUT_OF_SEQUENCE = 13, 3, 4
"""The JRU's message, and its values of M_ERROR."""
_STAMPS = 1 << 32
_RESTARTED = 360_000
"""A stamp that is an hour behind the last is of a clock that has started again."""
_ANSWER_S = 60
_LONGEST_TRAIN_M = 1000


@step
def receive_loop(m: Model, message: Message) -> None:
    """Its direction is given by the end of loop marker (3.6.2.4.2)."""
    direction = m.train.loop_direction if message.peer & terms.UNKNOWN_GROUP == m.train.loop else -1
    placing.place(m, message, message.peer | terms.UNKNOWN_GROUP, -1, direction)
    _evaluate(m, message, _fault(message), -1)


@step
def receive(m: Model, index: int) -> None:
    train, message = m.train, m.messages[index]
    if message.recalled:
        wholes.recall(m, message.first, message.until)
        return
    session = sessions.of(m, message.peer)
    if message.number == _SYSTEM_VERSION:
        _begin(m, session)
    session.open, session.used_s = True, train.now_s
    if message.peer == train.accepting >= 0 and train.at_m >= train.border_m:
        hand_over(m)
    if message.first < message.until:
        group = position.recall(m, message.reference) if message.reference >= 0 else -1
        placing.place(m, message, message.reference, group, m.groups[group].direction if group >= 0 else -1)

    reason, doubt = _fault(message), -1
    urgent = message.number in (_CONDITIONAL_STOP, _UNCONDITIONAL_STOP)  # 3.16.3.1.4
    if reason < 0 and not urgent and _is_stale(message, session):
        simultaneous = message.stamp == session.stamp and session.heard_s == train.now_s
        reason, doubt = (reason, reasons.SAME_STAMP) if simultaneous else (reasons.OUT_OF_SEQUENCE, doubt)
    if reason < 0 and _error_follows(m, index):
        journal.disagree(m, reasons.ERROR_UNSEEN)
        reason = reasons.ERROR_RECORDED
    if reason < 0:
        session.stamp = session.stamp if urgent else message.stamp
        session.heard_s = train.now_s
        if message.sender == terms.RBC and _supervises(m, message.peer):
            train.supervising, train.error_s = message.peer if train.accepting < 0 else train.supervising, nan
            train.braking_kmh = nan if train.braking_for_contact else train.braking_kmh
            sessions.end_pause(m, message.row)
    _evaluate(m, message, reason, doubt)
    if message.number == _TERMINATED:
        _terminate(m, session)


@step
def send(m: Model, index: int) -> None:
    train, message = m.train, m.messages[index]
    session = sessions.of(m, message.peer)
    session.used_s = train.now_s
    train.clock_s = train.now_s - message.stamp / 100 if train.from_jru else nan
    if message.number == _INITIATION:
        _begin(m, session)
        session.called = True
        if message.peer == train.accepting:
            leave_rbc(m)
    elif message.number == _TERMINATION:
        _terminate(m, session)
    elif message.number == _TRAIN_DATA:
        # In 4.0.0, data that is sent again bars nothing unless it changes the train's kind, which is not followed here.
        train.data_due = False
        session.awaiting_ack = not (session.acknowledged and train.edition == terms.ISSUE_4_0_0)
    elif message.number in (_GRANTED, _REFUSED):
        _answer_shortening(m, index)
    elif message.number == _POSITION_REPORT and message.peer == train.accepting >= 0 and train.at_m >= train.border_m:
        hand_over(m)  # 3.15.1.3.5


@step
def pass_border(m: Model) -> None:
    """The front end has passed it. A train with one radio has no session with the accepting RBC yet (3.15.1.3.2)."""
    train = m.train
    _note_border(m)
    train.inhibited = 0
    if sessions.of(m, train.accepting).open:
        hand_over(m)


@step
def hand_over(m: Model) -> None:
    train = m.train
    _note_border(m)
    train.dismissed, train.supervising = train.supervising, train.accepting
    train.accepting = train.handover = -1
    train.border_m, train.inhibited = nan, 0
    evaluation.release(m)


@step
def leave_rbc(m: Model) -> None:
    """From here on, even a train with one radio is free to call the accepting RBC."""
    if m.train.leaving >= 0:
        m.events[m.train.leaving].until_row = m.train.row
    m.train.leaving, m.train.leaving_m = -1, inf


@step
def _note_border(m: Model) -> None:
    train, event = m.train, m.events[m.train.handover]
    if event.row < 0:
        leave_rbc(m)
        event.row, event.amount = train.row, train.supervising
        train.leaving, train.leaving_rbc, train.leaving_m = (
            train.handover,
            train.supervising,
            train.at_m + _LONGEST_TRAIN_M,
        )
        if (
            train.supervising < 0
            or not sessions.of(m, train.supervising).open
            or sessions.of(m, train.accepting).called
        ):
            leave_rbc(m)


@step
def _supervises(m: Model, rbc: int) -> bool:
    """3.16.3.4.1.2. Where the border's place is unknown, either RBC may."""
    train = m.train
    return rbc < 0 or (rbc != train.dismissed and (rbc != train.accepting or isnan(train.border_m)))


@step
def _fault(message: Message) -> int:
    if message.fault < terms.SPARE_VALUE:
        return reasons.UNDECIDED
    return reasons.BROKEN if message.fault == terms.BROKEN else reasons.SPARE_VALUE


@step
def _is_stale(message: Message, session: Session) -> bool:
    """3.16.3.3.3, across the clock's wrap. Stamps of 0 or "unknown" are those of a tool that keeps none."""
    stamped = 0 < session.stamp < _STAMPS - 1 and 0 < message.stamp < _STAMPS - 1
    return stamped and (session.stamp - message.stamp) % _STAMPS <= _RESTARTED


@step
def _error_follows(m: Model, index: int) -> bool:
    """The JRU's next word on this RBC, within a second, is that the message was inconsistent."""
    message = m.messages[index]
    for record in m.messages[index + 1 :]:
        if record.now_s > message.now_s + 1 or record.row >= m.train.until_row or record.sender == message.sender:
            break
        if (
            record.sender == terms.RECORDER
            and record.number == _RADIO_ERROR
            and (record.peer < 0 or record.peer == message.peer)
        ):
            return record.value in (_INCONSISTENT, _OUT_OF_SEQUENCE)
    return False


@step
def _evaluate(m: Model, message: Message, reason: int, doubt: int) -> None:
    message.reason = reason
    if reason >= 0:
        wholes.reject(m, message.first, message.until, reason)
    elif message.first < message.until:
        doubt = reasons.LANGUAGE_UNKNOWN if message.fault == terms.UNKNOWN_PACKET else doubt
        wholes.hear(m, message.first, message.until, doubt)
        evaluation.evaluate(m, message.first, message.until)


@step
def _begin(m: Model, session: Session) -> None:
    sessions.reset(session, session.rbc)
    session.used_s = m.train.now_s
    if session.rbc == m.train.dismissed:
        m.train.dismissed = -1
    if m.train.inhibited < 0 and m.train.accepting < 0:
        m.train.inhibited = 0


@step
def _terminate(m: Model, session: Session) -> None:
    train, rbc = m.train, session.rbc
    session.open = session.awaiting_ack = False
    buffer.delete_from(m, rbc)
    if rbc == train.inhibiting_rbc:  # 3.11.5.14
        train.inhibited = 0
    if rbc == train.leaving_rbc:
        leave_rbc(m)
    if rbc == train.supervising >= 0 and train.accepting < 0:
        train.supervising = train.dismissed = -1
    elif rbc == train.supervising >= 0 and train.at_m + position.front_error_m(train, train.slack_m) >= train.border_m:
        hand_over(m)
    elif rbc == train.accepting >= 0 and isnan(train.border_m):
        orders.delete_rbc_order(m)


@step
def _answer_shortening(m: Model, index: int) -> None:
    """3.8.6.1 c. The answer names its request by the time stamp."""
    answer = m.messages[index]
    for earlier in range(index - 1, -1, -1):
        request = m.messages[earlier]
        if not 0 <= answer.now_s - request.now_s <= _ANSWER_S or request.row < m.train.first_row:
            return
        if request.sender == terms.RBC and request.number == _SHORTENING and answer.value in (request.stamp, 0):
            for packet in m.packets[request.first : request.until]:
                if packet.reason == reasons.UNANSWERED:
                    packet.reason = reasons.UNDECIDED if answer.number == _GRANTED else reasons.REFUSED
            evaluation.take_all(m, request.first, request.until, False, True)
            return
