import hashlib
import io
import random
import sys
from datetime import timedelta
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest

from tests.decoders.files.containers.samples import CONTAINERS, ISSUES, START, journey, read, record
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import recordings, registry
from trackrecord.decoders.files.containers import assembly
from trackrecord.decoders.files.containers.writing import write
from trackrecord.decoders.files.options import ReadOptions

RECORDS = journey()


@pytest.mark.parametrize(
    ("file", "count", "layout"),
    [
        ("recordings/amsterdam-utrecht.jru", 464, "3.1.0"),
        ("recordings/teloc-record.jru", 1, "3.3.0"),
        ("conformance/rule-cases.jru", 351, "3.1.0"),
    ],
)
@pytest.mark.parametrize("container", CONTAINERS)
def test_the_outside_recordings_are_read_whole_in_every_container(shared, file, count, layout, container):
    content = (shared / file).read_bytes()
    reading = read(write(read(content).records, container))
    assert (len(reading.records), reading.summary.layout, reading.rejects) == (count, layout, [])
    assert b"".join(reading.records) == content


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("issue", ISSUES)
@pytest.mark.parametrize("count", [1, 2, 60])
def test_container_and_issue_are_found_by_content(container, issue, count):
    records = journey(count, issue)
    content = write(records, container)
    reading = read(content, "misleading.csv")
    assert (reading.records, reading.rejects) == (records, [])
    assert (reading.summary.format, reading.summary.layout) == (container, issue)
    assert reading.summary.sha256 == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("padding", ["1111", "0000", "0011"])
def test_the_habits_of_a_real_recorder_are_no_damage(container, padding):
    """Records padded twice, a proprietary one, an unknown driver, standstill, shared times, and a clock astray."""
    lengths = [(1, 39), (20, 47), (1, 39), (24, 58), (42, 41), (44, 41), (6, 143), (6, 143), (255, 60), (1, 39)]
    records = []
    for index, (nid, length) in enumerate(lengths * 6):
        time = (START + timedelta(seconds=index // 2)).replace(year={20: 2004, 41: 2050}.get(index, 2015))
        body = ("11" + padding * 300)[: 8 * length - 308]
        records.append(record(nid=nid, body=body, time=time, speed=1023 * (index % 2), driver=b"?" * 16, level=2))
    reading = read(write(records, container))
    assert (reading.records, reading.rejects, reading.summary.layout) == (records, [], "3.1.0")


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_file_written_newest_first_is_turned_round(container):
    reading = read(write(RECORDS[::-1], container))
    assert reading.records == RECORDS and "newest first" in reading.summary.notes[0]


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_growing_file_is_never_damaged_and_never_takes_a_record_back(container):
    content, before = write(RECORDS[:7], container), []
    for size in range(2070 + 192 if container == "faiveley-cbf" else 0, len(content), len(content) // 150):
        reading = read(content[:size], growing=True)
        assert reading.rejects == [], size
        assert reading.records == RECORDS[: len(reading.records)] and len(reading.records) >= len(before)
        before = reading.records
    assert read(content, growing=True).records == RECORDS[:7]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"%PDF-1.7" + bytes(range(256)), "a PDF document"),
        (b"BZh91AY&SY" + bytes(range(256)), "bzip2 data; unpack it first"),
        (b"\xff" * 200_000, "only erased memory"),
        (bytes(5000), "zero bytes"),
        (b"Dear colleague,\nhere is the download.\n", "text that is no RBC log"),
        (b'{"name": "package", "files": [1, 2]}\n', "text that is no RBC log"),
        (b"A0007F88003FC012FFFF\nA0107F88003FC012FFFF\n", "trackrecord check"),
        (random.Random(1).randbytes(300_000), "not a recording in any known format"),
        (b"\6" * 5000, "not a recording"),
        (bytes.fromhex("0113032b") * 1000, "not a recording"),
        (record()[:30], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_empty_or_foreign_file_is_one_reject_that_says_what_it_is(content, cause):
    reading = read(content, "4242.jru")
    assert reading.records == [] and len(reading.rejects) == 1 and cause in reading.reasons


@pytest.mark.parametrize("container", CONTAINERS)
def test_naming_a_format_invents_nothing_from_noise(container):
    reading = read(random.Random(2).randbytes(200_000), format=container)
    assert reading.records == [] and reading.rejects


def test_a_wrong_name_for_a_format_or_issue_lists_the_right_ones():
    with pytest.raises(UsageError, match=r"format 'teloc' is not known: use one of .*jru-hex"):
        recordings.checked(ReadOptions(format="teloc"))
    with pytest.raises(UsageError, match=r"2\.3\.0, 3\.1\.0, 3\.3\.0, 4\.0\.0"):
        recordings.checked(ReadOptions(issue="3.2"))
    assert read(write(RECORDS, "cbf"), format="CBF").records == RECORDS


@pytest.fixture
def add_container(monkeypatch):
    def add(module):
        monkeypatch.setitem(sys.modules, "acme_recorder", module)
        entry = EntryPoint("acme", "acme_recorder", registry.ENTRY_POINT_GROUP)
        monkeypatch.setattr(registry, "_added", lambda: {"acme": entry})

    yield add
    registry.container.cache_clear()


def acme(records):
    def read(stream, name, options):
        return assembly.read_records(stream, "acme", options, lambda facts: assembly.in_batches(records(stream)))

    return SimpleNamespace(NAME="acme", detect=lambda head, name, options: float(head.startswith(b"ACME")), read=read)


def test_another_package_adds_a_container_through_an_entry_point(add_container):
    add_container(acme(lambda stream: [(4, 39, stream.read()[:3:-1])]))
    reading = read(b"ACME" + record()[::-1])
    assert (reading.records, reading.summary.format, reading.summary.overhead_bytes) == ([record()], "acme", 4)


def test_a_reader_that_fails_costs_only_its_file(add_container):
    add_container(acme(lambda stream: 1 / 0))
    reject, summary = recordings.read("file", io.BytesIO(b"ACME"), ReadOptions())
    assert "ZeroDivisionError" in reject.reason and reject.length == summary.size == 4


def test_a_container_that_cannot_be_loaded_is_named(add_container):
    add_container(None)
    with pytest.raises(UsageError, match=r"'acme' \(acme_recorder\) cannot be loaded"):
        recordings.checked(ReadOptions())
