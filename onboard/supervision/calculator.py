"""The limits for one train and one target, by the steps that the replay takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, isnan, nan
from typing import Any, NamedTuple

from trackrecord.onboard.model.compiling import Record, compiled
from trackrecord.onboard.model.references import reference_to
from trackrecord.onboard.supervision import ceilings, curves, layouts, limits
from trackrecord.onboard.supervision.inputs import brakes
from trackrecord.onboard.supervision.inputs.parameters import NationalValues, Steps, TrainData
from trackrecord.onboard.supervision.layouts import END, SPEED, STOP, Plan, Target, Zone

TARGETS = {"EOA": END, "SvL": STOP, "MRSP": SPEED, "LOA": SPEED}
MOST_ZONES = (layouts.ARCS - 32) // 2
"""Gradients and stretches of reduced adhesion together."""


@dataclass(frozen=True)
class Approach:
    """Every input that applies must be known. One that is not is taken at the low end of its range."""

    train: TrainData
    national_values: NationalValues
    gradients: Steps
    """In per mille, positive uphill."""
    reduced_adhesion: tuple[tuple[float, float], ...]
    """From and to. The national values say how far it limits the deceleration."""
    target: str
    location_m: float
    target_kmh: float = 0


class State(NamedTuple):
    speed_kmh: float
    v_ura_kmh: float = 0
    acceleration_ms2: float = 0
    front_m: float = nan


class Release(NamedTuple):
    """For a train that stands at its reference group, at 0, with no error of odometry."""

    eoa_m: float
    level: int
    antenna_to_front_m: float
    q_locacc_m: float


class _Question(Record):
    kmh: float
    ura_kmh: float
    acceleration: float
    front_m: float
    eoa_m: float
    antenna_m: float
    accuracy_m: float

    trip_m: float
    release_kmh: float
    warning_kmh: float
    sbi_kmh: float
    ebi_kmh: float


def limits_at(approach: Approach, states: Sequence[State]) -> list[dict[str, float]]:
    """A place is minus infinity where the brakes cannot hold the train on the fall before it."""
    fields = ("kmh", "ura_kmh", "acceleration", "front_m")
    _, targets = _answered(approach, [dict(zip(fields, state, strict=True)) for state in states])
    own = {"sbd_m": "curve_m", "sbi1_m": "sbi_m"}
    own = own if approach.target == "EOA" else {"ebd_m": "curve_m", "ebi_m": "ebi_m", "sbi2_m": "sbi_m"}
    places = own | {name: name for name in ("warning_m", "permitted_m", "indication_m")}
    shown = {"v_sbi_kmh": "sbi_kmh", "v_permitted_kmh": "permitted_kmh"}
    return [
        {name: float(target[field]) for name, field in (places if isnan(state.front_m) else places | shown).items()}
        for state, target in zip(states, targets, strict=True)
    ]


def release_speed(approach: Approach, release: Release) -> dict[str, float]:
    antenna_m = release.antenna_to_front_m * (release.level == 1)
    asked = {"kmh": 0, "eoa_m": release.eoa_m, "antenna_m": antenna_m, "accuracy_m": release.q_locacc_m}
    (answer,), _ = _answered(approach, [asked])
    return {"trip_location_m": float(answer.trip_m), "release_speed_kmh": float(answer.release_kmh)}


def ceiling_limits(mrsp_kmh: float) -> dict[str, float]:
    (answer,), _ = _answered(Approach(TrainData(), NationalValues(), (), (), "SvL", 0), [{"kmh": mrsp_kmh}])
    return {name: float(answer[name]) for name in ("warning_kmh", "sbi_kmh", "ebi_kmh")}


def _answered(approach: Approach, asked: list[dict[str, float]]) -> tuple[Any, Any]:
    if len(approach.gradients) + len(approach.reduced_adhesion) > MOST_ZONES:
        raise ValueError(f"at most {MOST_ZONES} gradients and stretches of reduced adhesion can be given")
    train = replace(approach.train, service_brake_feedback=False, t_services_s=approach.train.t_services_s or ())
    plan = layouts.plan(
        brakes.laid_out([brakes.bound(train, approach.national_values, False)]), MOST_ZONES, 1, high=False
    )
    target = plan.targets[0]
    target.kind, target.place_m, target.kmh = TARGETS[approach.target], approach.location_m, approach.target_kmh
    edges = [-inf, *(start_m for start_m, _ in approach.gradients[1:]), inf]
    zones = [(edges[index], edges[index + 1], permille) for index, (_, permille) in enumerate(approach.gradients)]
    zones += [(*stretch, nan) for stretch in approach.reduced_adhesion]
    questions, targets = _Question.few(asked), Target.room(len(asked))
    stretches = Zone.few([dict(zip(("start_m", "end_m", "value"), zone, strict=True)) for zone in zones])
    compiled(_answer)(plan, stretches, questions, targets)
    return questions, targets


def _answer(plan: Plan, zones: list[Zone], questions: list[_Question], targets: list[Target]) -> None:
    p = reference_to(plan)
    for zone in zones:
        if isnan(zone.value):
            curves.add_slippery(p, zone.start_m, zone.end_m)
        else:
            curves.add_gradient(p, zone.start_m, zone.end_m, zone.value)
    for index, asked in enumerate(questions):
        ura_kmh = asked.ura_kmh if p.brakes[0].compensates else 0.0
        limits.locate(p, 0, asked.kmh, ura_kmh, asked.acceleration)
        targets[index] = limits.display(p, 0, asked.front_m, asked.kmh, ura_kmh, asked.acceleration)
        if not isnan(asked.eoa_m):
            asked.trip_m = limits.trip_place_m(asked.eoa_m, 0.0, asked.antenna_m, asked.accuracy_m, 0.0)
            asked.release_kmh = limits.release_kmh(p, 0, asked.trip_m)
        asked.warning_kmh = ceilings.warning_kmh(asked.kmh)
        asked.sbi_kmh, asked.ebi_kmh = ceilings.sbi_kmh(asked.kmh), ceilings.ebi_kmh(asked.kmh)
