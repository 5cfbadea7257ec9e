"""Puts a balise group's message together, and checks it (3.4.4.4, 3.15.9, 3.16.2)."""

from math import isnan

from trackrecord.onboard.model import journal, position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Group, Message, Model
from trackrecord.onboard.model.reception import evaluation, placing, wholes
from trackrecord.onboard.model.stores import covers, linking

_MARKERS = (0, 200)
_DUPLICATES_NEXT, _DUPLICATES_PREVIOUS = 1, 2
_FITS_NONE, _FITS_ALL = 254, 255
_GROUP_ERROR, _LAST_OF_ONE_GROUP = 12, 2
"""The JRU's message, and the last M_ERROR that is about a single group."""
_ERROR_WITHIN_S = 3


@step
def meet(m: Model, index: int) -> None:
    """A passage, at its last telegram, or a group that a position names."""
    train, group = m.train, m.groups[index]
    train.groups_met = index + 1
    position.reckon(train, group)
    if group.first < 0:
        _relocate(m, group, linking.find(m, index, -1))
        return
    first, until = m.messages[group.first].first, m.messages[group.until - 1].until
    if m.messages[group.first].recalled:
        wholes.recall(m, first, until)
        return
    if _all_covered(m, group):
        group.reason = reasons.COVERED
    in_use = linking.in_use(m)
    expected = linking.repositioning_expected(m, group) if _repositions(m, group, first, until) else -1
    entry = linking.find(m, index, expected) if group.reason != reasons.COVERED else -1
    train.repositioning = 1 if expected >= 0 else 0 if train.linking_known else -1

    direction = group.read_direction
    if direction < 0:  # 3.4.2.3.2.2 and 3.6.3.1.4
        unknowable = train.linking_known and group.balises == 1
        direction = (
            m.links[entry].direction if entry >= 0 else placing.NO_ORIENTATION if unknowable else group.direction
        )
    elif train.mode == terms.RV:  # 3.6.3.1.3: its orientation counts, not its movement
        direction = group.facing if group.facing >= 0 else 1 - direction
    for telegram in m.messages[group.first : group.until]:
        placing.place(m, telegram, group.identity, index, direction)
    _set_aside(m, group)
    if group.reason < 0:
        group.reason = _against_linking(m, group, entry) if in_use else reasons.UNDECIDED
    if group.reason < 0:
        group.reason = _inconsistency(m, group)
    _weigh_evidence(m, group)
    if group.reason >= 0:
        _relate(m, group, entry)  # the later groups are reckoned from it, though the train keeps its LRBG
        wholes.reject(m, first, until, group.reason)
        return
    if entry >= 0 or (group.linked and not in_use):
        _relocate(m, group, entry)
    for packet in m.packets[first:until]:
        if not isnan(packet.origin_m):
            packet.drift_m, packet.slack_m = group.drift_m, group.slack_m
    covers.check_country(m, group.identity >> 14)
    wholes.hear(m, first, until, group.doubt)
    evaluation.evaluate(m, first, until)


@step
def _relocate(m: Model, group: Group, entry: int) -> None:
    _relate(m, group, entry)
    position.anchor(m.train, group)


@step
def _relate(m: Model, group: Group, entry: int) -> None:
    """3.6.4.3: linking says how far the group is from the last, and so by how much the odometry has drifted."""
    if entry >= 0:
        link = m.links[entry]
        if link.previous >= 0 and link.nid_bg != terms.UNKNOWN_GROUP and not isnan(link.expected_m):
            group.drift_m = m.groups[link.previous].drift_m + group.location_m - link.expected_m
            group.slack_m = m.groups[link.previous].slack_m


@step
def _is_covered(m: Model, telegram: Message) -> int:
    """1, 0, or -1 for a marker that no known cover matches."""
    for packet in m.packets[telegram.first : telegram.until]:
        if packet.number in _MARKERS:
            return 1 if covers.covers(m, telegram.peer >> 14 << 6 | packet.identity) else -1
    return 0


@step
def _all_covered(m: Model, group: Group) -> bool:
    covered = True
    for telegram in m.messages[group.first : group.until]:
        covered &= _is_covered(m, telegram) == 1
        if _is_covered(m, telegram) < 0 and not group.reported:
            group.doubt = reasons.COVER_UNKNOWN
    return covered


@step
def _repositions(m: Model, group: Group, first: int, until: int) -> bool:
    """3.4.4.4.2.1 b."""
    for packet in m.packets[first:until]:
        if packet.kind == terms.REPOSITIONING and (packet.q_dir == terms.BOTH or packet.q_dir == group.read_direction):
            return group.linked
    return False


@step
def _set_aside(m: Model, group: Group) -> None:
    """The telegrams under a cover, and one of each pair of duplicates (3.16.2.4.8). They lie in the order of N_PIG."""
    for index in range(group.first, group.until):
        telegram = m.messages[index]
        if _is_covered(m, telegram) == 1:
            _ignore(m, telegram, reasons.COVERED)
        elif index > group.first and _are_twins(m.messages[index - 1], telegram):
            twin = m.messages[index - 1]
            _ignore(m, twin if _preference(m, twin) < _preference(m, telegram) else telegram, reasons.DUPLICATE)


@step
def _are_twins(one: Message, other: Message) -> bool:
    paired = one.m_dup == _DUPLICATES_NEXT or other.m_dup == _DUPLICATES_PREVIOUS
    return other.number == one.number + 1 and paired and not one.ignored


@step
def _preference(m: Model, telegram: Message) -> int:
    """One that was decoded, then one without default information, then the one that was read last."""
    by_default = False
    for packet in m.packets[telegram.first : telegram.until]:
        by_default |= packet.kind == terms.DEFAULT_INFORMATION
    return int(telegram.fault != terms.BROKEN) << 33 | int(not by_default) << 32 | int(telegram.row)


@step
def _ignore(m: Model, telegram: Message, reason: int) -> None:
    telegram.ignored = True
    for packet in m.packets[telegram.first : telegram.until]:
        packet.reason = reason


@step
def _against_linking(m: Model, group: Group, entry: int) -> int:
    if not group.linked:
        return reasons.UNDECIDED
    if entry < 0 or not m.links[entry].held:
        return reasons.UNANNOUNCED if m.train.linking_known else reasons.UNDECIDED
    link = m.links[entry]
    group.reaction = link.reaction
    if group.read_direction >= 0 and group.read_direction != link.direction:
        return reasons.WRONG_WAY
    # How wide the window was depends on the train's own confidence interval, so its LRBG decides.
    return (
        reasons.OUTSIDE_WINDOW
        if not group.reported and linking.is_outside_window(m, link, group)
        else reasons.UNDECIDED
    )


@step
def _inconsistency(m: Model, group: Group) -> int:
    """3.16.2.4.1 and 3.16.2.5.1."""
    present, counter, reason = 0, -1, reasons.UNDECIDED
    for telegram in m.messages[group.first : group.until]:
        # One bit for each place that it stands for: its own, and the one that it duplicates.
        present |= (
            2 | 4 * (telegram.m_dup == _DUPLICATES_NEXT) | (telegram.m_dup == _DUPLICATES_PREVIOUS)
        ) << telegram.number
        if telegram.ignored:
            continue
        if telegram.fault >= terms.SPARE_VALUE:
            return reasons.BROKEN if telegram.fault == terms.BROKEN else reasons.SPARE_VALUE
        group.doubt = reasons.LANGUAGE_UNKNOWN if telegram.fault == terms.UNKNOWN_PACKET else group.doubt
        if telegram.m_mcount != _FITS_ALL:
            if telegram.m_mcount == _FITS_NONE or 0 <= counter != telegram.m_mcount:
                reason = reasons.COUNTERS_DIFFER
            counter = telegram.m_mcount
    every = (1 << group.balises) - 1
    return reasons.BALISE_MISSED if present >> 1 & every != every else reason


@step
def _weigh_evidence(m: Model, group: Group) -> None:
    """Only a group whose message was used becomes the LRBG (A.3.3.4), and the on-board records what it finds wrong."""
    train = m.train
    if group.reason >= 0 and group.reported and group.linked and group.reason not in (reasons.BROKEN, reasons.COVERED):
        journal.disagree(m, reasons.GROUP_USED)
        train.linking_known &= group.reason not in (reasons.UNANNOUNCED, reasons.WRONG_WAY)
        group.reason, group.doubt = reasons.UNDECIDED, reasons.CONTRADICTED
    elif group.reason < 0 and not group.reported:
        for record in m.messages[group.until :]:
            if record.now_s > train.now_s + _ERROR_WITHIN_S or record.row >= train.until_row:
                break
            about_it = record.peer == group.identity and record.value <= _LAST_OF_ONE_GROUP
            if record.sender == terms.RECORDER and record.number == _GROUP_ERROR and about_it:
                journal.disagree(m, reasons.ERROR_UNSEEN)
                group.reason = reasons.ERROR_RECORDED
                return
        if group.linked and not train.linking_known and position.has_authority_mode(train.mode):
            group.doubt = reasons.LINKING_UNKNOWN
