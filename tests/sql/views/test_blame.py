"""Blame on small fleets over one line of 20 groups. A fleet is given as the (engine, group) pairs that fail."""

from pathlib import Path

import pytest

import trackrecord.sql
from trackrecord.sql import statements
from trackrecord.sql.connections import connect
from trackrecord.sql.store import totals

BLAME = statements.load(Path(trackrecord.sql.__file__).with_name("views") / "blame.sql").sql
RULES = ["linked-group-missed", "balise-missing-in-group", "odometry-out-of-tolerance", "radio-silence"]


def blame(failures, runs, rule=RULES[0]):
    """`runs` maps each engine to how often it ran the line. Returns verdict and engine by group."""
    passages = [[engine, group] for engine, count in runs.items() for group in range(20) for _ in range(count)]
    with connect() as connection:
        connection.execute(
            "CREATE TABLE linking AS SELECT p[1] AS nid_engine, 1 AS nid_c, p[2] AS nid_bg, 'found' AS outcome,"
            " 1 AS passage_id, 1 AS measured_m, 2 AS balises, '2' AS level FROM (SELECT unnest(?) AS p)",
            [passages],
        )
        connection.execute("CREATE VIEW balise_passages AS FROM linking; CREATE VIEW route_groups AS FROM linking")
        connection.execute(f"CREATE SCHEMA raw; CREATE TABLE raw.chance_totals AS {totals.definitions()['chances']}")
        connection.execute(
            "CREATE TABLE findings AS SELECT ? AS rule, p[2]::VARCHAR AS fingerprint, p[1] AS nid_engine, 1 AS nid_c,"
            " p[2] AS nid_bg FROM (SELECT unnest(?) AS p)",
            [rule, [list(pair) for pair in failures]],
        )
        rows = connection.execute(f"SELECT nid_bg, verdict, nid_engine FROM ({BLAME})").fetchall()
    return {group: (verdict, engine) for group, verdict, engine in rows}


FIVE = dict.fromkeys(range(5), 2)
TRACK, THIN = ("track", None), ("too thin", None)


@pytest.mark.parametrize("rule", RULES)
def test_a_bad_group_and_a_bad_train_are_told_apart(rule):
    failures = [(engine, 7) for engine in FIVE for _ in range(2)] + [(3, group) for group in (1, 2, 11, 15)]
    assert blame(failures, FIVE, rule) == {7: TRACK} | dict.fromkeys((1, 2, 11, 15), ("train", 3))


def test_one_finding_is_too_thin():
    assert blame([(1, 4)], FIVE) == {4: THIN}


def test_one_train_at_one_place_is_too_thin_however_often():
    assert blame([(1, 4), (1, 4)], FIVE) == {4: THIN}


def test_a_train_with_nothing_to_compare_it_with_is_too_thin():
    assert set(blame([(1, group) for group in range(10)], {1: 1}).values()) == {THIN}


def test_a_train_that_runs_far_more_may_fail_more():
    failures = [(0, group) for group in range(6)] + [(1, 10)]
    assert blame(failures, {0: 2, 1: 2, 2: 2})[0] == ("train", 0)
    assert blame(failures, {0: 24, 1: 2, 2: 2})[0] == THIN


def test_two_bad_trains_do_not_make_a_bad_track():
    failures = [(engine, group) for engine in (1, 2) for group in range(20) for _ in range(2)]
    assert set(blame(failures, FIVE).values()) == {("train", 1)}


def test_many_bad_groups_do_not_make_a_bad_train():
    failures = [(engine, group) for engine in FIVE for group in (3, 8, 13) for _ in range(2)]
    assert blame(failures, FIVE) == dict.fromkeys((3, 8, 13), TRACK)


def test_three_trains_at_one_group_are_enough_whatever_other_trains_meet():
    assert blame([(engine, 7) for engine in range(3)], dict.fromkeys(range(3), 1)) == {7: TRACK}
    elsewhere = [(engine, group) for engine in range(10, 20) for group in range(100, 120)]
    assert blame([(engine, 7) for engine in range(3)] + elsewhere, dict.fromkeys(range(3), 1))[7] == TRACK
