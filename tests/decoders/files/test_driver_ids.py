"""What is said about a file is stored and printed, so it never quotes a DRIVER_ID."""

import base64
import io
import json
import random
import re
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.containers.damage import KINDS, damaged
from tests.decoders.files.containers.samples import CONTAINERS, ISSUES, START, record
from tests.decoders.files.logs.samples import HEADER, cells, csv_lines
from tests.decoders.files.test_recordings import acme, add_container  # noqa: F401 - a fixture
from trackrecord.decoders.files import recordings, registry
from trackrecord.decoders.files.containers.writing import write
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Reject, Summary

DRIVER = b"Q7Z9XK4W"
SPELLINGS = {
    "hex": bytes.hex,
    "spaced": lambda data: data.hex(" ").upper(),
    "prefixed": lambda data: ", ".join(map(hex, data)),
    "decimal": lambda data: json.dumps(list(data)),
    "signed": lambda data: json.dumps(memoryview(data).cast("b").tolist()),
    "base64": lambda data: base64.b64encode(data).decode(),
    "python": repr,
    "raw": lambda data: data.decode("latin-1"),
}


def records(issue):
    return [record(issue, time=START.replace(second=second), driver=DRIVER) for second in range(6)]


def plain(text):
    return re.sub(r"0x|[\W_]", "", text).lower()


def telltales(issue):
    """Any four bytes of DRIVER_ID as they lie in a record, in every spelling."""
    data = records(issue)[0]
    start = f"{int.from_bytes(data):0{8 * len(data)}b}".index(f"{int.from_bytes(DRIVER):064b}") // 8
    parts = [data[at : at + 4] for at in range(start, start + 6)]
    spelt = [SPELLINGS[name](part) for part in parts for name in ("hex", "decimal", "signed")]
    spelt += [SPELLINGS["base64"](data)[4 * start // 3 + at :][:6] for at in range(6)]
    return {*map(plain, spelt), plain(DRIVER[:4].decode()), plain(repr(data[start + 1 : start + 8])[2:])}


def said(content, **options):
    texts = []
    for item in recordings.read("file", io.BytesIO(content), ReadOptions(**options)):
        if isinstance(item, Reject):
            texts.append(item.reason)
        elif isinstance(item, Summary):
            texts += [item.evidence, *item.notes]
    return "\n".join(texts)


def assert_discreet(text, issue):
    assert not [each for each in telltales(issue) if each in plain(text)], text


@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=40)
@given(issue=st.sampled_from(ISSUES), kind=st.sampled_from(KINDS), length=st.integers(1, 60), seed=st.integers(0, 9999))
def test_damage_is_reported_without_it(container, issue, kind, length, seed):
    content, rng = write(records(issue), container), random.Random(seed)
    changed, _ = damaged(content, kind, len(content) - rng.randrange(1, 240), length, rng)
    assert_discreet(said(changed), issue)


@pytest.mark.parametrize("issue", ["2.3.0", "3.1.0"])
@pytest.mark.parametrize("spelling", ["hex", "spaced", "prefixed"])
@pytest.mark.parametrize("width", [16, 32, 47, 72])
def test_a_wrapped_hex_line_is_rejected_without_it(issue, spelling, width):
    *whole, last = map(SPELLINGS[spelling], records(issue))
    text = said("\n".join([*whole, *textwrap.wrap(last, width)]).encode())
    assert "line 6: " in text
    assert_discreet(text, issue)


def test_a_wrong_number_in_eva_json_is_named_by_its_place():
    data = list(records("3.1.0")[0][20:])
    text = said(write(records("3.1.0"), "eva") + json.dumps({"rawData": [*data, 300]}).encode())
    assert f"at item {len(data) + 1}" in text
    assert_discreet(text, "3.1.0")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("lost", [0, 12, 18])
def test_records_in_a_form_that_is_not_read_are_refused_without_it(spelling, lost):
    lines = [SPELLINGS[spelling](each[lost:-1]) for each in records("3.1.0")]
    entry = dict(zip(HEADER.split(","), cells()[0], strict=True))
    forms = [
        lines,
        [*csv_lines(), *lines, *(",".join([*cells()[0][:4], f'"{line}z"']) for line in lines)],
        [*map(json.dumps, [entry] * 9), *lines, *(json.dumps(entry | {"time": line}) for line in lines)],
    ]
    for form in forms:
        assert_discreet(said("\n".join(form).encode()), "3.1.0")
    for format in registry.BUILT_IN:
        assert_discreet(said("\n".join(lines).encode(), format=format), "3.1.0")


@pytest.mark.parametrize(
    "form", ["DRIVER_ID = {}\nV_TRAIN = 20\n", '{{"driverId": "{}", "speed": 20}}', "nid;driver\n1;{}\n"]
)
def test_a_decoded_export_is_refused_without_it(form):
    text = said(form.format(DRIVER.decode()).encode())
    assert "not a recording" in text
    assert_discreet(text, "3.1.0")


def test_a_reader_that_fails_is_named_without_its_message(add_container):  # noqa: F811
    add_container(acme(lambda stream: int(stream.read())))
    text = said(b"ACME" + DRIVER)
    assert "the reader failed: ValueError in test_driver_ids.py" in text
    assert_discreet(text, "3.1.0")
