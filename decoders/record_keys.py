"""What identifies a juridical record, read without decoding it: engine, time and a hash of its content."""

from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.definitions.model import Condition, Field, Layout, place
from trackrecord.decoders.kernel import arrays
from trackrecord.decoders.kernel.bits import Bytes, Numbers, hash_spans, peek

_CENTURY = np.datetime64("2000-01")
_MICROSECONDS_PER_TICK = 50_000
_TICKS_PER_SECOND = 20
_UNKNOWN_TTS = 31


def header_keys(data: pa.Array | pa.ChunkedArray, issue: str | int) -> pa.Table:
    """`nid_engine`, `time` (NULL if unset or impossible) and `digest`, which leaves out DRIVER_ID."""
    header = juridical()[issue_number(issue)].headers["jru"].body
    buffer, starts, ends = arrays.spans_of(data)
    engine_at, engine_bits = _locate(header, "nid_engine", buffer, starts, ends)
    driver_at, driver_bits = _locate(header, "driver_id", buffer, starts, ends)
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


def _locate(header: Layout, column: str, data: Bytes, starts: Numbers, ends: Numbers) -> tuple[Numbers, int]:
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
    first, (last, last_bits) = place(header, "year")[0], place(header, "tts")
    stamps = peek(data, starts + first, ends, last + last_bits - first)

    def part(column: str) -> Numbers:
        offset, bits = place(header, column)
        return stamps >> last + last_bits - offset - bits & (1 << bits) - 1

    hour, minutes, seconds, tts = (part(column) for column in ("hour", "minutes", "seconds", "tts"))
    tts[tts == _UNKNOWN_TTS] = 0
    days = _days()[part("year"), part("month"), part("day")]
    valid = (days >= 0) & (hour < 24) & (minutes < 60) & (seconds < 60) & (tts < _TICKS_PER_SECOND)
    ticks = (((days * 24 + hour) * 60 + minutes) * 60 + seconds) * _TICKS_PER_SECOND + tts
    return arrays.nullable(ticks * _MICROSECONDS_PER_TICK, valid=valid).view(pa.timestamp("us"))


@cache
def _days() -> Any:
    """Days since 1970 by raw YEAR, MONTH and DAY; -1 for a date that does not exist."""
    dates = np.arange(_CENTURY, _CENTURY + np.timedelta64(100 * 12, "M"), dtype="M8[D]")
    months = dates.astype("M8[M]")
    year, month = np.divmod((months - _CENTURY).astype(np.int64), 12)
    days = np.full((128, 16, 32), -1, np.int64)
    days[year, month + 1, (dates - months).astype(np.int64) + 1] = dates.astype(np.int64)
    return days
