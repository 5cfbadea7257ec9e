"""A level 2 fleet whose trains all make the same 20 short runs a day, past one TSR.

One train's day is scripted and encoded once. Every other file is a copy with its own engine and times, so a night of
1,000 trains takes seconds to write.
"""

from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

import numpy as np

from tests.checks.journey import START, Train
from tests.checks.radio_scripts import connect, disconnect, enter_train_data, national_values, report
from tests.checks.track_packets import authority, gradients, linking, speeds, tsr
from trackrecord.decoders.language import reference

RUNS = 20
_EVERY = timedelta(minutes=45)
_GROUPS = 11
_TICK = np.timedelta64(50, "ms")
_OF_THE_TIME = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTES", "SECONDS", "TTS")


def _run(train: Train, restricted: bool) -> None:
    """The groups lie 1 km apart, and the TSR 500 m after the seventh."""
    connect(enter_train_data(train.set(mode="SR", speed=36))).receive(24, national_values(train.nid_c))
    for group in range(1, _GROUPS + 1):
        report(train.pass_group(group).drive(30))
        if group in (1, 5, 9):
            ahead = {each: 1000 * (each - group) for each in range(group + 1, min(group + 7, _GROUPS) + 1)}
            restriction = [tsr(130, 1000 * (7 - group) + 500, kmh=140)] * (restricted and group < 7)
            track = [linking(ahead), speeds({0: 160}, 8000), gradients({0: 0}, 8000), *restriction]
            train.receive(3, authority(7600, nid=15), *track).change(mode="FS", speed=120)
        train.drive(997 - 30 - 120 / 3.6 * 0.5).receive(24)
    disconnect(train.change(speed=0))


@cache
def _day(restricted: bool) -> tuple[np.ndarray, np.ndarray, dict[tuple[str, int], np.ndarray]]:
    """Its bits, each record's time, and where each variable that differs between trains begins."""
    records, times, places, start = [], [], defaultdict(list), 0
    for run in range(RUNS):
        train = Train(1, level="2", time=START + run * _EVERY)
        _run(train, restricted)
        records += train.records
    for record in records:
        fields = reference.explain("jru", record, None, "3.3.0").fields
        year, month, day, hour, minute, second, ticks = (each.raw for each in fields if each.name in _OF_THE_TIME)
        times.append(np.datetime64(datetime(2000 + year, month, day, hour, minute, second), "ms") + ticks * _TICK)
        for each in fields:
            if each.name in (*_OF_THE_TIME, "NID_ENGINE"):
                places[each.name, each.bits].append(start + each.bit_offset)
        start += 8 * len(record)
    bits = np.unpackbits(np.frombuffer(b"".join(records), np.uint8))
    return bits, np.array(times), {key: np.array(offsets) for key, offsets in places.items()}


def write_night(folder: Path, night: int, trains: int, restricted: bool = True) -> None:
    """The trains set off at even steps. Without `restricted`, the RBC has lost the TSR."""
    bits, times, places = _day(restricted)
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(trains):
        moved = times + np.timedelta64(night, "D") + number * (np.timedelta64(_EVERY) // _TICK // trains) * _TICK
        year, month, day, hour, minute, second = (moved.astype(f"datetime64[{unit}]") for unit in "YMDhms")
        parts = (year.astype(int) - 30, month - year + 1, day - month + 1, hour - day, minute - hour, second - minute)
        values = dict(zip(_OF_THE_TIME, (*parts, (moved - second) // _TICK), strict=True), NID_ENGINE=1001 + number)
        own = bits.copy()
        for (name, width), offsets in places.items():
            for bit in range(width):
                own[offsets + bit] = np.asarray(values[name]).astype(int) >> (width - 1 - bit) & 1
        (folder / f"{1001 + number}-{night:02}.jru").write_bytes(np.packbits(own).tobytes())
