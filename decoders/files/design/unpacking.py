"""Takes a design file out of gzip, zstd, zip or tar."""

import io
from collections.abc import Iterator

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import archives, text
from trackrecord.decoders.files.design.table.sheets import is_workbook

MAX_BYTES = 1 << 30
"""Of one archive's members together."""


def kind_of(name: str, data: bytes) -> str | None:
    """A workbook is a zip, but no archive."""
    return None if is_workbook(name, data) else archives.kind_of(data[: text.HEAD_BYTES])


def members(kind: str, name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content. A part of a design is no design, so any damage raises UsageError."""
    stream, room = io.BytesIO(data), MAX_BYTES
    try:
        for member in archives.members(kind, stream, archives.Budget(stream), lambda _: ""):
            inner = f"{name}!{member.name}" if member.name else name
            if member.cause:
                raise UsageError(f"{inner}: {member.cause}")
            room -= member.content.seek(0, io.SEEK_END)
            if room < 0:
                raise archives.LimitError(f"it unpacks to more than the limit of {MAX_BYTES >> 30} GiB")
            member.content.seek(0)
            yield inner, member.content.read()
    except archives.LimitError as error:
        raise UsageError(f"{name}: {error}") from None
