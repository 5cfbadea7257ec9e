"""Turns a recording round when it is written newest first."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders.files import faults
from trackrecord.decoders.files.bookmarks import Progress
from trackrecord.decoders.frames import Reject

_TELLING_STEPS = 100
_MOST_WAITING_ROWS = 100_000
_IN_MEMORY_BYTES = 32 << 20


def oldest_first(
    items: Iterator[pa.Table | Reject],
    times: Callable[[pa.Table], NDArray[np.int64]],
    turned: Callable[[], None],
    progress: Progress,
) -> Iterator[pa.Table | Reject]:
    """Calls `turned` if time mostly runs backwards. The batches then wait in a temporary file.

    `times` gives a batch's known times, as any numbers that sort like them.
    """
    if progress.forward:
        yield from items
        return
    opening: list[pa.Table] = []
    steps = np.zeros(0, np.int64)
    for item in items:
        if isinstance(item, Reject):
            yield item
            continue
        opening.append(item)
        steps = np.diff(np.concatenate([times(table) for table in opening]))
        if np.count_nonzero(steps) >= _TELLING_STEPS or sum(map(len, opening)) > _MOST_WAITING_ROWS:
            break
    if np.count_nonzero(steps < 0) <= 2 * np.count_nonzero(steps > 0):
        while opening:
            yield opening.pop(0)
        progress.forward = True
        yield from items
        return
    turned()
    with faults.spool(_IN_MEMORY_BYTES) as spool:
        with pa.ipc.new_file(spool, opening[0].schema) as writer:
            for item in chain(opening, items):
                if isinstance(item, Reject):
                    yield item
                else:
                    writer.write_table(item.take(np.arange(len(item))[::-1]).combine_chunks())
        reader = pa.ipc.open_file(spool)
        for index in reversed(range(reader.num_record_batches)):
            yield pa.Table.from_batches([reader.get_batch(index)])
