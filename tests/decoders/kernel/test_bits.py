import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st
from numba.core.caching import IndexDataCacheFile

from trackrecord.decoders import batch
from trackrecord.decoders.kernel import bits, spans


def as_text(data):
    return "".join(f"{byte:08b}" for byte in data)


@given(st.binary(max_size=20), st.integers(0, 200), st.integers(1, bits.MOST_BITS))
def test_a_read_beyond_the_buffer_gives_zeros(data, at, width):
    surrounded = np.frombuffer(b"\xff" * 8 + data + b"\xff" * 40, np.uint8)
    buffer = surrounded[8 : 8 + len(data)]
    assert bits.read(buffer, at, width) == int(as_text(data).ljust(256, "0")[at : at + width], 2)
    assert bits.read(buffer, -1 - at, width) == 0


@given(st.binary(min_size=1, max_size=20), st.integers(0, 200), st.integers(1, bits.MOST_BITS))
def test_a_read_is_the_same_without_the_compiler(data, at, width):
    buffer = np.frombuffer(data, np.uint8)
    assert getattr(bits.read, "py_func", bits.read)(buffer, at, width) == bits.read(buffer, at, width)


@given(st.binary(min_size=40, max_size=40), st.integers(0, 100), st.integers(1, 220), st.booleans())
def test_spans_are_copied_against_either_end(data, at, length, right):
    (copied,) = spans.binary(np.frombuffer(data, np.uint8), np.array([at]), np.array([length]), right=right)
    span, fill = as_text(data)[at : at + length], "0" * (-length % 8)
    assert as_text(copied.as_py()) == (fill + span if right else span + fill)


def test_a_digest_does_not_depend_on_where_the_value_lies():
    values = pa.array([b"abc", b"", b"abc", b"abc\0"])
    first, _, again, longer = batch.digests(values)
    assert first == again == batch.digests(pa.chunked_array([values[2:3], values[:1]]))[0] != longer


def test_digests_stay_what_stored_warehouses_hold():
    assert batch.digests(pa.array([b"trackrecord"])).tolist() == [-4594157043119348166]


def test_a_kernel_runs_where_numba_finds_no_folder_for_its_cache():
    assert bits.kernel(bits.INT, bits.INT)(eval("lambda number: number + 1"))(1) == 2


def test_a_kernel_runs_when_its_cache_cannot_be_written(monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full_disk)
    assert bits.kernel(bits.INT, bits.INT)(lambda number: number + 1)(1) == 2
