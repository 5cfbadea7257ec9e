"""RBC logs of free text, read through the line pattern of a profile."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.files import text
from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.logs.grid import MESSAGE_LIKE
from trackrecord.decoders.files.logs.lines import LineReader, Lines, Mask
from trackrecord.decoders.files.logs.names import ROLES
from trackrecord.decoders.files.logs.profile import WHERE, LogProfile, matching
from trackrecord.decoders.files.logs.reading import read_log
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError, Rows
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "rbc-pattern"


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    profile, fits = _choose(head, name, options)
    return 0.98 if fits else 0.2 if profile and profile.files else 0.0


def read(
    stream: BinaryIO, name: str, options: ReadOptions, bookmark: Bookmark | None = None
) -> Iterator[Frames | Reject | Summary]:
    profile, _ = _choose(text.read_head(stream), name, options)

    def rows(facts: LogFacts) -> Iterator[Rows]:
        if profile is None or profile.pattern is None:
            raise RefusalError(f"no pattern applies to this file; set pattern in {WHERE}")
        facts.profile, facts.evidence = profile, f"the pattern of {profile.title}"
        reader = LineReader(stream, profile, growing=options.growing, at=facts)
        for lines in reader:
            skip = _found(profile.ignore, lines) if profile.ignore else np.zeros(len(lines), bool)
            lines = lines.select(~(skip | lines.matches(r"^\s*$")) | lines.flagged())
            cells, matched = _extract(profile.pattern, lines)
            # A log has other lines too, but one with a message in it must not be lost.
            suspect = ~matched & lines.matches(MESSAGE_LIKE)
            for number, line in zip(lines.number[suspect], lines.text.filter(suspect).to_pylist(), strict=True):
                lines.problems[int(number)] = f"holds hex but does not match the pattern: {text.quote(line)}"
            keep = matched | lines.flagged()
            facts.other_lines += int((~keep).sum())
            facts.messages += int(keep.sum())
            cells = {role: column.filter(keep) for role, column in cells.items()}
            yield Rows(lines.select(keep), cells, hex_may_stop_early=True)
        others = facts.other_lines
        if others and not facts.messages and not options.growing:
            raise RefusalError(f"none of its {others} lines matches the pattern of {profile.title}")
        if others:
            facts.note(f"{others} lines without a message do not match the pattern and were passed over")
        facts.pending = reader.pending

    return read_log(stream, NAME, rows, bookmark)


def _choose(head: bytes, name: str, options: ReadOptions) -> tuple[LogProfile | None, bool]:
    """The first profile whose pattern fits a line of the head, else the first with a pattern."""
    profiles = [profile for profile in matching(options.profiles, name) if profile.pattern]
    for profile in profiles:
        lines = text.decode_head(head, profile.encoding).split("\n")
        if any(re.search(profile.pattern or "", line.strip()) for line in lines if len(line) < 8000):
            return profile, True
    return next(iter(profiles), None), False


def _found(pattern: str, lines: Lines) -> Mask:
    try:
        return lines.matches(pattern)
    except pa.ArrowInvalid:  # Arrow's RE2 has no look-around or back-references.
        return np.array([re.search(pattern, line) is not None for line in lines.text.to_pylist()], bool)


def _extract(pattern: str, lines: Lines) -> tuple[dict[str, pa.Array], Mask]:
    """The cells by role, and which lines matched."""
    expression = re.compile(pattern)
    roles = [role for role in ROLES if role in expression.groupindex]
    texts = pc.ascii_trim_whitespace(lines.text)
    try:
        groups = pc.extract_regex(texts, pattern)
    except pa.ArrowInvalid:  # It also wants every group named.
        found = [expression.search(line) for line in texts.to_pylist()]
        kind = pa.struct([(role, pa.string()) for role in roles])
        groups = pa.array([match and {role: match[role] for role in roles} for match in found], kind)
    cells = {role: pc.ascii_trim_whitespace(pc.struct_field(groups, role).fill_null("")) for role in roles}
    matched = np.array(groups.is_valid(), dtype=bool)
    return cells, matched
