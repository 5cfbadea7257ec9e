"""From the paths, folders, globs and URLs of a call to its files."""

import fnmatch
import glob
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote

import pyarrow.fs

from trackrecord.decoders.errors import UsageError
from trackrecord.sql.store.ledger import KnownFile
from trackrecord.sql.store.parts import filesystem
from trackrecord.sql.warehouse import DATABASE

_WILDCARD = re.compile(r"[*?\[]")


@dataclass(frozen=True)
class InputFile:
    location: str
    size: int
    modified_ns: int
    named: bool = True
    """It was named itself, and not found in a folder or by a pattern."""
    passed_over: str = ""
    """Why it is not to be read, if its name shows that."""
    same_size: tuple[KnownFile, ...] = ()
    """The files of this size that need no reading."""
    earlier: KnownFile | None = None
    """What was last read under this name, if this file may be that one grown."""

    @property
    def path(self) -> str:
        """The location as text that can be stored, even if the file's name is not UTF-8."""
        return os.fsencode(self.location).decode(errors="backslashreplace")

    def open(self) -> BinaryIO:
        """The file as it was when listed: bytes that are appended meanwhile wait for the next run."""
        if "://" in self.location:
            system, path = filesystem(self.location)
            source = system.open_input_file(path)
        else:
            source = Path(self.location).open("rb", buffering=0)  # noqa: SIM115 - closed with the wrapper
        return io.BufferedReader(_Prefix(source, self.size))


def find(paths: Iterable[str | os.PathLike[str]], exclude: Sequence[str] = ()) -> list[InputFile]:
    """Every file named, in a stable order. Inside folders, hidden entries and warehouses are passed over."""
    found: dict[str, InputFile] = {}
    for path in (os.fspath(each) for each in paths):
        found |= {file.location: file for file in (_remote(path) if "://" in path else _local(path))}
    return [found[location] for location in sorted(found)]


def _local(path: str) -> Iterator[InputFile]:
    matches = [path] if os.path.lexists(path) else glob.glob(path, recursive=True)  # noqa: PTH207 - may be absolute
    if not matches:
        raise UsageError(f"{path}: no such file or folder, and no file matches it as a pattern.")
    for match in matches:
        place = Path(match)
        if place.exists() and not (place.is_dir() or place.is_file()):
            raise UsageError(f"{match}: is a pipe or device. Save the recording as a file, so findings can cite it.")
        yield from _walk(Path(os.path.normpath(place.absolute())), set())


def _walk(place: Path, visited: set[Path]) -> Iterator[InputFile]:
    try:
        if place.is_dir():
            if place.resolve() not in visited and not (place / DATABASE).exists():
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


def _remote(url: str) -> Iterator[InputFile]:
    scheme, _, rest = url.partition("://")
    pattern, mark, options = rest.partition("?")
    if "@" in pattern.partition("/")[0]:
        raise UsageError(f"{scheme}://...: credentials do not belong in a URL. Set AWS_ACCESS_KEY_ID and its secret.")
    wildcard = _WILDCARD.search(pattern)
    base = pattern[: wildcard.start()].rpartition("/")[0] if wildcard else pattern.rstrip("/")
    try:
        system, path = filesystem(f"{scheme}://{base}{mark}{options}")
        entries = [system.get_file_info(path)]
        if entries[0].type == pyarrow.fs.FileType.Directory:
            listed = system.get_file_info(pyarrow.fs.FileSelector(path, recursive=True))
            entries = [e for e in listed if not any(map(_passed_over, e.path.removeprefix(path).split("/")))]
    except (OSError, ValueError) as error:
        raise UsageError(f"{url}: cannot be listed: {error}") from error
    if wildcard:
        entries = [entry for entry in entries if fnmatch.fnmatchcase(entry.path, pattern)]
    if (wildcard and not entries) or any(entry.type == pyarrow.fs.FileType.NotFound for entry in entries):
        raise UsageError(f"{url}: no such object, and none matches it as a prefix or pattern.")
    for entry in entries:
        if entry.is_file:
            yield InputFile(f"{scheme}://{quote(entry.path)}{mark}{options}", entry.size, entry.mtime_ns or 0)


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
            raise OSError("seek before the start of the file")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        window = memoryview(buffer)[: max(0, self._size - self._position)]
        if not window:
            return 0
        self._source.seek(self._position)
        count: int = self._source.readinto(window)
        self._position += count
        return count

    def close(self) -> None:
        self._source.close()
        super().close()
