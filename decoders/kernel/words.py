"""A load of up to eight bytes as one word. Numba has none, and takes long to compile a loop wherever it is inlined."""

import sys
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from trackrecord.decoders.arrays import Bytes


def word_at(data: Bytes, first: int, count: int) -> Any:
    """So many bytes, most significant first and filled up with zeros. The caller must see that they are all there."""
    return np.uint64(int.from_bytes(data[first : first + count].tobytes().ljust(8, b"\0")))


@type_callable(word_at)  # type: ignore[untyped-decorator]
def _typed(_: Any) -> Any:
    return lambda data, first, count: types.uint64


@lower_builtin(word_at, types.Array, types.int64, types.int64)  # type: ignore[untyped-decorator]
def _compiled(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data, first, count = arguments
    start = builder.gep(context.make_array(signature.args[0])(context, builder, data).data, [first])
    word = cgutils.alloca_once_value(builder, context.get_constant(types.uint64, 0))
    cgutils.raw_memcpy(builder, word, start, count, 1)
    return builder.bswap(builder.load(word)) if sys.byteorder == "little" else builder.load(word)
