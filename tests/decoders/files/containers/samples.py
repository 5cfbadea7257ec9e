"""Juridical records packed here, apart from the encoder, and reading a file with its byte count checked."""

import io
import random
from dataclasses import dataclass
from datetime import datetime, timedelta

from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, PassedOver, Reject, Summary

CONTAINERS = ("jru", "jru-length-prefixed", "faiveley-cbf", "eva-json", "jru-hex")
ISSUES = ("2.3.0", "3.1.0", "3.3.0", "4.0.0")
START = datetime(2026, 3, 2, 6)
UNKNOWN_TIME = (127, 15, 0, 31, 63, 63, 31)


def bits(*fields):
    return "".join(f"{value:0{width}b}" for value, width in fields)


def record(issue="3.1.0", nid=1, body="", *, time=START, engine=4242, place=0, lrbg=False, spare=0, **header):
    if isinstance(time, datetime):
        time = (time.year - 2000, *time.timetuple()[1:6], time.microsecond // 50_000)
    version = header.get("version", {"3.3.0": 33, "4.0.0": 48}.get(issue, 32))
    position = bits((1, 2), (6979584 + place // 900, 24), (place % 900, 15), (5, 4), (7, 15), (9, 15))
    text = bits(*zip(time, (7, 4, 5, 5, 6, 6, 5), strict=True)) + position
    if issue == "4.0.0":
        text += "10" + position if lrbg else "01"
    speed, driver = header.get("speed", 100), header.get("driver", b"1234567")
    if issue == "2.3.0":
        text += bits((speed // 5, 7), (int.from_bytes(driver), 384), (engine, 24))
    else:
        text += bits((speed, 10), (int.from_bytes(driver.ljust(16)), 128), (engine, 24), (version, 7))
    text += bits((header.get("level", 3), 3), (0, 5 if issue == "4.0.0" else 4)) + body
    length = (19 + len(text) + 7) // 8 + spare
    return int((bits((nid, 8), (length, 11)) + text).ljust(8 * length, "1"), 2).to_bytes(length)


def journey(count=60, issue="3.1.0", seed=0, engines=(4242,)):
    """Mostly general messages, with telegrams, radio messages and short events between them. No two are alike."""
    rng, records = random.Random(seed), []
    for index in range(count):
        nid, size = rng.choice([(1, 0)] * 5 + [(6, 200), (6, 200), (9, 8 * rng.randint(13, 120)), (11, 8), (255, 72)])
        body = bits((rng.getrandbits(size), size)).ljust(830 if nid == 6 else 0, "1") if size else ""
        time, engine = START + index * timedelta(seconds=2.5), engines[index * len(engines) // count]
        records.append(record(issue, nid, body, time=time, engine=engine, place=index * 70, lrbg=index % 7 == 3))
    return records


@dataclass
class Reading:
    records: list
    places: list
    rejects: list
    summary: Summary

    @property
    def reasons(self):
        return "\n".join(reject.reason for reject in self.rejects)


def read_all(content, name="file", **options):
    """A reading for each recording in the file."""
    readings, records, places, rejects = [], [], [], []
    passed_over = False
    for item in recordings.read(name, io.BytesIO(content), ReadOptions(**options)):
        if isinstance(item, Frames):
            records += item.table["data"].to_pylist()
            places += zip(item.table["byte_offset"].to_pylist(), item.table["byte_length"].to_pylist(), strict=True)
        elif isinstance(item, Reject):
            assert recordings.READER_FAILED not in item.reason, item.reason
            rejects.append(item)
        elif isinstance(item, PassedOver):
            passed_over = True
        else:
            readings.append(Reading(records, places, rejects, item))
            _check_account(readings[-1])
            records, places, rejects = [], [], []
    assert (readings or passed_over) and not records and not rejects
    return readings


def read(content, name="file", **options):
    [reading] = read_all(content, name, **options)
    return reading


def _check_account(reading):
    summary = reading.summary
    spans = sorted([*reading.places, *((reject.byte_offset, reject.length) for reject in reading.rejects)])
    assert min(summary.overhead_bytes, summary.pending_bytes, *(min(span) for span in spans)) >= 0
    assert sum(length for _, length in spans) + summary.overhead_bytes + summary.pending_bytes == summary.size
    if summary.format.startswith(("jru", "faiveley", "eva")):
        starts = [start for start, _ in spans] + [summary.size]
        assert all(start + length <= later for (start, length), later in zip(spans, starts[1:], strict=True))
