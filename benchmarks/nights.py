"""Runs night after night of 1,000 trains into one warehouse, each as a process of its own.

python -m benchmarks.nights [--trains N] [--nights N] [--lost-from NIGHT]

The warehouses of night 8 and of the last stay in build/bench, for `benchmarks.reads`. A machine's speed drifts over so
many minutes, so at the end the first and the last night are run again, in turn.
"""

import os
import shutil
import statistics
from pathlib import Path

import click

from benchmarks import fleets, shuttles
from benchmarks.processes import Measured, measure

_HOME = fleets.HOME / "nights"


def _copy(warehouse: Path, name: str) -> Path:
    """Its files never change, so they are linked."""
    shutil.rmtree(_HOME / name, ignore_errors=True)
    if warehouse.exists():
        shutil.copytree(warehouse, _HOME / name, copy_function=os.link, ignore=shutil.ignore_patterns(".*"))
    return _HOME / name


def _run(label: str, source: Path, warehouse: Path) -> Measured:
    fleets.warm(source)
    run = measure("-m", "benchmarks.one_run", source, warehouse)
    cost = f"{run.seconds:.1f} s, {run.cpu_seconds:.1f} CPU-s, peak {run.peak_gib:.2f} GiB"
    print(f"{label}: {run.result['records']:,} records, {cost}", flush=True)
    return run


@click.command(help=__doc__)
@click.option("--trains", type=click.IntRange(1), default=1000, show_default=True)
@click.option("--nights", type=click.IntRange(2), default=30, show_default=True)
@click.option("--lost-from", type=int, help="From this night on, the RBC has lost the TSR.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True)
def main(trains: int, nights: int, lost_from: int | None, rounds: int) -> None:
    shutil.rmtree(_HOME, ignore_errors=True)
    warehouse = _HOME / "warehouse"
    _run("To fill the caches", fleets.night("level2", 1), _HOME / "again")
    for night in range(1, nights + 1):
        shuttles.write_night(_HOME / f"night-{night}", night - 1, trains, restricted=night < (lost_from or nights + 1))
        if night == nights:
            _copy(warehouse, "before-the-last")
        _run(f"Night {night}", _HOME / f"night-{night}", warehouse)
        if night == 8:
            _copy(warehouse, "warehouse-8")
        if 1 < night < nights:
            shutil.rmtree(_HOME / f"night-{night}")
    print(f"The warehouse has {fleets.size(warehouse / 'parquet') / nights / 1e6:.0f} MB of Parquet a night")
    ratios = []
    for turn in range(rounds):
        seconds = {
            night: _run(f"Night {night} again", _HOME / f"night-{night}", _copy(_HOME / start, "again")).seconds
            for night, start in [(1, "none"), (nights, "before-the-last")][:: -1 if turn % 2 else 1]
        }
        ratios.append(seconds[nights] / seconds[1])
    print(f"The last against the first: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


if __name__ == "__main__":
    main()
