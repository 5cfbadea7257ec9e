"""The real recording against its real list, and against that list with mistakes put in."""

import csv
from itertools import pairwise

import pytest

from tests.checks.design_rules.editions import RULES, give, handed_over, problems
from tests.loading import load_files
from trackrecord.checks import runner

APART = 7
"""Mistakes are put in at every seventh group at once, so seven tries reach all."""
STARTS = [pytest.param(start, marks=() if start == 6 else pytest.mark.long) for start in range(APART)]
"""The quick one has the last group of the route."""


@pytest.fixture(scope="module")
def listed(shared):
    with (shared / "design" / "amsterdam-utrecht-groups.csv").open(encoding="utf-8") as file:
        rows = [{name: text or None for name, text in row.items()} for row in csv.DictReader(file)]
    rows = [row | {"nid_c": 426, "nid_bg": int(row["nid_bg"]), "kilometre": float(row["kilometre"])} for row in rows]
    return {row["nid_bg"]: row for row in rows}


@pytest.fixture(scope="module")
def recording(shared):
    with load_files([shared / "recordings" / "amsterdam-utrecht.jru"]) as connection:
        yield connection


@pytest.fixture(scope="module")
def route(recording):
    return [
        nid_bg for (nid_bg,) in recording.execute("SELECT nid_bg FROM balise_passages ORDER BY sequence").fetchall()
    ]


@pytest.fixture
def found(recording, listed, tmp_path):
    def with_changes(changed):
        groups = [listed.get(nid_bg, {}) | row for nid_bg, row in (listed | changed).items() if row is not None]
        give(recording, handed_over({None: (groups, [])}, tmp_path))
        return problems(recording)

    return with_changes


@pytest.mark.parametrize("file", ["recordings/amsterdam-utrecht.jru", "cases/amsterdam-utrecht-2013.jru"])
def test_the_real_list_raises_nothing(shared, listed, tmp_path, file):
    with load_files([shared / file]) as connection:
        give(connection, handed_over({None: (list(listed.values()), [])}, tmp_path))
        judgement = runner.judge(connection, RULES)
    assert judgement.findings.to_pylist() == []
    judged = {row["rule"] for row in judgement.coverage.to_pylist() if row["evaluated"] > 60}
    assert judged == {rule.id for rule in RULES} - {"telegram-differs-from-design"}


@pytest.mark.parametrize("start", STARTS)
def test_a_removed_group_is_found_unless_it_ends_the_route(found, route, start):
    removed = route[start::APART]
    assert found(dict.fromkeys(removed)) == {("group-not-in-design", each) for each in removed if each in route[1:-1]}


@pytest.mark.parametrize("start", STARTS)
def test_a_turned_group_is_found(found, route, listed, start):
    other = {"up": "down", "down": "up"}
    directions = {each: listed[each]["nominal_direction"] for each in route[start::APART]}
    turned = {each: {"nominal_direction": other[direction]} for each, direction in directions.items() if direction}
    assert found(turned) == {("group-orientation-differs", each) for each in turned}


@pytest.mark.parametrize("metres", [60, -200, *(pytest.param(each, marks=pytest.mark.long) for each in (-60, 200))])
@pytest.mark.parametrize("start", STARTS)
def test_a_moved_group_is_found_if_any_link_leads_to_or_from_it(found, route, listed, start, metres):
    moved = {each: {"kilometre": listed[each]["kilometre"] + metres / 1000} for each in route[start::APART]}
    assert found(moved) == {("linking-distance-differs", each) for each in moved if each not in (352, 353)}


def test_an_added_group_is_found_only_on_the_trains_track(found, route, listed):
    added, expected = {}, set()
    for number, (a, b) in enumerate(pairwise(listed[each] for each in route[1:])):
        for nid_bg, track in ((2000 + number, a["track"]), (3000 + number, "parallel")):
            added[nid_bg] = a | {"nid_bg": nid_bg, "track": track, "kilometre": (a["kilometre"] + b["kilometre"]) / 2}
        expected |= {("designed-group-not-read", 2000 + number)} if a["track"] == b["track"] else set()
    assert len(expected) > 60
    assert found(added) == expected


@pytest.mark.parametrize("metres", [-150, 60, 5000])
def test_jumps_in_the_kilometres_raise_nothing(found, listed, metres):
    jumps = {each: sum(row["kilometre"] > at for at in (7.2, 15, 26)) for each, row in listed.items()}
    assert (
        found({each: {"kilometre": listed[each]["kilometre"] + n * metres / 1000} for each, n in jumps.items()})
        == set()
    )


def test_a_list_of_parts_of_the_route_raises_nothing(found, listed):
    outside = [each for each, row in listed.items() if not (6 < row["kilometre"] < 12 or 16 < row["kilometre"] < 25)]
    assert found(dict.fromkeys(outside)) == set()
