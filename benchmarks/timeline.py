"""How long one engine's ten minutes of `timeline` take, from opening the warehouse to the last row.

python -m benchmarks.timeline WAREHOUSE [--rounds N]
"""

import random
import statistics
import sys
import time
from datetime import timedelta
from pathlib import Path

import click

import trackrecord

TARGET_SECONDS = 1.0
WINDOW = timedelta(minutes=10)
QUERY = "FROM timeline WHERE nid_engine = ? AND time BETWEEN ? AND ?"


@click.command()
@click.argument("warehouse", type=click.Path(exists=True, path_type=Path))
@click.option("--rounds", default=15, show_default=True, help="Each takes another journey, on a new connection.")
def main(warehouse: Path, rounds: int) -> None:
    with trackrecord.open_warehouse(warehouse) as connection:
        ((records,),) = connection.execute("SELECT count(*) FROM records").fetchall()
        journeys = connection.execute(
            "SELECT nid_engine, started_at FROM journeys WHERE ended_at >= started_at + ? ORDER BY ALL", [WINDOW]
        ).fetchall()
    if not journeys:
        raise click.ClickException("No journey lasts ten minutes.")
    walls, cpus, counts = [], [], []
    for engine, start in random.Random(0).choices(journeys, k=rounds):
        wall, cpu = time.perf_counter(), time.process_time()
        with trackrecord.open_warehouse(warehouse) as connection:
            counts.append(len(connection.execute(QUERY, [engine, start, start + WINDOW]).fetchall()))
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    median = statistics.median(walls)
    print(f"{records:,} records; {rounds} windows of {min(counts):,} to {max(counts):,} events")
    print(f"median {median:.2f} s, slowest {max(walls):.2f} s; median CPU time {statistics.median(cpus):.2f} s")
    print(f"target: under {TARGET_SECONDS:g} s, {'met' if median < TARGET_SECONDS else 'NOT met'}")
    sys.exit(median >= TARGET_SECONDS)


if __name__ == "__main__":
    main()
