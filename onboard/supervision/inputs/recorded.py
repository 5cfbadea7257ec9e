"""Train data and national values, from the raw values of their records and packets."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import mixed
from trackrecord.onboard.model.terms import VERSION_2
from trackrecord.onboard.supervision.inputs.parameters import (
    DEFAULTS,
    POSITIONS,
    BrakeModel,
    EmergencyStep,
    NationalValues,
    PassengerFactors,
    TrainData,
)

Raw = Mapping[str, Any]
_Read = TypeVar("_Read")
BASELINE_2_ISSUE = 230
_SRS_VERSIONS = {330: "3.6.0", 400: "4.0.0"}
"""By the recorder's issue. One that is read as 3.1.0 may be either of baseline 3."""
_KEYS = ("record_id", "message_id", "position")
_FASTEST, _UNKNOWN_MASS, _NO_DISTANCE, _NO_DECELERATION, _HIGHEST_ADHESION = 120, 16, 32767, 61, 20
_LENGTHS_M = (0, 25, 50, 75, 100, 150, *range(200, 2800, 100))
"""By L_NVKRINT."""
_FREIGHT, _PASSENGER = 0, 1


def distinct(table: pa.Table, read: Callable[[Raw], _Read]) -> tuple[list[_Read], Numbers]:
    """Each different row as `read` gives it, and the place of each row among them."""
    table = table.drop_columns([name for name in _KEYS if name in table.column_names])
    digests = np.zeros(len(table), np.int64)
    for column in table.columns if len(table) else ():
        digests = mixed(digests, _digests(arrays.whole(column)))
    _, firsts, places = np.unique(digests, return_index=True, return_inverse=True)
    return list(map(read, table.take(firsts).to_pylist())), places


def _digests(array: pa.Array) -> Numbers:
    if pa.types.is_struct(array.type):
        digests = np.zeros(len(array), np.int64)
        for field in array.flatten():
            digests = mixed(digests, _digests(field))
        return digests
    if pa.types.is_list(array.type):
        counts = np.maximum(arrays.numbers_of(array.value_lengths()), 0)
        ends = np.cumsum(counts)
        places = np.arange(counts.sum()) - np.repeat(ends - counts, counts)
        sums = np.append(0, np.cumsum(mixed(_digests(array.flatten()), places + 1)))
        return np.asarray(sums[ends] - sums[ends - counts])
    return arrays.numbers_of(array)


def train_data(raw: Raw) -> TrainData:
    """Message 2. A baseline 2 on-board has braking curves of its maker's own."""
    known = TrainData(length_m=raw["l_train"], max_speed_kmh=_kmh(raw["v_maxtrain"]))
    if raw["issue"] == BASELINE_2_ISSUE or raw["q_brake_capt_type"] is None:
        return known
    configurations, mass = raw["configurations"] or [], raw["m_nom_rot_mass"]
    gamma = raw["q_brake_capt_type"] == 1
    return replace(
        known.over(interfaces(raw)),
        nc_cdtrain=raw["nc_cdtrain"],
        nc_train=raw["nc_train"],
        m_axleloadcat=raw["m_axleloadcat"],
        brake_position=dict(enumerate(POSITIONS)).get(raw["m_brake_position"]),
        rotating_mass_percent=mass if mass < _UNKNOWN_MASS else None,
        t_traction_cut_off_s=raw["t_traction_cut_off"] / 100,
        brake_percentage=raw["m_brake_percentage"],
        t_services_s=None if gamma else tuple(times for each in configurations for times in _times_s(each)) or None,
        models=tuple(filter(None, map(_model, configurations))) or None if gamma else (),
        srs_version=_SRS_VERSIONS.get(raw["issue"]),
    )


def interfaces(raw: Raw) -> TrainData:
    """Message 47, which is part of message 2 in issue 3.1.0."""
    return TrainData(
        traction_cut_off_interface=_flag(raw["q_tractioncutoffinterface"]),
        service_brake_interface=_flag(raw["q_servicebrakeinterface"]),
        service_brake_feedback=_flag(raw["q_servicebrakefeedback"]),
        additional_brake_interface=_flag(raw.get("q_specaddbrakeindadh")),
    )


def reported_train(raw: Raw) -> TrainData:
    """Packet 11. In X = 1 its categories are translated, and so no longer the train's own."""
    known = TrainData(length_m=raw["l_train"], max_speed_kmh=_kmh(raw["v_maxtrain"]))
    categories = {name: raw[name] for name in ("nc_cdtrain", "nc_train", "m_axleloadcat")}
    return replace(known, **categories) if raw["language"] >= VERSION_2 else known


def main_values(raw: Raw) -> NationalValues:
    """The part of packet 3 that every version has."""
    speeds = {
        f"{name}_kmh": _kmh(raw[name])
        for name in ("v_nvshunt", "v_nvstff", "v_nvonsight", "v_nvunfit", "v_nvrel", "v_nvsupovtrp")
    }
    scale = dict(enumerate((0.1, 1, 10))).get(raw["q_scale"], np.nan)
    return replace(
        NationalValues(
            d_nvovtrp_m=raw["d_nvovtrp"] * scale,
            t_nvovtrp_s=raw["t_nvovtrp"],
            d_nvstff_m=inf if raw["d_nvstff"] == _NO_DISTANCE else raw["d_nvstff"] * scale,
            q_nvsbtsmperm=_flag(raw["q_nvsbtsmperm"]),
        ),
        **speeds,  # type: ignore[arg-type]
    )


def added_values(raw: Raw) -> NationalValues:
    return NationalValues(v_nvlimsuperv_kmh=_kmh(raw["v_nvlimsuperv"]))


def braking_values(raw: Raw) -> NationalValues:
    """Of packet 3 or 203. A correction factor that they do not give has its default value."""
    if raw["q_nvkint"] is None:
        return NationalValues()
    sets = {each["q_nvkvintset"]: each for each in raw["kv_sets"] or []}
    kr = tuple((_LENGTHS_M[each["l_nvkrint"]], each["m_nvkrint"] / 20) for each in raw["kr_steps"] or [])

    def kv(kind: int, name: str) -> tuple[tuple[float, float], ...]:
        return tuple((each["v_nvkvint"] * 5, each[name] / 50) for each in sets[kind]["steps"])

    passenger = DEFAULTS.kv_int_passenger
    if _PASSENGER in sets:
        pivots = (sets[_PASSENGER][name] / 20 for name in ("a_nvp12", "a_nvp23"))
        passenger = PassengerFactors(kv(_PASSENGER, "m_nvkvint"), kv(_PASSENGER, "m_nvkvint_high"), *pivots)
    first, second, third = (inf if (a := raw[f"a_nvmaxredadh{n}"]) >= _NO_DECELERATION else a / 20 for n in (1, 2, 3))
    return NationalValues(
        q_nvguiperm=_flag(raw["q_nvguiperm"]),
        q_nvsbfbperm=_flag(raw["q_nvsbfbperm"]),
        q_nvinhsmicperm=_flag(raw["q_nvinhsmicperm"]),
        a_nvmaxredadh1_ms2=first,
        a_nvmaxredadh2_ms2=second,
        a_nvmaxredadh3_ms2=third,
        m_nvavadh=raw["m_nvavadh"] / 20 if raw["m_nvavadh"] <= _HIGHEST_ADHESION else None,
        m_nvebcl=raw["m_nvebcl"] if raw["m_nvebcl"] <= (DEFAULTS.m_nvebcl or 0) else None,
        kv_int_freight=kv(_FREIGHT, "m_nvkvint") if _FREIGHT in sets else DEFAULTS.kv_int_freight,
        kv_int_passenger=passenger,
        kr_int=kr or DEFAULTS.kr_int,
        kt_int=DEFAULTS.kt_int if raw["m_nvktint"] is None else raw["m_nvktint"] / 20,
    )


def _model(raw: Raw) -> BrakeModel | None:
    emergency = tuple(
        EmergencyStep(
            each["v_brake_emergency_comp"],
            each["a_brake_emergency_comp"] / 100,
            tuple(factor["m_kdry_rst"] / 20 for factor in each["dry_factors"]),
            each["m_kwet_rst"] / 20,
        )
        for each in raw["emergency_sections"] or []
    )
    service = tuple(
        (each["v_brake_service_comp"], each["a_brake_service_comp"] / 100) for each in raw["service_sections"] or []
    )
    if not emergency or not service:
        return None
    return BrakeModel(emergency, service, raw["t_brake_emergency"] / 20, raw["t_brake_service"] / 20)


def _times_s(raw: Raw) -> list[tuple[float, float]]:
    """Issue 3.1.0 gives one time, and does not say for which kind of target (A.3.9.4)."""
    stopping_s = raw["t_brake_service"] / 20
    if raw["t_brake_service_moving"] is None:
        return [(stopping_s, stopping_s * 1.2), (stopping_s / 1.2, stopping_s)]
    return [(stopping_s, raw["t_brake_service_moving"] / 20)]


def _kmh(raw: int | None) -> int | None:
    return None if raw is None or raw > _FASTEST else raw * 5


def _flag(raw: int | None) -> bool | None:
    return None if raw is None else raw == 1
