"""Cases for `curves`, in the form that a user writes."""

import copy
import json

from trackrecord.investigation.curves import answers, files

GONE = object()
_TRAIN = {"brake_position": "passenger_P", "length_m": 200, "max_speed_kmh": 160, "rotating_mass_percent": None}
_TRAIN |= {"t_traction_cut_off_s": 0, "traction_cut_off_interface": False, "service_brake_interface": True}
# At 72 km/h, or 20 m/s, its EBD is 200 m long.
GAMMA = {
    "id": "gamma",
    "srs_version": "3.6.0",
    "train": _TRAIN
    | {
        "type": "gamma",
        "emergency_brake": [{"from_kmh": v, "deceleration_ms2": 1, "kdry": 1, "kwet": 1} for v in (0, 100)],
        "service_brake": [{"from_kmh": 0, "deceleration_ms2": 0.8}],
        "t_brake_emergency_s": 2,
        "t_brake_service_s": 3,
    },
    "national_values": {"q_nvsbtsmperm": True, "q_nvinhsmicperm": False, "m_nvavadh": 0},
    "gradients": [{"from_m": 0, "permille": 0}],
    "reduced_adhesion": [],
    "target": {"kind": "SvL", "location_m": 5000, "speed_kmh": 0},
    "state": {"speed_kmh": 72, "v_ura_kmh": 0, "acceleration_ms2": 0},
}
LAMBDA = GAMMA | {
    "id": "lambda",
    "train": _TRAIN | {"type": "lambda", "brake_percentage": 120},
    "national_values": {
        "q_nvsbtsmperm": True,
        "q_nvinhsmicperm": False,
        "kt_int": 1.1,
        "kr_int": [{"from_m": 0, "factor": 0.9}],
        "kv_int_passenger": [{"from_kmh": 0, "a": 0.7, "b": 0.7}],
        "a_nvp12_ms2": 0.8,
        "a_nvp23_ms2": 1.2,
    },
}


def changed(case, changes):
    """The keys of `changes` are paths such as `train.service_brake.0.from_kmh`."""
    case = copy.deepcopy(case)
    for path, value in changes.items():
        *outer, last = (int(part) if part.isdecimal() else part for part in path.split("."))
        holder = case
        for part in outer:
            holder = holder[part]
        if value is GONE:
            del holder[last]
        else:
            holder[last] = value
    return case


def answered(case):
    (written,) = files.split(json.dumps(case))
    return answers.to(written)
