"""Thins out text that is mostly line ends. Some kilobytes of gzip hold a hundred million blank lines."""

from typing import NamedTuple

import numpy as np
from numba import types

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.files.text import Encoding
from trackrecord.decoders.kernel.bits import BYTES, INT, kernel

SHORT_LINE = 24
"""In characters. A message with its time takes more."""
_MANY_LINES = 1000
_LONGEST_RUN = 10_000
"""So many short lines in a row are still judged one by one."""
_SAMPLE = 1 << 15
_LF, _CR, _HASH, _SLASH = b"\n\r#/"
_BLANK = np.isin(np.arange(256), list(b' \t\f,;|"')).astype(np.uint8)
_COLUMNS = 4


class Kept(NamedTuple):
    """The lines of a block that are worth a look."""

    line: Numbers
    """Among all the block's lines."""
    start: Numbers
    """In bytes, as is `end`, which includes the line end."""
    end: Numbers
    lines: Numbers
    """More than one for a long run of short lines, taken together."""
    total: int


def thinned(data: bytes, encoding: Encoding, *, comments: bool) -> Kept | None:
    """Without lines of blanks and separators, and without `comments`. None if the lines are few enough as they are."""
    units = np.frombuffer(encoding.outline(data), np.uint8)
    if len(units) <= _MANY_LINES:
        return None
    if _line_ends(units) <= max(len(units) // SHORT_LINE, _MANY_LINES):
        # Longer lines are worth the search only if a sample from the middle is mostly filler.
        sample = _kept(units[len(units) // 2 :][:_SAMPLE], comments)
        if len(units) < 2 * _SAMPLE or 2 * len(sample.line) >= sample.total:
            return None
    kept = _kept(units, comments)
    end = np.where(kept.end == len(units), len(data), kept.end * encoding.unit)
    return kept._replace(start=kept.start * encoding.unit, end=end)


def _line_ends(units: Bytes) -> int:
    """At least half of them."""
    return max(int(np.count_nonzero(units == end)) for end in (_LF, _CR))


def _kept(units: Bytes, comments: bool) -> Kept:
    # Pages that are never written take no memory.
    rows = np.empty((min(2 * _line_ends(units), len(units)) + 2, _COLUMNS), np.int64)
    count = _scan(units, _BLANK, comments, rows.ravel())
    index, start, end, lines = rows[:count].T.copy()
    return Kept(index, start, end, lines, int(rows[count, 0]))


@kernel(types.boolean, BYTES, INT, INT, BYTES, types.boolean, inline=True)
def _is_filler(units: Bytes, at: int, end: int, blank: Bytes, comments: bool) -> bool:
    if comments and at < end and (units[at] == _HASH or (at + 1 < end and units[at] == units[at + 1] == _SLASH)):
        return True
    while at < end and blank[units[at]]:
        at += 1
    return at == end


@kernel(INT, BYTES, BYTES, types.boolean, INT[::1])
def _scan(units: Bytes, blank: Bytes, comments: bool, rows: Numbers) -> int:
    """Fills in a row for each line that is kept, and after them the number of all lines. Returns that of the rows."""
    start = index = count = short = 0
    while start < units.size:
        end = start
        while end < units.size and units[end] != _LF and units[end] != _CR:
            end += 1
        pair = end + 1 < units.size and units[end] == _CR and units[end + 1] == _LF
        after = min(end + 1 + pair, units.size)
        # A line without an end may still grow.
        if end == units.size or not _is_filler(units, start, end, blank, comments):
            short = short + 1 if end - start < SHORT_LINE and end < units.size else 0
            if short <= _LONGEST_RUN:
                rows[_COLUMNS * count], rows[_COLUMNS * count + 1] = index, start
                count += 1
            row = _COLUMNS * (count - 1)
            rows[row + 2], rows[row + 3] = after, index + 1 - rows[row]
        start, index = after, index + 1
    rows[_COLUMNS * count] = index
    return count
