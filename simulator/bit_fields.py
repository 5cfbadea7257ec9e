"""Sets one field in many encoded records at once. The encoder shows where the field lies, so no layout is repeated."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_WINDOW = 8


def last_bit(encode: Callable[[int], bytes]) -> int:
    """The offset of the least significant bit of the field that `encode` sets to its argument."""
    zero, one = encode(0), encode(1)
    return 8 * len(zero) - (int.from_bytes(zero) ^ int.from_bytes(one)).bit_length()


class Sheet:
    """Records or messages of 8 bytes or more, back to back, whose changing fields are still 0."""

    def __init__(self, pieces: Iterable[bytes], sizes: NDArray[Any]) -> None:
        self._buffer = bytearray().join([bytes(_WINDOW - 1), *pieces])
        self.bounds = np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])
        self.first_bits = 8 * self.bounds[:-1]
        # Element n is the big-endian word that ends with byte n.
        self._words = np.ndarray((self.bounds[-1],), ">u8", self._buffer, strides=(1,))

    def fill(self, last_bits: NDArray[Any], values: ArrayLike) -> None:
        """At most one field a record, of at most 57 bits."""
        self._words[last_bits >> 3] |= np.asarray(values).astype(np.uint64) << (7 - (last_bits & 7)).astype(np.uint64)

    @property
    def data(self) -> bytes:
        return bytes(memoryview(self._buffer)[_WINDOW - 1 :])
