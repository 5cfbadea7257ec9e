"""The rules on borders and on the operated version."""

from dataclasses import replace

from tests.checks.journey import Cases, packet
from tests.checks.radio_scripts import (
    connect,
    cruise,
    disconnect,
    enter_train_data,
    from_each_source,
    handover_order,
    level_order,
    national_values,
    send_train_data,
)
from trackrecord.checks import catalogue, runner

cases = Cases(version="1.0", issue="3.1.0")
C2, D4, E4 = 4, 9, 11


@from_each_source(cases.raises("onboard-version-incompatible", times=1), cases.ignores("session-not-established"))
def message_154(train):
    train.send(155).skip(1).receive(32, m_version=48).skip(1).send(154).skip(1).send(156).skip(20).receive(39)


@cases.raises("onboard-version-incompatible", times=1)
def tripped_on_a_group_of_version_2(train):
    train.drive(200).pass_group(1, version="2.0").change(mode="TR").drive(200)


@cases.raises("onboard-version-incompatible", times=1)
def tripped_on_a_version_that_does_not_exist_yet(train):
    train.set(version="2.0", level="2").drive(200).pass_group(1, version=64).change(mode="TR").drive(200)


@cases.passes("onboard-version-incompatible")
def switches_to_version_2_and_is_tripped_for_another_reason(train):
    train.drive(200).pass_group(1, version="2.0").change(version="2.0").change(mode="TR").drive(200)


@cases.raises("onboard-version-incompatible", times=1)
def trip_shows_only_in_the_next_general_record(train):
    train.drive(200).pass_group(1, version="2.0").skip(metres=95).change(mode="TR").drive(200)


@cases.raises("onboard-version-incompatible", times=1)
def tripped_on_the_first_such_group_under_an_rbc_of_version_1(train):
    train.set(level="2").drive(200).pass_group(1, version="2.0").change(mode="TR").drive(200)


@cases.cannot_judge("onboard-version-incompatible")
def tripped_on_the_second_such_group_under_an_rbc_of_version_1(train):
    train.set(level="2").pass_group(1, version="2.0").drive(500).pass_group(2, version="2.0").change(mode="TR")


@cases.cannot_judge("onboard-version-incompatible")
def stopped_by_the_rbc_on_such_a_group(train):
    train.set(level="2").drive(200).pass_group(1, version="2.0").receive(16).change(mode="TR").drive(200)


@cases.raises("operated-version-mismatch", times=1)
def only_the_rbcs_version_is_recorded(train):
    train.set(level="2", version="2.0").receive(32, m_version=16).drive(400)


@cases.raises("onboard-version-incompatible", times=1)
def driver_is_told_that_the_trackside_is_not_compatible(train):
    train.set(level="2").drive(200).pass_group(1, version="2.0").change(mode="TR").record(
        23, system_status_message=1 << 8
    )


@cases.raises("operated-version-mismatch", times=1)
def keeps_version_2_under_an_rbc_of_version_1(train):
    cruise(connect(train.set(level="2", version="2.0", log=True), "1.0"), 60)


@cases.passes("operated-version-mismatch")
def switches_on_entering_level_2(train):
    cruise(connect(train.set(version="2.0"), "1.1"), 60).change(level="2").drive(40).change(version="1.1")
    cruise(train, 60)


def hand_over_to_version_2(train):
    connect(train.set(level="2")).pass_group(1).drive(100).receive(24, handover_order(train, 2, 1000))
    return connect(train.set(nid_rbc=2), "2.0").drive(920)


@cases.passes("operated-version-mismatch")
def switches_at_the_rbc_border(train):
    hand_over_to_version_2(train).change(version="2.0").drive(400)
    cruise(disconnect(train.set(nid_rbc=1)).set(nid_rbc=2), 60)


@cases.raises("operated-version-mismatch", times=1)
def does_not_switch_at_the_rbc_border(train):
    cruise(disconnect(hand_over_to_version_2(train).drive(400).set(nid_rbc=1)).set(nid_rbc=2), 60)


@cases.cannot_judge("operated-version-mismatch")
@cases.cannot_judge("braking-values-missing")
def log_shows_neither_header_nor_baseline(train):
    cruise(connect(train.set(level="2", jru=False, log=True)).receive(24, national_values(train.nid_c)), 30)


@cases.raises("braking-values-missing", times=1)
def packet_3_alone(train):
    train.pass_group(1, national_values(train.nid_c))


@cases.passes("braking-values-missing")
def packet_3_with_203(train):
    train.set(version="1.1").pass_group(1, national_values(train.nid_c), packet(203))


@cases.cannot_judge("braking-values-missing")
def balise_that_may_hold_203_is_missed(train):
    train.set(version="1.1").pass_group(1, national_values(train.nid_c), balises=3, dead=[1]).drive(50)


def axle_loads(**speeds):
    """Keys are `c4` for a category number, `t20` for tonnes."""
    names = {"c": ("m_axleloadcat", 1), "t": ("m_axleload", 2)}
    listed = [
        {names[key[0]][0]: int(key[1:]) * names[key[0]][1], "v_axleload": kmh // 5} for key, kmh in speeds.items()
    ]
    return packet(51, segments=[{"d_axleload": 100, "l_axleload": 2000, "categories": listed}])


def into_version_1(train, **speeds):
    train.set(version="2.0").pass_group(1, axle_loads(c4=100, c6=80)).drive(500)
    train.change(version="1.0").pass_group(2, axle_loads(**speeds)).drive(100)


@cases.raises("axle-load-translation", times=1)
def limit_for_c4_becomes_one_for_c2(train):
    into_version_1(enter_train_data(train, m_axleloadcat=C2), t20=80)


@cases.passes("axle-load-translation")
def same_limit_on_both_sides(train):
    into_version_1(enter_train_data(train, m_axleloadcat=C2), t20=100, t22=80)


@cases.raises("axle-load-translation", times=1)
def limit_for_30_tonnes_hits_a_train_of_25(train):
    enter_train_data(train, m_axleloadcat=E4).pass_group(1, axle_loads(t30=60))


@cases.cannot_judge("axle-load-translation")
def category_unknown(train):
    into_version_1(train, t20=80)


def stop_at_the_border(train):
    train.pass_group(1).drive(5000).pass_group(2, nid_c=900).drive(300).wait(20)
    return train


@cases.raises("train-data-changed-at-border", times=1)
def brake_percentage_changed_in_a_new_mission(train):
    enter_train_data(stop_at_the_border(enter_train_data(train)).change(mode="SB").wait(20), m_brake_percentage=90)


@from_each_source(cases.raises("train-data-changed-at-border", times=1))
def maximum_speed_sent_anew(train):
    send_train_data(stop_at_the_border(send_train_data(connect(train.set(level="2")))), v_maxtrain=24)


@cases.passes("train-data-changed-at-border")
def wagons_added_at_the_border(train):
    enter_train_data(stop_at_the_border(enter_train_data(train)), l_train=400, m_axleloadcat=D4)


@cases.ignores("train-data-changed-at-border")
def changed_far_from_the_border(train):
    enter_train_data(stop_at_the_border(enter_train_data(train)).drive(3000), v_maxtrain=24)


@cases.cannot_judge("train-data-changed-at-border")
def earlier_train_data_not_recorded(train):
    enter_train_data(stop_at_the_border(train))


@cases.raises("shunting-at-border", times=1)
def shunts_over_a_level_border(train):
    train.set(mode="SH", speed=20).pass_group(1, level_order("0", q_dir=1), level_order("1", q_dir=0)).drive(50)


@cases.raises("shunting-at-border", times=1)
def reverses_over_an_rbc_border(train):
    train.set(mode="RV", level="2", speed=20).pass_group(1, handover_order(train, 2, 0), reverse=True).drive(50)


@cases.passes("shunting-at-border")
def shunts_short_of_the_border_and_leaves_in_sr(train):
    train.set(mode="SH", speed=20).pass_group(1, level_order("1")).drive(50).change(mode="SR")
    train.drive(300).pass_group(2, level_order("0"))


@cases.ignores("shunting-at-border")
def shunts_over_a_border_of_version_2(train):
    train.set(mode="SH", speed=20, version="2.0").pass_group(1, level_order("0"))


@cases.cannot_judge("shunting-at-border")
@cases.cannot_judge("shunting-on-desk-opening")
def shunting_in_the_log(train):
    train.set(jru=False, log=True, mode="PS", speed=20).drive(50).change(mode="SH").drive(50)


@cases.raises("shunting-on-desk-opening", times=1)
def desk_opened_in_version_1(train):
    train.set(mode="PS").drive(500).wait(10).change(mode="SH")


@cases.passes("shunting-on-desk-opening")
def desk_opened_in_version_2(train):
    train.set(mode="PS", version="2.0").drive(500).wait(10).change(mode="SH")


@cases.passes("shunting-on-desk-opening")
def packet_135_leads_to_stand_by(train):
    train.set(mode="PS", version="1.1").pass_group(1, packet(135)).drive(500).wait(10).change(mode="SB")


def announce(train):
    return train.pass_group(1, level_order("2", distance=1000)).drive(497)


@cases.raises("conditional-inside-announcement", times=1)
def conditional_half_way(train):
    announce(train).pass_group(2, level_order("1", nid=46))


@cases.passes("conditional-inside-announcement")
def conditional_at_the_border_with_odometry_short(train):
    announce(train.set(odometry=0.96)).drive(500).pass_group(2, level_order("2", nid=46))


@cases.passes("conditional-inside-announcement")
def conditional_after_the_announcement_was_cancelled(train):
    announce(train).pass_group(2, level_order("1")).drive(100).pass_group(3, level_order("1", nid=46))


@cases.ignores("conditional-inside-announcement")
def conditional_for_the_other_direction(train):
    announce(train).pass_group(2, level_order("1", nid=46, q_dir=0))


@cases.ignores("conditional-inside-announcement")
def conditional_in_version_2(train):
    announce(train.set(version="2.0")).pass_group(2, level_order("1", nid=46))


@cases.cannot_judge("conditional-inside-announcement")
def announced_from_a_group_that_was_not_recorded(train):
    train.drive(100).receive(24, level_order("2", distance=1000), nid_lrbg=77).drive(100).pass_group(
        2, level_order("1", nid=46)
    )


@cases.cannot_judge("level-transition-ntc-incomplete")
def orders_to_national_systems(train):
    train.pass_group(1, level_order(1, 18)).drive(100).pass_group(2, level_order(18, "0")).drive(100)
    train.pass_group(3, level_order("2")).drive(100).pass_group(4, level_order(1), version="2.0")


@cases.script
def border_of_everything(train):
    announce(train).drive(500).pass_group(2, level_order("2"), nid_c=900).change(level="2", version="2.0").drive(100)


judged, test_case = cases.fixture(), cases.test()


def test_an_order_must_list_every_configured_national_system(judged):
    (train,) = judged.fleets["orders_to_national_systems"]
    rule = catalogue.built_in()["level-transition-ntc-incomplete"]
    configured = replace(rule, limits={"national_systems": [{"nid_c": train.nid_c, "nid_ntc": [1, 18]}]})
    judgement = runner.judge(judged.connection, [configured])
    assert [(row["nid_bg"], row["summary"]) for row in judgement.findings.to_pylist()] == [
        (2, "Packet 41 lists NID_STM 18 but not 1")
    ]
    assert judgement.coverage["evaluated"].to_pylist() == [2]


def test_one_place_gives_a_crossing_of_each_kind(judged):
    (train,) = judged.fleets["border_of_everything"]
    columns = "kind, from_value, to_value, epoch(event_time - announced_at)::INTEGER"
    assert judged.rows("border_of_everything", "border_crossings", columns) == [
        ("level", "1", "2", 50),
        ("nid_c", str(train.nid_c), "900", None),
        ("version", "1.0", "2.0", None),
    ]
