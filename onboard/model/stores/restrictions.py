"""Temporary speed restrictions (3.11.5)."""

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model, Packet, Restriction

_LONGEST_TRAIN_M = 4095


@step
def store(m: Model, index: int) -> None:
    """3.11.5.9: it replaces the one with its identity, unless it is non-revocable."""
    packet = m.packets[index]
    if packet.identity != terms.NON_REVOCABLE and m.revocable[packet.identity] >= 0:
        held = m.restrictions[m.revocable[packet.identity]]
        _end(m, held, terms.REPEATED if _repeats(packet, m.packets[held.packet]) else terms.REPLACED)
    _hold(m, index, packet.origin_m + packet.start_m)


@step
def revoke(m: Model, nid_tsr: int) -> None:
    if nid_tsr != terms.NON_REVOCABLE and m.revocable[nid_tsr] >= 0:
        _end(m, m.restrictions[m.revocable[nid_tsr]], terms.REVOKED)


@step
def delete(m: Model) -> None:
    for index in range(m.train.first_restriction, _written(m)):
        if m.restrictions[index].ended_row < 0:
            _end(m, m.restrictions[index], terms.CLEARED)
    m.train.first_restriction = _written(m)


@step
def leave(m: Model) -> None:
    """At the end of a journey, which does not show how they end."""
    for index in range(m.train.first_restriction, _written(m)):
        m.revocable[m.packets[m.restrictions[index].packet].identity] = -1
    m.train.first_restriction = _written(m)


@step
def set_back(m: Model, run_m: float) -> None:
    """The axis grows while the train backs up in PT, so each TSR is held anew at its place on the new leg."""
    first, until = m.train.first_restriction, _written(m)
    for index in range(first, until):
        held = m.restrictions[index]
        packet = m.packets[held.packet]
        behind = held.start_m + packet.end_m - packet.start_m < m.train.at_m - _LONGEST_TRAIN_M
        if held.ended_row < 0 and not behind:
            _end(m, held, terms.REPEATED)
            _hold(m, held.packet, held.start_m + 2 * run_m)


@step
def _repeats(packet: Packet, earlier: Packet) -> bool:
    """A repetition may count from a later group and start at it, so only its end must agree."""
    apart_m = abs(position.track_m(packet, packet.end_m) - position.track_m(earlier, earlier.end_m))
    return packet.value == earlier.value and apart_m <= position.odometry_error_m(packet.basis_m - earlier.basis_m)


@step
def _hold(m: Model, packet: int, start_m: float) -> None:
    index = min(m.train.restrictions, len(m.restrictions) - 1)
    m.train.restrictions += 1
    held = m.restrictions[index]
    held.packet, held.row, held.start_m, held.ended_row, held.ended_by = packet, m.train.row, start_m, -1, -1
    m.revocable[m.packets[packet].identity] = index


@step
def _end(m: Model, held: Restriction, cause: int) -> None:
    held.ended_row, held.ended_by = m.train.row, cause
    m.revocable[m.packets[held.packet].identity] = -1


@step
def _written(m: Model) -> int:
    return min(m.train.restrictions, len(m.restrictions))
