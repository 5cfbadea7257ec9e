"""Reads any recording: unpacks it if need be, finds its format by content, and accounts for every byte."""

import hashlib
import io
import re
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import BinaryIO, cast

import numpy as np

from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.files import archives, detection, faults, path_patterns, registry, text
from trackrecord.decoders.files.bookmarks import Bookmark, StaleBookmarkError
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, PassedOver, Reject, Summary

Item = Frames | Reject | Summary | PassedOver
READER_FAILED = "the reader failed"
_COMPRESSED_SUFFIX = re.compile(r"\.(?:gz|gzip|zst|zstd)$", re.IGNORECASE)


def checked(options: ReadOptions) -> ReadOptions:
    """Raises UsageError for a name that is not known, or a container of another package that cannot be loaded."""
    registry.load_added()
    if options.format is not None:
        registry.canonical(options.format)
    if options.issue is not None:
        issue_number(options.issue)
    return options


def read(
    name: str, stream: BinaryIO, options: ReadOptions, sha256: str = "", bookmark: Bookmark | None = None
) -> Iterator[Item]:
    """Each recording in a seekable file, as frames and rejects and then a summary. Bad input never raises.

    A fault of the machine does, as OSError or MemoryError: what was yielded before it is right, but not all.
    `sha256` is the file's, if the caller has it already. With a `bookmark` from an earlier reading of the file's
    start, what lies before that is left out, or StaleBookmarkError is raised.
    """
    return faults.watching(stream, lambda watched: _read(name, watched, options, sha256, bookmark))


def _read(name: str, stream: BinaryIO, options: ReadOptions, sha256: str, bookmark: Bookmark | None) -> Iterator[Item]:
    size = stream.seek(0, io.SEEK_END)
    try:
        sha256 = sha256 or _sha256(stream)
        yield from _unpack(_Place(name, "", sha256, bookmark=bookmark), stream, options, archives.Budget(stream))
    except archives.LimitError as error:
        yield from _refused(_Place(name, "", sha256), "archive", size, f"refused: {error}; if it is genuine, unpack it")


@dataclass(frozen=True)
class _Place:
    name: str
    """What profiles are matched against."""
    member: str
    sha256: str
    wrappers: tuple[str, ...] = ()
    bookmark: Bookmark | None = None
    """Never inside an archive."""

    def inside(self, kind: str, member: archives.Member) -> "_Place":
        wrappers = (*self.wrappers, kind)
        if not member.name:
            return replace(self, name=_COMPRESSED_SUFFIX.sub("", self.name), wrappers=wrappers, bookmark=None)
        path = f"{self.member}!/{member.name}" if self.member else member.name
        return _Place(f"{self.name}/{member.name}", path, _sha256(member.content), wrappers)

    def closing(self, summary: Summary) -> Summary:
        packing = [f"unpacked from {' in '.join(reversed(self.wrappers))}"] if self.wrappers else []
        evidence = "; ".join(filter(None, [*packing, summary.evidence]))
        return replace(summary, member=self.member, sha256=self.sha256, evidence=evidence)


def _sha256(stream: BinaryIO) -> str:
    digest = hashlib.sha256()
    stream.seek(0)
    while data := stream.read(1 << 20):
        digest.update(data)
    return digest.hexdigest()


def _refused(place: _Place, format: str, size: int, reason: str) -> Iterator[Item]:
    yield Reject(0, size, reason)
    yield place.closing(Summary("", format, "", size, "", 0))


def _unpack(place: _Place, stream: BinaryIO, options: ReadOptions, budget: archives.Budget) -> Iterator[Item]:
    size, head = stream.seek(0, io.SEEK_END), text.read_head(stream)
    kind = archives.kind_of(head)
    if kind in (None, "zip") and (foreign := _plainly_foreign(head, place.name, options)):
        if options.pass_over:
            yield PassedOver(place.member, foreign)
            return
        kind = None  # a text document may be a zip
    if kind is None or (kind == "zip" and _is_workbook(head, place.name, options)):
        yield from _recording(place, stream, size, head, options)
        return
    if len(place.wrappers) == archives.MAX_NESTING:
        reason = f"refused: archives are nested deeper than the limit of {archives.MAX_NESTING}; unpack it first"
        yield from _refused(place, kind, size, reason)
        return
    empty = True
    for member in archives.members(kind, stream, budget, partial(path_patterns.exclusion, options.exclude, place.name)):
        empty = False
        yield from _member(place.inside(kind, member), kind, member, options, budget)
    if empty:
        yield from _refused(place, kind, size, f"the {kind} archive holds no files")


def _plainly_foreign(head: bytes, name: str, options: ReadOptions) -> str | None:
    try:
        return detection.plainly_foreign(head, name, options)
    except Exception as error:  # of another package's container: it comes again when the format is chosen
        faults.raise_if_machine(error)
        return None


def _is_workbook(head: bytes, name: str, options: ReadOptions) -> bool:
    return registry.container("rbc-xlsx").detect(head, name, options) > 0


def _member(
    place: _Place, kind: str, member: archives.Member, options: ReadOptions, budget: archives.Budget
) -> Iterator[Item]:
    """What the archive lost counts as bytes at the end of the member. A member that is an archive stands apart."""
    if member.excluded:
        yield PassedOver(place.member, member.excluded)
        return
    pass_over = options.pass_over or bool(member.name)
    options = replace(options, growing=options.growing and member.cut_short, pass_over=pass_over)
    size = member.content.seek(0, io.SEEK_END)
    if not member.lost_bytes:
        yield from _unpack(place, member.content, options, budget)
        return
    last = place.closing(Summary("", kind, "", 0, "", 0))
    if archives.kind_of(text.read_head(member.content)):
        yield from _unpack(place, member.content, options, budget)
    elif size:
        for item in _unpack(place, member.content, options, budget):
            if isinstance(item, Summary):
                last = item
            else:
                yield item
    if not options.growing:
        yield Reject(last.size, member.lost_bytes, member.cause)
    pending = last.pending_bytes + member.lost_bytes * options.growing
    yield replace(last, size=last.size + member.lost_bytes, pending_bytes=pending)


def _recording(place: _Place, stream: BinaryIO, size: int, head: bytes, options: ReadOptions) -> Iterator[Item]:
    from trackrecord.decoders.files import unusable  # it loads the kernels, as the formats do

    resumed = place.bookmark.progress if place.bookmark else None
    format, layout, accounted = "unknown", resumed.layout if resumed else "", resumed.accounted if resumed else 0
    try:
        chosen = detection.choose(stream, size, head, place.name, options) if size else None
        reason = unusable.refusal(stream, size, head, place.name, chosen, options)
        if place.bookmark:
            place.bookmark.use_for(None if reason else chosen)
        if reason:
            yield from _refused(place, format, size, reason)
            return
        if chosen is None:
            if options.growing and detection.may_become_readable(head):
                yield place.closing(Summary("", format, "", size, "", 0, size))
            else:
                yield from _refused(place, format, size, detection.refusal(head, place.name))
            return
        format = chosen
        stream.seek(0)
        for item in _contents(format, place, stream, options):
            if isinstance(item, Frames):
                layout, accounted = item.layout, accounted + int(np.asarray(item.table["byte_length"]).sum())
            elif isinstance(item, Reject):
                accounted += item.length
            yield place.closing(item) if isinstance(item, Summary) else item
    except StaleBookmarkError:
        raise
    # A fault in one reader, ours or another package's, must not cost the night's other files.
    except Exception as error:
        faults.raise_if_machine(error)
        accounted = min(accounted, size)
        yield Reject(accounted, size - accounted, f"{READER_FAILED}: {_named(error)}")
        yield place.closing(Summary("", format, layout, size, "", 0))


def _contents(
    format: str, place: _Place, stream: BinaryIO, options: ReadOptions
) -> Iterator[Frames | Reject | Summary]:
    container = registry.container(format)
    if format in registry.RESUMABLE:
        return cast(registry.Resumable, container).read(stream, place.name, options, place.bookmark)
    return container.read(stream, place.name, options)


def _named(error: Exception) -> str:
    """Without its message, which may quote a record and so its DRIVER_ID."""
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    return f"{type(error).__name__} in {PurePath(frame.f_code.co_filename).name}, line {line}"
