"""The answer to each case, or what is wrong with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import floor, inf, isfinite
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.curves import cases
from trackrecord.investigation.curves.files import Written
from trackrecord.onboard.supervision import calculator, fixed
from trackrecord.onboard.supervision.calculator import Approach, State
from trackrecord.onboard.supervision.inputs import conversion, stated
from trackrecord.onboard.supervision.inputs.entries import Entry, EntryError
from trackrecord.onboard.supervision.inputs.parameters import at

Row = dict[str, float]
_TABLE_STEP_KMH = 10
_CANNOT_HOLD = "The brakes cannot hold the train on the fall before the target, so some limits have no place."
_STEADY = "The train does not accelerate."
_INEXACT = "Its speed is under-read by as much as SUBSET-041 allows."


@dataclass
class Answer:
    id: str | float | None
    line: int
    """Of the case, or of its mistake."""
    error: str | None = None
    kind: str = ""
    subject: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    """For programs. A place is minus infinity where the brakes cannot hold the train."""
    rows: list[Row] = field(default_factory=list)
    """The same as a table."""
    notes: list[str] = field(default_factory=list)
    approach: Approach | None = None
    state: State | None = None


def curves(case: Mapping[str, Any]) -> dict[str, Any]:
    """The results of one case of `trackrecord curves`, with `notes`. Without a state, `rows` has each speed."""
    answer = to(Written(1, "", case))
    if answer.error:
        raise UsageError(answer.error)
    return {"id": answer.id} | (answer.values or {"rows": answer.rows}) | {"notes": answer.notes}


def to(written: Written, *, needs_state: bool = False) -> Answer:
    case, answer = Entry(written.value), Answer(None, written.line)
    try:
        answer.id = _id(case)
        if written.error is None:
            answer.kind = cases.kind_of(case)
            if needs_state and answer.kind == "limits" and "state" not in case:
                raise case.missing("state", "JSON gives the limits at one speed; a table or CSV, at every speed.")
            _KINDS[answer.kind](case, answer)
            return answer
    except EntryError as error:
        if written.error is None:
            return Answer(answer.id, written.line_of(error.place), str(error))
    return Answer(answer.id, written.line, written.error)


def speeds(approach: Approach, step_kmh: int) -> list[float]:
    """The multiples of the step above the target's speed, and the train's maximum."""
    top = approach.train.max_speed_kmh or 0
    multiples = range(floor(approach.target_kmh / step_kmh) + 1, floor(top / step_kmh) + 1)
    return sorted({*(float(count * step_kmh) for count in multiples), top})


def limits_over(approach: Approach, speeds_kmh: Sequence[float], like: State | None = None) -> list[Row]:
    """With the under-reading and acceleration of `like`, or else as 3.13.9.4.6 works limits out in advance."""
    states = [
        State(kmh, like.v_ura_kmh, like.acceleration_ms2) if like else State(kmh, _inaccuracy_kmh(kmh))
        for kmh in speeds_kmh
    ]
    found = calculator.limits_at(approach, states)
    return [{"speed_kmh": kmh} | limits for kmh, limits in zip(speeds_kmh, found, strict=True)]


def _inaccuracy_kmh(kmh: float) -> float:
    """As `ceilings.f41`, which only compiled code can call."""
    least, most, from_kmh, to_kmh = fixed.F41
    return least + (most - least) * min(max(kmh - from_kmh, 0) / (to_kmh - from_kmh), 1)


def _id(case: Entry) -> str | float | None:
    value = case["id"].value if "id" in case else None
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
        raise case["id"].wrong("must be text or a number.")
    return value


def _limits(case: Entry, answer: Answer) -> None:
    approach, answer.notes = cases.approach(case, answer.kind)
    answer.approach, answer.subject = approach, _subject(approach)
    if "state" in case:
        answer.state = state = cases.state(case["state"], approach)
        (answer.values,) = calculator.limits_at(approach, [state])
        answer.rows = [{"speed_kmh": state.speed_kmh} | answer.values]
    else:
        answer.rows = limits_over(approach, speeds(approach, _TABLE_STEP_KMH))
        answer.notes.append(_STEADY if approach.national_values.q_nvinhsmicperm else f"{_STEADY} {_INEXACT}")
    places = [value for row in answer.rows for name, value in row.items() if name.endswith("_m")]
    fastest_kmh, profile_m = answer.rows[-1]["speed_kmh"], approach.gradients[0][0]
    notes = {
        _CANNOT_HOLD: -inf in places,
        "The speed is above the train's maximum.": fastest_kmh > (approach.train.max_speed_kmh or inf),
        "The speed is not above the target's, so the train need not brake.": 0 < approach.target_kmh >= fastest_kmh,
        f"The first gradient is taken to hold before {profile_m:.10g} m too.": (
            any(-inf < place < profile_m for place in places)
        ),
    }
    answer.notes += [note for note, holds in notes.items() if holds]


def _release_speed(case: Entry, answer: Answer) -> None:
    approach, answer.notes = cases.approach(case, answer.kind)
    release = cases.release(case["release"], approach)
    answer.subject = f"Release speed for the EOA at {release.eoa_m:.10g} m. {_subject(approach)}"
    answer.values = calculator.release_speed(approach, release)
    answer.rows = [answer.values]


def _conversion(case: Entry, answer: Answer) -> None:
    percentage, position, length_m, speeds_kmh = cases.converted(case)
    answer.subject = f"Conversion model for {percentage:g} % in {position}, {length_m:g} m long"
    brakes = {
        "emergency": (conversion.emergency_deceleration(percentage), conversion.emergency_times_s(position, length_m)),
        "service": (conversion.service_deceleration(percentage), conversion.service_times_s(position, length_m)),
    }
    times: Row = {}
    for name, (steps, (stopping_s, slowing_s)) in brakes.items():
        times |= {f"t_brake_{name}_cm0_s": stopping_s, f"t_brake_{name}_cmt_s": slowing_s}
        answer.values[f"a_brake_{name}"] = [{"speed_kmh": v, "deceleration_ms2": at(steps, v)} for v in speeds_kmh]
    answer.values |= times
    answer.rows = [
        {"speed_kmh": kmh} | {f"a_brake_{name}_ms2": at(steps, kmh) for name, (steps, _) in brakes.items()} | times
        for kmh in speeds_kmh
    ] or [times]


def _ceiling(case: Entry, answer: Answer) -> None:
    mrsp_kmh = case["mrsp_kmh"].number(0, stated.FASTEST_KMH)
    answer.subject, answer.values = f"Ceiling of {mrsp_kmh:g} km/h", calculator.ceiling_limits(mrsp_kmh)
    answer.rows = [{"mrsp_kmh": mrsp_kmh} | answer.values]


def _subject(approach: Approach) -> str:
    train, speed = approach.train, f" of {approach.target_kmh:g} km/h" if approach.target_kmh else ""
    brakes = "gamma train" if train.models else f"lambda train of {train.brake_percentage:g} %"
    return (
        f"{approach.target}{speed} at {approach.location_m:.10g} m; "
        f"{brakes} in {train.brake_position}, {train.length_m:g} m long"
    )


_KINDS = {"limits": _limits, "release_speed": _release_speed, "conversion": _conversion, "ceiling": _ceiling}
