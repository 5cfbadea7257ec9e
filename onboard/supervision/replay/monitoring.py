"""One end's limits at a record, by the three kinds of monitoring (3.13.10)."""

from math import inf, isnan, nan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import ceilings, limits
from trackrecord.onboard.supervision.fixed import KMH, T_DRIVER
from trackrecord.onboard.supervision.layouts import END, SPEED, Plan
from trackrecord.onboard.supervision.replay import speeds
from trackrecord.onboard.supervision.replay.layouts import CSM, RSM, TSM, Replay

HIGHEST_ACCELERATION = 1.5
_WORST_LOCACC_M = 63
_RELEASE_WITHIN_KMH = 1
"""3.13.9.4.8.2."""
_FASTEST_KMH = 600.0


@step
def supervise_ceiling(p: Plan) -> bool:
    """3.13.10.2.8 and 3.13.10.3. Returns whether a target may be near enough to matter."""
    side, found = p.side, p.limits
    mrsp = speeds.lowest_kmh(p, side.min_front_m, side.max_front_m)
    found.mrsp, found.permitted, found.sbi, found.ebi = mrsp, mrsp, ceilings.sbi_kmh(mrsp), ceilings.ebi_kmh(mrsp)
    found.monitoring = CSM
    found.target_kmh = found.target_m = found.braking_kmh = found.braking_m = nan
    kmh = max(side.kmh, _slowest_kmh(p) if side.high else min(mrsp, _FASTEST_KMH))
    reach_m, near = side.max_front_m + _reach_m(p, kmh), side.told_m > -inf
    for target in p.targets[: side.targets]:
        near |= target.place_m < reach_m and not (target.lapses and target.place_m <= side.max_front_m)
    return near


@step
def supervise_targets(r: Replay, p: Plan) -> int:
    """3.13.10.4 to 6, after the ceiling. Returns the target that is newly shown to the driver, or -1."""
    side, found = p.side, p.limits
    if isnan(side.release_kmh):
        _find_release(r, p)
    shown, told = _shown(p), side.told_m
    side.told_m = -inf
    releasing = side.front_m > side.release_m or side.max_front_m > side.safe_release_m
    # Before issue 3.6.0 the curves are shown from a pre-indication, whatever the speed. So the low end always has them.
    if shown < 0 and not releasing and side.high:
        return -1
    ura_kmh = 0.0 if side.high else limits.inaccuracy_kmh(p, side.kmh)
    reach_m = side.max_front_m + _reach_m(p, max(side.kmh, min(found.mrsp, _FASTEST_KMH)))
    for index in range(side.targets):
        target = p.targets[index]
        if target.place_m >= reach_m or (target.lapses and target.place_m <= side.max_front_m):
            continue
        front_m = side.front_m if target.kind == END else side.max_front_m
        limits.display(p, index, front_m, side.kmh, ura_kmh, side.acceleration)
        floor_kmh = side.release_kmh if target.released else target.floor_kmh
        found.permitted = min(found.permitted, target.permitted_kmh)
        found.ebi = found.ebi if target.kind == END else min(found.ebi, max(target.ebi_kmh, floor_kmh))
        if max(target.sbi_kmh, floor_kmh) < found.sbi:
            found.sbi = max(target.sbi_kmh, floor_kmh)
            found.braking_kmh, found.braking_m = target.kmh, (side.eoa_m if target.released else inf) - side.front_m
            found.braking_m = min(found.braking_m, target.stated_m - side.front_m)
    if releasing:
        found.monitoring, found.target_kmh, found.target_m = RSM, 0, side.eoa_m - side.front_m
        found.braking_kmh, found.braking_m = 0, found.target_m
        found.sbi = found.ebi = side.release_kmh
        found.permitted = min(found.permitted, side.release_kmh)
        return -1
    found.ebi, found.permitted = max(found.ebi, found.sbi), min(found.permitted, found.sbi)
    if shown < 0:
        return -1
    target = p.targets[shown]
    found.monitoring, side.told_m, side.told_kmh = TSM, target.stated_m, target.kmh
    found.target_kmh, found.target_m = target.kmh, _first_of_its_kind_m(p, shown) - side.front_m
    return shown if told == -inf or (target.kmh > 0 and told != target.stated_m) else -1


@step
def _shown(p: Plan) -> int:
    """The target whose indication limit lies furthest behind, or else the last (3.13.10.4.2, 3.13.10.4.5)."""
    side, shown, kept, furthest_m = p.side, -1, -1, 0.0
    reach_m, ura_kmh = (
        side.max_front_m + _reach_m(p, side.kmh),
        0.0 if side.high else limits.inaccuracy_kmh(p, side.kmh),
    )
    for index in range(side.targets):
        target = p.targets[index]
        if target.lapses and target.place_m <= side.max_front_m:
            continue
        kept = index if target.stated_m == side.told_m and target.kmh == side.told_kmh else kept
        if target.place_m < reach_m and side.kmh >= max(target.kmh, side.release_kmh if target.released else 0):
            front_m = side.front_m if target.kind == END else side.max_front_m
            passed_m = front_m - limits.locate(p, index, side.kmh, ura_kmh, side.acceleration).indication_m
            if passed_m > furthest_m:
                shown, furthest_m = index, passed_m
    return shown if shown >= 0 else kept


@step
def _first_of_its_kind_m(p: Plan, index: int) -> float:
    """An SvL is shown by its EOA, which is the target before it."""
    target = p.targets[index]
    return (
        p.targets[index - 1].stated_m
        if index and target.kmh == 0 and p.targets[index - 1].kind == END
        else target.stated_m
    )


@step
def _slowest_kmh(p: Plan) -> float:
    """Release speed monitoring starts at a place that does not depend on the train's speed."""
    side = p.side
    if not isnan(side.release_kmh):
        return side.release_kmh
    return min(p.limits.mrsp, _FASTEST_KMH) if isnan(side.fastest_release_kmh) else side.fastest_release_kmh


@step
def _reach_m(p: Plan, kmh: float) -> float:
    """Beyond this distance no target has an indication limit that a train at this speed has passed."""
    side = p.side
    if side.weakest_ms2 <= 0:
        return inf
    first = p.brakes[side.brakes].timings
    timing = p.timings[
        first
        + (
            p.timings[first + 1].remaining_s > p.timings[first].remaining_s
            or p.timings[first + 1].bs2_s > p.timings[first].bs2_s
        )
    ]
    building_s, speed = timing.traction_s + timing.remaining_s, kmh / KMH
    top = (
        speed
        if side.high
        else speed + ceilings.f41(kmh) / KMH + HIGHEST_ACCELERATION * timing.traction_s + 0.4 * timing.remaining_s
    )
    waiting_s = max(timing.bs1_s, timing.bs2_s) + T_DRIVER + timing.indication_s
    return top * top / (2 * side.weakest_ms2) + top * building_s + speed * waiting_s + 1


@step
def _find_release(r: Replay, p: Plan) -> None:
    """3.13.9.4.8 and 9."""
    side, run = p.side, r.run
    antenna_m = position.ANTENNA_M * (run.level == terms.LEVEL_1 and not side.high)
    reference_m = r.groups[run.lrbg].location_m - run.drift_m if run.lrbg >= 0 else side.front_m
    interval_m = side.max_front_m - side.min_front_m
    accuracy_m = 0.0 if side.high else min(interval_m / 2, _WORST_LOCACC_M)
    # The confidence interval may yet outgrow the one that the formula foresees.
    trip_m = limits.trip_place_m(
        side.eoa_m, min(reference_m, side.eoa_m), antenna_m, accuracy_m, 0.0 if side.high else interval_m
    )
    kmh, calculated = side.fastest_release_kmh, isnan(side.fastest_release_kmh)
    if calculated:
        kmh = inf
        for index in range(side.targets):
            if _bears_on_release(p, index, trip_m):
                kmh = min(kmh, limits.release_kmh(p, index, trip_m))
        kmh = kmh + _RELEASE_WITHIN_KMH if side.high else max(kmh - _RELEASE_WITHIN_KMH, 0)
    _start_release(p, kmh, trip_m, calculated)
    from_m, to_m = (side.eoa_m, side.eoa_m) if side.high else (min(side.release_m, side.safe_release_m), trip_m)
    if speeds.lowest_kmh(p, from_m, to_m) < kmh:
        _start_release(p, speeds.lowest_kmh(p, from_m, to_m), trip_m, calculated)


@step
def _bears_on_release(p: Plan, index: int, trip_m: float) -> bool:
    """The SvL, and the targets between the place of the trip and it."""
    target = p.targets[index]
    if target.kind != SPEED:
        return target.released and target.kind != END
    before_svl = False
    for svl in p.targets[: p.side.targets]:
        before_svl |= svl.released and trip_m < target.place_m <= svl.place_m
    return before_svl


@step
def _start_release(p: Plan, kmh: float, trip_m: float, calculated: bool) -> None:
    """3.13.9.4.6."""
    side = p.side
    side.release_kmh, side.release_m, side.safe_release_m = kmh, inf, inf
    for index in range(side.targets if kmh > 0 else 0):
        target = p.targets[index]
        if target.released and target.kind == END:
            side.release_m = limits.locate_steadily(p, index, kmh).sbi_m
        elif target.released or (calculated and _bears_on_release(p, index, trip_m)):
            side.safe_release_m = min(side.safe_release_m, limits.locate_steadily(p, index, kmh).sbi_m)
