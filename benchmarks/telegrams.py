"""Runs a million telegrams of 150 distinct contents through this checkout and through earlier commits, in turn.

python -m benchmarks.telegrams [COMMIT]... [--rounds N]

A level 1 fleet runs all day past the same 75 groups of two balises. Each telegram has three packets and the end mark,
and three of the groups give a TSR.
"""

from datetime import timedelta
from pathlib import Path

import click
import numpy as np

from benchmarks import against_release, fleets
from benchmarks.lookalikes import TICK, Original
from tests.checks.journey import START, Train, packet
from tests.checks.track_packets import authority, conditions, gradients, linking, speeds, tsr
from trackrecord.decoders.language import encoder

_TRAINS = 334
_RUNS = 20
_GROUPS = 75
_EVERY = timedelta(minutes=55)
_TSR_EVERY = 20
_APART_M = 1000
_BALISES_APART_M = 3
_NON_STOPPING_AREA = 0
"""An M_TRACKCOND."""


def _telegrams(train: Train, group: int) -> list[bytes]:
    """An authority with its track description, over the two balises."""
    ahead = {each: _APART_M * (each - group) for each in range(group + 1, group + 5)}
    profile = speeds({0: 160, 1200 + 10 * group: 140, 3000: 160}, 5000)
    slopes = gradients({0: group % 5, 900 + 10 * group: -2, 2500: 0}, 5000)
    restriction = (
        tsr(group, 400 + group, kmh=130) if group % _TSR_EVERY == 0 else packet(141, q_gdir=1, g_tsr=group % 5)
    )
    contents = (
        [authority(4500, sections=[1000, 1000]), linking(ahead), profile],
        [slopes, conditions((_NON_STOPPING_AREA, 200 + group, 150)), restriction],
    )
    header = {"nid_c": train.nid_c, "nid_bg": group, "n_total": 1, "m_mcount": 255, "q_link": 1}
    return [encoder.telegram(train.version, packets, n_pig=n_pig, **header) for n_pig, packets in enumerate(contents)]


def _day() -> list[bytes]:
    """One train's records: its telegrams, and a general message where a run begins and ends."""
    train = Train(1)
    line = {group: _telegrams(train, group) for group in range(1, _GROUPS + 1)}
    records = []
    for run in range(_RUNS):
        train = Train(1, time=START + run * _EVERY).change(mode="SR", speed=36).skip(metres=50)
        for group, (first, second) in line.items():
            train.record(6, carries=first).skip(metres=_BALISES_APART_M).record(6, carries=second)
            train.set(lrbg=train.nid_c << 14 | group, orientation=1, d_lrbg=_BALISES_APART_M, mode="FS", speed=120)
            train.skip(metres=_APART_M - _BALISES_APART_M if group < _GROUPS else 500)
        records += train.change(speed=0).records
    return records


def fleet() -> Path:
    """One file per train. The trains set off at even steps."""

    def write(folder: Path) -> None:
        original, step = Original(_day()), np.timedelta64(_EVERY) // TICK // _TRAINS * TICK
        for number in range(_TRAINS):
            (folder / f"{1001 + number}.jru").write_bytes(original.copy(1001 + number, number * step))

    return fleets.kept("level1-telegrams", write)


@click.command(help=__doc__)
@click.argument("commits", nargs=-1)
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True)
def main(commits: tuple[str, ...], rounds: int) -> None:
    against_release.compare(fleet(), commits, rounds)


if __name__ == "__main__":
    main()
