"""How a train moves, a second at a time, under a driver who keeps well within the braking curves."""

from collections.abc import Callable
from functools import lru_cache
from math import inf, sqrt
from random import Random

import numpy as np

from trackrecord.simulator.braking import GRAVITY, KMH, SERVICE_BRAKE
from trackrecord.simulator.odometry import Odometer
from trackrecord.simulator.route import DANGER_POINT_M, RELEASE_KMH, Route

STOPS_SHORT_M = 55
"""How far before a signal or buffer stop a driver halts."""

_CELL_M = 10
_EARLY_S = 8
"""How long before a lower limit the driver is down to it: the permitted speed is, by the brakes' and his own delay."""
_UNFIXED_M = 1500
"""The longest way from an LRBG: two groups, of which one is missed."""
_CLEARLY_LOWER_KMH, _IN_SIGHT_M = 20, 1000


@lru_cache(128)
def _envelope(route: Route, braking: float, margin_kmh: int, odometer: Odometer) -> list[float]:
    """For each 10 m of a route, the speed that the driver keeps below: the limit, and the curve down to those ahead."""
    lag_m, lead_m = odometer.lag_and_lead_m(_UNFIXED_M)
    # A limit holds until the min safe rear end has left it (Q_FRONT = 0).
    beyond_m = route.line.train_length_m + round(lag_m)
    ceiling = np.full(route.line.length_m // _CELL_M + 10, float(route.line.train_kmh))
    for stretch in (*route.speeds, *(tsr for tsr in route.restrictions if not tsr.revoked)):
        from_m = max(round(stretch.start_m - lead_m - _EARLY_S * stretch.value / KMH), 0)
        cells = slice(from_m // _CELL_M, (stretch.end_m + beyond_m) // _CELL_M + 1)
        ceiling[cells] = np.minimum(ceiling[cells], stretch.value)
    work = 2 * braking * _CELL_M * np.arange(len(ceiling))
    curve = np.sqrt(np.minimum.accumulate((((ceiling - margin_kmh) / KMH) ** 2 + work)[::-1])[::-1] - work)
    for group, tsr in route.late_restrictions.items():
        cells = slice(route.signal_m(group) // _CELL_M, (tsr.end_m + beyond_m) // _CELL_M + 1)
        curve[cells] = np.minimum(curve[cells], (tsr.value - margin_kmh) / KMH)
    return list(curve.tolist())


class Motion:
    """The front end's place and speed at every whole second. The on-board and the driver set the limits."""

    def __init__(self, route: Route, start_m: float, draw: Random, odometer: Odometer) -> None:
        self.places = [start_m]
        self.speeds = [0.0]
        self.stop_m = start_m
        """Where the driver means to halt."""
        self.authority_m = inf
        self.danger_point = True
        """Whether the authority has one, and with it a release speed."""
        self.release = False
        """Whether the train may creep up to the end of authority, as in level 1."""
        self.mode_kmh = inf
        self.brake = 0.0
        """The deceleration that the on-board commands."""
        self.heedless: Callable[[float], float] | None = None
        """The speed that a driver who heeds no limit wants next, from the present one."""
        self._route = route
        self._traction = draw.uniform(0.6, 0.9)
        self._braking = draw.choice((0.42, 0.5))
        self._margin_kmh = draw.choice((4, 7))
        self.creeping = (RELEASE_KMH - self._margin_kmh) / KMH
        self._driven = _envelope(route, self._braking, self._margin_kmh, odometer)
        self._slopes = [slope.value for slope in route.gradients for _ in range(slope.start_m, slope.end_m, _CELL_M)]

    def authorise(self, end_m: float, danger_point: bool = True) -> None:
        self.authority_m, self.danger_point = end_m, danger_point

    def step(self) -> None:
        place, speed = self.places[-1], self.speeds[-1]
        short_m = STOPS_SHORT_M if self.danger_point else STOPS_SHORT_M + DANGER_POINT_M
        stop_m = self.stop_m if self.release else min(self.stop_m, self.authority_m - short_m)
        if self.brake:
            following = max(speed - self.brake, 0)
        elif self.heedless:
            following = max(min(self.heedless(speed), speed + self._pull(place, speed)), speed - SERVICE_BRAKE)
        elif stop_m - place <= speed / 2 + 0.05 and speed <= SERVICE_BRAKE:
            self.places.append(max(stop_m, place))
            self.speeds.append(0.0)
            return
        else:
            following = max(min(self._wanted(place, speed), self._towards(stop_m)), speed - SERVICE_BRAKE, 0)
        self.places.append(place + (speed + following) / 2)
        self.speeds.append(following)

    def halting_m(self) -> float:
        """How far ahead a new end of authority must lie for the driver to halt at ease, with no indication yet."""
        speed = self.speeds[-1]
        return speed * _EARLY_S + speed**2 / (2 * self._braking) + 2 * STOPS_SHORT_M

    def braking_m(self) -> float:
        """An end of authority nearer than this would put the train beyond the indication limit, even uphill."""
        return self.speeds[-1] ** 2 / (2 * SERVICE_BRAKE)

    def slows_for_limit(self) -> bool:
        """Whether the driver is about to brake for a clearly lower speed limit."""
        speed, cell = self.speeds[-1], int(self.places[-1] / _CELL_M)
        ahead = self._driven[cell : cell + _IN_SIGHT_M // _CELL_M]
        return min(ahead[:10]) < speed - 0.1 and min(ahead) < speed - _CLEARLY_LOWER_KMH / KMH

    def _pull(self, place: float, speed: float) -> float:
        # The tractive effort is limited by adhesion up to 15 m/s, and by power above.
        slope = self._slopes[int(place / _CELL_M)]
        pull = self._traction * min(1, 15 / max(speed, 1)) - GRAVITY * slope / 1000 - speed**2 * 3e-5
        if self._route.powerless.start_m <= place <= self._route.powerless.end_m and speed > 10:
            return min(pull - self._traction * min(1, 15 / speed), 0)
        return pull

    def _wanted(self, place: float, speed: float) -> float:
        ahead = min(self._driven[int(place / _CELL_M)], self._driven[int((place + speed) / _CELL_M) + 1])
        wanted = min(speed + self._pull(place, speed), ahead, (self.mode_kmh - self._margin_kmh) / KMH)
        if self.release:
            return min(wanted, max(self._towards(self.authority_m - STOPS_SHORT_M), self.creeping))
        return wanted

    def _towards(self, stop_m: float) -> float:
        """The highest speed a second from now at which the driver's usual braking still halts at `stop_m`."""
        room = stop_m - self.places[-1] - self.speeds[-1] / 2
        return sqrt(self._braking**2 / 4 + 2 * self._braking * max(room, 0)) - self._braking / 2
