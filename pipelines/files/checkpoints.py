"""How far large files that are still growing have been framed, so that the next batch need not begin at their start.

Checkpoints live in the memory of the process that framed the file. Losing one costs time and changes no result.
"""

import threading
from dataclasses import dataclass, replace

from trackrecord.decoders.files.bookmarks import Progress
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines.files.members import Members
from trackrecord.sql.store.ledger import KnownFile

_MOST_RECORDS = 32_000_000
"""A checkpoint holds 8 bytes for each record before it. Beyond this, those of the files read longest ago go."""


@dataclass(frozen=True)
class Checkpoint:
    format: str
    progress: Progress
    members: Members


_Reading = tuple[str, str, ReadOptions]
_kept: dict[str, tuple[_Reading, Checkpoint]] = {}
_lock = threading.Lock()


def take(earlier: KnownFile, options: ReadOptions) -> Checkpoint | None:
    """For a file that starts with the bytes of `earlier`. One from a reading that was never published does not fit."""
    with _lock:
        reading, checkpoint = _kept.pop(earlier.path, (None, None))
    return checkpoint if reading == _reading(earlier, options) else None


def keep(file: KnownFile, options: ReadOptions, checkpoint: Checkpoint | None) -> None:
    """In place of whatever was kept under the file's name."""
    with _lock:
        _kept.pop(file.path, None)
        if checkpoint:
            while _kept and sum(each.members.framed for _, each in _kept.values()) > _MOST_RECORDS:
                del _kept[next(iter(_kept))]
            _kept[file.path] = (_reading(file, options), checkpoint)


def _reading(file: KnownFile, options: ReadOptions) -> _Reading:
    """Whether a file may still grow bears only on its last block."""
    return file.sha256, file.origin, replace(options, growing=True)
