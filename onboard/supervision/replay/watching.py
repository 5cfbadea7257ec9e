"""Holds what the train did and showed against the two ends of the range, and notes the moments that matter."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import assumptions, ceilings, limits
from trackrecord.onboard.supervision.fixed import KMH
from trackrecord.onboard.supervision.layouts import END, SPEED, STOP, Plan
from trackrecord.onboard.supervision.replay import holding, layouts, monitoring, planning
from trackrecord.onboard.supervision.replay.layouts import CSM, RSM, TSM, Display, Moment, Replay

SETTLING_S = 2.0
"""A recorder may write a change of data this long before or after what followed from it."""
_JUST_NOW_S = 3.0
_SHOWN_KMH, _SHOWN_M, _SHOWN_S = 3, 15, 1.0
"""What is shown is rounded, and may be a second old."""
_NEAR_RELEASE_KMH = 5
_SAME_TARGET_M, _LOOK_M = 30, 200
PERMITTED, TARGET_SPEED, TARGET_DISTANCE = range(3)
"""The variable of message 20 that differs."""


@step
def note(r: Replay, kind: int) -> Moment:
    run = r.run
    moment = r.moments[min(run.moments, len(r.moments) - 1)]
    run.moments += 1
    moment.kind, moment.row, moment.until_row, moment.assumed = kind, run.row, -1, run.now_assumed
    moment.brake, moment.monitoring, moment.variable, moment.certain, moment.other_brake = -1, -1, -1, False, False
    moment.mrsp_kmh = moment.low_kmh = moment.high_kmh = moment.target_kmh = moment.target_m = moment.amount = nan
    moment.eoa_m = run.eoa_m - (run.at_m - run.drift_m)
    moment.sr_m = run.sr_from_m + planning.sr_distance_m(r) - run.at_m if run.mode == terms.SR else nan
    return moment


@step
def is_beyond(p: Plan) -> bool:
    return p.side.kmh > p.limits.sbi


@step
def watch_speed(r: Replay, low: Plan, high: Plan) -> None:
    """Beyond the low end, a brake command has a reason. Beyond the high end, there must be one."""
    run = r.run
    certain = is_beyond(high) and not run.now_assumed & assumptions.UNSURE
    if is_beyond(high) or is_beyond(low):
        _describe(r, low, high)
        run.exceeded_s = run.now_s
        if (
            run.command >= 0
            and r.moments[run.command].monitoring < 0
            and r.moments[run.command].amount >= run.now_s - SETTLING_S
        ):
            _copy_limits(r.exceeded, r.moments[run.command])
    if certain and run.beyond < 0 and not (run.emergency or run.service):
        run.beyond = min(run.moments, len(r.moments) - 1)
        moment = note(r, layouts.BEYOND)
        _copy_limits(r.exceeded, moment)
        moment.amount = run.now_s
    elif not certain and run.beyond >= 0:
        moment = r.moments[run.beyond]
        if moment.amount >= run.now_s - SETTLING_S and run.changed_s >= moment.amount:
            moment.kind = -1
        if moment.kind < 0 or moment.amount < run.now_s - _JUST_NOW_S:
            run.beyond = -1


@step
def command(r: Replay, brake: int) -> None:
    """A brake command or a trip. `amount` is its time."""
    run = r.run
    if run.beyond >= 0:
        r.moments[run.beyond].until_row, run.beyond = run.row, -1
    run.command = min(run.moments, len(r.moments) - 1)
    moment = note(r, layouts.COMMAND)
    moment.brake, moment.other_brake, moment.amount = brake, run.emergency or run.service, run.now_s
    moment.until_row = run.still_row
    if run.exceeded_s >= run.now_s - _JUST_NOW_S:
        _copy_limits(r.exceeded, moment)


@step
def watch_authority(r: Replay, low: Plan) -> None:
    """3.13.10.2.6 and 7: by now the train must have been tripped."""
    run = r.run
    if not run.passed and low.side.min_front_m > run.eoa_m and not run.now_assumed & assumptions.DOUBTFUL:
        antenna_m = position.ANTENNA_M * (run.level == terms.LEVEL_1)
        if low.side.min_front_m - antenna_m > run.eoa_m + holding.error_m(r, run.eoa_packet):
            run.passed = True
            note(r, layouts.PASSED)


@step
def note_sudden(r: Replay) -> None:
    moment = note(r, layouts.SUDDEN)
    _copy_limits(r.exceeded, moment)
    moment.until_row = r.run.news_row


@step
def watch_indications(r: Replay, high: Plan) -> None:
    """Notes each target once its indication limit for the ceiling speed is passed, however the train is driven."""
    run, side, mrsp_kmh = r.run, high.side, high.limits.mrsp
    if run.now_assumed & (assumptions.BRAKES | assumptions.NO_CEILING | assumptions.UNSURE):
        return
    if side.front_m < run.look_m and mrsp_kmh == run.look_kmh:
        return
    run.look_m, run.look_kmh = side.front_m + _LOOK_M, mrsp_kmh
    reach_m = side.max_front_m + _LOOK_M + monitoring.reach_m(high, mrsp_kmh)
    for index in range(side.targets):
        target = high.targets[index]
        coming = max(run.told_m + _SAME_TARGET_M, side.max_front_m) < target.stated_m < reach_m
        if not coming or target.kind == STOP or not target.kmh < mrsp_kmh < inf:
            continue
        indication_m = limits.locate_steadily(high, index, mrsp_kmh).indication_m
        if target.kind == END and index + 1 < side.targets and high.targets[index + 1].kind == STOP:
            indication_m = min(indication_m, limits.locate_steadily(high, index + 1, mrsp_kmh).indication_m)
        run.look_m = min(run.look_m, indication_m)
        if side.front_m > indication_m:
            moment, run.told_m = note(r, layouts.TOLD), target.stated_m
            moment.mrsp_kmh, moment.target_kmh = mrsp_kmh, target.kmh
            moment.target_m = target.stated_m + run.drift_m
            moment.amount = moment.target_m + indication_m - target.place_m


@step
def compare(r: Replay, low: Plan, high: Plan, shown: Display) -> bool:
    """Returns whether the replay knows enough to tell. Of displays that differ in a row, the first is noted."""
    run, variable, least, most, value = r.run, PERMITTED, 0.0, inf, shown.permitted_kmh
    if run.now_assumed & assumptions.UNSURE or run.changed_s >= run.now_s - SETTLING_S or high.limits.mrsp == inf:
        return False
    if not run.now_assumed & (assumptions.OPEN | assumptions.GUIDANCE):
        least = low.limits.permitted
    releasing = high.limits.monitoring == RSM or shown.monitoring == RSM  # some on-boards then show the release speed
    most = max(high.limits.permitted, high.side.release_kmh * releasing)
    differs = value < least - _SHOWN_KMH or value > most + _SHOWN_KMH
    if not differs and not isnan(shown.target_kmh) and not run.now_assumed & assumptions.MORE_TARGETS:
        least, most = _nearest_m(r, low, shown.target_kmh), _furthest_m(high, shown.target_kmh)
        variable, value, slack_m = TARGET_DISTANCE, shown.target_m, _SHOWN_M + low.side.kmh / KMH * _SHOWN_S
        differs = (least < inf and value < least - slack_m) or (most > -inf and value > most + slack_m)
        if least == inf and most == -inf and not _is_passing(low, shown.target_kmh):
            variable, value, least, most, differs = TARGET_SPEED, shown.target_kmh, nan, nan, True
    if differs and run.differs < 0:
        run.differs = min(run.moments, len(r.moments) - 1)
        moment = note(r, layouts.DIFFERS)
        moment.variable, moment.amount, moment.low_kmh, moment.high_kmh = variable, value, least, most
        moment.target_kmh, moment.mrsp_kmh = shown.target_kmh, high.limits.mrsp
    elif not differs:
        run.differs = -1
    return not (isnan(shown.permitted_kmh) and isnan(shown.target_kmh))


@step
def _nearest_m(r: Replay, low: Plan, kmh: float) -> float:
    """The least distance that can be shown to a target of this speed (3.13.10.4.7 and 8), or infinity for none."""
    side, nearest_m = low.side, inf
    for index in range(side.targets):
        target = low.targets[index]
        if target.kmh == kmh and target.kind == SPEED:
            known = not r.run.now_assumed & assumptions.OPEN
            place_m = limits.locate_steadily(low, index, kmh).permitted_m if known else -inf
            nearest_m = min(nearest_m, place_m - side.max_front_m)
        elif target.kmh == kmh:
            nearest_m = min(nearest_m, target.place_m - (side.front_m if target.kind == END else side.max_front_m))
    return max(nearest_m, 0)


@step
def _furthest_m(high: Plan, kmh: float) -> float:
    """An SvL beyond its EOA does not count. The EBD's foot, and so what is shown, can lie beyond a speed's place."""
    furthest_m = -inf
    for index in range(high.side.targets):
        target = high.targets[index]
        if target.kmh == kmh and (target.kind == END or not target.released):
            place_m = limits.locate(high, index, kmh, 0.0, 0.0).permitted_m if target.kind == SPEED else -inf
            furthest_m = max(furthest_m, max(place_m, target.place_m) - high.side.front_m, 0)
    return furthest_m


@step
def _is_passing(low: Plan, kmh: float) -> bool:
    """A restriction that the train has just reached may still be shown as its target."""
    passing = False
    for zone in low.restrictions[: low.side.restrictions]:
        passing |= zone.value == kmh and zone.start_m > -inf
    return passing


@step
def _describe(r: Replay, low: Plan, high: Plan) -> None:
    """Which limit the train is above. Only a speed close to the release speed is put down to that."""
    moment = r.exceeded
    moment.certain = is_beyond(high)
    by = high.limits if moment.certain else low.limits
    moment.monitoring, moment.mrsp_kmh, moment.low_kmh, moment.high_kmh = TSM, by.mrsp, low.limits.sbi, high.limits.sbi
    moment.target_kmh, moment.target_m = by.braking_kmh, by.braking_m
    above_ceiling = low.side.kmh > ceilings.sbi_kmh(high.limits.mrsp) and isnan(high.limits.braking_kmh)
    close = high.limits.monitoring == RSM or high.side.kmh <= high.side.release_kmh + _NEAR_RELEASE_KMH
    if by.monitoring == RSM and not moment.certain and low.side.release_kmh == 0:
        moment.monitoring = -1  # the release speed could be any
    elif by.monitoring == RSM and close:
        moment.monitoring, moment.low_kmh, moment.high_kmh = RSM, low.side.release_kmh, high.side.release_kmh
    elif above_ceiling or isnan(by.braking_kmh):
        moment.monitoring, moment.mrsp_kmh = CSM, high.limits.mrsp if above_ceiling else by.mrsp
        moment.low_kmh = moment.high_kmh = ceilings.sbi_kmh(moment.mrsp_kmh)
        if (
            not above_ceiling
            and r.run.now_assumed & assumptions.TRAIN
            and not r.run.now_assumed & assumptions.MODE_SPEED
        ):
            moment.monitoring = -1  # it would take a guess at the train's length or category


@step
def _copy_limits(source: Moment, moment: Moment) -> None:
    moment.monitoring, moment.certain, moment.mrsp_kmh = source.monitoring, source.certain, source.mrsp_kmh
    moment.low_kmh, moment.high_kmh = source.low_kmh, source.high_kmh
    moment.target_kmh, moment.target_m = source.target_kmh, source.target_m
