"""Trains with one NID_ENGINE give the findings that they give under their own numbers."""

import pytest

import trackrecord
from tests.namesakes import simulate
from tests.warehouses import assert_same, rows, snapshot

pytestmark = pytest.mark.long

FINDINGS = "SELECT nid_engine, event_time, rule, summary, fingerprint FROM findings WHERE rule <> 'tsr-vanished'"
JOURNEYS = "SELECT nid_engine, started_at, ended_at, jru_records, distance_m FROM journeys WHERE jru_records > 0"
# On level1, level2 and border in turn: 0 twice on one line, 7 on two lines, and 16777215 twice under one RBC.
NUMBERS = {1001: 0, 1004: 0, 1002: 16777215, 1005: 16777215, 1003: 7, 1007: 7}
FLEET = {"trains": 7, "days": 2, "hours": 0.1, "seed": 5}
FAULTS = ["too-many-iterations", "dead-group", "radio-hole", "wrong-national-values", "trip"]


def run(files, warehouse):
    config = warehouse.with_suffix(".toml")
    config.write_text("[quality]\nenabled = false\n")
    return trackrecord.run(files, warehouse, config=config)


def renumbered(warehouse, query, numbers):
    return sorted((numbers.get(engine, engine), *rest) for engine, *rest in rows(warehouse, query))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("namesakes")


@pytest.fixture(scope="module")
def own(folder):
    run(simulate(folder / "own-files", {}, faults=FAULTS, **FLEET).files, folder / "own")
    return folder / "own"


@pytest.fixture(scope="module")
def fleet(folder):
    return simulate(folder / "files", NUMBERS, faults=FAULTS, **FLEET)


@pytest.fixture(scope="module")
def whole(fleet, folder):
    return run(fleet.files, folder / "whole"), folder / "whole"


def test_findings_and_journeys_are_those_of_the_trains_under_their_own_numbers(own, whole):
    expected = renumbered(own, FINDINGS, NUMBERS)
    assert {row[0] for row in expected} >= {0, 7, 16777215}
    assert sorted(rows(whole[1], FINDINGS)) == expected
    assert sorted(rows(whole[1], JOURNEYS)) == renumbered(own, JOURNEYS, NUMBERS)


def test_it_is_reported(own, whole):
    assert rows(own, "FROM shared_engines") == []
    days = "SELECT nid_engine, count(DISTINCT started_at::DATE) FROM shared_engines GROUP BY 1 ORDER BY 1"
    assert rows(whole[1], days) == [(0, 2), (7, 2), (16777215, 2)]
    notes = sorted(note.partition(" between 2025-03-03 05:")[0] for note in whole[0].notes)
    assert notes == [f"more than one train used NID_ENGINE {engine}" for engine in (0, 16777215, 7)]


def test_split_nights_equal_one_run(fleet, whole, tmp_path):
    for files in (fleet.jru_files[5:], fleet.rbc_files + fleet.jru_files[:5]):
        run(files, tmp_path / "split")
    assert_same(snapshot(tmp_path / "split"), snapshot(whole[1]))


def test_logs_alone_are_reported_and_raise_nothing_false(fleet, own, tmp_path):
    result = run(fleet.rbc_files, tmp_path / "logs")
    assert rows(tmp_path / "logs", "SELECT DISTINCT nid_engine FROM shared_engines") == [(16777215,)]
    assert ["left out of the journey rules" in note for note in result.notes] == [True]
    found = "SELECT DISTINCT nid_engine, rule FROM findings WHERE nid_engine = 16777215"
    assert set(rows(tmp_path / "logs", found)) <= set(renumbered(own, found.partition(" WHERE")[0], NUMBERS))
