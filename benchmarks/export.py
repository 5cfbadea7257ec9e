"""What `export` takes: at first, with nothing changed, and for the last day alone, as after a night.

python -m benchmarks.export WAREHOUSE FOLDER
"""

import os
import shutil
from pathlib import Path

import click

from benchmarks.processes import measure


@click.command()
@click.argument("warehouse", type=click.Path(exists=True, path_type=Path))
@click.argument("folder", type=click.Path(path_type=Path))
def main(warehouse: Path, folder: Path) -> None:
    if folder.exists():
        raise click.ClickException(f"{folder} is there already. Name a new folder.")

    def export(case: str) -> None:
        taken = measure("-m", "trackrecord", "export", folder, "-w", warehouse)
        print(
            f"{case}: {taken.seconds:.1f} s, {taken.cpu_seconds:.1f} s of CPU time, {taken.peak_gib:.2f} GiB, "
            f"load {os.getloadavg()[0]:.1f}. {' '.join(taken.output.split())}",
            flush=True,
        )

    export("first")
    print(f"{sum(path.stat().st_size for path in folder.rglob('*.parquet')) / 1e6:,.0f} MB")
    export("unchanged")
    last = max(place.name for place in (folder / "records").glob("event_date=*"))
    for place in list(folder.glob(f"*/{last}")):
        shutil.rmtree(place)
    export("last day")


if __name__ == "__main__":
    main()
