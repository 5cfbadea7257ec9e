"""Unpacks gzip, zstd, zip and tar within limits. Members go to nameless temporary files: a name is only a label."""

import io
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Any, BinaryIO

from trackrecord.decoders.files import faults
from trackrecord.decoders.files.text import quote

MAX_NESTING = 5
MAX_MEMBERS = 100_000
FREE_EXPANSION_BYTES = 128 << 20
MAX_EXPANSION = 250
"""Beyond the free bytes, a file may grow to this many times what has been read of it, all levels together."""

_IN_MEMORY_BYTES = 16 << 20
_GZIP, _ZSTD = b"\x1f\x8b\x08", b"\x28\xb5\x2f\xfd"
_ZSTD_SKIPPABLE = b"\x2a\x4d\x18"
_ENCRYPTED = 1


class LimitError(Exception):
    """The file as a whole is beyond a limit."""


@dataclass(frozen=True)
class Member:
    name: str
    """Empty for what gzip or zstd holds, and for damage to the archive itself."""
    content: BinaryIO
    """What can be trusted of it. Closed when the next member is asked for."""
    lost_bytes: int = 0
    cause: str = ""
    cut_short: bool = False
    """The loss is at the end of the file, so it may only be still to come."""
    excluded: str = ""
    """Why it was not unpacked, if the user wants it left out."""


Exclusion = Callable[[str], str]
"""Why the member of this name is to be left out, or nothing."""


class Budget:
    """What one input file may still unpack to."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._read = self._unpacked = self._members = 0

    def spend(self, length: int) -> None:
        self._read, self._unpacked = max(self._read, self._file.tell()), self._unpacked + length
        if self._unpacked > FREE_EXPANSION_BYTES + MAX_EXPANSION * self._read:
            raise LimitError(
                f"it expands beyond the limit of {FREE_EXPANSION_BYTES >> 20} MiB plus {MAX_EXPANSION} times its size"
            )

    def count_member(self) -> None:
        self._members += 1
        if self._members > MAX_MEMBERS:
            raise LimitError(f"it holds more than the limit of {MAX_MEMBERS} members")


def kind_of(head: bytes) -> str | None:
    if head.startswith(_GZIP):
        return "gzip"
    if head.startswith(_ZSTD) or (head[1:4] == _ZSTD_SKIPPABLE and head[0] >> 4 == 5):
        return "zstd"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK")):
        return "zip"
    try:
        # By the header's checksum: the oldest form has no magic word.
        if head[257:262] == b"ustar" or (
            head[148:154].strip().isdigit() and tarfile.TarInfo.frombuf(head[:512], "utf-8", "replace")
        ):
            return "tar"
    except tarfile.HeaderError:
        pass
    return None


def members(kind: str, stream: BinaryIO, budget: Budget, exclusion: Exclusion) -> Iterator[Member]:
    """Raises LimitError."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    if kind == "zip":
        return _zip(stream, size, budget, exclusion)
    return _tar(stream, size, budget, exclusion) if kind == "tar" else _compressed(kind, stream, size, budget)


def _spool() -> BinaryIO:
    return faults.spool(_IN_MEMORY_BYTES)


def _is_hidden(name: str) -> bool:
    """As in folders. macOS adds such members to every archive."""
    parts = name.replace("\\", "/").split("/")
    return any(part == "__MACOSX" or (part.startswith(".") and part.strip(".") != "") for part in parts)


def _label(name: str) -> str:
    return name.removeprefix("./").encode(errors="backslashreplace").decode() or "(unnamed)"


def _copy(source: IO[bytes], spool: BinaryIO, budget: Budget) -> None:
    while data := source.read(1 << 20):
        budget.spend(len(data))
        spool.write(data)


def _decompressor(kind: str) -> tuple[Callable[[], Any], type[Exception], int]:
    """How to start a frame, what damage raises, and how much input gives some tens of megabytes at most."""
    if kind == "gzip":
        return lambda: zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error, 1 << 15
    import zstandard

    return zstandard.ZstdDecompressor().decompressobj, zstandard.ZstdError, 1 << 10


def _compressed(kind: str, stream: BinaryIO, size: int, budget: Budget) -> Iterator[Member]:
    """A cut stream is right as far as it goes. A corrupt frame gives wrong bytes before it fails, so all of it goes."""
    start_frame, damage, step = _decompressor(kind)
    with _spool() as spool:
        frame: Any = None
        frame_start, sound, data = 0, 0, b""
        try:
            while data := data or stream.read(step):
                if frame is None:
                    # Tapes and block devices pad with zeros.
                    if not (data := data.lstrip(b"\0")):
                        continue
                    frame, frame_start = start_frame(), stream.tell() - len(data)
                budget.spend(spool.write(frame.decompress(data)))
                data = b""
                if frame.eof:
                    sound, data, frame = spool.tell(), frame.unused_data, None
            if frame and kind == "gzip" and _ends_in_trailer(stream, spool.tell() - sound):
                raise zlib.error("it runs on into its own trailer")
        except damage as error:
            faults.raise_if_machine(error)
            spool.truncate(sound)
            yield Member("", spool, size - frame_start, f"damaged {kind} data from byte {frame_start}: {error}")
            return
        cause = f"truncated: the {kind} data ends early, and what it held after this is missing"
        yield Member("", spool) if frame is None else Member("", spool, 1, cause, cut_short=True)


def _ends_in_trailer(stream: BinaryIO, unpacked: int) -> bool:
    """Corrupt data can look cut short. But a file that was not cut ends with about its unpacked size."""
    stream.seek(max(stream.seek(0, io.SEEK_END) - 4, 0))
    stated = int.from_bytes(stream.read(4), "little")
    return min(stated, unpacked) > 0 and abs(stated - unpacked) < min(unpacked + (1 << 16), 1 << 22)


def _zip(stream: BinaryIO, size: int, budget: Budget, exclusion: Exclusion) -> Iterator[Member]:
    try:
        archive = zipfile.ZipFile(stream)
    except Exception as error:  # zipfile lets through whatever its parsing raises
        faults.raise_if_machine(error)
        cause = f"a damaged or truncated zip archive: its directory cannot be read ({quote(str(error), 80)})"
        yield Member("", io.BytesIO(), size, cause, cut_short=True)
        return
    for info in sorted(archive.infolist(), key=lambda info: info.header_offset):
        budget.count_member()
        if info.filename.endswith("/") or _is_hidden(info.filename):
            continue
        if excluded := exclusion(_label(info.filename)):
            yield Member(_label(info.filename), io.BytesIO(), excluded=excluded)
            continue
        with _spool() as spool:
            cause = _unzip(archive, info, spool, budget)
            lost = max(min(info.compress_size, size), 1) if cause else 0
            yield Member(_label(info.filename), io.BytesIO() if cause else spool, lost, cause)


def _unzip(archive: zipfile.ZipFile, info: zipfile.ZipInfo, spool: BinaryIO, budget: Budget) -> str:
    """Why the member cannot be unpacked, if so."""
    if info.flag_bits & _ENCRYPTED:
        return "the member is encrypted; unpack it with its password first"
    # zipfile sets no bound on what the other methods expand to in one step.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return f"the member is packed with zip method {info.compress_type}, not stored or deflated; unpack it first"
    try:
        with archive.open(info) as source:
            _copy(source, spool, budget)
    except LimitError:
        raise
    except Exception as error:
        faults.raise_if_machine(error)
        return f"a damaged zip member: {quote(str(error) or 'it ends early', 120)}"
    return ""


def _tar(stream: BinaryIO, size: int, budget: Budget, exclusion: Exclusion) -> Iterator[Member]:
    """Passes over a damaged header to the next good one, and reports what lay between."""
    used = 0
    try:
        with tarfile.open(fileobj=stream, mode="r:", ignore_zeros=True, encoding="utf-8") as archive:
            for info in archive:
                budget.count_member()
                if info.offset < used or info.size < 0:
                    raise tarfile.ReadError("a member has a negative size")
                yield from _between(stream, used, info.offset, size)
                used = min(archive.offset, size)
                if not info.isreg() or _is_hidden(info.name):
                    continue
                if excluded := exclusion(_label(info.name)):
                    yield Member(_label(info.name), io.BytesIO(), excluded=excluded)
                    if _missing(info, size):
                        cause = "truncated: the tar archive ends inside an excluded member"
                        yield Member("", io.BytesIO(), 1, cause, cut_short=True)
                else:
                    yield from _tar_member(archive, info, size, budget)
    except LimitError:
        raise
    except Exception as error:  # tarfile lets through whatever its parsing raises; the rest is reported below
        faults.raise_if_machine(error)
    yield from _between(stream, used, size, size)


def _missing(info: tarfile.TarInfo, size: int) -> int:
    return 0 if info.issparse() else max(info.offset_data + info.size - size, 0)


def _tar_member(archive: tarfile.TarFile, info: tarfile.TarInfo, size: int, budget: Budget) -> Iterator[Member]:
    missing = _missing(info, size)
    info.size -= missing
    with _spool() as spool:
        if source := archive.extractfile(info):
            _copy(source, spool, budget)
        cause = f"truncated: the tar archive ends {missing} bytes before this member does"
        yield Member(_label(info.name), spool, min(missing, 1 << 40), cause if missing else "", cut_short=missing > 0)


def _between(stream: BinaryIO, start: int, end: int, size: int) -> Iterator[Member]:
    stream.seek(start)
    if any(stream.read(min(1 << 20, end - place)).strip(b"\0") for place in range(start, end, 1 << 20)):
        cause = f"a damaged tar archive: no member header at byte {start}"
        yield Member("", io.BytesIO(), end - start, cause, cut_short=end == size)
