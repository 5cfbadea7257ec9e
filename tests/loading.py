"""Recordings straight into a slice, without a warehouse: for judging a few files."""

import os
from collections import defaultdict
from collections.abc import Iterable

import pyarrow as pa

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Source, Summary
from trackrecord.pipelines.engines import decoding, duplicates, undated
from trackrecord.pipelines.engines.intake import Intake
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.files.record_ids import Identifier
from trackrecord.sql import slices
from trackrecord.sql.connections import Connection
from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.parts import Store


def load_files(
    paths: Iterable[str | os.PathLike[str]], options: ReadOptions | None = None, system_version: str | None = None
) -> Connection:
    """A slice of every readable record. `recording_id` counts the recordings from 0, in the order of their paths."""
    framed: dict[tuple[Source, str], list[pa.Table]] = defaultdict(list)
    count = 0
    for file in inputs.find(paths):
        identifier = Identifier(count, count)
        with file.open() as stream:
            for item in recordings.read(file.path, stream, options or ReadOptions()):
                if isinstance(item, Frames) and item.table.num_rows:
                    framed[item.source, item.layout].append(identifier.identify(item))
                elif isinstance(item, Summary):
                    count += 1
                    identifier = Identifier(count, count)
    holdings, unseen = Holdings(Store(""), [], []), {}
    for key, tables in framed.items():
        frames, new, _ = duplicates.sift(undated.place(pa.concat_tables(tables), key[0], holdings), holdings)
        unseen[key] = frames.filter(new)
    return slices.from_tables(decoding.decode(unseen, Intake(), holdings, system_version)[0])
