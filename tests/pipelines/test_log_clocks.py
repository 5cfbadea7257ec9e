"""Logs whose clocks are far off, through whole runs: in any order of arrival, and after `forget`."""

from datetime import timedelta

import pytest

import trackrecord
from tests.checks.journey import START, Train, write
from tests.checks.radio_scripts import connect, national_values, report
from tests.warehouses import assert_same, rows, snapshot
from trackrecord.investigation.incident import gathering

HOUR = 3600
HALF = timedelta(minutes=4.5)
OFFSETS = {1: HOUR, 2: -5.5 * HOUR, 3: 420}
RUNS = 8


def hourly(engine):
    """Runs of 2 km. The download lacks the first, which gives the national values, and the last."""
    train = Train(engine, level="2", nid_c=300 + engine, log=True, rbc_clock_s=OFFSETS[engine])
    for number in range(RUNS):
        train.set(time=START + timedelta(hours=number), jru=0 < number < RUNS - 1)
        connect(train.set(speed=0).pass_group(10 * number, balises=1)).set(speed=72).drive(0)
        if not number:
            train.receive(24, national_values(train.nid_c, t_nvcontact=30))
        for _ in range(10):
            report(train.drive(190).receive(24).set(d_lrbg=train.d_lrbg + 10))
    return train


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clocks")
    config = folder / "trackrecord.toml"
    config.write_text('[rules]\nselect = ["message-lost", "radio-silence"]\n[quality]\nenabled = false\n')
    trains = [hourly(engine) for engine in OFFSETS]
    jru, log = write(trains, folder)
    header, *lines = log.read_text().splitlines(keepends=True)
    last_runs = {
        f"{line[0].isoformat(timespec='milliseconds')}Z,{line[1]}" for each in trains for line in each.lines[-30:]
    }
    early, late = folder / "early.csv", folder / "late.csv"
    for path, is_late in ((early, False), (late, True)):
        path.write_text(header + "".join(x for x in lines if (x.rsplit(",", 3)[0] in last_runs) == is_late))

    def run(name, *files):
        return trackrecord.run(files, warehouse=folder / name, config=config, issue="3.3.0")

    told = {"result": run("whole", jru, early, late), "whole": folder / "whole"}
    run("split", early)
    told["log alone"] = snapshot(folder / "split")
    run("split", jru)
    run("split", late)
    told["split"] = snapshot(folder / "split")
    trackrecord.forget([jru, late], warehouse=folder / "split", config=config)
    return told | {"forgotten": snapshot(folder / "split")}


def test_each_run_counts_once(story):
    counted = "SELECT count(*), round(sum(distance_m) / 1000) FROM journeys GROUP BY nid_engine"
    assert rows(story["whole"], counted) == [(RUNS, 2 * RUNS)] * len(OFFSETS)
    assert rows(story["whole"], "FROM findings") == rows(story["whole"], "FROM shared_engines") == []


def test_the_order_of_arrival_makes_no_difference(story):
    assert_same(story["split"], snapshot(story["whole"]))


def test_the_lines_go_back_when_the_download_is_forgotten(story):
    assert_same(story["forgotten"], story["log alone"])


def test_the_note_names_the_offset_and_a_likely_time_zone(story):
    notes = sorted(note for note in story["result"].notes if "clock_offsets" in note)
    assert [(note.partition(" a train")[0], "time_zone" in note) for note in notes] == [
        ("the log of RBC 301/1 is about 1 h ahead of", True),
        ("the log of RBC 302/1 is about 5 h 30 min behind", True),
        ("the log of RBC 303/1 is about 7 min ahead of", False),
    ]


def test_the_views_show_each_message_once(story):
    matched = "SELECT nid_engine, round(median(difference_s)), count(*) FROM radio_matches GROUP BY ALL ORDER BY ALL"
    assert rows(story["whole"], matched) == [(*each, 23 * (RUNS - 2)) for each in OFFSETS.items()]
    shown = "SELECT count(*) FROM timeline WHERE step = 0 AND kind = 'radio' GROUP BY nid_engine"
    assert rows(story["whole"], shown) == [(len(hourly(1).lines),)] * len(OFFSETS)


@pytest.mark.parametrize("engine", OFFSETS)
@pytest.mark.parametrize("hours", [1, RUNS - 1])
def test_an_incident_measures_as_the_run_did(story, engine, hours):
    at = START + timedelta(hours=hours)
    ((metres,),) = rows(
        story["whole"],
        "SELECT distance_m FROM journeys WHERE nid_engine = ? AND ended_at > ? ORDER BY ended_at LIMIT 1",
        engine,
        at,
    )
    with trackrecord.open_warehouse(story["whole"]) as warehouse:
        samples = gathering.gather(warehouse, engine, at + HALF, HALF).samples
    assert samples[-1]["distance_m"] == pytest.approx(metres, abs=1)


def test_an_incident_gives_each_message_with_its_line_in_the_log(story):
    at = START + timedelta(hours=2)
    with trackrecord.open_warehouse(story["whole"]) as warehouse:
        radio = [each for each in gathering.gather(warehouse, 1, at + HALF, HALF).events if each["medium"] == "radio"]
    assert [round((each["rbc_time"] - each["event_time"]).total_seconds()) for each in radio] == [HOUR] * 23
