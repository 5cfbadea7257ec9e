"""A level 2 fleet whose trains all make the same 20 short runs a day, past one TSR.

One train's day is scripted and encoded once. Every other file is a copy with its own engine and times, so a night of
1,000 trains takes seconds to write.
"""

from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.lookalikes import TICK, Original
from tests.checks.journey import START, Train
from tests.checks.radio_scripts import connect, disconnect, enter_train_data, national_values, report
from tests.checks.track_packets import authority, gradients, linking, speeds, tsr

RUNS = 20
_EVERY = timedelta(minutes=45)
_GROUPS = 11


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
def _day(restricted: bool) -> Original:
    records = []
    for run in range(RUNS):
        train = Train(1, level="2", time=START + run * _EVERY)
        _run(train, restricted)
        records += train.records
    return Original(records)


def write_night(folder: Path, night: int, trains: int, restricted: bool = True) -> None:
    """The trains set off at even steps. Without `restricted`, the RBC has lost the TSR."""
    step = np.timedelta64(_EVERY) // TICK // trains * TICK
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(trains):
        recording = _day(restricted).copy(1001 + number, np.timedelta64(night, "D") + number * step)
        (folder / f"{1001 + number}-{night:02}.jru").write_bytes(recording)
