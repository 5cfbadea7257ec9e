"""Train data and national values as a user states them. What is left out stays unknown.

Each range is what the variable of SUBSET-026 or SUBSET-027 can hold. It needs no NumPy.
"""

from collections.abc import Callable, Mapping
from typing import Any

from trackrecord.onboard.supervision.inputs import conversion
from trackrecord.onboard.supervision.inputs.entries import Entry
from trackrecord.onboard.supervision.inputs.parameters import (
    CONFIDENCE_LEVELS,
    DEFAULTS,
    POSITIONS,
    SRS_VERSIONS,
    BrakeModel,
    EmergencyStep,
    NationalValues,
    PassengerFactors,
    Steps,
    TrainData,
)

Reader = Callable[[Entry], Any]

FASTEST_KMH = 600
SLIPPERY = ("a_nvmaxredadh1_ms2", "a_nvmaxredadh2_ms2", "a_nvmaxredadh3_ms2")
ANY_SLIPPERY = "a_nvmaxredadh_ms2"
"""It stands for all three."""
_LONGEST_TRAIN_M, _FARTHEST_M, _LONGEST_BUILD_UP_S = 4095, 327_660, 204.75
_BRAKE_MS2, _NATIONAL_MS2 = 2.55, 3.15
_HIGHEST_FACTOR, _HIGHEST_KV = 1.55, 2.54
_MOST_STEPS, _MOST_COMBINATIONS = 32, 16
_MODEL = ("emergency_brake", "service_brake", "t_brake_emergency_s", "t_brake_service_s")
_OF_A_TYPE = {"lambda": ("brake_percentage", "t_services_s"), "gamma": (*_MODEL, "models")}
_PIVOTS = ("a_nvp12_ms2", "a_nvp23_ms2")


def train_data(entry: Entry, beside: tuple[str, ...] = ()) -> TrainData:
    """`beside` names the keys that the caller reads."""
    entry.only(*beside, "type", *_TRAIN, *_OF_A_TYPE["gamma"])
    train = TrainData(**_read(entry, _TRAIN), models=_models(entry))
    if train.brake_percentage is not None:
        _check_conversion(entry, train)
    return train


def national_values(entry: Entry, beside: tuple[str, ...] = ()) -> NationalValues:
    """`defaults = true` fills the rest from A.3.2."""
    values = own_values(entry, beside)
    return values.over(DEFAULTS) if "defaults" in entry and entry["defaults"].flag() else values


def own_values(entry: Entry, beside: tuple[str, ...] = ()) -> NationalValues:
    entry.only(*beside, "defaults", *_NATIONAL, ANY_SLIPPERY, "kv_int_passenger", *_PIVOTS)
    values = _read(entry, _NATIONAL)
    if ANY_SLIPPERY in entry:
        if both := [name for name in SLIPPERY if name in entry]:
            raise entry[both[0]].wrong(f"cannot stand beside {ANY_SLIPPERY}, which sets all three.")
        values |= dict.fromkeys(SLIPPERY, entry[ANY_SLIPPERY].limit(_NATIONAL_MS2))
    if any(name in entry for name in ("kv_int_passenger", *_PIVOTS)):
        values["kv_int_passenger"] = _passenger_factors(entry)
    return NationalValues(**values)


def ascending(rows: list[Entry], name: str, lowest: float, highest: float) -> list[float]:
    starts: list[float] = []
    for row in rows:
        start = row[name].number(lowest, highest)
        if starts and start <= starts[-1]:
            raise row[name].wrong(f"must be above the {starts[-1]:.10g} of the step before, not {start:.10g}.")
        starts.append(start)
    return starts


def _read(entry: Entry, readers: Mapping[str, Reader]) -> dict[str, Any]:
    return {name: read(entry[name]) for name, read in readers.items() if name in entry}


def _rows(entry: Entry, start: str, *names: str) -> list[tuple[float, Entry]]:
    rows = [row.only(start, *names) for row in entry.rows(1, _MOST_STEPS)]
    starts = ascending(rows, start, 0, FASTEST_KMH if start == "from_kmh" else _LONGEST_TRAIN_M)
    if starts[0] != 0:
        raise rows[0][start].wrong(f"must be 0 in the first step, not {starts[0]:.10g}.")
    return list(zip(starts, rows, strict=True))


def _steps(entry: Entry, start: str, name: str, highest: float) -> Steps:
    return tuple((at, row[name].number(0, highest)) for at, row in _rows(entry, start, name))


def _models(entry: Entry) -> tuple[BrakeModel, ...] | None:
    implied = next((kind for kind, names in _OF_A_TYPE.items() if any(name in entry for name in names)), None)
    kind = entry["type"].choice(_OF_A_TYPE) if "type" in entry else implied
    if kind is None:
        return None
    other = "gamma" if kind == "lambda" else "lambda"
    for name in _OF_A_TYPE[other]:
        if name in entry:
            raise entry[name].wrong(f"is for a {other} train, and this is a {kind} train.")
    if kind == "lambda":
        return ()
    if "models" not in entry:
        return (_model(entry),)
    for name in _MODEL:
        if name in entry:
            raise entry[name].wrong("belongs in each entry of models.")
    return tuple(_model(each.only(*_MODEL)) for each in entry["models"].rows(1, _MOST_COMBINATIONS))


def _model(entry: Entry) -> BrakeModel:
    for name in _MODEL:
        if name not in entry:
            raise entry.missing(name, f"A gamma train needs all of {', '.join(_MODEL)}.")
    emergency = tuple(
        EmergencyStep(
            kmh,
            row["deceleration_ms2"].number(0, _BRAKE_MS2),
            _kdry(row["kdry"]),
            row["kwet"].number(0, _HIGHEST_FACTOR),
        )
        for kmh, row in _rows(entry["emergency_brake"], "from_kmh", "deceleration_ms2", "kdry", "kwet")
    )
    return BrakeModel(
        emergency,
        _steps(entry["service_brake"], "from_kmh", "deceleration_ms2", _BRAKE_MS2),
        _seconds(entry["t_brake_emergency_s"]),
        _seconds(entry["t_brake_service_s"]),
    )


def _kdry(entry: Entry) -> tuple[float, ...]:
    levels = entry.rows(CONFIDENCE_LEVELS, CONFIDENCE_LEVELS) if isinstance(entry.value, list) else [entry]
    return tuple(level.number(0, _HIGHEST_FACTOR) for level in levels)


def _seconds(entry: Entry) -> float:
    return entry.number(0, _LONGEST_BUILD_UP_S)


def _service_times(entry: Entry) -> tuple[tuple[float, float], ...]:
    rows = [row.only("cm0_s", "cmt_s") for row in entry.rows(0, _MOST_COMBINATIONS)]
    return tuple((_seconds(row["cm0_s"]), _seconds(row["cmt_s"])) for row in rows)


def _check_conversion(entry: Entry, train: TrainData) -> None:
    longest_m = max(conversion.longest_m(each) for each in POSITIONS if train.brake_position in (None, each))
    for name, highest in (("max_speed_kmh", conversion.FASTEST_KMH), ("length_m", longest_m)):
        if (value := getattr(train, name) or 0) > highest:
            raise entry[name].wrong(
                f"must be at most {highest} for this lambda train, not {value:.10g}: the conversion model holds "
                "no further (SUBSET-026 3.13.3.2.1). Give the brakes of a gamma train."
            )


def _passenger_factors(entry: Entry) -> PassengerFactors:
    for name in ("kv_int_passenger", *_PIVOTS):
        if name not in entry:
            raise entry.missing(name, "kv_int_passenger, a_nvp12_ms2 and a_nvp23_ms2 go together.")
    rows = _rows(entry["kv_int_passenger"], "from_kmh", "a", "b")
    a, b = (tuple((kmh, row[name].number(0, _HIGHEST_KV)) for kmh, row in rows) for name in "ab")
    lower, upper = (entry[name].number(0, _NATIONAL_MS2) for name in _PIVOTS)
    if upper < lower:
        raise entry["a_nvp23_ms2"].wrong(f"must not be below a_nvp12_ms2, which is {lower:.10g}.")
    return PassengerFactors(a, b, lower, upper)


def _number(lowest: float, highest: float) -> Reader:
    return lambda entry: entry.number(lowest, highest)


def _code(highest: int) -> Reader:
    return lambda entry: entry.whole(0, highest)


_TRAIN: dict[str, Reader] = {
    "length_m": _number(1, _LONGEST_TRAIN_M),
    "max_speed_kmh": _number(5, FASTEST_KMH),
    "nc_cdtrain": _code(10),
    "nc_train": _code((1 << 15) - 1),
    "m_axleloadcat": _code(12),
    "brake_position": lambda entry: entry.choice(POSITIONS),
    # A recorder holds at most 15, but ERA's own tool takes more.
    "rotating_mass_percent": lambda entry: None if entry.value is None else entry.number(0, 100),
    "t_traction_cut_off_s": _number(0, 40.95),
    **dict.fromkeys(("traction_cut_off_interface", "service_brake_interface", "service_brake_feedback"), Entry.flag),
    "brake_percentage": _number(*conversion.PERCENTAGES),
    "t_services_s": _service_times,
    "srs_version": lambda entry: entry.choice(SRS_VERSIONS),
}
_NATIONAL: dict[str, Reader] = {
    **{
        f"v_nv{name}_kmh": _number(0, FASTEST_KMH)
        for name in ("shunt", "stff", "onsight", "limsuperv", "unfit", "rel", "supovtrp")
    },
    "d_nvovtrp_m": _number(0, _FARTHEST_M + 10),
    "t_nvovtrp_s": _number(0, 255),
    "d_nvstff_m": lambda entry: entry.limit(_FARTHEST_M),
    **dict.fromkeys(("q_nvsbtsmperm", "q_nvguiperm", "q_nvsbfbperm", "q_nvinhsmicperm"), Entry.flag),
    **dict.fromkeys(SLIPPERY, lambda entry: entry.limit(_NATIONAL_MS2)),
    "m_nvavadh": _number(0, 1),
    "m_nvebcl": _code(CONFIDENCE_LEVELS - 1),
    "kv_int_freight": lambda entry: _steps(entry, "from_kmh", "factor", _HIGHEST_KV),
    "kr_int": lambda entry: _steps(entry, "from_m", "factor", _HIGHEST_FACTOR),
    "kt_int": _number(0, _HIGHEST_FACTOR),
}
