"""Counts what tells SUBSET-027 3.1.0 from 3.3.0, which have the same header."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numba import types

from trackrecord.decoders.arrays import Bytes, Numbers, spans_of
from trackrecord.decoders.kernel.bits import BYTES, INT, NUMBERS, kernel, read

_OLDER = ("message 20 without M_TTI", "M_SDMTYPE 3", "the long message 24")
_NEWER = ("M_VERSION 2.1", "the short message 24", "messages 45 to 49")
_WITHOUT_TTI, _SDMTYPE_3, _LONG_24, _VERSION_2_1, _SHORT_24, _NEW_MESSAGE, _PADDING, _TTI = range(8)
_KINDS = 8
_VERSION_AT, _BODY_AT = 294, 308
_TTI_AT = _BODY_AT + 60
_HIGHEST_TTI = 10


class Signs(NamedTuple):
    """How many records show 3.1.0, and 3.3.0, by each sign that any shows."""

    older: dict[str, int]
    newer: dict[str, int]
    padding: int
    """With `tti`, only a hint: where 3.3.0 has M_TTI, a 3.1.0 recorder may have padding of any value."""
    tti: int

    @classmethod
    def of(cls, counts: Numbers) -> "Signs":
        """From a row of `count`, or a sum of such."""
        found = counts.tolist()
        older, newer = (
            {sign: records for sign, records in zip(signs, found[first:], strict=False) if records}
            for signs, first in ((_OLDER, _WITHOUT_TTI), (_NEWER, _VERSION_2_1))
        )
        return cls(older, newer, found[_PADDING], found[_TTI])


def count(records: pa.ChunkedArray, groups: Numbers) -> Numbers:
    """A row for each group. `groups` numbers each record's, from 0."""
    counts = np.zeros((int(groups.max(initial=0)) + 1, _KINDS), np.int64)
    _count(*spans_of(records), groups, counts)
    return counts


@kernel(types.void, BYTES, NUMBERS, NUMBERS, NUMBERS, INT[:, ::1])
def _count(data: Bytes, starts: Numbers, ends: Numbers, groups: Numbers, counts: Numbers) -> None:
    """A recorder may pad a record by one byte more."""
    for row in range(starts.size):
        start, bits, group = starts[row], ends[row] - starts[row], groups[row]
        nid, length = read(data, start, 8), bits >> 3
        if bits >= _VERSION_AT + 7 and read(data, start + _VERSION_AT, 7) == 33:
            counts[group, _VERSION_2_1] += 1
        if nid == 20:
            tti = read(data, start + _TTI_AT, 4) if bits >= _TTI_AT + 4 else 0
            counts[group, _WITHOUT_TTI] += length == 46
            counts[group, _SDMTYPE_3] += bits >= _BODY_AT + 2 and read(data, start + _BODY_AT, 2) == 3
            counts[group, _PADDING] += tti > _HIGHEST_TTI
            counts[group, _TTI] += 0 < tti <= _HIGHEST_TTI
        elif nid == 24:
            counts[group, _LONG_24] += 46 <= length <= 47 or 57 <= length <= 58
            counts[group, _SHORT_24] += 39 <= length <= 40 or 50 <= length <= 51
        elif 45 <= nid <= 49:
            counts[group, _NEW_MESSAGE] += 1
