"""What 3.13.2 takes from the train and from the national values. None is unknown. It needs no NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Self

POSITIONS = PASSENGER_P, FREIGHT_P, FREIGHT_G = ("passenger_P", "freight_P", "freight_G")
"""By M_BRAKE_POSITION."""
SRS_VERSIONS = ("3.3.0", "3.4.0", "3.6.0", "4.0.0")
CONFIDENCE_LEVELS = 10
"""The values of M_NVEBCL."""

Steps = tuple[tuple[float, float], ...]
"""A step function: each value holds above its km/h or metres, up to and including the next. The first holds from 0."""


class EmergencyStep(NamedTuple):
    from_kmh: float
    deceleration_ms2: float
    kdry: tuple[float, ...]
    """By M_NVEBCL, or one for all."""
    kwet: float


class BrakeModel(NamedTuple):
    """A gamma train's brakes, with one combination of its special brakes."""

    emergency: tuple[EmergencyStep, ...]
    service: Steps
    t_emergency_s: float
    t_service_s: float


class PassengerFactors(NamedTuple):
    """Kv_int for passenger trains (3.13.6.2.1.8.1)."""

    a: Steps
    b: Steps
    a_nvp12_ms2: float
    a_nvp23_ms2: float


@dataclass(frozen=True)
class _Parameters:
    def over(self, other: Self) -> Self:
        """These, and the other's where these are unknown."""
        own = {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}
        return replace(other, **own)


@dataclass(frozen=True)
class TrainData(_Parameters):
    length_m: float | None = None
    max_speed_kmh: float | None = None
    nc_cdtrain: int | None = None
    nc_train: int | None = None
    m_axleloadcat: int | None = None
    brake_position: str | None = None
    rotating_mass_percent: float | None = None
    """Where the on-board does not know it either, it takes the two fixed values."""
    t_traction_cut_off_s: float | None = None
    traction_cut_off_interface: bool | None = None
    service_brake_interface: bool | None = None
    service_brake_feedback: bool | None = None
    additional_brake_interface: bool | None = None
    """To a brake that needs no adhesion (3.13.2.2.6.4)."""
    brake_percentage: float | None = None
    """Of a lambda train."""
    t_services_s: tuple[tuple[float, float], ...] | None = None
    """Its own build-up times for a target speed of 0 and above (A.3.9.6). Empty if those of A.3.9 are known to hold."""
    models: tuple[BrakeModel, ...] | None = None
    """Of a gamma train. They count before a brake percentage."""
    srs_version: str | None = None


@dataclass(frozen=True)
class NationalValues(_Parameters):
    """No limit is infinity."""

    v_nvshunt_kmh: float | None = None
    v_nvstff_kmh: float | None = None
    v_nvonsight_kmh: float | None = None
    v_nvlimsuperv_kmh: float | None = None
    v_nvunfit_kmh: float | None = None
    v_nvrel_kmh: float | None = None
    v_nvsupovtrp_kmh: float | None = None
    d_nvovtrp_m: float | None = None
    t_nvovtrp_s: float | None = None
    d_nvstff_m: float | None = None
    q_nvsbtsmperm: bool | None = None
    q_nvguiperm: bool | None = None
    q_nvsbfbperm: bool | None = None
    q_nvinhsmicperm: bool | None = None
    a_nvmaxredadh1_ms2: float | None = None
    a_nvmaxredadh2_ms2: float | None = None
    a_nvmaxredadh3_ms2: float | None = None
    m_nvavadh: float | None = None
    m_nvebcl: int | None = None
    kv_int_freight: Steps | None = None
    kv_int_passenger: PassengerFactors | None = None
    kr_int: Steps | None = None
    kt_int: float | None = None


DEFAULTS = NationalValues(
    v_nvshunt_kmh=30,
    v_nvstff_kmh=40,
    v_nvonsight_kmh=30,
    v_nvlimsuperv_kmh=100,
    v_nvunfit_kmh=100,
    v_nvrel_kmh=40,
    v_nvsupovtrp_kmh=30,
    d_nvovtrp_m=200,
    t_nvovtrp_s=60,
    d_nvstff_m=float("inf"),
    q_nvsbtsmperm=True,
    q_nvguiperm=False,
    q_nvsbfbperm=False,
    q_nvinhsmicperm=False,
    a_nvmaxredadh1_ms2=1.0,
    a_nvmaxredadh2_ms2=0.7,
    a_nvmaxredadh3_ms2=0.7,
    m_nvavadh=0,
    m_nvebcl=9,
    kv_int_freight=((0, 0.7),),
    kv_int_passenger=PassengerFactors(((0, 0.7),), ((0, 0.7),), 0, 0),
    kr_int=((0, 0.9),),
    kt_int=1.1,
)
"""A.3.2."""


@dataclass(frozen=True)
class Given:
    """What the user gives, for where a recording is silent."""

    trains: Mapping[int, TrainData] = field(default_factory=dict)
    """By NID_ENGINE."""
    national_values: Mapping[int, NationalValues] = field(default_factory=dict)
    """By NID_C."""
    read_by_other_trains: frozenset[int] = frozenset()
    """The NID_C whose values the user took from what other trains read there."""


def at(steps: Steps, place: float) -> float:
    return next((value for start, value in reversed(steps) if place > start), steps[0][1])
