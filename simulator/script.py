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
from trackrecord.simulator.braking import BRAKE_DATA, INTERFACES, KMH, SITUATION, STOP, Curves
from trackrecord.simulator.display import CEILING, NO_SPEED, noted
from trackrecord.simulator.disruptions import DisruptedLevel1Run, DisruptedLevel2Run
from trackrecord.simulator.lapses import LAPSES
from trackrecord.simulator.level1 import Level1Run
from trackrecord.simulator.level2 import Level2Run
from trackrecord.simulator.radio_messages import TRAIN_DATA, position_report
from trackrecord.simulator.route import RELEASE_KMH, Route
from trackrecord.simulator.run import GENERAL_MESSAGE_S, Circumstances, Event, Run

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
        ("displays", "?"),  # whether it has a row of DISPLAY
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
FIGURES = ("v_perm", "v_sbi", "d_target")
DISPLAY = np.dtype(
    [
        ("situation", SITUATION),
        ("origin_m", "f8"),  # of the LRBG
        ("kind", "i1"),
        ("target", "i1"),
        ("error_kmh", "i1"),
        ("bits", "i4", len(FIGURES)),  # where each of the figures ends, or 0 if the record does not have it
    ]
)

_SDM_TYPES_OF_310 = (0, 2, 3)


@dataclass(frozen=True)
class Script:
    rows: NDArray[Any]
    records: bytes
    messages: NDArray[Any]
    payloads: bytes
    displays: NDArray[Any]
    curves: Curves
    slips: bool = True
    """False if it holds only for the odometer's very reading, as an intervention does."""
    marked_ms: int | None = None
    """When the planted trip or lapse happened."""

    @property
    def duration_ms(self) -> int:
        return int(self.rows["time_ms"][-1]) + 1000 * GENERAL_MESSAGE_S

    def stand_by(self, duration_ms: int) -> "Script":
        """General messages where this run has left the train."""
        times = np.arange(0, duration_ms, 1000 * GENERAL_MESSAGE_S)
        rows = np.repeat(self.rows[-1:], len(times))
        rows["time_ms"] = times
        records = self.records[-rows["size"][0] :] * len(rows)
        return Script(rows, records, self.messages[:0], b"", self.displays[:0], self.curves)


def script(route: Route, circumstances: Circumstances, issue: int) -> Script:
    kinds = (DisruptedLevel1Run, DisruptedLevel2Run) if circumstances.disruption else (Level1Run, Level2Run)
    run = kinds[circumstances.level - 1](route, circumstances)
    if circumstances.lapse:
        run.clock.start(LAPSES[circumstances.lapse](run))
    run.play()
    last_general = max(index for index, event in enumerate(run.events) if event.nid == 1)
    events = run.events[: last_general + 1]
    notes, displays = _notes(run, issue)
    # A note stands before the event whose index it has.
    merged = [event for _, event in sorted([*notes, *enumerate(events)], key=lambda pair: pair[0])]
    records = [(event, record) for event in merged for record in _records(issue, event.nid, event.body, event.carries)]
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
    rows["displays"] = [event.nid == 20 for event, _ in records]

    radio = {index: event for index, event in enumerate(events) if event.nid in (9, 10)}
    return Script(
        rows,
        b"".join(record for _, record in records),
        np.array(list(_messages(route, radio)), MESSAGE),
        b"".join(event.carries for event in radio.values()),
        displays,
        run.curves,
        circumstances.odometer.spread > 0,
        None if run.marked_s is None else round(run.marked_s * 1000),
    )


def _notes(run: Run, issue: int) -> tuple[list[tuple[int, Event]], NDArray[Any]]:
    """Each message 20 with the index of the event after it, and what each of their records needs to be filled in."""
    readings = run.situations(run.moments, *run.odometer.scales)
    notes, indices, rows = [], [], []
    for index, shown in noted(run.curves, readings, [moment.braked for moment in run.moments]):
        moment, aims = run.moments[index], shown.kind != CEILING
        body = (
            ("m_sdmtype", shown.kind),
            ("m_sdmsupstat", shown.status),
            ("v_target", round(run.curves.target_speeds[shown.target] * KMH) if aims else NO_SPEED),
            ("v_release", RELEASE_KMH if aims and shown.target == STOP and moment.danger_point else NO_SPEED),
        )
        notes.append((moment.events, Event(moment.time_s, 20, body, b"", moment.mode, moment.version, moment.fix, -1)))
        for nid, _ in _supervision(issue, dict(body)):
            indices.append(index)
            origin_m = run.fixes[moment.fix].origin_m
            rows.append((0, origin_m, shown.kind, shown.target, moment.display_error_kmh, _figure_bits(issue, nid)))
    displays = np.array(rows, DISPLAY)
    displays["situation"] = readings[0][indices]
    return notes, displays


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
        body |= TRAIN_DATA | BRAKE_DATA
    if nid in (2, 47):
        body |= INTERFACES
    if nid == 24 and issue >= 400 and body["q_rbcentry"]:
        body["q_rbcentry"] = 3  # the identity and the telephone number
    return (blank_record(issue, nid, carries, **body),)


def _supervision(issue: int, body: dict[str, int]) -> Iterator[tuple[int, dict[str, Any]]]:
    """With 0 for the figures that depend on the odometer."""
    if issue == BASELINE_2:
        yield 27, {}
        if body["v_target"] != NO_SPEED:
            yield 21, {"v_target": body["v_target"] // 5}
            yield 22, {"q_scale": 1}
    else:
        yield 20, body | {"m_sdmtype": _SDM_TYPES_OF_310[body["m_sdmtype"]] if issue == 310 else body["m_sdmtype"]}


@cache
def _figure_bits(issue: int, nid: int) -> tuple[int, ...]:
    def bit(column: str) -> int:
        blank = dict.fromkeys(FIGURES, 0)
        zero, one = (blank_record(issue, nid, b"", None, **(blank | {column: raw})) for raw in (0, 1))
        return 0 if zero == one else last_bit((zero, one).__getitem__)

    return tuple(map(bit, FIGURES))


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
