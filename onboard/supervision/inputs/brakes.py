"""The decelerations and build-up times of 3.13.6, at one end of the range that unknown inputs leave.

At the *low* end every limit comes as early as it can, and at the high end as late. Where all is known they are equal.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple, TypeVar

from trackrecord.onboard.supervision import fixed
from trackrecord.onboard.supervision.inputs import conversion
from trackrecord.onboard.supervision.inputs.parameters import (
    PASSENGER_P,
    BrakeModel,
    NationalValues,
    Steps,
    TrainData,
    at,
)
from trackrecord.onboard.supervision.layouts import Brakes, Step, Timing

_Value = TypeVar("_Value")
# What is assumed of an unknown input, at the low end and at the high one.
_KV, _KR, _KT = (0.6, 1.25), (0.8, 1.2), (1.55, 0.5)
_SLIPPERY_MS2 = (0.4, inf)
_TRACTION_CUT_OFF_S = (5.0, 0.0)
_LENGTH_M = (1500.0, 0.0)
_OWN_SERVICE_TIME = (1.0, 0.5)
"""As a share of the time in A.3.9, which a train may undercut (A.3.9.6)."""
_BEST_MS2 = 2.55
"""The highest deceleration that message 2 can hold."""
_LOCKED_S = 2
"""T_bs2_locked (A.3.10)."""


class Bound(NamedTuple):
    """Fields of `Step`, of `Timing` for a target speed of 0 and above, and of `Brakes`."""

    steps: list[dict[str, float]]
    timings: list[dict[str, float]]
    brakes: dict[str, float]


class _Performance(NamedTuple):
    safe: Steps
    expected: Steps
    emergency_s: tuple[float, float]
    service_s: tuple[float, float]


def are_known(train: TrainData) -> bool:
    if train.models:
        return True
    if train.brake_percentage is None or train.brake_position is None or train.length_m is None:
        return False
    return conversion.applies(train.brake_percentage, train.brake_position, train.length_m, train.max_speed_kmh or 0)


def lacks_national_values(train: TrainData, values: NationalValues) -> bool:
    kv = values.kv_int_passenger if train.brake_position == PASSENGER_P else values.kv_int_freight
    own = (values.m_nvavadh, values.m_nvebcl) if train.models else (kv, values.kr_int, values.kt_int)
    return None in (*own, values.q_nvsbtsmperm, values.q_nvinhsmicperm)


@lru_cache(4096)
def bound(train: TrainData, values: NationalValues, high: bool) -> Bound:
    """Brakes that are not known are the best possible, so only the high end of theirs means anything."""
    if not are_known(train):
        performance = _Performance(((0, _BEST_MS2),), ((0, _BEST_MS2),), (0, 0), (0, 0))
    elif train.models:
        performance = _envelope([_gamma(model, values, high) for model in train.models], high)
    else:
        performance = _lambda(train, values, high)
    if high and train.srs_version == "4.0.0":  # A.3.12 shortens the build-up times close to a target
        performance = performance._replace(emergency_s=(0, 0), service_s=(0, 0))
    steps = [
        {"squared": (kmh / fixed.KMH) ** 2, "safe_ms2": safe, "expected_ms2": expected}
        for kmh, (safe, expected) in _side_by_side([performance.safe, performance.expected])
    ]
    times = zip(performance.emergency_s, performance.service_s, strict=True)
    rotating = train.rotating_mass_percent
    brakes = {
        "length_m": _either(train.length_m, _LENGTH_M, high),
        "uphill_ms2": fixed.G / (1000 + 10 * (fixed.M_ROTATING_MAX if rotating is None else rotating)),
        "downhill_ms2": fixed.G / (1000 + 10 * (fixed.M_ROTATING_MIN if rotating is None else rotating)),
        "slippery_ms2": _slippery_ms2(train, values, high),
        "weakest_ms2": min(value for _, value in performance.safe + performance.expected),
        "compensates": not _either(values.q_nvinhsmicperm, (False, True), high),
        "early": not high and (train.srs_version or "") < "3.6.0",
    }
    return Bound(steps, [_timing(train, values, high, *each) for each in times], brakes)


def laid_out(bounds: Sequence[Bound]) -> tuple[Any, Any, Any]:
    """As arrays of `Brakes`, `Step` and `Timing`."""
    steps: list[dict[str, float]] = []
    timings: list[dict[str, float]] = []
    brakes = []
    for each in bounds:
        places = {"first": len(steps), "until": len(steps) + len(each.steps), "timings": len(timings)}
        brakes.append(each.brakes | places)
        steps += each.steps
        timings += each.timings
    return Brakes.few(brakes), Step.few(steps), Timing.few(timings)


def _either(value: _Value | None, ends: tuple[_Value, _Value], high: bool) -> _Value:
    return ends[high] if value is None else value


def _gamma(model: BrakeModel, values: NationalValues, high: bool) -> _Performance:
    """3.13.6.2.1.4."""
    adhesion, safe = _either(values.m_nvavadh, (0.0, 1.0), high), []
    for step in model.emergency:
        known = values.m_nvebcl is not None and len(step.kdry) > 1
        kdry = step.kdry[values.m_nvebcl or 0] if known else (max if high else min)(step.kdry)
        safe.append((step.from_kmh, kdry * (step.kwet + adhesion * (1 - step.kwet)) * step.deceleration_ms2))
    return _Performance(tuple(safe), model.service, (model.t_emergency_s,) * 2, (model.t_service_s,) * 2)


def _envelope(each: Sequence[_Performance], high: bool) -> _Performance:
    """Over the combinations of special brakes."""
    most, least = (max, min) if high else (min, max)

    def over(functions: list[Steps]) -> Steps:
        return tuple((kmh, most(values)) for kmh, values in _side_by_side(functions))

    return _Performance(
        over([one.safe for one in each]),
        over([one.expected for one in each]),
        _pairs([one.emergency_s for one in each], least),
        _pairs([one.service_s for one in each], least),
    )


def _pairs(pairs: Sequence[tuple[float, float]], choose: Callable[..., float]) -> tuple[float, float]:
    return choose(pair[0] for pair in pairs), choose(pair[1] for pair in pairs)


def _side_by_side(functions: Sequence[Steps]) -> list[tuple[float, list[float]]]:
    starts = sorted({0.0, *(start for steps in functions for start, _ in steps[1:])})
    return [(start, [at(steps, start + 1e-9) for steps in functions]) for start in starts]


def _lambda(train: TrainData, values: NationalValues, high: bool) -> _Performance:
    """3.13.6.2.1.4 and 3.13.6.2.2.3."""
    percentage, position, length_m = train.brake_percentage or 0, train.brake_position or "", train.length_m or 0
    nominal = conversion.emergency_deceleration(percentage)
    kv = _kv(train, nominal, values) or ((0, _KV[high]),)
    kr = at(values.kr_int, length_m) if values.kr_int else _KR[high]
    safe = tuple((kmh, factor * kr * ms2) for kmh, (factor, ms2) in _side_by_side([kv, nominal]))
    kt, (stopping_s, slowing_s) = _either(values.kt_int, _KT, high), conversion.emergency_times_s(position, length_m)
    service_s = conversion.service_times_s(position, length_m)
    if train.t_services_s is None:
        service_s = (service_s[0] * _OWN_SERVICE_TIME[high], service_s[1] * _OWN_SERVICE_TIME[high])
    elif train.t_services_s:
        service_s = _pairs(train.t_services_s, min if high else max)
    return _Performance(safe, conversion.service_deceleration(percentage), (kt * stopping_s, kt * slowing_s), service_s)


def _kv(train: TrainData, nominal: Steps, values: NationalValues) -> Steps | None:
    """3.13.6.2.1.8."""
    if train.brake_position != PASSENGER_P:
        return values.kv_int_freight
    if (factors := values.kv_int_passenger) is None:
        return None
    highest = max(ms2 for kmh, ms2 in nominal if kmh == 0 or kmh < (train.max_speed_kmh or inf))
    share = float(highest > factors.a_nvp12_ms2)
    if factors.a_nvp12_ms2 < highest < factors.a_nvp23_ms2:
        share = (highest - factors.a_nvp12_ms2) / (factors.a_nvp23_ms2 - factors.a_nvp12_ms2)
    return tuple((kmh, a + share * (b - a)) for kmh, (a, b) in _side_by_side([factors.a, factors.b]))


def _slippery_ms2(train: TrainData, values: NationalValues, high: bool) -> float:
    """3.13.6.2.1.6. Whether brakes that need no adhesion are active is not followed."""
    passenger, freight = [values.a_nvmaxredadh1_ms2, values.a_nvmaxredadh2_ms2], [values.a_nvmaxredadh3_ms2]
    passenger, position = passenger[train.additional_brake_interface is False :], train.brake_position
    possible = passenger + freight if position is None else passenger if position == PASSENGER_P else freight
    return (max if high else min)(_either(each, _SLIPPERY_MS2, high) for each in possible)


def _timing(
    train: TrainData, values: NationalValues, high: bool, emergency_s: float, service_s: float
) -> dict[str, float]:
    """3.13.9.3.2.3, 3.13.9.3.3.3 to 5 and 3.13.9.3.6."""
    usable = (train.service_brake_interface, values.q_nvsbtsmperm)
    feedback = (train.service_brake_feedback, values.q_nvsbfbperm)
    may_feed_back, longest_s, shortest_s = False not in feedback, (0.0, 0.0), (0.0, 0.0)
    if False not in usable:
        longest_s = (service_s, max(service_s, _LOCKED_S) if may_feed_back else service_s)
    if all(usable):
        shortest_s = (0, min(service_s, _LOCKED_S)) if may_feed_back else (service_s, service_s)
    traction_s = _either(train.t_traction_cut_off_s, _TRACTION_CUT_OFF_S, high)
    if _either(train.traction_cut_off_interface, (False, True), high):
        traction_s = max(traction_s - fixed.T_WARNING - (longest_s if high else shortest_s)[1], 0)
    indication_s = 5 if all(feedback) or (high and may_feed_back) else max(0.8 * service_s, 5)
    if _either(train.srs_version, ("3.6.0", "3.4.0"), high) >= "3.6.0":
        indication_s += fixed.T_DRIVER
    bs1_s, bs2_s = shortest_s if high else longest_s
    remaining_s = max(emergency_s - traction_s, 0)
    return {
        "traction_s": traction_s,
        "remaining_s": remaining_s,
        "bs1_s": bs1_s,
        "bs2_s": bs2_s,
        "indication_s": indication_s,
    }
