"""What identifies a juridical record, read without decoding it: engine, time and a hash of its content."""

from functools import cache

import numpy as np
import pyarrow as pa
from numba import types

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Bytes, Numbers
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.definitions.model import Condition, Field, Layout, place
from trackrecord.decoders.kernel.bits import BYTES, INT, NUMBERS, hash_spans, index, kernel, peek, read

_CENTURY = np.datetime64("2000-01")
_SECOND, _TICK = 1_000_000, 50_000
_IMPOSSIBLE = -(1 << 60)
"""Makes any sum negative, and so NULL."""
_UNKNOWN_TTS = 31


def header_keys(data: pa.Array | pa.ChunkedArray, issue: str | int) -> pa.Table:
    """`nid_engine`, `time` (NULL if unset or impossible) and `digest`, which leaves out DRIVER_ID."""
    header = juridical()[issue_number(issue)].headers["jru"].body
    buffer, starts, ends = arrays.spans_of(data)
    engine_at, engine_bits = locate(header, "nid_engine", buffer, starts, ends)
    driver_at, driver_bits = locate(header, "driver_id", buffer, starts, ends)
    digest = np.empty(len(starts), np.int64)
    hash_spans(buffer, starts, ends, driver_at, driver_bits, digest)
    engines = arrays.nullable(peek(buffer, engine_at, ends, engine_bits), np.int32)
    return pa.table({"nid_engine": engines, "time": _times(header, buffer, starts, ends), "digest": digest})


def digests(data: pa.Array | pa.ChunkedArray) -> Numbers:
    """A 64-bit hash of each value, the same on every machine and in every run."""
    buffer, starts, ends = arrays.spans_of(data)
    digest = np.empty(len(starts), np.int64)
    hash_spans(buffer, starts, ends, ends, 0, digest)
    return digest


def locate(header: Layout, column: str, data: Bytes, starts: Numbers, ends: Numbers) -> tuple[Numbers, int]:
    """Where a field starts in each record, past the optional blocks before it, and its width."""
    fixed = 0
    seen: dict[str, tuple[Numbers, int, int]] = {}
    for node in header:
        if isinstance(node, Field):
            if node.column == column:
                return starts + fixed, node.variable.bits
            seen[node.variable.name] = (starts, fixed, node.variable.bits)
            fixed += node.variable.bits
        elif isinstance(node, Condition):
            base, offset, bits = seen[node.variable]
            size = sum(inner.variable.bits for inner in node.body if isinstance(inner, Field))
            sizes = np.array([size * node.holds(raw) for raw in range(1 << bits)] + [0])
            starts = starts + sizes[peek(data, base + offset, ends, bits)]
    raise KeyError(column)


def _times(header: Layout, data: Bytes, starts: Numbers, ends: Numbers) -> pa.Array:
    """The date, the time of day and its fraction are each looked up by their bits."""
    date, clock, fraction = (place(header, column)[0] for column in ("year", "hour", "tts"))
    end = sum(place(header, "tts"))
    times = np.empty(len(starts), np.int64)
    _look_up(data, starts, ends, date, clock, fraction, end, *_microseconds(), times)
    return arrays.nullable(times).view(pa.timestamp("us"))


@kernel(types.void, BYTES, NUMBERS, NUMBERS, *[INT] * 4, *[NUMBERS] * 3, INT[::1])
def _look_up(
    data: Bytes,
    starts: Numbers,
    ends: Numbers,
    date: int,
    clock: int,
    fraction: int,
    end: int,
    days: Numbers,
    seconds: Numbers,
    fractions: Numbers,
    times: Numbers,
) -> None:
    for row in range(starts.size):
        stamp = read(data, starts[row] + date, end - date)
        time = days[index(stamp >> end - clock)] + seconds[index(stamp >> end - fraction & seconds.size - 1)]
        times[row] = (
            time + fractions[index(stamp & fractions.size - 1)] if starts[row] + end <= ends[row] else _IMPOSSIBLE
        )


@cache
def _microseconds() -> tuple[Numbers, Numbers, Numbers]:
    """By raw YEAR, MONTH and DAY, since 1970; by HOUR, MINUTES and SECONDS; and by TTS."""
    dates = np.arange(_CENTURY, _CENTURY + np.timedelta64(100 * 12, "M"), dtype="M8[D]")
    months = dates.astype("M8[M]")
    year, month = np.divmod((months - _CENTURY).astype(np.int64), 12)
    days, seconds, fractions = (np.full(shape, _IMPOSSIBLE) for shape in ((128, 16, 32), (32, 64, 64), 32))
    days[year, month + 1, (dates - months).astype(np.int64) + 1] = dates.astype("M8[us]").astype(np.int64)
    seconds[:24, :60, :60] = np.arange(24 * 60 * 60).reshape(24, 60, 60) * _SECOND
    fractions[: _SECOND // _TICK], fractions[_UNKNOWN_TTS] = np.arange(0, _SECOND, _TICK), 0
    return days.ravel(), seconds.ravel(), fractions
