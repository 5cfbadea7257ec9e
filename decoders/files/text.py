"""The one place that turns bytes into text: byte-order marks, UTF-16, code pages and line ends."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

from trackrecord.decoders.errors import UsageError

MAX_LINE_BYTES = 1 << 20
BLOCK_BYTES = 8 << 20
HEAD_BYTES = 1 << 16
MAX_QUOTED_LINES = 50
"""How many lines one quoted CSV cell may span."""

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LINE = re.compile(rb"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_BINARY = re.compile(r"[\0-\x08\x0e-\x19\x1c-\x1e]")
_GAP = r"(?:[\s,;:|_\"'-]|[0\\]x|\.0\b)"
# Bytes spelt out: as hex or decimal numbers, as base64, or as Python shows them. A time stamp is none.
_SPELT_BYTES = re.compile(
    r"(?P<time>\b\d{1,4}[-/.]\d\d?[-/.]\d{2,4}[T ]\d\d?:\d\d(?::\d\d(?:\.\d{1,9})?)?)"
    rf"|(?:{_GAP}*+[0-9a-f]){{24}}|(?:\b[0-9a-f]{{2}}\b{_GAP}*+){{8}}|\bb['\"]"
    r"|[a-z0-9+/]{40}|(?-i:(?=[A-Za-z+/]{0,19}\d)(?=[A-Za-z0-9+/]{0,18}[a-z][A-Z]))[a-z0-9+/]{20}",
    re.IGNORECASE,
)
_DRIVER_LABEL = re.compile(r"driver[\w ]{0,12}[\"']?\s*[:=>]", re.IGNORECASE)
_QUOTE_LOOKAHEAD = 400


@dataclass(frozen=True)
class Encoding:
    """How a file spells its characters."""

    codec: str
    code_page: str = "cp1252"
    """For stretches of an 8-bit file that are not valid UTF-8."""

    @property
    def unit(self) -> int:
        """The bytes of an ASCII character."""
        return len("\n".encode(self.codec))

    def decode(self, data: bytes) -> str:
        """Never fails, and keeps every line end."""
        if self.unit > 1:
            return data.decode(self.codec, "replace")
        try:
            return data.decode(self.codec)
        except UnicodeDecodeError:
            # Line by line, so that one damaged byte does not change how the other lines are read.
            return "".join(map(self._decode_line, data.splitlines(keepends=True)))

    def _decode_line(self, line: bytes) -> str:
        try:
            return line.decode(self.codec)
        except UnicodeDecodeError:
            return line.decode(self.code_page, "replace")

    def outline(self, data: bytes) -> bytes:
        """One byte for each code unit, so that places in it are places in the file. Only ASCII is kept as it is."""
        if self.unit == 1:
            return data
        import numpy as np  # slow to import, and `decode` does without

        order = ">" if self.codec.endswith("be") else "<"
        units = np.frombuffer(data, f"{order}u{self.unit}", len(data) // self.unit)
        return bytes(np.where(units < 0x80, units, 0x80).astype(np.uint8))

    def rfind(self, data: bytes, character: str, end: int) -> int:
        """The last place of `character` before `end` that lies on a code unit, or -1."""
        wanted = character.encode(self.codec)
        while (place := data.rfind(wanted, 0, end)) > 0 and place % len(wanted):
            end = place + len(wanted) - 1
        return place


class Block(NamedTuple):
    """Whole lines of a file, undecoded."""

    offset: int
    length: int
    data: bytes
    """Empty for a single line that was too long to hold."""


def detect_encoding(head: bytes, code_page: str | None = None) -> Encoding:
    """By the mark, else by where the zero bytes fall, else UTF-8 with a code page to fall back on."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return Encoding(codec, code_page or "cp1252")
    sample = head[:4096]
    zeros = [sample[lane::4].count(0) * 2 > len(sample[lane::4]) for lane in range(min(4, len(sample)))]
    wide: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return Encoding(wide.get(tuple(zeros), "utf-8"), code_page or "cp1252")


def decode_head(head: bytes, code_page: str | None = None) -> str:
    """Any bytes as text with `\\n` line ends and no marks. Never fails."""
    text = detect_encoding(head, code_page).decode(head)
    return text.replace("\r\n", "\n").replace("\r", "\n").removeprefix("\ufeff").replace("\n\ufeff", "\n")


def decode_text(data: bytes, name: object) -> str:
    """A whole text file, with `\\n` line ends. Raises UsageError if it is not text."""
    # Ctrl-Z is the end-of-file mark of DOS tools.
    text = decode_head(data).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise UsageError(f"{name}: not a text file (line {line} holds a zero byte); save it as UTF-8 text")
    return text


def quote(value: str, limit: int = 48) -> str:
    """A value from a file as an error message shows it: short, with control characters escaped.

    It stops before anything that could be part of a juridical record, whose DRIVER_ID must not be shown.
    """
    sample = value[: limit + _QUOTE_LOOKAHEAD]
    if _BINARY.search(sample):
        return "<binary data>"
    start = next((match.start() for match in _SPELT_BYTES.finditer(sample) if not match["time"]), limit)
    if label := _DRIVER_LABEL.search(sample):
        start = min(start, label.end())
    if start < limit:
        return repr(value[:start] + "<data>")
    return repr(value if len(value) <= limit else value[:limit] + "...")


def read_head(stream: BinaryIO) -> bytes:
    stream.seek(0)
    head = stream.read(HEAD_BYTES)
    stream.seek(0)
    return head


def read_blocks(stream: BinaryIO, encoding: Encoding, *, quoted: bool = False, offset: int = 0) -> Iterator[Block]:
    """Cuts a file at line ends, in constant memory. With `quoted`, not inside a quoted CSV cell.

    Each read seeks first, so several readers can share the stream.
    """
    size = BLOCK_BYTES
    while True:
        stream.seek(offset)
        data = stream.read(size)
        if not data:
            return
        cut = len(data) if len(data) < size else _last_line_end(data, encoding, len(data) - encoding.unit)
        if cut and quoted and len(data) == size:
            cut = _outside_quotes(data, encoding, cut)
        if cut:
            yield Block(offset, cut, data[:cut])
        elif size <= MAX_LINE_BYTES + 2 * encoding.unit:
            size *= 2
            continue
        else:
            cut = _long_line_length(stream, encoding, offset)
            yield Block(offset, cut, b"")
        offset += cut
        size = BLOCK_BYTES


def _line_spans(data: bytes, encoding: Encoding) -> Iterator[tuple[int, int]]:
    if encoding.unit == 1:
        yield from (match.span() for match in _LINE.finditer(data))
        return
    cr, lf = (re.escape(character.encode(encoding.codec)) for character in "\r\n")
    start = place = 0
    line_end = re.compile(cr + lf + b"|" + cr + b"|" + lf)
    while match := line_end.search(data, place):
        place = match.start() + 1
        if match.start() % encoding.unit == 0:
            yield start, match.end()
            start = place = match.end()
    if start < len(data):
        yield start, len(data)


def _last_line_end(data: bytes, encoding: Encoding, before: int) -> int:
    """Just past the last line end that starts before `before`, or 0. Never between CR and LF."""
    place = encoding.rfind(data, "\n", before)
    if place < 0 or before - place > MAX_LINE_BYTES:
        place = max(place, encoding.rfind(data, "\r", before))
    if place < 0:
        return 0
    return place + encoding.unit * (2 if data.startswith("\r\n".encode(encoding.codec), place) else 1)


def _outside_quotes(data: bytes, encoding: Encoding, cut: int) -> int:
    """Steps back to a line end with an even number of quotes before it, if one is near."""
    mark = '"'.encode(encoding.codec)
    if mark not in data:
        return cut
    place, quotes = cut, data.count(mark, 0, cut)
    for _ in range(MAX_QUOTED_LINES):
        if quotes % 2 == 0:
            return place or cut
        earlier = _last_line_end(data, encoding, max(place - 2 * encoding.unit, 0))
        place, quotes = earlier, quotes - data.count(mark, earlier, place)
    return cut


def _long_line_length(stream: BinaryIO, encoding: Encoding, offset: int) -> int:
    ends = [character.encode(encoding.codec) for character in "\r\n"]
    length = 0
    while True:
        stream.seek(offset + length)
        data = stream.read(MAX_LINE_BYTES)
        if len(data) < MAX_LINE_BYTES or any(end in data for end in ends):
            first = next(_line_spans(data, encoding), (0, 0))[1]
            if first < MAX_LINE_BYTES:
                return length + first
        # The last unit is looked at again: it may be a line end, or the first half of CR LF.
        length += len(data) - 2 * encoding.unit
