"""A run as the records of one SUBSET-027 issue, ready to be performed by any train at any time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.model import LONG_TELEGRAM_BITS
from trackrecord.decoders.language import encoder
from trackrecord.simulator.bit_fields import last_bit
from trackrecord.simulator.disruptions import DisruptedLevel1Run, DisruptedLevel2Run
from trackrecord.simulator.level1 import Level1Run
from trackrecord.simulator.level2 import Level2Run
from trackrecord.simulator.motion import KMH
from trackrecord.simulator.radio_messages import TRAIN_DATA, position_report
from trackrecord.simulator.route import Route
from trackrecord.simulator.run import GENERAL_MESSAGE_S, Circumstances, Event

TICK_MS = 50
"""The resolution of a recorder's clock."""
BASELINE_2 = 230
BLANK_DRIVER = "000000"

ROW = np.dtype(
    [
        ("time_ms", "i8"),
        ("size", "i4"),
        ("speed_kmh", "f4"),
        ("m_mode", "u1"),
        ("m_version", "u1"),
        ("nid_lrbg", "i4"),
        ("q_dirlrbg", "u1"),
        # The front end is offset_m + moved_m beyond the LRBG. The odometer measures moved_m, and has run run_m.
        ("offset_m", "f4"),
        ("moved_m", "f4"),
        ("run_m", "f4"),
        ("stretch", "i4"),  # from one LRBG to the next; 0 at a terminus
        ("message_size", "i4"),  # of the radio message that the record carries
    ]
)
MESSAGE = np.dtype(
    [
        ("from_train", "?"),
        ("area", "u1"),
        ("report_bit", "i4"),  # where the position report's D_LRBG ends, or 0
        ("answers", "i4"),  # how many messages back the one lies whose time stamp it quotes, or 0
        ("answer_bit", "i4"),
    ]
)

_BRAKES = {"t_traction_cut_off": 100, "m_nom_rot_mass": 16, "m_brake_percentage": 150}
_SDM_TYPES_OF_310 = (0, 2, 3)
_NO_SPEED = 1023


@dataclass(frozen=True)
class Script:
    rows: NDArray[Any]
    records: bytes
    messages: NDArray[Any]
    payloads: bytes
    trip_ms: int | None = None

    @property
    def duration_ms(self) -> int:
        return int(self.rows["time_ms"][-1]) + 1000 * GENERAL_MESSAGE_S

    def stand_by(self, duration_ms: int) -> "Script":
        """General messages where this run has left the train."""
        times = np.arange(0, duration_ms, 1000 * GENERAL_MESSAGE_S)
        rows = np.repeat(self.rows[-1:], len(times))
        rows["time_ms"] = times
        return Script(rows, self.records[-rows["size"][0] :] * len(rows), self.messages[:0], b"")


def script(route: Route, circumstances: Circumstances, issue: int) -> Script:
    kinds = (DisruptedLevel1Run, DisruptedLevel2Run) if circumstances.disruption else (Level1Run, Level2Run)
    run = kinds[circumstances.level - 1](route, circumstances)
    run.play()
    last_general = max(index for index, event in enumerate(run.events) if event.nid == 1)
    events = run.events[: last_general + 1]
    records = [(event, record) for event in events for record in _records(issue, event.nid, event.body, event.carries)]
    times = np.array([event.time_s for event, _ in records])
    fix = np.array([event.fix for event, _ in records])
    nid_lrbg, q_dirlrbg, origin_m, offset_m, turned_m = np.array(run.fixes)[fix].T
    seconds = np.arange(len(run.motion.places))

    rows = np.zeros(len(records), ROW)
    rows["time_ms"] = np.round(times * 1000)
    rows["size"] = [len(record) for _, record in records]
    rows["speed_kmh"] = np.interp(times, seconds, run.motion.speeds) * KMH
    rows["m_mode"] = [event.mode for event, _ in records]
    rows["m_version"] = [event.version for event, _ in records]
    rows["nid_lrbg"], rows["q_dirlrbg"], rows["offset_m"] = nid_lrbg, q_dirlrbg, offset_m
    rows["moved_m"] = np.interp(times, seconds, run.motion.places) - origin_m - offset_m
    rows["run_m"] = rows["moved_m"] + turned_m
    rows["stretch"] = np.where(fix == fix[-1], 0, fix)
    rows["message_size"] = [len(event.carries) if event.nid in (9, 10) else 0 for event, _ in records]

    radio = {index: event for index, event in enumerate(events) if event.nid in (9, 10)}
    return Script(
        rows,
        b"".join(record for _, record in records),
        np.array(list(_messages(route, radio)), MESSAGE),
        b"".join(event.carries for event in radio.values()),
        next((round(event.time_s * 1000) for event in events if event.nid == 3), None),
    )


def blank_record(
    issue: int, nid: int, carries: bytes = b"", header: dict[str, Any] | None = None, **body: Any
) -> bytes:
    """With a header of zeros. Issue 3.1.0 is padded as the real recorder of that issue pads."""
    blank = dict.fromkeys(("year", "month", "day", "hour", "minutes", "seconds", "tts"), 0)
    return encoder.jru(
        issue,
        nid,
        carries=carries,
        carries_bits=LONG_TELEGRAM_BITS if nid == 6 else None,
        header=blank | {"driver_id": BLANK_DRIVER, "q_lrbg": 1} | (header or {}),
        pad_body=issue == 310,
        padding=int(issue == 310),
        **body,
    )


@lru_cache(32768)
def _records(issue: int, nid: int, items: tuple[tuple[str, Any], ...], carries: bytes) -> tuple[bytes, ...]:
    """What that issue writes for a message of baseline 3: nothing, if it has no counterpart."""
    body = dict(items)
    if nid == 20:
        return tuple(blank_record(issue, number, **values) for number, values in _supervision(issue, body))
    definitions = juridical()[issue].jru.get(nid)
    if not definitions or definitions[0].meaning_nid != nid:
        return ()
    if nid == 2:
        body |= TRAIN_DATA | _BRAKES
    if nid == 24 and issue >= 400 and body["q_rbcentry"]:
        body["q_rbcentry"] = 3  # the identity and the telephone number
    return (blank_record(issue, nid, carries, **body),)


def _supervision(issue: int, body: dict[str, int]) -> Iterator[tuple[int, dict[str, Any]]]:
    if issue == BASELINE_2:
        yield 27, {"v_perm": body["v_perm"] // 5}
        if body["v_target"] != _NO_SPEED:
            yield 21, {"v_target": body["v_target"] // 5}
            yield 22, {"q_scale": 1, "d_target": body["d_target"]}
        return
    # SUBSET-026 A.3.1: the service brake margin grows from 5.5 km/h at 110 km/h to 10 km/h at 210 km/h.
    v_sbi = round(body["v_perm"] + 5.5 + 0.045 * max(body["v_perm"] - 110, 0))
    kind = _SDM_TYPES_OF_310[body["m_sdmtype"]] if issue == 310 else body["m_sdmtype"]
    yield 20, body | {"m_sdmtype": kind, "m_sdmsupstat": int(kind > 0), "v_sbi": v_sbi}


def _messages(route: Route, radio: dict[int, Event]) -> Iterator[tuple[bool, int, int, int, int]]:
    numbers = {index: number for number, index in enumerate(radio)}
    for index, event in radio.items():
        area = int(dict(event.body)["nid_rbc"] == route.line.areas[1].nid_rbc)
        nid, version = event.carries[0], route.line.areas[area].version
        report = report_bit(nid, version, "d_lrbg") if event.nid == 10 and nid not in (146, 155, 156, 159) else 0
        answer = (
            (numbers[index] - numbers[event.answers], message_bit(nid, "t_train_ref")) if event.answers >= 0 else (0, 0)
        )
        yield event.nid == 10, area, report, *answer


@cache
def report_bit(nid: int, version: int, column: str) -> int:
    return last_bit(lambda raw: encoder.radio(nid, version, [position_report(0, **{column: raw})]))


@cache
def message_bit(nid: int, column: str) -> int:
    return last_bit(lambda raw: encoder.radio(nid, "2.0", (), **{column: raw}))
