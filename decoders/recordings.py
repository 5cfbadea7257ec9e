"""Reads any recording: finds its format by content, unpacks it if need be, and accounts for every byte."""

import hashlib
import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, BinaryIO

from trackrecord.decoders import text
from trackrecord.decoders.containers import registry
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.frames import Frames, Reject, Summary

if TYPE_CHECKING:
    from trackrecord.decoders.logs.profile import LogProfile


@dataclass(frozen=True)
class ReadOptions:
    """Raises UsageError for a format or an issue that is not known."""

    format: str | None = None
    issue: str | None = None
    profiles: tuple["LogProfile", ...] = ()
    growing: bool = False

    def __post_init__(self) -> None:
        validate(self.format, self.issue)


def validate(format: str | None, issue: str | None) -> None:
    if format is not None:
        registry.container(registry.canonical(format))
    if issue is not None:
        issue_number(issue)


def read(name: str, stream: BinaryIO, options: ReadOptions, sha256: str = "") -> Iterator[Frames | Reject | Summary]:
    size = stream.seek(0, io.SEEK_END)
    head = text.read_head(stream)
    sha256 = sha256 or hashlib.file_digest(stream, "sha256").hexdigest()
    stream.seek(0)
    best, chosen = 0.0, options.format and registry.canonical(options.format)
    for each in [] if chosen else registry.names():
        score = registry.container(each).detect(head, name, options)
        if score > best:
            best, chosen = score, each
        if best >= 1:
            break
    if not chosen:
        yield Reject(0, size, "not a recording in any known format" if size else "the file is empty")
        yield Summary("", "unknown", "", size, sha256, 0)
        return
    for item in registry.container(chosen).read(stream, name, options):
        yield replace(item, sha256=sha256) if isinstance(item, Summary) else item
