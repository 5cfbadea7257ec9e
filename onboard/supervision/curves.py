"""The deceleration curves EBD and SBD, as arcs of parabolas from the foot backwards (3.13.8)."""

from math import inf, isnan, nan, sqrt

from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import ceilings
from trackrecord.onboard.supervision.fixed import KMH
from trackrecord.onboard.supervision.layouts import ARCS, END, SPEED, Arc, Brakes, Plan, Step, Target, Zone

_NEXT_M = 1e-6


@step
def add_gradient(p: Plan, start_m: float, end_m: float, permille: float) -> None:
    """It acts until the rear has left it (3.13.4.2), less what the rotating mass takes up (3.13.4.3)."""
    brakes = p.brakes[p.side.brakes]
    _add(p, start_m, end_m + brakes.length_m, permille * (brakes.uphill_ms2 if permille > 0 else brakes.downhill_ms2))


@step
def add_slippery(p: Plan, start_m: float, end_m: float) -> None:
    """3.13.5.3."""
    _add(p, start_m, end_m + p.brakes[p.side.brakes].length_m, nan)


@step
def draw(p: Plan, index: int) -> Target:
    """Works out a target's curve, unless it has one."""
    target = p.targets[index]
    if target.arcs == 0:
        arcs = p.arcs[index * ARCS : (index + 1) * ARCS]
        arcs[0].place_m, arcs[0].squared = target.place_m, 0
        if target.kind == SPEED:
            _find_foot(p, target, arcs[0])
        _draw(p, target, arcs)
    return target


@step
def speed_at(p: Plan, index: int, place_m: float) -> float:
    """In m/s, of a curve that is drawn. Beyond its foot it keeps the speed there."""
    at, last = index * ARCS, index * ARCS + p.targets[index].arcs - 1
    while at < last and p.arcs[at + 1].place_m > place_m:
        at += 1
    arc = p.arcs[at]
    return sqrt(max(arc.squared + 2 * arc.ms2 * max(arc.place_m - place_m, 0), 0))


@step
def place_of(p: Plan, index: int, speed: float) -> float:
    """Where a train at so many m/s first meets the curve. On a fall that its brakes cannot hold, it always has."""
    first, last = index * ARCS, index * ARCS + p.targets[index].arcs - 1
    if p.arcs[last].ms2 < 0:
        return -inf
    for at in range(last, first - 1, -1):
        arc = p.arcs[at]
        if arc.squared <= speed * speed:
            return arc.place_m - (speed * speed - arc.squared) / (2 * arc.ms2) if arc.ms2 > 0 else -inf
    return p.arcs[first].place_m


@step
def _add(p: Plan, start_m: float, end_m: float, ms2: float) -> None:
    if p.side.zones < len(p.zones):
        zone = p.zones[p.side.zones]
        zone.start_m, zone.end_m, zone.value = start_m, end_m, ms2
        p.side.zones += 1


@step
def _look(p: Plan, place_m: float) -> None:
    """Notes the conditions at a place in `p.here`, and how far they hold either way."""
    here = p.here
    here.start_m, here.end_m, here.value, here.slippery = -inf, inf, inf, False
    for zone in p.zones[: p.side.zones]:
        if zone.start_m > place_m:
            here.end_m = min(here.end_m, zone.start_m)
        elif zone.end_m < place_m:
            here.start_m = max(here.start_m, zone.end_m)
        else:
            here.start_m, here.end_m = max(here.start_m, zone.start_m), min(here.end_m, zone.end_m)
            here.slippery |= isnan(zone.value)
            here.value = here.value if isnan(zone.value) else min(here.value, zone.value)
    here.value = p.side.bare_ms2 if here.value == inf else here.value


@step
def _deceleration(brakes: Brakes, at: Step, here: Zone, kind: int) -> float:
    """A_expected (3.13.6.3.1.3) or A_safe (3.13.6.2.1.3)."""
    if kind == END:
        return at.expected_ms2 + here.value
    return (min(at.safe_ms2, brakes.slippery_ms2) if here.slippery else at.safe_ms2) + here.value


@step
def _find_foot(p: Plan, target: Target, foot: Arc) -> None:
    """3.13.8.3.1: the EBD crosses the target's ceiling EBI at its place, and goes on down to its speed."""
    brakes, lowest = p.brakes[p.side.brakes], (target.kmh / KMH) ** 2
    foot.squared, index = (ceilings.ebi_kmh(target.kmh) / KMH) ** 2, brakes.until - 1
    while foot.squared > lowest:
        while index > brakes.first and p.steps[index].squared >= foot.squared:
            index -= 1
        _look(p, foot.place_m + _NEXT_M)
        ms2 = _deceleration(brakes, p.steps[index], p.here, target.kind)
        if ms2 <= 0:
            return
        until = max(p.steps[index].squared, lowest)
        run_m, room_m = (foot.squared - until) / (2 * ms2), p.here.end_m - foot.place_m
        foot.squared = until if run_m <= room_m else foot.squared - 2 * ms2 * room_m
        foot.place_m += min(run_m, room_m)


@step
def _draw(p: Plan, target: Target, arcs: list[Arc]) -> None:
    """Each arc ends at a step of the brakes, or where the conditions change. A steep fall can make the speed sink."""
    brakes = p.brakes[p.side.brakes]
    steps, place_m, squared = p.steps[brakes.first : brakes.until], arcs[0].place_m, arcs[0].squared
    for arc in arcs:
        _look(p, place_m - _NEXT_M)
        index = len(steps) - 1
        while index > 0 and steps[index].squared > squared:
            index -= 1
        ms2 = _deceleration(brakes, steps[index], p.here, target.kind)
        if ms2 <= 0 and squared <= steps[index].squared:
            index -= 1
            ms2 = min(_deceleration(brakes, steps[index], p.here, target.kind), 0) if index >= 0 else 0.0
        until = squared
        if ms2 != 0:
            until = steps[index].squared if ms2 < 0 else steps[index + 1].squared if index + 1 < len(steps) else inf
        arc.place_m, arc.squared, arc.ms2 = place_m, squared, ms2
        target.arcs += 1
        run_m = (until - squared) / (2 * ms2) if ms2 != 0 else inf
        if run_m < place_m - p.here.start_m:
            place_m, squared = place_m - run_m, until
        elif p.here.start_m > -inf:
            place_m, squared = p.here.start_m, squared + 2 * ms2 * (place_m - p.here.start_m)
        else:
            return
        if place_m < p.side.rear_m:
            return
