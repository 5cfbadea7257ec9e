from datetime import datetime

import pytest

from tests.checks.journey import Cases

cases = Cases()


def about(*values, error=0.5):
    return pytest.approx(values, abs=error)


@cases.script
def gaps(train):
    train.drive(100).skip(seconds=600).drive(100).skip(seconds=601).drive(100)


@cases.script
def gap_bridged_by_the_rbc_log(train):
    train.drive(100).skip(seconds=500).receive(24, jru=False, log=True).skip(seconds=500).drive(100)


@cases.script
def stand_by(train):
    train.set(mode="SB").wait(10).change(mode="SR").drive(200).wait(5).change(mode="SB").wait(20)


@cases.script
def never_pauses(train):
    train.set(time=datetime(2026, 3, 2, 23), speed=0, mode="SL")
    for _ in range(7 * 144):
        train.record().skip(seconds=600)


@cases.script
def over_groups(train):
    train.set(antenna_m=10).drive(100).pass_group(1).drive(997).pass_group(2, reverse=True, balises=3).drive(494)
    train.pass_group(3, balises=1).drive(100).pass_group(4, balises=1, linked=False).drive(50)


@cases.script
def speed_is_coarse(train):
    train.set(speed=36.4).pass_group(1).drive(3000)


@cases.script
def turnback(train):
    train.pass_group(1).drive(497).wait(10).turn(length_m=200).wait(10).drive(297).pass_group(1, reverse=True).drive(
        100
    )


@cases.script
def rbc_only(train):
    train.set(jru=False, log=True, level="2").pass_group(1).drive(997).pass_group(2).change(mode="OS").drive(500)


@cases.script
def both_sources(train):
    train.set(log=True, level="2", rbc_clock_s=2).pass_group(1)
    for _ in range(5):
        train.drive(200).send(136, train.position_report())


@cases.script
def no_position(train):
    train.receive(24, jru=False, log=True)


@cases.script
def over_a_group_and_back(train):
    train.drive(20).pass_group(1).drive(10).wait(30).pass_group(1).drive(10).pass_group(1, dead=[0]).drive(20)


@cases.script
def reversing(train):
    train.pass_group(1).drive(100).wait(5).change(mode="RV").drive(50).wait(5).change(mode="SH").wait(5)


@cases.script
def without_lrbg(train):
    train.set(speed=36).drive(100).skip(metres=200).drive(100)


judged = cases.fixture()


def test_a_gap_of_over_ten_minutes_starts_a_journey(judged):
    assert judged.rows("gaps", "journeys", "jru_records, cause", "started_at") == [(4, "gap"), (2, "gap")]
    assert judged.rows("gap_bridged_by_the_rbc_log", "journeys", "jru_records, rbc_records") == [(4, 1)]


def test_entering_stand_by_starts_a_journey_with_all_records_of_that_instant(judged):
    rows = judged.rows("stand_by", "journeys", "cause, first_mode, started_at::TIME::VARCHAR", "started_at")
    assert rows == [("gap", "SB", "06:00:00"), ("stand-by", "SB", "06:00:25")]


def test_a_train_that_never_pauses_is_cut_every_third_midnight(judged):
    starts = judged.rows("never_pauses", "journeys", "started_at")
    assert starts == [(datetime(2026, 3, 2, 23),), (datetime(2026, 3, 5),), (datetime(2026, 3, 8),)]


def test_every_record_is_in_one_journey_named_after_its_first(judged):
    judged.rows("gaps", "journeys")
    query = "SELECT count(*), count(DISTINCT record_id), (SELECT count(*) FROM records) FROM journey_records"
    assert len(set(judged.connection.execute(query).fetchone())) == 1
    query = "SELECT DISTINCT journey_id = arg_min(record_id, sequence) FROM journey_records GROUP BY journey_id"
    assert judged.connection.execute(query).fetchall() == [(True,)]


def test_passages_have_direction_and_location(judged):
    rows = judged.rows("over_groups", "balise_passages", "nid_bg, direction, balises_read, distance_m, location_m")
    assert [row[:3] for row in rows] == [(1, 1, [0, 1]), (2, 0, [0, 1, 2]), (3, 1, [0]), (4, None, [0])]
    assert tuple(row[3] for row in rows) == about(100, 1106, 1600, 1700, error=2)
    assert tuple(row[3] - row[4] for row in rows) == about(10, 10, 10, 0, error=1)


def test_positions_prevail_over_speed(judged):
    assert judged.rows("speed_is_coarse", "journeys", "distance_m") == [about(3003)]


def test_a_change_of_cab_starts_a_leg_and_runs_no_distance(judged):
    assert judged.rows("turnback", "journeys", "distance_m") == [about(900, error=1)]
    assert judged.rows("turnback", "balise_passages", "leg, direction") == [(0, 1), (1, 0)]


def test_position_reports_give_axis_modes_and_groups_without_a_jru(judged):
    assert judged.rows("rbc_only", "journeys", "distance_m") == [about(1500, error=2)]
    assert judged.rows("rbc_only", "mode_intervals", "mode, level, previous_mode") == [
        ("FS", "2", None),
        ("OS", "2", "FS"),
    ]
    assert judged.rows("rbc_only", "route_groups", "nid_bg, basis") == [(1, "reported"), (2, "reported")]


def test_position_reports_add_nothing_where_the_jru_records(judged):
    assert judged.rows("both_sources", "journeys", "rbc_records") == [(5,)]
    assert judged.rows("both_sources", "journey_axis", "max(distance_m)") == [about(1003, error=1)]


def test_distance_is_unknown_without_position_or_speed(judged):
    assert judged.rows("no_position", "journeys", "distance_m, first_mode") == [(None, None)]


def test_a_balise_that_is_read_again_starts_another_passage(judged):
    assert judged.rows("over_a_group_and_back", "balise_passages", "balises_read", "sequence") == [
        ([0, 1],),
        ([0, 1],),
        ([1],),
    ]


def test_entering_and_leaving_rv_each_start_a_leg(judged):
    assert judged.rows("reversing", "axis_changes", "mode, leg", "sequence")[-2:] == [("RV", 1), ("SH", 2)]


def test_without_positions_speed_bridges_and_a_hole_is_blind(judged):
    ((distance_m, doubt_m, blind_m),) = judged.rows(
        "without_lrbg", "journey_axis", "max(distance_m), max(doubt_m), max(blind_m)"
    )
    assert distance_m == pytest.approx(350, abs=50)
    assert 0 < doubt_m < 100
    assert 200 <= blind_m < 300
