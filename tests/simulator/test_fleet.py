import json
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from click.testing import CliRunner

from trackrecord.cli import main
from trackrecord.decoders.errors import UsageError
from trackrecord.simulator import CHANGES, FAULTS, simulate
from trackrecord.simulator.service import ONCE


def contents(fleet):
    return {path.name: path.read_bytes() for path in fleet.files}


def test_the_same_seed_gives_the_same_bytes_and_another_seed_others(tmp_path):
    first, again, other = (
        contents(simulate(tmp_path / name, hours=0, seed=seed)) for name, seed in (("a", 1), ("b", 1), ("c", 2))
    )
    assert first == again
    assert first.keys() == other.keys()
    assert all(first[name] != other[name] for name in first)


def test_nights_written_one_by_one_are_those_written_together(tmp_path):
    settings = {"hours": 0, "faults": "all", "changes": "all", "disruptions": 0.5}
    whole = simulate(tmp_path / "whole", days=3, **settings)
    nights = [simulate(tmp_path / "nights", first_day=day, **settings) for day in range(3)]
    assert {name: data for night in nights for name, data in contents(night).items()} == contents(whole)
    assert nights[0].faults == whole.faults
    assert [fault.name for fault in whole.faults] == list(FAULTS)
    assert [fault.name for fault in nights[1].faults] == [name for name in FAULTS if name not in ONCE]


def test_there_is_a_file_for_each_train_and_rbc_and_day(tmp_path):
    fleet = simulate(tmp_path, trains=2, days=2, hours=0, start=date(2028, 2, 29))
    assert fleet.engines == {1001: "level1", 1002: "level2"}
    stems = ("jru/1001", "jru/1002", "rbc/301-1", "rbc/301-2")
    names = [f"{stem}-{day}" for stem in stems for day in ("2028-02-29", "2028-03-01")]
    assert [path.relative_to(tmp_path).with_suffix("").as_posix() for path in fleet.files] == names
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == set(fleet.files)


def test_the_records_follow_the_hours_of_service(tmp_path):
    short, long = (simulate(tmp_path, trains=1, hours=hours).records for hours in (4, 12))
    assert long / short == pytest.approx(3, rel=0.15)


def test_a_large_fleet_runs_on_copies_of_the_line(tmp_path):
    fleet = simulate(tmp_path, trains=101, hours=0, lines=["level2"])
    assert [path.name[:5] for path in fleet.rbc_files] == ["301-1", "301-2", "305-5", "305-6"]


def test_the_time_of_a_change_is_taken_to_utc(tmp_path):
    moment = datetime(2025, 3, 3, 7, 30, tzinfo=timezone(timedelta(hours=2)))
    (change,) = simulate(tmp_path, trains=1, hours=0, changes=["balise-tsr"], change_at=moment).changes
    assert change.time.replace(tzinfo=UTC) == moment


def test_all_is_what_the_lines_in_service_can_take(tmp_path):
    fleet = simulate(tmp_path, trains=1, hours=0, faults=["all"], changes=["all"])
    names = {planted.name for planted in (*fleet.faults, *fleet.changes)}
    assert {"dead-group", "trip", "balise-speed"} <= names
    assert not {"radio-hole", "rbc-speed"} & names


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"trains": 0}, "trains must be from 1"),
        ({"days": 0}, "days must be at least 1"),
        ({"first_day": -1}, "first day at least 0"),
        ({"hours": 22}, "hours must be from 0 to 21"),
        ({"hours": float("nan")}, "hours must be"),
        ({"lines": ["level3"]}, "among level1, level2, border, mixed, not level3"),
        ({"disruptions": 25}, "a share of the runs, from 0 to 1"),
        ({"faults": ["dead"]}, "no fault 'dead'.*dead-balise"),
        ({"changes": ["speed"]}, "no change 'speed'.*balise-speed"),
        ({"trains": 1, "faults": ["radio-hole"]}, "needs a train on the line level2 or border"),
        ({"issue": "3.2.0"}, "issue '3.2.0' is not known"),
        ({"container": "zip"}, "cannot be written as 'zip'"),
        ({"log_format": "xml"}, "not 'xml'"),
        ({"start": date(1999, 1, 1)}, "two digits"),
        ({"days": 10**9}, "two digits"),
    ],
)
def test_a_wrong_call_is_explained_and_writes_nothing(tmp_path, settings, cause):
    with pytest.raises(UsageError, match=cause):
        simulate(tmp_path, **settings)
    assert not list(tmp_path.iterdir())


def test_the_command_writes_what_the_function_does_and_tells_the_ground_truth(tmp_path):
    options = "--trains 2 --hours 0 --seed 5 --line border --fault trip,dead-group --change rbc-tsr --start 2026-01-05"
    options += " --disruptions 1"
    result = CliRunner().invoke(main, ["simulate", str(tmp_path / "a"), *options.split(), "--json"])
    settings = {"lines": ["border"], "faults": ["trip", "dead-group"], "changes": ["rbc-tsr"], "disruptions": 1}
    fleet = simulate(tmp_path / "b", trains=2, hours=0, seed=5, start=date(2026, 1, 5), **settings)
    told = json.loads(result.stdout)
    assert {path.name: path.read_bytes() for path in tmp_path.glob("a/*/*")} == contents(fleet)
    assert [(one["name"], one["nid_bg"]) for one in told["faults"]] == [(one.name, one.nid_bg) for one in fleet.faults]
    assert told["changes"][0]["time"] == "2026-01-06 00:00:00"
    assert "No train runs after the change" in result.stderr

    summary = CliRunner().invoke(main, ["simulate", str(tmp_path / "a"), *options.split()]).stdout
    trip = fleet.faults[1]
    assert f"{fleet.records:,} records" in summary
    assert f"Fault trip: engine {trip.nid_engine} at {trip.time:%Y-%m-%dT%H:%M:%S}" in summary


def test_the_command_and_the_manual_list_every_fault_and_change(request):
    listed = CliRunner().invoke(main, ["simulate", "--list"]).stdout.split()
    manual = (request.config.rootpath / "docs" / "simulator.md").read_text()
    assert [name for name in (*FAULTS, *CHANGES) if name not in listed or f"| `{name}` |" not in manual] == []


def test_a_wrong_call_of_the_command_exits_with_2(tmp_path):
    result = CliRunner().invoke(main, ["simulate", str(tmp_path), "--fault", "gremlins"])
    assert result.exit_code == 2
    assert "there is no fault 'gremlins'" in result.stderr
