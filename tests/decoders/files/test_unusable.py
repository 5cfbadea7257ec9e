import gzip
import io
import json

import openpyxl
import pytest

from tests.decoders.files.containers.samples import CONTAINERS, bits, journey, read
from trackrecord.decoders.files.containers.writing import write
from trackrecord.decoders.files.logs.profile import LogProfile

MESSAGE = "18028000000001FFFFFF"  # message 24, ten bytes
FIELDS = ["Q_SCALE", "NID_LRBG", "D_LRBG", "Q_DIRLRBG", "V_TRAIN", "M_LEVEL", "M_MODE"]
EXPORT = [["Time", "NID_ENGINE", "NID_C", "Message", *FIELDS]] + [
    [f"2026-03-02 06:00:0{second}", "77", "300", "General message", *"1234567"] for second in range(5)
]


def old_records(length_bits, header_bits):
    """General messages and telegrams, with zeros after the time."""
    records = []
    for second in range(30):
        nid, body = (6, 830) if second % 4 == 0 else (1, 0)
        length = (header_bits + body + 7) // 8
        start = bits((nid, 8), (length, length_bits), (9, 7), (3, 4), (2, 5), (6, 5), (0, 6), (second, 6))
        records.append(int(start.ljust(header_bits, "0").ljust(8 * length, "1"), 2).to_bytes(length))
    return records


def saved(rows, form):
    if form == "xlsx":
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(file)
        return file.getvalue()
    objects = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
    if form == "jsonl":
        return "\n".join(map(json.dumps, objects)).encode()
    if form == "blocks":
        return "".join(f"{key.lower()} = {value}\n" for each in objects for key, value in each.items()).encode()
    separator, codec = {"csv": (",", "utf-8"), "tabs": ("\t", "utf-16")}[form]
    return "".join(separator.join(row) + "\r\n" for row in rows).encode(codec)


@pytest.mark.parametrize("profiles", [(), (LogProfile(nid_c=300, nid_rbc=1),)])
@pytest.mark.parametrize("file", ["hasler-export.xlsx", "ansaldo-export.csv", "alstom-export.txt"])
def test_the_outside_exports_are_named(shared, file, profiles):
    [reject] = read((shared / "cases/inputs" / file).read_bytes(), file, profiles=profiles).rejects
    assert "recorder tool's decoded export" in reject.reason and "export the raw records" in reject.reason


@pytest.mark.parametrize("form", ["csv", "tabs", "xlsx", "jsonl", "blocks"])
def test_an_export_is_named_even_where_a_profile_makes_it_look_like_a_log(form):
    reading = read(saved(EXPORT, form), profiles=(LogProfile(nid_rbc=1),))
    assert reading.records == [] and len(reading.rejects) == 1 and "decoded export" in reading.reasons


@pytest.mark.parametrize("form", ["csv", "tabs", "xlsx", "jsonl"])
def test_a_log_with_decoded_columns_is_still_a_log(form):
    rows = [[*EXPORT[0], "hex", "Driver ID", "JRU"], *([*row, MESSAGE, "7", "yes"] for row in EXPORT[1:])]
    reading = read(saved(rows, form), profiles=(LogProfile(nid_rbc=1),))
    assert (reading.records, reading.rejects) == ([bytes.fromhex(MESSAGE)] * 5, [])
    assert "for nid_rbc" in read(saved([row[:-2] for row in rows], form)).reasons


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(
    ("length_bits", "header_bits", "issue"),
    [(11, 234, "2.2.4 to 2.2.9"), (11, 242, "2.2.4 to 2.2.9"), (10, 209, "2.0.0"), (10, 257, "2.0.0")],
)
def test_an_issue_before_2_3_0_is_named_in_every_container(container, length_bits, header_bits, issue):
    content = write(old_records(length_bits, header_bits), container)
    for reading in (read(content), read(gzip.compress(content), format=container)):
        assert reading.records == [] and len(reading.rejects) == 1 and f"before 2.3.0 ({issue}," in reading.reasons


def test_the_outside_recording_of_2_2_9_is_named(shared):
    [reject] = read((shared / "cases/inputs/issue-229.jru").read_bytes()).rejects
    assert "SUBSET-027 before 2.3.0" in reject.reason


@pytest.mark.parametrize("container", CONTAINERS[:4])
@pytest.mark.parametrize("repeats", [1, 40])
def test_the_later_records_of_an_upgraded_recorder_are_read(container, repeats):
    reading = read(write(old_records(11, 242) * repeats + journey(600), container))
    assert reading.records == journey(600) and "before 2.3.0" in reading.reasons
