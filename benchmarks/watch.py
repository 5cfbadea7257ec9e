"""Seconds from a faulty record being appended to its file until its finding can be read in the warehouse.

python -m benchmarks.watch [--trains N] [--hours H] [--samples N] [--runner NAME]

Every train's file grows with each sample. The first sample comes after `watch` has worked off what was there.
"""

import os
import statistics
import tempfile
import time
from pathlib import Path

import click
import psutil

import trackrecord
from benchmarks.live import watching
from tests.warehouses import rows
from trackrecord.simulator import simulate

TARGET_SECONDS = 10
RULE = "too-many-iterations"
FAULTY = """
SELECT DISTINCT records.record_id, path, byte_offset + byte_length AS until
FROM findings JOIN records USING (record_id) JOIN recordings USING (recording_id)
WHERE rule = ? AND findings.nid_engine = 1001 ORDER BY until
"""


def append(files: list[Path], folder: Path, share: float, faulty: Path, until: int) -> None:
    """The faulty record comes first, so it is the one that waits longest."""
    for file in sorted(files, key=lambda each: each != faulty):
        content = file.read_bytes()
        with (folder / file.name).open("ab") as growing:
            growing.write(content[growing.tell() : until if file == faulty else int(len(content) * share)])


@click.command()
@click.option("--trains", default=10)
@click.option("--hours", default=4.0)
@click.option("--samples", default=8)
@click.option("--runner", default="local")
def main(trains: int, hours: float, samples: int, runner: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        fleet = simulate(root / "day", trains=trains, hours=hours, faults=[RULE])
        trackrecord.run(fleet.folder, root / "whole")
        (root / "live").mkdir()
        seconds = []
        with watching(root / "live", root / "warehouse", ["--runner", runner]) as watch:
            process = psutil.Process(watch.process.pid)
            for index, (record_id, path, until) in enumerate(rows(root / "whole", FAULTY, RULE)[-samples - 1 :]):
                written, spent = time.monotonic(), sum(process.cpu_times()[:2])
                append(fleet.files, root / "live", until / Path(path).stat().st_size, Path(path), until)
                found = False
                while not found:
                    watch.until("published")
                    found = bool(rows(root / "warehouse", "FROM findings WHERE record_id = ?", record_id))
                seconds.append(time.monotonic() - written)
                cost = f"{sum(process.cpu_times()[:2]) - spent:.1f} CPU-s, load average {os.getloadavg()[0]:.1f}"
                click.echo(f"{'Sample' if index else 'Start-up and backlog'}: {seconds[-1]:.1f} s ({cost})")
                time.sleep(index * 0.37 % 1)  # at varying moments between two looks at the folder
    median, worst = statistics.median(seconds[1:]), max(seconds[1:])
    click.echo(f"{trains} trains, {fleet.records:,} records: median {median:.1f} s, worst {worst:.1f} s.")
    if worst >= TARGET_SECONDS:
        raise click.ClickException(f"The target is under {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
