from datetime import datetime

import pytest

from tests.trackrecord.calling import HOSTILE, answer, call, is_harmless, refusal
from tests.warehouses import rows
from trackrecord.sql import queries

_EXAMPLES = {
    "integer": 1,
    "number": 2.5,
    "text": "it's $x",
    "time": "2026-03-02T06:01",
    "duration": "5s",
    "identity": "300/7",
}


@pytest.fixture
def query(faulty_warehouse):
    return lambda *words: answer("query", "-w", faulty_warehouse, *words)


@pytest.fixture
def planted(faulty_fleet):
    return {fault.name: fault for fault in faulty_fleet.faults}


def test_the_list_needs_no_warehouse(tmp_path):
    assert set(queries.catalogue()) <= set(call("query", "-w", tmp_path).stdout.split())
    listed = answer("query", "-w", tmp_path)
    assert len(listed) >= 12 and all(row["description"] and row["parameters"] for row in listed)


@pytest.mark.parametrize("name", queries.catalogue())
def test_each_query_takes_all_its_parameters(scripted_warehouse, name):
    parameters = queries.catalogue()[name].parameters
    assert all(parameter.help for parameter in parameters.values())
    assert isinstance(
        answer(
            "query",
            "-w",
            scripted_warehouse,
            name,
            *(f"{key}={_EXAMPLES[each.type]}" for key, each in parameters.items()),
        ),
        list,
    )


def test_a_trip_comes_with_its_cause(query, planted):
    trip, brake = sorted(query("trips"), key=lambda row: row["what"], reverse=True)
    assert (trip["what"], brake["what"], trip["nid_engine"]) == ("trip", "emergency brake", planted["trip"].nid_engine)
    assert abs((datetime.fromisoformat(trip["time"]) - planted["trip"].time).total_seconds()) < 1
    assert "unconditional emergency stop" in trip["came_before"][0]
    assert (query("brakes")[0]["lrbg"], query("brakes")[0]["emergency_brakes"]) == (brake["lrbg"], 1)


def test_the_dead_group_is_missed_by_all_who_pass(query, planted):
    dead = planted["dead-group"]
    (worst,) = query("missed-balises")
    assert (worst["nid_c"], worst["nid_bg"], worst["percent"]) == (dead.nid_c, dead.nid_bg, 100)
    passages = query("passages", "--group", f"{dead.nid_c}/{dead.nid_bg}")
    assert [row["seen"] for row in passages] == ["missed"] * worst["passages"]


def test_the_radio_hole_leads_the_gaps(query, planted):
    worst = query("radio-gaps")[0]
    assert worst["nid_bg"] == planted["radio-hole"].nid_bg and worst["over_t_nvcontact"] == worst["gaps"]
    assert query("radio-gaps", "longer-than=1h") == []


def test_nobody_receives_the_dropped_tsr(query, planted):
    dropped = planted["tsr-dropped"]
    tsr = ("tsr-recipients", "tsr=11", f"country={dropped.nid_c}")
    assert {row["v_tsr_kmh"] for row in query(*tsr, f"until={dropped.time}")} == {70}
    assert query(*tsr, f"--since={dropped.time}") == []


def test_the_border_shows_its_packets_and_its_default_values(query, planted):
    border = planted["wrong-national-values"]
    crossing = query("border-crossings", "kind=nid_c", f"country={border.nid_c}")[0]
    assert {3, 131} <= set(crossing["phase_2_change"]) and 15 in crossing["phase_1_preparation"]
    assert 42 in crossing["phase_3_control"] and 3 not in crossing["phase_1_preparation"]
    assert "default" in {row["basis"] for row in query("national-values", f"country={border.nid_c}")}


def test_sessions_and_engines_are_counted_once(query, faulty_fleet, faulty_warehouse):
    ((initiations,),) = rows(
        faulty_warehouse, "SELECT count(*) FROM messages WHERE source = 'jru' AND nid_message = 155"
    )
    assert sum(row["established"] for row in query("session-setup")) == initiations
    assert sum(row["jru_records"] + row["rbc_records"] for row in query("engines")) == faulty_fleet.records


def test_overspeed_texts_and_a_lost_message(scripted_warehouse):
    (lost,) = answer("query", "lost-messages", "-w", scripted_warehouse)
    assert (lost["nid_message"], lost["missing_in"]) == (24, "JRU")
    (over,) = answer("query", "overspeed", "-w", scripted_warehouse)
    assert (over["nid_engine"], over["excess_kmh"], over["status"]) == (1, 12, "intervention")
    texts = ("query", "texts", "containing='\";--", "-w", scripted_warehouse)
    assert {(row["what"], row["text"]) for row in answer(*texts)} == {("sent", HOSTILE), ("shown", HOSTILE)}
    assert is_harmless(call(*texts).stdout)


def test_printed_sql_and_a_copied_file_give_the_same_rows(query, faulty_warehouse, tmp_path):
    values = ("group=300/105", "until=2025-03-04")
    expected = query("passages", *values)
    assert (
        expected
        and answer("sql", "-w", faulty_warehouse, call("query", "passages", *values, "--sql").stdout) == expected
    )
    copy = tmp_path / "mine.sql"
    copy.write_text(queries.catalogue()["passages"].path.read_text(), encoding="utf-16", newline="\r\n")
    assert query(copy, *values) == expected
    copy.write_text("/* Mine, for $1. */ SELECT $word AS word, '$left' AS alone;")
    assert query(copy, "word=a'b") == [{"word": "a'b", "alone": "$left"}]


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        (["trip"], "'trips'"),
        (["trips", "engin=1"], "'engine'"),
        (["trips", "engine=11"], "The nearest is 5"),
        (["trips", "engine=1;DROP"], "not a whole number"),
        (["trips", "--engine"], "needs a value"),
        (["passages", "group=105"], "like 300/105"),
        (["overspeed", "margin_kmh=inf"], "not a number"),
        (["none.sql"], "no such file"),
    ],
)
def test_a_wrong_call_says_what_would_do(scripted_warehouse, words, offered):
    assert offered in refusal("query", "-w", scripted_warehouse, *words)
