"""Each engine's records of both sources in the order of events, with the state of the train that they give."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.records.headers import LEVELS, MODES
from trackrecord.decoders.tables import SOURCES

Ask = Callable[[str, Numbers], pa.Table]
"""The rows of a state table that belong to some records."""
Codes = NDArray[np.int8]
_SLOT = 20_000_000
"""A recorder writes every 5 s. The slots either side of a record's allow for an RBC clock that is some seconds off."""


class State(NamedTuple):
    """A column each, with -1 for what is unknown."""

    speed_kmh: NDArray[np.int16]
    mode: Codes
    level: Codes
    lrbg_nid_c: NDArray[np.int16]
    lrbg_nid_bg: NDArray[np.int16]
    d_lrbg_m: NDArray[np.float64]
    q_dirlrbg: Codes
    q_dlrbg: Codes


class Events(NamedTuple):
    records: pa.Table
    engines: NDArray[np.int32]
    times: Numbers
    from_jru: Flags
    jru_covers: Flags
    """The train's own recorder was writing at about that time."""
    on_axis: Flags
    """A JRU record, or a position report in the RBC's log where the JRU is silent."""
    state: State
    timed: Flags
    """The time that passed up to this record is known."""
    steps: Numbers
    """Running total of the microseconds by which the recorder's clock was put forward; see `clock_steps`."""

    @property
    def ids(self) -> Numbers:
        return arrays.numbers_of(self.records["record_id"])


def order_of(ids: Numbers, engines: NDArray[np.int32], sequence: Numbers) -> Numbers:
    """The rows by engine, `sequence` and id. Tables that are each put in this order can be walked side by side."""
    if (engines[1:] >= engines[:-1]).all() and arrays.is_ordered(engines, sequence[1:] > sequence[:-1]):
        return np.arange(len(ids))
    # The rows come as long runs in order, which a stable sort only has to merge.
    by_engine = np.argsort(engines, kind="stable")
    shares = np.split(by_engine, np.flatnonzero(arrays.changes(engines[by_engine]))[1:])
    order = np.concatenate([rows[np.argsort(sequence[rows], kind="stable")] for rows in shares])
    opens = arrays.changes(sequence[order], engines[order])
    tied = np.flatnonzero(~(opens & np.roll(opens, -1)))
    order[tied] = order[tied][np.lexsort((ids[order[tied]], np.cumsum(opens[tied])))]
    return order


def timed(records: pa.Table) -> Flags:
    """Whether the step in `event_time` up to each record is true, as it is for a clock that restarted."""
    return np.asarray(~arrays.known(records["clock"]) | (arrays.codes_of(records["clock"], ["reset"]) == 0))


def of(records: pa.Table, ask: Ask) -> Events:
    """`records` are in the order of events."""
    engines, times = arrays.values_of(records["nid_engine"]), arrays.numbers_of(records["event_time"])
    from_jru = arrays.codes_of(records["source"], SOURCES) == SOURCES.index("jru")
    covered = _covered(engines, times, from_jru)
    on_axis, state = from_jru, _state(records)
    if not covered.all():
        alone = np.flatnonzero(~covered)
        ids = arrays.numbers_of(records["record_id"])[alone]
        reported = ask("position_reports", ids).sort_by([("position", "descending")])
        # Where a message has several, the first is written last.
        rows = alone[lookup.rows_of(arrays.numbers_of(reported["record_id"]), ids)]
        on_axis = on_axis.copy()
        on_axis[rows] = True
        state = State._make(_replaced(*each, rows) for each in zip(state, _state(reported), strict=True))
    return Events(
        records, engines, times, from_jru, covered, on_axis, state, timed(records), np.zeros(len(times), np.int64)
    )


def _replaced(column: Any, values: Any, rows: Numbers) -> Any:
    column = column.copy()
    column[rows] = values
    return column


def _covered(engines: NDArray[Any], times: Numbers, from_jru: Flags) -> Flags:
    if from_jru.all() or not from_jru.any():
        return from_jru
    slots = np.cumsum(arrays.changes(engines)) << 32 | times // _SLOT
    written, logged = slots[from_jru], slots[~from_jru]
    written = written[arrays.changes(written)]
    covered = from_jru.copy()
    covered[~from_jru] = abs(written.take(written.searchsorted(logged - 1), mode="clip") - logged) <= 1
    return covered


def _state(table: pa.Table) -> State:
    return State(
        arrays.values_of(table["speed_kmh"]),
        arrays.codes_of(table["mode"], MODES),
        arrays.codes_of(table["level"], LEVELS),
        arrays.values_of(table["lrbg_nid_c"]),
        arrays.values_of(table["lrbg_nid_bg"]),
        arrays.values_of(table["d_lrbg_m"]),
        arrays.values_of(table["q_dirlrbg"]).astype(np.int8),
        arrays.values_of(table["q_dlrbg"]).astype(np.int8),
    )
