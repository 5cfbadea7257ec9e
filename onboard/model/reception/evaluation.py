"""Takes the information of one message, in the order that 4.8.1 gives. It works on the packets that are UNDECIDED."""

from math import inf, isnan

from trackrecord.onboard.model import journal, position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model, Packet
from trackrecord.onboard.model.reception import filters, placing
from trackrecord.onboard.model.stores import (
    authority,
    buffer,
    covers,
    linking,
    orders,
    profiles,
    restrictions,
    sessions,
)

_ANSWER_S = 10
_STOP_ACKNOWLEDGED = 147
_STAMP_S = 0.01
_OLDEST_STAMP_S = 300


@step
def evaluate(m: Model, first: int, until: int) -> None:
    """Infill comes last (4.8.1.5), and orders first (4.8.1.3)."""
    train, immediate = m.train, 0
    for infill in (False, True):
        for index in range(first, until):
            packet = m.packets[index]
            if _is_due(packet, infill) and packet.kind in (terms.LEVEL_ORDER, terms.RBC_ORDER):
                _judge(m, packet, 0)
                if packet.reason == reasons.UNDECIDED:
                    take(m, index)
                    immediate |= train.ordered_levels * (
                        packet.kind == terms.LEVEL_ORDER and orders.is_immediate(packet)
                    )
        for index in range(first, until):
            packet = m.packets[index]
            if _is_due(packet, infill) and packet.kind == terms.CONDITIONAL_ORDER:
                _judge(m, packet, 0)
                if packet.reason == reasons.UNDECIDED:
                    take(m, index)
                    immediate |= train.ordered_levels
        due = False
        for packet in m.packets[first:until]:
            if _is_due(packet, infill):
                _judge(m, packet, immediate)
                due = True
        if due:
            take_all(m, first, until, infill, False)
    for packet in m.packets[first:until]:
        if packet.reason == reasons.WAITING:
            message = m.messages[packet.message]
            rbc = message.peer if message.sender == terms.RBC else sessions.NOBODY
            buffer.store(m, first, until, rbc, train.ordered_levels != 0 or rbc == train.accepting >= 0)
            break


@step
def release(m: Model) -> None:
    """4.8.5.5: in the order in which the sets were received. One that must wait on goes back."""
    for _ in range(m.train.sets_waiting):
        first, until = m.buffer[0].first, m.buffer[0].until
        m.train.sets_waiting -= 1
        for later in range(m.train.sets_waiting):
            m.buffer[later] = m.buffer[later + 1]
        for packet in m.packets[first:until]:
            if packet.reason == reasons.WAITING:
                packet.reason = reasons.UNDECIDED
                packet.doubt = packet.doubt if packet.doubt > reasons.ACCEPTED else reasons.RELEASED
        evaluate(m, first, until)
        if m.train.sets_waiting == 0:
            break


@step
def take_all(m: Model, first: int, until: int, infill: bool, granted: bool) -> None:
    """The packets that passed the filters. An MA comes first, as it may delete what lies beyond its end."""
    offered = -1
    for index in range(first, until):
        packet = m.packets[index]
        if _is_due(packet, infill) and packet.profile in (terms.SPEEDS, terms.GRADIENTS):
            profiles.extend_coverage(m, packet)
        if packet.kind == terms.AUTHORITY and packet.infill == infill and packet.applies != 0:
            offered = index
    if offered >= 0:
        _take_authority(m, offered, first, until, granted)
    m.profiles[terms.SPEEDS].fresh = m.profiles[terms.GRADIENTS].fresh = False
    for index in range(first, until):
        if _is_due(m.packets[index], infill):
            take(m, index)


@step
def take(m: Model, index: int) -> None:
    train, packet = m.train, m.packets[index]
    message, kind = m.messages[packet.message], packet.kind
    packet.reason, packet.taken_row = max(packet.doubt, reasons.ACCEPTED), train.row
    if packet.profile >= 0:
        profiles.store(m, index)
    elif kind == terms.LINKING:
        linking.store(m, index)
    elif kind == terms.TSR:
        restrictions.store(m, index)
    elif kind == terms.TSR_REVOCATION and packet.applies == 1:
        restrictions.revoke(m, packet.identity)
    elif kind == terms.TSR_INHIBITION:
        train.inhibited, train.inhibiting_rbc = 1, message.peer
    elif kind == terms.REPOSITIONING:
        authority.reposition(m, index)
    elif kind == terms.NATIONAL_VALUES and packet.start_m >= 0:
        orders.store_national_values(m, index)
    elif kind in (terms.LEVEL_ORDER, terms.CONDITIONAL_ORDER):
        orders.store_level_order(m, index)
    elif kind == terms.RBC_ORDER and packet.applies == 1:
        orders.store_rbc_order(m, index)
    elif kind == terms.COVER_ORDER:
        covers.order(m, packet.identity, packet.value, message.row, index)
    elif kind == terms.LOOP_MARKER and packet.direction >= 0:
        train.loop, train.loop_direction = packet.identity, int(packet.direction == packet.value)
    elif kind == terms.TRAIN_DATA_ACK:
        session = sessions.of(m, message.peer)
        session.awaiting_ack, session.acknowledged = False, True
    elif kind == terms.EXIT_FROM_TRIP:
        train.trip_recognised = 1
    elif kind == terms.CONDITIONAL_STOP:
        _take_conditional_stop(m, index)
    elif kind == terms.UNCONDITIONAL_STOP:
        train.stops |= 1 << int(packet.identity)
    elif kind == terms.STOP_REVOCATION:
        train.stops &= ~(1 << int(packet.identity))


@step
def _is_due(packet: Packet, infill: bool) -> bool:
    return packet.reason == reasons.UNDECIDED and packet.infill == infill


@step
def _judge(m: Model, packet: Packet, immediate: int) -> None:
    packet.reason = filters.judge(m, packet, immediate)
    packet.meant = packet.reason == reasons.WAITING or filters.is_meant(m, packet)
    if packet.reason != reasons.UNDECIDED:
        return
    if packet.infill and not placing.place_infill(m, packet):
        packet.reason = reasons.INFILL_UNLINKED
    elif packet.kind == terms.REPOSITIONING and m.train.repositioning == 0:
        packet.reason = reasons.NOT_EXPECTED
    elif packet.kind == terms.REPOSITIONING and m.train.repositioning < 0:
        packet.doubt = reasons.LINKING_UNKNOWN


@step
def _take_authority(m: Model, index: int, first: int, until: int, granted: bool) -> None:
    """With its mode profile and list of balises. A proposal to shorten waits for the train's answer (3.8.6.1)."""
    train, packet = m.train, m.packets[index]
    proposed = m.packets[first].kind == terms.SHORTENING and not granted
    if proposed and packet.reason == reasons.UNDECIDED and m.packets[first].reason != reasons.UNDECIDED:
        packet.reason = m.packets[first].reason
    if packet.reason == reasons.UNDECIDED and packet.doubt != reasons.CONTRADICTED and not granted:
        covered = authority.coverage(m, packet)
        packet.reason = reasons.UNANSWERED if proposed else reasons.NOT_COVERED if covered == 0 else packet.reason
        packet.doubt = reasons.COVERAGE_UNKNOWN if covered < 0 else packet.doubt
    if reasons.FIRST_PRESUMED <= packet.reason <= reasons.LAST_PRESUMED and not proposed:
        train.rejected_first, train.rejected_until = first, until
    with_areas = False
    for other in m.packets[first:until]:
        if _is_due(other, packet.infill) and other.kind in (terms.MODE_PROFILE, terms.SH_LIST, terms.SHORTENING):
            with_areas |= other.kind == terms.MODE_PROFILE
            if packet.reason != reasons.UNDECIDED:
                other.reason = packet.reason if proposed else reasons.WITH_ITS_AUTHORITY
    if packet.reason == reasons.UNDECIDED:
        packet.reason, packet.taken_row = max(packet.doubt, reasons.ACCEPTED), train.row
        if not with_areas:  # 3.12.4.3
            profiles.delete_beyond(m, terms.MODE_AREAS, index, packet.origin_m if packet.infill else -inf)
        authority.store(m, index, _sent_s(m, packet), granted)


@step
def _sent_s(m: Model, packet: Packet) -> float:
    """3.8.4.2.1: the time stamp of a radio message, or when the group's first balise was passed."""
    message = m.messages[packet.message]
    age_s = message.now_s - m.train.clock_s - message.stamp * _STAMP_S
    return message.now_s - age_s if message.stamp > 0 and 0 < age_s < _OLDEST_STAMP_S else message.now_s


@step
def _take_conditional_stop(m: Model, index: int) -> None:
    """3.10.2.2. The train's answer, where it is recorded, says whether it had passed the place."""
    train, packet = m.train, m.packets[index]
    beyond_m = position.front_m(train) - position.track_m(packet, packet.end_m)
    error_m = position.front_error_m(train, packet.slack_m)
    passed = beyond_m > error_m
    for answer in m.messages[packet.message :]:
        if answer.now_s > train.now_s + _ANSWER_S or answer.row >= train.until_row:
            break
        if answer.sender == terms.TRAIN and answer.number == _STOP_ACKNOWLEDGED and answer.value == packet.identity:
            if answer.refuses != passed and abs(beyond_m) > error_m:
                journal.disagree(m, reasons.OTHER_ANSWER)
            passed = answer.refuses
            break
    if passed:
        packet.reason, packet.taken_row = reasons.STOP_PASSED, -1
        return
    train.stops |= 1 << int(packet.identity)
    if not isnan(packet.origin_m) or train.authority >= 0:
        authority.stop_at(m, index)
