"""The simulated train's brakes, and its supervision limits by SUBSET-026 3.13.

Each brake has one deceleration for all speeds, so a curve has a closed form: the square of its speed falls by twice the
integral of the deceleration. Speeds are in m/s and places in metres along the route. It works on whole columns.
"""

from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trackrecord.simulator.route import Route

KMH = 3.6
"""In one metre a second."""
GRAVITY = 9.81
SERVICE_BRAKE, EMERGENCY_BRAKE = 1.0, 1.2
"""Decelerations in m/s²."""

_K_DRY = 0.9
"""At every confidence level, and Kwet_rst is 1: so no national value that the lines send changes a curve."""
_T_SERVICE, _T_EMERGENCY = 2.0, 1.5
_T_TRACTION_CUT_OFF = 1.0
"""Over before the emergency brake is commanded, so T_traction is 0 (3.13.9.3.2.3 a)."""
_ROTATING_PERCENT = 10

BRAKE_DATA = {
    "t_traction_cut_off": round(100 * _T_TRACTION_CUT_OFF),
    "m_nom_rot_mass": _ROTATING_PERCENT,
    "q_brake_capt_type": 1,
    "configurations": [
        {
            "t_brake_emergency": round(20 * _T_EMERGENCY),
            "emergency_sections": [
                {
                    "a_brake_emergency_comp": round(100 * EMERGENCY_BRAKE),
                    "dry_factors": [{"m_kdry_rst": round(20 * _K_DRY)}] * 10,
                    "m_kwet_rst": 20,
                }
            ],
            "t_brake_service": round(20 * _T_SERVICE),
            "service_sections": [{"a_brake_service_comp": round(100 * SERVICE_BRAKE)}],
        }
    ],
}
INTERFACES = {"q_servicebrakeinterface": 1, "q_tractioncutoffinterface": 1}
"""These and `BRAKE_DATA` are raw values of SUBSET-027 messages 2 and 47."""

SITUATION = np.dtype(
    [
        ("place_m", "f8"),  # where the front end truly is
        ("front_m", "f8"),  # and where the odometer has it, give or take doubt_m
        ("doubt_m", "f8"),
        ("speed", "f8"),
        ("acceleration", "f8"),
        ("eoa_m", "f8"),
        ("svl_m", "f8"),
        ("release", "f8"),  # 0 if there is none
        ("mode_speed", "f8"),
        ("described_m", "f8"),  # where the track description begins
    ]
)
STOP = -1
"""The column of the EOA and SvL, after those of the speed restrictions."""


class Limit(NamedTuple):
    """How long before the EBI it lies, and its margin above a ceiling speed (A.3.1)."""

    seconds: float
    kmh: tuple[float, float] = (110, 210)
    margins_kmh: tuple[float, float] = (0, 0)

    def above(self, speed: NDArray[Any]) -> NDArray[Any]:
        """3.13.9.2.3."""
        return np.asarray(speed + np.interp(speed * KMH, self.kmh, self.margins_kmh) / KMH)


_T_WARNING, _T_DRIVER = 2, 4
EBI = Limit(0, margins_kmh=(7.5, 15))
SBI = Limit(_T_SERVICE, margins_kmh=(5.5, 10))
WARNING = Limit(SBI.seconds + _T_WARNING, (110, 140), (4, 5))
PERMITTED = Limit(SBI.seconds + _T_DRIVER)
INDICATION = Limit(PERMITTED.seconds + max(0.8 * _T_SERVICE, 5) + _T_DRIVER)
"""3.13.9.3.6.2."""

_MOST_ACCELERATION = 0.4
"""3.13.9.3.2.9."""
_FAR_M = 1e6
"""Stands for the end of an authority that there is not."""


class Curves:
    """The limits on one route. A method takes rows of `SITUATION`, and gives a value, or one per target, for each."""

    def __init__(self, route: Route) -> None:
        known = [*route.speeds, *(tsr for tsr in route.restrictions if not tsr.revoked)]
        stretches = [*known, *route.late_restrictions.values()]
        self._top = route.line.train_kmh / KMH
        self._length_m = route.line.train_length_m
        self._starts_m, self._ends_m, kmh = np.array([(one.start_m, one.end_m, one.value) for one in stretches], "f8").T
        self._told_m = np.array([0] * len(known) + [route.place(group) for group in route.late_restrictions])
        self._speeds = kmh / KMH
        self.target_speeds = np.append(self._speeds, 0)
        # 3.13.8.2.1 a. Every restriction holds until the rear has left it.
        self._decreases = np.array(
            [
                not any(
                    other.value <= one.value and other.start_m < one.start_m <= other.end_m + self._length_m
                    for other in known
                )
                for one in stretches
            ]
        )
        self._places_m, slope = _slope_energy(route)
        self._ebd = slope + 2 * _K_DRY * EMERGENCY_BRAKE * self._places_m
        self._sbd = slope + 2 * SERVICE_BRAKE * self._places_m
        # 3.13.8.3.1: an EBD crosses the ceiling's EBI at the target.
        self._energies = EBI.above(self._speeds) ** 2 + np.interp(self._starts_m, self._places_m, self._ebd)
        # 3.13.9.3.5.10
        fastest = self._speeds + _inaccuracy(self._speeds)
        ebi_m = np.interp(self._energies - fastest**2, self._ebd, self._places_m) - fastest * _T_EMERGENCY
        self.indicated_m = ebi_m - self._speeds * PERMITTED.seconds
        """Where the permitted speed comes down to that of each restriction."""

    def ceiling(self, now: NDArray[Any]) -> NDArray[Any]:
        """The lowest of the MRSP between the min and the max safe front end (3.13.10.2.8)."""
        entered = self._starts_m <= (now["front_m"] + now["doubt_m"])[:, None]
        left = self._ends_m + self._length_m < (now["front_m"] - now["doubt_m"])[:, None]
        lowest = np.where(entered & ~left & self._known(now), self._speeds, self._top).min(axis=1)
        return np.asarray(np.minimum(lowest, now["mode_speed"]))

    def to_targets(self, now: NDArray[Any], limit: Limit) -> NDArray[Any]:
        """The speed of the limit's curve to each target, or infinity if that is not supervised.

        The train is beyond the limit exactly if it is faster than this (3.13.9.3.3.7 and 8, 3.13.9.3.5.5 and 7).
        """
        speed, max_safe_m = now["speed"], now["front_m"] + now["doubt_m"]
        inaccuracy = _inaccuracy(speed)
        gain = now["acceleration"].clip(0, _MOST_ACCELERATION) * _T_EMERGENCY
        braking_from_m = max_safe_m + speed * limit.seconds + (speed + inaccuracy + gain / 2) * _T_EMERGENCY
        energies = np.empty((len(now), len(self.target_speeds)))
        ahead = self._decreases & self._known(now) & (self._starts_m > max_safe_m[:, None])
        energies[:, :STOP] = np.where(ahead, self._energies, np.inf)
        energies[:, STOP] = np.interp(now["svl_m"], self._places_m, self._ebd)
        energies -= np.interp(braking_from_m, self._places_m, self._ebd)[:, None]
        speeds = np.sqrt(np.maximum(energies, 0)) - (inaccuracy + gain)[:, None]
        if limit is not EBI:
            at_eoa, here = np.interp([now["eoa_m"], now["front_m"] + speed * limit.seconds], self._places_m, self._sbd)
            speeds[:, STOP] = np.minimum(speeds[:, STOP], np.sqrt(np.maximum(at_eoa - here, 0)))
        speeds[np.isinf(now["eoa_m"])] = np.inf
        return np.asarray(speeds)

    def lowest(self, now: NDArray[Any], limit: Limit, *, displayed: bool = False) -> NDArray[Any]:
        """The limit's speed over the ceiling and all targets (3.13.10.4.3 and 4).

        Below the release speed the permitted speed is `displayed`, but not supervised (3.13.10.4.12).
        """
        speeds = self.to_targets(now, limit)
        restricted = np.maximum(speeds[:, :STOP], limit.above(self._speeds)).min(axis=1)
        stopping = np.maximum(speeds[:, STOP], 0 if displayed else now["release"])
        return np.asarray(np.minimum(np.minimum(restricted, stopping), limit.above(self.ceiling(now))))

    def indicated(self, now: NDArray[Any]) -> NDArray[Any]:
        """The targets whose indication limit is passed (3.13.10.6.1, condition 1)."""
        speed = now["speed"][:, None]
        passed = speed >= np.maximum(self.to_targets(now, INDICATION), self.target_speeds)
        return np.asarray(passed & (speed >= now["release"][:, None]))

    def in_release_area(self, now: NDArray[Any]) -> NDArray[Any]:
        """3.13.9.4.6."""
        creeping = now.copy()
        creeping["speed"], creeping["acceleration"] = now["release"], 0
        return np.asarray((now["release"] > 0) & (now["release"] > self.to_targets(creeping, SBI)[:, STOP]))

    def distance(self, now: NDArray[Any], target: NDArray[Any]) -> NDArray[Any]:
        """3.13.10.4.7 and 8."""
        max_safe_m = now["front_m"] + now["doubt_m"]
        to_stop = np.minimum(now["eoa_m"] - now["front_m"], now["svl_m"] - max_safe_m)
        return np.asarray(np.maximum(np.where(target == STOP, to_stop, self.indicated_m[target] - max_safe_m), 0))

    def _known(self, now: NDArray[Any]) -> NDArray[Any]:
        return np.asarray((self._told_m <= now["place_m"][:, None]) & (self._ends_m > now["described_m"][:, None]))


@lru_cache(64)
def curves(route: Route) -> Curves:
    return Curves(route)


def _inaccuracy(speed: NDArray[Any]) -> NDArray[Any]:
    """V_ura: the most that SUBSET-041 5.3.1.2 allows."""
    return np.asarray(np.interp(speed * KMH, (30, 500), (2, 12)) / KMH)


def _slope_energy(route: Route) -> tuple[NDArray[Any], NDArray[Any]]:
    """Places, and twice the integral up to each of the deceleration by the lowest gradient under the train (3.13.4)."""
    under = [(one.start_m, one.end_m + route.line.train_length_m, one.value) for one in route.gradients]
    places_m = sorted({-_FAR_M, _FAR_M, *(place for start, end, _ in under for place in (start, end))})
    rises = [
        (after - before) * min((value for start, end, value in under if start <= before < end), default=0)
        for before, after in pairwise(places_m)
    ]
    return np.array(places_m), 2 * GRAVITY / (1000 + 10 * _ROTATING_PERCENT) * np.cumsum([0, *rises])
