"""A retired database that serves as a later draft, so that a batch of `watch` writes only what has changed."""

import fcntl
import os
import shutil
import signal
import sys
from pathlib import Path
from typing import BinaryIO

_HEADER_BYTES = 3 << 12
_BLOCK_BYTES = 1 << 18
"""As DuckDB lays out its file. Any other cut would give the same copy, with more to write."""


def copy(database: Path, draft: Path, spare: Path) -> None:
    """Make `draft` a copy of `database`, out of `spare` if there is one that nobody else can see."""
    if spare.exists():
        spare.replace(draft)
        with draft.open("r+b") as target:
            if _is_private(target):
                _bring_up_to_date(target, database)
                shutil.copymode(database, draft)
                return
        draft.unlink()
    shutil.copy(database, draft)


def _is_private(file: BinaryIO) -> bool:
    """It has no other name, and is open nowhere else: not even in a backup program, which takes no lock."""
    if sys.platform != "linux" or os.fstat(file.fileno()).st_nlink > 1:
        return False
    try:
        # Whoever opens a leased file signals the holder, and the default signal would end this process.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)  # granted only to a file's sole user
    except OSError:
        return False
    fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    return True


def _bring_up_to_date(target: BinaryIO, database: Path) -> None:
    with database.open("rb") as source:
        size, place = _HEADER_BYTES, 0
        while block := source.read(size):
            if target.read(len(block)) != block:
                target.seek(place)
                target.write(block)
            size, place = _BLOCK_BYTES, place + len(block)
    target.truncate(place)
