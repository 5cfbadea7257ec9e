"""Turns the scripts of one train's day into its JRU records and its lines in the RBCs' logs.

This is where trains differ: in time, identity, odometry and radio delays. It works on whole columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.simulator.bit_fields import Sheet, last_bit
from trackrecord.simulator.braking import KMH
from trackrecord.simulator.display import figures_of
from trackrecord.simulator.level2 import DELAY_S
from trackrecord.simulator.lines import VERSION_2, Line
from trackrecord.simulator.odometry import SLIP, Odometer
from trackrecord.simulator.script import (
    BASELINE_2,
    BLANK_DRIVER,
    FIGURES,
    TICK_MS,
    Script,
    blank_record,
    message_bit,
    report_bit,
)

DAY_MS = 86_400_000

_Columns = dict[str, Any]
_STANDSTILL = 1023
_T_TRAIN_MS = 10
_SOLR = {
    "nid_lrbg": "nid_solr",
    "d_lrbg": "d_solr",
    "q_dirlrbg": "q_dirsolr",
    "q_dlrbg": "q_dsolr",
    "l_doubtover": "l_doubtover_solr",
    "l_doubtunder": "l_doubtunder_solr",
}


@dataclass(frozen=True)
class Train:
    nid_engine: int
    level: int
    odometer: Odometer


@dataclass(frozen=True)
class Recording:
    records: Sheet
    logs: tuple[pa.Table, ...]
    """What each of the line's RBCs logged; none in level 1."""


def record(
    train: Train, line: Line, day: date, duty: Sequence[tuple[int, Script]], issue: int, noise: np.random.Generator
) -> Recording:
    """`duty` gives each script with its start, in milliseconds since the day's midnight."""
    starts, scripts = zip(*duty, strict=True)
    counts = [len(one.rows) for one in scripts]
    rows = _joined([one.rows for one in scripts])
    time_ms = rows["time_ms"] + np.repeat(starts, counts)
    piece = np.repeat(np.arange(len(scripts)), counts)
    position = _position(train, rows, piece, [one.slips for one in scripts], noise)

    records = Sheet((one.records for one in scripts), rows["size"])
    driver = int.from_bytes(bytes(noise.integers(0, 10, len(BLANK_DRIVER)).tolist()))
    identity = {"nid_engine": train.nid_engine, "driver_id": driver, "m_level": train.level + 1}
    for column, values in (_header(issue, rows, position) | _calendar(day, time_ms) | identity).items():
        records.fill(records.first_bits + _header_bit(issue, column), values)
    _show(records, issue, scripts, np.flatnonzero(rows["displays"]), position)
    if train.level == 1:
        return Recording(records, ())

    radio = np.flatnonzero(rows["message_size"])
    messages = _joined([one.messages for one in scripts])
    sent_ms, logged_ms = _transit(time_ms[radio], messages["from_train"], noise)
    stamps = (sent_ms - starts[0]) // _T_TRAIN_MS
    report = {column: values[radio] for column, values in position.items()}
    payloads = Sheet((one.payloads for one in scripts), rows["message_size"][radio])
    _stamp(payloads, payloads.first_bits, train, messages, stamps, report)
    _stamp(records, records.first_bits[radio] + _payload_bit(issue), train, messages, stamps, report)
    return Recording(records, _logs(train, line, day, payloads, messages["area"], logged_ms))


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    """Many times faster than numpy's concatenate, which compares the fields of each pair of arrays."""
    return np.frombuffer(b"".join(array.tobytes() for array in arrays), arrays[0].dtype)


def _position(
    train: Train, rows: NDArray[Any], piece: NDArray[Any], slips: list[bool], noise: np.random.Generator
) -> _Columns:
    """What the odometer makes of the true movement, in metres and km/h."""
    slip = noise.normal(0, SLIP / 2.5, (piece[-1] + 1, rows["stretch"].max() + 1)).clip(-SLIP, SLIP)
    slip *= np.array(slips)[: len(slip), None]
    slip[:, 0] = 0  # A position is the same before and after a turnback or a night.
    scale = 1 + train.odometer.error + slip[piece, rows["stretch"]]
    front_m = rows["offset_m"] + rows["moved_m"] * scale
    return {
        "nid_lrbg": rows["nid_lrbg"],
        "q_dirlrbg": rows["q_dirlrbg"],
        "q_dlrbg": rows["q_dirlrbg"] ^ (front_m < 0),
        "front_m": front_m,
        "distance_m": np.abs(front_m),
        "doubt_m": train.odometer.doubt_m(rows["run_m"] * scale),
        "speed_kmh": rows["speed_kmh"] * scale,
    }


def _show(records: Sheet, issue: int, scripts: Sequence[Script], rows: NDArray[Any], position: _Columns) -> None:
    """Fills in the permitted speed and its like, as they follow from this train's own odometer."""
    displays = _joined([one.displays for one in scripts])
    now = displays["situation"].copy()
    now["front_m"] = displays["origin_m"] + position["front_m"][rows]
    now["doubt_m"], now["speed"] = position["doubt_m"][rows], position["speed_kmh"][rows] / KMH
    routes = list(dict.fromkeys(one.curves for one in scripts))
    route = np.repeat([routes.index(one.curves) for one in scripts], [len(one.displays) for one in scripts])
    for index, curves in enumerate(routes):
        own = np.flatnonzero(route == index)
        figures = figures_of(curves, now[own], displays["kind"][own], displays["target"][own])
        figures["v_perm"] = (figures["v_perm"] + displays["error_kmh"][own]) // (5 if issue == BASELINE_2 else 1)
        for column, bits in zip(FIGURES, displays["bits"][own].T, strict=True):
            records.fill((records.first_bits[rows[own]] + bits)[bits > 0], figures[column][bits > 0])


def _location(position: _Columns, units_per_metre: int) -> _Columns:
    doubt = np.ceil(position["doubt_m"] * units_per_metre)
    measured = {
        "d_lrbg": np.rint(position["distance_m"] * units_per_metre),
        "l_doubtover": doubt,
        "l_doubtunder": doubt,
    }
    return measured | {column: position[column] for column in ("nid_lrbg", "q_dirlrbg", "q_dlrbg")}


def _header(issue: int, rows: NDArray[Any], position: _Columns) -> _Columns:
    columns = _location(position, 10) | {"m_mode": rows["m_mode"]}
    speed = position["speed_kmh"]
    if issue == BASELINE_2:
        return columns | {"v_train": np.rint(speed / 5)}
    columns |= {"v_train": np.where(speed > 0, np.rint(speed), _STANDSTILL), "m_version": rows["m_version"]}
    return {_SOLR.get(column, column): values for column, values in columns.items()} if issue >= 400 else columns


def _calendar(day: date, time_ms: NDArray[Any]) -> _Columns:
    days, rest = np.divmod(time_ms, DAY_MS)
    dates = [day + timedelta(later) for later in range(days[-1] + 1)]
    year, month, day_of_month = np.array([(one.year % 100, one.month, one.day) for one in dates]).T
    seconds = rest // 1000
    return {
        "year": year[days],
        "month": month[days],
        "day": day_of_month[days],
        "hour": seconds // 3600,
        "minutes": seconds // 60 % 60,
        "seconds": seconds % 60,
        "tts": rest % 1000 // TICK_MS,
    }


def _transit(
    onboard_ms: NDArray[Any], from_train: NDArray[Any], noise: np.random.Generator
) -> tuple[NDArray[Any], NDArray[Any]]:
    """When each message was sent, and when the RBC sent or got it. No two share a stamp, and none overtakes."""
    shortest, longest = (1000 * seconds for seconds in DELAY_S)
    delay_ms = (shortest + (longest - shortest) * noise.beta(2, 4, len(onboard_ms))).astype(np.int64)
    sent_ms, logged_ms = onboard_ms.copy(), onboard_ms.copy()
    sent_ms[from_train] = _ascending(onboard_ms[from_train])
    logged_ms[from_train] = _ascending((onboard_ms + delay_ms)[from_train])
    sent_ms[~from_train] = logged_ms[~from_train] = _ascending((onboard_ms - delay_ms)[~from_train])
    return sent_ms, logged_ms


def _ascending(time_ms: NDArray[Any]) -> NDArray[Any]:
    steps = _T_TRAIN_MS * np.arange(len(time_ms))
    return np.maximum.accumulate(time_ms - steps) + steps


def _stamp(
    sheet: Sheet, bits: NDArray[Any], train: Train, messages: NDArray[Any], stamps: NDArray[Any], position: _Columns
) -> None:
    """Fills in the radio messages that begin at `bits`."""
    sheet.fill(bits + message_bit(136, "t_train"), stamps)
    sheet.fill(bits[messages["from_train"]] + message_bit(136, "nid_engine"), train.nid_engine)
    answers = np.flatnonzero(messages["answers"])
    sheet.fill((bits + messages["answer_bit"])[answers], stamps[answers - messages["answers"][answers]])
    reports = np.flatnonzero(messages["report_bit"])
    origins = (bits + messages["report_bit"])[reports] - report_bit(136, VERSION_2, "d_lrbg")
    movement = {"v_train": np.rint(position["speed_kmh"] / 5), "q_dirtrain": position["q_dirlrbg"]}
    for column, values in (_location(position, 1) | movement).items():
        sheet.fill(origins + report_bit(136, VERSION_2, column), values[reports])


def _logs(
    train: Train, line: Line, day: date, payloads: Sheet, areas: NDArray[Any], logged_ms: NDArray[Any]
) -> tuple[pa.Table, ...]:
    buffers = [None, pa.py_buffer(payloads.bounds.astype(np.int32)), pa.py_buffer(payloads.data)]
    data = pa.Array.from_buffers(pa.binary(), len(areas), buffers)
    tables = []
    for index, area in enumerate(line.areas):
        own = np.flatnonzero(areas == index)
        identities = {"nid_engine": train.nid_engine, "nid_c": area.nid_c, "nid_rbc": area.nid_rbc}
        columns = {name: _arrow(np.full(len(own), value), pa.int64()) for name, value in identities.items()}
        times = np.datetime64(day, "ms").astype(np.int64) + logged_ms[own] + area.clock_offset_ms
        columns |= {"time": _arrow(times, pa.timestamp("ms")), "data": data.take(_arrow(own, pa.int64()))}
        tables.append(pa.table(columns))
    return tuple(tables)


def _arrow(values: NDArray[Any], kind: pa.DataType) -> pa.Array:
    """Unlike pa.array, this does not import pandas."""
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values.astype(np.int64))])


@cache
def _header_bit(issue: int, column: str) -> int:
    if column == "driver_id":
        return last_bit(lambda raw: blank_record(issue, 1, header={column: f"{BLANK_DRIVER[:-1]}{raw}"}))
    return last_bit(lambda raw: blank_record(issue, 1, header={column: raw}))


@cache
def _payload_bit(issue: int) -> int:
    return last_bit(lambda raw: blank_record(issue, 9, bytes([raw]))) - 7
