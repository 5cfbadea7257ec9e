"""Follows what the model found the train to hold, as far as supervision needs it."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Update
from trackrecord.onboard.supervision import assumptions
from trackrecord.onboard.supervision.replay import layouts
from trackrecord.onboard.supervision.replay.layouts import Held, Notice, Replay

_SUPERVISED = (
    terms.SPEEDS,
    terms.GRADIENTS,
    terms.MODE_AREAS,
    layouts.AXLE_LOADS,
    layouts.BRAKING_DISTANCES,
    layouts.ADHESIONS,
)
_NEVER = (1 << 31) - 1
_LEVEL_1_MA = 12
_BEHIND_M = 300
"""So far behind its rear an on-board keeps what it knows (A.3.1)."""
_LRBGS = 64


@step
def take_due(r: Replay) -> None:
    """Everything up to the present row, apart from the notices."""
    run = r.run
    while run.setting + 1 < len(r.settings) and r.settings[run.setting + 1].row <= run.row:
        run.setting, run.stale = run.setting + 1, True
    while run.group < len(r.groups) and r.groups[run.group].due_row <= run.row:
        group = r.groups[run.group]
        run.latest = run.group if group.linked and group.reason < 0 else run.latest
        run.group += 1
    while run.authority < len(r.authorities) and r.authorities[run.authority].row <= run.row:
        _take_authority(r, run.authority)
        run.authority += 1
    while run.update < len(r.updates) and r.updates[run.update].row <= run.row:
        if r.updates[run.update].profile in _SUPERVISED:
            _take_update(r, r.updates[run.update])
        run.update += 1
    while run.restriction < len(r.restrictions) and r.restrictions[run.restriction].row <= run.row:
        given = r.restrictions[run.restriction]
        packet = r.packets[given.packet]
        start_m = given.start_m - packet.drift_m
        _hold(r, layouts.TSRS, given.packet, -1, start_m, start_m + packet.end_m - packet.start_m, given.ended_row)
        _note_news(r, given.row)
        run.restriction += 1


@step
def settle(r: Replay, length_m: float) -> None:
    """Drops what has ended or lies far behind, and works out when to look again."""
    run, kept = r.run, 0
    due_row = r.settings[run.setting + 1].row if run.setting + 1 < len(r.settings) else _NEVER
    for index in range(run.held):
        held = r.held[index]
        run.stale |= held.until_row <= run.row
        if held.until_row > run.row and not held.end_m < run.at_m - run.drift_m - length_m - _BEHIND_M:
            r.held[kept], kept, due_row = held, kept + 1, min(due_row, held.until_row)
    run.held = kept
    if run.held_authority >= 0 and 0 <= r.authorities[run.held_authority].ended_row <= run.row:
        run.held_authority, run.stale, run.main_kmh, run.next_main_kmh = -1, True, inf, inf
    elif run.held_authority >= 0 and r.authorities[run.held_authority].ended_row >= 0:
        due_row = min(due_row, r.authorities[run.held_authority].ended_row)
    due_row = min(due_row, r.groups[run.group].due_row if run.group < len(r.groups) else _NEVER)
    due_row = min(due_row, r.authorities[run.authority].row if run.authority < len(r.authorities) else _NEVER)
    due_row = min(due_row, r.updates[run.update].row if run.update < len(r.updates) else _NEVER)
    due_row = min(due_row, r.notices[run.notice].row if run.notice < len(r.notices) else _NEVER)
    run.due_row = min(due_row, r.restrictions[run.restriction].row if run.restriction < len(r.restrictions) else _NEVER)


@step
def relocate(r: Replay, identity: int) -> None:
    """To the LRBG that the records name (3.6.4.3)."""
    run = r.run
    for index in range(run.group - 1, max(run.first_group, run.group - _LRBGS) - 1, -1):
        group = r.groups[index]
        if group.identity == identity:
            run.stale |= index != run.lrbg and (group.slack_m != run.slack_m or run.assumed & assumptions.RELEASE != 0)
            run.lrbg, run.drift_m, run.slack_m = index, group.drift_m, group.slack_m
            return


@step
def take_notice(r: Replay, notice: Notice) -> None:
    run = r.run
    run.stale = True
    if notice.kind == layouts.OVERRIDE:  # 4.4.11.1.6.5
        run.override_s, run.override_m = run.now_s, run.at_m
        run.sr_kmh, run.sr_m, run.sr_from_m = nan, nan, run.at_m
    elif notice.kind in (layouts.SR_ENTRY, layouts.SR_DISTANCE):  # 4.4.11.1.3.1 b
        run.sr_m, run.sr_from_m = notice.amount, run.at_m
        run.sr_kmh = notice.value if notice.kind == layouts.SR_ENTRY else run.sr_kmh
    elif notice.kind == layouts.DEFAULT_GRADIENT:
        run.default_permille = notice.amount
    elif notice.kind == layouts.UNREPLAYED:
        run.lasting |= assumptions.OTHER
    elif notice.kind == layouts.SLIPPERY:
        run.lasting |= assumptions.ADHESION
    elif notice.kind == layouts.MISSION:
        run.lasting &= ~assumptions.EARLIER
        _forget_doubts(r)
    elif notice.kind == layouts.CROSSING:
        _take_crossing(r, notice)


@step
def stand(r: Replay) -> None:
    """5.16.2.1: the train has come to a standstill, perhaps in the stopping area of a level crossing."""
    for held in r.held[: r.run.held]:
        if held.store == layouts.CROSSINGS and not held.stopped:
            slack_m = error_m(r, held.packet) + position.ANTENNA_M
            held.stopped = r.run.at_m - r.run.drift_m + slack_m >= held.start_m + r.elements[held.element].start_m
            r.run.stale |= held.stopped


@step
def lose_track(r: Replay) -> None:
    """At a hole in the recording, anything may have been given or revoked."""
    run = r.run
    run.held_authority, run.eoa_m, run.main_kmh, run.next_main_kmh, run.stale = -1, nan, inf, inf, True
    run.lasting |= assumptions.EARLIER
    run.sr_kmh, run.sr_m, run.sr_from_m, run.shunting_kmh = -1, -1, run.at_m, -1
    for held in r.held[: run.held]:
        held.doubtful, held.until_row = True, held.until_row if held.store == layouts.TSRS else 0


@step
def change_mode(r: Replay, mode: int) -> None:
    run, earlier = r.run, r.run.mode
    run.mode, run.stale = mode, True
    if earlier == terms.SR or (mode == terms.SB and earlier >= 0):
        run.sr_kmh = run.sr_m = nan
    if mode in (terms.SB, terms.SH, terms.SL, terms.NL, terms.PS):  # 4.10
        run.lasting &= ~(assumptions.EARLIER | assumptions.ADHESION)
    if mode == terms.SB or (earlier >= 0 and earlier != terms.SH and mode != terms.SH):
        run.shunting_kmh = nan
        _forget_doubts(r)
    if mode == terms.SR and isnan(run.sr_m):
        run.sr_from_m = run.at_m
    if mode in (terms.FS, terms.OS, terms.LS, terms.TR):  # 5.8.4.1
        run.override_s = nan
    if not position.has_authority_mode(mode):
        run.lasting &= ~assumptions.OTHER
        run.eoa_m = run.eoa_m if mode == terms.TR else nan
        for held in r.held[: run.held]:
            if held.store == terms.MODE_AREAS and mode == terms.SH and r.elements[held.element].mode == terms.SH:
                run.shunting_kmh = r.elements[held.element].value if r.elements[held.element].value >= 0 else nan
            held.until_row = 0 if held.store == layouts.CROSSINGS else held.until_row


@step
def _forget_doubts(r: Replay) -> None:
    """About a speed or a distance for SR from before the recording."""
    run = r.run
    run.sr_kmh, run.sr_m = nan if run.sr_kmh < 0 else run.sr_kmh, nan if run.sr_m < 0 else run.sr_m


@step
def _take_authority(r: Replay, index: int) -> None:
    """With its signalling related speed (3.11.6.2, 3.11.6.3.1)."""
    run, given = r.run, r.authorities[index]
    packet, renewed = (
        r.packets[given.packet],
        run.held_authority < 0 or r.authorities[run.held_authority].packet != given.packet,
    )
    run.held_authority, run.stale = index, True
    if renewed and packet.kind == terms.AUTHORITY:
        kmh = float(given.v_main_kmh) if packet.number == _LEVEL_1_MA and given.v_main_kmh > 0 else inf
        if not packet.infill:
            run.main_kmh, run.next_main_kmh = kmh, inf
        elif kmh < inf:
            run.next_main_kmh, run.next_main_m = kmh, position.track_m(packet, 0)
    if packet.kind == terms.CONDITIONAL_STOP or is_trip_order(r):
        run.news_row = _NEVER  # it is meant to stop the train at once
    elif renewed:
        _note_news(r, given.record_row)
    if not is_trip_order(r):
        run.eoa_m = nan if r.contradicted[index] else position.track_m(packet, given.length_m)
        run.eoa_packet, run.passed = given.packet, run.passed and not renewed


@step
def is_trip_order(r: Replay) -> bool:
    """3.11.6.4."""
    given = r.authorities[max(r.run.held_authority, 0)]
    return r.run.held_authority >= 0 and given.v_main_kmh == 0 and not r.packets[given.packet].infill


@step
def _take_update(r: Replay, update: Update) -> None:
    """3.7.3.1. Where its place is unknown, so is the whole profile."""
    run, packet = r.run, r.packets[max(update.packet, 0)]
    own = update.packet >= 0 and packet.profile == update.profile
    from_m = update.from_m - (packet.drift_m if update.packet >= 0 else run.drift_m)
    for held in r.held[: run.held]:
        if held.store == update.profile and not held.end_m <= from_m:
            held.end_m, held.until_row = from_m, held.until_row if held.start_m < from_m else 0
    if own:
        content = r.contents[update.packet]
        for index in range(content.first, content.until):
            start_m, end_m = (
                position.track_m(packet, r.elements[index].start_m),
                position.track_m(packet, r.elements[index].end_m),
            )
            _hold(r, update.profile, update.packet, index, start_m, end_m, update.cleared_row)
        _note_news(r, update.record_row)
    run.stale = True


@step
def _take_crossing(r: Replay, notice: Notice) -> None:
    """3.12.5.3. One that is protected has no element."""
    packet, content = r.packets[notice.packet], r.contents[notice.packet]
    for held in r.held[: r.run.held]:
        if held.store == layouts.CROSSINGS and r.packets[held.packet].identity == packet.identity:
            held.until_row = 0
    if content.first < content.until:
        start_m, end_m = position.track_m(packet, packet.start_m), position.track_m(packet, packet.end_m)
        _hold(r, layouts.CROSSINGS, notice.packet, content.first, start_m, end_m, -1)
        _note_news(r, notice.row)


@step
def _note_news(r: Replay, row: int) -> None:
    r.run.news_row, r.run.stale = max(r.run.news_row, row), True


@step
def _hold(r: Replay, store: int, packet: int, element: int, start_m: float, end_m: float, until_row: int) -> None:
    if r.run.held == len(r.held):
        r.run.lasting |= assumptions.OTHER
        return
    held: Held = r.held[r.run.held]
    held.store, held.packet, held.element, held.start_m, held.end_m = store, packet, element, start_m, end_m
    held.until_row, held.doubtful = _NEVER if until_row < 0 else until_row, is_doubtful(r, packet)
    held.stopped = False
    r.run.held += 1


@step
def is_doubtful(r: Replay, packet: int) -> bool:
    return reasons.RELEASED < r.packets[packet].reason < reasons.CONTRADICTED


@step
def error_m(r: Replay, index: int) -> float:
    """By how much the on-board may put a packet's places elsewhere than the model does (3.6.4.3)."""
    packet = r.packets[index]
    unplaced = packet.group >= 0 and not r.groups[packet.group].reported
    return abs(packet.slack_m - r.run.slack_m) + position.ANTENNA_M * unplaced
