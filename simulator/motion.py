"""How a train moves, a second at a time, and the speed that the on-board permits."""

from functools import lru_cache
from math import inf, sqrt
from random import Random
from typing import NamedTuple

import numpy as np

from trackrecord.simulator.route import RELEASE_KMH, Route

KMH = 3.6
"""In one metre a second."""
SERVICE_BRAKE, EMERGENCY_BRAKE = 0.8, 1.1
"""Decelerations in m/s², as those below."""
STOPS_SHORT_M = 55
"""How far before a signal or buffer stop a driver halts."""

_PERMITTED_BRAKING = 0.6
_CELL_M = 10
_GRAVITY = 9.81
_INDICATION_S = 8
_CEILING, _TARGET, _RELEASE = 0, 1, 2


class Supervision(NamedTuple):
    """SUBSET-027 message 20, in km/h and metres; the special values mean "none"."""

    m_sdmtype: int
    v_perm: int
    v_target: int = 1023
    d_target: int = 32767
    v_release: int = 1023


class _Envelope(NamedTuple):
    """For each 10 m of a route: the speed limit, and the curve down to the lower limits ahead."""

    ceiling: list[float]
    curve: list[float]
    target: list[int]
    """The cell that the curve leads to."""


@lru_cache(64)
def _envelope(route: Route, braking: float, margin_kmh: int) -> _Envelope:
    ceiling = np.full(route.line.length_m // _CELL_M + 10, float(route.line.train_kmh))
    for stretch in (*route.speeds, *(tsr for tsr in route.restrictions if not tsr.revoked)):
        # A limit holds until the rear has left it (Q_FRONT = 0).
        cells = slice(stretch.start_m // _CELL_M, (stretch.end_m + route.line.train_length_m) // _CELL_M + 1)
        ceiling[cells] = np.minimum(ceiling[cells], stretch.value)
    ceiling = (ceiling - margin_kmh) / KMH
    index = np.arange(len(ceiling))
    energy = ceiling**2 + 2 * braking * _CELL_M * index
    lowest = np.minimum.accumulate(energy[::-1])[::-1]
    target = np.minimum.accumulate(np.where(energy == lowest, index, len(index))[::-1])[::-1]
    return _Envelope(ceiling.tolist(), np.sqrt(lowest - 2 * braking * _CELL_M * index).tolist(), target.tolist())


class Motion:
    """The front end's place and speed at every whole second. The on-board and the driver set the limits."""

    def __init__(self, route: Route, start_m: float, draw: Random) -> None:
        self.places = [start_m]
        self.speeds = [0.0]
        self.stop_m = start_m
        """Where the driver means to halt."""
        self.authority_m = inf
        self.release = False
        """Whether the train may creep up to the end of authority, as in level 1."""
        self.mode_kmh = inf
        self.brake = 0.0
        """The deceleration that the on-board commands."""
        self._route = route
        self._traction = draw.uniform(0.6, 0.9)
        self._braking = draw.choice((0.42, 0.5))
        self._margin_kmh = draw.choice((4, 7))
        self._driven = _envelope(route, self._braking, self._margin_kmh).curve
        self._permitted = _envelope(route, _PERMITTED_BRAKING, 0)
        self._slopes = [slope.value for slope in route.gradients for _ in range(slope.start_m, slope.end_m, _CELL_M)]

    def step(self) -> None:
        place, speed = self.places[-1], self.speeds[-1]
        stop_m = self.stop_m if self.release else min(self.stop_m, self.authority_m - STOPS_SHORT_M)
        if self.brake:
            following = max(speed - self.brake, 0)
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
        return speed * _INDICATION_S + speed**2 / (2 * self._braking) + 2 * STOPS_SHORT_M

    def braking_m(self) -> float:
        """An end of authority nearer than this would put the train above the permitted speed."""
        return self.speeds[-1] ** 2 / (2 * _PERMITTED_BRAKING)

    def supervision(self, second: int) -> Supervision:
        place, speed = self.places[second], self.speeds[second]
        cell = int(place / _CELL_M)
        ceiling = min(self._permitted.ceiling[cell] * KMH, self.mode_kmh)
        to_go = max(self.authority_m - place, 0)
        to_stop = sqrt(2 * _PERMITTED_BRAKING * to_go) * KMH
        slowing = self._permitted.curve[cell] * KMH
        if self.release and to_stop <= RELEASE_KMH:
            return Supervision(_RELEASE, RELEASE_KMH, 0, round(to_go), RELEASE_KMH)
        indication = _PERMITTED_BRAKING * _INDICATION_S * KMH * bool(speed)
        if to_stop < min(slowing, ceiling) + indication and to_stop <= slowing + indication:
            return Supervision(_TARGET, round(min(to_stop, slowing, ceiling)), 0, round(to_go), RELEASE_KMH)
        if slowing < ceiling - 0.5:
            target = self._permitted.target[cell]
            target_kmh = round(self._permitted.ceiling[target] * KMH)
            return Supervision(_TARGET, round(slowing), target_kmh, round(target * _CELL_M - place))
        return Supervision(_CEILING, round(ceiling))

    def _wanted(self, place: float, speed: float) -> float:
        cell = int(place / _CELL_M)
        # The tractive effort is limited by adhesion up to 15 m/s, and by power above.
        pull = self._traction * min(1, 15 / max(speed, 1)) - _GRAVITY * self._slopes[cell] / 1000 - speed**2 * 3e-5
        if self._route.powerless.start_m <= place <= self._route.powerless.end_m and speed > 10:
            pull = min(pull - self._traction * min(1, 15 / speed), 0)
        ahead = min(self._driven[cell], self._driven[int((place + speed) / _CELL_M) + 1])
        wanted = min(speed + pull, ahead, (self.mode_kmh - self._margin_kmh) / KMH)
        if self.release:
            creeping = (RELEASE_KMH - self._margin_kmh) / KMH
            return min(wanted, max(self._towards(self.authority_m - STOPS_SHORT_M), creeping))
        return wanted

    def _towards(self, stop_m: float) -> float:
        """The highest speed a second from now at which the driver's usual braking still halts at `stop_m`."""
        room = stop_m - self.places[-1] - self.speeds[-1] / 2
        return sqrt(self._braking**2 / 4 + 2 * self._braking * max(room, 0)) - self._braking / 2
