"""RBC logs as CSV and its relatives."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from trackrecord.decoders.files import text
from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.logs.grid import MAX_TITLE_LINES, MESSAGE_LIKE, Grid, Header, find_header
from trackrecord.decoders.files.logs.lines import LineReader
from trackrecord.decoders.files.logs.profile import WHERE, LogProfile, matching
from trackrecord.decoders.files.logs.reading import read_log
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError, Rows
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "rbc-csv"
NO_HEADER = (
    f"no header among the first {MAX_TITLE_LINES} lines names the columns time, nid_engine, nid_c, nid_rbc and hex; "
    f"in {WHERE}, give their names or positions with columns = {{ time = 1, ... }}, or describe the lines with pattern"
)


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    """Sure with a usable header. A table of messages without one is claimed weakly, to say what it lacks."""
    sample = text.decode_head(head)
    if "\0" in sample[:40] or sample.lstrip().startswith("{"):
        return 0.0
    header = _header(head, matching(options.profiles, name))
    if header and header.columns.usable:
        return 0.95
    messages = sum(bool(re.search(MESSAGE_LIKE, line) and re.search(r"\d:\d\d", line)) for line in sample.split("\n"))
    return 0.3 if header and len(header.columns.places) >= 3 else 0.1 if messages else 0.0


def read(
    stream: BinaryIO, name: str, options: ReadOptions, bookmark: Bookmark | None = None
) -> Iterator[Frames | Reject | Summary]:
    head = text.read_head(stream)
    header = _header(head, matching(options.profiles, name))

    def rows(facts: LogFacts) -> Iterator[Rows]:
        if options.growing and len(head) < text.HEAD_BYTES and "\n" not in text.decode_head(head):
            facts.pending = len(head)
            return
        if header is None:
            raise RefusalError(NO_HEADER)
        header.columns.adopt(facts, f"header in line {header.line}" if header.line else "columns by position")
        grid = Grid(header, facts.columns)
        reader = LineReader(stream, facts.profile, growing=options.growing, quoted=header.quoted, at=facts)
        for lines in reader:
            yield from grid.rows(lines)
            facts.columns = grid.columns
        facts.pending = reader.pending

    return read_log(stream, NAME, rows, bookmark)


def _header(head: bytes, profiles: list[LogProfile]) -> Header | None:
    code_page = next((profile.encoding for profile in profiles if profile.encoding), None)
    return find_header(text.decode_head(head, code_page).split("\n"), profiles)
