"""Room that is set aside, so that `prune` can work on a full disk: it writes before it can delete."""

import os
from collections.abc import Iterable
from pathlib import Path

from trackrecord.sql.store.parts import ParquetFile, by_part
from trackrecord.sql.warehouse import DATABASE

FILE = ".reserve"
_MIB = 1 << 20


def for_database(root: Path) -> int:
    """What a draft adds to its copy of the database: a log, and the blocks that change."""
    return (root / DATABASE).stat().st_size // 2 + 4 * _MIB


def fill(root: Path, files: Iterable[ParquetFile]) -> None:
    """For a draft and the largest part written again. Raises OSError where there is no room."""
    if parts := by_part(files).values():
        size = (root / DATABASE).stat().st_size + for_database(root) + max(sum(f.size for f in each) for each in parts)
        with (root / FILE).open("ab", buffering=0) as file:
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(file.fileno(), 0, size)
            while file.seek(0, os.SEEK_END) < size:
                file.write(bytes(_MIB))
            file.truncate(size)


def release(root: Path) -> None:
    (root / FILE).unlink(missing_ok=True)
