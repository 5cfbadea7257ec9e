"""Finds rows by their id."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel.bits import INT, NUMBERS, index, kernel

ABSENT = -1
_MOST_LAPS = 8


def rows_of(wanted: Numbers, ids: Numbers) -> Numbers:
    """The row of each wanted id among distinct `ids`, or ABSENT.

    Decoded tables mostly keep the order of their records, and reading along is thirty times as fast as hashing.
    """
    rows = np.empty(len(wanted), np.int64)
    done = _read_along(np.ascontiguousarray(wanted), np.ascontiguousarray(ids), rows) if len(ids) else 0
    if done < len(wanted):
        rows[done:] = pc.fill_null(pc.index_in(pa.array(wanted[done:]), pa.array(ids)), ABSENT)
    return rows


def first_rows(ids: Numbers, owners: Numbers) -> Numbers:
    """For each of the distinct `ids`, the first row of `owners` that has it, or ABSENT."""
    firsts = np.full(len(ids) + 1, ABSENT)
    # Of several assignments to one place, the last stays.
    firsts[rows_of(owners, ids)[::-1]] = np.arange(len(owners))[::-1]
    return firsts[:-1]


@kernel(INT, NUMBERS, NUMBERS, INT[::1])
def _read_along(wanted: Numbers, ids: Numbers, rows: Numbers) -> int:
    """Returns how many it found before it had gone round `ids` too often."""
    row = laps = 0
    for done in range(wanted.size):
        while ids[index(row)] != wanted[done]:
            row += 1
            if row == ids.size:
                row, laps = 0, laps + 1
                if laps == _MOST_LAPS:
                    return done
        rows[done] = row
    return wanted.size
