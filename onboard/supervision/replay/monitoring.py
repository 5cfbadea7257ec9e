"""One end's limits at a record, by the three kinds of monitoring (3.13.10)."""

from math import inf, nan

from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import ceilings, limits
from trackrecord.onboard.supervision.fixed import KMH, T_DRIVER
from trackrecord.onboard.supervision.layouts import END, Plan
from trackrecord.onboard.supervision.replay import speeds
from trackrecord.onboard.supervision.replay.layouts import CSM, RSM, TSM

HIGHEST_ACCELERATION = 1.5
_FASTEST_KMH = 600.0


@step
def supervise_ceiling(p: Plan) -> bool:
    """3.13.10.2.8 and 3.13.10.3. Returns whether a target may be near enough to matter."""
    side, found = p.side, p.limits
    mrsp = speeds.lowest_kmh(p, side.min_front_m, side.max_front_m)
    found.mrsp, found.permitted, found.sbi, found.ebi = mrsp, mrsp, ceilings.sbi_kmh(mrsp), ceilings.ebi_kmh(mrsp)
    found.monitoring = CSM
    found.target_kmh = found.target_m = found.braking_kmh = found.braking_m = nan
    early = p.brakes[side.brakes].early
    side.reach_m = side.max_front_m + reach_m(p, max(side.kmh, min(mrsp, _FASTEST_KMH)) if early else side.kmh)
    near = side.told_m > -inf or side.front_m > side.release_m or side.max_front_m > side.safe_release_m
    for target in p.targets[: side.targets]:
        near |= target.place_m < side.reach_m and target.until_m > side.max_front_m
    return near


@step
def supervise_targets(p: Plan) -> None:
    """3.13.10.4 to 6, after the ceiling."""
    side, found = p.side, p.limits
    shown, side.told_m = _shown(p), -inf
    releasing = side.front_m > side.release_m or side.max_front_m > side.safe_release_m
    if shown < 0 and not releasing and not p.brakes[side.brakes].early:
        return
    far_m = side.max_front_m + reach_m(p, max(side.kmh, min(found.mrsp, _FASTEST_KMH)))
    ura_kmh = 0.0 if side.high else limits.inaccuracy_kmh(p, side.kmh)
    for index in range(side.targets):
        target = p.targets[index]
        if target.place_m >= far_m or target.until_m <= side.max_front_m:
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
        return
    found.ebi, found.permitted = max(found.ebi, found.sbi), min(found.permitted, found.sbi)
    if shown < 0:
        return
    target = p.targets[shown]
    found.monitoring, side.told_m, side.told_kmh = TSM, target.stated_m, target.kmh
    found.target_kmh, found.target_m = target.kmh, _first_of_its_kind_m(p, shown) - side.front_m


@step
def _shown(p: Plan) -> int:
    """The target whose indication limit lies furthest behind, or else the last (3.13.10.4.2, 3.13.10.4.5)."""
    side, shown, kept, furthest_m = p.side, -1, -1, 0.0
    ura_kmh = 0.0 if side.high else limits.inaccuracy_kmh(p, side.kmh)
    for index in range(side.targets):
        target = p.targets[index]
        if target.until_m <= side.max_front_m:
            continue
        kept = index if target.stated_m == side.told_m and target.kmh == side.told_kmh else kept
        if target.place_m < side.reach_m and side.kmh >= max(target.kmh, side.release_kmh if target.released else 0):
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
def reach_m(p: Plan, kmh: float) -> float:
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
