"""Reads the decoded tables' raw values as NumPy columns."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers

Metres = NDArray[np.float64]
_DECIMETRES = np.array([1, 10, 100, np.nan])
"""By Q_SCALE."""
_NO_TIMEOUT = 1023


def metres(raw: NDArray[Any], q_scale: NDArray[Any]) -> Metres:
    return np.where(raw < 0, np.nan, raw * _DECIMETRES[q_scale] / 10)


def distance(table: pa.Table, name: str) -> Metres:
    return metres(arrays.numbers_of(table[name]), arrays.numbers_of(table["q_scale"]))


def seconds(raw: NDArray[Any]) -> Metres:
    """NaN where there is no timer."""
    return np.where(raw < 0, np.nan, np.where(raw == _NO_TIMEOUT, np.inf, raw))


def identity(table: pa.Table, name: str, bits: int = 14) -> Numbers:
    """NID_C and another number as one, or -1."""
    return (arrays.numbers_of(table["nid_c"]) << bits | arrays.numbers_of(table[name])).clip(-1)


class Elements(NamedTuple):
    """The iterations of one list column, of all packets in a row."""

    fields: pa.StructArray
    firsts: Numbers
    counts: Numbers
    q_scale: Numbers

    @classmethod
    def of(cls, table: pa.Table, name: str) -> "Elements":
        lists = arrays.whole(table[name])
        counts = np.maximum(arrays.numbers_of(lists.value_lengths()), 0)
        q_scale = arrays.numbers_of(table["q_scale"]) if "q_scale" in table.column_names else np.ones_like(counts)
        return cls(lists.flatten(), np.cumsum(counts) - counts, counts, np.repeat(q_scale, counts))

    @property
    def places(self) -> Numbers:
        """Each one's place in its packet."""
        return np.arange(len(self.fields)) - np.repeat(self.firsts, self.counts)

    def raw(self, name: str) -> Numbers:
        return arrays.numbers_of(self.fields.field(name))

    def distance(self, name: str) -> Metres:
        return metres(self.raw(name), self.q_scale)

    def along(self, name: str) -> Metres:
        """The sum of a distance up to and with each element (3.6.3.2)."""
        sums = np.append(0, np.cumsum(self.raw(name)))
        return metres(sums[1:] - self.spread(sums[self.firsts]), self.q_scale)

    def spread(self, of_packets: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(of_packets, self.counts)

    def reduced(self, reduction: np.ufunc, values: NDArray[Any], empty: float) -> NDArray[Any]:
        """One value for each packet."""
        result = np.full(len(self.counts), empty, values.dtype)
        if len(values):
            result[self.counts > 0] = reduction.reduceat(values, self.firsts[self.counts > 0])
        return result
