"""Nobody sees half a run, whatever happens to the run."""

import errno
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import trackrecord
from tests.warehouses import assert_same, command, light_config, rows, snapshot
from trackrecord.sql import connections
from trackrecord.sql.store import parts, publishing

COUNT = "SELECT count(*) FROM records"

# Each kill is a fork of one process that has paid for the imports, and dies at the nth call of a function.
KILLER = """
import importlib, os, signal, sys
import trackrecord.api, trackrecord.pipelines.batch_graph

path, warehouse, config = sys.argv[1:]
for line in sys.stdin:
    module, owner, name, nth = line.split()
    child = os.fork()
    if not child:
        target = importlib.import_module(module)
        target = target if owner == "-" else getattr(target, owner)
        original, calls = getattr(target, name), []

        def dying(*arguments, **options):
            calls.append(1)
            if len(calls) == int(nth):
                os.kill(os.getpid(), signal.SIGKILL)
            return original(*arguments, **options)

        setattr(target, name, dying)
        trackrecord.run(path, warehouse, config=config)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""
KILL_POINTS = [
    "trackrecord.sql.views.schema - set_folder 1",
    "trackrecord.pipelines.files.staging Stage flush 1",
    "trackrecord.sql.store.parts Store write 3",
    "trackrecord.sql.store.parts Store rewrite 1",
    "trackrecord.sql.store.publishing Draft _place 9",
    "trackrecord.sql.store.ledger - add_run 1",
    "trackrecord.sql.store.publishing Draft _retire 1",
]


@pytest.fixture(scope="module")
def halves(faulty_fleet, tmp_path_factory):
    """A warehouse of half a recording, the whole recording, and the snapshots before and after reading it."""
    root = tmp_path_factory.mktemp("halves")
    whole, config = sorted(faulty_fleet.jru_files)[0], light_config(root)
    (root / "half.jru").write_bytes(whole.read_bytes()[:30000])
    trackrecord.run(root / "half.jru", root / "before", config=config)
    trackrecord.run(whole, shutil.copytree(root / "before", root / "after"), config=config)
    return root, whole, config, snapshot(root / "before"), snapshot(root / "after")


@pytest.fixture
def warehouse(halves, tmp_path):
    return shutil.copytree(halves[0] / "before", tmp_path / "warehouse")


def hashes(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def assert_tidy(warehouse):
    listed = {warehouse / path for (path,) in rows(warehouse, "SELECT path FROM raw.parquet_files")}
    assert set(warehouse.glob("parquet/*/*")) == listed
    assert not (warehouse / parts.STAGING).exists()


@pytest.mark.long
def test_a_killed_run_leaves_the_warehouse_whole_and_the_next_finishes(halves, warehouse):
    _, whole, config, before, after = halves
    line = [sys.executable, "-c", KILLER, whole, warehouse, config]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as killer:
        for point in KILL_POINTS:
            print(point, file=killer.stdin, flush=True)
            assert int(killer.stdout.readline()) == -signal.SIGKILL, point
            assert_same(snapshot(warehouse), before)
    trackrecord.run(whole, warehouse, config=config)
    assert_same(snapshot(warehouse), after)
    assert_tidy(warehouse)


def test_a_full_disk_leaves_the_warehouse_unchanged(halves, warehouse, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = hashes(warehouse)
    monkeypatch.setattr(parts.Store, "write", full)
    with pytest.raises(trackrecord.TrackrecordError, match="No space left on device"):
        trackrecord.run(halves[1], warehouse, config=halves[2])
    assert hashes(warehouse) == before


def test_a_folder_that_cannot_be_written_is_named(halves, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(trackrecord.TrackrecordError, match="file/w: a warehouse cannot be written here: Not a dir"):
        trackrecord.run(halves[1], tmp_path / "file" / "w", config=halves[2])


@pytest.mark.long
def test_an_open_reader_blocks_no_run_and_keeps_its_state(halves, warehouse):
    with trackrecord.open_warehouse(warehouse) as reader:
        journeys = reader.execute("FROM journeys").fetchall()
        assert command("run", halves[1], "-w", warehouse, "--config", halves[2]).returncode == 0
        trackrecord.compact(warehouse)
        assert reader.execute("FROM journeys").fetchall() == journeys
        assert reader.execute(COUNT).fetchall() < rows(warehouse, COUNT)
    trackrecord.compact(warehouse)
    assert_tidy(warehouse)


def test_a_second_writer_is_refused(warehouse):
    with publishing.drafting(warehouse, "run"):
        done = command("compact", "-w", warehouse)
    assert done.returncode == 4
    assert "another trackrecord is writing" in done.stderr


def test_a_moved_warehouse_opens_in_plain_duckdb_from_anywhere(halves, warehouse, tmp_path, monkeypatch):
    count = rows(warehouse, COUNT)
    moved = warehouse.rename(tmp_path / "it's [moved]")
    monkeypatch.chdir(Path(tmp_path.anchor))
    with duckdb.connect(moved / "trackrecord.duckdb", True, {"autoinstall_known_extensions": False}) as plain:
        assert plain.execute(COUNT).fetchall() == count
    trackrecord.run(halves[1], moved, config=halves[2])
    assert_same(snapshot(moved), halves[4])


def test_a_newer_format_is_refused_untouched(halves, warehouse):
    with connections.connect(warehouse / "trackrecord.duckdb") as connection:
        connection.execute("UPDATE warehouse SET format_version = format_version + 1")
    before = hashes(warehouse)
    for action in (lambda: trackrecord.run(halves[1], warehouse), lambda: trackrecord.open_warehouse(warehouse)):
        with pytest.raises(trackrecord.TrackrecordError, match="format version"):
            action()
    assert hashes(warehouse) == before
