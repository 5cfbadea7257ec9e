"""The filters of 4.8.1: by level and sender, by supervising RBC, and by mode. Each gives a reason or UNDECIDED."""

from math import isnan

from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Message, Model, Packet
from trackrecord.onboard.model.stores import orders, sessions
from trackrecord.onboard.model.tables import UNSURE, YES

_CALL = 1
"""Q_RBC."""


@step
def judge(m: Model, packet: Packet, immediate: int) -> int:
    """`immediate` is the set of levels that an immediate order in the same message leads to."""
    if packet.kind < 0:
        return reasons.UNDEFINED
    reason = _by_level(m, packet, immediate)
    if reason == reasons.UNDECIDED:
        reason = _by_rbc(m, packet, m.messages[packet.message])
    if reason == reasons.UNDECIDED:
        reason = _by_mode(m, packet)
    return reason


@step
def is_meant(m: Model, packet: Packet) -> bool:
    """For this train as it runs: its direction, level and mode."""
    if packet.kind < 0 or packet.applies == 0:
        return False
    cell = _level_cell(m, packet, packet.kind) & m.by_mode[m.train.edition, packet.kind, m.train.mode]
    return bool(cell & YES)


@step
def _level_cell(m: Model, packet: Packet, kind: int) -> int:
    from_rbc = int(m.messages[packet.message].sender == terms.RBC)
    cell: int = m.by_level[m.train.edition, kind, from_rbc, m.train.level]
    return cell


@step
def _has(cell: int, exception: int) -> bool:
    return cell >> exception & 1 == 1


@step
def _by_level(m: Model, packet: Packet, immediate: int) -> int:
    """4.8.3. Exception [4] is applied when the whole message has been judged."""
    train, cell = m.train, _level_cell(m, packet, packet.kind)
    if packet.infill and not _level_cell(m, packet, terms.INFILL_REFERENCE) & YES:
        cell = _level_cell(m, packet, terms.INFILL_REFERENCE)
    if cell & UNSURE:
        packet.doubt = reasons.STATE_UNKNOWN
    if not cell & YES:
        awaited = terms.ANY_LEVEL_1 * _has(cell, 1) | terms.ANY_LEVEL_2_OR_3 * _has(cell, 2)
        ordered = train.ordered_levels if train.levels_known and train.from_jru else -1
        return reasons.WAITING if awaited & ordered else reasons.OTHER_LEVEL
    if _has(cell, 3) and sessions.of(m, m.messages[packet.message].peer).awaiting_ack:
        return reasons.TRAIN_DATA_PENDING
    if _has(cell, 5) and train.stops:
        return reasons.STOP_PENDING
    if _has(cell, 8) and packet.identity != terms.NON_REVOCABLE and train.inhibited:
        if train.inhibited > 0:
            return reasons.INHIBITED
        packet.doubt = reasons.INHIBITION_UNKNOWN
    if _has(cell, 9) and train.levels_known and not train.ordered_levels & terms.ANY_LEVEL_2_OR_3:
        return reasons.NO_ORDER
    if _has(cell, 11) and (train.ordered_levels or _comes_with_order(m, packet)):
        return reasons.ORDER_PENDING
    if _has(cell, 13) and not immediate & (terms.ANY_LEVEL_1 | terms.ANY_LEVEL_2_OR_3):
        return reasons.NO_IMMEDIATE_ORDER
    if _has(cell, 14) and packet.value == _CALL and packet.identity == train.accepting >= 0:
        return reasons.HANDOVER_ORDERED
    return reasons.UNDECIDED


@step
def _comes_with_order(m: Model, packet: Packet) -> bool:
    order = m.train.level_order
    return order >= 0 and m.messages[m.packets[order].message].due_row == m.messages[packet.message].due_row


@step
def _by_rbc(m: Model, packet: Packet, message: Message) -> int:
    """4.8.2.1 c and 3.15.1.3.5."""
    train, kind = m.train, packet.kind
    if message.sender != terms.RBC or message.peer < 0 or train.level < terms.LEVEL_2:
        return reasons.UNDECIDED
    if kind in (terms.TRAIN_DATA_ACK, terms.SYSTEM_VERSION, terms.SESSION_ORDER, terms.TERMINATION_ACK):
        return reasons.UNDECIDED
    if message.peer == train.accepting and isnan(train.border_m):
        packet.doubt = reasons.SUPERVISION_UNKNOWN
    elif kind == terms.NO_INFORMATION:
        return reasons.UNDECIDED
    elif message.peer == train.accepting:
        at_once = kind in (terms.SHORTENING, terms.STOP_REVOCATION, terms.LSSMA_ON, terms.LSSMA_OFF)
        at_once |= kind == terms.RBC_ORDER and train.edition == terms.ISSUE_4_0_0
        return reasons.NOT_SUPERVISING if at_once else reasons.WAITING
    return reasons.NOT_SUPERVISING if message.peer == train.dismissed else reasons.UNDECIDED


@step
def _by_mode(m: Model, packet: Packet) -> int:
    """4.8.4. An active cab [2] and valid train data [4] are taken for granted, unless the JRU shows otherwise."""
    train = m.train
    cell = m.by_mode[train.edition, packet.kind, train.mode]
    if cell & UNSURE:
        packet.doubt = reasons.STATE_UNKNOWN
    if not cell & YES:
        return reasons.OTHER_MODE
    if packet.infill and not m.by_mode[train.edition, terms.INFILL_REFERENCE, train.mode] & YES:
        return reasons.INFILL_MODE
    if _has(cell, 1) and 0 <= train.level < terms.LEVEL_2:
        return reasons.OTHER_MODE
    if _has(cell, 1) and train.trip_recognised < 1:
        if train.trip_recognised == 0:
            return reasons.TRIP_UNRECOGNISED
        packet.doubt = reasons.TRIP_UNKNOWN
    if _has(cell, 2) and train.desk_closed:
        return reasons.DESK_CLOSED
    if _has(cell, 4) and train.data_due:
        return reasons.NO_TRAIN_DATA
    if _has(cell, 5) and orders.is_immediate(packet):
        return reasons.ONLY_ANNOUNCEMENTS
    if (_has(cell, 7) or _has(cell, 8)) and not orders.is_immediate(packet):
        return reasons.ONLY_IMMEDIATE
    return reasons.UNDECIDED
