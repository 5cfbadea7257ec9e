"""`--reread`, `forget` and `prune`."""

import errno
import os
import pty
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

import trackrecord
from tests.pipelines import downloads
from tests.pipelines.downloads import write
from tests.trackrecord.calling import call, refusal
from tests.warehouses import assert_same, rows, snapshot
from trackrecord.decoders.language import encoder
from trackrecord.sql.store import reserve

COUNT = "SELECT count(*) FROM records"
HOURS = "SELECT hour(time) FROM records"


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    return downloads.simulated(tmp_path_factory)


@pytest.fixture(scope="module")
def stored(days, tmp_path_factory):
    """Two downloads that share the second day."""
    folder = tmp_path_factory.mktemp("stored")
    first, second, third = days.records[1001]
    days.run([write(folder / "in/a.jru", first + second), write(folder / "in/b.jru", second + third)], folder / "w")
    return folder


@pytest.fixture
def warehouse(stored, tmp_path):
    return shutil.copytree(stored / "w", tmp_path / "w")


def log(path, time):
    path.write_text(f"time,nid_engine,nid_c,nid_rbc,hex\n{time},7,300,1,{encoder.radio(24, '2.0').hex()}\n")
    return path


@pytest.mark.long
def test_a_new_time_zone_is_told_and_applied_by_reread(days, tmp_path):
    path, config, warehouse = log(tmp_path / "rbc.csv", "2025-03-03 08:00:00"), tmp_path / "zone.toml", tmp_path / "w"
    config.write_text(days.config.read_text() + '[[rbc_profile]]\nname = "a"\ntime_zone = "Europe/Amsterdam"\n')
    days.run(path, warehouse)
    said = call("run", path, "-w", warehouse, "--config", config).stdout
    assert f"{path}: time_zone was not set and is Europe/Amsterdam" in said
    assert rows(warehouse, HOURS) == [(8,)]
    assert "would now be read" not in call("run", path, "-w", warehouse, "--config", config, "--reread").stdout
    assert rows(warehouse, HOURS) == [(7,)]
    assert rows(warehouse, "SELECT settings ->> 'time_zone', decoder_version FROM recordings") == [
        ("Europe/Amsterdam", 2)
    ]


def test_an_edited_file_is_told_and_reread_keeps_only_the_new_one(days, tmp_path):
    days.run(log(tmp_path / "rbc.csv", "2025-03-03T08:00:00Z"), tmp_path / "w")
    path = log(tmp_path / "rbc.csv", "2025-03-03T08:00:00+01:00")
    assert any("seems edited" in note for note in days.run(path, tmp_path / "w").notes)
    days.run(path, tmp_path / "w", reread=True)
    assert rows(tmp_path / "w", HOURS) == [(7,)]


def test_forget_keeps_what_another_file_also_gave(days, stored, warehouse, tmp_path):
    said = call("forget", stored / "in/a.jru", "-w", warehouse, "--config", days.config)
    assert f"1 recording and the {len(days.records[1001][0]):,} records that no other file gave" in said.stdout
    days.run(stored / "in/b.jru", tmp_path / "clean")
    assert_same(snapshot(warehouse), snapshot(tmp_path / "clean"))
    cited = "SELECT record_id, path, byte_offset, records FROM records JOIN recordings USING (recording_id) ORDER BY 1"
    cited = cited.replace("records FROM", "recordings.records FROM")
    assert rows(warehouse, cited) == rows(tmp_path / "clean", cited)
    assert "has read no such file" in refusal("forget", stored / "in/a.jru", "-w", warehouse)


def test_a_dry_run_changes_nothing(stored, warehouse):
    ((count,),) = rows(warehouse, COUNT)
    said = call("prune", "--before", "2062-03-01", "--dry-run", "-w", warehouse).stdout
    assert said.startswith(f"Would delete {count:,} records")
    assert (warehouse / "trackrecord.duckdb").read_bytes() == (stored / "w/trackrecord.duckdb").read_bytes()


def test_a_terminal_is_asked_before_recent_data_goes(stored, warehouse):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"n\n")
    line = [sys.executable, "-m", "trackrecord", "prune", "--before", "2062-03-01", "-w", warehouse]
    done = subprocess.run(line, stdin=terminal, capture_output=True, text=True, check=False)
    os.close(keyboard), os.close(terminal)
    assert (done.returncode, "Go on?" in done.stderr) == (4, True)
    assert rows(warehouse, COUNT) == rows(stored / "w", COUNT)


def test_pruned_records_stay_out_until_they_are_reread(days, stored, warehouse, tmp_path):
    trackrecord.prune(warehouse, datetime(2062, 3, 1))
    overlapping = days.run(write(tmp_path / "c.jru", days.of(1001)[5:]), warehouse)
    assert (overlapping.records, overlapping.left_out) == (0, len(days.of(1001)) - 5)
    days.run(stored / "in", warehouse, reread=True)
    assert_same(snapshot(warehouse), snapshot(stored / "w"))


@pytest.mark.long
def test_recheck_after_a_prune_keeps_the_later_findings(faulty_warehouse, tmp_path):
    warehouse = shutil.copytree(faulty_warehouse, tmp_path / "w")
    ((vanished,),) = rows(warehouse, "SELECT min(event_time) FROM findings WHERE rule = 'tsr-vanished'")
    found = "SELECT rule, record_id, fingerprint FROM findings WHERE event_time >= ? ORDER BY ALL"
    trackrecord.prune(warehouse, vanished)
    trackrecord.recheck(warehouse)
    assert rows(warehouse, found, vanished) == rows(faulty_warehouse, found, vanished)


def test_prune_works_in_the_room_that_was_set_aside(days, warehouse, monkeypatch):
    """The disk has no more room than the warehouse takes now."""

    def used():
        return sum(
            {path.stat().st_ino: path.stat().st_size for path in warehouse.rglob("*") if path.is_file()}.values()
        )

    def measuring(path, target):
        peaks.append(used())
        return replace(path, target)

    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    room, peaks, replace = used(), [], Path.replace
    monkeypatch.setattr(Path, "replace", measuring)
    monkeypatch.setattr(reserve, "fill", full)
    assert trackrecord.prune(warehouse, datetime(2025, 3, 4)).records_deleted == len(days.records[1001][0])
    assert max(peaks) <= room


def test_a_warehouse_in_object_storage_is_refused(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "not a URL" in refusal("run", stored / "in", "-w", "s3://bucket/warehouse")
    assert list(tmp_path.iterdir()) == []


def test_what_is_plainly_no_recording_is_counted_each_night(days, warehouse, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/manual.pdf").write_bytes(b"%PDF-1.7\n")
    (tmp_path / "in/notes.txt").write_text("Downloaded on Monday")
    for _ in range(2):
        result = days.run(tmp_path / "in", warehouse, exclude=["*.txt"])
        assert (result.exit_status, result.passed_over) == (0, {"a PDF document": 1, "excluded by '*.txt'": 1})
    assert [Path(each.path).name for each in days.run(tmp_path / "in", warehouse).rejects] == ["notes.txt"]
    assert days.run(tmp_path / "in/manual.pdf", warehouse).exit_status == 3
