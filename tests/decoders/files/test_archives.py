import gzip
import hashlib
import tarfile
import zipfile

import pytest
import zstandard

from tests.decoders.files.containers.packing import tarred, zipped
from tests.decoders.files.containers.samples import CONTAINERS, journey, read, read_all
from tests.decoders.files.logs.samples import csv_lines
from tests.decoders.files.logs.test_xlsx import CELLS, TITLES, workbook
from trackrecord.decoders.files import archives
from trackrecord.decoders.files.containers.writing import write

RECORDS = journey(200)
FILE = b"".join(RECORDS)
LOG = "\n".join(csv_lines()).encode()
PACKERS = {
    "gzip": gzip.compress,
    "zstd": zstandard.ZstdCompressor(write_checksum=True).compress,
    "zip": lambda content: zipped({"a": content}),
    "stored zip": lambda content: zipped({"a": content}, zipfile.ZIP_STORED),
    "tar": lambda content: tarred({"a": content}),
    "tar.gz": lambda content: gzip.compress(tarred({"a": content}, tarfile.GNU_FORMAT)),
}


@pytest.mark.parametrize("packer", PACKERS)
@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_is_read_inside_any_archive(packer, container):
    reading = read(PACKERS[packer](write(RECORDS[:9], container)))
    assert (reading.records, reading.rejects, reading.summary.format) == (RECORDS[:9], [], container)
    assert reading.summary.evidence.startswith("unpacked from")


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_each_member_is_a_recording_of_its_own(pack):
    inner = zipped({"log.xlsx": workbook(log=[TITLES, *CELLS])})
    members = {"night/4242.jru": FILE, "rbc.csv.gz": gzip.compress(LOG), "notes.txt": b"hello\n", "more.zip": inner}
    readings = read_all(pack(members | {"__MACOSX/._a": b"x", "night/.DS_Store": b"x"}))
    assert [(each.summary.member, each.summary.format, len(each.records)) for each in readings] == [
        ("night/4242.jru", "jru", 200),
        ("rbc.csv.gz", "rbc-csv", 12),
        ("notes.txt", "unknown", 0),
        ("more.zip!/log.xlsx", "rbc-xlsx", 12),
    ]
    assert readings[0].summary.sha256 == hashlib.sha256(FILE).hexdigest()


def test_a_name_is_only_a_label_and_links_are_not_followed(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "other.jru").write_bytes(FILE)
    monkeypatch.chdir(tmp_path / "here")
    members = {"../up.jru": FILE, str(tmp_path / "absolute.jru"): FILE}
    for content in (zipped(members), tarred(members | {"link.jru": str(tmp_path / "other.jru")})):
        assert [each.summary.member for each in read_all(content) if each.records] == list(members)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["here", "other.jru"]


@pytest.mark.parametrize("packer", ["gzip", "zstd"])
def test_joined_frames_are_one_file_and_a_corrupt_one_invents_nothing(packer):
    first, second = (PACKERS[packer](b"".join(part)) for part in (RECORDS[:100], RECORDS[100:]))
    assert read(first + second + bytes(99)).records == RECORDS
    reading = read(first + second[:900] + bytes([second[900] ^ 4]) + second[901:])
    assert reading.records == RECORDS[:100] and f"damaged {packer} data from byte {len(first)}" in reading.reasons


def test_no_flipped_bit_in_a_gzip_file_changes_a_record():
    content = gzip.compress(b"".join(RECORDS[:8]))
    for place in range(10, len(content)):
        reading = read(content[:place] + bytes([content[place] ^ 1 << place % 8]) + content[place + 1 :])
        assert reading.records == ([] if reading.rejects else RECORDS[:8])


@pytest.mark.parametrize("packer", ["gzip", "tar", "tar.gz"])
def test_a_truncated_archive_gives_what_it_still_holds(packer):
    content = PACKERS[packer](FILE)
    for growing in (False, True):
        readings = read_all(content[: len(content) // 2], growing=growing)
        records = readings[0].records
        assert len(records) > 50 and records == RECORDS[: len(records)]
        assert bool(readings[-1].summary.pending_bytes) == growing
        assert all(("truncated" in each.reasons) != growing for each in readings)


def test_a_zip_without_its_directory_is_refused_or_awaited():
    content = zipped({"a": FILE})[:-40]
    assert "truncated zip" in read(content).reasons
    assert read(content, growing=True).summary.pending_bytes == len(content)


def test_a_damaged_member_costs_no_other():
    content = bytearray(zipped({"a": FILE, "b": FILE}))
    content[500] ^= 1
    damaged, sound = read_all(bytes(content))
    assert (damaged.records, sound.records) == ([], RECORDS) and "damaged zip member" in damaged.reasons
    content = bytearray(tarred({"a": FILE, "b": FILE, "c": FILE}))
    content[content.index(b"b" + bytes(99)) + 130] ^= 1
    first, damaged, last = read_all(bytes(content))
    assert first.records == last.records == RECORDS and "no member header at byte" in damaged.reasons


def test_an_archive_with_nothing_in_it_is_rejected():
    assert read(zipped({})).reasons == "the zip archive holds no files"
    assert read(gzip.compress(b"")).reasons == "the file is empty"


def test_nesting_has_a_limit():
    content = FILE
    for _ in range(archives.MAX_NESTING):
        content = gzip.compress(content)
    assert read(content).records == RECORDS
    assert "nested deeper than the limit of 5" in read(gzip.compress(content)).reasons


@pytest.mark.parametrize("packer", ["gzip", "zstd", "zip", "tar.gz"])
def test_expansion_has_a_limit_over_all_levels(packer, monkeypatch):
    monkeypatch.setattr(archives, "FREE_EXPANSION_BYTES", 1 << 20)
    packed = PACKERS[packer](bytes(4 << 20))
    for content in (packed, gzip.compress(packed)):
        reading = read(content)
        assert "expands beyond the limit" in reading.reasons and reading.summary.size == len(content)


def test_the_number_of_members_has_a_limit(monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    assert "limit of 2 members" in read_all(zipped(dict.fromkeys("abc", FILE)))[-1].reasons
