"""Moves the lines of RBC logs to the train's clock, where the two clocks are minutes or hours apart.

A line whose bits the JRU has too is an *anchor*, if its neighbours show the same offset. It moves to its partner's
time, and the other lines move as the anchor next to them does. Only slices see the moved times.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.tables import SOURCES
from trackrecord.onboard import stamps
from trackrecord.onboard.journeys import GAP
from trackrecord.onboard.namesakes.sightings import nearest

READ = (
    *("message_id", "nid_engine", "source", "time", "event_time"),
    *("peer", "nid_c", "nid_rbc", "nid_message", "payload"),
)
"""The columns that this takes from `messages`."""

_SECOND = 1_000_000
_HOUR = 3600 * _SECOND
LEAST = 10 * _SECOND
"""Clocks that differ by less agree: a message may take some seconds."""
FARTHEST = 14 * _HOUR + GAP
"""No time zone is further from UTC."""
_CARRIED = 20 * _HOUR
"""An anchor holds for a day's service at most."""
SWAY = _CARRIED + 3 * FARTHEST + 3 * GAP
"""Messages that are further than this from a time make no difference to which lines lie there."""
_NEVER = np.iinfo(np.int64).max


class Moves(NamedTuple):
    """A column each, for the lines that move."""

    ids: Numbers
    engines: Numbers
    rbcs: Numbers
    """NID_C and NID_RBC as one number, or -1."""
    logged: Numbers
    times: Numbers
    """By the train's clock."""

    @classmethod
    def none(cls) -> "Moves":
        return cls._make(np.empty(0, np.int64) for _ in cls._fields)

    @classmethod
    def joined(cls, *moves: "Moves") -> "Moves":
        return cls._make(map(np.concatenate, zip(cls.none(), *moves, strict=True)))

    def only(self, chosen: Any) -> "Moves":
        return Moves._make(column[chosen] for column in self)


class _Copies(NamedTuple):
    """One engine's radio messages in one source, by time."""

    rows: Numbers
    times: Numbers
    shown: Numbers
    """What the clock showed, even while it was behind its own earlier times."""
    rbcs: Numbers
    bits: Numbers

    def only(self, chosen: Any) -> "_Copies":
        return _Copies._make(column[chosen] for column in self)


def find(messages: pa.Table) -> Moves:
    logged = arrays.codes_of(messages["source"], SOURCES) == SOURCES.index("rbc")
    if logged.all() or not logged.any():
        return Moves.none()
    messages = messages.select(READ).combine_chunks()
    ids, engines, times, shown, nid_c, nid_rbc = (
        arrays.numbers_of(messages[name])
        for name in ("message_id", "nid_engine", "event_time", "time", "nid_c", "nid_rbc")
    )
    rbcs = np.maximum(nid_c << 14 | nid_rbc, -1)
    rows = np.flatnonzero((logged | stamps.with_rbc(messages)) & (engines >= 0))
    rows = rows[np.argsort(engines[rows], kind="stable")]
    moves = []
    for own in np.split(rows, np.flatnonzero(arrays.changes(engines[rows]))[1:]):
        if logged[own].all() or not logged[own].any():
            continue
        own = own[np.lexsort((ids[own], times[own]))]
        bits = pc.dictionary_encode(arrays.whole(messages["payload"]).take(own), null_encoding="encode").indices
        copies = _Copies(own, times[own], shown[own], rbcs[own], arrays.numbers_of(bits))
        lines = copies.only(logged[own])
        shifts = _shifts(lines, copies.only(~logged[own]), messages)
        moved = lines.rows[shifts != 0]
        moves.append(Moves(ids[moved], engines[moved], rbcs[moved], times[moved], times[moved] - shifts[shifts != 0]))
    return Moves.joined(*moves)


def apply(tables: Mapping[str, pa.Table], ids: Numbers, times: Numbers) -> tuple[dict[str, pa.Table], pa.Table]:
    """The decoded tables, which have `sequence`, with these records at these times; and the table `moved_lines`."""
    tables, moved = dict(tables), pa.table({"record_id": ids[:0], "ahead_ms": ids[:0]})
    for name, key in (("messages", "message_id"), ("records", "record_id")):
        if not len(ids) or not (table := tables.get(name)):
            continue
        places = arrays.values_of(pc.index_in(table[key], pa.array(ids)))
        rows = np.flatnonzero(places >= 0)
        event_time, sequence = (arrays.numbers_of(table[each]).copy() for each in ("event_time", "sequence"))
        ahead_ms = event_time[rows] // 1000 - times[places[rows]] // 1000
        event_time[rows] = times[places[rows]]
        sequence[rows] -= ahead_ms << 20
        columns = {"event_time": arrays.plain(event_time).view(pa.timestamp("us")), "sequence": sequence}
        tables[name] = arrays.beside(table, pa.table(columns))
        moved = pa.table({"record_id": ids[places[rows]], "ahead_ms": ahead_ms})
    return tables, moved


def _shifts(lines: _Copies, recorded: _Copies, messages: pa.Table) -> Numbers:
    """By how much each line is ahead of the train's clock."""
    shifts = np.zeros(len(lines.rows), np.int64)
    if not _any_apart(lines, recorded):
        return shifts
    partners, paired = _partners(lines, recorded)
    ahead = lines.times - recorded.times[partners]
    offsets = lines.shown - recorded.shown[partners]
    anchors = np.zeros(len(shifts), np.bool_)
    links = [np.flatnonzero(lines.rbcs == rbc) for rbc in np.unique(lines.rbcs)]
    for link in links:
        own = link[paired[link]]
        anchors[own] = _agreeing(lines.times[own], offsets[own])
    shifts[anchors] = np.where(abs(ahead) >= LEAST, ahead, 0)[anchors]
    if not shifts.any():
        return shifts
    known = anchors.copy()
    for link in links:
        shifts[link], known[link] = _carried(lines.times[link], shifts[link], anchors[link])
    # An RBC that the JRU never heard may keep the time of one that it did, as the train's timer then shows.
    sent = stamps.from_train(messages)[lines.rows]
    donors, takers = np.flatnonzero(anchors & sent), np.flatnonzero(~known & sent)
    if len(donors) and len(takers):
        zero = lines.times - stamps.t_train_us(messages, lines.rows)
        donor = donors[nearest(donors * 0, lines.times[donors], takers * 0, lines.times[takers])[0]]
        alike = (abs(zero[takers] - zero[donor]) < LEAST) & (
            abs(lines.times[takers] - lines.times[donor]) <= _CARRIED // 2
        )
        shifts[takers[alike]], anchors[takers[alike]] = shifts[donor[alike]], True
        for link in links:
            left = link[~known[link]]
            shifts[left] = _carried(lines.times[left], shifts[left], anchors[left], _CARRIED // 2)[0]
    return shifts


def _any_apart(lines: _Copies, recorded: _Copies) -> bool:
    """A quick look, which an engine whose messages are all distinct passes if its clocks agree."""
    earliest = np.full(len(lines.bits) + len(recorded.bits), _NEVER)
    latest = np.full(len(earliest), -_NEVER)
    earliest[recorded.bits[::-1]], latest[recorded.bits] = recorded.times[::-1], recorded.times
    return bool(((earliest[lines.bits] <= lines.times - LEAST) | (latest[lines.bits] >= lines.times + LEAST)).any())


def _partners(lines: _Copies, recorded: _Copies) -> tuple[Numbers, Flags]:
    """The nearest record with each line's bits, and whether the two can only be one message."""
    partners, apart = nearest(recorded.bits, recorded.times, lines.bits, lines.times)
    chosen, _ = nearest(lines.bits, lines.times, recorded.bits, recorded.times)
    paired = (apart <= FARTHEST) & (chosen[partners] == np.arange(len(partners)))
    paired &= (lines.rbcs == recorded.rbcs[partners]) | (lines.rbcs < 0)
    return partners, paired & ~_repeated(recorded)[partners] & ~_repeated(lines)


def _repeated(copies: _Copies) -> Flags:
    """Where T_TRAIN is stuck, a source has the same bits again and again."""
    order = np.argsort(copies.bits, kind="stable")
    again = (np.diff(copies.bits[order]) == 0) & (np.diff(copies.times[order]) <= GAP)
    again &= np.diff(copies.times[order]) >= _SECOND  # sooner, it is one message that was written down twice
    repeated = np.zeros(len(order), np.bool_)
    repeated[order[1:][again]] = repeated[order[:-1][again]] = True
    return repeated


def _agreeing(times: Numbers, offsets: Numbers) -> Flags:
    """Which pairs are among three in a row with one offset."""
    alike = (abs(np.diff(offsets)) < LEAST // 2) & (np.diff(times) <= GAP)
    middles = np.flatnonzero(alike[1:] & alike[:-1]) + 1
    agreeing = np.zeros(len(times), np.bool_)
    agreeing[middles - 1] = agreeing[middles] = agreeing[middles + 1] = True
    return agreeing


def _carried(times: Numbers, shifts: Numbers, anchors: Flags, most: int = _CARRIED) -> tuple[Numbers, Flags]:
    """Each line's shift, and whether an anchor gave it.

    A shift holds until the log pauses for so long that it makes no difference to any journey.
    """
    pauses = np.diff(times, prepend=times[:1], append=times[-1:])
    earlier, since = _last_anchor(times, pauses[:-1], shifts, anchors, most)
    later, until = (each[::-1] for each in _last_anchor(-times[::-1], pauses[:0:-1], shifts[::-1], anchors[::-1], most))
    # Between anchors that agree one shift serves, so that a question stays before its answer.
    looks_back = (since <= until) | (since < _NEVER) & (abs(earlier - later) < LEAST)
    known = np.minimum(since, until) < _NEVER
    return np.where(known, np.where(looks_back, earlier, later), 0), known


def _last_anchor(
    times: Numbers, pauses: Numbers, shifts: Numbers, anchors: Flags, most: int
) -> tuple[Numbers, Numbers]:
    """Its shift and the time since, which is _NEVER where it no longer holds."""
    last = np.maximum.accumulate(np.where(anchors, np.arange(len(times)), -1))
    ended = np.cumsum(pauses > abs(shifts[last]) + GAP)
    since = times - times[last]
    return shifts[last], np.where((last >= 0) & (ended == ended[last]) & (since <= most), since, _NEVER)
