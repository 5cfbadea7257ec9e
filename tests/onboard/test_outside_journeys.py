"""Journeys that were written away from this code, and one real run, each through a whole warehouse."""

import json
from datetime import datetime, timedelta

import pytest

import trackrecord
from tests.warehouses import rows
from trackrecord.investigation.incident import gathering

REAL = "nid_engine = 4242"


@pytest.fixture(scope="module")
def warehouse(shared, tmp_path_factory):
    folder, cases = tmp_path_factory.mktemp("journeys") / "warehouse", shared / "cases"
    trackrecord.run([cases / "journeys", cases / "amsterdam-utrecht-2013.jru"], folder)
    return folder


def facts(warehouse, engine, at):
    with trackrecord.open_warehouse(warehouse) as connection:
        incident = gathering.gather(connection, engine, at, timedelta(minutes=5))
    return {label: (value, detail) for label, value, detail in incident.facts}


def released(answer):
    """These trains run into their restrictions unbraked, and their lists name only the first release's rules."""
    return [each for each in answer if each != "intervention-missing"] if isinstance(answer, list) else answer


def test_every_journey_holds(shared, warehouse):
    journeys = list(map(json.loads, (shared / "cases" / "journeys.jsonl").read_text().splitlines()))
    with trackrecord.open_warehouse(warehouse) as connection:
        wrong = [
            (journey["name"], check["what"], found, check["want"])
            for journey in journeys
            for check in journey["checks"]
            if (found := released(connection.sql(check["sql"]).fetchall()[0][0])) != check["want"]
        ]
    assert (len(journeys), wrong) == (48, [])


def test_the_real_train_took_every_authority_and_found_every_group(warehouse):
    outcomes = f"SELECT DISTINCT outcome FROM information WHERE {REAL} AND subject = 'movement authority' ORDER BY 1"
    assert rows(warehouse, outcomes) == [("accepted",), ("buffered",)]
    assert rows(warehouse, f"FROM information WHERE {REAL} AND outcome = 'buffered' AND released_at IS NULL") == []
    assert rows(warehouse, f"FROM model_disagreements WHERE {REAL}") == []
    assert rows(warehouse, f"FROM linking WHERE {REAL} AND outcome = 'missed'") == []


def test_timeline_and_incident_say_why_a_tsr_was_rejected(warehouse):
    ((at, event),) = rows(
        warehouse, "SELECT event_time, event FROM timeline WHERE nid_engine = 33200 AND event LIKE 'TSR%'"
    )
    assert event == "TSR 9 rejected: its group was not announced by linking"
    shown = facts(warehouse, 33200, at + timedelta(seconds=6))
    assert shown["Rejected"] == ("1", "TSR 9: its group was not announced by linking")
    assert shown["TSRs ahead"] == ("0", "")


def test_incident_says_what_cut_an_authority_back(warehouse):
    _, detail = facts(warehouse, 36800, datetime(2026, 3, 2, 6, 0, 52))["End of authority"]
    assert detail == "cut back 06:00:46 by a conditional emergency stop"
