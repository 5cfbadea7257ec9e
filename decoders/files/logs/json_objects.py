"""The objects of a JSON export that is not one a line: an array, indented or not."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from trackrecord.decoders.files import text
from trackrecord.decoders.files.logs.lines import Lines

_PLAIN = r'[^{}"]++|"(?:[^"\\\n]++|\\.)*+"'
_NESTING = 4
_OBJECT = "".join([rf"\{{(?:{_PLAIN}|"] * _NESTING) + "(?!)" + r")*+\}" * _NESTING
# An object, or else whatever lies between here and the next one.
_ITEM = re.compile(rf"{_OBJECT}|[^\s\[\],\x1a][^{{]*")
_START = re.compile(r'\s*+(?:\[\s*\{[^\n]*\}\s*,[ \t]*\{|\[?\s*+\{[ \t]*\n\s*")')


def is_spread(sample: str) -> bool:
    """Whether the first object has no line to itself."""
    return _START.match(sample) is not None


def objects_in(sample: str) -> list[str]:
    return [match[0] for match in _ITEM.finditer(sample)]


class ObjectReader:
    """Gives each object as if it were a line. With `growing`, an unfinished last one is left pending."""

    def __init__(self, stream: BinaryIO, *, growing: bool) -> None:
        self._stream, self._growing = stream, growing
        self._encoding = text.detect_encoding(text.read_head(stream))
        self.pending = 0

    def __iter__(self) -> Iterator[Lines]:
        offset, first, size = 0, 1, text.BLOCK_BYTES
        while True:
            self._stream.seek(offset)
            data = self._stream.read(size)
            items = self._items(data)
            at_end, used = len(data) < size, len(data)
            # What follows the last whole object may only be the first part of the next.
            whole = len(items)
            while whole and not _is_whole(items[whole - 1][2]):
                whole -= 1
            if whole < len(items) and (self._growing if at_end else items[whole][0] or size <= text.MAX_LINE_BYTES):
                used, items = items[whole][0], items[:whole]
            if items:
                starts, ends, texts = zip(*items, strict=True)
                places = np.array([starts, ends], np.int64)
                number = np.arange(first, first + len(items))
                yield Lines(number, places[0] + offset, places[1] - places[0], pa.array(texts), noun="object")
            if at_end:
                self.pending = len(data) - used
                return
            offset, first, size = offset + used, first + len(items), text.BLOCK_BYTES if used else size * 2

    def _items(self, data: bytes) -> list[tuple[int, int, str]]:
        """Found in a copy with one character for each code unit, so that places in it are places in the file."""
        unit = self._encoding.unit
        # Outside strings, only a byte-order mark is not ASCII.
        outline = self._encoding.outline(data).translate(bytes(range(128)).ljust(256)).decode()
        spans = ((match.start() * unit, match.end() * unit) for match in _ITEM.finditer(outline))
        return [(start, end, re.sub(r"[\r\n]", " ", self._encoding.decode(data[start:end]))) for start, end in spans]


def _is_whole(item: str) -> bool:
    return re.fullmatch(_OBJECT, item) is not None
