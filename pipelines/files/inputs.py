"""From the paths, folders, globs and URLs of a call to its files."""

import errno
import fnmatch
import glob
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote, unquote

import pyarrow.fs

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.decoders.files import faults, path_patterns
from trackrecord.sql.store.ledger import KnownFile
from trackrecord.sql.store.parts import filesystem
from trackrecord.sql.warehouse import DATABASE, EXPORT_MARK

_WILDCARD = re.compile(r"[*?\[]")
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
_NO_BUCKET = re.compile(r"NO_SUCH_BUCKET|Bucket '.*' not found")
_REMOTE_BLOCK_BYTES = 8 << 20
"""Each read of an object is a request."""


@dataclass(frozen=True)
class InputFile:
    location: str
    size: int
    modified_ns: int
    named: bool = True
    """It was named itself, and not found in a folder or by a pattern."""
    passed_over: str = ""
    """Why it is not to be read, if its name shows that."""
    size_known: bool = False
    """A file of this size has been read, so it may be a copy."""
    earlier: KnownFile | None = None
    """What was last read under this name, if this file may be that one grown."""

    @property
    def path(self) -> str:
        """The location as text that can be stored, even if the file's name is not UTF-8."""
        return os.fsencode(self.location).decode(errors="backslashreplace")

    def open(self) -> BinaryIO:
        """The file as it was when listed: bytes that are appended meanwhile wait for the next run."""
        if "://" not in self.location:
            return io.BufferedReader(_Prefix(Path(self.location).open("rb", buffering=0), self.size))
        if "//" in self.location.partition("://")[2].partition("?")[0]:
            raise OSError(errno.EINVAL, "a key with // in it cannot be fetched; copy the object to a key without")
        try:
            system, path = filesystem(self.location)
            source = system.open_input_file(path)
        except ValueError as error:
            raise OSError(errno.EINVAL, str(error)) from error
        return io.BufferedReader(_Prefix(source, self.size), min(self.size + 1, _REMOTE_BLOCK_BYTES))


def find(paths: Iterable[str | os.PathLike[str]], exclude: Sequence[str] = ()) -> list[InputFile]:
    """Every file named, in a stable order. Inside folders, hidden entries, warehouses and exports are passed over.

    Raises UsageError for what is not there, and TrackrecordError if object storage does not answer.
    """
    found: dict[str, InputFile] = {}
    for path in (os.fspath(each) for each in paths):
        for file in _remote(path, exclude) if "://" in path else _local(path, exclude):
            # Of several ways to one file, the one that asks for it most directly counts.
            other = found.get(file.location, file)
            found[file.location] = max(file, other, key=lambda each: (each.named, not each.passed_over))
    return [found[location] for location in sorted(found)]


def _placed(file: InputFile, path: str, named: str, exclude: Sequence[str]) -> InputFile:
    """`named` is as much of the file's `path` as the user wrote out."""
    below = path.removeprefix(named)
    return replace(file, named=not below, passed_over=path_patterns.exclusion(exclude, named, below))


def _local(path: str, exclude: Sequence[str]) -> Iterator[InputFile]:
    literal = os.path.lexists(path)
    matches = [path] if literal else glob.glob(path, recursive=True)  # noqa: PTH207 - may be absolute
    if not matches:
        raise UsageError(f"{path}: no such file or folder, and no file matches it as a pattern.")
    named = os.path.normpath(Path(path if literal else _before_wildcard(path)).absolute())
    for match in matches:
        place = Path(match)
        if place.exists() and not (place.is_dir() or place.is_file()):
            raise UsageError(f"{match}: is a pipe or device. Save the recording as a file, so findings can cite it.")
        for file in _walk(Path(os.path.normpath(place.absolute())), set()):
            yield _placed(file, file.location, named, exclude)


def _before_wildcard(pattern: str) -> str:
    """The folder that a pattern searches, with its last slash."""
    return "".join(_WILDCARD.split(pattern, maxsplit=1)[0].rpartition("/")[:2])


def _walk(place: Path, visited: set[Path]) -> Iterator[InputFile]:
    try:
        if place.is_dir():
            if place.resolve() not in visited and not any((place / mark).exists() for mark in (DATABASE, EXPORT_MARK)):
                visited.add(place.resolve())
                for entry in sorted(place.iterdir()):
                    if not _passed_over(entry.name):
                        yield from _walk(entry, visited)
        elif place.is_file() or not place.exists():
            status = place.stat()
            yield InputFile(str(place), status.st_size, status.st_mtime_ns)
    except OSError:
        yield InputFile(str(place), 0, 0)  # opening it fails in the same way, and is reported as a reject


def _passed_over(name: str) -> bool:
    return name.startswith(".") or name == "trackrecord.toml"


def _remote(url: str, exclude: Sequence[str]) -> Iterator[InputFile]:
    scheme, _, rest = url.partition("://")
    typed, mark, options = rest.partition("?")
    if "@" in typed.partition("/")[0]:
        raise UsageError(f"{scheme}://...: credentials do not belong in a URL. Set AWS_ACCESS_KEY_ID and its secret.")
    wildcard = _WILDCARD.search(typed)
    base = (_before_wildcard(typed) if wildcard else typed).rstrip("/")
    decoded = _ESCAPES.sub(lambda escapes: glob.escape(unquote(escapes[0])), typed)
    # %20 is a space, unless only a key that is spelt with these three characters exists.
    for prefix, pattern in dict.fromkeys([(unquote(base), decoded), (base, typed)]):
        named, entries = _listed(f"{scheme}://{quote(os.fsencode(prefix), safe='/:')}{mark}{options}", url)
        if wildcard:
            entries = [entry for entry in entries or () if fnmatch.fnmatchcase(entry.path, pattern)] or None
        if entries is not None:
            for entry in (entry for entry in entries if entry.is_file):
                file = InputFile(f"{scheme}://{quote(entry.path)}{mark}{options}", entry.size, entry.mtime_ns or 0)
                yield _placed(file, entry.path, named, exclude)
            return
    raise UsageError(f"{url}: no such object, and none matches it as a prefix or pattern.")


def _listed(location: str, url: str) -> tuple[str, list[pyarrow.fs.FileInfo] | None]:
    """The path of an object or prefix, and what is there, if it exists. `url` is what the user wrote."""
    try:
        system, path = filesystem(location)
        entry = system.get_file_info(path)
        if entry.type != pyarrow.fs.FileType.Directory:
            return path, [entry] if entry.is_file else None
        listed = system.get_file_info(pyarrow.fs.FileSelector(path, recursive=True))
    except (OSError, ValueError, NotImplementedError) as error:
        failing = isinstance(error, OSError) and not _NO_BUCKET.search(str(error))
        raise (TrackrecordError if failing else UsageError)(f"{url}: cannot be listed: {error}") from error
    return path, [each for each in listed if not any(map(_passed_over, each.path.removeprefix(path).split("/")))]


class _Prefix(io.RawIOBase):
    def __init__(self, source: Any, size: int) -> None:
        self._source, self._size, self._position = source, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError(errno.EINVAL, "seek before the start of the file")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        window = memoryview(buffer)[: max(0, self._size - self._position)]
        if not window:
            return 0
        try:
            self._source.seek(self._position)
            count: int = self._source.readinto(window)
        except ValueError as error:  # Arrow's word for a place beyond an object's end
            raise OSError(errno.EIO, str(error)) from error
        if not count:
            raise faults.shortened(self._size)
        self._position += count
        return count

    def close(self) -> None:
        self._source.close()
        super().close()
