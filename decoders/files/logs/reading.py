"""From the rows of any form of log to frames, rejects and a summary."""

import io
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.logs import times, values
from trackrecord.decoders.files.logs.lines import Integers, Lines, Mask
from trackrecord.decoders.files.logs.names import IDENTITY_BITS
from trackrecord.decoders.files.logs.profile import WHERE
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError, Rows
from trackrecord.decoders.files.logs.zones import WallClock
from trackrecord.decoders.files.newest_first import oldest_first
from trackrecord.decoders.files.text import quote
from trackrecord.decoders.frames import RBC_FRAMES, SEPARATE_REJECTS, Frames, Reject, Summary
from trackrecord.decoders.language.radio_header import sending_engine, stated_length

RowSource = Callable[[LogFacts], Iterator[Rows]]
"""Reads the file from where the facts say, each time it is called. Raises RefusalError before its first rows only."""


def read_log(
    stream: BinaryIO, format_name: str, source: RowSource, bookmark: Bookmark | None = None
) -> Iterator[Frames | Reject | Summary]:
    size = stream.seek(0, io.SEEK_END)
    facts = bookmark.start(LogFacts()) if bookmark else LogFacts()
    try:
        for item in _in_utc(_oldest_first(_RowReader(source, facts).read(), facts), facts):
            if isinstance(item, Reject):
                facts.accounted += item.length
                yield item
            else:
                facts.accounted += pc.sum(item["byte_length"]).as_py()
                yield Frames("rbc", "", item)
    except RefusalError as refusal:
        yield Reject(0, size, str(refusal))
        yield Summary("", format_name, "", size, "", 0, evidence=facts.evidence)
        return
    size = max(size, facts.accounted + facts.pending)  # It may have grown meanwhile.
    overhead = size - facts.accounted - facts.pending
    yield Summary("", format_name, "", size, "", overhead, facts.pending, facts.evidence, tuple(facts.notes))


class _RowReader:
    """Reads the values of rows. Its tables hold the time as a number, beside a column `local`."""

    def __init__(self, source: RowSource, facts: LogFacts) -> None:
        self._source, self._facts = source, facts
        self._times = times.TimeReader(facts, lambda: (times.joined(rows.cells) for rows in source(LogFacts())))

    def read(self) -> Iterator[pa.Table | Reject]:
        self._times.check_order()
        for rows in self._source(self._facts):
            lines = rows.lines
            if not len(lines):
                continue
            try:
                columns, problems = self._columns(rows)
            except times.AmbiguousDateError as error:
                raise RefusalError(f"{lines.noun} {lines.number[error.row]}: {error}") from None
            for row in np.flatnonzero(lines.flagged()).tolist():
                problems[row] = lines.problems[int(lines.number[row])]
            yield from self._as_rejects(lines, problems)
            good = np.ones(len(lines), bool)
            good[list(problems)] = False
            if good.any():
                self._remark(rows, columns["time"].to_numpy() == times.UNSET, good)
                yield pa.table(columns).filter(good) if problems else pa.table(columns)

    def _columns(self, rows: Rows) -> tuple[dict[str, pa.Array], values.Problems]:
        lines = rows.lines
        data, problems = values.payloads(rows.cells["hex"])
        if lines.number[-1] == lines.unended and stated_length(last := data[-1].as_py()) > len(last) > 0:
            problems[len(lines) - 1] = f"the file ends after {len(last)} of the message's {stated_length(last)} bytes"
        if rows.hex_may_stop_early:
            for row in values.shorter_than_stated(data):
                line, part = lines.text[row].as_py().rstrip(), rows.cells["hex"][row].as_py()
                if not line.endswith(part):
                    problems[row] = f"the message breaks off at {quote(line.rpartition(part)[2])}, before its L_MESSAGE"
        columns = {"byte_offset": pa.array(lines.offset), "byte_length": pa.array(lines.length), "data": data}
        for role in IDENTITY_BITS:
            numbers = np.full(len(lines), values.ABSENT)
            if role in rows.cells:
                numbers, wrong = values.identities(role, rows.cells[role])
                problems |= wrong
            if (fixed := self._facts.profile.identity(role)) is not None:
                numbers[numbers == values.ABSENT] = fixed
            if role == "nid_engine":
                for row in np.flatnonzero(numbers == values.ABSENT).tolist():
                    engine = sending_engine(data[row].as_py())
                    numbers[row] = values.ABSENT if engine is None else engine
                    if engine is None:
                        problems.setdefault(row, "nid_engine is empty, and the message does not name the train")
            columns[role] = pa.array(numbers, RBC_FRAMES.field(role).type, mask=numbers == values.ABSENT)
        read = self._times.read(times.joined(rows.cells))
        return columns | {"time": pa.array(read.micros), "local": pa.array(read.local)}, problems | read.problems

    def _remark(self, rows: Rows, unset: Mask, good: Mask) -> None:
        if (unset & good).any():
            self._facts.note("some messages have no time; they are kept in their place, flagged as unset")
        if (values.may_be_rounded(rows.cells["hex"]) & good).any():
            self._facts.note(
                "some hex has only decimal digits, and zeros after the fifteenth; "
                "if the log went through a spreadsheet, these messages were rounded as numbers"
            )

    def _as_rejects(self, lines: Lines, problems: values.Problems) -> Iterator[Reject]:
        runs: list[list[int]] = []
        for row in sorted(problems):
            if runs and self._facts.rejects > SEPARATE_REJECTS and runs[-1][1] == row - 1 and _adjoin(lines, row):
                runs[-1][1] = row
            else:
                runs.append([row, row])
                self._facts.rejects += 1
        for first, last in runs:
            more = f" (the next {last - first} are unreadable too)" if last > first else ""
            reason = f"{lines.noun} {lines.number[first]}: {problems[first]}{more}"
            yield Reject(int(lines.offset[first]), int(lines.length[first : last + 1].sum()), reason)


def _adjoin(lines: Lines, row: int) -> bool:
    return bool(lines.offset[row - 1] + lines.length[row - 1] == lines.offset[row])


def _oldest_first(items: Iterator[pa.Table | Reject], facts: LogFacts) -> Iterator[pa.Table | Reject]:
    def known(table: pa.Table) -> Integers:
        micros = table["time"].to_numpy()
        return np.asarray(micros[micros != times.UNSET])

    def turned() -> None:
        facts.note("the log is written newest first and was read from its end")

    return oldest_first(items, known, turned, facts)


def _in_utc(items: Iterator[pa.Table | Reject], facts: LogFacts) -> Iterator[pa.Table | Reject]:
    clock: WallClock | None = None
    waiting: list[pa.Table] = []
    for item in items:
        if isinstance(item, Reject):
            yield item
            continue
        if clock is None and not facts.utc and (zone := facts.profile.zone):
            clock = WallClock(zone, facts)
        waiting.append(item)
        if clock is None or not _ends_in_repeated_hour(waiting, clock):
            yield from _converted(waiting, clock, facts)
            waiting = []
        facts.holding = bool(waiting)
    yield from _converted(waiting, clock, facts)


def _ends_in_repeated_hour(tables: list[pa.Table], clock: WallClock) -> bool:
    micros = tables[-1]["time"].to_numpy()
    known = np.flatnonzero(micros != times.UNSET)
    if not len(known):
        return len(tables) > 1
    return tables[-1]["local"][int(known[-1])].as_py() and clock.is_repeated(int(micros[known[-1]]))


def _converted(tables: list[pa.Table], clock: WallClock | None, facts: LogFacts) -> Iterator[pa.Table]:
    if not tables:
        return
    whole = pa.concat_tables(tables)
    utc = whole["time"].to_numpy()
    local = whole["local"].to_numpy() & (utc != times.UNSET)
    if clock and not facts.utc:
        utc = clock.to_utc(utc, local)
    elif local.any() and not facts.utc:
        facts.note(f"times without a zone were taken as UTC; if they are local, set time_zone in {WHERE}")
    for item, micros in zip(
        tables, np.split(utc, np.cumsum([len(each) for each in tables[:-1]], dtype=int)), strict=True
    ):
        time = pa.array(micros, pa.timestamp("us"), mask=micros == times.UNSET)
        yield pa.table([time if name == "time" else item[name] for name in RBC_FRAMES.names], schema=RBC_FRAMES)
