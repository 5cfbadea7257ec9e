import json
from datetime import datetime

import pytest

import trackrecord
from tests.trackrecord.calling import call
from trackrecord.investigation.diff import braking_points, comparing
from trackrecord.investigation.diff.periods import Area, around, bounds
from trackrecord.investigation.diff.trackside.contents import Source

CUT = datetime(2025, 3, 4)
LATER = "event_time > '2025-03-04'"
# Each passage of group 105 in its nominal direction is told to brake for a target 300 m beyond it.
TOLD = """SELECT journey_id, nid_engine, leg, 0 AS sequence, event_time, 160 AS mrsp_kmh, {kmh} AS target_kmh,
    location_m + 300 AS target_m, location_m - 700 AS indication_m
FROM route_groups WHERE nid_bg = 105 AND direction = 1 AND basis = 'read'"""


def shifts(connection, countries=(301,), at=CUT):
    return braking_points.shifts(Source(connection, **bounds(*around(at)))("braking_points"), countries)


@pytest.fixture
def after(connection, overlay):
    """The shifts, where the second day's braking points have these columns replaced."""

    def found(replaced, kmh=80, countries=(301,)):
        told = f"({TOLD.format(kmh=kmh)})"
        later = f"SELECT * REPLACE ({replaced}) FROM {told} WHERE {LATER}"
        overlay("braking_points", f"FROM {told} WHERE NOT {LATER} UNION ALL {later}")
        return [(each.kind, each.target_kmh, each.moved_m) for each in shifts(connection, countries)]

    return found


def test_a_sudden_tsr_is_a_regression_with_its_cause_and_a_new_target(warehouse, tmp_path):
    result = call(
        "diff", "-w", warehouse, "--at", CUT, "--json", "-o", tmp_path / "a.html", "--junit", tmp_path / "a.xml"
    )
    document = json.loads(result.stdout)
    (rate,) = (each for each in document["rates"] if each["rate"] == "interventions" and each["nid_bg"])
    assert (result.exit_code, rate["nid_bg"], rate["regression"]) == (1, 118, True)
    assert rate["causes"][0]["cause"] == "target speed"
    assert sum(each["after"] for each in rate["causes"]) == rate["events_after"]
    (point,) = document["braking_points"]
    assert (point["kind"], point["nid_bg"], point["target_kmh"]) == ("new", 118, 40)
    assert abs(point["target_after_m"] - 50) < 10 and point["text"] not in document["regressions"]
    text = call("diff", "-w", warehouse, "--at", CUT).stdout
    for shown in (text, (tmp_path / "a.html").read_text(), (tmp_path / "a.xml").read_text()):
        assert "Causes: target speed, 0 before" in shown and "now told to brake for the target of 40 km/h" in shown


@pytest.mark.parametrize(
    ("replaced", "kmh", "expected"),
    [
        ("indication_m - 200 AS indication_m", 80, [("moved", 80, -200)]),
        ("indication_m + 90 AS indication_m", 0, [("moved", 0, 90)]),
        ("target_m - 150 AS target_m, indication_m - 150 AS indication_m", 80, [("moved", 80, -150)]),
        ("60 AS target_kmh", 80, [("new", 60, None), ("vanished", 80, None)]),
    ],
)
def test_what_moved(after, replaced, kmh, expected):
    assert after(replaced, kmh) == expected


@pytest.mark.parametrize(
    ("replaced", "kmh"),
    [
        pytest.param("indication_m - 40 AS indication_m", 80, id="within odometry's error"),
        pytest.param("indication_m + 300 AS indication_m, 120 AS mrsp_kmh", 80, id="another ceiling"),
        pytest.param("indication_m - 200 AS indication_m, nid_engine + 50 AS nid_engine", 80, id="other engines"),
        pytest.param("indication_m - if(nid_engine = 1001, 200, 0) AS indication_m", 80, id="one train's load"),
        pytest.param(
            "target_m - 150 AS target_m, indication_m - 150 AS indication_m", 0, id="another end of authority"
        ),
        pytest.param("NULL AS indication_m", 80, id="no indication"),
    ],
)
def test_what_did_not(after, replaced, kmh):
    assert after(replaced, kmh) == []


def test_nothing_moves_where_the_trackside_is_unchanged(after, faulty_warehouse):
    assert after("indication_m - 200 AS indication_m", countries=(300,)) == []
    with trackrecord.open_warehouse(faulty_warehouse) as connection:
        assert Source(connection, **bounds(*around(datetime(2025, 3, 5))))("braking_points")
        assert shifts(connection, (300, 301, 302, 303), datetime(2025, 3, 5)) == []


def test_a_move_in_an_area_is_no_regression_and_its_change_may_lie_outside(connection, after):
    after("indication_m - 200 AS indication_m")
    comparison = comparing.compare(connection, *around(CUT), Area.of("301/105"))
    (shift,) = comparison.braking_points
    assert (comparison.changes, comparison.regressions) == ([], [])
    assert shift.text == (
        "301/105, nominal: trains are told to brake 200 m earlier for the target of 80 km/h at 300 m: "
        "at -900 m instead of -700 m"
    )


def test_a_period_without_a_replay_makes_nothing_new(connection, overlay):
    before = comparing.compare(connection, *around(CUT))
    overlay("supervision_steps", f"FROM stored SEMI JOIN (FROM route_groups WHERE {LATER}) USING (journey_id)")
    for table in ("braking_points", "brake_interventions"):
        overlay(table, f"FROM stored WHERE {LATER}")
    comparison = comparing.compare(connection, *around(CUT))
    assert (comparison.braking_points, comparison.regressions) == ([], before.regressions)
