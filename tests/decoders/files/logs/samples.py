"""A small log, and reading one with its byte accounting checked."""

import io
import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.logs.profile import LogProfile
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import RBC_FRAMES, Frames, Reject, Summary

HEADER = "time,nid_engine,nid_c,nid_rbc,hex"
HEX = "1802800012D68D502C20"


def message(nid, size, engine, rng):
    """Random bits behind a true NID_MESSAGE, L_MESSAGE and, from a train, NID_ENGINE."""
    head = ((nid << 10 | size) << 32 | rng.getrandbits(32)) << 24 | engine
    return (head << size * 8 - 74 | rng.getrandbits(size * 8 - 74)).to_bytes(size)


def make_rows(count=12, seed=1):
    rng, rows = random.Random(seed), []
    for index in range(count):
        engine = (4242, 16_777_215)[index // 2 % 2]
        data = message((136, 3, 146, 24, 8)[index % 5], rng.randint(10, 60), engine, rng)
        rows.append((datetime(2026, 3, 2, 6) + index * timedelta(milliseconds=1060), engine, 426, 1 + index // 6, data))
    return rows


ROWS = make_rows()


def cells(rows=ROWS):
    return [[time.isoformat(timespec="milliseconds") + "Z", *map(str, ids), data.hex()] for time, *ids, data in rows]


def csv_lines(rows=ROWS):
    return [HEADER, *map(",".join, cells(rows))]


@dataclass
class Reading:
    rows: list
    places: list
    rejects: list
    summary: Summary

    @property
    def reasons(self):
        return [reject.reason for reject in self.rejects]

    @property
    def notes(self):
        return "\n".join(self.summary.notes)


def read(content, *profiles, name="rbc.log", growing=False, module=None):
    """Lines, text or bytes; through detection unless `module` is given."""
    content = "\n".join(content) + "\n" if isinstance(content, list) else content
    content = content.encode() if isinstance(content, str) else content
    options = ReadOptions(None, None, tuple(map(LogProfile.from_table, profiles)), growing)
    stream = io.BytesIO(content)
    *items, summary = module.read(stream, name, options) if module else recordings.read(name, stream, options)
    tables = [item.table for item in items if isinstance(item, Frames)]
    assert all(table.schema == RBC_FRAMES for table in tables)
    records = [record for table in tables for record in table.to_pylist()]
    rejects = [item for item in items if isinstance(item, Reject)]
    places = [(record["byte_offset"], record["byte_length"]) for record in records]
    used = sum(length for _, length in places) + sum(reject.length for reject in rejects)
    assert summary.overhead_bytes >= 0
    assert used + summary.overhead_bytes + summary.pending_bytes == summary.size == len(content)
    rows = [tuple(record[key] for key in ("time", "nid_engine", "nid_c", "nid_rbc", "data")) for record in records]
    return Reading(rows, places, rejects, summary)
