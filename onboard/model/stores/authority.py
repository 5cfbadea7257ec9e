"""The movement authority: how it is replaced, shortened and timed out (3.8, 3.10.2)."""

from math import inf, isinf, isnan, nan

from trackrecord.onboard.model import journal, position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Authority, Model, Packet, Timer
from trackrecord.onboard.model.stores import deletion, profiles

END, OVERLAP = 0, 1
"""The timers that start at a place."""
_ROUNDING_M = 0.5
_OVERRUN_M = 100
"""Beyond the odometry's error, so far past its end of authority a train must have been tripped."""


@step
def coverage(m: Model, packet: Packet) -> int:
    """4.8.3 [4]: 1, 0, or -1 if it cannot be told."""
    offer = m.offers[packet.first]
    svl_m = position.track_m(packet, packet.end_m + _svl_m(offer.v_ema_kmh, offer.danger_point_m, offer.overlap_m))
    speeds = profiles.coverage(m, m.profiles[terms.SPEEDS], svl_m, packet.slack_m)
    gradients = profiles.coverage(m, m.profiles[terms.GRADIENTS], svl_m, packet.slack_m)
    return 0 if speeds == 0 or gradients == 0 else min(speeds, gradients)


@step
def store(m: Model, index: int, sent_s: float, granted: bool) -> None:
    """3.8.5.1. `sent_s` is when its timers start (3.8.4.2.1)."""
    train, packet, former = m.train, m.packets[index], m.train.authority
    offer, first = m.offers[packet.first], not m.train.authority_known
    held = _hold(m, index, m.messages[packet.message].row, train.time_us)
    held.sections, held.length_m = offer.until - offer.first - 1, packet.end_m
    held.v_main_kmh, held.v_ema_kmh = offer.v_main_kmh, offer.v_ema_kmh
    held.danger_point_m, held.overlap_m = offer.danger_point_m, offer.overlap_m
    train.authority_known, train.rejected_first, train.authority_due_s = True, -1, inf
    _watch_end(m)
    if granted or (former >= 0 and _shortens(m, held, m.authorities[former])):
        _withdraw(m, reasons.GRANTED if granted else reasons.SHORTER_AUTHORITY, index, False)

    while train.sections_held and not (
        packet.infill and m.held_sections[train.sections_held - 1].start_m < position.track_m(packet, 0)
    ):
        train.sections_held -= 1
    for sent in m.sections[offer.first : offer.until][: len(m.held_sections) - train.sections_held]:
        section = m.held_sections[train.sections_held]
        section.start_m, section.stop_m = position.track_m(packet, sent.start_m), position.track_m(packet, sent.stop_m)
        section.time_s = sent_s + sent.time_s
        train.sections_held += 1
    train.loa_until_s = sent_s + offer.loa_s if offer.v_ema_kmh > 0 else nan
    _set(m, m.timers[END], position.track_m(packet, packet.end_m - offer.end_start_m), offer.end_s, first)
    _set(m, m.timers[OVERLAP], position.track_m(packet, packet.end_m - offer.overlap_start_m), offer.overlap_s, first)
    train.timed = True


@step
def reposition(m: Model, index: int) -> None:
    """3.8.5.2: the packet gives what is left of the section that the train is in, and the later ones follow on."""
    train, packet = m.train, m.packets[index]
    if train.authority < 0:
        return
    former, here_m, later = m.authorities[train.authority], position.track_m(packet, 0), train.sections_held
    while later > 1 and m.held_sections[later - 1].start_m > here_m:
        later -= 1
    section_end_m = m.held_sections[later].start_m if later < train.sections_held else _end_m(m, former)
    moved_m = here_m + packet.end_m - section_end_m
    rest_m = _end_m(m, former) - section_end_m if later < train.sections_held else 0.0
    held = _amend(m, index, m.messages[packet.message].row, train.time_us)
    held.sections, held.length_m = train.sections_held - later, packet.end_m + rest_m
    for section in m.held_sections[later : train.sections_held]:
        section.start_m, section.stop_m = section.start_m + moved_m, section.stop_m + moved_m
    for timer in m.timers:
        timer.start_m += moved_m
    _watch_end(m)


@step
def stop_at(m: Model, index: int) -> None:
    """3.10.2.2: the place of a conditional emergency stop becomes the EOA and SvL, unless it lies beyond the EOA."""
    train, packet = m.train, m.packets[index]
    if train.authority >= 0 and position.track_m(packet, packet.end_m) > _end_m(m, m.authorities[train.authority]):
        return
    if train.authority >= 0 or not train.authority_known:
        held = _amend(m, index, m.messages[packet.message].row, train.time_us)
        _end_at(m, held, position.track_m(packet, packet.end_m))
        held.length_m = packet.end_m
        _withdraw(m, reasons.EMERGENCY_STOP, index, False)


@step
def stop_here(m: Model, reason: int, time_us: int) -> None:
    """A.3.4.1.3 [11]."""
    if m.train.authority >= 0 and not _end_m(m, m.authorities[m.train.authority]) < position.front_m(m.train):
        _end_at(m, _amend(m, -1, m.train.row, time_us), position.front_m(m.train))
        _withdraw(m, reason, -1, True)


@step
def run_timers(m: Model) -> None:
    """3.8.4. Where odometry leaves it open whether a section timer was stopped in time, it was."""
    train = m.train
    if train.authority < 0:
        train.timed = False
        return
    front_m = position.front_m(train)
    error_m = position.front_error_m(train, m.packets[m.authorities[train.authority].packet].slack_m)
    train.timed = False
    for section in m.held_sections[: train.sections_held]:
        if front_m > section.stop_m or (train.now_s > section.time_s and front_m + error_m > section.stop_m):
            section.time_s = nan
        elif train.now_s > section.time_s:
            _end_at(m, _amend(m, -1, train.row, _time_us(m, section.time_s)), section.start_m)
            _withdraw(m, reasons.SECTION_TIMER, -1, False)
            break
        train.timed |= not isnan(section.time_s)
    end, overlap = m.timers[END], m.timers[OVERLAP]
    for timer in m.timers:
        if front_m >= timer.start_m and isnan(timer.since_s):
            timer.since_s = train.now_s
        train.timed |= not isnan(timer.start_m)
    if train.now_s > end.since_s + end.limit_s:
        expired_s, end.start_m, end.since_s = end.since_s + end.limit_s, nan, nan
        stop_here(m, reasons.END_TIMER, _time_us(m, expired_s))
    if train.now_s > overlap.since_s + overlap.limit_s or (train.speed_kmh == 0 and not isnan(overlap.since_s)):
        held = _amend(m, -1, train.row, _time_us(m, overlap.since_s + overlap.limit_s))
        held.overlap_m, held.v_ema_kmh, overlap.start_m, overlap.since_s = nan, 0, nan, nan
        train.loa_until_s = nan
        _watch_end(m)
        _withdraw(m, reasons.OVERLAP_TIMER, -1, False)
    if train.now_s > train.loa_until_s:
        _amend(m, -1, train.row, _time_us(m, train.loa_until_s)).v_ema_kmh = 0
        train.loa_until_s = nan
        _watch_end(m)
        _withdraw(m, reasons.LOA_TIMER, -1, False)
    train.timed |= not isnan(train.loa_until_s)


@step
def _svl_m(v_ema_kmh: int, danger_point_m: float, overlap_m: float) -> float:
    """From the end of authority (3.8.4.5)."""
    if v_ema_kmh > 0 or (isnan(overlap_m) and isnan(danger_point_m)):
        return 0.0
    return danger_point_m if isnan(overlap_m) else overlap_m


@step
def _end_m(m: Model, held: Authority) -> float:
    return position.track_m(m.packets[held.packet], held.length_m)


@step
def _supervised_m(m: Model, held: Authority) -> float:
    return _end_m(m, held) + _svl_m(held.v_ema_kmh, held.danger_point_m, held.overlap_m)


@step
def _shortens(m: Model, held: Authority, former: Authority) -> bool:
    """3.8.5.1.3, 3.8.5.1.4 and 3.8.5.2.4."""
    error_m = abs(m.packets[held.packet].slack_m - m.packets[former.packet].slack_m) + _ROUNDING_M
    closer = _supervised_m(m, held) < _supervised_m(m, former) - error_m
    return held.v_ema_kmh <= 0 and (closer or former.v_ema_kmh > 0)


@step
def _withdraw(m: Model, reason: int, cause: int, stopped: bool) -> None:
    """Deletes what lies beyond the SvL of the authority now held."""
    held = m.authorities[m.train.authority]
    drift_m = m.packets[held.packet].drift_m
    svl_m = _supervised_m(m, held) + drift_m
    event = journal.note(m, terms.WITHDRAWAL, reason)
    event.until_row, event.amount = held.record_row, _end_m(m, held) + drift_m
    if not isnan(svl_m):
        deletion.on_shortening(m, cause, svl_m, drift_m, stopped)


@step
def _hold(m: Model, packet: int, record_row: int, time_us: int) -> Authority:
    train = m.train
    deletion.end_authority(m, time_us)
    train.authority = min(train.authorities, len(m.authorities) - 1)
    train.authorities += 1
    held = m.authorities[train.authority]
    held.packet, held.record_row, held.row, held.time_us, held.ended_row = packet, record_row, train.row, time_us, -1
    return held


@step
def _amend(m: Model, packet: int, record_row: int, time_us: int) -> Authority:
    """A copy of the authority takes its place. With a packet of -1 it keeps its reference."""
    index = m.train.authority
    former = m.authorities[max(index, 0)]
    time_us = max(time_us, former.time_us) if index >= 0 else time_us
    held = _hold(m, packet if packet >= 0 else former.packet, record_row, time_us)
    held.sections, held.length_m, held.v_ema_kmh = former.sections, former.length_m, former.v_ema_kmh
    held.v_main_kmh = former.v_main_kmh if index >= 0 else -1
    held.danger_point_m, held.overlap_m = former.danger_point_m, former.overlap_m
    return held


@step
def _end_at(m: Model, held: Authority, place_m: float) -> None:
    """With no speed there and nothing beyond."""
    train = m.train
    held.length_m = place_m - position.track_m(m.packets[held.packet], 0)
    held.v_ema_kmh, held.danger_point_m, held.overlap_m, train.loa_until_s = 0, nan, nan, nan
    while train.sections_held and m.held_sections[train.sections_held - 1].start_m >= place_m:
        train.sections_held -= 1
    held.sections = max(train.sections_held - 1, 0)
    for timer in m.timers:
        timer.start_m = timer.since_s = nan
    _watch_end(m)


@step
def _watch_end(m: Model) -> None:
    held = m.authorities[m.train.authority]
    packet = m.packets[held.packet]
    eoa_m = packet.origin_m + held.length_m
    m.train.overrun_m = max(eoa_m, m.train.at_m) + _OVERRUN_M + 2 * position.odometry_error_m(eoa_m - packet.basis_m)
    m.train.overrun_m = inf if isnan(eoa_m) else m.train.overrun_m


@step
def _set(m: Model, timer: Timer, start_m: float, limit_s: float, first: bool) -> None:
    """3.8.4.1.3 and 4, 3.8.4.4.4 and 5: a start that lies behind keeps a running timer, and otherwise ends it at once.

    Of the `first` MA that is known, it cannot be told since when its timer has run.
    """
    front_m = position.front_m(m.train)
    behind = start_m < front_m - position.front_error_m(m.train, m.train.slack_m)
    if not start_m <= front_m:
        timer.since_s = nan
    elif behind and isnan(timer.since_s) and not first:
        timer.since_s, limit_s = -inf, 0.0
    timer.start_m, timer.limit_s = start_m, limit_s


@step
def _time_us(m: Model, moment_s: float) -> int:
    """A moment since the last record, by the recorder's clock."""
    ago_s = m.train.now_s - moment_s
    return m.train.time_us - (0 if isinf(ago_s) or not ago_s > 0 else round(ago_s * 1000) * 1000)
