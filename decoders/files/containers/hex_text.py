"""Juridical records as hex, one a line. L_MESSAGE tells the record from the time stamp or label before it."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from typing import BinaryIO

import pyarrow as pa

from trackrecord.decoders.files import text
from trackrecord.decoders.files.containers import assembly
from trackrecord.decoders.files.containers.assembly import Facts, Found
from trackrecord.decoders.files.containers.headers import LONGEST, SHORTEST
from trackrecord.decoders.files.logs.lines import LineReader
from trackrecord.decoders.files.logs.profile import LogProfile
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.files.telegram_lists import TIME_STAMP
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "jru-hex"
TELEGRAM_ADVICE = "telegrams without a record have no time or train, so judge them with `trackrecord check`"

_COMMENT = re.compile(r"#|//|^[\s\"]*[;%](?![\s;]*(?:0[xX])?[0-9a-fA-F]{2}\W*[0-9a-fA-F]{2})|(?<!\S)--(?!\S)")
_BLANKS = ' \t\f,;|"\u00a0\x1a'
_FILLER = f"^[{_BLANKS}]*(?:$|#|//)"
_WORD = re.compile(r"[^\s,;|:_\-\"'=\[\]{}()<>\\\u200b\ufeff]+")
_BYTE_PREFIX = re.compile(r"0[xX]([0-9a-fA-F])\b|0[xX]|\\x")
_HEX = re.compile(r"[0-9a-fA-F]+")
_MUCH_HEX = re.compile(r"(?:[0-9a-fA-F]{2}(?:[\s,;:_-]*+(?:[0\\][xX])?)){10}")
_BLANK_MEMORY = re.compile("[\0\xff\ufffd\uffff]{4}")
_LINES_TRIED = 12
_LABEL_DIGITS = 48
"""More hex than this beside a record is part of another one."""


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    lines = (line for line in text.decode_head(head).split("\n") if len(line) >= 2 * SHORTEST)
    with_hex = (line for line in lines if _MUCH_HEX.search(_without_prefixes(line)))
    tried = [_record_in(line) for line in islice(with_hex, _LINES_TRIED)]
    records = [record for record in tried if record]
    if not records:
        return 0.0
    _, sound = assembly.best_family(pa.array(records, pa.large_binary()))
    return 1.0 if 2 * sound > len(tried) else 0.5 if sound or len(records) > 2 else 0.0


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
    return assembly.read_records(stream, NAME, options, lambda facts: assembly.in_batches(_records(stream, facts)))


def _records(stream: BinaryIO, facts: Facts) -> Iterator[Found | Reject]:
    facts.evidence.append("lines of hex as long as their L_MESSAGE")
    titles: set[str] = set()
    started = False
    reader = LineReader(stream, LogProfile(), growing=facts.growing)
    for block in reader:
        lines = block.select(~block.matches(_FILLER) | block.flagged())
        places = lines.number.tolist(), lines.offset.tolist(), lines.length.tolist()
        for number, offset, length, line in zip(*places, lines.text.to_pylist(), strict=True):
            if number in lines.problems:
                yield Reject(offset, length, f"line {number}: {lines.problems[number]}")
            elif record := _record_in(line):
                started = True
                yield offset, length, record
            elif (content := _COMMENT.split(line, maxsplit=1)[0].strip(_BLANKS)) and content not in titles:
                if started or _MUCH_HEX.search(content) or _BLANK_MEMORY.search(content):
                    yield Reject(offset, length, f"line {number}: {_why_not(content)}")
                elif len(titles) < 100:
                    titles.add(content)
    facts.pending = reader.pending


def _record_in(line: str) -> bytes | None:
    try:
        record = bytes.fromhex(line)
    except ValueError:
        pass
    else:
        if _stated_length(record[:3].hex()) == len(record):
            return record
    content = _without_prefixes(_COMMENT.split(line, maxsplit=1)[0])
    words = _WORD.findall(content)
    if len(words) > 2 * LONGEST + 100:
        return None
    for word in words:
        if _HEX.fullmatch(word) and (found := _ending_run([word])):
            return (
                found if sum(len(each) for each in words if _HEX.fullmatch(each)) - len(word) <= _LABEL_DIGITS else None
            )
    content = TIME_STAMP.sub(" ! ", content)
    for field in (*re.split(r"[,;\t|]", content), content):
        for run in _runs(field):
            if found := _ending_run(run):
                digits = sum(len(word) for each in _runs(content) for word in each)
                return found if digits - 2 * len(found) <= _LABEL_DIGITS else None
    return None


def _without_prefixes(content: str) -> str:
    """`0x3` is a whole byte."""
    if "x" not in content and "X" not in content:
        return content
    return _BYTE_PREFIX.sub(lambda match: f" 0{match[1]}" if match[1] else " ", content)


def _runs(content: str) -> list[list[str]]:
    groups = groupby(_WORD.findall(content), lambda word: _HEX.fullmatch(word) is not None)
    return [list(words) for is_hex, words in groups if is_hex]


def _ending_run(words: list[str]) -> bytes | None:
    """The record that these hex words end with, after a few that may be labels."""
    digits, start = "".join(words), 0
    for word in words:
        if start > _LABEL_DIGITS:
            break
        if 2 * _stated_length(digits[start : start + 6]) == len(digits) - start:
            return bytes.fromhex(digits[start:])
        start += len(word)
    return None


def _stated_length(opening: str) -> int:
    length = int(opening, 16) >> 5 & LONGEST if len(opening) == 6 else 0
    return length if length >= SHORTEST else -1


def _why_not(content: str) -> str:
    """Quotes nothing: in a line that was wrapped or has lost its start, DRIVER_ID may be anywhere."""
    runs = _runs(TIME_STAMP.sub(" ! ", _without_prefixes(content)))
    digits = max(("".join(run) for run in runs), key=len, default="")
    if len(digits) < 14:
        return "not a record in hex; start a comment with #"
    if digits[:2].upper() in ("90", "91", "A0", "A1", "A2", "A3", "B0"):
        return f"it looks like a telegram; {TELEGRAM_ADVICE}"
    stated = int(digits[:6], 16) >> 5 & LONGEST
    return f"not one whole record: {len(digits) / 2:g} bytes of hex in a row, but L_MESSAGE is {stated}"
