"""The first step: input files to staged records, sorted by engine."""

import hashlib
import io
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject, Source, Summary
from trackrecord.pipelines.files import known_files, record_ids
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.tasks import Context, Outcome, Piece, Reading, share
from trackrecord.sql.store import parts
from trackrecord.sql.store.ledger import KnownFile, Recording
from trackrecord.sql.store.parts import Store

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
    return [Framing(run) for run in share(list(enumerate(files)), weights, _TASK_BYTES, 1 << 20, context.workers)]


@dataclass(frozen=True)
class Framing:
    files: Sequence[tuple[int, InputFile]]
    """Each with its rank in the run."""

    def run(self, context: Context) -> Outcome:
        started = time.perf_counter()
        stage = _Stage(context.store, context.batch_records // 2)
        readings = [_read(rank, file, context.read_options, stage) for rank, file in self.files]
        stage.flush()
        seconds = [("frame", time.perf_counter() - started)]
        return Outcome(readings=[pickle.dumps(readings)], pieces=stage.pieces, seconds=seconds)


def load(store: Store, pieces: Sequence[Piece]) -> dict[tuple[Source, str], pa.Table]:
    """The pieces' rows, by source and layout."""
    by_path: dict[str, list[Piece]] = defaultdict(list)
    for piece in sorted(pieces):
        by_path[piece.path].append(piece)
    tables: dict[tuple[Source, str], list[pa.Table]] = defaultdict(list)
    for path, wanted in by_path.items():
        staged = read_staged(store, path)
        for piece in wanted:
            tables[piece.source, piece.layout].append(staged.slice(piece.start, piece.rows))
    return {key: pa.concat_tables(tables[key]).combine_chunks() for key in sorted(tables)}


def read_staged(store: Store, path: str) -> pa.Table:
    with store.map(path) as source:
        return pa.ipc.open_file(source).read_all()


class _Stage:
    def __init__(self, store: Store, rows: int) -> None:
        self._store, self._most = store, rows
        self._waiting: dict[tuple[Source, str], list[pa.Table]] = defaultdict(list)
        self._rows = 0
        self.pieces: list[Piece] = []

    def add(self, frames: Frames, table: pa.Table) -> None:
        for start in range(0, table.num_rows, self._most):
            rows = table.slice(start, self._most)
            if self._rows + rows.num_rows > self._most:
                self.flush()
            self._waiting[frames.source, frames.layout].append(rows)
            self._rows += rows.num_rows

    def flush(self) -> None:
        for (source, layout), tables in self._waiting.items():
            table = pa.concat_tables(tables)
            engines = arrays.values_of(table["nid_engine"])
            if not arrays.is_ordered(engines):
                order = np.argsort(engines, kind="stable")
                table, engines = arrays.rows_taken(table.combine_chunks(), order), engines[order]
            starts = np.flatnonzero(arrays.changes(engines))
            lengths = np.diff(starts, append=len(engines))
            path = f"{parts.STAGING}/frames/{parts.new_name()}.arrow"
            with self._store.create(path) as sink, pa.ipc.new_file(sink, table.schema) as writer:
                # Each engine's bytes lie together, so that a task maps little more than its own.
                for start, rows in zip(starts.tolist(), lengths.tolist(), strict=True):
                    writer.write_table(table.slice(start, rows))
            firsts = np.minimum.reduceat(arrays.numbers_of(table["event_time"]), starts)
            found = np.column_stack([engines[starts], starts, lengths, firsts]).tolist()
            self.pieces += [Piece(path, source, layout, *row) for row in found]
        self._waiting.clear()
        self._rows = 0


def _read(rank: int, file: InputFile, options: ReadOptions, stage: _Stage) -> Reading:
    try:
        stream = _open(file)
        sha256, grown = _hash(stream, file)
    except OSError as error:
        return _unopened(rank, file, error)
    with stream, _ONE_AT_A_TIME if file.size < _OPENING_COST * 2 else nullcontext():
        known = KnownFile(file.path, file.size, file.modified_ns, sha256)
        if any(each.sha256 == sha256 for each in file.same_size):
            touched = file.earlier._replace(modified_ns=file.modified_ns) if file.earlier and grown else known
            return Reading(rank, touched if touched.sha256 == sha256 else known, ())
        origin, resume = (file.earlier.origin, file.earlier.framed_until) if file.earlier and grown else (sha256, 0)
        found: list[Recording] = []
        identifier = record_ids.Identifier(record_ids.recording_id(origin, 0), rank)
        rejects: list[Reject] = []
        framed = record_bytes = framed_until = 0
        for item in recordings.read(file.path, stream, options, sha256):
            if isinstance(item, Reject):
                rejects.append(item)
            elif isinstance(item, Frames) and item.table.num_rows:
                table = identifier.identify(item)
                lengths = arrays.values_of(table["byte_length"])
                ends = arrays.values_of(table["byte_offset"]) + lengths
                framed += table.num_rows
                record_bytes += int(lengths.sum())
                framed_until = max(framed_until, int(ends.max()))
                if resume and not found:
                    table = table.filter(ends > resume - _UNSETTLED_BYTES)
                stage.add(item, table)
            elif isinstance(item, Summary):
                path = f"{file.path}!/{item.member}" if item.member else file.path
                # Empty and foreign files may share their content, and each has a row of its own.
                name = record_ids.recording_id(origin if framed else file.path, len(found))
                found.append(Recording(name, path, item, framed, record_bytes, tuple(rejects)))
                identifier = record_ids.Identifier(record_ids.recording_id(origin, len(found)), rank)
                rejects, framed, record_bytes = [], 0, 0
    readable = any(recording.framed for recording in found)
    known = known._replace(
        origin=origin if readable else "",
        framed_until=framed_until if len(found) == 1 else 0,
        unfinished=any(r.summary.pending_bytes or (r.rejects and not readable) for r in found),
        refused_with=known_files.settings_digest(options) if any(r.rejects and not r.framed for r in found) else None,
    )
    return Reading(rank, known, tuple(found))


def _open(file: InputFile) -> BinaryIO:
    """A file is gone through several times, so all but the large ones are read into memory."""
    if file.size > _IN_MEMORY_BYTES:
        return file.open()
    with file.open() as stream:
        return io.BytesIO(stream.read(file.size))


def _hash(stream: BinaryIO, file: InputFile) -> tuple[str, bool]:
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


def _unopened(rank: int, file: InputFile, error: OSError) -> Reading:
    summary = Summary("", "unknown", "", file.size, "", 0)
    reject = Reject(0, file.size, f"cannot be read: {error.strerror or error}")
    recording = Recording(record_ids.recording_id(file.path, 0), file.path, summary, 0, 0, (reject,))
    return Reading(rank, KnownFile(file.path, file.size, file.modified_ns, "", unfinished=True), (recording,))
