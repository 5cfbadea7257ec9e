"""`design import`, `list` and `diff`, and the line and kilometre that findings get from them."""

import csv
import json
import shutil
from datetime import date, datetime

import pytest

import trackrecord
from tests.trackrecord.calling import answer, call, refusal
from tests.warehouses import format_1, light_config, rows
from trackrecord.decoders.language.encoder import packet, telegram

COLUMNS = "nid_c nid_bg line kilometre nominal_direction track"
HOSTILE_LINE = "@<img src=x onerror=alert(2)>'\";--"
PLACES = "SELECT DISTINCT event_time::DATE::VARCHAR, line, kilometre FROM findings ORDER BY ALL"
REMINDER = "older journeys were judged before edition 2 of the design was imported; `trackrecord recheck` renews them"


def table(path, *groups, columns=COLUMNS):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns.split(), *groups])
    return path


def said(*arguments):
    result = call(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_an_import_is_stored_once_and_a_failed_one_changes_nothing(tmp_path):
    warehouse = tmp_path / "w"
    north = table(tmp_path / "north.csv", (300, 1, "N", "1.5", "up", "1"))
    south = table(tmp_path / "south.csv", (301, 1, "S", "2.5", "up", "1"))
    bad = table(tmp_path / "bad.csv", ("x", "y"), columns="colour shape")
    assert "bad.csv" in refusal("design", "import", north, bad, "-w", warehouse)
    assert "gone.csv: no such file" in refusal("design", "import", tmp_path / "gone.csv", "-w", warehouse)
    assert "is not a date" in refusal("design", "import", north, "--from", "03.03.2025", "-w", warehouse)
    assert not warehouse.exists()

    text = said("design", "import", north, south, "-w", warehouse)
    assert "Stored edition 1, which holds always: 2 groups, 0 telegrams." in text and "recheck" not in text
    published = (warehouse / "trackrecord.duckdb").read_bytes()
    assert "Nothing to do: this is edition 1" in said("design", "import", south, north, north, "-w", warehouse)
    refusal("design", "import", bad, "-w", warehouse)
    assert (warehouse / "trackrecord.duckdb").read_bytes() == published

    # Another import takes its place in one region, so that the same bytes are news again.
    assert trackrecord.import_design(north, warehouse).edition == 2
    assert "NID_C 300: 1 group, replaced by a later import" in said("design", "list", "-w", warehouse)
    assert "edition 2 does not cover that region: 1 group of NID_C 301" in said("design", "diff", "-w", warehouse)
    assert trackrecord.import_design([north, south], warehouse).edition == 3
    with pytest.raises(trackrecord.UsageError, match="must be a date"):
        trackrecord.import_design(north, warehouse, "2025-03-03")


def test_diff_names_each_change_and_nothing_else(tmp_path):
    def sent(nid_bg, v_tsr=8):
        return telegram("2.1", [packet(65, q_dir=1, q_scale=1, v_tsr=v_tsr)], nid_c=300, nid_bg=nid_bg).hex()

    def edition(name, valid_from, groups):
        listed = [(300, nid_bg, "N", km, way, track, sent(nid_bg, v)) for nid_bg, km, way, track, v in groups]
        path = table(tmp_path / name, *listed, columns=f"{COLUMNS} telegram")
        trackrecord.import_design(path, tmp_path / "w", valid_from)

    same = [(number, f"{number}.0", "up", "1", 8) for number in range(1, 7)]
    edition("a.csv", None, same)
    assert "needs two" in refusal("design", "diff", "-w", tmp_path / "w")
    changed = [(2, "2.25", "up", "1", 8), (3, "3.0", "down", "1", 8), (4, "4.0", "up", "2", 8)]
    edition("b.csv", date(2025, 3, 4), [same[0], *changed, (5, "5.0", "up", "1", 12), (7, "7.0", "up", "1", 8)])

    assert said("design", "diff", "-w", tmp_path / "w").splitlines() == [
        "Edition 1 (always) against edition 2 (from 2025-03-04)",
        "  group 300/2, N km 2.250: moved, kilometre 2 to 2.25",
        "  group 300/3, N km 3.000: turned, nominal_direction up to down",
        "  group 300/4, N km 4.000: track 1 to 2",
        "  group 300/5, N km 5.000: N_PIG 0, packet 65 (nominal), from 0 m: V_TSR 40 km/h to 60 km/h",
        "  group 300/6, N km 6.000: group removed",
        "  group 300/7, N km 7.000: group added",
        "Groups: 1 added, 1 removed, 1 moved, 1 turned, 1 changed, 1 with other telegrams.",
    ]
    back = json.loads(said("design", "diff", 2, 1, "--json", "-w", tmp_path / "w"))["changes"][3]
    assert [back[key] for key in ("nid_packet", "variable", "before", "after", "unit")] == [65, "V_TSR", 60, 40, "km/h"]
    assert "No difference." in said("design", "diff", 1, 1, "-w", tmp_path / "w")
    assert "no edition 3" in refusal("design", "diff", 1, 3, "-w", tmp_path / "w")
    assert "Name two" in refusal("design", "diff", 1, "-w", tmp_path / "w")
    first, _ = json.loads(said("design", "list", "--json", "-w", tmp_path / "w"))
    assert first["countries"] == [{"nid_c": 300, "groups": 6, "replaced": False, "valid_until": "2025-03-04"}]


@pytest.fixture(scope="module")
def located(tmp_path_factory):
    """Two days with one faulty group. The second edition, which moves it, is imported after they were read."""
    folder = tmp_path_factory.mktemp("located")
    warehouse, config = folder / "w", light_config(folder)
    fleet = trackrecord.simulate(folder / "in", trains=1, days=2, hours=0.6, faults=["too-many-iterations"])
    (fault,) = fleet.faults
    group = (fault.nid_c, fault.nid_bg)
    trackrecord.import_design(table(folder / "a.csv", (*group, "North", "3.185", "up", "1")), warehouse)
    printed = said("run", folder / "in", "-w", warehouse, "--config", config)
    fingerprints = rows(warehouse, "SELECT fingerprint FROM problems")
    moved = table(folder / "b.csv", (*group, HOSTILE_LINE, "4.5", "up", "1"))
    imported = said("design", "import", moved, "--from", "2025-03-04", "-w", warehouse)
    return {"folder": folder, "w": warehouse, "config": config, "group": group} | {
        "printed": printed,
        "imported": imported,
        "fingerprints": fingerprints,
    }


def test_a_finding_has_the_place_of_its_day_and_keeps_its_fingerprint(located):
    assert "at group {}/{}, North km 3.185 (".format(*located["group"]) in located["printed"]
    assert rows(located["w"], PLACES) == [("2025-03-03", "North", 3.185), ("2025-03-04", HOSTILE_LINE, 4.5)]
    assert rows(located["w"], "SELECT fingerprint FROM problems") == located["fingerprints"]
    assert "trackrecord recheck" in located["imported"]
    assert rows(located["w"], "SELECT line, kilometre FROM problems") == [(HOSTILE_LINE, 4.5)]


def test_the_query_and_the_report_filter_by_line_and_kilometre(located, tmp_path):
    def kilometres(*options):
        return {row["kilometre"] for row in answer("query", "findings", *options, "-w", located["w"])}

    assert kilometres("--line", "North") == kilometres("--from-km", 3.185, "--to-km", 3.185) == {3.185}
    assert kilometres("from_km=4") == {4.5}
    report = ["report", "-o", tmp_path / "report.html", "-w", located["w"]]
    assert "0 new problems" in said(*report, "--to-km", 4)
    text = said(*report, "--line", HOSTILE_LINE, "--from-km", 4)
    assert "1 new problem" in text and "km 4.500" in text
    page = (tmp_path / "report.html").read_text()
    assert "km 4.500</small>" in page and "<img" not in page
    assert "Did you mean 'North'?" in refusal(*report, "--line", "Norht")
    assert "lower one first" in refusal(*report, "--from-km", 5, "--to-km", 4)


@pytest.mark.long
def test_incident_and_diff_show_the_place(located):
    ((engine, time),) = rows(located["w"], "SELECT nid_engine, min(event_time) FROM findings GROUP BY ALL")
    assert "North km 3.185" in said("incident", "--engine", engine, "--at", time, "-w", located["w"])
    (problem,) = json.loads(said("diff", "--at", "2025-03-04", "--json", "-w", located["w"]))["problems"]
    assert problem["kilometre"] == 4.5


@pytest.mark.long
def test_recheck_is_due_from_an_import_over_stored_journeys_until_it_has_run(located, tmp_path):
    warehouse = shutil.copytree(located["w"], tmp_path / "w")
    run = ["run", located["folder"] / "in", "-w", warehouse, "--config", located["config"]]
    assert f"Note: {REMINDER}" in said(*run)
    trackrecord.recheck(warehouse, config=located["config"])
    assert "recheck" not in said(*run).replace(str(tmp_path), "")
    assert rows(warehouse, PLACES) == rows(located["w"], PLACES)
    elsewhere = table(tmp_path / "c.csv", (999, 1, "N", "1.0", "up", "1"))
    assert not trackrecord.import_design(elsewhere, warehouse).recheck_due
    assert not trackrecord.import_design(located["folder"] / "a.csv", warehouse, date(2026, 1, 1)).recheck_due


def test_an_identity_given_twice_has_no_place(located, tmp_path):
    warehouse = shutil.copytree(located["w"], tmp_path / "w")
    twice = table(tmp_path / "c.csv", *((*located["group"], "North", km, "up", "1") for km in ("1.0", "9.0")))
    trackrecord.import_design(twice, warehouse, date(2025, 3, 4))
    assert rows(warehouse, PLACES) == [("2025-03-03", "North", 3.185), ("2025-03-04", None, None)]


@pytest.mark.long
def test_compact_prune_and_forget_keep_the_design(located, tmp_path):
    warehouse, design = shutil.copytree(located["w"], tmp_path / "w"), "FROM design_groups ORDER BY ALL"
    trackrecord.compact(warehouse)
    trackrecord.prune(warehouse, datetime(2025, 3, 4))
    trackrecord.forget(located["folder"] / "in", warehouse, config=located["config"])
    assert rows(warehouse, "SELECT count(*) FROM findings") == [(0,)]
    assert rows(warehouse, design) == rows(located["w"], design)
    assert len(json.loads(said("design", "list", "--json", "-w", warehouse))) == 2


def test_format_1_shows_an_empty_design_with_the_same_columns(located, tmp_path):
    warehouse = format_1(tmp_path)
    with trackrecord.open_warehouse(warehouse) as old, trackrecord.open_warehouse(located["w"]) as new:
        for name in ("findings", "problems", "design_editions", "design_groups", "design_periods", "design_telegrams"):
            ours, theirs = (each.sql(f"FROM {name}") for each in (old, new))
            assert (ours.columns, ours.types) == (theirs.columns, theirs.types)
            assert bool(ours.fetchall()) != name.startswith("design")
        assert old.sql("SELECT count(line) + count(kilometre) FROM findings").fetchall() == [(0,)]
    assert said("design", "list", "-w", warehouse) == "No design has been imported.\n"
    assert "Import one" in refusal("report", "--line", "N", "-o", tmp_path / "report.html", "-w", warehouse)
