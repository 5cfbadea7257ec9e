"""The conversion models, which give a lambda train its brakes (3.13.3, A.3.7 to A.3.9)."""

from trackrecord.onboard.supervision.inputs.parameters import FREIGHT_G, PASSENGER_P, Steps

FASTEST_KMH = 200
PERCENTAGES = (30, 250)
_HIGHEST_FOR_SERVICE = 135
# A.3.7.6: the coefficients of the third power down to none, for the steps up to each speed.
_POLYNOMIALS = (
    (100, (-6.30e-07, 6.10e-05, 4.72e-03, 0.0663)),
    (120, (2.73e-07, -4.54e-06, 5.14e-03, 0.1300)),
    (150, (5.58e-08, -6.76e-06, 5.81e-03, 0.0479)),
    (180, (3.00e-08, -3.85e-06, 5.52e-03, 0.0480)),
    (float("inf"), (3.23e-09, 1.66e-06, 5.06e-03, 0.0559)),
)
_SHORT_M, _LONG_M = 400, 900


def longest_m(position: str) -> int:
    return _LONG_M if position == PASSENGER_P else 1500


def applies(percentage: float, position: str, length_m: float, max_speed_kmh: float) -> bool:
    """3.13.3.2.1."""
    return (
        PERCENTAGES[0] <= percentage <= PERCENTAGES[1]
        and max_speed_kmh <= FASTEST_KMH
        and length_m <= longest_m(position)
    )


def emergency_deceleration(percentage: float) -> Steps:
    from_kmh, steps = 16.85 * percentage**0.428, [(0.0, 0.0075 * percentage + 0.076)]
    for until_kmh, (a3, a2, a1, a0) in _POLYNOMIALS:
        if from_kmh < until_kmh:
            steps.append((from_kmh, ((a3 * percentage + a2) * percentage + a1) * percentage + a0))
            from_kmh = until_kmh
    return tuple(steps)


def service_deceleration(percentage: float) -> Steps:
    return emergency_deceleration(min(percentage, _HIGHEST_FOR_SERVICE))


def emergency_times_s(position: str, length_m: float) -> tuple[float, float]:
    """For a target speed of 0, and above."""
    if position != PASSENGER_P and length_m > _LONG_M:
        return _times_s(position, length_m, -0.40, 1.60, 0.03)
    if position == FREIGHT_G:
        return _times_s(position, length_m, 12.00, 0.00, 0.05)
    return _times_s(position, max(length_m, _SHORT_M), 2.30, 0.00, 0.17)


def service_times_s(position: str, length_m: float) -> tuple[float, float]:
    if position == PASSENGER_P:
        return _times_s(position, length_m, 3.00, 1.50, 0.10)
    if length_m > _LONG_M:
        return _times_s(position, length_m, 10.50, 0.32, 0.18)
    return _times_s(position, max(length_m, _SHORT_M) if position == FREIGHT_G else length_m, 3.00, 2.77, 0.00)


def _times_s(position: str, length_m: float, a: float, b: float, c: float) -> tuple[float, float]:
    basic_s = a + b * length_m / 100 + c * (length_m / 100) ** 2
    return basic_s, basic_s * (1.16 if position == FREIGHT_G else 1.20)
