"""Between Arrow arrays and the plain buffers of the kernels, where -1 stands for NULL."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders.kernel.bits import Bytes, Numbers, copy_spans
from trackrecord.decoders.tables import LABEL

Flags = NDArray[np.bool_]


def whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def spans_of(column: pa.Array | pa.ChunkedArray) -> tuple[Bytes, Numbers, Numbers]:
    """A binary column's buffer, and the bit at which each value starts and ends."""
    array = whole(column.cast(pa.large_binary()))
    if array.null_count:
        array = array.fill_null(b"")
    if len(array) == 0:
        return np.empty(0, np.uint8), np.empty(0, np.int64), np.empty(0, np.int64)
    _, offsets, data = array.buffers()
    edges = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset) * 8
    return np.frombuffer(data or b"", np.uint8), edges[:-1], edges[1:]


def numbers_of(column: pa.Array | pa.ChunkedArray) -> Numbers:
    array = whole(column).cast(pa.int64())
    numbers: Numbers = (array.fill_null(-1) if array.null_count else array).to_numpy()
    return numbers


def codes_of(column: pa.Array | pa.ChunkedArray, names: Sequence[str]) -> NDArray[np.int8]:
    """The place of each string in `names`, or -1."""
    array = whole(column)
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.string()).dictionary_encode()
    places = [names.index(name) if name in names else -1 for name in array.dictionary.to_pylist()]
    return np.array([*places, -1], np.int8).take(numbers_of(array.indices))


def validity(valid: Flags) -> pa.Buffer | None:
    return None if valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))


def nullable(values: NDArray[Any], dtype: Any = None, valid: Flags | None = None) -> pa.Array:
    """Shares the memory of `values` where the type allows. Negative values are NULL unless `valid` says which."""
    values = np.ascontiguousarray(values, dtype)
    buffers = [validity(values >= 0 if valid is None else valid), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def labels(codes: NDArray[Any], names: Sequence[str]) -> pa.Array:
    codes = codes.astype(np.int16, copy=False)
    indices = nullable(np.maximum(codes, 0), valid=codes >= 0)
    return pa.DictionaryArray.from_arrays(indices, pa.array(names, pa.string()), safe=False)


def relabelled(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if column.type == LABEL:
        return column
    return pc.dictionary_encode(whole(column).cast(pa.string())).cast(LABEL)


def offsets_of(sizes: NDArray[Any], dtype: Any = np.int64) -> NDArray[Any]:
    offsets = np.zeros(len(sizes) + 1, dtype)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def gather(
    data: Bytes, starts: Numbers, lengths: NDArray[Any], *, right: bool = False, size: int | None = None
) -> tuple[Numbers, Bytes]:
    """Bit spans as byte offsets and bytes: each in the least bytes that hold it, or in `size` bytes."""
    lengths = np.maximum(lengths, 0, dtype=np.int64)
    offsets = offsets_of(lengths + 7 >> 3 if size is None else np.full(len(starts), size))
    out = np.zeros(offsets[-1], np.uint8)
    copy_spans(data, starts, lengths, offsets, right, out)
    return offsets, out


def binary(data: Bytes, starts: Numbers, lengths: NDArray[Any], *, right: bool = False) -> pa.Array:
    """A negative length is NULL."""
    offsets, out = gather(data, starts, lengths, right=right)
    buffers = [validity(lengths >= 0), pa.py_buffer(offsets), pa.py_buffer(out)]
    return pa.Array.from_buffers(pa.large_binary(), len(starts), buffers)


def latin_1(data: Bytes, starts: Numbers, lengths: NDArray[Any]) -> pa.Array:
    """Text in ISO 8859-1 (SUBSET-026 7.5.1.174)."""
    offsets, out = gather(data, starts, lengths)
    if (accented := out >= 0x80).any():
        offsets = offsets + offsets_of(accented)[offsets]
        out = np.frombuffer(out.tobytes().decode("latin-1").encode(), np.uint8)
    buffers = [validity(lengths >= 0), pa.py_buffer(offsets), pa.py_buffer(out)]
    return pa.Array.from_buffers(pa.large_string(), len(starts), buffers)
