"""The announced groups, and what becomes of each (3.4.4).

A link stays *open* after it is no longer *held*, until the train is far enough past its place to have missed it.
"""

from math import inf, isnan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Group, Link, Model

_LATE_M = 200
"""With the announced distance itself, so far beyond its place a group is still the announced one."""


@step
def in_use(m: Model) -> bool:
    """3.4.4.2.1.1."""
    return position.has_authority_mode(m.train.mode) and _expected(m) >= 0


@step
def store(m: Model, index: int) -> None:
    """3.7.3.1 m and n: it replaces all linking, or as infill what lies beyond its reference group."""
    packet = m.packets[index]
    if packet.infill:
        delete_beyond(m, position.track_m(packet, 1))
    else:
        delete(m)
        m.train.linking_known = packet.applies == 1 and not isnan(packet.origin_m)
    previous, passed_m, accuracy_m = packet.group, 0.0, 0.0
    for entry in range(packet.first, packet.first + packet.count if packet.applies == 1 else 0):
        link = m.links[entry]
        link.identity = int(link.nid_c if link.nid_c >= 0 else packet.reference >> 14) << 14 | int(link.nid_bg)
        link.announced_m = link.expected_m = packet.origin_m + link.distance_m
        link.offset_m = packet.shift_m + link.distance_m
        _count_from(m, link, previous, passed_m, accuracy_m)
        passed = position.recall(m, link.identity)
        if passed > packet.group >= 0:
            previous, passed_m, accuracy_m = passed, link.offset_m, link.accuracy_m
        elif not _given_up_m(link) < m.train.at_m:
            _open(m, entry)
    m.train.link_due_m = -inf


@step
def announced(m: Model, identity: int) -> int:
    """The held link to this group, or -1."""
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        if link.held and link.listed and link.identity == identity:
            return m.open_links[slot]
    return -1


@step
def repositioning_expected(m: Model, group: Group) -> int:
    """The link to an unknown group that this one can be, or -1 (3.4.4.4.2.1 a and c, 3.4.4.4.4)."""
    entry = _expected(m)
    if entry < 0 or m.links[entry].nid_bg != terms.UNKNOWN_GROUP or m.links[entry].direction != group.read_direction:
        return -1
    return entry


@step
def find(m: Model, index: int, repositioning: int) -> int:
    """Returns the link that announced this group, or -1. The later ones then count from the group."""
    group, entry = m.groups[index], repositioning
    for slot in range(m.train.links_open if entry < 0 else 0):
        link = m.links[m.open_links[slot]]
        if link.listed and link.identity == group.identity and not group.location_m > _too_late_m(link):
            entry = m.open_links[slot]
            break
    if entry >= 0:
        m.links[entry].found = index
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        if entry >= 0 and link.packet == m.links[entry].packet and m.open_links[slot] > entry:
            _count_from(m, link, index, m.links[entry].offset_m, m.links[entry].accuracy_m)
        elif link.previous < 0 and m.packets[link.packet].infill and m.packets[link.packet].reference == group.identity:
            _count_from(m, link, index, 0, 0)
    _tidy(m)
    return entry


@step
def is_outside_window(m: Model, link: Link, group: Group) -> bool:
    """Further from its place than any odometry within twice its tolerance puts it (3.4.4.4.3)."""
    error_m = 2 * position.odometry_error_m(link.linked_m) + m.train.doubt_m - m.train.anchor_doubt_m
    allowed_m = error_m + link.accuracy_m + link.previous_accuracy_m + position.ANTENNA_M
    return link.nid_bg != terms.UNKNOWN_GROUP and abs(group.location_m - link.expected_m) > allowed_m


@step
def advance(m: Model) -> None:
    """Gives up the groups that the train is well past."""
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        if link.beyond_row < 0 and m.train.at_m >= _given_up_m(link):
            link.beyond_row = m.train.row
    _tidy(m)


@step
def reaction(m: Model, identity: int) -> int:
    """Q_LINKREACTION for a group that the train is at, or -1."""
    for index in range(m.train.groups_met - 1, max(m.train.first_group, m.train.groups_met - 2) - 1, -1):
        if m.groups[index].identity == identity and m.groups[index].reaction >= 0:
            return m.groups[index].reaction
    entry = announced(m, identity)
    return m.links[entry].reaction if entry >= 0 else -1


@step
def delete(m: Model) -> None:
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        link.listed = link.listed and not (link.held and link.expected_m >= m.train.at_m)
        link.held = False
    _tidy(m)


@step
def delete_beyond(m: Model, place_m: float) -> None:
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        if link.held and link.announced_m - m.packets[link.packet].drift_m > place_m:
            link.listed = False
    _tidy(m)


@step
def _expected(m: Model) -> int:
    """The next link whose window is not yet passed, or -1."""
    for slot in range(m.train.links_open):
        link = m.links[m.open_links[slot]]
        if link.held and link.beyond_row < 0 and not isnan(link.expected_m):
            return m.open_links[slot]
    return -1


@step
def _count_from(m: Model, link: Link, previous: int, offset_m: float, accuracy_m: float) -> None:
    if previous >= 0:
        link.previous, link.previous_accuracy_m, link.linked_m = previous, accuracy_m, link.offset_m - offset_m
        link.expected_m = m.groups[previous].location_m + link.linked_m


@step
def _given_up_m(link: Link) -> float:
    """Twice the odometry's tolerance, so that a train that stops short of a group has not missed it."""
    run_m = link.offset_m if isnan(link.linked_m) else link.linked_m
    return link.expected_m + link.accuracy_m + 2 * position.odometry_error_m(run_m)


@step
def _too_late_m(link: Link) -> float:
    return link.announced_m + _LATE_M + abs(link.offset_m)


@step
def _open(m: Model, entry: int) -> None:
    """Of several announcements for one occasion, the latest counts."""
    link = m.links[entry]
    for slot in range(m.train.links_open):
        earlier = m.links[m.open_links[slot]]
        if earlier.identity == link.identity and earlier.packet != link.packet and not earlier.held:
            earlier.listed = earlier.beyond_row >= 0
    if m.train.links_open < len(m.open_links):
        link.held = link.listed = True
        m.open_links[m.train.links_open] = entry
        m.train.links_open += 1


@step
def _tidy(m: Model) -> None:
    """Closes the links that nothing more can happen to, and works out when to look again."""
    train, kept = m.train, 0
    train.link_due_m = inf
    for slot in range(train.links_open):
        link = m.links[m.open_links[slot]]
        if link.listed and link.found < 0 and not (link.beyond_row >= 0 and train.at_m > _too_late_m(link)):
            m.open_links[kept] = m.open_links[slot]
            kept += 1
            if link.beyond_row < 0 and _given_up_m(link) < train.link_due_m:
                train.link_due_m = _given_up_m(link)
    train.links_open = kept
