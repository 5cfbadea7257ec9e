"""Runs one night through this checkout and through an earlier commit, in turn, and compares their steps.

python -m benchmarks.against_release [COMMIT] [--trains N] [--pairs N]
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


@click.command(help=__doc__)
@click.argument("commit", default="3fd88d0")
@click.option("--trains", type=click.IntRange(10), default=1000, show_default=True, help="Of 10,000 records each.")
@click.option("--pairs", type=click.IntRange(1), default=5, show_default=True)
def main(commit: str, trains: int, pairs: int) -> None:
    trees, source = (_CHECKOUT, unpacked(commit)), fleets.night("level2", trains)
    for tree in trees:
        _seconds(tree, fleets.night("level2", 1))  # fills Numba's cache
    runs = [[_seconds(tree, source) for tree in trees] for _ in range(pairs)]
    print(f"{'Median seconds':<16}{'today':>8}{commit:>9}  ratio, and its range over the pairs")
    for step in runs[0][0]:
        today, then = (statistics.median(pair[side][step] for pair in runs) for side in (0, 1))
        ratios = sorted(ours[step] / theirs[step] for ours, theirs in runs if theirs[step])
        compared = f"{statistics.median(ratios):7.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})" if ratios else ""
        print(f"{step:<16}{today:8.1f}{then:9.1f}{compared}")


if __name__ == "__main__":
    main()
