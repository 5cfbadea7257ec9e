"""Runs one night through this checkout and through earlier commits, in turn, and compares their steps.

python -m benchmarks.against_release [COMMIT]... [--trains N] [--rounds N]
"""

import shutil
import statistics
import subprocess
from pathlib import Path

import click

from benchmarks import fleets
from benchmarks.processes import measure
from benchmarks.whole_run import STAGES

_CHECKOUT = Path(__file__).parents[1]
_RELEASE = "3fd88d0"


def unpacked(commit: str) -> Path:
    """The release's files, laid out so that `trackrecord` can be imported from their folder."""
    tree = fleets.HOME / f"release-{commit}"
    if not tree.exists():
        tree.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", commit], cwd=_CHECKOUT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "x"], cwd=tree, check=True, input=archive)
    if not (tree / "trackrecord").exists():  # the first release has its face in app/
        (tree / "trackrecord").symlink_to("app")
        for folder in ("decoders", "sql", "checks", "pipelines"):
            (tree / "app" / folder).symlink_to(f"../{folder}")
    return tree


def _seconds(tree: Path, source: Path) -> dict[str, float]:
    warehouse = fleets.HOME / "warehouse"
    shutil.rmtree(warehouse, ignore_errors=True)
    fleets.warm(source)
    run = measure("-m", "benchmarks.one_run", source, warehouse, folder=tree)
    steps = {stage: sum(s for name, s in run.result["steps"].items() if name.startswith(stage)) for stage in STAGES}
    return steps | {"whole run": run.seconds, "CPU": run.cpu_seconds, "warehouse, MB": fleets.size(warehouse) / 1e6}


def compare(source: Path, commits: tuple[str, ...], rounds: int) -> None:
    """Print the steps and CPU seconds of `run` on the source. Without commits, the release is compared."""
    trees = {"today": _CHECKOUT} | {commit: unpacked(commit) for commit in commits or [_RELEASE]}
    for tree in trees.values():
        _seconds(tree, fleets.night("level2", 1))  # fills Numba's cache
    runs = [{name: _seconds(tree, source) for name, tree in trees.items()} for _ in range(rounds)]
    for name in trees:
        print(f"{name}: the median, and that of its ratio to each earlier commit with the range over the rounds")
        for step in runs[0][name]:
            later = list(trees)[list(trees).index(name) + 1 :]
            ratios = [sorted(run[name][step] / run[other][step] for run in runs if run[other][step]) for other in later]
            compared = "".join(
                f"{statistics.median(each):7.2f} ({each[0]:.2f} to {each[-1]:.2f})" for each in ratios if each
            )
            print(f"  {step:<16}{statistics.median(run[name][step] for run in runs):7.1f}{compared}")


@click.command(help=__doc__)
@click.argument("commits", nargs=-1)
@click.option("--trains", type=click.IntRange(10), default=1000, show_default=True, help="Of 10,000 records each.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True)
def main(commits: tuple[str, ...], trains: int, rounds: int) -> None:
    compare(fleets.night("level2", trains), commits, rounds)


if __name__ == "__main__":
    main()
