"""Reads any design file, whose form is told by its content."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.decoders.files import clutter, text
from trackrecord.decoders.files.design import imx, railml, unpacking, xml
from trackrecord.decoders.files.design.joining import joined
from trackrecord.decoders.files.design.model import Design
from trackrecord.decoders.files.design.profile import DesignProfile
from trackrecord.decoders.files.design.table import reading as table

__all__ = ["is_design", "joined", "read", "read_if_design"]

_MAX_NESTING = 2
_READERS = {**dict.fromkeys(map(str.lower, imx.ROOTS), imx.read), "railml": railml.read}
"""By the root element."""
_FORMS = "a design is a table (CSV or xlsx), IMX or railML"
_OTHER_SPREADSHEETS = (
    (re.compile(rb"\xd0\xcf\x11\xe0"), "an old .xls workbook, or one with a password"),
    (re.compile(rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis\.opendocument\.spreadsheet", re.S), "an .ods file"),
)


class _Unpacked(NamedTuple):
    """The one design file within what was given, and notes on the files beside it."""

    name: str
    data: bytes
    notes: tuple[str, ...] = ()


def read(name: str, data: bytes, profiles: Iterable[DesignProfile] = ()) -> Design:
    """Raises UsageError with the file, the place in it and the cause."""
    profiles = tuple(profiles)
    return _read_unpacked(_unpacked(name, data, profiles, _MAX_NESTING), profiles)


def read_if_design(name: str, data: bytes, profiles: Iterable[DesignProfile] = ()) -> Design | None:
    """As `read`, but None for a file that is not meant as a design."""
    profiles = tuple(profiles)
    found = _design_within(name, data, profiles)
    return _read_unpacked(found, profiles) if found else None


def is_design(name: str, data: bytes, profiles: Iterable[DesignProfile] = ()) -> bool:
    """Whether the file is meant as a design, sound or not, rather than a list of telegrams or anything else."""
    return _design_within(name, data, tuple(profiles)) is not None


def _design_within(name: str, data: bytes, profiles: Sequence[DesignProfile]) -> _Unpacked | None:
    try:
        found = _unpacked(name, data, profiles, _MAX_NESTING)
    except TrackrecordError:
        return None
    return found if _is_design(found.name, found.data, profiles) else None


def _read_unpacked(file: _Unpacked, profiles: Sequence[DesignProfile]) -> Design:
    design = _read(file.name, file.data, profiles)
    return replace(design, notes=(*design.notes, *file.notes))


def _read(name: str, data: bytes, profiles: Sequence[DesignProfile]) -> Design:
    if not data.strip():
        raise UsageError(f"{name}: the file is empty; {_FORMS}")
    if kind := clutter.kind_of(data[: text.HEAD_BYTES], name):
        raise UsageError(f"{name}: it is {kind}; {_FORMS}")
    root = _root(data)
    if root is None:
        return table.read(name, data, profiles)
    if root.lower() in _READERS:
        return _READERS[root.lower()](name, data)
    raise UsageError(f"{name}: no ETCS identities: it is XML or HTML with the root {text.quote(root)}; {_FORMS}")


def _is_design(name: str, data: bytes, profiles: Sequence[DesignProfile]) -> bool:
    root = _root(data)
    return table.is_design(name, data, profiles) if root is None else root.lower() in _READERS


def _root(data: bytes) -> str | None:
    if _is_delivery(data):
        return imx.ROOTS[0]
    return xml.root_of(data) if text.decode_head(data[: text.HEAD_BYTES]).lstrip().startswith("<") else None


def _is_delivery(data: bytes) -> bool:
    """A zip with an IMX manifest, which the IMX reader follows or finds fault with."""
    if not data.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return imx.core_file(archive) is not None
    except UsageError:
        return True
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False


def _unpacked(name: str, data: bytes, profiles: Sequence[DesignProfile], levels: int) -> _Unpacked:
    for start, what in _OTHER_SPREADSHEETS:
        if start.match(data):
            raise UsageError(f"{name}: it looks like {what}; save it as xlsx without a password, or as CSV")
    kind = unpacking.kind_of(name, data)
    if kind is None or _is_delivery(data):
        return _Unpacked(name, data)
    if not levels:
        raise UsageError(f"{name}: it is packed more than {_MAX_NESTING} times over; unpack it first")
    files = list(unpacking.members(kind, name, data))
    if len(files) == 1:
        return _unpacked(*files[0], profiles, levels - 1)
    designs = [each for each in files if _is_design(*each, profiles)]
    if len(designs) != 1:
        names = ", ".join(text.quote(inner.removeprefix(f"{name}!")) for inner, _ in designs[:3])
        cause = f"it holds {len(designs)} designs, such as {names}; unpack it and name those to read"
        raise UsageError(f"{name}: {cause if designs else f'no ETCS identities: it holds no design; {_FORMS}'}")
    note = f"{name}: {len(files) - 1} of its {len(files)} files are no design, and are not read"
    return _Unpacked(*designs[0], (note,))
