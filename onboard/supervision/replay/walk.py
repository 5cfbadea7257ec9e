"""The pass itself."""

from math import ceil, floor, inf, isnan, nan

from trackrecord.onboard.axis import NEW_LEG, NEW_LRBG
from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Axis
from trackrecord.onboard.model.references import reference_to
from trackrecord.onboard.model.walk import HOLE_S
from trackrecord.onboard.supervision import assumptions
from trackrecord.onboard.supervision.fixed import KMH
from trackrecord.onboard.supervision.layouts import Plan
from trackrecord.onboard.supervision.replay import holding, layouts, monitoring, planning, release, speeds, watching
from trackrecord.onboard.supervision.replay.layouts import CSM, Positions, Replay, Sample, Tally

_ROUNDING_KMH, _BASELINE_2_KMH, _ROUNDING_M = 1, 5, 1
_SLOPE_S, _SLOPE_ROWS, _UNSEEN_MS2 = 1.5, 40, 0.1
"""The acceleration is taken over at least this time on either side, and may be so much more at an instant."""
_LONGEST_OVERRIDE_S = 255
_CYCLE_S = 5
"""Of the general message (SUBSET-027 4.3)."""


def walk(along: Axis, placed: Positions, replay: Replay, low_plan: Plan, high_plan: Plan) -> None:
    axis, positions, r = reference_to(along), reference_to(placed), reference_to(replay)
    run, low, high = r.run, reference_to(low_plan), reference_to(high_plan)
    for journey in range(len(axis.journeys) - 1):
        last, hole_s = -1, _longest_pause_s(axis, axis.journeys[journey], axis.journeys[journey + 1])
        for row in range(axis.journeys[journey], axis.journeys[journey + 1]):
            if not axis.from_jru[row]:
                continue
            run.row, run.now_s, run.at_m, run.kmh = row, axis.steady_us[row] / 1e6, axis.at_m[row], axis.speed_kmh[row]
            if last < 0:
                _begin(r, low, high, axis.journeys[journey], axis.journeys[journey + 1])
            hole = last < 0 or run.now_s - axis.steady_us[last] / 1e6 > hole_s
            if hole or axis.marks[row] or row >= run.due_row:
                _follow(axis, positions, r, low, high, r.tallies[journey], hole)
            if run.kmh == 0 and axis.speed_kmh[max(last, 0)] != 0:
                holding.stand(r)
            shows = run.display < len(r.displays) and r.displays[run.display].row <= row
            if run.kmh > 0 or shows:
                _supervise(axis, positions, r, low, high)
                _judge(r, low, high, r.tallies[journey])
            else:
                run.still_row = row if run.kmh == 0 else run.still_row
                run.beyond = run.beyond if run.beyond >= 0 and r.moments[run.beyond].amount > run.now_s - HOLE_S else -1
            last = row


@step
def _longest_pause_s(axis: Axis, first_row: int, until_row: int) -> float:
    """Of a recorder that mostly keeps to its cycle, two records missing in a row are a hole."""
    regular_us = 0
    for row in range(first_row + 1, until_row):
        pause_us = axis.steady_us[row] - axis.steady_us[row - 1]
        regular_us += pause_us if pause_us <= (_CYCLE_S + 1) * 1_000_000 else -pause_us
    return 2 * _CYCLE_S + 1.0 if regular_us > 0 else float(HOLE_S)


@step
def _begin(r: Replay, low: Plan, high: Plan, first_row: int, until_row: int) -> None:
    """What earlier journeys left unread is passed over."""
    run, row = r.run, r.run.row
    run.row = first_row - 1
    holding.take_due(r)
    while run.notice < len(r.notices) and r.notices[run.notice].row < first_row:
        run.notice += 1
    run.row, run.until_row, run.first_group, run.still_row = row, until_row, run.group, row
    run.first_row, run.held, run.lasting = first_row, 0, 0
    run.mode = run.lrbg = run.latest = run.beyond = run.differs = run.command = run.news_row = -1
    run.drift_m = run.slack_m = run.default_permille = 0.0
    run.override_s, run.exceeded_s, run.changed_s, run.passed = nan, -inf, -inf, False
    run.told_m = low.side.told_m = high.side.told_m = -inf
    r.samples[-1].row = -1


@step
def _follow(axis: Axis, positions: Positions, r: Replay, low: Plan, high: Plan, tally: Tally, hole: bool) -> None:
    """A record at which something changes. New data is judged against the limits that held just before it."""
    run, row = r.run, r.run.row
    within, mode = False, run.mode
    if hole:
        holding.lose_track(r)
        _recover_brakes(r)
        run.beyond = run.differs = -1
    elif run.kmh > 0 and position.has_authority_mode(mode) and _brings_data(r):
        _supervise(axis, positions, r, low, high)
        known = not run.now_assumed & (assumptions.NO_CEILING | assumptions.UNSURE)
        within = known and not (watching.is_beyond(low) or watching.is_beyond(high) or run.emergency or run.service)
    run.level, run.news_row = axis.level[row], -1
    if axis.marks[row] & NEW_LEG:
        run.first_group, run.lrbg, run.latest, run.eoa_m, run.stale = run.group, -1, -1, nan, True
        run.told_m = -inf
    if axis.mode[row] != mode:
        if axis.mode[row] == terms.TR and mode >= 0:
            _supervise(axis, positions, r, low, high)
            watching.command(r, layouts.TRIP)
        holding.change_mode(r, axis.mode[row])
    holding.take_due(r)
    if axis.marks[row] & NEW_LRBG or hole:
        run.lrbg_doubt_m = axis.doubt_m[row]
    holding.relocate(r, int(positions.nid_c[row]) << 14 | int(positions.nid_bg[row]))
    first_notice = run.notice
    while run.notice < len(r.notices) and r.notices[run.notice].row <= row:
        if r.notices[run.notice].kind != layouts.BRAKE:
            holding.take_notice(r, r.notices[run.notice])
        run.notice += 1
    holding.settle(r, low.brakes[r.settings[run.setting].brakes].length_m)
    if run.stale:
        _note_change(axis, r)
    if 0 <= run.news_row <= row and run.kmh > 0 and position.has_authority_mode(mode) and run.mode == mode:
        _supervise(axis, positions, r, low, high)
        judged = within and not run.now_assumed & assumptions.UNSURE
        tally.news, tally.news_judged = tally.news + 1, tally.news_judged + judged
        if judged and watching.is_beyond(high):
            watching.watch_speed(r, low, high)
            watching.note_sudden(r)
    for notice in r.notices[first_notice : run.notice]:
        if notice.kind == layouts.BRAKE:
            _take_brake(axis, positions, r, low, high, notice.value, notice.amount > 0)


@step
def _brings_data(r: Replay) -> bool:
    run = r.run
    due = run.authority < len(r.authorities) and r.authorities[run.authority].row <= run.row
    due |= run.update < len(r.updates) and r.updates[run.update].row <= run.row
    due |= run.restriction < len(r.restrictions) and r.restrictions[run.restriction].row <= run.row
    return due or (run.notice < len(r.notices) and r.notices[run.notice].row <= run.row)


@step
def _note_change(axis: Axis, r: Replay) -> None:
    """A display that differed a moment ago may already have been of the new data."""
    run = r.run
    run.changed_s = run.now_s
    if run.differs >= 0 and axis.steady_us[r.moments[run.differs].row] / 1e6 >= run.now_s - watching.SETTLING_S:
        r.moments[run.differs].kind, run.differs = -1, -1


@step
def _take_brake(axis: Axis, positions: Positions, r: Replay, low: Plan, high: Plan, brake: int, on: bool) -> None:
    run = r.run
    if on:
        _supervise(axis, positions, r, low, high)
        if run.kmh >= 0 and speeds.is_supervised(run.mode):
            watching.watch_speed(r, low, high)
        watching.command(r, brake)
    if brake == layouts.EMERGENCY:
        run.emergency = on
    else:
        run.service = on


@step
def _recover_brakes(r: Replay) -> None:
    """A brake whose next record releases it has been on meanwhile."""
    run, seen = r.run, 0
    run.emergency = run.service = False
    for notice in r.notices[run.notice :]:
        if notice.row >= run.until_row:
            break
        if notice.kind == layouts.BRAKE and not seen >> notice.value & 1:
            seen |= 1 << notice.value
            run.emergency |= notice.value == layouts.EMERGENCY and notice.amount == 0
            run.service |= notice.value == layouts.SERVICE and notice.amount == 0


@step
def _supervise(axis: Axis, positions: Positions, r: Replay, low: Plan, high: Plan) -> None:
    """Works out both ends' limits at the present record."""
    run, setting = r.run, r.settings[r.run.setting]
    run.now_assumed = _place(axis, positions, r, low, high)
    if not isnan(run.override_s):  # 5.8.4.1
        lapsed = run.now_s - run.override_s > min(_LONGEST_OVERRIDE_S, setting.t_nvovtrp_s)
        if lapsed or run.at_m - run.override_m > setting.d_nvovtrp_m:
            run.override_s, run.stale = nan, True
    if run.stale:
        run.stale, run.assumed, run.look_m, run.profile_m = False, setting.assumed | run.lasting, -inf, -inf
        if run.mode == terms.SH:
            run.assumed &= ~(assumptions.BRAKES | assumptions.TRAIN | assumptions.EQUIPMENT)
        if speeds.is_supervised(run.mode):
            planning.make(r, low)
            planning.make(r, high)
            if high.side.eoa_m < inf and low.side.eoa_m < inf:
                release.find(r, low, high)
        else:
            low.side.restrictions = low.side.targets = high.side.restrictions = high.side.targets = 0
            low.side.told_m = high.side.told_m = -inf
            low.side.release_m = low.side.safe_release_m = high.side.release_m = high.side.safe_release_m = inf
            run.assumed = assumptions.MODE_SPEED * (run.mode < 0)
    run.now_assumed |= run.assumed
    if position.has_authority_mode(run.mode) and not low.side.max_front_m < run.profile_m:
        run.profile_m = _line_speed_until_m(r, low)
        run.now_assumed |= assumptions.PROFILE * (run.profile_m == -inf)
    if monitoring.supervise_ceiling(low) and not run.assumed & (assumptions.BRAKES | assumptions.BASELINE_2):
        low.side.acceleration = _acceleration(axis, r)
        monitoring.supervise_targets(low)
    if monitoring.supervise_ceiling(high):
        monitoring.supervise_targets(high)
    watching.watch_indications(r, high)
    if low.limits.monitoring != CSM or low.limits.permitted < low.limits.mrsp:
        run.now_assumed |= assumptions.MEASUREMENT


@step
def _place(axis: Axis, positions: Positions, r: Replay, low: Plan, high: Plan) -> int:
    """Gives each end its three front ends (3.6.4.4) and its speed. Returns what that assumes."""
    run, row = r.run, r.run.row
    front_m, vague_m = run.at_m - run.drift_m, _ROUNDING_M + axis.doubt_m[row] - run.lrbg_doubt_m
    if run.latest > run.lrbg:  # the on-board may have relocated before its records show it
        vague_m += abs(r.groups[run.latest].drift_m - run.drift_m)
    over_m, under_m = positions.over_m[row], positions.under_m[row]
    worst_m = release.WORST_LOCACC_M + position.odometry_error_m(max(positions.d_lrbg_m[row], 0))
    low.side.front_m, high.side.front_m = front_m + vague_m, front_m - vague_m
    low.side.max_front_m = front_m + vague_m + (under_m if under_m >= 0 else worst_m)
    low.side.min_front_m = front_m - vague_m - (over_m if over_m >= 0 else worst_m)
    high.side.max_front_m = front_m - vague_m + max(under_m, 0)
    high.side.min_front_m = min(front_m + vague_m - max(over_m, 0), high.side.max_front_m)
    rounding_kmh = _BASELINE_2_KMH if r.settings[run.setting].assumed & assumptions.BASELINE_2 else _ROUNDING_KMH
    low.side.kmh, high.side.kmh = run.kmh + rounding_kmh * (run.kmh > 0), max(run.kmh - rounding_kmh, 0)
    return assumptions.CONFIDENCE if over_m < 0 or under_m < 0 else 0


@step
def _line_speed_until_m(r: Replay, low: Plan) -> float:
    """The end of the speed profile's section that the train is in, or minus infinity."""
    for held in r.held[: r.run.held]:
        reached = held.start_m <= low.side.max_front_m + position.ANTENNA_M
        if held.store == terms.SPEEDS and reached and held.end_m > low.side.min_front_m:
            return held.end_m
    return -inf


@step
def _acceleration(axis: Axis, r: Replay) -> float:
    """The most that the speeds before and after allow."""
    row, most = r.run.row, -inf
    for direction in (-1, 1):
        slope = monitoring.HIGHEST_ACCELERATION if direction < 0 else -inf
        end = max(min(row + direction * _SLOPE_ROWS, r.run.until_row), r.run.first_row - 1)
        for other in range(row + direction, end, direction):
            seconds = (axis.steady_us[other] - axis.steady_us[row]) / 1e6 * direction
            if seconds >= _SLOPE_S and axis.from_jru[other] and axis.speed_kmh[other] >= 0:
                gained_kmh = (axis.speed_kmh[other] - axis.speed_kmh[row]) * direction + _ROUNDING_KMH
                slope = gained_kmh / KMH / seconds + _UNSEEN_MS2 if seconds <= HOLE_S else slope
                break
        most = max(most, slope)
    return min(max(most, 0), monitoring.HIGHEST_ACCELERATION)


@step
def _judge(r: Replay, low: Plan, high: Plan, tally: Tally) -> None:
    run, supervised = r.run, speeds.is_supervised(r.run.mode)
    while run.display < len(r.displays) and r.displays[run.display].row <= run.row:
        if supervised and r.displays[run.display].row == run.row:
            tally.displays += 1
            tally.compared += watching.compare(r, low, high, r.displays[run.display])
        run.display += 1
    if run.kmh <= 0:
        return
    watching.watch_speed(r, low, high)
    if supervised:
        tally.moving += 1
        tally.bounded += not run.now_assumed & (assumptions.NO_CEILING | assumptions.UNSURE)
    if position.has_authority_mode(run.mode):
        tally.authorised, tally.placed = tally.authorised + 1, tally.placed + (not isnan(run.eoa_m))
        watching.watch_authority(r, low)
    _sample(r, low, high)


@step
def _sample(r: Replay, low: Plan, high: Plan) -> None:
    """Writes the limits if they differ from the last. The last place of `samples` holds those."""
    run, new, last, assumed = r.run, r.samples[r.run.samples], r.samples[-1], r.run.now_assumed
    shown, bounded = not assumed & assumptions.NO_CEILING, not assumed & assumptions.NO_LOW_END
    upper, lower = high.limits, low.limits
    new.row, new.assumed = run.row, assumed
    new.mrsp, new.permitted = (
        _tenths(upper.mrsp, shown, 0),
        _tenths(min(upper.permitted, upper.sbi), shown, upper.permitted < upper.mrsp),
    )
    on_curve = not isnan(upper.braking_kmh)
    new.sbi, new.ebi = _tenths(upper.sbi, shown, on_curve), _tenths(upper.ebi, shown, on_curve)
    new.mrsp_low = _tenths(
        lower.mrsp, not assumed & (assumptions.NO_CEILING | assumptions.TRAIN | assumptions.OTHER), 0
    )
    new.permitted_low = _tenths(min(lower.permitted, lower.sbi), bounded, -int(lower.permitted < lower.mrsp))
    on_curve = not isnan(lower.braking_kmh)
    new.sbi_low, new.ebi_low = _tenths(lower.sbi, bounded, -int(on_curve)), _tenths(lower.ebi, bounded, -int(on_curve))
    aimed, side = (upper, high.side) if upper.monitoring != CSM else (lower, low.side)
    new.target_kmh, new.target_m = -1, -1
    if aimed.monitoring != CSM:
        new.target_kmh = round(aimed.target_kmh)
        new.target_m = round(max(aimed.target_m + side.front_m - (run.at_m - run.drift_m), 0))
    if last.row < 0 or not _is_alike(new, last):
        r.samples[-1] = new
        run.samples += 1


@step
def _tenths(kmh: float, known: bool, outwards: int) -> int:
    """A speed on a curve is rounded to a whole km/h, away from the other end."""
    if not known or kmh == inf:
        return -1
    return 10 * ceil(kmh) if outwards > 0 else 10 * floor(kmh) if outwards < 0 else round(kmh * 10)


@step
def _is_alike(one: Sample, other: Sample) -> bool:
    alike = one.target_m == other.target_m and one.target_kmh == other.target_kmh and one.assumed == other.assumed
    alike &= (
        one.mrsp == other.mrsp and one.permitted == other.permitted and one.sbi == other.sbi and one.ebi == other.ebi
    )
    alike &= one.mrsp_low == other.mrsp_low and one.permitted_low == other.permitted_low
    return alike and one.sbi_low == other.sbi_low and one.ebi_low == other.ebi_low
