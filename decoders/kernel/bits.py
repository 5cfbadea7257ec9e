"""Small kernels on bit strings. A place is a bit offset into one buffer, most significant bit first."""

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.kernel.words import word_at
from trackrecord.decoders.language.explanation import FAULT_KINDS

_Function = TypeVar("_Function", bound=Callable[..., Any])

INT = types.int64
BYTES = types.Array(types.uint8, 1, "C", readonly=True)
NUMBERS = types.Array(INT, 1, "C", readonly=True)
MOST_BITS = 56
"""What one unaligned 64-bit load is sure to hold."""

# An unsigned index spares Numba's test for counting from the end.
index: Callable[[Any], Any] = np.uint64


@cache
def _build(folder: Path) -> str:
    """Numba's cache watches only a function's own file: not what it inlines from others, nor NUMBA_BOUNDSCHECK."""
    own = map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))
    neighbours = (text for text in map(Path.read_bytes, sorted(folder.glob("*.py"))) if b"@kernel(" in text)
    sources = b"".join((*own, *neighbours))
    return f"{zlib.crc32(sources + repr((FAULT_KINDS, numba.config.BOUNDSCHECK)).encode()):08x}"


def kernel(result: Any, *arguments: Any, inline: bool = False) -> Callable[[_Function], _Function]:
    """Compiles for one signature. Kernels allocate nothing, so they do without reference counting."""
    options = {"nogil": True, "cache": True, "_nrt": False, "no_cfunc_wrapper": True, "forceinline": inline}

    def compiled(function: _Function) -> _Function:
        function.__qualname__ += f"_{_build(Path(function.__code__.co_filename).parent)}"
        try:
            return cast(_Function, numba.njit(result(*arguments), **options)(function))
        except (RuntimeError, OSError):  # no folder that Numba may write its cache to, or no room there
            return cast(_Function, numba.njit(result(*arguments), **options | {"cache": False})(function))

    return compiled


@kernel(INT, BYTES, INT, INT, inline=True)
def read(data: Bytes, at: int, bits: int) -> int:
    """From 1 to `MOST_BITS` bits. Whatever lies outside the buffer reads as zeros."""
    first = at >> 3
    word = index(0)
    if first >= 0 and first + 8 <= data.size:
        word = word_at(data, first, 8)
    elif 0 <= first < data.size:
        word = word_at(data, first, data.size - first)
    return np.int64(word << index(at & 7) >> index(64 - bits))  # type: ignore[return-value]


@kernel(types.void, BYTES, NUMBERS, NUMBERS, INT, INT[::1])
def _peek(data: Bytes, starts: Numbers, limits: Numbers, bits: int, values: Numbers) -> None:
    for row in range(values.size):
        values[row] = read(data, starts[row], bits) if starts[row] + bits <= limits[row] else -1


def peek(data: Bytes, starts: Numbers, limits: Numbers, bits: int) -> Numbers:
    """The field at each start, or -1 where it would cross its limit."""
    values = np.empty(len(starts), np.int64)
    _peek(data, starts, limits, bits, values)
    return values


@kernel(types.void, BYTES, NUMBERS, NUMBERS, NUMBERS, types.boolean, types.uint8[::1])
def copy_spans(data: Bytes, starts: Numbers, lengths: Numbers, offsets: Numbers, right: bool, out: Bytes) -> None:
    """Copies each span into its zeroed bytes of `out`, against their `right` or left end."""
    for row in range(starts.size):
        at, left, to = starts[row], lengths[row], offsets[row]
        if right and left > 0:
            to = offsets[row + 1] - (left + 7 >> 3)
            if left & 7:
                out[to] = read(data, at, left & 7)
                at, left, to = at + (left & 7), left & ~7, to + 1
        while left >= MOST_BITS:
            word = read(data, at, MOST_BITS)
            for step in range(7):
                out[index(to + step)] = word >> 48 - 8 * step & 0xFF
            at, left, to = at + MOST_BITS, left - MOST_BITS, to + 7
        if left > 0:
            word = read(data, at, left) << MOST_BITS - left
            for step in range(left + 7 >> 3):
                out[index(to + step)] = word >> 48 - 8 * step & 0xFF


@kernel(types.void, BYTES, NUMBERS, INT, types.boolean[::1])
def mark_changes(data: Bytes, starts: Numbers, bits: int, changed: NDArray[np.bool_]) -> None:
    """Whether each span of `bits` differs from the one before it."""
    for row in range(starts.size):
        differs = row == 0 or starts[row] < 0 or starts[row - 1] < 0
        done = 0
        while done < bits and not differs:
            step = min(MOST_BITS, bits - done)
            differs = read(data, starts[row] + done, step) != read(data, starts[row - 1] + done, step)
            done += step
        changed[row] = differs


@kernel(types.uint64, types.uint64, inline=True)
def _mix(state: Any) -> Any:
    """The finaliser of SplitMix64: a bijection in which every input bit reaches every output bit."""
    state = (state ^ state >> index(30)) * index(0xBF58476D1CE4E5B9)
    state = (state ^ state >> index(27)) * index(0x94D049BB133111EB)
    return state ^ state >> index(31)


@kernel(types.void, NUMBERS, NUMBERS, INT[::1])
def _fold(hashes: Numbers, values: Numbers, out: Numbers) -> None:
    for row in range(out.size):
        out[row] = np.int64(_mix(index(hashes[row]) + index(values[row]) * index(0x9E3779B97F4A7C15)))


def mixed(hashes: Numbers, values: Numbers) -> Numbers:
    """Folds values into hashes. Stored ids rest on this: it must never change."""
    out = np.empty(len(hashes), np.int64)
    _fold(hashes, values, out)
    return out


@kernel(types.void, BYTES, NUMBERS, NUMBERS, NUMBERS, INT, INT[::1])
def hash_spans(data: Bytes, starts: Numbers, ends: Numbers, gaps: Numbers, gap_bits: int, out: Numbers) -> None:
    """Hashes each span, leaving out `gap_bits` from its gap. Stored ids rest on this: it must never change."""
    for row in range(starts.size):
        at, end = starts[row], ends[row]
        state = _mix(index(end - at) + index(0x9E3779B97F4A7C15))
        stop = min(gaps[row], end)
        for _ in range(2):
            while at < stop:
                step = min(MOST_BITS, stop - at)
                state = _mix(state ^ index(read(data, at, step)))
                at += step
            at, stop = at + gap_bits, end
        out[row] = np.int64(state)
