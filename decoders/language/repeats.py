"""A fleet reads the same few telegrams over and over. Each is decoded once, and its rows are given to the others."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers

_WORTH_A_SEARCH = 1000


@dataclass(frozen=True)
class Repeats:
    originals: Numbers
    """A row for each content."""
    which: Numbers
    """For each row, the place of its content among the `originals`."""

    def spread(self, table: pa.Table, ids: Numbers) -> pa.Table:
        """A table of the originals, as a table of all rows. Its first column is ordered, and has their places."""
        counts = np.bincount(arrays.numbers_of(table.column(0)), minlength=len(self.originals))
        owners = np.flatnonzero((counts > 0).take(self.which))
        contents = self.which.take(owners)
        rows = arrays.offsets_of(counts).take(contents)
        if counts.max() > 1:
            each = counts.take(contents)
            owners, rows = owners.repeat(each), arrays.ranges(rows, each)
        others = (arrays.taken(column, rows) for column in table.columns[1:])
        return pa.Table.from_arrays([arrays.plain(ids.take(owners)), *others], schema=table.schema)


def among(payloads: pa.Array | pa.ChunkedArray, kinds: Numbers, telegrams: Flags) -> Repeats | None:
    """The rows of one payload and kind, if most rows are repeats. A radio message has a time stamp, and is none."""
    if np.count_nonzero(telegrams) < max(_WORTH_A_SEARCH, len(kinds) // 2):
        return None
    contents = arrays.numbers_of(arrays.whole(payloads).dictionary_encode().indices)
    encoded = arrays.plain(contents * (kinds.max() + 1) + kinds).dictionary_encode()
    if len(encoded.dictionary) > len(kinds) // 2:
        return None
    which, originals = arrays.numbers_of(encoded.indices), np.empty(len(encoded.dictionary), np.int64)
    originals[which] = np.arange(len(which))
    return Repeats(originals, which)
