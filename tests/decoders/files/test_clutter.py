import gzip
import hashlib
import io
import random

import pytest

from tests.decoders.files.containers.packing import tarred, zipped
from tests.decoders.files.containers.samples import CONTAINERS, journey, read
from tests.decoders.files.logs.samples import csv_lines
from tests.decoders.files.logs.test_xlsx import CELLS, TITLES, workbook
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.containers.writing import write
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, PassedOver, Reject

RECORDS = journey(20)
JRU = b"".join(RECORDS)
NOISE = random.Random(1).randbytes(3000)
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + NOISE
SHA256, MD5 = hashlib.sha256(JRU).hexdigest(), hashlib.md5(JRU).hexdigest()
SETTINGS = "[.ShellClassInfo]\r\nIconResource=C:\\Windows\\System32\\imageres.dll,-3\r\n"
CLUTTER = {
    "Thumbs.db": (OLE, "a Windows thumbnail cache"),
    "desktop.ini": (("\r\n" + SETTINGS).encode("utf-16"), "Windows folder settings"),
    "Desktop.INI": (SETTINGS.encode(), "Windows folder settings"),
    "manual.pdf": (b"%PDF-1.7\n" + NOISE, "a PDF document"),
    "scan": (b"%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\n%%EOF\n", "a PDF document"),
    "cab.jpg": (b"\xff\xd8\xff\xe0" + NOISE, "a JPEG image"),
    "screen.png": (b"\x89PNG\r\n\x1a\n" + NOISE, "a PNG image"),
    "note.docx": (zipped({"[Content_Types].xml": b"<a/>", "word/document.xml": b"<a/>"}), "a text document"),
    "~$rbc.xlsx": (b"\x05Depot".ljust(165), "an Office lock file"),
    "SHA256SUMS": (f"{SHA256}  4242.jru\n{SHA256} *night 1/4243.jru\n".encode(), "a checksum file"),
    "4242.jru.md5": (MD5.encode(), "a checksum file"),
    "4242.jru.sha256": (f"{SHA256.upper()}\r\n".encode("utf-16"), "a checksum file"),
    "hashes.txt": (f"SHA256 (4242.jru) = {SHA256}\n".encode(), "a checksum file"),
    "night.sfv": (b"; made at the depot\r\n4242.jru 1A2B3C4D\r\n", "a checksum file"),
}
UNKNOWN = {
    "4242.dat": NOISE,
    "notes.txt": b"Dear colleague,\nhere is the download.\n",
    "empty.jru": b"",
    "rbc.xls": OLE,
    "rbc.db": b"SQLite format 3\0" + NOISE,
    "night.7z": b"7z\xbc\xaf" + NOISE,
    "manual.pdf": NOISE,
    "Thumbs.db": NOISE,
    "4242.md5": NOISE,
}
ARCHIVES = {"zip": zipped, "tar": tarred, "tar.gz": lambda members: gzip.compress(tarred(members))}


def outcome(content, name, **options):
    """How many records, the rejects' reasons, and what was passed over."""
    items = list(recordings.read(name, io.BytesIO(content), ReadOptions(**options)))
    return (
        sum(len(item.table) for item in items if isinstance(item, Frames)),
        [item.reason for item in items if isinstance(item, Reject)],
        {item.member: item.kind for item in items if isinstance(item, PassedOver)},
    )


@pytest.mark.parametrize("name", CLUTTER)
@pytest.mark.parametrize("options", [{}, {"growing": True}, {"format": "jru"}], ids=str)
def test_what_is_plainly_no_recording_is_passed_over(name, options):
    content, kind = CLUTTER[name]
    [item] = recordings.read(f"/in/{name}", io.BytesIO(content), ReadOptions(pass_over=True, **options))
    assert isinstance(item, PassedOver) and item.kind.startswith(kind)


@pytest.mark.parametrize("name", CLUTTER)
def test_named_itself_it_is_a_reject_that_says_what_it_is(name):
    content, kind = CLUTTER[name]
    [reject] = read(content, name).rejects
    assert reject.reason.startswith(f"not a recording: it is {kind}")


@pytest.mark.parametrize("pack", ARCHIVES.values(), ids=ARCHIVES)
def test_it_is_passed_over_inside_an_archive_that_was_named(pack):
    members = {f"night/{name}": content for name, (content, _) in CLUTTER.items()}
    records, reasons, passed_over = outcome(pack(members | {"night/4242.jru": JRU}), "night")
    assert (records, reasons, list(passed_over)) == (20, [], list(members))


def test_compressing_it_changes_nothing():
    content = gzip.compress(CLUTTER["Thumbs.db"][0])
    assert outcome(content, "Thumbs.db.gz", pass_over=True) == (0, [], {"": "a Windows thumbnail cache"})
    assert outcome(content, "Thumbs.db.gz") == (0, ["not a recording: it is a Windows thumbnail cache"], {})


@pytest.mark.parametrize("name", UNKNOWN)
def test_an_unknown_file_is_still_a_reject(name):
    for content, path in ((UNKNOWN[name], name), (zipped({name: UNKNOWN[name]}), "night.zip")):
        records, reasons, passed_over = outcome(content, path, pass_over=True)
        assert (records, len(reasons), passed_over) == (0, 1, {})


@pytest.mark.parametrize("name", ["Thumbs.db", "desktop.ini", "manual.pdf", "4242.sha256", "SHA256SUMS", "~$rbc.xlsx"])
def test_a_recording_is_read_whatever_its_name(name):
    for container in CONTAINERS:
        assert outcome(write(RECORDS, container), name, pass_over=True) == (20, [], {})
    for log in ("\n".join(csv_lines()).encode(), workbook(log=[TITLES, *CELLS])):
        assert outcome(log, name, pass_over=True) == (12, [], {})


@pytest.mark.parametrize("pack", ARCHIVES.values(), ids=ARCHIVES)
@pytest.mark.parametrize(
    ("pattern", "excluded"),
    [
        ("*.txt", ["Read Me.TXT", "old/log.txt.gz"]),
        ("old", ["old/4242.jru", "old/log.txt.gz"]),
        ("old/", ["old/4242.jru", "old/log.txt.gz"]),
        ("old/*.jru", ["old/4242.jru"]),
        ("night.pack/4242.jru", ["4242.jru"]),
        ("inner.zip", ["inner.zip"]),
        ("4243.*", ["inner.zip!/4243.jru"]),
        ("*.pack", []),
        ("in", []),
    ],
)
def test_a_pattern_excludes_members_and_their_folders_but_not_what_was_named(pack, pattern, excluded):
    members = dict.fromkeys(["4242.jru", "Read Me.TXT", "old/4242.jru"], JRU)
    members |= {"old/log.txt.gz": gzip.compress(JRU), "inner.zip": zipped({"4243.jru": JRU})}
    found = outcome(pack(members), "/in/night.pack", exclude=(pattern,))
    assert found == (20 * (5 - len(excluded)), [], dict.fromkeys(excluded, f"excluded by {pattern!r}"))


def test_a_tar_that_ends_inside_an_excluded_member_is_still_reported_as_cut():
    content = tarred({"notes.txt": NOISE, "4242.jru": JRU})[:2000]
    assert outcome(content, "night.tar", exclude=("*.txt",))[1] == [
        "truncated: the tar archive ends inside an excluded member"
    ]
