import csv
import re
from collections import Counter
from datetime import datetime
from itertools import combinations
from pathlib import Path

import pytest

import trackrecord
from tests.trackrecord.calling import call, is_harmless, refusal
from trackrecord.investigation.line import gathering, network
from trackrecord.investigation.line.model import DOWN, UP
from trackrecord.pages.line import schematic
from trackrecord.simulator import lines

CHANGED_AT = datetime(2025, 3, 4)


def accounts(warehouse, name, since=None, until=None, without=None):
    """`without` is a condition for the designed groups to hide."""
    with trackrecord.open_warehouse(warehouse) as connection:
        if without:
            connection.execute(
                f"CREATE TEMP VIEW design_groups AS FROM trackrecord.design_groups WHERE NOT ({without})"
            )
        return gathering.gather(connection, network.survey(connection, name, since, until))


def test_the_simulated_line_is_drawn_as_it_was_built(demo):
    (account,), built = accounts(demo[0] / "warehouse", "level2"), lines.build("level2", 0, 5)
    assert Counter(group.state for group in account.line.groups) == {"read": 24, "missed": 1}
    for heading in (UP, DOWN):
        speeds = [each for each in account.speeds if each.heading == heading]
        assert [each.facts["kmh"] for each in speeds] == [each.value for each in built.speeds]
        starts = [each.start_m / 1000 for each in built.speeds[1:]]
        assert [each.extent[0] for each in speeds[1:]] == pytest.approx(starts, abs=0.03)
        tsrs = [km for each in account.tsrs if each.heading == heading for km in each.extent]
        assert tsrs == pytest.approx([m / 1000 for t in built.restrictions for m in (t.start_m, t.end_m)], abs=0.03)
        (gap,) = [each for each in account.gaps if each.heading == heading]
        (brake,) = [
            each for each in account.brakes if (each.heading, each.facts["cause"]) == (heading, "radio contact")
        ]
        assert gap.start_km == pytest.approx(built.group(20).at_m / 1000, abs=0.3)
        assert gap.extent[0] < brake.start_km < gap.extent[1] and gap.facts["trains"] == brake.facts["trains"] == 4
    assert (built.group(13).at_m / 1000, "linked-group-missed") in [
        (p.start_km, p.facts["rule"]) for p in account.problems
    ]


def test_a_period_has_its_own_edition_speeds_and_problems(demo):
    (before,) = accounts(demo[0] / "warehouse", "level1", until=CHANGED_AT)
    (after,) = accounts(demo[0] / "warehouse", "300/112", since=CHANGED_AT)
    assert (list(before.line.editions), list(after.line.editions)) == ([1], [2])
    old, new = ([each.facts["kmh"] for each in side.speeds if each.heading == UP] for side in (before, after))
    assert [was > now for was, now in zip(old, new, strict=True) if was != now] == [True]
    old, new = ({each.facts["rule"] for each in side.problems} for side in (before, after))
    assert "infill-packet-not-permitted" in new - old
    (later,) = accounts(demo[0] / "warehouse", "level2", since=datetime(2025, 4, 1))
    assert {group.state for group in later.line.groups} == {"unread"}
    assert later.speeds == later.tsrs == later.problems == later.brakes == later.gaps == []


def test_what_the_design_lacks_is_drawn_as_trains_measured_it(demo):
    hidden = "nid_c > 301 OR nid_bg IN (105, 106)"
    *_, patched, measured = accounts(demo[0] / "warehouse", None, without=hidden)
    built = lines.build("level2", 0, 5)
    added = {group.nid_bg: group.kilometre for group in patched.line.groups if not group.designed}
    assert added == pytest.approx({100 + n: built.group(n).at_m / 1000 for n in (5, 6)}, abs=0.01)
    built = lines.build("border", 0, 5).groups
    assert (measured.line.name, measured.line.editions) == ("302/100-303/124", {})
    assert [(g.nid_bg, g.nominal == UP) for g in measured.line.groups] == [(g.nid_bg, g.ascending) for g in built]
    places = [(group.at_m - built[0].at_m) / 1000 for group in built]
    assert [group.kilometre for group in measured.line.groups] == pytest.approx(places, rel=0.02)


def test_lines_are_listed_and_a_wrong_call_is_explained(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = ("line", "-w", demo[0] / "warehouse")
    assert [row.split()[0] for row in call(*line).stdout.splitlines()] == ["line", "border", "level1", "level2"]
    assert "Did you mean level2?" in refusal(*line, "levl2")
    assert "must be before" in refusal(*line, "--since", "2025-03-04", "--until", "2025-03-03")
    assert list(tmp_path.iterdir()) == []
    Path("line.html").write_text("mine")
    assert "did not write it" in refusal(*line, "301") and Path("line.html").read_text() == "mine"


def test_without_a_design_the_page_says_what_it_is_drawn_from(scripted_warehouse, tmp_path):
    line = ("line", "-w", scripted_warehouse, "-o", tmp_path / "a.html")
    assert "what trains measured" in call(*line).stdout
    assert "drawn from the order and the distances" in (tmp_path / "a.html").read_text()
    assert "no train went" in refusal(*line, "--until", "2001-01-01")


def test_a_sparse_design_with_hostile_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "<img src=x>{{7*7}}{0}'\";--"
    rows = [("nid_c", "nid_bg", "line", "kilometre", "track", "latitude", "longitude")]
    rows += [(1, 1, name, "-0.100", "<b>", "", ""), (1, 2, name, "9999.000", "<b>", "52.1", "5.1")]
    rows += [(1, 3, name, "", "", "52.1", "5.1"), (2, 1, "", "", "", "", ""), (3, 1, "one", "1.000", "", "", "")]
    with Path("design.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    trackrecord.import_design("design.csv")
    result = call("line", "-o", "all.html")
    assert result.exit_code == 0 and is_harmless(result.stdout) and "NID_C 2" in result.stdout, result.output
    page = Path("all.html").read_text()
    assert "<img" not in page and "<b>" not in page and "{{7*7}}" in page and "no kilometre for 1 group" in page
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))


@pytest.mark.parametrize(("name", "groups"), [("amsterdam-utrecht", 488), ("harlingen-leeuwarden", 94)])
def test_a_real_design_shows_each_group_once_and_no_label_over_another(shared, tmp_path, name, groups):
    trackrecord.import_design(shared / "design" / f"{name}-groups.csv", tmp_path)
    strips = [strip for n, each in enumerate(accounts(tmp_path, None)) for strip in schematic.strips(each, str(n))]
    drawn = [[mark for mark in strip.marks if mark.kind == "group"] for strip in strips]
    assert len({mark.anchor for marks in drawn for mark in marks}) == sum(map(len, drawn)) == groups
    assert sum(not mark.label for marks in drawn for mark in marks) <= groups // 50
    for one, other in (pair for marks in drawn for pair in combinations([m for m in marks if m.label], 2)):
        assert abs(one.label_y - other.label_y) > 10 or abs(one.label_x - other.label_x) > 18
