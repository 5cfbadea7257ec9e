"""A fault of the machine leaves `read` as an error. It never becomes a reject, or a file that seems to end early."""

import errno
import gzip
import io
import random
import sys
import tempfile
import zlib
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.containers.packing import tarred, zipped
from tests.decoders.files.containers.samples import CONTAINERS, journey
from tests.decoders.files.logs.samples import make_rows
from tests.decoders.files.test_archives import PACKERS
from trackrecord.decoders.files import archives, newest_first, recordings
from trackrecord.decoders.files.containers.writing import write
from trackrecord.decoders.files.logs import writing
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames, Reject

RECORDS, ROWS = journey(30), make_rows()
JRU = write(RECORDS, "jru")
TURNED = ("jru newest first", "csv newest first")
PACKED = (*PACKERS, "zip in tar")
KINDS = (*CONTAINERS, *writing.FORMATS, *TURNED, *PACKED)
LIBRARIES = ("trackrecord.decoders.files.containers", "trackrecord.decoders.files.logs", "dpkt", "tarfile", "json")
FAULTS = {
    "disk": lambda: OSError(errno.EIO, "Input/output error"),
    "network": lambda: OSError("AWS Error NETWORK_CONNECTION during GetObject"),  # Arrow gives it no number
    "time-out": TimeoutError,
    "memory": MemoryError,
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    def log(format, rows=ROWS):
        path = tmp_path_factory.mktemp("log") / f"rbc.{format}"
        writing.write_log(path, rows)
        return path.read_bytes()

    return {
        **{container: write(RECORDS, container) for container in CONTAINERS},
        **{format: log(format) for format in writing.FORMATS},
        **{name: pack(JRU) for name, pack in PACKERS.items()},
        "jru newest first": write(RECORDS[::-1], "jru"),
        "csv newest first": log("csv", ROWS[::-1]),
        "zip in tar": tarred({"a": JRU, "b.zip": zipped({"c": log("csv"), "d": log("xlsx")}), "e": gzip.compress(JRU)}),
    }


class Countdown:
    """Lets so many calls pass. Then one fails, or all do."""

    def __init__(self, passing=-1, fault=None, lasting=False):
        self.calls, self._passing, self._fault, self._lasting = 0, passing, fault, lasting

    def tick(self):
        self.calls += 1
        if self._fault and (self.calls == self._passing + 1 or (self._lasting and self.calls > self._passing)):
            raise self._fault()


def failing(base, countdown, *methods):
    def method(name):
        def call(self, *arguments):
            countdown.tick()
            return getattr(base, name)(self, *arguments)

        return call

    return type("Failing", (base,), {name: method(name) for name in methods})


@contextmanager
def failing_input(content, countdown):
    yield failing(io.BytesIO, countdown, "read", "readline")(content)


@contextmanager
def failing_temporary_file(content, countdown):
    spool = failing(tempfile.SpooledTemporaryFile, countdown, "write", "read", "readline")
    with patch.object(tempfile, "SpooledTemporaryFile", spool):
        yield io.BytesIO(content)


@contextmanager
def failing_call(content, countdown):
    """Any call of a built-in function may need memory, whether a reader makes it or a library."""

    def profile(frame, event, _):
        if event == "c_call" and frame.f_globals.get("__name__", "").startswith(LIBRARIES):
            countdown.tick()

    stream = io.BytesIO(content)
    sys.setprofile(profile)
    try:
        yield stream
    finally:
        sys.setprofile(None)


def read_into(found, stream):
    for item in recordings.read("file", stream, ReadOptions()):
        found.append(item.table.to_pylist() if isinstance(item, Frames) else item)
    return found


@cache
def undisturbed(content, where):
    """The items, and how many calls could have failed."""
    read_into([], io.BytesIO(content))  # the first time, it also imports
    with where(content, countdown := Countdown()) as stream:
        items = read_into([], stream)
    assert any(isinstance(item, list) for item in items) and not any(isinstance(item, Reject) for item in items)
    return items, countdown.calls


@pytest.mark.parametrize(
    ("kind", "where"),
    [
        *((kind, where) for kind in KINDS for where in (failing_input, failing_call)),
        *((kind, failing_temporary_file) for kind in (*TURNED, *PACKED)),
    ],
)
@settings(max_examples=12)
@given(seed=st.integers(0, 1 << 32), fault=st.sampled_from(list(FAULTS)), lasting=st.booleans())
def test_a_fault_at_any_point_is_raised_and_what_came_before_it_is_right(files, kind, where, seed, fault, lasting):
    whole, calls = undisturbed(files[kind], where)
    fault = "memory" if where is failing_call else fault
    countdown, found = Countdown(random.Random(seed).randrange(calls), FAULTS[fault], lasting), []
    with pytest.raises(MemoryError if fault == "memory" else OSError), where(files[kind], countdown) as stream:
        read_into(found, stream)
    assert found == whole[: len(found)]


@pytest.mark.parametrize("kind", [*TURNED, *PACKED])
def test_a_temporary_folder_that_is_gone_is_named_as_the_cause(files, kind, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    for module in (archives, newest_first):
        monkeypatch.setattr(module, "_IN_MEMORY_BYTES", 100)
    with pytest.raises(OSError, match="a temporary file failed: No such file"):
        read_into([], io.BytesIO(files[kind]))


@pytest.mark.parametrize("kind", [*TURNED, *PACKED])
def test_a_full_disk_that_shows_only_when_the_buffer_is_written_is_a_fault(files, kind, monkeypatch):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "SpooledTemporaryFile", lambda _: io.BufferedRandom(Full(), 1 << 20))
    with pytest.raises(OSError, match="a temporary file failed: No space left"):
        read_into([], io.BytesIO(files[kind]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_that_shrinks_while_it_is_read_is_not_taken_as_cut_short(files, kind):
    class Shrinking(io.BytesIO):
        def read(self, size):
            self.truncate(len(files[kind]) // 2)
            return super().read(size)

    with pytest.raises(OSError, match=f"it ends before the {len(files[kind])} bytes"):
        read_into([], Shrinking(files[kind]))


@pytest.mark.parametrize(
    ("kind", "owner", "name", "error"),
    [
        ("gzip", zlib, "decompressobj", zlib.error("Error -4 while decompressing data")),
        ("zip", zlib, "decompressobj", zlib.error("Error -4 while decompressing data")),
        ("xlsx", zlib, "decompressobj", MemoryError()),
        ("pcap", dpkt.tcp, "TCP", MemoryError()),
    ],
)
def test_a_library_that_runs_out_of_memory_has_found_no_damage(files, kind, owner, name, error):
    with patch.object(owner, name, side_effect=error), pytest.raises(MemoryError):
        read_into([], io.BytesIO(files[kind]))
