"""From the records that any container finds to frames, rejects and a summary: issue, order and byte count."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, TypeAlias

import numpy as np
import pyarrow as pa

from trackrecord.decoders.arrays import Bytes, Flags, Numbers, plain, spans_of
from trackrecord.decoders.definitions.editions import issue_number, issue_text
from trackrecord.decoders.files import newest_first
from trackrecord.decoders.files.bookmarks import Bookmark, Progress
from trackrecord.decoders.files.containers import headers, issues, old_issues
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import JRU_FRAMES, SEPARATE_REJECTS, Frames, Reject, Summary

Piece: TypeAlias = pa.Table | Reject
"""A table has the schema `JRU_FRAMES`, in the order of the file."""
Found = tuple[int, int, bytes]
"""A record's offset and length in the file, and its bytes."""

BATCH_RECORDS = 200_000
_STRAY_NEIGHBOURS = 8
_MORE = " (what follows is unreadable too)"


@dataclass
class Facts(Progress):
    """What a container is told about its file, and what it finds out."""

    growing: bool
    family: int = 0
    """The header layout, once the user has named an issue or records have shown it."""
    family_is_set: bool = False
    sound: pa.Table | None = None
    """The latest piece, if the container has seen that all its records are sound and of one train."""
    pending: int = 0
    evidence: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    why: str = ""
    """Why `layout` is the issue."""
    chain: Numbers | None = None
    """What `chaining.follow` carries from one buffer to the next."""
    framed_until: int = 0


def read_records(
    stream: BinaryIO,
    format_name: str,
    options: ReadOptions,
    source: Callable[[Facts], Iterable[Piece]],
    bookmark: Bookmark | None = None,
) -> Iterator[Frames | Reject | Summary]:
    """Whatever `source` gives neither as a record nor as a reject, nor leaves pending, is the container's overhead."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    facts = Facts(options.growing)
    if options.issue:
        issue = issue_number(options.issue)
        facts.family, facts.layout, facts.why = issues.family_of(issue), issue_text(issue), "issue set by the user"
        facts.family_is_set = True
    if bookmark:
        facts = bookmark.start(facts)
        facts.growing = options.growing

    def turned() -> None:
        facts.notes.append("the records are written newest first and were read from the end")

    for piece in newest_first.oldest_first(_screened(source(facts), facts), _stamps, turned, facts):
        if isinstance(piece, Reject):
            facts.accounted += piece.length
            yield piece
            continue
        if not facts.layout:
            issue, facts.why = issues.detect(piece["data"], facts.family)
            facts.layout = issue_text(issue)
        facts.accounted += int(np.asarray(piece["byte_length"]).sum())
        yield Frames("jru", facts.layout, piece)
    overhead = size - facts.accounted - facts.pending
    if not facts.accounted and not facts.growing:
        yield Reject(0, size, f"holds no juridical record in the format {format_name}")
        overhead = 0
    evidence = "; ".join([*facts.evidence, *([facts.why] if facts.layout else [])])
    yield Summary("", format_name, facts.layout, size, "", overhead, facts.pending, evidence, tuple(facts.notes))


def spans_table(data: Bytes, starts: Numbers, ends: Numbers, offsets: Numbers, lengths: Numbers) -> pa.Table:
    """The records at these ascending spans of a buffer, which lie at `offsets` and take `lengths` in the file."""
    adjoin = (starts[1:] == ends[:-1]).all()
    bounds = np.append(starts, ends[-1]) if adjoin else np.column_stack([starts, ends]).ravel()
    records = pa.Array.from_buffers(pa.large_binary(), len(bounds) - 1, [None, *map(pa.py_buffer, (bounds, data))])
    records = records if adjoin else records.take(np.arange(0, len(bounds), 2))
    return pa.Table.from_arrays([plain(offsets), plain(lengths.astype(np.int32)), records], schema=JRU_FRAMES)


def in_batches(items: Iterable[Found | Reject]) -> Iterator[Piece]:
    """For containers that find their records one by one."""
    batch: list[Found] = []
    for item in _joined_rejects(items):
        if isinstance(item, Reject):
            yield item
            continue
        batch.append(item)
        if len(batch) == BATCH_RECORDS:
            yield pa.table(list(zip(*batch, strict=True)), schema=JRU_FRAMES)
            batch = []
    if batch:
        yield pa.table(list(zip(*batch, strict=True)), schema=JRU_FRAMES)


def _joined_rejects(items: Iterable[Found | Reject]) -> Iterator[Found | Reject]:
    held: Reject | None = None
    count = 0
    for item in items:
        if not isinstance(item, Reject):
            yield item
        elif held and count > SEPARATE_REJECTS and held.byte_offset + held.length == item.byte_offset:
            held = Reject(held.byte_offset, held.length + item.length, held.reason.removesuffix(_MORE) + _MORE)
        else:
            yield from [held] if held else []
            held, count = item, count + 1
    yield from [held] if held else []


def inspect(data: Bytes, starts: Numbers, ends: Numbers, family: int) -> tuple[Numbers, Numbers]:
    """The doubts about each record's header, and its engine."""
    doubted, engines = np.empty((2, len(starts)), np.int64)
    headers.judge(data, starts, ends, family, doubted, engines)
    return doubted, engines


def best_family(records: pa.Array | pa.ChunkedArray) -> tuple[int, int]:
    """The header layout that fits these records best, and how many of them are sound in it."""
    data, starts, ends = spans_of(records)
    doubted = {family: inspect(data, starts >> 3, ends >> 3, family)[0] for family in headers.FAMILIES}
    family = min(doubted, key=lambda each: int(np.minimum(doubted[each], 4).sum()))
    return family, int(np.count_nonzero(doubted[family] == 0))


def _screened(pieces: Iterable[Piece], facts: Facts) -> Iterator[Piece]:
    """Holds back what has the wrapping of a record but not its content."""
    for piece in pieces:
        if isinstance(piece, Reject) or piece is facts.sound:
            yield piece
            continue
        facts.family = facts.family or best_family(piece["data"])[0]
        data, starts, ends = spans_of(piece["data"])
        doubted, engines = inspect(data, starts >> 3, ends >> 3, facts.family)
        unfit = doubted > 1
        if unfit.any():
            unfit &= (doubted > headers.MOST_DOUBTS) | (engines < 0) | ~np.isin(engines, engines[~unfit])
        wrong = unfit | _strays(engines, doubted, data.take((starts >> 3) + headers.DATE_BYTE, mode="clip"))
        for row in np.flatnonzero(wrong).tolist():
            offset, length, record = (column[row].as_py() for column in piece.columns)
            stray = "damaged: its NID_ENGINE occurs nowhere else, amid the records of one train"
            yield Reject(offset, length, _why_unfit(record, facts.family) if unfit[row] else stray)
        if not wrong.all():
            yield piece.filter(~wrong) if wrong.any() else piece


def _strays(engines: Numbers, doubted: Numbers, dates: Bytes) -> Flags:
    """A number that occurs once, in the middle of another train's day, is damage and not a train."""
    strays = np.zeros(len(engines), np.bool_)
    lone = np.flatnonzero((engines[1:-1] != engines[:-2]) & (engines[:-2] == engines[2:])) + 1
    if len(lone):
        numbers, counts = np.unique(engines, return_counts=True)
        for row in lone[np.isin(engines[lone], numbers[counts == 1])].tolist():
            around = engines[max(row - _STRAY_NEIGHBOURS, 0) : row + _STRAY_NEIGHBOURS + 1]
            surrounded = np.count_nonzero(around == engines[row - 1]) >= _STRAY_NEIGHBOURS
            strays[row] = surrounded and (doubted[row] or dates[row] == dates[row - 1])
    return strays


def _why_unfit(record: bytes, family: int) -> str:
    if old := old_issues.issue_of(record):
        return f"one of the {old_issues.described(old)}"
    if len(record) < headers.SHORTEST:
        return f"not a juridical record: {len(record)} bytes are fewer than a header"
    stated = headers.stated_length(np.frombuffer(record, np.uint8), 0)
    if stated != len(record):
        return f"not a whole juridical record: {len(record)} bytes, but L_MESSAGE is {stated}"
    return f"damaged: the record's header does not fit SUBSET-027 {issues.FAMILY_NAMES[family]}"


def _stamps(table: pa.Table) -> Numbers:
    """The date and time fields as one number, which sorts as time does. Unset clocks are left out."""
    data, starts, _ = spans_of(table["data"])
    stamps = np.empty(len(starts), np.int64)
    return stamps[: headers.dated_stamps(data, starts, stamps)]
