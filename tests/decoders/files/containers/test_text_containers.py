import json

import pytest

from tests.decoders.files.containers.samples import journey, read
from trackrecord.decoders.files import text

RECORDS = journey(12)
SPELLINGS = {
    "lower case": lambda data: data.hex(),
    "spaced": lambda data: data.hex(" ").upper(),
    "in words": lambda data: data.hex(" ", -2),
    "colons": lambda data: data.hex(":"),
    "tabs": lambda data: data.hex("\t") + "\t# general",
    "0x": lambda data: "0X" + data.hex(),
    "C array": lambda data: "{" + ", ".join(map(hex, data)) + "},",
    "escapes": lambda data: "".join(f"\\x{byte:02x}" for byte in data),
    "ISO time": lambda data: f"2026-03-02T06:00:00.050Z {data.hex()}",
    "time, then spaced": lambda data: f"02.03.2026 06:00:10 {data.hex(' ')}",
    "time of day": lambda data: f"[06:00:10.500] {data.hex(' ')}",
    "epoch": lambda data: f"1772431200123 {data.hex(' ')}",
    "time last": lambda data: f"{data.hex(' ')}  2026-03-02 06:00:10",
    "numbered": lambda data: f"12: {data.hex(' ')}",
    "columns": lambda data: f'17;"{data.hex(" ")}";4242',
    "comment": lambda data: f"{data.hex(' ')} # a bad face, 12 34",
    "comment after a semicolon": lambda data: f"{data.hex(' ')} ; added 12",
    "remark": lambda data: f"{data.hex()} // {data.hex()}",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_hex_is_read_however_it_is_spelt(spelling):
    lines = ["Download of 2026-03-02", "# engine 4242", "", *map(SPELLINGS[spelling], RECORDS), "; the end"]
    reading = read("\r\n".join(lines).encode())
    assert (reading.records, reading.rejects, reading.summary.format) == (RECORDS, [], "jru-hex")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (RECORDS[0].hex()[:-2], "but L_MESSAGE is"),
        (RECORDS[0].hex()[:-1], "but L_MESSAGE is"),
        (RECORDS[0].hex(" ") + " 00", "but L_MESSAGE is"),
        (RECORDS[0].hex(" ") + " " + RECORDS[1].hex(" "), "not one whole record"),
        (RECORDS[0].hex() + " " + RECORDS[1].hex(), "not one whole record"),
        ("A0007F88003FC012FFFF", "trackrecord check"),
        ("1.04E+77", "not a record in hex"),
        ("0" * (text.MAX_LINE_BYTES + 1), "limit of 1 MiB"),
    ],
    ids=range(8),
)
def test_a_bad_hex_line_is_named_and_the_others_are_kept(line, cause):
    reading = read("\n".join([RECORDS[0].hex(), line, *(each.hex() for each in RECORDS[1:])]).encode())
    assert reading.records == RECORDS and reading.reasons.startswith("line 2: ") and cause in reading.reasons


def test_a_flood_of_bad_lines_shares_rejects():
    reading = read((RECORDS[0].hex() + "\n" + "no record\n" * 5000).encode())
    assert len(reading.rejects) == 1001 and sum(reject.length for reject in reading.rejects) == 50_000


def export(records=RECORDS, signed=True):
    """In the shape of the response that the EVA+ manual shows."""
    lists = [[byte - 256 * (signed and byte > 127) for byte in each] for each in records]
    values = [{"signals": [{"value": {"value": raw[0]}}], "record": {"recId": 61, "rawData": raw}} for raw in lists]
    return [*({"teloc_file": "zürich.tel", "value": value} for value in values), {"page_count": 0}]


EXPORTS = {
    "indented": json.dumps(export(), indent="\t", ensure_ascii=False).encode(),
    "compact": json.dumps(export(), separators=(",", ":")).encode(),
    "one a line": "\n".join(map(json.dumps, export())).encode(),
    "pages joined": (json.dumps(export(RECORDS[:5])) + json.dumps(export(RECORDS[5:]))).encode(),
    "unsigned": json.dumps(export(signed=False)).encode(),
    "decimals": json.dumps(json.loads(json.dumps(export()), parse_int=float)).encode(),
    "strings": json.dumps(json.loads(json.dumps(export()), parse_int=str)).encode(),
    "UTF-16": json.dumps(export(), indent=2).encode("utf-16"),
    "with a mark": json.dumps({"data": export()}).encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_an_eva_export_is_read_however_it_is_saved(form):
    reading = read(EXPORTS[form])
    assert (reading.records, reading.rejects, reading.summary.format) == (RECORDS, [], "eva-json")


@pytest.mark.parametrize("wrong", [256, -129, 1.5, "six", None, True])
def test_a_raw_data_list_of_anything_but_bytes_is_rejected(wrong):
    objects = export()
    objects[3]["value"]["record"]["rawData"][20] = wrong
    reading = read(json.dumps(objects).encode())
    assert reading.records == RECORDS[:3] + RECORDS[4:] and "not a list of bytes" in reading.reasons


def test_a_truncated_export_keeps_its_whole_records():
    reading = read(EXPORTS["compact"][:-60])
    assert reading.records == RECORDS[:-1] and reading.reasons.startswith("truncated")


def test_an_export_of_serialised_frames_says_how_to_export_records():
    objects = [{"teloc_file": "a.tel", "data_frame": {"type": 0, "data": list(range(99))}}]
    assert "isRaw true instead of false" in read(json.dumps(objects).encode()).reasons
