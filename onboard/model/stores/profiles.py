"""Track description: speeds, gradients, conditions and the other profiles (3.7.3)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model, Packet, Profile

_ROUNDING_M = 0.5


@step
def store(m: Model, index: int) -> None:
    """3.7.3.1: it replaces what lies beyond its start. Changes of traction and current replace all of their kind."""
    packet = m.packets[index]
    from_m = packet.origin_m + packet.start_m
    if packet.profile == terms.MODE_AREAS:
        from_m = packet.origin_m if packet.infill else -inf
    elif packet.profile in (terms.TRACTION, terms.CURRENT):
        from_m = -inf
    _update(m, packet.profile, index, packet.count, from_m)
    profile, reach_m = m.profiles[packet.profile], packet.origin_m + packet.end_m
    profile.reach_m = inf if isnan(reach_m) else reach_m


@step
def delete_beyond(m: Model, profile: int, cause: int, place_m: float) -> None:
    """`cause` is a packet, or -1. The place is on the axis."""
    if m.profiles[profile].reach_m > place_m + _ROUNDING_M:
        _update(m, profile, cause, 0, place_m)
        m.profiles[profile].reach_m = place_m


@step
def close(m: Model, profile: int, cleared_row: int) -> None:
    """Empties a profile, and tells each of its updates how much the later ones replaced."""
    held = m.profiles[profile]
    later_from_m = nan
    while held.latest >= 0:
        update = m.updates[held.latest]
        update.cleared_row, update.later_from_m = cleared_row, later_from_m
        if update.from_m < later_from_m or isnan(later_from_m):
            later_from_m = update.from_m
        held.latest = update.previous
    held.reach_m = held.covered_m = held.gap_from_m = held.gap_to_m = -inf
    held.known, held.slack_m = True, m.train.slack_m


@step
def extend_coverage(m: Model, packet: Packet) -> None:
    """With a speed or gradient profile. Only the last gap between two of them is remembered."""
    held, start_m = m.profiles[packet.profile], position.track_m(packet, packet.start_m)
    error_m = abs(packet.slack_m - held.slack_m) + _ROUNDING_M
    if not held.known:
        held.gap_from_m = held.gap_to_m = -inf
    elif start_m > held.covered_m + error_m:
        held.gap_from_m, held.gap_to_m = held.covered_m, start_m
    elif start_m - error_m <= held.gap_from_m:
        held.gap_to_m = -inf
    else:
        held.gap_to_m = min(held.gap_to_m, start_m)
    held.known, held.fresh = not isnan(start_m), True
    held.covered_m, held.slack_m = position.track_m(packet, packet.end_m), packet.slack_m


@step
def coverage(m: Model, held: Profile, place_m: float, slack_m: float) -> int:
    """Whether it reaches from the front end to this place (3.7.2.3.1): 1, 0, or -1 if that cannot be told."""
    front_m = position.front_m(m.train)
    if place_m <= front_m:
        return 1
    if not held.known or isnan(place_m):
        return -1
    beyond_front_m = front_m + position.front_error_m(m.train, held.slack_m)
    in_gap = min(held.gap_to_m, place_m) > max(held.gap_from_m, beyond_front_m)
    short_m = place_m - held.covered_m
    if in_gap or short_m > abs(slack_m - held.slack_m) + _ROUNDING_M:
        return 0
    return 1 if short_m <= _ROUNDING_M else -1


@step
def _update(m: Model, profile: int, packet: int, elements: int, from_m: float) -> None:
    held, index = m.profiles[profile], min(m.train.updates, len(m.updates) - 1)
    update = m.updates[index]
    m.train.updates += 1
    update.packet, update.row, update.profile, update.elements = packet, m.train.row, profile, elements
    update.record_row = m.messages[m.packets[packet].message].row if packet >= 0 else m.train.row
    update.from_m, update.previous, update.following = from_m, held.latest if held.latest < index else -1, -1
    if held.latest >= 0:
        m.updates[held.latest].following = index
    held.latest = index
