"""What takes effect at a place ahead: national values (3.18.2), a level (5.10) and an RBC (3.15.1)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import journal, position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model, Packet
from trackrecord.onboard.model.stores import buffer

_LATE_M = 200
"""Beyond the odometry's error, so far past the border the train must have changed its level."""


@step
def is_immediate(packet: Packet) -> bool:
    return packet.start_m == 0 and not packet.infill


@step
def place_m(m: Model, packet: Packet) -> float:
    return m.train.at_m if is_immediate(packet) else packet.origin_m + packet.start_m


@step
def store_national_values(m: Model, index: int) -> None:
    """3.18.2.9: it deletes a set that is not yet applicable."""
    _end(m, m.train.national_values)
    m.train.national_values = index


@step
def delete_national_values_beyond(m: Model, limit_m: float) -> None:
    if m.train.national_values >= 0:
        packet = m.packets[m.train.national_values]
        if packet.origin_m + packet.start_m > max(limit_m, m.train.at_m) and not is_immediate(packet):
            store_national_values(m, -1)


@step
def _levels_ordered(m: Model, packet: Packet) -> int:
    """The set of levels that the train may change to. Which ones it is fitted for is not recorded (5.10.2.4)."""
    levels, listed = 0, packet.identity
    m.train.must_change = False
    while listed > 0:
        level, listed = (listed & 7) - 1, listed >> 3
        if level == m.train.level:
            # A conditional order changes nothing if it lists the current level at all (5.10.3.14).
            return levels if packet.kind == terms.LEVEL_ORDER else 0
        levels |= 1 << level
    m.train.must_change = m.train.level >= 0 and m.train.mode not in (terms.SH, terms.PS)
    return levels


@step
def store_level_order(m: Model, index: int) -> None:
    train, packet = m.train, m.packets[index]
    levels = _levels_ordered(m, packet)
    if packet.kind == terms.LEVEL_ORDER:
        _end(m, train.level_order)
        train.level_order = index
    if train.ordered_levels & levels == 0 and train.accepting < 0:
        buffer.delete(m)
    border_m = place_m(m, packet)
    train.ordered_levels, train.levels_known = levels, True
    train.transition_due_m = border_m + _LATE_M + 2 * position.odometry_error_m(border_m - packet.basis_m)


@step
def forget_level_order(m: Model) -> None:
    """It has been carried out, or has lapsed."""
    m.train.ordered_levels, m.train.transition_due_m = 0, inf
    if m.train.accepting < 0:
        buffer.delete(m)


@step
def delete_level_order(m: Model) -> None:
    _end(m, m.train.level_order)
    m.train.level_order, m.train.levels_known = -1, True
    forget_level_order(m)


@step
def store_rbc_order(m: Model, index: int) -> None:
    """It is repeated on the way, and once more by the group at the border."""
    train, packet = m.train, m.packets[index]
    if packet.identity == train.supervising or packet.identity & terms.UNKNOWN_RBC == terms.UNKNOWN_RBC:
        return
    _end(m, train.rbc_order)
    if packet.identity != train.accepting:
        delete_rbc_order(m)
        train.accepting, train.handover = packet.identity, min(train.events, len(m.events) - 1)
        event = journal.note(m, terms.HANDOVER, -1)
        event.row, event.packet = -1, index
    train.rbc_order, train.border_m = index, place_m(m, packet)
    train.dismissed = -1 if train.dismissed == train.accepting else train.dismissed


@step
def delete_rbc_order(m: Model) -> None:
    if m.train.accepting >= 0:
        buffer.delete_from(m, m.train.accepting)
        _end(m, m.train.rbc_order)
    m.train.accepting = m.train.rbc_order = m.train.handover = -1
    m.train.border_m = nan


@step
def cancel_handover_beyond(m: Model, limit_m: float) -> None:
    """A.3.4. The accepting RBC may go on talking, but does not supervise."""
    train = m.train
    if train.accepting >= 0 and not isnan(train.border_m) and train.border_m > max(limit_m, train.at_m):
        train.dismissed = train.accepting
        delete_rbc_order(m)


@step
def _end(m: Model, index: int) -> None:
    if index >= 0 and m.packets[index].ended_row < 0:
        m.packets[index].ended_row = m.train.row
