import hashlib
import shutil
from datetime import datetime, timedelta

import pytest

import trackrecord
from tests.trackrecord.calling import call, is_harmless, refusal
from tests.warehouses import rows
from trackrecord.investigation.incident import gathering, movement


def gather(warehouse, engine, at, minutes=10):
    with trackrecord.open_warehouse(warehouse) as connection:
        return gathering.gather(connection, engine, at, timedelta(minutes=minutes))


@pytest.fixture(scope="module")
def trip(faulty_fleet):
    return next(fault for fault in faulty_fleet.faults if fault.name == "trip")


def test_the_summary_tells_the_trip_and_names_its_sources(faulty_fleet, faulty_warehouse, trip):
    at = (trip.time + timedelta(hours=1, seconds=1)).isoformat() + "+01:00"
    text = call("incident", "-w", faulty_warehouse, "--engine", trip.nid_engine, "--at", at, "--window", "2m").stdout
    marks = [
        "Trip with emergency brake: emergency stop",
        "TR (level 2)",
        "emergency stop (message 16)",
        "train tripped",
        "emergency brake commanded",
        "  --- ",
        "acknowledge trip",
    ]
    assert sorted(marks, key=text.index) == marks
    source = next(
        path for path in faulty_fleet.jru_files if path.name.startswith(f"{trip.nid_engine}-{trip.time.date()}")
    )
    assert f"{hashlib.sha256(source.read_bytes()).hexdigest()}  {source}" in text


def test_the_state_at_the_moment(scripted_warehouse):
    incident = gather(scripted_warehouse, 1, datetime(2026, 3, 2, 6, 0, 26))
    assert {label: (value, detail) for label, value, detail in incident.facts} == {
        "Speed": ("72 km/h", "permitted 60 km/h"),
        "Mode": ("FS", "level 2"),
        "Brake command": ("emergency", ""),
        "Last balise group": ("300/7", "403 m from it"),
        "End of authority": ("3,807 m ahead", "given 06:00:10"),
        "TSRs ahead": ("2", "TSR 9: 40 km/h in 497 m; TSR 1: 40 km/h in 4,800 m"),
        "RBC": ("300/1", ""),
        "National values": ("unknown", ""),
    }


def test_distances_are_those_of_the_run(faulty_warehouse, trip):
    incident = gather(faulty_warehouse, trip.nid_engine, trip.time, minutes=2)
    stored = dict(
        rows(faulty_warehouse, f"SELECT sequence, distance_m FROM balise_passages WHERE {incident.condition}")
    )
    drawn = {sample["sequence"]: sample["distance_m"] for sample in incident.samples}
    assert len(stored) > 3 and all(abs(drawn[sequence] - metres) < 15 for sequence, metres in stored.items())


def test_a_long_window_is_cut_around_the_moment(faulty_warehouse, trip, monkeypatch, tmp_path):
    monkeypatch.setattr(movement, "MOST_SAMPLES", 400)
    monkeypatch.setattr(gathering, "MOST_EVENTS", 200)
    monkeypatch.setattr("trackrecord.pages.incident._MOST_LISTING_BYTES", 20_000)
    at = trip.time + timedelta(seconds=1)
    call(
        "incident",
        "-w",
        faulty_warehouse,
        "--engine",
        trip.nid_engine,
        "--at",
        at,
        "--window",
        "7d",
        "-o",
        tmp_path / "a.html",
    )
    page = (tmp_path / "a.html").read_text()
    for said in ("thinned out", "Shown: 200 of", "FROM timeline WHERE", "to the moment unfold", "Message 16: Uncond"):
        assert said in page


@pytest.mark.parametrize("engine", [1, 2, 3, 4, 5])
def test_any_kind_of_recording_gives_a_harmless_summary_and_a_page(scripted_warehouse, engine, tmp_path):
    words = ("--engine", engine, "--at", "2026-03-02T06:30", "--window", "1h", "-o", tmp_path / "new" / "a.html")
    result = call("incident", "-w", scripted_warehouse, *words)
    assert result.exit_code == 0 and is_harmless(result.stdout), result.output
    assert ("doubtful clock" in result.stdout) == (engine == 5)
    assert f"<h1>Engine {engine} at" in (tmp_path / "new" / "a.html").read_text()


def test_a_journey_whose_start_was_pruned_has_no_distances(scripted_warehouse, tmp_path):
    warehouse = shutil.copytree(scripted_warehouse, tmp_path / "copy")
    trackrecord.prune(warehouse, datetime(2026, 3, 2, 6, 0, 12))
    result = call("incident", "-w", warehouse, "--engine", 1, "--at", "2026-03-02T06:00:26", "-o", tmp_path / "a.html")
    assert "emergency brake commanded" in result.stdout and "72 km/h" in result.stdout, result.output
    assert "m ahead (" not in result.stdout


def test_a_wrong_engine_or_an_empty_window_gets_the_nearest_choice(faulty_warehouse, scripted_warehouse, tmp_path):
    assert "The nearest is 1003." in refusal(
        "incident", "-w", faulty_warehouse, "--engine", 10033, "--at", "2025-03-03"
    )
    words = ("--engine", 1, "--at", "2026-03-02T05:00", "-o", tmp_path / "a.html")
    assert "The nearest is at 2026-03-02T06:00:00" in refusal("incident", "-w", scripted_warehouse, *words)
    assert not list(tmp_path.iterdir())
