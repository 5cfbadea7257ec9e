"""Copies spans of bits out of a buffer, as bytes or text."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.kernel.bits import copy_spans


def gather(
    data: Bytes, starts: Numbers, lengths: NDArray[Any], *, right: bool = False, size: int | None = None
) -> tuple[Numbers, Bytes]:
    """Bit spans as byte offsets and bytes: each in the least bytes that hold it, or in `size` bytes."""
    lengths = np.maximum(lengths, 0, dtype=np.int64)
    offsets = arrays.offsets_of(lengths + 7 >> 3 if size is None else np.full(len(starts), size))
    out = np.zeros(offsets[-1], np.uint8)
    copy_spans(data, starts, lengths, offsets, right, out)
    return offsets, out


def binary(data: Bytes, starts: Numbers, lengths: NDArray[Any], *, right: bool = False) -> pa.Array:
    """A negative length is NULL."""
    offsets, out = gather(data, starts, lengths, right=right)
    buffers = [arrays.validity(lengths >= 0), pa.py_buffer(offsets), pa.py_buffer(out)]
    return pa.Array.from_buffers(pa.large_binary(), len(starts), buffers)


def latin_1(data: Bytes, starts: Numbers, lengths: NDArray[Any]) -> pa.Array:
    """Text in ISO 8859-1 (SUBSET-026 7.5.1.174)."""
    offsets, out = gather(data, starts, lengths)
    if (accented := out >= 0x80).any():
        offsets = offsets + arrays.offsets_of(accented)[offsets]
        out = np.frombuffer(out.tobytes().decode("latin-1").encode(), np.uint8)
    buffers = [arrays.validity(lengths >= 0), pa.py_buffer(offsets), pa.py_buffer(out)]
    return pa.Array.from_buffers(pa.large_string(), len(starts), buffers)
