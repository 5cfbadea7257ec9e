"""The folder of an export. Files are written aside and renamed into place, by one export at a time."""

import errno
import fcntl
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.exporting import days, files
from trackrecord.exporting.catalogue import Table
from trackrecord.exporting.files import Content
from trackrecord.sql.warehouse import DATABASE, EXPORT_MARK

_FILE = "data.parquet"
_OWN = ".trackrecord"
_NOTES = "export.json"
_UNFINISHED = "[0-9a-f]" * 16 + ".unfinished"


class Staged(NamedTuple):
    path: Path
    content: Content


class Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def held(self, table: Table) -> dict[days.Day, Content]:
        """What earlier exports wrote of a table. Refuses a folder in which anything else is in the way."""
        home = self._root / table.name
        if not os.path.lexists(home):
            return {}
        if home.is_symlink() or not home.is_dir() or (not (home / EXPORT_MARK).exists() and any(home.iterdir())):
            raise _in_the_way(home)
        found = {}
        for day in _partitions(home) if table.partitioned else [None]:
            if os.path.lexists(path := self._path(table, day)):
                if not (content := files.content_of(path, table)):
                    raise _in_the_way(path)
                found[day] = content
        return found

    def unfinished(self) -> Path:
        """A new name, where no reader looks."""
        return self._root / _OWN / f"{os.urandom(8).hex()}.unfinished"

    def change(self, table: Table, changes: Mapping[days.Day, Staged | None], held: Mapping[days.Day, Content]) -> None:
        """Put these days in place, or remove them."""
        if not changes:
            return
        home = self._root / table.name
        home.mkdir(exist_ok=True)
        if not (home / EXPORT_MARK).exists():
            (home / EXPORT_MARK).touch()

        def growth(day: days.Day) -> int:
            staged = changes[day]
            return (staged.content.rows if staged else 0) - (held[day].rows if day in held else 0)

        # A row that moves to another day leaves first, so that it is not there twice. Files without rows come before
        # all others and go after them, so that a table is never without a file.
        def turn(day: days.Day) -> tuple[int, int]:
            staged = changes[day]
            if staged:
                return int(staged.content.rows > 0), growth(day)
            return 1 if held[day].rows else 2, growth(day)

        for day in sorted(changes, key=turn):
            path = self._path(table, day)
            if staged := changes[day]:
                path.parent.mkdir(exist_ok=True)
                staged.path.replace(path)
            else:
                path.unlink()
                with suppress(OSError):  # it holds something else
                    path.parent.rmdir()

    def notes(self) -> dict[str, Any]:
        """What saves the next export work. Nothing is lost with them."""
        with suppress(FileNotFoundError, ValueError):
            if isinstance(found := json.loads((self._root / _OWN / _NOTES).read_bytes()), dict):
                return found
        return {}

    def keep_notes(self, notes: Mapping[str, Any]) -> None:
        if notes != self.notes():
            path = self.unfinished()
            path.write_text(json.dumps(notes), encoding="utf-8")
            path.replace(self._root / _OWN / _NOTES)

    def _path(self, table: Table, day: days.Day) -> Path:
        return self._root / table.name / (f"{days.COLUMN}={day}" if day else "") / _FILE


def checked(folder: str | os.PathLike[str]) -> Path:
    named = os.fspath(folder)
    if not named or "\0" in named or ":/" in named.partition("/")[0] + named.partition("/")[1]:
        raise UsageError(f"{named!r}: an export goes to a local or mounted folder. Name one.")
    root = Path(os.path.realpath(named))
    for place in (root, *root.parents):
        if os.path.lexists(place / DATABASE):
            raise UsageError(f"{named}: is in the warehouse {place}. Name a folder outside it.")
        if os.path.lexists(place / EXPORT_MARK):
            raise UsageError(f"{named}: is in the exported table {place}. Name a folder outside it.")
    return root


@contextmanager
def writing(root: Path) -> Iterator[Folder]:
    """Become the folder's one writer. What an export did not finish is cleared away."""
    try:
        (root / _OWN).mkdir(parents=True, exist_ok=True)
        lock = (root / _OWN / "export.lock").open("a")
    except OSError as error:
        failure = TrackrecordError if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO) else UsageError
        raise failure(f"{root}: an export cannot be written here: {error.strerror}.") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise TrackrecordError(f"{root}: another export is writing here. Try again when it is done.") from None
        _clear(root)
        try:
            yield Folder(root)
        finally:
            _clear(root)


def _clear(root: Path) -> None:
    for path in (root / _OWN).glob(_UNFINISHED):
        path.unlink()


def _partitions(home: Path) -> Iterator[days.Day]:
    for place in home.glob(f"{days.COLUMN}=????-??-??"):
        if place.is_symlink() or not place.is_dir():
            raise _in_the_way(place)
        with suppress(ValueError):
            yield date.fromisoformat(place.name.partition("=")[2])


def _in_the_way(path: Path) -> UsageError:
    return UsageError(f"{path}: is in the way, and is not as an export wrote it. Move it away, or name another folder.")
