import json

import pytest

from tests.decoders.files.logs.samples import HEADER, HEX, ROWS, cells, make_rows, read
from trackrecord.decoders.files import text


def objects(rows=ROWS):
    return [dict(zip(HEADER.split(","), [t, int(e), int(c), int(r), h], strict=True)) for t, e, c, r, h in cells(rows)]


OBJECTS = objects()
LINES = [json.dumps(each) for each in OBJECTS]
SAVED = {
    "plain": LINES,
    "UTF-16": "\r\n".join(LINES).encode("utf-16"),
    "blank lines and comments": ["", "# export", *LINES[:3], "  ", *LINES[3:]],
    "array": ["[", ",\n".join(LINES), "]"],
    "array on one line": json.dumps(OBJECTS),
    "indented array": json.dumps(OBJECTS, indent=2),
    "indented objects": [json.dumps(each | {"note": 'a "}" {'}, indent=2) for each in OBJECTS],
    "numbers as strings": [json.dumps({key: str(value) for key, value in each.items()}) for each in OBJECTS],
    "epoch": [json.dumps(each | {"time": round(1772431200 + at * 1.06, 3)}) for at, each in enumerate(OBJECTS)],
    "keys that change": [*LINES[:3], *(line.replace("nid_engine", "Engine") for line in LINES[3:])],
    "nested": [json.dumps({"level": [1], "log": each}) for each in OBJECTS],
    "newest first": LINES[::-1],
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("block", [text.BLOCK_BYTES, 512])
def test_the_usual_ways_of_saving_give_the_same_messages(form, block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    log = read(SAVED[form])
    assert (log.rows, log.reasons, log.summary.format) == (ROWS, [], "rbc-jsonl")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (LINES[0][:-9], "not valid JSON"),
        (LINES[0] + LINES[1], "Extra data"),
        ("42", "not a JSON object"),
        ('{"time": "2026-03-02T06:00:00Z"}', "no key for hex"),
        (json.dumps(OBJECTS[0] | {"hex": 18028000123456789012}), "hex is the JSON number"),
        (json.dumps(OBJECTS[0] | {"hex": "\ud800" + HEX}), "is not hex"),
        (json.dumps(OBJECTS[0] | {"nid_c": True}), "nid_c 'a JSON bool' is not a whole number"),
        (LINES[0][:-1] + ', "nid_c": 5}', "the key 'nid_c' has two values"),
        pytest.param('{"a":' + "[" * 200_000 + "}", "not valid JSON", id="deep"),
    ],
)
def test_a_bad_line_is_named_and_the_others_are_kept(line, cause):
    rows = make_rows(600)
    lines = [json.dumps(each) for each in objects(rows)]
    log = read([*lines[:300], line, *lines[300:]])
    [reason] = log.reasons
    assert reason.startswith("line 301: ") and cause in reason
    assert log.rows == rows


def test_a_missing_key_refuses_the_file_until_a_profile_names_it():
    lines = [line.replace('"hex"', '"octets"') for line in LINES]
    assert "no key for hex" in read(lines).reasons[0]
    assert read(lines, {"columns": {"hex": "octets"}}).rows == ROWS


@pytest.mark.parametrize("form", ["\n".join(LINES), SAVED["indented array"]], ids=["lines", "indented"])
def test_a_half_written_object_is_pending_while_the_file_grows(form):
    log = read(form[:-20], growing=True)
    assert (log.rows, log.rejects) == (ROWS[:-1], []) and log.summary.pending_bytes > 50
    assert len(read(form[:-20]).rejects) == 1
