"""Each balise telegram, with the passage of its group that it belongs to (SUBSET-026 8.3.2.3)."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numba import types
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.kernel.bits import INT, NUMBERS, kernel
from trackrecord.decoders.kernel.instructions import MEDIA
from trackrecord.decoders.records.headers import VERSION_NAMES
from trackrecord.onboard import events, journeys

_MOST_BALISES = 8
_ORDERED_BY = ("message_id", "nid_engine", "sequence")
_OF_THE_TELEGRAM = ("nid_c", "nid_bg", "n_pig", "n_total", "m_dup", "q_link", "system_version")
_OF_THE_RECORD = (
    *("record_id", "journey_id", "nid_engine", "leg", "sequence", "event_time", "distance_m", "doubt_m", "blind_m"),
    *("speed_kmh", "mode", "level"),
)
_OF_THE_FIRST = (
    *("passage_id", "journey_id", "nid_engine", "leg", "sequence", "event_time", "nid_c", "nid_bg", "blind_m"),
    *("speed_kmh", "mode", "level"),
)


class Passages(NamedTuple):
    rows: Numbers
    """The telegrams among the messages, in the order of events."""
    firsts: Numbers
    """Where each passage starts among those."""
    telegrams: pa.Table
    """`message_id`, `passage_id`, which is that of the first telegram read, and `ordinal`, which counts from 1."""


def of(messages: pa.Table) -> Passages:
    balise = arrays.codes_of(messages["medium"], MEDIA) == MEDIA.index("balise")
    rows = np.flatnonzero(balise & arrays.known(messages["nid_bg"]) & arrays.known(messages["n_pig"]))
    rows = rows[events.order_of(*(arrays.values_of(arrays.taken(messages[name], rows)) for name in _ORDERED_BY))]
    ids, engines, nid_c, nid_bg, pigs, times = (
        arrays.numbers_of(arrays.taken(messages[name], rows))
        for name in ("message_id", "nid_engine", "nid_c", "nid_bg", "n_pig", "event_time")
    )
    opens = arrays.changes(engines, nid_c, nid_bg)
    # A train may stop between two balises, so only a gap that also ends a journey ends a passage.
    opens[1:] |= (pigs[1:] == pigs[:-1]) | (np.diff(times) > journeys.GAP)
    _mark_second_passages(pigs, np.zeros(_MOST_BALISES, np.int64), opens)
    firsts = np.flatnonzero(opens)
    first = arrays.spread(firsts, firsts, len(rows))
    telegrams = pa.table({"message_id": ids, "passage_id": ids[first], "ordinal": np.arange(len(rows)) - first + 1})
    return Passages(rows, firsts, telegrams)


def reads(passages: Passages, messages: pa.Table, rows: Numbers, records: pa.Table) -> pa.Table:
    """The telegrams on the axis, in the order of events. `rows` are the messages' places in `journey_records`."""
    rows = rows[passages.rows]
    placed = np.flatnonzero(rows >= 0)
    return arrays.beside(
        arrays.rows_taken(records.select(_OF_THE_RECORD), rows[placed]),
        arrays.rows_taken(messages.select(_OF_THE_TELEGRAM), passages.rows[placed]),
        arrays.rows_taken(passages.telegrams.drop_columns("message_id"), placed),
        pa.table({"row": rows[placed], "message_row": passages.rows[placed]}),
    )


def extents(reads: pa.Table) -> pa.Table:
    """Each passage's first read, with what its reads show together.

    A train that is shut down over a group finishes the passage on another journey's axis, and that rest is left out.
    """
    firsts = np.flatnonzero(arrays.changes(*(arrays.values_of(reads[name]) for name in ("passage_id", "journey_id"))))
    whole = arrays.values_of(reads["ordinal"])[firsts] == 1

    def over(reduction: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(reduction.reduceat(values, firsts)[whole])

    pigs, rows = arrays.values_of(reads["n_pig"]), np.arange(len(reads))
    reference = over(np.minimum, pigs.astype(np.int64) << 32 | rows) & 0xFFFFFFFF
    versions = arrays.codes_of(reads["system_version"], VERSION_NAMES)
    together = {
        "row": arrays.numbers_of(reads["row"])[firsts[whole]],
        "last_row": over(np.maximum, arrays.numbers_of(reads["row"])),
        "first_m": arrays.taken(reads["distance_m"], firsts[whole]),
        "last_m": arrays.nullable(over(np.maximum, arrays.values_of(reads["distance_m"]))),
        **{name: arrays.taken(reads[name], reference) for name in ("distance_m", "doubt_m")},
        "pig_change": pigs[over(np.maximum, rows)] - pigs[firsts[whole]],
        "read_bits": over(np.bitwise_or, 1 << pigs),
        "linked": arrays.flags(over(np.minimum, arrays.values_of(reads["q_link"])) == 1),
        "balises": over(np.maximum, arrays.values_of(reads["n_total"])) + 1,
        "system_version": arrays.labels(over(np.maximum, versions), VERSION_NAMES),
    }
    return arrays.beside(arrays.rows_taken(reads.select(_OF_THE_FIRST), firsts[whole]), pa.table(together))


def in_extents(reads: pa.Table, extents: pa.Table) -> tuple[Numbers, Numbers]:
    """The reads that count, and the row of each one's passage among the `extents`."""
    owners = lookup.rows_of(arrays.numbers_of(reads["passage_id"]), arrays.numbers_of(extents["passage_id"]))
    counted = np.flatnonzero(
        arrays.numbers_of(reads["row"]) <= np.append(arrays.numbers_of(extents["last_row"]), -1)[owners]
    )
    return counted, owners[counted]


@kernel(types.void, NUMBERS, INT[::1], types.boolean[::1])
def _mark_second_passages(pigs: Numbers, readings: Numbers, opens: Flags) -> None:
    """A balise that is read for the second time starts the second passage, and so on."""
    lap = 0
    for row in range(pigs.size):
        if opens[row]:
            lap = 0
            for pig in range(readings.size):
                readings[pig] = 0
        readings[pigs[row]] += 1
        opens[row] = readings[pigs[row]] > lap
        lap += opens[row]
