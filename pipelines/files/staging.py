"""Framed records on their way from the workers that read files to those that decode engines."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.definitions.editions import issue_number, issue_text
from trackrecord.decoders.files.containers import issues
from trackrecord.decoders.frames import Frames, Source
from trackrecord.decoders.records import drivers
from trackrecord.pipelines.files import pseudonyms
from trackrecord.pipelines.tasks import Piece
from trackrecord.sql.store import parts
from trackrecord.sql.store.parts import Store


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


class Stage:
    def __init__(self, store: Store, rows: int, secret: bytes | None) -> None:
        """`secret` is the key of the pseudonyms, unless the drivers' identities are to be kept."""
        self._store, self._most, self._secret = store, rows, secret
        self._waiting: dict[tuple[Source, str], list[pa.Table]] = defaultdict(list)
        self._rows = 0
        self.pieces: list[Piece] = []

    def add(self, frames: Frames, table: pa.Table) -> None:
        layout = frames.layout
        if frames.source == "jru" and table.num_rows:
            # Issues with one header share their records, and which of them it is gets decided later.
            layout = issue_text(issues.family_of(issue_number(layout)))
        for start in range(0, table.num_rows, self._most):
            rows = table.slice(start, self._most)
            if self._rows + rows.num_rows > self._most:
                self.flush()
            self._waiting[frames.source, layout].append(rows)
            self._rows += rows.num_rows

    def flush(self) -> None:
        for (source, layout), tables in self._waiting.items():
            table = pa.concat_tables(tables).unify_dictionaries()
            table = self._without_drivers(table, layout) if source == "jru" else table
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

    def _without_drivers(self, table: pa.Table, layout: str) -> pa.Table:
        data, names = drivers.split(table["data"], layout)
        names = pseudonyms.hidden(names, self._secret) if self._secret else names
        return arrays.beside(table, pa.table({"data": data, "driver_id": names}))
