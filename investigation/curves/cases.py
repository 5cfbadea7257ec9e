"""What a case asks. The calculator would take an unknown input at its worst, so each that applies must be given."""

from dataclasses import replace

from trackrecord.onboard.supervision.calculator import MOST_ZONES, TARGETS, Approach, Release, State
from trackrecord.onboard.supervision.inputs import conversion, stated
from trackrecord.onboard.supervision.inputs.entries import Entry
from trackrecord.onboard.supervision.inputs.parameters import PASSENGER_P, SRS_VERSIONS, Steps, TrainData

_ANY = ("id", "kind", "srs_version", "expected", "tolerance", "source", "scenario")
_APPROACH = ("train", "national_values", "gradients", "reduced_adhesion", "target")
_KEYS = {
    "limits": (*_APPROACH, "state"),
    "release_speed": (*_APPROACH, "release"),
    "conversion": ("train", "speeds_kmh"),
    "ceiling": ("mrsp_kmh",),
}
_OF_ANY_TRAIN = ("brake_position", "length_m", "max_speed_kmh", "t_traction_cut_off_s")
_INTERFACES = ("traction_cut_off_interface", "service_brake_interface")
_FARTHEST_M, _STEEPEST_PERMILLE, _HIGHEST_MS2, _MOST_SPEEDS = 1e7, 254, 5, 1000


def kind_of(case: Entry) -> str:
    kind = case["kind"].choice(_KEYS) if "kind" in case else "limits"
    for other, keys in _KEYS.items():
        if "kind" not in case and other != kind and keys[-1] in case:
            raise case.missing("kind", f'{keys[-1]} belongs to the kind "{other}".')
    case.only(*_ANY, *_KEYS[kind])
    if "srs_version" in case:
        case["srs_version"].choice(SRS_VERSIONS)
    return kind


def approach(case: Entry, kind: str) -> tuple[Approach, list[str]]:
    """With notes on what is assumed, or given and not used."""
    train, gradients = _train(case, kind), _gradients(case["gradients"])
    slippery = _slippery(case["reduced_adhesion"], len(gradients)) if "reduced_adhesion" in case else ()
    entry = case["national_values"]
    values, own, needed = stated.national_values(entry), stated.own_values(entry), _needed(train, bool(slippery))
    for name in needed:
        if getattr(values, name) is None:
            none_of_three = name in stated.SLIPPERY and not any(each in entry for each in stated.SLIPPERY)
            advice = 'It applies here. Give it, or ask for the values of SUBSET-026 A.3.2 with "defaults": true.'
            raise entry.missing(stated.ANY_SLIPPERY if none_of_three else name, advice)
    defaults = [name for name in needed if getattr(own, name) is None]
    two_limits = set(stated.SLIPPERY[:2]) <= set(needed) and values.a_nvmaxredadh1_ms2 != values.a_nvmaxredadh2_ms2
    notes = {
        f"Taken from the default values of SUBSET-026 A.3.2: {', '.join(defaults)}.": defaults,
        "The lower of a_nvmaxredadh1_ms2 and a_nvmaxredadh2_ms2 is taken.": two_limits,
        "The guidance curve is left out; it can bring the permitted and indication limits earlier.": values.q_nvguiperm,
        "Service brake feedback is left out.": train.service_brake_feedback and values.q_nvsbfbperm is not False,
        "Build-up times are not shortened near the target as in A.3.12 of 4.0.0.": train.srs_version == "4.0.0",
        "With several combinations of special brakes, the worst is taken at each speed.": (
            len(train.models or train.t_services_s or ()) > 1
        ),
    }
    found = Approach(train, values, gradients, slippery, *_target(case["target"], kind))
    return found, [note for note, holds in notes.items() if holds]


def state(entry: Entry, approach: Approach) -> State:
    entry.only(*State._fields)
    compensated = "v_ura_kmh" in entry or not approach.national_values.q_nvinhsmicperm
    found = State(
        entry["speed_kmh"].number(0, stated.FASTEST_KMH),
        entry["v_ura_kmh"].number(0, stated.FASTEST_KMH) if compensated else 0,
        entry["acceleration_ms2"].number(-_HIGHEST_MS2, _HIGHEST_MS2),
    )
    return found._replace(front_m=_place(entry["front_m"])) if "front_m" in entry else found


def release(entry: Entry, approach: Approach) -> Release:
    entry.only(*Release._fields)
    eoa_m, level = entry["eoa_m"].number(0, _FARTHEST_M), entry["level"].whole(1, 3)
    if eoa_m > approach.location_m:
        raise entry["eoa_m"].wrong(f"must not lie beyond the SvL, which is at {approach.location_m:.10g} m.")
    antenna_m = entry["antenna_to_front_m"].number(0, 100) if level == 1 or "antenna_to_front_m" in entry else 0
    return Release(eoa_m, level, antenna_m, entry["q_locacc_m"].number(0, 63))


def converted(case: Entry) -> tuple[float, str, float, list[float]]:
    """The brake percentage, brake position and length of a lambda train, and the speeds asked for."""
    train = stated.train_data(case["train"])
    _require(case["train"], "brake_percentage", "brake_position", "length_m")
    speeds = [each.number(0, conversion.FASTEST_KMH) for each in case["speeds_kmh"].rows(0, _MOST_SPEEDS)]
    return train.brake_percentage or 0, train.brake_position or "", train.length_m or 0, speeds


def _require(entry: Entry, *names: str) -> None:
    for name in names:
        if name not in entry:
            raise entry.missing(name)


def _train(case: Entry, kind: str) -> TrainData:
    entry = case["train"]
    train = stated.train_data(entry)
    _require(entry, *_OF_ANY_TRAIN, *_INTERFACES)
    if "rotating_mass_percent" not in entry:
        raise entry.missing("rotating_mass_percent", "Write null if the on-board does not know it.")
    if not train.models and train.brake_percentage is None:
        raise entry.missing("brake_percentage", "A lambda train needs it, and a gamma train its emergency_brake.")
    if "srs_version" in case:
        version = case["srs_version"].choice(SRS_VERSIONS)
        if train.srs_version not in (None, version):
            raise entry["srs_version"].wrong(f"differs from the case's own, {version}.")
        return replace(train, srs_version=version)
    if kind == "limits" and train.srs_version is None:
        raise case.missing("srs_version", f"It decides the indication limit: {', '.join(SRS_VERSIONS)}.")
    return train


def _needed(train: TrainData, slippery: bool) -> list[str]:
    """The national values that apply to this train."""
    passenger, needed = train.brake_position == PASSENGER_P, ["q_nvsbtsmperm", "q_nvinhsmicperm"]
    if train.models:
        by_level = any(len(step.kdry) > 1 for model in train.models for step in model.emergency)
        needed += ["m_nvavadh", "m_nvebcl"] if by_level else ["m_nvavadh"]
    else:
        needed += ["kv_int_passenger" if passenger else "kv_int_freight", "kr_int", "kt_int"]
    if slippery:
        needed += stated.SLIPPERY[:2] if passenger else stated.SLIPPERY[2:]
    return needed


def _place(entry: Entry) -> float:
    return entry.number(-_FARTHEST_M, _FARTHEST_M)


def _gradients(entry: Entry) -> Steps:
    rows = [row.only("from_m", "permille") for row in entry.rows(1, MOST_ZONES)]
    slopes = [row["permille"].number(-_STEEPEST_PERMILLE, _STEEPEST_PERMILLE) for row in rows]
    return tuple(zip(stated.ascending(rows, "from_m", -_FARTHEST_M, _FARTHEST_M), slopes, strict=True))


def _slippery(entry: Entry, gradients: int) -> tuple[tuple[float, float], ...]:
    rows, stretches = entry.rows(0, MOST_ZONES), []
    if len(rows) + gradients > MOST_ZONES:
        raise entry.wrong(f"must have at most {MOST_ZONES} entries together with the gradients.")
    for row in rows:
        start_m, end_m = _place(row.only("from_m", "to_m")["from_m"]), _place(row["to_m"])
        if end_m <= start_m:
            raise row["to_m"].wrong(f"must lie beyond from_m, which is {start_m:.10g}.")
        stretches.append((start_m, end_m))
    return tuple(stretches)


def _target(entry: Entry, kind_of_case: str) -> tuple[str, float, float]:
    kind = entry.only("kind", "location_m", "speed_kmh")["kind"].choice(TARGETS)
    if kind_of_case == "release_speed" and kind != "SvL":
        raise entry["kind"].wrong('must be "SvL" for a release speed.')
    stops = kind in ("EOA", "SvL")
    kmh = entry["speed_kmh"].number(0, stated.FASTEST_KMH) if "speed_kmh" in entry or not stops else 0
    if stops and kmh:
        raise entry["speed_kmh"].wrong(f'must be 0 at an {kind}. A target with a speed is an "LOA" or an "MRSP".')
    return kind, _place(entry["location_m"]), kmh
