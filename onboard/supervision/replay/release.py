"""The release speed, and where its monitoring starts (3.13.9.4)."""

from math import inf, isnan

from trackrecord.onboard.model import position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import limits
from trackrecord.onboard.supervision.layouts import END, SPEED, Plan
from trackrecord.onboard.supervision.replay import speeds
from trackrecord.onboard.supervision.replay.layouts import Replay

WORST_LOCACC_M = 63
_WITHIN_KMH = 1
"""3.13.9.4.8.2."""


@step
def find(r: Replay, low: Plan, high: Plan) -> None:
    """A higher release speed is monitored from further back, so each end starts where the other's speed would."""
    _find_speed(r, low)
    _find_speed(r, high)
    low.side.release_kmh = min(low.side.release_kmh, high.side.release_kmh)
    _start(low, high.side.release_kmh)
    _start(high, low.side.release_kmh)


@step
def _find_speed(r: Replay, p: Plan) -> None:
    """3.13.9.4.8 and 9."""
    side, run = p.side, r.run
    antenna_m = position.ANTENNA_M * (run.level == terms.LEVEL_1 and not side.high)
    reference_m = r.groups[run.lrbg].location_m - run.drift_m if run.lrbg >= 0 else side.front_m
    interval_m = 0.0 if side.high else side.max_front_m - side.min_front_m
    accuracy_m = min(interval_m / 2, WORST_LOCACC_M)
    side.trip_m = limits.trip_place_m(side.eoa_m, min(reference_m, side.eoa_m), antenna_m, accuracy_m, interval_m)
    kmh = side.given_release_kmh
    if isnan(kmh):
        kmh = inf
        for index in range(side.targets):
            if _bears_on_it(p, index):
                kmh = min(kmh, limits.release_kmh(p, index, side.trip_m))
        kmh = kmh + _WITHIN_KMH if side.high else max(kmh - _WITHIN_KMH, 0)
    _start(p, kmh)
    from_m, to_m = (side.eoa_m, side.eoa_m) if side.high else (min(side.release_m, side.safe_release_m), side.trip_m)
    side.release_kmh = min(kmh, speeds.lowest_kmh(p, from_m, to_m))


@step
def _bears_on_it(p: Plan, index: int) -> bool:
    """The SvL, and the targets between the place of the trip and it."""
    target, before_svl = p.targets[index], False
    if target.kind != SPEED:
        return target.released and target.kind != END
    for svl in p.targets[: p.side.targets]:
        before_svl |= svl.released and p.side.trip_m < target.place_m <= svl.place_m
    return before_svl


@step
def _start(p: Plan, kmh: float) -> None:
    """3.13.9.4.6."""
    side = p.side
    side.release_m = side.safe_release_m = inf
    for index in range(side.targets if kmh > 0 else 0):
        target = p.targets[index]
        if target.released and target.kind == END:
            side.release_m = limits.locate_steadily(p, index, kmh).sbi_m
        elif target.released or (isnan(side.given_release_kmh) and _bears_on_it(p, index)):
            side.safe_release_m = min(side.safe_release_m, limits.locate_steadily(p, index, kmh).sbi_m)
