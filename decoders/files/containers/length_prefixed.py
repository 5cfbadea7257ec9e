"""Juridical records, each behind its length as 16 bits, big-endian."""

from collections.abc import Iterator
from typing import BinaryIO

from trackrecord.decoders.files.bookmarks import Bookmark
from trackrecord.decoders.files.containers import assembly, streams
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Summary

NAME = "jru-length-prefixed"
_PREFIX_BYTES = 2


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    return streams.confidence(head, _PREFIX_BYTES)


def read(
    stream: BinaryIO, name: str, options: ReadOptions, bookmark: Bookmark | None = None
) -> Iterator[Frames | Reject | Summary]:
    return assembly.read_records(
        stream, NAME, options, lambda facts: streams.pieces(stream, _PREFIX_BYTES, facts), bookmark
    )
