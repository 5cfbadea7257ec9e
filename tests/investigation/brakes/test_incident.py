import json
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta, timezone

import pytest

import trackrecord
from tests.trackrecord.calling import HOSTILE, answer, call, is_harmless
from tests.warehouses import format_1, rows
from trackrecord.investigation.incident import gathering
from trackrecord.output import incident_results
from trackrecord.pages import incident as page
from trackrecord.pages import incident_charts, incident_limits
from trackrecord.sql import excerpts

MINUTE = timedelta(minutes=1)


def around(connection, fault, window=MINUTE):
    return gathering.gather(connection, fault.nid_engine, fault.time, window)


def replayed(figure):
    return {trace["name"] for trace in figure["data"] if trace.get("legend") == "legend2"}


@pytest.mark.parametrize("name", ["trip", "late-braking", "overspeed"])
def test_the_terminal_and_the_page_open_with_the_cause(warehouse, planted, name, tmp_path):
    fault = planted[name]
    words = ("--engine", fault.nid_engine, "--at", fault.time.isoformat(), "--window", "30s", "-o", tmp_path / "a.html")
    lines = call("incident", "-w", warehouse, *words).stdout.splitlines()
    assert lines[2] == "Cause" and lines[3].endswith(f"brake: {fault.cause}") and "(SUBSET-026 3." in lines[4]
    html = (tmp_path / "a.html").read_text()
    assert html.index(f"brake: {fault.cause}") < html.index('<dl class="facts">')


def test_json_is_what_python_gets(warehouse, planted):
    fault = planted["late-braking"]
    words = ("--engine", fault.nid_engine, "--at", fault.time.isoformat(), "--window", "1m", "--json")
    printed = json.loads(call("incident", "-w", warehouse, *words).stdout)
    local = fault.time.replace(tzinfo=UTC).astimezone(timezone(timedelta(hours=2)))
    returned = trackrecord.incident(fault.nid_engine, local, warehouse, window=MINUTE)
    assert printed == json.loads(json.dumps(returned, default=datetime.isoformat))
    (cause,) = printed["causes"]
    assert (cause["cause"], cause["service_brake"], cause["tripped"]) == ("target speed", True, False)
    assert cause["assumed"] and printed["state"]["replayed"]["sbi_low_kmh"] <= cause["speed_kmh"] + 1
    with pytest.raises(trackrecord.UsageError, match="must be a datetime"):
        trackrecord.incident(fault.nid_engine, "yesterday", warehouse)


def test_the_nearest_comes_first_and_both_brakes_are_one_cause(connection, planted):
    engine = planted["trip"].nid_engine
    causes = gathering.gather(connection, engine, datetime(2025, 3, 4, 12), timedelta(days=2)).causes
    times = [cause["event_time"] for cause in causes]
    assert times == sorted(set(times), reverse=True)
    assert (causes[0]["what"], causes[-1]["what"]) == ("Service and emergency brake", "Trip with emergency brake")


@pytest.fixture
def overlay(monkeypatch):
    """Puts other rows in place of a table's in the excerpt. `stored` in the query is the table as it was."""
    whole = excerpts.excerpt

    def replace(table, query, *values):
        @contextmanager
        def changed(*arguments):
            with whole(*arguments) as own:
                if (table,) in own.execute("SHOW TABLES").fetchall():
                    own.execute(f"CREATE TEMP TABLE {table} AS WITH stored AS (FROM {table}) FROM ({query})", values)
                yield own

        monkeypatch.setattr(excerpts, "excerpt", changed)

    return replace


def test_a_command_at_standstill_is_no_cause_but_a_trip_is(connection, overlay, planted):
    overlay("brake_interventions", "SELECT * REPLACE (0.0 AS speed_kmh) FROM stored")
    assert around(connection, planted["overspeed"]).causes == []
    assert [cause["cause"] for cause in around(connection, planted["trip"]).causes] == ["emergency stop"]


def test_a_cause_stays_text(connection, overlay, planted, tmp_path):
    overlay("brake_interventions", "SELECT * REPLACE (? AS summary) FROM stored", HOSTILE)
    html = page.render(around(connection, planted["overspeed"]))
    assert "&lt;img src=x" in html and "<img" not in html and "\x1b" not in html


def test_the_bands_are_drawn_without_message_20(connection, overlay, planted):
    overlay("jru_20", "FROM stored LIMIT 0")
    incident = around(connection, planted["late-braking"])
    assert all(sample["v_perm_kmh"] is None for sample in incident.samples)
    for figure in (incident_charts.over_time(incident), incident_charts.over_distance(incident)):
        assert replayed(figure) == {"MRSP", "Permitted", "SBI", "EBI"}
    assert "The recorder gave no permitted speed" in page.render(incident)


def test_a_band_ends_where_its_low_end_is_open():
    def limits(low):
        ends = {f"{name}{end}_kmh": None for name in ("mrsp", "permitted", "ebi") for end in ("", "_low")}
        return ends | {"sbi_kmh": 90, "sbi_low_kmh": low, "target_kmh": None, "target_m": None}

    samples = [{"sequence": number} for number in range(4)]
    traces = incident_limits.bands([samples], {0: limits(80), 1: limits(None)}, lambda row: row["sequence"])
    band, high, marks, key = (trace for trace in traces if trace["x"])
    assert list(zip(band["x"], band["y"], strict=True)) == [(0, 90), (1, 90), (1, 80), (0, 80), (None, None)]
    assert high["text"] == ["80 to 90", "80 to 90", "", "at most 90", "at most 90", ""]
    assert marks["x"] == [1, 2] and "any lower" in key["name"]


def test_a_journey_of_the_first_release_shows_its_brakes_without_a_cause(tmp_path):
    old = format_1(tmp_path)
    braked = "SELECT nid_engine, event_time FROM jru_3 JOIN records USING (record_id) WHERE m_brake_command_state = 1"
    engine, at = rows(old, f"{braked} AND speed_kmh > 0 ORDER BY ALL")[0]
    with trackrecord.open_warehouse(old) as connection:
        incident = gathering.gather(connection, engine, at, MINUTE)
    text = "\n".join(incident_results.summary_lines(incident, old))
    assert "Emergency brake: unknown" in text and "trackrecord recheck" in text and is_harmless(text)
    assert replayed(incident_charts.over_time(incident)) == set()
    assert "holds no replayed limits" in page.render(incident)
    assert call("report", "-w", old, "-o", tmp_path / "r.html").exit_code == 0
    assert "for which the warehouse holds no cause" in (tmp_path / "r.html").read_text()
    assert answer("query", "-w", old, "near-misses") == []
