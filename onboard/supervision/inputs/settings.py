"""Which train data and national values held from each row on: as recorded, else as the user gives them."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import mixed
from trackrecord.onboard import axis
from trackrecord.onboard.model.compiling import picked
from trackrecord.onboard.model.outputs.national_values import InForce
from trackrecord.onboard.model.outputs.written import Written
from trackrecord.onboard.supervision import assumptions
from trackrecord.onboard.supervision.inputs import brakes, recorded
from trackrecord.onboard.supervision.inputs.parameters import DEFAULTS, Given, NationalValues, TrainData
from trackrecord.onboard.supervision.replay.layouts import Setting

_TRAIN_SOURCES: tuple[tuple[str, str, Callable[[recorded.Raw], TrainData]], ...] = (
    ("jru_2", "record_id", recorded.train_data),
    ("jru_47", "record_id", recorded.interfaces),
    ("train_packet_11", "message_id", recorded.reported_train),
)
_UNUSED = frozenset({"d_validnv", "countries"})
_OF_THE_SETTING = [each.name for each in fields(NationalValues) if each.name in (Setting.dtype().names or ())]


def of(
    written: Written, in_force: InForce, decoded: Mapping[str, pa.Table], given: Given
) -> tuple[Any, tuple[Any, Any, Any]]:
    """The settings, and the brakes that they name."""
    sources = [_recorded(written, decoded[name], key, read) for name, key, read in _TRAIN_SOURCES]
    rows = [written.firsts, in_force.changes.row, *(rows for rows, _, _ in sources)]
    if given.national_values:
        moved = np.flatnonzero(written.axis.marks & axis.NEW_LRBG > 0)
        rows.append(moved[arrays.changes(_at(written, "lrbg_nid_c", moved), written.journey_ends(moved))])
    starts = np.unique(np.concatenate(rows))
    first_rows = written.firsts[written.firsts.searchsorted(starts, "right") - 1]

    def latest(rows: Numbers, places: Numbers) -> Numbers:
        """Train data counts within its journey."""
        found = rows.searchsorted(starts, "right") - 1
        return np.where(np.append(rows, -1)[found] >= first_rows, np.append(places, -1)[found], -1)

    fell_back, parts = in_force.at(starts)
    values, kinds = _national_values(written, parts)
    engines, countries = _at(written, "nid_engine", starts), _at(written, "lrbg_nid_c", starts)
    keys = np.array(
        [
            *(latest(rows, places) for rows, _, places in sources),
            *kinds,
            fell_back,
            np.where(np.isin(engines, list(given.trains)), engines, -1),
            np.where(np.isin(countries, list(given.national_values)), countries, -1),
            _is_baseline_2(written, starts),
        ]
    )
    _, firsts, places = np.unique(reduce(mixed, keys + 1), return_index=True, return_inverse=True)
    bounds: list[brakes.Bound] = []
    settings = []
    for *key, default, engine, nid_c, baseline_2 in keys.T[firsts].tolist():
        trains = tuple(listed[at] for (_, listed, _), at in zip(sources, key, strict=False) if at >= 0)
        sets = tuple(listed[at] for listed, at in zip(values, key[len(sources) :], strict=True) if at >= 0)
        train, national, assumed = _merged(
            trains, sets, given.trains.get(engine), given.national_values.get(nid_c), default, baseline_2
        )
        if assumed & assumptions.CONFIGURED_VALUES and nid_c in given.read_by_other_trains:
            assumed ^= assumptions.CONFIGURED_VALUES | assumptions.OTHER_TRAINS
        settings.append(_setting(train, national) | {"assumed": assumed, "brakes": len(bounds)})
        bounds += [brakes.bound(train, national, high) for high in (False, True)]
    found = picked(Setting.few(settings), places)
    found.row = starts
    laid = brakes.laid_out(bounds)
    laid[0].uncertain = [each.steps != bounds[index ^ 1].steps for index, each in enumerate(bounds)]
    return found, laid


def _at(written: Written, name: str, rows: Numbers) -> Numbers:
    return arrays.numbers_of(written.at(rows, name)[name])


def _recorded(
    written: Written, table: pa.Table, key: str, read: Callable[[recorded.Raw], TrainData]
) -> tuple[Numbers, list[TrainData], Numbers]:
    """The ascending rows of a table's records, its different contents, and each row's place among those."""
    rows = written.rows_of(table[key])
    listed, places = recorded.distinct(table, read)
    order = np.argsort(rows, kind="stable")
    return rows[order][rows[order] >= 0], listed, places[order][rows[order] >= 0]


def _national_values(written: Written, parts: list[Numbers]) -> tuple[list[dict[int, NationalValues]], list[Numbers]]:
    """For each part, its different contents and the place among them of each packet in `parts`."""
    listed: list[recorded.Raw] = []
    of_packets = np.full(len(written.packets) + 1, -1)
    for name in ("packet_3", "packet_203"):
        table, at = written.located(name)
        contents, places = recorded.distinct(table.drop_columns([*_UNUSED.intersection(table.column_names)]), dict)
        of_packets[at] = places + len(listed)
        listed += contents
    readers = (recorded.main_values, recorded.braking_values, recorded.added_values)
    kinds = [of_packets[packets] for packets in parts]
    return [
        {at: read(listed[at]) for at in np.unique(each[each >= 0]).tolist()}
        for read, each in zip(readers, kinds, strict=True)
    ], kinds


def _is_baseline_2(written: Written, rows: Numbers) -> arrays.Flags:
    """Only its recorder's header gives no version."""
    along = written.axis
    versions = np.maximum.reduceat(along.version, written.firsts)
    return np.asarray(versions[written.firsts.searchsorted(rows, "right") - 1] < 0)


@lru_cache(4096)
def _merged(
    trains: tuple[TrainData, ...],
    sets: tuple[NationalValues, ...],
    configured_train: TrainData | None,
    configured_values: NationalValues | None,
    fell_back: bool,
    baseline_2: bool,
) -> tuple[TrainData, NationalValues, int]:
    train, values, assumed = (
        TrainData(),
        DEFAULTS if fell_back else NationalValues(),
        assumptions.DEFAULT_VALUES * fell_back,
    )
    for one in reversed(trains):
        train = one.over(train)
    for part in sets:
        values = part.over(values)
    if configured_train:
        if train.t_traction_cut_off_s is not None:  # message 2 has said what the on-board knows of its brakes and mass
            own = {"rotating_mass_percent": None, "brake_percentage": None} | (
                {"t_services_s": None} if train.models else {}
            )
            configured_train = replace(configured_train, **own)
        assumed |= assumptions.CONFIGURED_TRAIN * (train.over(configured_train) != train)
        train = train.over(configured_train)
    if configured_values and values.over(configured_values) != values:
        values, assumed = values.over(configured_values), assumed | assumptions.CONFIGURED_VALUES
    if baseline_2:
        train, assumed = replace(train, models=None, brake_percentage=None), assumed | assumptions.BASELINE_2
    interfaces = (train.service_brake_interface, train.service_brake_feedback, train.traction_cut_off_interface)
    times = train.models or train.t_services_s or ()
    for bit, holds in (
        (assumptions.BRAKES, not brakes.are_known(train)),
        (assumptions.TRAIN, None in (train.length_m, train.max_speed_kmh)),
        (assumptions.EQUIPMENT, None in interfaces or train.service_brake_feedback or len(set(times)) != 1),
        (assumptions.NATIONAL_VALUES, brakes.lacks_national_values(train, values)),
        (assumptions.GUIDANCE, values.q_nvguiperm),
    ):
        assumed |= bit * bool(holds)
    return train, values, assumed


def _setting(train: TrainData, values: NationalValues) -> dict[str, float]:
    numbers = {"max_kmh": train.max_speed_kmh} | {name: getattr(values, name) for name in _OF_THE_SETTING}
    codes = {name: getattr(train, name) for name in ("nc_cdtrain", "nc_train", "m_axleloadcat")}
    return {name: np.nan if value is None else value for name, value in numbers.items()} | {
        name: -1 if code is None else code for name, code in codes.items()
    }
