"""Makes one end's plan from what is held: restrictions, gradients and targets (3.13.4, 3.13.5, 3.13.8.2)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import assumptions, ceilings, curves, limits
from trackrecord.onboard.supervision.layouts import END, SPEED, STOP, Plan, Target
from trackrecord.onboard.supervision.replay import holding, layouts, speeds
from trackrecord.onboard.supervision.replay.layouts import Held, Replay

_STEEPEST_PERMILLE = 25.0
"""What is assumed either way where the train has a gradient profile that the recording lacks."""
_NATIONAL_RELEASE_KMH = (0.0, 60.0)
_SLIPPERY = 0
_CURVES_BEHIND_M = 100
_SAME_TARGET_M = 30
_JUST_M = 0.01
_SR_START_M = 10
"""By how much the record of a new SR distance may be off the place from which it counts."""


@step
def make(r: Replay, p: Plan) -> None:
    side, setting = p.side, r.settings[r.run.setting]
    side.brakes, side.targets, side.rear_m = setting.brakes + side.high, 0, side.min_front_m - _CURVES_BEHIND_M
    side.eoa_m, side.release_kmh, side.given_release_kmh, side.release_m, side.safe_release_m = inf, 0, 0, inf, inf
    speeds.gather(r, p)
    if r.run.mode in (terms.SH, terms.RV):  # only the ceiling is supervised (4.5.2)
        return
    _lay_track(r, p)
    if position.has_authority_mode(r.run.mode):
        _add_authority(r, p)
    elif r.run.mode == terms.SR:
        _add_sr_distance(r, p)
    _add_decreases(p)
    for held in r.held[: r.run.held]:
        if held.store == layouts.CROSSINGS and position.has_authority_mode(r.run.mode):
            _add_crossing(r, p, held)
    told_m, side.told_m = side.told_m, -inf
    for target in p.targets[: side.targets]:
        if target.kmh == side.told_kmh and abs(target.stated_m - told_m) < _SAME_TARGET_M:
            side.told_m = max(side.told_m, target.stated_m)


@step
def _lay_track(r: Replay, p: Plan) -> None:
    run, side, brakes = r.run, p.side, p.brakes[p.side.brakes]
    side.zones, first_m, last_m = 0, inf, -inf
    for held in r.held[: run.held]:
        error_m = holding.error_m(r, held.packet) * (-1 if side.high else 1)
        if held.store == terms.GRADIENTS and not isnan(held.start_m):
            end_m = max(held.end_m + error_m, held.end_m - error_m - brakes.length_m)
            curves.add_gradient(p, held.start_m - error_m, end_m, r.elements[held.element].value)
            first_m, last_m = min(first_m, held.start_m), max(last_m, held.end_m)
        elif held.store == layouts.ADHESIONS and r.elements[held.element].value == _SLIPPERY:
            if not isnan(held.start_m):
                curves.add_slippery(p, held.start_m - error_m, held.end_m + error_m)
            elif not side.high:
                curves.add_slippery(p, -inf, inf)
    if run.lasting & assumptions.ADHESION and not side.high:
        curves.add_slippery(p, -inf, inf)

    # 3.13.4.1.3. The default gradient is for a TSR's curve only, so each end takes it where that suits it.
    permille = max(run.default_permille, 0) if side.high else min(run.default_permille, 0)
    if position.has_authority_mode(run.mode) and not first_m <= side.max_front_m + position.ANTENNA_M + _SAME_TARGET_M:
        run.assumed |= assumptions.GRADIENT
        permille = _STEEPEST_PERMILLE if side.high else -_STEEPEST_PERMILLE
    side.bare_ms2 = permille * (brakes.uphill_ms2 if permille > 0 else brakes.downhill_ms2)
    if first_m < inf and not side.high:
        curves.add_gradient(p, -inf, first_m, permille)
        curves.add_gradient(p, last_m, inf, permille)
    worst_ms2, weakest_ms2 = side.bare_ms2, brakes.weakest_ms2
    for zone in p.zones[: side.zones]:
        worst_ms2 = worst_ms2 if isnan(zone.value) else min(worst_ms2, zone.value)
        weakest_ms2 = min(weakest_ms2, brakes.slippery_ms2) if isnan(zone.value) else weakest_ms2
    side.weakest_ms2 = weakest_ms2 + worst_ms2


@step
def _add_authority(r: Replay, p: Plan) -> None:
    """3.8.4.5 and 3.13.9.4.3, unless a mode profile or a level crossing ends it for now."""
    run, side = r.run, p.side
    if run.held_authority < 0 or isnan(run.eoa_m):
        run.assumed |= assumptions.AUTHORITY
        return
    given = r.authorities[run.held_authority]
    run.assumed |= assumptions.DOUBTFUL * (holding.is_doubtful(r, given.packet) or holding.is_trip_order(r))
    eoa_m, error_m = position.track_m(r.packets[given.packet], given.length_m), holding.error_m(r, given.packet)
    beyond_m = given.overlap_m if not isnan(given.overlap_m) else given.danger_point_m
    svl_m, interrupted = eoa_m if isnan(beyond_m) else eoa_m + beyond_m, False
    for held in r.held[: run.held]:
        if held.start_m > side.max_front_m and held.start_m < eoa_m:
            interrupted |= _interrupt(r, p, held)
    if given.v_ema_kmh > 0:
        speeds.add(p, eoa_m, inf, error_m, given.v_ema_kmh)
        if interrupted:
            _add(p, STOP, svl_m, error_m, 0.0)
        return
    _add(p, END, eoa_m, error_m, 0.0).released = not interrupted
    _add(p, STOP, svl_m, error_m, 0.0).released = not interrupted
    if not interrupted and not isnan(beyond_m):
        content = r.contents[_offering(r)]
        kmh = float(content.danger_point_kmh if isnan(given.overlap_m) else content.overlap_kmh)
        side.eoa_m, side.given_release_kmh = eoa_m, max(kmh, 0)
        if kmh == layouts.CALCULATED:
            run.assumed |= assumptions.RELEASE
            side.given_release_kmh = nan
        elif kmh == layouts.NATIONAL:
            kmh = r.settings[run.setting].v_nvrel_kmh
            run.assumed |= assumptions.NATIONAL_VALUES * isnan(kmh)
            side.given_release_kmh = _NATIONAL_RELEASE_KMH[int(side.high)] if isnan(kmh) else kmh


@step
def _offering(r: Replay) -> int:
    """The packet with the release speeds of the held authority, which a repositioning may have moved since."""
    index = r.run.held_authority
    while index > 0 and r.packets[r.authorities[index].packet].kind != terms.AUTHORITY:
        index -= 1
    return r.authorities[index].packet


@step
def _interrupt(r: Replay, p: Plan, held: Held) -> bool:
    """The start of another mode's area (5.7.3.4, 5.9.3.5, 5.19.3.5)."""
    if held.store != terms.MODE_AREAS or r.elements[held.element].mode == r.run.mode:
        return False
    for kind in (END, STOP):
        if kind == END or r.elements[held.element].flagged:
            target = _add(p, kind, held.start_m, holding.error_m(r, held.packet), 0.0)
            target.until_m = target.place_m
    return True


@step
def _add_crossing(r: Replay, p: Plan, held: Held) -> None:
    """5.16: one that is not protected is an EOA and SvL, until its own speed takes over.

    That is after a stop, where one is required, and otherwise where the permitted speed has fallen to it.
    """
    element, error_m = r.elements[held.element], holding.error_m(r, held.packet)
    from_m = -inf if held.stopped else held.start_m + (error_m if p.side.high else -error_m)
    if not held.stopped and from_m > p.side.max_front_m and p.side.targets + 2 <= len(p.targets):
        for kind in (END, STOP):
            _add(p, kind, held.start_m, error_m, 0.0).floor_kmh = (
                0 if element.flagged else ceilings.sbi_kmh(element.value)
            )
            if not element.flagged:
                ura_kmh = 0.0 if p.side.high else limits.inaccuracy_kmh(p, element.value)
                place_m = limits.locate(p, p.side.targets - 1, element.value, ura_kmh, 0.0).permitted_m
                from_m = min(from_m, place_m + (p.side.max_front_m - p.side.front_m) * (kind == END))
        for target in p.targets[p.side.targets - 2 : p.side.targets]:
            target.until_m = from_m
    speeds.add(p, from_m, held.end_m + (-error_m if p.side.high else error_m), 0.0, element.value)


@step
def _add_sr_distance(r: Replay, p: Plan) -> None:
    """4.4.11.1.3 b. It is counted from the estimated front end, so the high end allows no confidence interval."""
    run = r.run
    distance_m = sr_distance_m(r)
    run.assumed |= assumptions.OTHER * (not distance_m >= 0)
    if 0 <= distance_m < inf:
        spared_m = p.side.max_front_m - p.side.front_m if p.side.high else 0.0
        _add(p, STOP, run.sr_from_m - run.drift_m + distance_m, _SR_START_M + spared_m + distance_m / 20, 0.0)


@step
def sr_distance_m(r: Replay) -> float:
    return r.settings[r.run.setting].d_nvstff_m if isnan(r.run.sr_m) else r.run.sr_m


@step
def _add_decreases(p: Plan) -> None:
    """3.13.8.2.1 a and b. At the next group the max safe front can fall back behind a target that it had passed."""
    passed_m = p.side.max_front_m if p.side.high else p.side.min_front_m
    for zone in p.restrictions[: p.side.restrictions]:
        if zone.start_m <= passed_m or zone.value > speeds.lowest_kmh(p, zone.start_m, zone.start_m):
            continue
        if zone.value < speeds.lowest_kmh(p, zone.start_m - _JUST_M, zone.start_m - _JUST_M):
            target = _add(p, SPEED, zone.start_m, 0.0, zone.value)
            target.stated_m, target.until_m = zone.stated_m, zone.start_m


@step
def _add(p: Plan, kind: int, place_m: float, error_m: float, kmh: float) -> Target:
    target = p.targets[min(p.side.targets, len(p.targets) - 1)]
    p.side.targets = min(p.side.targets + 1, len(p.targets))
    target.kind, target.arcs, target.kmh, target.floor_kmh = kind, 0, kmh, 0
    target.released, target.until_m = False, inf
    target.stated_m, target.place_m = place_m, place_m + error_m if p.side.high else place_m - error_m
    return target
