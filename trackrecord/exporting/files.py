"""One Parquet file of an export: its metadata, writing it, and knowing it again."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from trackrecord.exporting.catalogue import Table
from trackrecord.exporting.reading import HASH

_MARK = b"trackrecord.export"
_UNIQUE = ("record_id", "message_id", "sequence", "byte_offset", "time", "event_time", "payload")
"""A dictionary of these would only cost time."""


class Content(NamedTuple):
    """Files with the same content have the same schema and rows, in whatever order."""

    shape: str
    rows: int
    hashes: int


def write(path: Path, table: Table, plain: pa.Schema, batches: Iterable[pa.RecordBatch]) -> Content:
    schema, rows, hashes = _described(table, plain), 0, 0
    repeating = [name for name in schema.names if name not in _UNIQUE]
    with path.open("xb") as sink:
        with pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=repeating) as writer:
            for batch in batches:
                rows, hashes = rows + len(batch), (hashes + int(batch[HASH].to_numpy().sum())) % 2**64
                writer.write_batch(pa.record_batch(batch.drop_columns(HASH).columns, schema=schema))
            content = Content(table.shape, rows, hashes)
            writer.add_key_value_metadata({_MARK: json.dumps([table.name, *content])})
        sink.flush()
        os.fsync(sink.fileno())
    return content


def content_of(path: Path, table: Table) -> Content | None:
    """None unless an export wrote this file for this table."""
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as source:
        try:
            name, *content = json.loads((pq.read_metadata(source).metadata or {})[_MARK])
            return Content(*content) if name == table.name else None
        except OSError as error:
            if error.errno:  # Arrow's word for a damaged footer has no number
                raise
        except (KeyError, TypeError, ValueError):
            pass
    return None


def _described(table: Table, plain: pa.Schema) -> pa.Schema:
    comments = {column.name: column.comment for column in table.columns}
    return pa.schema(
        [field.with_metadata({"comment": comments[field.name]}) for field in plain],
        {
            "table": table.name,
            "comment": table.comment,
            "column_comments": json.dumps(comments),
            "pandas": json.dumps({"index_columns": [], "column_indexes": [], "columns": _for_pandas(plain)}),
        },
    )


def _for_pandas(schema: pa.Schema) -> list[dict[str, str | None]]:
    """Without this, pandas makes floats of integers that have a NULL among them, and so rounds ids."""
    nullable = {
        field: str(field.type).title().replace("Ui", "UI") for field in schema if pa.types.is_integer(field.type)
    }
    nullable |= {field: "boolean" for field in schema if pa.types.is_boolean(field.type)}
    return [
        {
            "name": field.name,
            "field_name": field.name,
            "pandas_type": str(field.type),
            "numpy_type": dtype,
            "metadata": None,
        }
        for field, dtype in nullable.items()
    ]
