"""HaslerRail EVA+ exports: JSON in which each `rawData` lists a record's bytes as signed integers.

The lists are searched for, not parsed with the document, so that damage or a cut costs only what it touches.
"""

import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from trackrecord.decoders.files import text
from trackrecord.decoders.files.containers import assembly
from trackrecord.decoders.files.containers.assembly import Facts, Found
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "eva-json"
LONGEST_LIST = 1 << 18
"""In characters: room for the longest record with each number on its own indented line."""

_BETWEEN = b" \t\r\n,"
_RECORDS_SAMPLED = 100
_KEY = rb'"(?i:raw[_ ]?data)"\s*+:\s*+'
_ITEM = re.compile(
    _KEY
    + rb"(?P<list>\[[^\]\[{}:]{0,%d}+\]?)" % LONGEST_LIST
    # What damage leaves: a list that lost its key, and bytes that JSON never has.
    + rb"|(?P<loose>,(?:\s*+-?\d{1,3}+\s*+,){16,}+)|(?P<blank>[\0-\x08\x0e-\x19\xff](?:(?<=[^\xff])|\xff{3})[^\"\]]*+)"
)
_SIGNATURE = re.compile(_KEY + rb'\[\s*+"?-?\d')
# Unsigned bytes mean the same, and a tool in between may have made them decimals or strings.
_BYTES = {form % number: number & 0xFF for number in range(-128, 256) for form in (b"%d", b"%d.0", b'"%d"')}
_LOOSE = "a list of numbers that is no rawData: it is damaged, or was exported with isRaw true instead of false"


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    outline = text.detect_encoding(head).outline(head)
    if b'Data"' in outline and b'"record"' in outline and _SIGNATURE.search(outline):
        return 1.0
    if b"[" not in outline:
        return 0.0
    return 0.6 if b'"teloc_file"' in outline or _SIGNATURE.search(outline) else 0.0


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
    return assembly.read_records(stream, NAME, options, lambda facts: assembly.in_batches(_records(stream, facts)))


def records_in(sample: bytes) -> list[bytes]:
    """The first records in any part of a file."""
    matches = islice(_ITEM.finditer(text.detect_encoding(sample).outline(sample)), _RECORDS_SAMPLED)
    return [item[2] for match in matches if (item := _item(match, 0, 0)) and not isinstance(item, Reject)]


def _records(stream: BinaryIO, facts: Facts) -> Iterator[Found | Reject]:
    encoding = text.detect_encoding(text.read_head(stream))
    size, unit = stream.seek(0, io.SEEK_END), encoding.unit
    facts.evidence.append("JSON with rawData lists")
    offset = used = 0
    outline = b""
    while offset + unit <= size:
        stream.seek(offset)
        outline = encoding.outline(stream.read(min((text.BLOCK_BYTES + 2 * LONGEST_LIST) * unit, size - offset)))
        blank = not outline.strip(_BETWEEN)
        for match in () if blank else _ITEM.finditer(outline):
            if match.start() >= text.BLOCK_BYTES:
                break
            start, end = offset + match.start() * unit, offset + match.end() * unit
            if match["list"] and end + unit > size and not match["list"].endswith(b"]"):
                break
            used = end
            if item := _item(match, start, end - start):
                yield item
        offset = max(offset + text.BLOCK_BYTES * unit, used)
    if used < size and not outline.rstrip(b" \t\r\n\x1a").endswith((b"]", b"}")):
        if facts.growing:
            facts.pending = size - used
        else:
            yield Reject(used, size - used, "truncated: the file ends inside the JSON document")


def _item(match: re.Match[bytes], offset: int, length: int) -> Found | Reject | None:
    if not match["list"]:
        return Reject(
            offset, length, _LOOSE if match["loose"] else "damaged: erased memory or other bytes that are not JSON"
        )
    if not (numbers := match["list"].removesuffix(b"]")[1:].translate(None, b" \t\r\n")):
        return None
    try:
        return offset, length, bytes(map(_BYTES.__getitem__, numbers.split(b",")))
    except KeyError:
        # The list is not quoted, as it holds DRIVER_ID.
        wrong = next(place for place, number in enumerate(numbers.split(b","), 1) if number not in _BYTES)
        return Reject(offset, length, f"damaged: rawData is not a list of bytes from -128 to 255, at item {wrong}")
