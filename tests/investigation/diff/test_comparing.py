from datetime import timedelta

import pytest

import trackrecord
from tests.checks.journey import START
from tests.investigation.diff.scenes import CUT, SCENES
from trackrecord.investigation.diff import dating


def lines(items, name):
    nid_c = SCENES[name][0]
    return [each.text.replace(f"{nid_c}/", "C/") for each in items if each.place.nid_c == nid_c]


@pytest.mark.parametrize("name", SCENES)
def test_each_scene_gives_exactly_its_changes(compared, name):
    assert lines(compared().changes, name) == list(SCENES[name][2])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("a_group_is_missed_once", "C/102: group went, perhaps: 3 passages until"),
        ("trains_stop_short_of_the_last_group", "C/103: read only before (2 passages); no train is known"),
        ("another_route_ever_after", "C/105: no aspect was seen in both periods (8 passages before and 8 after)"),
        ("an_rbc_sets_another_route", "RBC C/1 at C/201: described only after"),
    ],
)
def test_what_cannot_be_told_is_said(compared, name, said):
    assert any(line.startswith(said) for line in lines(compared().trackside.doubts, name))


def test_a_change_names_a_record_on_each_side(compared, warehouse):
    change = compared().changes[0].to_json()
    with trackrecord.open_warehouse(warehouse) as connection:
        query = "SELECT sections[2].v_static_kmh FROM packet_27 WHERE message_id = ?"
        sent = [connection.execute(query, [change[f"record_id_{side}"]]).fetchall() for side in ("before", "after")]
    assert sent == [[(160,)], [(120,)]]
    assert [change[key] for key in ("variable", "before", "after", "unit", "from_m")] == [
        "V_STATIC",
        160,
        120,
        "km/h",
        800,
    ]


def test_problems_are_new_persisting_resolved_or_not_seen_again(compared):
    found = {each.nid_bg: (each.status, each.regression) for each in compared("problems_of_every_status").problems}
    assert found == {
        101: ("new", True),
        102: ("resolved", False),
        103: ("persisting", False),
        104: ("not seen again", False),
    }


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("a_problem_where_no_train_had_been", "no train was recorded there before"),
        ("a_new_train_with_a_bad_antenna", "meets it, and was not recorded before"),
    ],
)
def test_a_problem_without_earlier_exposure_is_no_regression(compared, name, reason):
    comparison = compared(name)
    assert comparison.problems
    assert all(each.status == "new" and each.note.endswith(reason) for each in comparison.problems)
    assert not comparison.regressions


def test_a_worse_rate_is_a_regression(compared):
    worse = [each for each in compared("every_train_is_tripped_afterwards").rates if each.regression]
    assert [(each.rate, each.nid_bg, each.events_after, each.passages_after) for each in worse] == [
        ("trips", None, 8, 8),
        ("interventions", None, 8, 8),
        ("interventions", 101, 8, 8),
        ("trips", 101, 8, 8),
    ]
    assert worse[0].p_value == pytest.approx(2 / 12870)


def test_without_a_date_the_times_of_change_are_found(warehouse):
    with trackrecord.open_warehouse(warehouse) as connection:
        moments = dating.chronicle(connection).moments
    earlier, main, later = moments
    assert [each.place.nid_c for each in earlier.changes] == [SCENES["a_change_well_before"][0]]
    assert START < earlier.last_seen_before < earlier.first_seen_after < START + timedelta(hours=1)
    assert main.last_seen_before < main.at <= CUT < main.first_seen_after
    assert lines(later.changes, "a_change_that_was_taken_back") == [SCENES["a_change_that_was_taken_back"][2][0]]
