"""Whole exports, and an export that follows its warehouse."""

import signal
import subprocess
import sys
from datetime import datetime, timedelta

import pytest

import trackrecord
from tests.checks.journey import Train, packet, write
from tests.trackrecord.exporting.exports import differing, files, read_elsewhere, table
from tests.warehouses import format_1, rows
from trackrecord.exporting import origins
from trackrecord.exporting.reading import Reader

pytestmark = pytest.mark.long

MIDNIGHT = datetime(2026, 3, 3)
FOLLOWED = [
    *("records", "packets", "packet_65", "jru_3", "journeys", "journey_memory", "tsrs", "national_values", "findings"),
    *("problems", "supervision", "supervision_steps", "gradients", "radio_matches", "timeline", "timeline_effects"),
]
CONFIG = '[rules]\nselect = ["tsr-on-single-balise"]\n[quality]\nenabled = false\n'
WAIVER = '[[waiver]]\nrule = "tsr-on-single-balise"\nreason = "known"\nexpires = 2999-01-01\n'
KILLED = """
import os, pathlib, signal, sys, trackrecord
replace, done = pathlib.Path.replace, []
def dying(*arguments):
    if done:
        os.kill(os.getpid(), signal.SIGKILL)
    done.append(replace(*arguments))
pathlib.Path.replace = dying
trackrecord.export(*sys.argv[1:], tables="journeys")
"""


def _journey(folder, engine, start, **fields):
    train = Train(engine, time=start, level="2", **{"log": True, "rbc_clock_s": 20, **fields})
    train.drive(100).pass_group(7, packet(3)).drive(100)
    for group in (8, 9):
        train.receive(3, packet(15, l_endsection=4210), packet(21), packet(27)).drive(600)
        train.pass_group(group, packet(65, nid_tsr=group, d_tsr=500, l_tsr=10, v_tsr=8), balises=1, linked=False)
        train.send(136, train.position_report()).drive(600).record(3, m_brake_command_state=group % 2)
    folder.mkdir()
    write([train], folder)
    return folder


def test_every_table_of_the_demo_is_read_without_trackrecord(demo, tmp_path):
    (warehouse,) = (path.parent for path in demo[0].rglob("trackrecord.duckdb"))
    trackrecord.export(tmp_path, warehouse)
    assert read_elsewhere(tmp_path, warehouse) == {
        "wrong": [],
        "tables": sorted(name for (name,) in rows(warehouse, "SHOW TABLES")),
    }


def test_every_table_of_format_1_and_of_an_empty_warehouse(tmp_path):
    (tmp_path / "nothing").mkdir()
    trackrecord.run(tmp_path / "nothing", tmp_path / "empty")
    for warehouse in (format_1(tmp_path), tmp_path / "empty"):
        result = trackrecord.export(tmp_path / "out", warehouse)
        assert len(result.tables) == len(set(rows(warehouse, "SHOW TABLES")))
        assert differing(tmp_path / "out", warehouse) == []


def test_an_export_follows_its_warehouse_and_keeps_what_is_the_same(tmp_path, monkeypatch):
    warehouse, out, config = tmp_path / "warehouse", tmp_path / "out", tmp_path / "trackrecord.toml"
    config.write_text(CONFIG)
    read, day = set(), Reader.day
    monkeypatch.setattr(
        Reader, "day", lambda *arguments: read.add((arguments[1].name, str(arguments[2]))) or day(*arguments)
    )

    def run(*folders):
        trackrecord.run(folders, warehouse, config=config)

    def changed():
        before = files(out)
        read.clear()
        trackrecord.export(out, warehouse, tables=FOLLOWED)
        assert differing(out, warehouse) == []
        return {name for name, _ in before.items() ^ files(out).items()}

    over_midnight = _journey(tmp_path / "a", 1, MIDNIGHT - timedelta(seconds=50))
    run(over_midnight, _journey(tmp_path / "b", 2, datetime(2000, 1, 1, 8), log=False))
    changed()
    for name in ("records", "packet_65", "timeline"):
        assert set(table(out, name)["event_date"].to_pylist()) == {"1970-01-01", "2026-03-02", "2026-03-03"}

    run(_journey(tmp_path / "c", 3, datetime(2026, 3, 6, 12)))
    assert {name.split("/")[1] for name in changed()} == {"event_date=2026-03-06", "data.parquet"}
    assert read and [each for each in read if each[1] != "2026-03-06"] == []

    run(_journey(tmp_path / "d", 1, datetime(2026, 3, 5, 12), rbc_clock_s=900))
    assert changed()
    trackrecord.compact(warehouse)
    trackrecord.recheck(warehouse, config=config)
    assert changed() == set()

    config.write_text(CONFIG + WAIVER)
    run(over_midnight)
    assert {name.split("/")[0] for name in changed()} == {"findings", "problems", "timeline", "timeline_effects"}

    trackrecord.prune(warehouse, MIDNIGHT + timedelta(seconds=10))
    assert changed() and not (out / "records" / "event_date=2026-03-02").exists()
    trackrecord.forget(tmp_path / "c", warehouse, config=config)
    assert changed() and not list(out.glob("*/event_date=2026-03-06"))


def test_a_kill_leaves_an_export_that_is_read_and_then_finished(tmp_path):
    warehouse, out = format_1(tmp_path), tmp_path / "out"
    assert subprocess.run([sys.executable, "-c", KILLED, out, warehouse], check=False).returncode == -signal.SIGKILL
    assert len(table(out, "journeys")) > 0 and differing(out, warehouse) == ["journeys"]
    (done,) = trackrecord.export(out, warehouse, tables="journeys").tables
    assert (done.written, done.unchanged) == (1, 1)
    assert differing(out, warehouse) == [] and not list(out.rglob("*.unfinished"))


def test_a_run_is_published_during_an_export_which_keeps_its_state(tmp_path):
    warehouse, out = format_1(tmp_path), tmp_path / "out"
    ((records,),) = rows(warehouse, "SELECT count(*) FROM records")

    def prune(*_):
        trackrecord.prune(warehouse, datetime(2040, 1, 1))

    trackrecord.export(out, warehouse, tables=["runs", "records"], progress=prune)
    assert rows(warehouse, "SELECT count(*) FROM records") == [(0,)] and len(table(out, "records")) == records


def test_a_large_day_is_read_some_engines_at_a_time(scripted_warehouse, tmp_path, monkeypatch):
    monkeypatch.setattr(origins, "_SHARE", 1)
    cuts, day = [], Reader.day
    monkeypatch.setattr(Reader, "day", lambda *arguments: cuts.extend(arguments[3].cuts) or day(*arguments))
    trackrecord.export(tmp_path, scripted_warehouse, tables=["timeline", "supervision", "radio_matches"])
    assert len(set(cuts)) > 1 and differing(tmp_path, scripted_warehouse) == []
