"""What must hold of the limits of any train on any line."""

import json
from dataclasses import fields, replace
from itertools import pairwise
from math import inf, isnan
from random import Random

import pytest

from tests.trackrecord.curve_cases import GAMMA, GONE, LAMBDA, answered, changed
from trackrecord.investigation.curves import answers, files
from trackrecord.onboard.supervision import calculator
from trackrecord.onboard.supervision.calculator import Approach, State
from trackrecord.onboard.supervision.inputs import brakes
from trackrecord.onboard.supervision.inputs.parameters import (
    POSITIONS,
    BrakeModel,
    EmergencyStep,
    NationalValues,
    PassengerFactors,
    TrainData,
)
from trackrecord.output import curve_results

SEEDS = range(300)
ROUNDING = 1e-4
TARGET_M = 5000


def steps(random, lowest, highest, until=200):
    starts = [0, *sorted(random.sample(range(5, until, 5), random.randrange(4)))]
    return tuple((start, random.uniform(lowest, highest)) for start in starts)


def drawn(seed):
    """An approach, and states above its target speed. Every third line has falls that brakes may not hold."""
    random = Random(seed)

    def flag():
        return random.random() < 0.5

    train = TrainData(
        length_m=random.randrange(50, 900),
        max_speed_kmh=200,
        brake_position=random.choice(POSITIONS),
        rotating_mass_percent=random.choice([None, 8]),
        t_traction_cut_off_s=random.uniform(0, 4),
        traction_cut_off_interface=flag(),
        service_brake_interface=flag(),
        srs_version=random.choice(["3.4.0", "3.6.0"]),
        brake_percentage=random.randrange(40, 250),
    )
    if flag():
        kdry = tuple(sorted((random.uniform(0.6, 1) for _ in range(10)), reverse=True))
        emergency = tuple(EmergencyStep(*step, kdry, random.uniform(0.7, 1)) for step in steps(random, 0.5, 1.5))
        model = BrakeModel(emergency, steps(random, 0.4, 1.2), random.uniform(1, 6), random.uniform(1, 9))
        train = replace(train, brake_percentage=None, models=(model,))
    values = NationalValues(
        q_nvsbtsmperm=flag(),
        q_nvinhsmicperm=flag(),
        m_nvavadh=random.random(),
        m_nvebcl=random.randrange(10),
        kv_int_freight=steps(random, 0.6, 1.2),
        kv_int_passenger=PassengerFactors(steps(random, 0.6, 1.2), steps(random, 0.6, 1.2), 0.8, 1.3),
        kr_int=steps(random, 0.8, 1.2, 900),
        kt_int=random.uniform(0.6, 1.5),
        **{f"a_nvmaxredadh{n}_ms2": random.uniform(0.4, 1) for n in (1, 2, 3)},
    )
    gradients = steps(random, -20 if seed % 3 else -110, 20, TARGET_M + 300)
    slippery = ((start := random.randrange(3000, TARGET_M), start + 500),) if flag() else ()
    kind = random.choice(list(calculator.TARGETS))
    target_kmh = random.randrange(10, 120) if kind in ("LOA", "MRSP") else 0
    states = [
        State(random.uniform(target_kmh + 1, 200), *(random.uniform(*each) for each in ((0, 5), (-1, 1), (2000, 5000))))
        for _ in range(6)
    ]
    return Approach(train, values, gradients, slippery, kind, TARGET_M, target_kmh), states


def always_slows(approach):
    """On a fall that the brakes cannot hold, the curve rises towards the target. Looking further ahead, as the
    formulas for the speeds do, can then give a higher speed."""
    ends = brakes.bound(approach.train, approach.national_values, False).brakes
    steepest = min(0, *(permille for _, permille in approach.gradients))
    return min(ends["weakest_ms2"], ends["slippery_ms2"]) + steepest * ends["downhill_ms2"] > 0


def later(limits, than, approach, states, speeds=True):
    """The limits that lie further on, or allow more speed, above the part of the EBD that is beyond its target."""
    crossing_kmh = calculator.ceiling_limits(approach.target_kmh)["ebi_kmh"] if approach.target_kmh else 0
    return [
        (name, one[name], other[name])
        for state, one, other in zip(states, limits, than, strict=True)
        for name in one
        if (state.speed_kmh > crossing_kmh if name.endswith("_m") else speeds and one[name] > crossing_kmh)
        and not one[name] <= other[name] + ROUNDING
    ]


def test_the_limits_are_in_order():
    unheld = 0
    for seed in SEEDS:
        approach, states = drawn(seed)
        for limits in calculator.limits_at(approach, states):
            places = [value for name, value in limits.items() if name.endswith("_m")]  # from the curve backwards
            assert all(one >= other for one, other in pairwise(places)), (seed, limits)
            assert approach.target_kmh <= limits["v_permitted_kmh"], (seed, limits)
            assert limits["v_permitted_kmh"] <= limits["v_sbi_kmh"] or not always_slows(approach), (seed, limits)
            unheld += places[0] == -inf
    assert unheld > 20


def test_the_ceiling_limits_are_in_order():
    for kmh in range(0, 605, 5):
        limits = calculator.ceiling_limits(kmh)
        assert kmh < limits["warning_kmh"] < limits["sbi_kmh"] < limits["ebi_kmh"]


def weaker(approach, random):
    train, values, share = approach.train, approach.national_values, random.uniform(0.5, 1)
    if not train.models:
        return replace(
            approach, national_values=replace(values, kr_int=tuple((m, k * share) for m, k in values.kr_int))
        )
    (model,) = train.models
    emergency = tuple(step._replace(kwet=step.kwet * random.uniform(0.5, 1)) for step in model.emergency)
    service = tuple((kmh, ms2 * random.uniform(0.5, 1)) for kmh, ms2 in model.service)
    return replace(approach, train=replace(train, models=(model._replace(emergency=emergency, service=service),)))


def slower(approach, random):
    train, values, more = approach.train, approach.national_values, random.uniform(1, 1.5)
    models = train.models and tuple(each._replace(t_emergency_s=each.t_emergency_s * more) for each in train.models)
    values = replace(values, kt_int=values.kt_int * more)
    return replace(approach, train=replace(train, models=models), national_values=values)


def steeper(approach, random):
    most = random.choice([5, 100])
    return replace(approach, gradients=tuple((m, slope - random.uniform(0, most)) for m, slope in approach.gradients))


@pytest.mark.parametrize("worsened", [weaker, slower, steeper])
def test_worse_brakes_or_a_steeper_fall_never_move_a_limit_later(worsened):
    wrong = {}
    for seed in SEEDS:
        approach, states = drawn(seed)
        found = calculator.limits_at(worsened(approach, Random(-seed)), states)
        speeds = worsened is not slower or always_slows(approach)
        if moved := later(found, calculator.limits_at(approach, states), approach, states, speeds):
            wrong[seed] = moved[0]
    assert wrong == {}


def test_beyond_a_target_with_a_speed_weaker_brakes_reach_further():
    """3.13.8.3.1: the EBD passes the target at 72 + 7.5 km/h whatever the brakes, and goes on down to 72."""
    slowing = changed(GAMMA, {"target.kind": "LOA", "target.speed_kmh": 72})
    for ms2 in (1, 0.5):
        found = answered(changed(slowing, {"train.emergency_brake.0.deceleration_ms2": ms2}))
        assert found.values["ebd_m"] == pytest.approx(5000 + ((79.5 / 3.6) ** 2 - 20**2) / 2 / ms2)


def test_the_two_ends_of_unknown_inputs_enclose_the_known_limits(monkeypatch):
    bound, wrong = brakes.bound, {}
    of_the_train = ("t_traction_cut_off_s", "traction_cut_off_interface", "service_brake_interface", "srs_version")
    for seed in SEEDS:
        (approach, states), random, ends = drawn(seed), Random(-seed), []
        names = [*of_the_train, "service_brake_feedback", "t_services_s"]
        known = replace(approach.train, service_brake_feedback=False, t_services_s=())
        train = replace(known, **dict.fromkeys(random.sample(names, 2)))
        forgotten = [each.name for each in fields(NationalValues) if random.random() < 0.3]
        values = replace(approach.national_values, **dict.fromkeys(forgotten))
        for end in (bound(train, values, False), bound(train, values, True)):
            with monkeypatch.context() as patch:
                patch.setattr(brakes, "bound", lambda *_, end=end: end)
                ends.append(calculator.limits_at(approach, states))
        exact = calculator.limits_at(approach, states)
        about = (approach, states, always_slows(replace(approach, train=train, national_values=values)))
        if outside := later(ends[0], exact, *about) + later(exact, ends[1], *about):
            wrong[seed] = outside[0]
    assert wrong == {}


def paths(value, path=""):
    members = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for name, member in members:
        yield f"{path}{name}"
        yield from paths(member, f"{path}{name}.")


RELEASE = changed(GAMMA, {"kind": "release_speed", "state": GONE})
RELEASE["release"] = {"eoa_m": 4000, "level": 1, "antenna_to_front_m": 5, "q_locacc_m": 12}
CONVERSION = {"kind": "conversion", "train": LAMBDA["train"], "speeds_kmh": [0, 100]}
ODD = [GONE, None, True, -1, 0, 1e-300, 0.5, 600, 1e7, 10**400, inf, float("nan"), "", "\ud800", [], [[]], {}, {"": 1}]


@pytest.mark.parametrize("case", [GAMMA, LAMBDA, RELEASE, CONVERSION], ids=["gamma", "lambda", "release", "conversion"])
def test_any_value_in_any_place_gives_an_answer_or_a_mistake(case):
    for path in paths(case):
        for value in ODD:
            found = answered(changed(case, {path: value}))
            assert bool(found.error) != bool(found.rows), (path, value)
            assert "id" in json.loads(curve_results.json_line(found), parse_constant=pytest.fail)
            assert not any(isnan(number) for row in found.rows for number in row.values()), (path, value)


def test_damaged_text_gives_an_answer_or_a_mistake():
    for seed in range(600):
        random = Random(seed)
        text = json.dumps(random.choice([GAMMA, LAMBDA, [GAMMA, LAMBDA]]), indent=random.choice([None, 1]))
        at = random.randrange(len(text))
        text = text[:at] + random.choice(["", *'{}[]",:\n\\-9e']) + text[at + random.choice([0, 1, 30]) :]
        found = list(map(answers.to, files.split(text)))
        assert found and all(bool(each.error) != bool(each.rows) for each in found), text
        assert all(1 <= each.line <= text.count("\n") + 1 for each in found), text
