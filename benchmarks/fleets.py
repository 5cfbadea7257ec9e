"""The simulated fleets that the benchmarks read, made once and kept in build/bench."""

import shutil
from collections.abc import Callable
from pathlib import Path

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames
from trackrecord.simulator import simulate

HOME = Path(__file__).resolve().parents[1] / "build" / "bench"
HOURS = {"level1": 8.0, "level2": 4.2}
"""The service that gives a train about 10,000 records."""


def night(line: str, trains: int, log_format: str | None = None) -> Path:
    """One file of about 10,000 records per train."""
    return kept(
        f"{line}-{trains}{f'-{log_format}' if log_format else ''}",
        lambda folder: simulate(folder, trains=trains, hours=HOURS[line], lines=[line], log_format=log_format),
    )


def cut(source: Path, pieces: int) -> Path:
    """The same records, with each file cut into so many."""

    def write(folder: Path) -> None:
        for path in files(source):
            each = records_of(path)
            for piece in range(pieces):
                held = each[piece * len(each) // pieces : (piece + 1) * len(each) // pieces]
                (folder / f"{path.stem}-{piece:03}.jru").write_bytes(b"".join(held))

    return kept(f"{source.name}-cut-{pieces}", write)


def one_file(size: int) -> Path:
    """Twenty trains' days, one after the other, until the file has `size` bytes."""

    def write(folder: Path) -> None:
        with (folder / "large.jru").open("wb") as large:
            day = 0
            while large.tell() < size:
                fleet = simulate(folder / "day", trains=20, hours=16, lines=["level2"], first_day=day, log_format=None)
                large.writelines(path.read_bytes() for path in fleet.jru_files)
                shutil.rmtree(folder / "day")
                day += 1

    return kept(f"one-file-{size}", write)


def files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def size(folder: Path) -> int:
    return sum(path.stat().st_size for path in files(folder))


def warm(source: Path) -> None:
    """Bring the recordings into the page cache, so that no round waits for the disk."""
    for path in files(source) if source.is_dir() else [source]:
        with path.open("rb") as stream:
            while stream.read(1 << 20):
                pass


def records_of(path: Path) -> list[bytes]:
    """The records of a JRU file, each as its bytes."""
    with path.open("rb") as stream:
        items = list(recordings.read(path.name, stream, ReadOptions()))
    return [record for item in items if isinstance(item, Frames) for record in item.table["data"].to_pylist()]


def kept(name: str, write: Callable[[Path], object]) -> Path:
    if not (HOME / name).exists():
        unfinished = HOME / "unfinished"
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        write(unfinished)
        unfinished.rename(HOME / name)
    return HOME / name
