"""Takes DRIVER_ID out of juridical records, so that their bytes can be staged and kept."""

import numpy as np
import pyarrow as pa
from numba import types

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.kernel import spans
from trackrecord.decoders.kernel.bits import NUMBERS, index, kernel, mark_changes
from trackrecord.decoders.records.keys import locate

_DRIVER_PADDING = "\0 \xff"


def split(records: pa.Array | pa.ChunkedArray, issue: str | int) -> tuple[pa.Array, pa.DictionaryArray]:
    """The records with zeros for DRIVER_ID, and what stood there."""
    data, starts, ends = arrays.spans_of(records)
    places, bits = locate(juridical()[issue_number(issue)].headers["jru"].body, "driver_id", data, starts, ends)
    edges = np.append(starts, ends[-1] if len(ends) else 0) >> 3
    first, blanked = edges[0], data[edges[0] : edges[-1]].copy()
    _blank(places - 8 * first, np.minimum(places + bits, ends) - 8 * first, blanked)
    buffers = [None, pa.py_buffer(edges - first), pa.py_buffer(blanked)]
    drivers = _drivers(data, np.where(places + bits <= ends, places, -1), bits)
    return pa.Array.from_buffers(pa.large_binary(), len(starts), buffers), drivers


@kernel(types.void, NUMBERS, NUMBERS, types.uint8[::1])
def _blank(starts: Numbers, ends: Numbers, data: Bytes) -> None:
    for row in range(starts.size):
        start, end = starts[row], ends[row]
        if start < end:
            first, last = start >> 3, end - 1 >> 3
            kept = data[first] & 0xFF00 >> (start & 7)
            data[last] &= 0x7F >> (end - 1 & 7)
            for byte in range(first, last):
                data[index(byte)] = 0
            data[first] |= kept


def _drivers(data: Bytes, starts: Numbers, bits: int) -> pa.Array:
    """A driver stays for thousands of records, so only the changes become text."""
    changed = np.empty(len(starts), np.bool_)
    mark_changes(data, starts, bits, changed)
    changes = np.flatnonzero(changed)
    texts = spans.latin_1(data, starts[changes], np.where(starts[changes] < 0, 0, bits)).dictionary_encode()
    names = [text.strip(_DRIVER_PADDING) for text in texts.dictionary.to_pylist()]
    drivers = pa.array(
        [name if name.strip("?" + _DRIVER_PADDING) else None for name in names], pa.string()
    ).dictionary_encode()
    codes = arrays.numbers_of(drivers.indices.take(texts.indices)).astype(np.int32)
    codes = arrays.spread(codes, changes, len(starts))
    indices = arrays.nullable(np.maximum(codes, 0), valid=codes >= 0)
    return pa.DictionaryArray.from_arrays(indices, drivers.dictionary, safe=False)
