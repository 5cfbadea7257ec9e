"""The first step: input files to staged records, sorted by engine."""

import hashlib
import io
import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import BinaryIO

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.bookmarks import Bookmark, Progress, StaleBookmarkError
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Summary
from trackrecord.pipelines.files import checkpoints, known_files, record_ids, staging
from trackrecord.pipelines.files.checkpoints import Checkpoint
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.files.members import Members, ends
from trackrecord.pipelines.files.pseudonyms import Key
from trackrecord.pipelines.tasks import Context, Outcome, Reading, history, share
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.ledger import KnownFile, Recording

_TASK_BYTES = 48 << 20
_OPENING_COST = 50_000
"""Opening a file takes about as long as framing this many bytes."""
_IN_MEMORY_BYTES = 16 << 20
_ONE_AT_A_TIME = threading.Lock()
"""Small files are all Python. Two threads that hand each other the interpreter's lock are slower on them than one."""
_UNSETTLED_BYTES = 1 << 17
"""New bytes can complete or confirm a record this far back; the ids sort out which are stored already."""


def plan(files: Sequence[InputFile], context: Context) -> list["Framing"]:
    weights = [file.size + _OPENING_COST for file in files]
    runs = share(list(enumerate(files)), weights, _TASK_BYTES, 1 << 20, context.workers)
    return [Framing(run, context.pseudonym_key) for run in runs]


@dataclass(frozen=True)
class Framing:
    files: Sequence[tuple[int, InputFile]]
    """Each with its rank in the run."""
    key: Key | None

    def run(self, context: Context) -> Outcome:
        started = time.perf_counter()
        secret = self.key.secret() if self.key else None
        stage = staging.Stage(context.store, context.batch_records // 2, secret)
        outcome, readings = Outcome(), []
        contents = cache(partial(history.load_contents, context.store))
        for rank, file in self.files:
            options = replace(context.read_options, pass_over=not file.named)
            try:
                reading, delivered = _read(rank, file, options, stage, contents() if file.size_known else lambda _: [])
            except _MachineFaultError as fault:
                reading, delivered = _unfinished(rank, file, str(fault)), []
                outcome.abandoned.append(rank)
            readings.append(reading)
            outcome.deliveries += delivered
        stage.flush()
        outcome.spent({"frame": time.perf_counter() - started})
        return replace(outcome, readings=[pickle.dumps(readings)], pieces=stage.pieces)


class _MachineFaultError(Exception):
    """The disk, the network or the memory failed while a file was read. Nothing is wrong with its bytes."""


@contextmanager
def _watched() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _MachineFaultError(error.strerror or error) from error
    except MemoryError as error:
        raise _MachineFaultError("out of memory") from error


def _read(
    rank: int, file: InputFile, options: ReadOptions, stage: staging.Stage, stored: Callable[[str], list[KnownFile]]
) -> tuple[Reading, list[Delivery]]:
    with _watched():
        stream = _open(file)
    with stream, _ONE_AT_A_TIME if file.size < _OPENING_COST * 2 else nullcontext():
        with _watched():
            sha256, grown = hash_of(stream, file)
        known = KnownFile(file.path, file.size, file.modified_ns, sha256)
        if same := known_files.original(file, stored(sha256), known_files.settings_digest(options)):
            known = known._replace(copy_of=same.origin or same.copy_of)
            touched = file.earlier._replace(modified_ns=file.modified_ns) if file.earlier and grown else known
            return Reading(rank, touched if touched.sha256 == sha256 else known, ()), []
        earlier = file.earlier if grown else None
        origin = earlier.origin if earlier else sha256
        framer = _Framer(rank, file, earlier, options, stage)
        try:
            members = framer.frame(stream, origin, sha256, checkpoints.take(earlier, options) if earlier else None)
        except StaleBookmarkError:
            members = framer.frame(stream, origin, sha256, None)
    found, passed_over = members.found, tuple(members.passed_over)
    readable = any(recording.framed for recording in found)
    refused = known_files.settings_digest(options) if any(r.rejects and not r.framed for r in found) else None
    known = known._replace(
        origin=origin if readable else "",
        framed_until=members.framed_until if len(found) == 1 else 0,
        unfinished=any(r.summary.pending_bytes or (r.rejects and not readable) for r in found),
        refused_with=refused if found else known_files.PASSED_OVER + passed_over[0],
    )
    checkpoints.keep(known, options, framer.checkpoint)
    found = [replace(recording, origin=known.origin or None) for recording in found]
    return Reading(rank, known, tuple(found), passed_over), members.deliveries


@dataclass
class _Framer:
    """Stages the records of one file that may be new."""

    rank: int
    file: InputFile
    earlier: KnownFile | None
    """What has been read of it."""
    options: ReadOptions
    stage: staging.Stage
    checkpoint: Checkpoint | None = None
    """The last that it came by."""

    def frame(self, stream: BinaryIO, origin: str, sha256: str, start: Checkpoint | None) -> Members:
        def on_block(progress: Progress) -> None:
            if self.options.growing and progress.offset <= self.file.size - _UNSETTLED_BYTES:
                self.checkpoint = Checkpoint(bookmark.format, progress.copy(), members.copy(self.rank))

        self.checkpoint = start
        members = start.members.copy(self.rank) if start else Members(self.file.path, origin, self.rank)
        bookmark = Bookmark(start.format, start.progress, on_block) if start else Bookmark(on_block=on_block)
        for item in self._items(stream, sha256, bookmark):
            if (table := members.add(item)) and isinstance(item, Frames):
                if self.earlier and not members.found:
                    table = table.filter(ends(table) > self.earlier.framed_until - _UNSETTLED_BYTES)
                self.stage.add(item, table)
        return members

    def _items(self, stream: BinaryIO, sha256: str, bookmark: Bookmark) -> Iterator[recordings.Item]:
        with _watched():
            yield from recordings.read(self.file.path, stream, self.options, sha256, bookmark)


def _open(file: InputFile) -> BinaryIO:
    """A file is gone through several times, so all but the large ones are read into memory."""
    if file.size > _IN_MEMORY_BYTES:
        return file.open()
    with file.open() as stream:
        return io.BytesIO(stream.read(file.size))


def hash_of(stream: BinaryIO, file: InputFile) -> tuple[str, bool]:
    """The file's SHA-256, and whether it starts with what was read under its name before."""
    digest, grown = hashlib.sha256(), False
    if file.earlier:
        while chunk := stream.read(min(1 << 20, file.earlier.size - stream.tell())):
            digest.update(chunk)
        grown = digest.hexdigest() == file.earlier.sha256
    while chunk := stream.read(1 << 20):
        digest.update(chunk)
    stream.seek(0)
    return digest.hexdigest(), grown


def _unfinished(rank: int, file: InputFile, cause: str) -> Reading:
    fault = f"cannot be read: {cause}. Nothing of it was stored, and the next run tries it again"
    summary = Summary("", "unknown", "", file.size, "", 0, pending_bytes=file.size, notes=(fault,))
    recording = Recording(record_ids.recording_id(file.path, 0), file.path, summary, 0, 0, (), fault=fault)
    return Reading(rank, KnownFile(file.path, file.size, file.modified_ns, ""), (recording,))
