"""The direction for which each packet holds (3.6.3), and the place that its distances count from (3.6.2)."""

from math import nan

from trackrecord.onboard.model import position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Message, Model, Packet
from trackrecord.onboard.model.stores import linking

NO_ORIENTATION = -2
"""A direction that the on-board itself cannot know, unlike -1, which only the recording does not show."""
_LOOK_AHEAD = 32
_OUTSIDE_ETCS = 44
"""The packet that needs no orientation (3.6.3.1.4.1)."""


@step
def place(m: Model, message: Message, reference: int, group: int, direction: int) -> None:
    """`group` is the reference, or -1 if the train's way past it is not known."""
    reverse_infill = nominal_infill = -1
    for index in range(message.first, message.until):
        packet = m.packets[index]
        packet.applies = 1 if packet.q_dir == terms.BOTH else -1 if direction < 0 else int(packet.q_dir == direction)
        packet.direction = max(direction, -1) if packet.q_dir == terms.BOTH else packet.q_dir
        packet.reference, packet.group = reference, group
        packet.shift_m = 0.0 if message.shift_m == 0 else nan
        if packet.direction >= 0:
            packet.shift_m = message.shift_m if packet.direction == terms.NOMINAL else 0 - message.shift_m
        if group >= 0:
            _count_from(packet, m.groups[group].location_m, m.groups[group].drift_m, m.groups[group].slack_m)
            packet.basis_m = m.groups[group].location_m

        # Infill is what follows packet 136 in its direction.
        infill = reverse_infill if packet.direction == terms.REVERSE else nominal_infill
        infill = max(infill, reverse_infill) if packet.direction < 0 else infill
        if packet.kind == terms.INFILL_REFERENCE:
            infill = index
            packet.identity |= reference >> 14 << 14 if packet.value < 0 else packet.value << 14
            reverse_infill = index if packet.q_dir != terms.NOMINAL else reverse_infill
            nominal_infill = index if packet.q_dir != terms.REVERSE else nominal_infill
        if infill >= 0 and packet.kind != terms.NO_INFORMATION:
            packet.infill, packet.reference, packet.group = True, m.packets[infill].identity, -1
            packet.direction, packet.origin_m, packet.basis_m = -1, nan, nan

        if packet.applies == 0:
            packet.reason = reasons.OTHER_DIRECTION
        elif packet.applies < 0 and direction == NO_ORIENTATION and packet.number != _OUTSIDE_ETCS:
            packet.reason = reasons.NO_ORIENTATION
        elif packet.applies < 0:
            packet.doubt = reasons.DIRECTION_UNKNOWN


@step
def place_infill(m: Model, packet: Packet) -> bool:
    """Linking tells the on-board where the next main signal is (3.8.4.6.4). Returns whether it may have."""
    entry = linking.announced(m, packet.reference)
    if entry >= 0:
        link, linked = m.links[entry], m.packets[m.links[entry].packet]
        if packet.applies < 0 and m.messages[packet.message].sender == terms.LOOP:
            packet.applies = 1  # its end of loop marker was not recorded, but its signal lies on the train's way
        packet.direction, packet.basis_m = link.direction, linked.basis_m
        _count_from(packet, link.announced_m, linked.drift_m, linked.slack_m)
        return True
    if m.train.linking_known:
        return False
    packet.doubt = reasons.LINKING_UNKNOWN
    for group in m.groups[m.train.groups_met : m.train.groups_met + _LOOK_AHEAD]:
        if group.identity == packet.reference and group.leg == m.train.leg and group.row < m.train.until_row:
            packet.applies = 1 if m.messages[packet.message].sender == terms.LOOP else packet.applies
            packet.direction, packet.basis_m = group.direction, group.location_m
            slack_m = m.train.slack_m + position.odometry_error_m(group.location_m - m.train.anchor_m)
            _count_from(packet, group.location_m, m.train.drift_m, slack_m)
            break
    return True


@step
def _count_from(packet: Packet, location_m: float, drift_m: float, slack_m: float) -> None:
    packet.origin_m = location_m + packet.shift_m if packet.applies == 1 else nan
    packet.drift_m, packet.slack_m = drift_m, slack_m
