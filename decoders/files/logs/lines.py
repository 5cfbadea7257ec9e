"""The lines of a text file, a block at a time, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders.files import filler, text
from trackrecord.decoders.files.bookmarks import Progress
from trackrecord.decoders.files.logs.profile import LogProfile

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
TOO_LONG = f"longer than the limit of {text.MAX_LINE_BYTES >> 20} MiB for a line"


@dataclass
class Lines:
    """Consecutive lines or rows with their places in the file."""

    number: Integers
    offset: Integers
    length: Integers
    text: pa.Array
    problems: dict[int, str] = field(default_factory=dict)
    """Why a line cannot be read, by its number."""
    unended: int = -1
    """The number of a last line that has no line end."""
    noun: str = "line"

    def __len__(self) -> int:
        return len(self.number)

    def select(self, keep: Mask) -> "Lines":
        if keep.all():
            return self
        places = np.flatnonzero(keep)
        number, offset, length = self.number[places], self.offset[places], self.length[places]
        return replace(self, number=number, offset=offset, length=length, text=self.text.take(places))

    def between(self, start: int, end: int) -> "Lines":
        number, offset, length = self.number[start:end], self.offset[start:end], self.length[start:end]
        return replace(self, number=number, offset=offset, length=length, text=self.text[start:end])

    def flagged(self) -> Mask:
        return np.isin(self.number, list(self.problems))

    def matches(self, pattern: str) -> Mask:
        return np.array(pc.match_substring_regex(self.text, pattern), dtype=bool)


def buffers(strings: pa.Array) -> tuple[NDArray[np.uint8], Integers]:
    """The bytes of a string array without nulls, and the bounds of each string in them."""
    if len(strings) == 0:
        return np.zeros(0, np.uint8), np.zeros(1, np.int64)
    _, offsets, data = strings.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(strings) + 1, strings.offset * 4).astype(np.int64)
    return np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]], bounds - bounds[0]


def strings_between(data: NDArray[np.uint8], bounds: Integers) -> pa.Array:
    return pa.StringArray.from_buffers(len(bounds) - 1, pa.py_buffer(bounds.astype(np.int32)), pa.py_buffer(data))


def cut(data: NDArray[np.uint8], starts: Integers, ends: Integers) -> pa.Array:
    """The strings at these ascending, disjoint spans of UTF-8."""
    bounds = np.append(np.column_stack([starts, ends]).ravel(), len(data))
    return strings_between(data, bounds).take(np.arange(0, 2 * len(starts), 2))


@dataclass(kw_only=True)
class LineProgress(Progress):
    line: int = 1
    """The number of the next block's first line."""


class LineReader:
    """Reads a text file from its start, or from `at`. With `growing`, a last line without its end is left pending."""

    def __init__(
        self,
        stream: BinaryIO,
        profile: LogProfile,
        *,
        growing: bool,
        quoted: bool = False,
        at: LineProgress | None = None,
    ) -> None:
        self._stream, self._growing, self._quoted, self._at = stream, growing, quoted, at
        self._encoding = text.detect_encoding(text.read_head(stream), profile.encoding)
        self._comments = profile.pattern is None  # A pattern may describe lines that start as comments do.
        self.pending = 0

    def __iter__(self) -> Iterator[Lines]:
        at = self._at or LineProgress()
        for block in text.read_blocks(self._stream, self._encoding, quoted=self._quoted, offset=at.offset):
            at.reach(block.offset)
            kept = filler.thinned(block.data, self._encoding, comments=self._comments)
            lines = self._split_kept(block, at.line, kept) if kept else self._split(block, at.line)
            at.line += kept.total if kept else len(lines)
            if not len(lines):
                continue
            if self._growing and lines.unended > 0 and lines.unended not in lines.problems:
                self.pending = int(lines.length[-1])
                yield lines.between(0, len(lines) - 1)
                return
            yield lines

    def _split_kept(self, block: text.Block, first: int, kept: filler.Kept) -> Lines:
        number, offset, length = first + kept.line, block.offset + kept.start, kept.end - kept.start
        if not len(number):
            return Lines(number, offset, length, pa.array([], pa.string()))
        # No line that is kept is empty, so no CR comes to stand before another line's LF.
        runs = kept.lines > 1
        stand_in = "?\n".encode(self._encoding.codec)
        spans = zip(kept.start.tolist(), kept.end.tolist(), runs.tolist(), strict=True)
        data = b"".join(stand_in if run else block.data[start:end] for start, end, run in spans)
        lines = self._split(text.Block(0, len(data), data), 0)
        problems = {int(number[row]): problem for row, problem in lines.problems.items()}
        for start, count in zip(number[runs].tolist(), kept.lines[runs].tolist(), strict=True):
            problems[start] = f"the {count} lines from here on are too short to hold a record or a message"
        return Lines(number, offset, length, lines.text, problems, int(number[-1]) if lines.unended >= 0 else -1)

    def _split(self, block: text.Block, first: int) -> Lines:
        if not block.data:
            number, offset, length = (np.array([value]) for value in (first, block.offset, block.length))
            return Lines(number, offset, length, pa.array([""]), {first: TOO_LONG})
        unit = self._encoding.unit
        data = block.data + b"\xff" * (-len(block.data) % unit)
        order = ">" if self._encoding.codec.endswith("be") else "<"
        starts, ends, nexts = _spans(np.frombuffer(data, f"{order}u{unit}"))
        offset = starts * unit
        length = np.minimum(nexts * unit, block.length) - offset
        if unit > 1 or not data.isascii():
            # Marks also turn up inside files that were joined together.
            data = self._encoding.decode(data).replace("\ufeff", " ").encode()
            starts, ends, nexts = _spans(np.frombuffer(data, np.uint8))
        if data.endswith(b"\x1a"):
            data = data[:-1] + b" "
        number = np.arange(first, first + len(starts))
        too_long = length > text.MAX_LINE_BYTES
        content = cut(np.frombuffer(data, np.uint8), starts, np.where(too_long, starts, ends))
        unended = int(number[-1]) if ends[-1] == nexts[-1] else -1
        problems = dict.fromkeys(number[too_long].tolist(), TOO_LONG)
        return Lines(number, offset + block.offset, length, content, problems, unended)


def _spans(units: NDArray[Any]) -> tuple[Integers, Integers, Integers]:
    """Where each line starts, where its content ends, and where the next starts."""
    marks = np.flatnonzero(units <= 13)
    marks = marks[(units[marks] == 10) | (units[marks] == 13)]
    pair = (units[marks] == 13) & (units[np.minimum(marks + 1, len(units) - 1)] == 10)
    first_of_end = ~np.roll(pair, 1)
    ends = marks[first_of_end]
    nexts = ends + 1 + pair[first_of_end]
    if not len(nexts) or nexts[-1] < len(units):
        ends, nexts = np.append(ends, len(units)), np.append(nexts, len(units))
    return np.append(0, nexts[:-1]), ends, nexts
