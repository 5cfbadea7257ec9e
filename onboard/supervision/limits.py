"""The limits for braking to one target (3.13.9.3), and the release speed (3.13.9.4)."""

from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import ceilings, curves
from trackrecord.onboard.supervision.fixed import HIGHEST_A_EST2, KMH, T_DRIVER, T_WARNING
from trackrecord.onboard.supervision.layouts import END, SPEED, Plan, Target, Timing

_FASTEST_KMH = 600.0
_HALVINGS = 16


@step
def locate(p: Plan, index: int, kmh: float, ura_kmh: float, acceleration: float) -> Target:
    """Gives the target the place of each limit at this speed."""
    target, timing, speed = curves.draw(p, index), timing_of(p, index), kmh / KMH
    target.curve_m = curves.place_of(p, index, speed)
    if target.kind == END:
        target.sbi_m = target.curve_m - speed * timing.bs1_s
    else:
        start, lowest = speed + ura_kmh / KMH, target.kmh / KMH
        first, second = _gains(timing.traction_s, acceleration), _later_gain(timing, acceleration)
        coasting = max(start + first, lowest)
        d_bec = max(start + first / 2, lowest) * timing.traction_s + (coasting + second / 2) * timing.remaining_s
        target.ebi_m = curves.place_of(p, index, coasting + second) - d_bec
        target.sbi_m = target.ebi_m - speed * timing.bs2_s
    target.warning_m, target.permitted_m = target.sbi_m - speed * T_WARNING, target.sbi_m - speed * T_DRIVER
    target.indication_m = target.permitted_m - speed * timing.indication_s
    return target


@step
def display(p: Plan, index: int, front_m: float, kmh: float, ura_kmh: float, acceleration: float) -> Target:
    """Gives the target the speed of each limit at this place (3.13.9.3.3.7 and 8, 3.13.9.3.5.5 and 7).

    A train is above such a speed exactly when it is beyond that limit's place.
    """
    target, timing, speed = curves.draw(p, index), timing_of(p, index), kmh / KMH
    if target.kind == END:
        ahead_m = front_m + speed * timing.bs1_s
        target.sbi_kmh = curves.speed_at(p, index, ahead_m) * KMH
        target.permitted_kmh = min(curves.speed_at(p, index, ahead_m + speed * T_DRIVER) * KMH, target.sbi_kmh)
        return target
    start, first, second = (
        speed + ura_kmh / KMH,
        _gains(timing.traction_s, acceleration),
        _later_gain(timing, acceleration),
    )
    ahead_m = front_m + (start + first / 2) * timing.traction_s + (start + first + second / 2) * timing.remaining_s
    gained_kmh, slowing = ura_kmh + (first + second) * KMH, target.kind == SPEED
    # On a fall that the brakes cannot hold, the curve rises towards its foot.
    ebi_kmh = _ebd_kmh(p, index, ahead_m) - gained_kmh
    sbi_kmh = min(_ebd_kmh(p, index, ahead_m + speed * timing.bs2_s) - gained_kmh, ebi_kmh)
    permitted_kmh = min(_ebd_kmh(p, index, ahead_m + speed * (timing.bs2_s + T_DRIVER)) - gained_kmh, sbi_kmh)
    target.ebi_kmh = max(ebi_kmh, ceilings.ebi_kmh(target.kmh) if slowing else 0.0)
    target.sbi_kmh = max(sbi_kmh, ceilings.sbi_kmh(target.kmh) if slowing else 0.0)
    target.permitted_kmh = max(permitted_kmh, target.kmh)
    return target


@step
def _ebd_kmh(p: Plan, index: int, place_m: float) -> float:
    """Beyond a speed's target, weaker brakes make the EBD higher (3.13.8.3.1). So a range takes its two ends there."""
    target = p.targets[index]
    if place_m > target.place_m and target.kind == SPEED and p.brakes[p.side.brakes].uncertain:
        return ceilings.ebi_kmh(target.kmh) if p.side.high else target.kmh
    return curves.speed_at(p, index, place_m) * KMH


@step
def locate_steadily(p: Plan, index: int, kmh: float) -> Target:
    """As the standard does in advance: with no acceleration, and the speed as inexact as it may be (3.13.9.4.6)."""
    return locate(p, index, kmh, inaccuracy_kmh(p, kmh), 0.0)


@step
def inaccuracy_kmh(p: Plan, kmh: float) -> float:
    return ceilings.f41(kmh) if p.brakes[p.side.brakes].compensates else 0.0


@step
def trip_place_m(eoa_m: float, reference_m: float, antenna_m: float, accuracy_m: float, interval_m: float) -> float:
    """3.13.9.4.8.2. `antenna_m` counts in level 1 only, and `interval_m` is the present confidence interval."""
    return eoa_m + antenna_m + max(2 * accuracy_m + 10 + (eoa_m - reference_m) / 10, interval_m)


@step
def release_kmh(p: Plan, index: int, trip_m: float) -> float:
    """3.13.9.4.8.2: the highest speed from which a train that is tripped there stays within this target's EBD."""
    slow, fast, timing = curves.draw(p, index).kmh, _FASTEST_KMH, timing_of(p, index)
    for _ in range(_HALVINGS):
        kmh = (slow + fast) / 2
        speed = (kmh + inaccuracy_kmh(p, kmh)) / KMH
        if curves.speed_at(p, index, trip_m + speed * (timing.traction_s + timing.remaining_s)) >= speed:
            slow = kmh
        else:
            fast = kmh
    return slow


@step
def timing_of(p: Plan, index: int) -> Timing:
    return p.timings[p.brakes[p.side.brakes].timings + (p.targets[index].kmh > 0)]


@step
def _gains(seconds: float, acceleration: float) -> float:
    """V_delta1."""
    return max(acceleration, 0) * seconds


@step
def _later_gain(timing: Timing, acceleration: float) -> float:
    """V_delta2."""
    return _gains(timing.remaining_s, min(acceleration, HIGHEST_A_EST2))
