"""Writes radio messages as an RBC log or a capture, for the simulator and for tests."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.captures.writing import Row, frames, write_capture
from trackrecord.decoders.files.logs.lines import buffers, strings_between
from trackrecord.decoders.frames import RBC_FRAMES

FORMATS = ("csv", "jsonl", "xlsx", "pcap", "pcapng")
HEADER = ("time", "nid_engine", "nid_c", "nid_rbc", "hex")
_SCHEMA = pa.schema([RBC_FRAMES.field(name) for name in (*HEADER[:-1], "data")])
_BATCH_ROWS = 100_000
# The text before, between and after the five values.
_LINES = {
    "csv": ("", ",", ",", ",", ",", "\n"),
    "jsonl": ('{"time":"', '","nid_engine":', ',"nid_c":', ',"nid_rbc":', ',"hex":"', '"}\n'),
}


def write_log(path: Path | str, rows: Iterable[Row] | pa.Table, format: str | None = None) -> None:
    """In `format`, or the one that the suffix names. A table needs time, nid_engine, nid_c, nid_rbc and data."""
    path = Path(path)
    format = format or path.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise UsageError(f"{path}: an RBC log is written as one of {', '.join(FORMATS)}, not {format!r}")
    if format == "xlsx":
        _write_workbook(path, _as_rows(rows))
        return
    with path.open("wb") as file:
        if format not in _LINES:
            write_capture(file, frames(_as_rows(rows)), pcapng=format == "pcapng")
            return
        if format == "csv":
            file.write(",".join(HEADER).encode() + b"\n")
        for batch in _as_batches(rows):
            file.write(_lines(batch, format))


def _as_batches(rows: Iterable[Row] | pa.Table) -> Iterator[pa.RecordBatch]:
    if isinstance(rows, pa.Table):
        yield from rows.select(_SCHEMA.names).cast(_SCHEMA).to_batches(_BATCH_ROWS)
        return
    remaining = iter(rows)
    while chunk := list(islice(remaining, _BATCH_ROWS)):
        yield pa.record_batch([list(column) for column in zip(*chunk, strict=True)], schema=_SCHEMA)


def _as_rows(rows: Iterable[Row] | pa.Table) -> Iterator[Row]:
    for batch in _as_batches(rows):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def _lines(batch: pa.RecordBatch, format: str) -> bytes:
    stamps = pc.replace_substring(batch["time"].cast(pa.string()), " ", "T")
    stamps = pc.replace_substring_regex(stamps, r"(?:000)?$", "Z", max_replacements=1).fill_null("")
    absent = "" if format == "csv" else "null"
    identities = [batch[name].cast(pa.string()).fill_null(absent) for name in HEADER[1:4]]
    data, bounds = buffers(batch["data"].cast(pa.binary()))
    digits = strings_between(np.frombuffer(data.tobytes().hex().upper().encode(), np.uint8), bounds * 2)
    parts = [part for pair in zip(_LINES[format], [stamps, *identities, digits, ""], strict=True) for part in pair]
    return buffers(pc.binary_join_element_wise(*parts, ""))[0].tobytes()


def _write_workbook(path: Path, rows: Iterable[Row]) -> None:
    import openpyxl  # slow to import

    workbook = openpyxl.Workbook(write_only=True)
    for count, (*values, data) in enumerate(rows):
        if count % 1_000_000 == 0:  # A sheet holds 1,048,576 rows.
            workbook.create_sheet(f"log {len(workbook.worksheets) + 1}").append(HEADER)
        workbook.worksheets[-1].append([*values, data.hex().upper()])
    if not workbook.worksheets:
        workbook.create_sheet("log 1").append(HEADER)
    workbook.save(path)
