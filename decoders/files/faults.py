"""Tells a fault of the machine from bad content, so that a sound file is never stored as damaged.

Libraries swallow or rename what a stream raises. So the input and every temporary file note their own faults, and
`watching` raises the first one in place of whatever the readers made of it.
"""

import errno
import io
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from typing import IO, Any, BinaryIO, NoReturn, TypeVar, cast

_Item = TypeVar("_Item")
_Faults = list[OSError | MemoryError]

_NOTED: ContextVar[_Faults] = ContextVar("faults")
"""Those of the file that is being read."""
_OUT_OF_MEMORY = re.compile(r"out of memory|Error -4 while|zstd .*Allocation error")
"""How expat, zlib and zstd say it, each in its error for bad data."""
_TEMPORARY = "a temporary file failed: "


def watching(stream: BinaryIO, read: Callable[[BinaryIO], Iterator[_Item]]) -> Iterator[_Item]:
    """What `read` makes of the stream before any fault. Raises the fault as OSError or MemoryError."""
    noted: _Faults = []
    items = read(cast(BinaryIO, _Watched(stream, noted)))
    while True:
        token = _NOTED.set(noted)
        try:
            item = next(items)
        except StopIteration:
            return
        finally:
            _NOTED.reset(token)
            if noted:
                raise noted[0]
        yield item


def spool(in_memory_bytes: int) -> BinaryIO:
    """A nameless temporary file, whose faults count for the file that is being read."""
    return cast(BinaryIO, _Spool(tempfile.SpooledTemporaryFile(in_memory_bytes), _NOTED.get([]), _TEMPORARY))


def raise_if_machine(error: BaseException) -> None:
    """For a handler that is about to blame the content. Finds what no stream has seen, such as a lack of memory."""
    seen: list[BaseException] = []
    cause: BaseException | None = error
    while cause is not None and cause not in seen:
        seen.append(cause)
        if _OUT_OF_MEMORY.match(str(cause)):
            cause = MemoryError(str(cause))
        # What a library raises for bad data has no number, and a seek to a place that cannot exist has EINVAL.
        if isinstance(cause, MemoryError) or (isinstance(cause, OSError) and cause.errno not in (None, errno.EINVAL)):
            _NOTED.get([]).append(cause)
            raise cause
        cause = cause.__cause__ or cause.__context__


class _Watched(io.BufferedIOBase):
    """Asks the file only for bytes that it has, so no place or length from bad content can make it fail."""

    def __init__(self, file: IO[bytes], noted: _Faults, label: str = "") -> None:
        self._file, self._noted, self._label = file, noted, label
        self._position, self._size = 0, file.seek(0, io.SEEK_END)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = int(offset) + (0, self._position, self._size)[whence]
        if position < 0:
            raise OSError(errno.EINVAL, "seek before the start of the file")
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        wanted, data = self._at_most(size), b""
        while len(data) < wanted:
            data += self._take(self._file.read, wanted - len(data))
        return data

    def read1(self, size: int = -1) -> bytes:
        return self.read(size)

    def readline(self, size: int | None = -1) -> bytes:
        wanted = self._at_most(size)
        return self._take(self._file.readline, wanted) if wanted > 0 else b""

    def _at_most(self, size: int | None) -> int:
        left = self._size - self._position
        return left if size is None or size < 0 else min(int(size), left)

    def _take(self, read: Callable[[int], bytes], size: int) -> bytes:
        data = self._call(read, size)
        if not data:
            self._fail(shortened(self._size))
        self._position += len(data)
        return data

    def _call(self, action: Callable[[Any], _Item], argument: object) -> _Item:
        try:
            self._file.seek(self._position)
            return action(argument)
        except Exception as error:
            self._fail(error)

    def _fail(self, error: Exception) -> NoReturn:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and not self._label):
            self._noted.append(error)
        else:
            cause = f"{self._label}{getattr(error, 'strerror', None) or error}"
            self._noted.append(OSError(getattr(error, "errno", None) or errno.EIO, cause))
        raise self._noted[0]


class _Spool(_Watched):
    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        count: int = self._call(self._file.write, data)
        self._position += count
        self._size = max(self._size, self._position)
        return count

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        self._call(self._file.truncate, self._size)
        return self._size

    def close(self) -> None:
        with suppress(OSError):  # what is still unwritten is no longer wanted
            self._file.close()
        super().close()


def shortened(size: int) -> OSError:
    return OSError(errno.EIO, f"it ends before the {size} bytes that it had when it was listed")
