"""`report`, `incident` and `diff` of a week as whole processes, on a short history and a long one in turn.

python -m benchmarks.reads SHORT LONG [--rounds N]

Both warehouses hold at least seven days of the same fleet. The incident and the diff are of the first week and of the
latest one. The diff must find no regression.
"""

import statistics
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import click

import trackrecord
from benchmarks.processes import Measured, measure

_WAREHOUSE = click.Path(exists=True, file_okay=False, path_type=Path)
_DAY = timedelta(days=1)


def commands(warehouse: Path, page: Path) -> dict[str, list[object]]:
    lines: dict[str, list[object]] = {"report": ["report", "-o", page]}
    with trackrecord.open_warehouse(warehouse) as connection:
        days = "SELECT date_trunc('day', min(started_at)), date_trunc('day', max(started_at)) FROM journeys"
        ((first, last),) = connection.execute(days).fetchall()
        for week, start in (("first", first), ("latest", last - 6 * _DAY)):
            cut, end = start + 4 * _DAY, start + 7 * _DAY
            journey = "SELECT nid_engine, ended_at FROM journeys WHERE started_at >= ? ORDER BY started_at LIMIT 1"
            ((engine, at),) = connection.execute(journey, [cut]).fetchall()
            lines[f"incident, {week} week"] = ["incident", "--engine", engine, "--at", at.isoformat()]
            lines[f"diff, {week} week"] = ["diff", "--before", _period(start, cut), "--after", _period(cut, end)]
    return {name: [*line, "-w", warehouse] for name, line in lines.items()}


def _period(start: datetime, end: datetime) -> str:
    return f"{start:%Y-%m-%d}..{end:%Y-%m-%d}"


def _medians(rounds: list[Measured]) -> tuple[float, float]:
    return statistics.median(each.seconds for each in rounds), statistics.median(each.cpu_seconds for each in rounds)


@click.command(help=__doc__)
@click.argument("short", type=_WAREHOUSE)
@click.argument("long", type=_WAREHOUSE)
@click.option("--rounds", default=5, show_default=True)
def main(short: Path, long: Path, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        both = [commands(each, Path(folder, "report.html")) for each in (short, long)]
        for name in both[0]:
            pairs = [[measure("-m", "trackrecord", *lines[name]) for lines in both] for _ in range(rounds)]
            (wall, cpu), (long_wall, long_cpu) = (_medians(list(each)) for each in zip(*pairs, strict=True))
            print(
                f"{name:<22} {wall:5.2f} s and {long_wall:5.2f} s ({long_wall / wall:.2f} times); "
                f"CPU {cpu:5.2f} s and {long_cpu:5.2f} s ({long_cpu / cpu:.2f} times)"
            )


if __name__ == "__main__":
    main()
