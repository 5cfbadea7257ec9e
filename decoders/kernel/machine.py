"""Runs compiled layouts. A *job* is one layout to read, from a start bit up to a limit."""

from typing import Any

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.kernel import instructions as op
from trackrecord.decoders.kernel.bits import BYTES, INT, NUMBERS, index, kernel, read

CODE = types.Array(numba.from_dtype(op.INSTRUCTION), 1, "C", readonly=True)
SLOTS = INT[::1]
BUFFERS = types.Tuple((types.int16[::1], types.int32[::1], INT[::1], INT[:, ::1]))
Buffers = tuple[NDArray[np.int16], NDArray[np.int32], Numbers, Numbers]
"""The columns of each width, end to end, and a row per spare value: job, variable, raw value and place."""
NO_BUFFERS: Buffers = (np.empty(0, np.int16), np.empty(0, np.int32), np.empty(0, np.int64), np.empty((0, 4), np.int64))
FAILED = -1
SURVEY = -1


@kernel(INT, CODE, BYTES, SLOTS, BUFFERS, INT, INT, INT, INT, inline=True)
def walk(
    code: NDArray[Any], data: Bytes, slots: Numbers, buffers: Buffers, job: int, entry: int, at: int, limit: int
) -> int:
    """Reads one layout and returns the bit after it, or FAILED. The job SURVEY counts rows but stores nothing."""
    narrow, middle, wide, spares = buffers
    storing = job != SURVEY
    here, row, value = index(entry), 0, 0
    while True:
        step = code[here]
        here += index(1)
        if step.skip_to and not storing:
            here, at = index(step.skip_to), at + step.skip_bits
        elif step.code == op.FIELD or step.code == op.SPARE:
            if step.code == op.FIELD:
                if at + step.bits > limit:
                    return FAILED
                value = slots[step.register] = read(data, at, step.bits)
                at += step.bits
                if storing:
                    if step.width == 2:
                        narrow[index(slots[step.cell] + row)] = value
                    elif step.width == 4:
                        middle[index(slots[step.cell] + row)] = value
                    elif step.width == 8:
                        wide[index(slots[step.cell] + row)] = value
            if storing and (step.low <= value) & (value <= step.high):
                count = slots[op.SPARE_COUNT]
                slots[op.SPARE_COUNT] = count + 1
                if count < spares.shape[0]:
                    spares[count, 0], spares[count, 1] = job, step.variable
                    spares[count, 2], spares[count, 3] = value, at - step.bits
        elif step.code == op.END:
            return at if at <= limit else FAILED
        elif step.code == op.BRANCH:
            if step.low <= slots[step.register] <= step.high:
                here = index(step.target)
        elif step.code == op.JUMP:
            here = index(step.target)
        elif step.code == op.LIST:
            planned = slots[step.scope + op.PLANNED] = step.low * slots[step.register] + step.bits
            if storing:
                middle[index(slots[step.cell] + row)] = planned + step.high
        elif step.code == op.ELEMENT and slots[step.scope + op.PLANNED] == 0:
            here, row = index(step.target), slots[step.parent] - 1
        elif step.code == op.ELEMENT or step.code == op.ROW:
            row = slots[step.scope]
            if at > limit or (storing and row >= slots[step.scope + op.CAPACITY]):
                return FAILED
            slots[step.scope] = row + 1
            if step.code == op.ELEMENT:
                slots[step.scope + op.PLANNED] -= 1
            elif storing:
                middle[index(slots[step.cell] + row)] = job
        else:
            length = limit - at if step.code == op.REST else step.bits + step.low * slots[step.register]
            if length < 0 or at + length > limit:
                return FAILED
            if storing:
                wide[index(slots[step.cell] + row)] = at
                middle[index(slots[step.cell + 1] + row)] = length
            at += length


@kernel(types.void, CODE, BYTES, SLOTS, BUFFERS, types.boolean, NUMBERS, NUMBERS, NUMBERS, INT[::1])
def run(
    code: NDArray[Any],
    data: Bytes,
    slots: Numbers,
    buffers: Buffers,
    storing: bool,
    entries: Numbers,
    starts: Numbers,
    limits: Numbers,
    ends: Numbers,
) -> None:
    """Walks every job that has an entry, and notes where each ended."""
    for job in range(entries.size):
        number = job if storing else SURVEY
        entry = entries[job]
        ends[job] = walk(code, data, slots, buffers, number, entry, starts[job], limits[job]) if entry >= 0 else FAILED
