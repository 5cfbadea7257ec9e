import re
import shutil
from dataclasses import fields

import trackrecord
from tests.trackrecord.calling import call, is_harmless, refusal
from trackrecord.investigation import report
from trackrecord.output import summary
from trackrecord.pipelines.results import Problem, RunResult
from trackrecord.sql.connections import connect


def gather(warehouse):
    with trackrecord.open_warehouse(warehouse) as connection:
        return report.gather(connection)


def test_new_is_what_the_second_night_brought(demo):
    report = gather(demo[0] / "warehouse")
    assert report.problems.new.causes[0].lead["rule"] == "infill-packet-not-permitted"
    assert {problem["first_seen"].day for problem in report.problems.new.problems} == {4}
    assert "too-many-iterations" in {problem["rule"] for problem in report.problems.by_place.problems} - {
        each["rule"] for each in report.problems.new.problems
    }


def test_blame_sorts_problems_to_places_and_trains(demo):
    report = gather(demo[0] / "warehouse")
    assert [train["nid_engine"] for train in report.problems.by_train if train["blamed"]] == [1001]
    missed = [
        (each["nid_bg"], each["verdict"])
        for each in report.problems.by_place.problems
        if each["rule"] == "linked-group-missed"
    ]
    assert missed == [(113, "track")]
    assert [(day["trains"], day["trips"]) for day in report.days] == [(12, 1), (12, 0)]


def test_damage_waivers_and_rules_that_did_not_run_are_told(scripted_warehouse, tmp_path):
    result = call("report", "-w", scripted_warehouse, "-o", tmp_path / "a.html")
    assert result.stdout.startswith("1 new problem since") and is_harmless(result.stdout)
    page = (tmp_path / "a.html").read_text()
    for said in (
        "1 damaged recording",
        "&lt;b&gt;laid in spring",
        "Not run (",
        "The latest run did not go through the quality gate",
    ):
        assert said in page


def test_the_default_page_replaces_only_an_earlier_one(scripted_warehouse, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [call("report", "-w", scripted_warehouse).exit_code for _ in range(2)] == [0, 0]
    (tmp_path / "report.html").write_text("mine")
    assert "did not write it" in refusal("report", "-w", scripted_warehouse)


def test_a_warehouse_without_records_has_a_report(scripted_warehouse, tmp_path):
    warehouse = shutil.copytree(scripted_warehouse, tmp_path / "copy")
    assert call("prune", "--before", "2100-01-01", "-w", warehouse).exit_code == 0
    assert call("report", "-w", warehouse, "-o", tmp_path / "a.html").stdout.startswith("0 new problems")
    assert "no" in refusal("incident", "-w", warehouse, "--engine", 1, "--at", "2026-03-02T06:00")


def test_thousands_of_troubled_trains_stay_under_10_mb(faulty_warehouse, tmp_path):
    warehouse = shutil.copytree(faulty_warehouse, tmp_path / "copy")
    with connect(warehouse / "trackrecord.duckdb") as connection:
        connection.execute("""
            INSERT INTO findings BY NAME
            SELECT
                'rule-' || range // 2500 % 5 AS rule, 'error' AS severity, TIMESTAMP '2025-03-04' AS event_time,
                5000 + range % 2500 AS nid_engine, 300 AS nid_c,
                CASE WHEN range >= 12500 THEN range % 9000 END AS nid_bg, repeat('<', 900) AS summary,
                md5(range::VARCHAR)[:16] AS fingerprint, 'message' AS scope, range AS record_id
            FROM range(25000);
            INSERT INTO problem_history
            SELECT DISTINCT fingerprint, 1 FROM findings ANTI JOIN problem_history USING (fingerprint)
        """)
    assert call("report", "-w", warehouse, "-o", tmp_path / "a.html").exit_code == 0
    assert (tmp_path / "a.html").stat().st_size < 10_000_000
    offered = re.findall(r'For all of them:\s*<code>trackrecord sql "([^"]+)"', (tmp_path / "a.html").read_text())
    assert len(offered) == 3
    with trackrecord.open_warehouse(warehouse) as connection:
        assert all(len(connection.execute(sql).fetchall()) > 2000 for sql in offered)


def test_the_terminal_has_one_line_for_a_blamed_train(demo, tmp_path):
    warehouse = demo[0] / "warehouse"
    said = call("report", "-w", warehouse, "-o", tmp_path / "a.html").stdout
    assert said.startswith("7 new problems since the previous run, from at most 2 causes.")
    assert said.count("Engine 1001 is to blame: 5 problems at 5 places") == 1
    new = gather(warehouse).problems.new.problems
    raised = tuple(Problem(*(each[field.name] for field in fields(Problem))) for each in new)
    said = summary.of_recheck(RunResult(1, problems=raised), warehouse)
    assert said.count("Engine 1001 is to blame: 5 problems at 5 places") == 1 and "more problem" not in said
    assert "to blame" not in summary.of_recheck(RunResult(1, problems=raised), tmp_path)
