"""Each case has a NID_C and a design of its own. Groups have two balises 3 m apart, so `drive(497)` leads 500 m on."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from tests.checks.design_rules.editions import RULES, give, handed_over
from tests.checks.journey import Cases, packet
from tests.checks.track_packets import linking, speeds, tsr
from trackrecord.checks import catalogue, runner
from trackrecord.decoders.language import encoder

STRANGER, UNREAD = "group-not-in-design", "designed-group-not-read"
TURNED, DISTANCE, TELEGRAM = "group-orientation-differs", "linking-distance-differs", "telegram-differs-from-design"
PLACES = {1: 0, 2: 500, 3: 1000, 4: 1500, 5: 2000}
NEXT_DAY = date(2026, 3, 3)

cases = Cases()
editions = {None: ([], []), NEXT_DAY: ([], [])}


def design(train, places=PLACES, *, valid_from=None, on_edge=None, **columns):
    """`places` maps NID_BG to metres."""
    for nid_bg, metres in places.items():
        place = {
            "line": f"line {train.nid_c}",
            "kilometre": 10 + metres / 1000,
            "track": "1",
            "nominal_direction": "up",
        }
        if on_edge:
            place = {"edge": f"{train.nid_c} {on_edge}", "edge_m": metres, "edge_direction": "up"}
        editions[valid_from][0].append({"nid_c": train.nid_c, "nid_bg": nid_bg} | place | columns)


def design_telegram(train, *packets, n_pig=0, valid_from=None, **header):
    header = {"nid_c": train.nid_c, "nid_bg": 1, "n_pig": n_pig, "n_total": 1, "m_mcount": 255, "q_link": 1} | header
    payload = encoder.telegram("2.0", packets, **header)
    editions[valid_from][1].append(header | {"payload": payload, "bits": 8 * len(payload)})


def run(train, places=PLACES, *, announced=None, turned=()):
    at = None
    for nid_bg, metres in places.items():
        packets = [linking({k: m for k, m in announced.items() if m})] if announced and at is None else []
        train.drive(100 if at is None else metres - at - 3).pass_group(nid_bg, *packets, reverse=nid_bg in turned)
        at = metres
    return train.drive(300)


def without(*gone):
    return {nid_bg: metres for nid_bg, metres in PLACES.items() if nid_bg not in gone}


@cases.passes(STRANGER)
@cases.passes(UNREAD)
@cases.passes(TURNED)
@cases.passes(DISTANCE)
@cases.cannot_judge(TELEGRAM)
def as_designed(train):
    design(train)
    design(train, {9: 700}, track="2")
    run(train, announced=PLACES)


@cases.raises(STRANGER, times=2)
def two_strangers_in_a_row(train):
    design(train, without(2, 3))
    run(train)


@cases.cannot_judge(STRANGER)
def design_starts_late_and_ends_early(train):
    design(train, without(1, 5))
    run(train)


def between(train, *packets, **header):
    design(train, {1: 0, 3: 1000})
    train.pass_group(1).drive(497).pass_group(2, *packets, **header).drive(497).pass_group(3).drive(50)


@cases.cannot_judge(STRANGER)
def works_group(train):
    between(train, tsr(1, 100, 200), linked=False)


@cases.raises(STRANGER, times=1)
def unlinked_stranger(train):
    between(train, linked=False)


@cases.cannot_judge(STRANGER)
def group_with_a_cover_marker(train):
    between(train, encoder.packet(0, nid_vbcmk=5))


@cases.cannot_judge(STRANGER)
def group_of_a_country_without_a_design(train):
    between(train, nid_c=900)


@cases.raises(STRANGER, times=1)
def stranger_known_from_the_rbc_log(train):
    design(train, without(3))
    run(train.set(jru=False, log=True, level="2"))


@cases.raises(STRANGER, times=1)
@cases.cannot_judge(UNREAD)
def group_with_the_wrong_identity(train):
    design(train, without(3) | {9: 1000})
    run(train)


@cases.raises(UNREAD, times=1)
def dead_group(train):
    design(train)
    run(train, without(3))


@cases.ignores(UNREAD)
@cases.raises("linked-group-missed", times=1)
def dead_group_that_linking_announces(train):
    design(train)
    run(train, without(3), announced=PLACES)


@cases.raises(UNREAD, times=2)
def dead_groups_at_the_ends_of_two_edges(train):
    design(train, {1: 0, 2: 500, 7: 700}, on_edge="a")
    design(train, {8: 50, 3: 200, 4: 700, 5: 1200, 6: 1900}, on_edge="b")
    design(train, {9: 50}, on_edge="c")
    run(train)


@cases.cannot_judge(UNREAD)
def crossover_to_another_track(train):
    design(train, {1: 0, 2: 500, 8: 900})
    design(train, {9: 600, 3: 1000, 4: 1500, 5: 2000}, track="2")
    run(train)


@cases.cannot_judge(UNREAD)
def design_without_tracks(train):
    design(train, track=None)
    run(train, without(3))


@cases.cannot_judge(UNREAD)
def hole_over_an_unlinked_group(train):
    design(train, {1: 0, 2: 500, 3: 1000})
    train.pass_group(1).drive(100).skip(metres=800).drive(97).pass_group(3).drive(50)


@cases.cannot_judge(UNREAD)
def antenna_fails_for_a_while(train):
    design(train)
    run(train, without(2, 3, 4), announced=without(3))


@cases.raises(TURNED, times=1)
def turned_group(train):
    design(train)
    run(train, turned=[3])


@cases.raises(TURNED, times=1)
def turned_group_on_an_edge_that_runs_the_other_way(train):
    design(train, {nid_bg: 3000 - m for nid_bg, m in PLACES.items()}, on_edge="a", edge_direction="down")
    run(train, turned=[1])


@cases.passes(TURNED)
def out_and_back(train):
    design(train)
    run(train).wait(60).turn()
    run(train, {nid_bg: 2000 - m for nid_bg, m in reversed(PLACES.items())}, turned=PLACES)


@cases.cannot_judge(TURNED)
def only_one_group_on_the_line(train):
    design(train, {1: 0})
    run(train, turned=[1])


@cases.cannot_judge(TURNED)
@cases.cannot_judge(DISTANCE)
@cases.passes(STRANGER)
def identity_given_twice(train):
    design(train, {3: 9000}, nominal_direction="down")
    design(train)
    run(train, announced=PLACES)


@cases.raises(DISTANCE, times=1)
@cases.passes(TURNED)
@cases.passes(UNREAD)
def group_moved_with_its_linking(train):
    design(train)
    run(train, PLACES | {3: 1060}, announced=PLACES | {3: 1060})


@cases.raises(DISTANCE, times=1)
def first_group_of_an_edge_is_20_m_off(train):
    design(train, PLACES | {1: 20}, on_edge="a")
    run(train, announced=PLACES)


@cases.raises(DISTANCE, times=1)
def one_link_is_20_m_longer_than_its_edge(train):
    design(train, PLACES | {4: 1480, 5: 1980}, on_edge="a")
    run(train, announced=PLACES)


@cases.cannot_judge(DISTANCE)
def kilometres_jump(train):
    design(train, PLACES | {4: 1600, 5: 2100})
    run(train, announced=PLACES)


@cases.passes(DISTANCE)
def edge_measures_go_before_kilometres(train):
    for nid_bg, metres in PLACES.items():
        design(train, {nid_bg: metres}, on_edge="a", kilometre=metres / 1000 + 0.1 * (nid_bg == 3))
    run(train, announced=PLACES)


@cases.cannot_judge(DISTANCE)
def line_changes(train):
    design(train, without(4, 5))
    design(train, {4: 1600, 5: 2100}, line="branch")
    run(train, announced=PLACES)


@cases.passes(DISTANCE)
def link_over_an_unlinked_group(train):
    design(train, {1: 0, 2: 300, 3: 1000})
    train.pass_group(1, linking({3: 1000})).drive(497).pass_group(2, linked=False).drive(497).pass_group(3).drive(50)


@cases.script
def laid_wrongly_against_its_linking(train):
    design(train)
    run(train, PLACES | {2: 560}, announced=PLACES, turned=[4])


@cases.script
def wrong_d_link(train):
    design(train)
    run(train, announced=PLACES | {3: 1060, 4: 1560, 5: 2060})


@cases.passes(TELEGRAM)
def other_counter_and_order_of_packets(train):
    design(train, {1: 0})
    design_telegram(train, tsr(1, 100, 200), speeds({0: 80}, 900))
    design_telegram(train, n_pig=1)
    train.pass_group(1, speeds({0: 80}, 900), tsr(1, 100, 200), m_mcount=7).drive(50)


@cases.raises(TELEGRAM, times=2)
def other_speed_twice(train):
    design(train, {1: 0})
    design_telegram(train, speeds({0: 80, 400: 60}, 900))
    for _ in range(2):
        train.pass_group(1, speeds({0: 80, 400: 100}, 900)).drive(50).pass_group(2).drive(50)


@cases.raises(TELEGRAM, times=1)
def packet_is_missing(train):
    design(train, {1: 0})
    design_telegram(train, tsr(1, 100, 200), tsr(2, 500, 200))
    train.pass_group(1, tsr(2, 500, 200)).drive(50)


def switched(train, designed, sent):
    design(train, {1: 0}, switchable=True)
    for kmh in designed:
        design_telegram(train, speeds({0: kmh}, 900))
    train.pass_group(1, speeds({0: sent}, 900)).drive(50)


@cases.passes(TELEGRAM)
def second_aspect(train):
    switched(train, [80, 40], 40)


@cases.raises(TELEGRAM, times=1)
def aspect_that_is_not_designed(train):
    switched(train, [80, 40], 60)


@cases.cannot_judge(TELEGRAM)
def switchable_with_one_telegram_given(train):
    switched(train, [80], 60)


@cases.raises(TELEGRAM, times=1)
def other_telephone_number(train):
    design(train, {1: 0})
    design_telegram(train, packet(42, q_rbc=1, nid_c=train.nid_c, nid_rbc=1, nid_radio=0))
    train.pass_group(1, packet(42, q_rbc=1, nid_c=train.nid_c, nid_rbc=1, nid_radio=0x0031123456FFFFFF)).drive(50)


@cases.raises(STRANGER, times=1)
@cases.raises(UNREAD, times=1)
@cases.raises(TURNED, times=1)
@cases.raises(DISTANCE, times=1)
@cases.raises(TELEGRAM, times=1)
def works_that_the_next_edition_expects(train):
    built = PLACES | {6: 2500, 7: 3000}
    design(train, built)
    design(train, {1: 0, 3: 1000, 9: 1200, 5: 2100, 6: 2500, 7: 3000}, valid_from=NEXT_DAY)
    design(train, {4: 1500}, valid_from=NEXT_DAY, nominal_direction="down")
    design_telegram(train, n_pig=1)
    design_telegram(train, tsr(1, 100, 200), n_pig=1, valid_from=NEXT_DAY)
    run(train.set(time=datetime(2026, 3, 2, 23, 50)), built, announced=built)
    run(train.follower(minutes=10), built, announced=built)


undesigned, test_case = cases.fixture(), cases.test()


@pytest.fixture(scope="module")
def judged(undesigned, tmp_path_factory):
    give(undesigned.connection, handed_over(editions, tmp_path_factory.mktemp("design")))
    return undesigned


def summaries(judged, rule, name):
    nid_c = judged.fleets[name][0].nid_c
    return [each["summary"].replace(f"{nid_c}/", "") for each in judged.findings(rule, name)]


@pytest.mark.parametrize(
    ("rule", "name", "summary"),
    [
        (STRANGER, "unlinked_stranger", "Group 2 is not in the design. It lies 500 m after group 1, before 3"),
        (UNREAD, "dead_group", "Group 3 is designed between groups 2 and 4, but was not read"),
        (
            DISTANCE,
            "group_moved_with_its_linking",
            "Group 3 is 60 m from its designed place: linking gives 560 m from 2 to 3, the design 500 m",
        ),
        (
            DISTANCE,
            "first_group_of_an_edge_is_20_m_off",
            "Group 1 is 20 m from its designed place: linking gives 500 m from 1 to 2, the design 480 m",
        ),
        (TELEGRAM, "packet_is_missing", "Balise 0 of group 1 lacks a packet 65 that the design has"),
        (
            TELEGRAM,
            "other_speed_twice",
            "Balise 0 of group 1 has V_STATIC = 20 (100 km/h) in packet 27, where the design has 12 (60 km/h)",
        ),
    ],
)
def test_a_finding_says_what_differs(judged, rule, name, summary):
    assert set(summaries(judged, rule, name)) == {summary}


def test_the_edition_of_the_day_decides(judged):
    name = "works_that_the_next_edition_expects"
    found = {
        (rule.id, each["nid_bg"], each["time"].date()) for rule in RULES for each in judged.findings(rule.id, name)
    }
    groups = {STRANGER: 2, UNREAD: 9, TURNED: 4, DISTANCE: 5, TELEGRAM: 1}
    assert found == {(rule, nid_bg, NEXT_DAY) for rule, nid_bg in groups.items()}


def test_a_variable_can_be_left_out(judged):
    lenient = replace(catalogue.built_in()[TELEGRAM], limits={"ignored": ["nid_radio"]})
    engines = runner.judge(judged.connection, [lenient]).findings["nid_engine"].to_pylist()
    assert judged.engines("other_telephone_number")[0] not in engines
    assert judged.engines("other_speed_twice")[0] in engines


def test_what_linking_shows_is_one_finding(judged):
    others = [catalogue.built_in()[each] for each in ("odometry-out-of-tolerance", "group-passed-wrong-way")]

    def raised(rules, name):
        findings = runner.judge(judged.connection, rules).findings.to_pylist()
        return [(each["rule"], each["nid_bg"]) for each in findings if each["nid_engine"] in judged.engines(name)]

    assert raised(RULES + others, "laid_wrongly_against_its_linking") == [(others[0].id, 2), (others[1].id, 4)]
    assert raised(RULES + others, "wrong_d_link") == [(others[0].id, 3)]
    assert raised(RULES, "wrong_d_link") == [(DISTANCE, 3)]


def test_a_slice_holds_only_what_bears_on_its_groups(judged):
    nid_c = judged.fleets["dead_groups_at_the_ends_of_two_edges"][0].nid_c
    held = judged.connection.execute("SELECT nid_bg FROM design_groups WHERE nid_c = ? ORDER BY 1", [nid_c]).fetchall()
    assert [nid_bg for (nid_bg,) in held] == [1, 2, 3, 4, 5, 6, 7, 8]
