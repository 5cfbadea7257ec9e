import io
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.containers.samples import read, record
from trackrecord.decoders.files import filler, text
from trackrecord.decoders.files.logs.lines import LineReader
from trackrecord.decoders.files.logs.profile import LogProfile

LOG = "time,nid_engine,nid_c,nid_rbc,hex\n", "2026-03-02T06:00:00Z,77,300,1,18028000000001FFFFFF\n"
HEX = (record().hex() + "\n",) * 2
FILLERS = ["\n", "\r\n", "\r", "  \n", ",,,,\n", "# note\n", "//\n"]


def lines_of(content):
    blocks = LineReader(io.BytesIO(content), LogProfile(), growing=False)
    return [row for b in blocks for row in zip(b.number, b.offset, b.length, b.text.to_pylist(), strict=True)]


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([*(each * 1500 for each in FILLERS), "a\n", "ü\r", "b,c\r\n"]), max_size=6),
    st.sampled_from(["utf-8", "utf-16", "utf-32-be"]),
    st.sampled_from([9000, 1 << 20]),
)
def test_thinning_leaves_every_other_line_with_its_number_and_place(parts, codec, block):
    content = "".join(["title\n", *parts, "end"]).encode(codec)
    with patch.object(text, "BLOCK_BYTES", block):
        thinned = lines_of(content)
        with patch.object(filler, "thinned", lambda *_, **__: None):
            whole = lines_of(content)
    assert set(thinned) <= set(whole)
    assert {line[3] for line in set(whole) - set(thinned)} <= {each.strip("\r\n") for each in FILLERS}


@pytest.mark.parametrize("blank", FILLERS)
@pytest.mark.parametrize(("first", "row"), [LOG, HEX])
def test_blank_lines_are_overhead_and_are_never_held(first, row, blank):
    content = (first + row + blank * 100_000 + row + "broken,1\n").encode()
    reading = read(content)
    assert len(lines_of(content)) == 4 and reading.places[-1] == (len(content) - len(row) - 9, len(row))
    assert len(reading.rejects) == 1 and "line 100004" in reading.reasons


@pytest.mark.parametrize(("first", "row"), [LOG, HEX])
def test_a_long_run_of_short_lines_is_taken_together(first, row):
    content = (first + row + "\0\0\0\0\n" * 40_000 + row).encode()
    reading = read(content)
    assert reading.places[-1][0] == len(first + row) + 200_000 and len(lines_of(content)) == 10_003
    assert sum(reject.length for reject in reading.rejects) == 200_000


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
@pytest.mark.parametrize("blank", FILLERS[:5])
def test_a_file_of_blank_lines_is_named(blank, codec):
    [reject] = read((blank * 70_000).encode(codec)).rejects
    assert "only blank lines" in reject.reason
