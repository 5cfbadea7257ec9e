"""Measures whole runs on simulated fleets, beside yardsticks taken in the same sitting.

python -m benchmarks.whole_run [MEASURE]... [--trains N] [--rounds N]
"""

import shutil
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import click

from benchmarks import fleets, yardsticks
from benchmarks.processes import Measured, measure, median

_TELEGRAM = "A0027F8C6034BFC0"
STAGES = ("frame", "decode", "write", "load", "state", "replay", "rule")


@dataclass
class Bench:
    trains: int
    rounds: int
    baselines: list[float] = field(default_factory=list)

    def once(self, source: Path, *flags: str, cores: int = 2, name: str = "") -> Measured:
        warehouse = fleets.HOME / f"warehouse{name}"
        shutil.rmtree(warehouse, ignore_errors=True)
        fleets.warm(source)
        return measure("-m", "benchmarks.one_run", source, warehouse, *flags, cores=cores)

    def run(self, source: Path, *flags: str) -> Measured:
        return median(self.rounds, lambda: self.once(source, *flags))

    @cached_property
    def full(self) -> Measured:
        """A machine's speed drifts within minutes, so the baseline is taken around each round."""
        source = fleets.night("level2", self.trains)

        def between_baselines() -> Measured:
            self.baselines.append(yardsticks.baseline(source))
            run = self.once(source, name="-full")
            self.baselines.append(yardsticks.baseline(source))
            return run

        return median(self.rounds, between_baselines)

    @cached_property
    def tenth(self) -> Measured:
        return self.run(fleets.night("level2", self.trains // 10))


def _say(label: str, run: Measured) -> float:
    records = run.result["records"]
    print(
        f"{label}: {records:,} records in {run.seconds:.1f} s ({run.cpu_seconds:.0f} CPU-s), "
        f"{records / run.seconds:,.0f} records/s, peak {run.peak_gib:.2f} GiB",
        flush=True,
    )
    return records / run.seconds


def throughput(bench: Bench) -> None:
    source = fleets.night("level2", bench.trains)
    rate, baseline = _say("Level 2", bench.full), statistics.median(bench.baselines)
    spread = f"{min(bench.baselines):,.0f} to {max(bench.baselines):,.0f}"
    print(f"  {rate / baseline:.1f} times the baseline of {baseline:,.0f} records/s ({spread})")
    print(
        f"  The warehouse is {fleets.size(fleets.HOME / 'warehouse-full') / fleets.size(source):.2f} of the recordings"
    )
    steps = bench.full.result["steps"]
    for stage in STAGES:
        print(f"  {stage:<8}{sum(s for name, s in steps.items() if name.startswith(stage)):6.1f} s of the workers")


def level1(bench: Bench) -> None:
    _say("Level 1", bench.run(fleets.night("level1", bench.trains // 5)))


def with_logs(bench: Bench) -> None:
    source = fleets.night("level2", bench.trains // 2, log_format="csv")
    _say("Level 2 with RBC logs", bench.run(source))
    print(f"  The warehouse is {fleets.size(fleets.HOME / 'warehouse') / fleets.size(source):.2f} of the recordings")


def decoding(bench: Bench) -> None:
    run = bench.run(fleets.night("level2", bench.trains), "--no-rules")
    _say("Without rules", run)
    floor = statistics.median(yardsticks.floor(fleets.HOME / "warehouse") for _ in range(bench.rounds))
    print(f"  {run.seconds / floor:.1f} times the floor of {floor:.1f} s")


def scaling(bench: Bench) -> None:
    _say("A tenth", bench.tenth)
    print(f"  Ten times the records take {bench.full.seconds / bench.tenth.seconds:.1f} times as long")
    _say("A tenth, in 100 times the files", bench.run(fleets.cut(fleets.night("level2", bench.trains // 10), 100)))


def rules(bench: Bench) -> None:
    small, large = bench.tenth.result["steps"], bench.full.result["steps"]
    print(f"{'Seconds per rule and state table':<52}{'tenth':>8}{'full':>8}{'growth':>8}")
    for name in sorted(large, key=large.get, reverse=True):
        if name.startswith(("rule ", "state ")) and name in small:
            print(f"  {name:<50}{small[name]:8.3f}{large[name]:8.3f}{large[name] / small[name]:8.1f}")


def cores(bench: Bench) -> None:
    source = fleets.night("level2", bench.trains)
    pairs = [(bench.once(source, cores=1), bench.once(source)) for _ in range(bench.rounds)]
    one, two = sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[bench.rounds // 2]
    _say("One core", one)
    print(f"  Two cores are {one.seconds / two.seconds:.2f} times as fast")


def large_file(bench: Bench) -> None:
    source = fleets.one_file(bench.trains * 2_000_000)
    _say(f"One file of {fleets.size(source) / 1e9:.2f} GB", bench.once(source))


def start_up(bench: Bench) -> None:
    small = fleets.files(fleets.cut(fleets.night("level2", 1), 10))[0]
    _say("One small file", bench.run(small))
    sql = ["sql", "-w", fleets.HOME / "warehouse", "select 1"]
    for arguments in (["--help"], ["decode", "--kind", "balise", _TELEGRAM], sql):
        taken = median(9, lambda arguments=arguments: measure("-m", "trackrecord", *arguments))
        print(f"{arguments[0]}: {taken.seconds:.2f} s")


MEASURES: dict[str, Callable[[Bench], None]] = {
    each.__name__.replace("_", "-"): each
    for each in (start_up, throughput, scaling, rules, level1, with_logs, decoding, cores, large_file)
}


@click.command(help=__doc__)
@click.argument("chosen", nargs=-1, type=click.Choice(list(MEASURES)))
@click.option("--trains", type=click.IntRange(10), default=1000, show_default=True, help="Of 10,000 records each.")
@click.option("--rounds", type=click.IntRange(1), default=3, show_default=True, help="The median is reported.")
def main(chosen: tuple[str, ...], trains: int, rounds: int) -> None:
    bench = Bench(trains, rounds)
    bench.once(fleets.night("level2", 1))  # fills Numba's cache
    for name in chosen or MEASURES:
        MEASURES[name](bench)


if __name__ == "__main__":
    main()
