"""Framing a simulated recording in each container: records per CPU-second, a small file's cost, and memory.

python -m benchmarks.framing [--megabytes N]
"""

import io
import resource
import tempfile
import time
from pathlib import Path
from typing import BinaryIO

import click

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.containers.writing import SUFFIXES, write
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames
from trackrecord.simulator import simulate

SMALL_FILE_RECORDS = 400
ROUNDS = 50


def frame(stream: BinaryIO) -> tuple[int, float]:
    """The records, and the CPU-seconds for them. The pipeline has hashed a file before it frames it."""
    started = time.process_time()
    items = recordings.read("file", stream, ReadOptions(), sha256="known")
    return sum(len(item.table) for item in items if isinstance(item, Frames)), time.process_time() - started


def simulated_records(folder: Path) -> list[bytes]:
    [path] = simulate(folder, trains=1, hours=2, lines=("level1",), log_format=None).jru_files
    with path.open("rb") as stream:
        items = recordings.read(str(path), stream, ReadOptions())
        return [data for item in items if isinstance(item, Frames) for data in item.table["data"].to_pylist()]


@click.command(help=__doc__)
@click.option("--megabytes", default=2000, show_default=True, help="The size of the file of bare records.")
def main(megabytes: int) -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as large:
        records = simulated_records(Path(folder))
        content = b"".join(records)
        for _ in range(megabytes * 10**6 // len(content)):
            large.write(content)
        before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        count, seconds = frame(large)
        grown = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) >> 10
    print(f"{megabytes} MB of bare records: {count:,} in {seconds:.1f} CPU-s; peak memory grew by {grown} MiB")
    for container in SUFFIXES:
        small = write(records[:SMALL_FILE_RECORDS], container)
        least = min(frame(io.BytesIO(small))[1] for _ in range(ROUNDS))
        count, seconds = frame(io.BytesIO(write(records * (200_000 // len(records)), container)))
        print(f"{container:<22}{count / seconds:>12,.0f} records/s{1e3 * least:>7.1f} ms for {SMALL_FILE_RECORDS}")


if __name__ == "__main__":
    main()
