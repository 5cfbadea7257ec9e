import io
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import text
from trackrecord.decoders.files.logs.lines import LineReader
from trackrecord.decoders.files.logs.profile import LogProfile

CODECS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]


def read_lines(content):
    """Each line's text, offset and length, and whether it is too long. A byte-order mark reads as a space."""
    blocks = LineReader(io.BytesIO(content), LogProfile(), growing=False)
    return [row for b in blocks for row in zip(b.text.to_pylist(), b.offset, b.length, b.flagged(), strict=True)]


@pytest.mark.parametrize("codec", [*CODECS, "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end_gives_the_same_text(codec, end):
    assert text.decode_text(f'reason = "Zürich €"{end}x = 1{end}'.encode(codec), "a") == 'reason = "Zürich €"\nx = 1\n'


def test_a_binary_file_is_refused_by_name():
    with pytest.raises(UsageError, match=r"a\.toml: not a text file \(line 2"):
        text.decode_text(b"first line\n\x00\x01\x02 and more", "a.toml")


# U+0A0A, U+0A00 and U+0100 put the bytes of a line end where none is.
@given(
    st.lists(st.tuples(st.text("a ü\u0a0a\u0a00\u0100😀", min_size=1), st.sampled_from(["\n", "\r\n", "\r"]))),
    st.sampled_from(CODECS),
    st.sampled_from([16, 64, 4096]),
)
def test_lines_tile_the_file_wherever_blocks_are_cut(parts, codec, block):
    parts = [("a title in plain letters " * 20, "\n"), *parts]
    content = "".join(line + end for line, end in parts).encode(codec)
    with mock.patch.object(text, "BLOCK_BYTES", block):
        texts, offsets, lengths, _ = zip(*read_lines(content), strict=True)
    assert [texts[0].lstrip(), *texts[1:]] == [line for line, _ in parts]
    assert [*offsets, len(content)] == [0, *map(sum, zip(offsets, lengths, strict=True))]


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le"])
@pytest.mark.parametrize("size", [65, *range(250, 330, 3)])
def test_a_line_beyond_the_limit_is_stepped_over(codec, size, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_BYTES", 64)
    monkeypatch.setattr(text, "BLOCK_BYTES", 128)
    lines = read_lines(f"a\r\n{'x' * size}\r\nb".encode(codec))
    assert [(line, too_long) for line, _, _, too_long in lines] == [("a", False), ("", True), ("b", False)]
