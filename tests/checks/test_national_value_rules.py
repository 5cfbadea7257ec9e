"""Each case starts in a NID_C of its own, and ABROAD lies beyond the border."""

from tests.checks.journey import UNKNOWN_LRBG, Cases, packet
from tests.checks.radio_scripts import connect, from_each_source, handover_order, national_values
from tests.checks.track_packets import authority, linking, mode_profile

cases = Cases()
ABROAD = 900


def at_home(train, **columns):
    return train.pass_group(1, national_values(train.nid_c, **columns)).drive(997)


def cross(train, *packets):
    return train.pass_group(2, *packets, nid_c=ABROAD).drive(600)


@cases.raises("default-national-values", times=1)
@cases.ignores("national-values-stale")
def border_without_values(train):
    cross(at_home(train, v_nvstff=12)).pass_group(3, nid_c=ABROAD).drive(100)


@cases.passes("default-national-values")
@cases.passes("national-values-not-immediate")
@cases.passes("national-values-more-restrictive")
def border_group_gives_the_values(train):
    cross(at_home(train), national_values(ABROAD, v_nvstff=10)).pass_group(3, nid_c=ABROAD)


@cases.passes("default-national-values")
@cases.ignores("national-values-not-immediate")
def two_countries_alternate_under_one_set(train):
    cross(train.pass_group(1, national_values(train.nid_c, ABROAD)).drive(500)).pass_group(3).drive(600)


@cases.script
def two_countries_alternate_under_unknown_values(train):
    for group in range(4):
        train.pass_group(group, nid_c=(train.nid_c, ABROAD)[group % 2]).drive(500)


@cases.raises("default-national-values", times=1)
def values_for_the_other_direction(train):
    cross(at_home(train), national_values(ABROAD, q_dir=0))


@cases.raises("default-national-values", times=1)
def border_group_gives_a_set_for_the_old_country(train):
    cross(at_home(train), national_values(train.nid_c, v_nvstff=10))


@cases.raises("default-national-values", times=1)
def values_start_before_the_last_home_group(train):
    train.pass_group(1, national_values(ABROAD, distance=500)).drive(600).pass_group(5).drive(100)


@cases.passes("default-national-values")
@cases.raises("national-values-not-immediate", times=1)
def values_only_announced_and_odometry_short(train):
    at_home(train.set(odometry=0.97)).pass_group(5, national_values(ABROAD, distance=1000)).drive(997)
    cross(train).pass_group(3, nid_c=ABROAD)


@cases.passes("national-values-not-immediate")
def values_repeated_just_after_the_border(train):
    at_home(train).pass_group(5, national_values(ABROAD, distance=1000)).drive(997).pass_group(2, nid_c=ABROAD)
    train.drive(300).pass_group(3, national_values(ABROAD), nid_c=ABROAD).drive(500)


@cases.cannot_judge("default-national-values")
@cases.cannot_judge("national-values-not-immediate")
def recording_starts_mid_journey(train):
    cross(train.pass_group(1).drive(500))


def foreign_group_not_in_the_linking(train):
    train.pass_group(1, national_values(train.nid_c), linking({3: 1000})).drive(497)
    lrbg, metres = train.lrbg, train.d_lrbg
    train.pass_group(2, nid_c=ABROAD).set(lrbg=lrbg, d_lrbg=metres + 3).drive(497).pass_group(3).drive(100)


@cases.passes("default-national-values")
def linking_filters_in_version_2(train):
    foreign_group_not_in_the_linking(train)


@cases.raises("default-national-values", times=1)
def linking_may_not_filter_in_version_1(train):
    foreign_group_not_in_the_linking(train.set(version="1.0"))


@cases.cannot_judge("default-national-values")
def records_of_the_crossing_are_missing(train):
    at_home(train).skip(86400).set(lrbg=ABROAD << 14 | 7).drive(300).pass_group(8, nid_c=ABROAD)


@cases.passes("default-national-values")
def accepting_rbc_sends_its_values_before_the_border(train):
    connect(at_home(train.set(level="2"))).pass_group(5).drive(50).receive(24, handover_order(train, 2, 1000))
    connect(train.set(nid_rbc=2)).receive(24, national_values(ABROAD)).drive(400).pass_group(6).drive(600)
    cross(train)


@cases.raises("national-values-overwritten", times=1)
def rbc_repeats_its_set_beyond_the_border(train):
    connect(at_home(train.set(level="2", log=True)))
    cross(train, national_values(ABROAD, v_nvstff=10)).receive(24, national_values(train.nid_c)).drive(100)


@cases.raises("national-values-overwritten", times=1)
def rbc_restores_its_values_within_one_country(train):
    connect(at_home(train.set(level="2"))).pass_group(2, national_values(train.nid_c, v_nvstff=10)).drive(300)
    train.receive(24, national_values(train.nid_c)).drive(100)


@cases.passes("national-values-overwritten")
def rbc_repeats_the_new_set(train):
    connect(at_home(train.set(level="2")))
    cross(train, national_values(ABROAD, v_nvstff=10)).receive(24, national_values(ABROAD, v_nvstff=10)).drive(100)


@cases.passes("national-values-overwritten")
def rbc_gives_the_old_set_for_the_way_back(train):
    cross(connect(at_home(train.set(level="2"))), national_values(ABROAD, v_nvstff=10))
    train.wait(10).turn(100).wait(10).receive(24, national_values(train.nid_c)).drive(100)


@cases.cannot_judge("national-values-overwritten")
@cases.cannot_judge("national-values-more-restrictive")
def first_set_of_the_log(train):
    connect(train.set(jru=False, log=True, level="2").pass_group(1)).drive(100).receive(
        24, national_values(train.nid_c)
    )


def turn_beyond_the_border(train, *for_the_way_back):
    at_home(train).pass_group(2, national_values(ABROAD, q_dir=1)).drive(500).wait(10).change(mode="SB").wait(30)
    return train.turn(100).wait(10).change(mode="SR").drive(400, 30).pass_group(2, *for_the_way_back, reverse=True)


@cases.raises("national-values-stale", times=1)
def border_for_the_way_back_lies_elsewhere(train):
    turn_beyond_the_border(train)


@cases.passes("national-values-stale")
@cases.passes("default-national-values")
def border_group_serves_both_directions(train):
    turn_beyond_the_border(train, national_values(train.nid_c, q_dir=0))


def hauled_abroad(train):
    at_home(train).skip(7200).set(lrbg=UNKNOWN_LRBG, orientation=2, mode="SB").record(15, m_cold_mvt=1).wait(30)
    return train.change(mode="SR")


@cases.raises("national-values-stale", times=1)
def values_come_long_after_a_cold_movement(train):
    cross(hauled_abroad(train).drive(900, 30), national_values(ABROAD))


@cases.passes("national-values-stale")
def rbc_gives_the_values_after_a_cold_movement(train):
    cross(connect(hauled_abroad(train).change(level="2")).receive(24, national_values(ABROAD)).drive(900, 30))


@cases.cannot_judge("national-values-stale")
def turnback_with_unknown_values(train):
    train.pass_group(1).drive(300).wait(10).turn(100).drive(200).pass_group(1, reverse=True)


@cases.raises("national-values-more-restrictive", times=1)
def lower_limits_abroad(train):
    cross(at_home(train), national_values(ABROAD, v_nvstff=6, t_nvcontact=40, v_nvrel=10))


@cases.raises("national-values-more-restrictive", times=1)
@cases.raises("mode-speed-exceeded", times=1)
def already_faster_than_the_new_limit(train):
    cross(at_home(train.set(mode="UN", level="0", speed=95)), national_values(ABROAD, v_nvunfit=16))


@cases.raises("national-values-more-restrictive", times=1)
def already_silent_for_longer_than_the_new_limit(train):
    cross(at_home(connect(train.set(level="2"))), national_values(ABROAD, t_nvcontact=20))


@cases.raises("mode-speed-exceeded", times=1)
def five_over_in_staff_responsible(train):
    at_home(train.set(mode="SR", speed=40)).drive(300, 45).drive(100, 40).drive(100, 45)


@cases.passes("mode-speed-exceeded")
def four_over_in_staff_responsible(train):
    at_home(train.set(mode="SR", speed=44))


@cases.passes("mode-speed-exceeded")
def five_over_at_140_in_unfitted(train):
    at_home(train.set(mode="UN", level="0", speed=145), v_nvunfit=28)


@cases.passes("mode-speed-exceeded")
def driver_enters_a_higher_speed(train):
    at_home(train.set(mode="SR", speed=30)).record(25, v_sr=60, d_sr=5000).drive(500, 60)


@cases.raises("mode-speed-exceeded", times=1)
def entry_of_an_earlier_stretch_no_longer_holds(train):
    at_home(train.set(mode="SR", speed=30)).record(25, v_sr=60, d_sr=5000).change(mode="FS").drive(500, 60)
    train.change(mode="SR").drive(300)


@cases.passes("mode-speed-exceeded")
def mode_profile_allows_more(train):
    at_home(train).pass_group(2, authority(3000), mode_profile((500, 1000, 12))).drive(500, 60).change(mode="OS").drive(
        800
    )


@from_each_source(cases.raises("mode-speed-exceeded", times=1))
def too_fast_on_sight(train):
    connect(train.set(level="2").pass_group(1)).drive(100).receive(24, national_values(train.nid_c))
    train.drive(100, 40).change(mode="OS").drive(300)


@cases.cannot_judge("mode-speed-exceeded")
def log_does_not_show_the_drivers_entry(train):
    connect(train.set(jru=False, log=True, level="2", mode="SR").pass_group(1)).receive(
        24, national_values(train.nid_c)
    )
    train.drive(300, 60)


@cases.cannot_judge("mode-speed-exceeded")
def fast_with_unknown_values(train):
    train.set(mode="SR").drive(500, 80)


@cases.script
def braking_values_outlast_a_set_until_the_country_changes(train):
    home = train.nid_c
    train.set(version="1.1").pass_group(1, national_values(home), packet(203, m_nvebcl=4)).drive(200)
    train.pass_group(2, national_values(home, ABROAD, v_nvstff=12)).drive(200).pass_group(3, nid_c=ABROAD).drive(200)


judged, test_case = cases.fixture(), cases.test()


def test_values_are_unknown_then_given_then_default(judged):
    rows = judged.rows(
        "border_without_values", "national_values", "basis, v_nvstff_kmh, v_nvshunt_kmh, round(end_m)", "sequence"
    )
    assert rows == [("given", 60, 30, 1000), ("default", 40, 30, 1706)]
    assert judged.rows("recording_starts_mid_journey", "national_values", "basis, v_nvstff_kmh") == [("unknown", None)]


def test_a_set_starts_at_its_distance(judged):
    rows = judged.rows(
        "values_start_before_the_last_home_group", "national_values", "basis, round(start_m)", "sequence"
    )
    assert rows == [("unknown", 0), ("given", 503), ("default", 603)]


def test_packets_3_and_203_merge(judged):
    name = "braking_values_outlast_a_set_until_the_country_changes"
    rows = judged.rows(name, "national_values", "v_nvstff_kmh, braking_basis, m_nvebcl, q_nvlocacc_m", "sequence")
    assert rows == [(40, "given", 4, 12), (60, "retained", 4, 12), (60, "default", 9, 12)]


def test_each_restriction_is_listed_with_its_impact(judged):
    (finding,) = judged.findings("national-values-more-restrictive", "lower_limits_abroad")
    assert finding["severity"] == "info"
    assert finding["summary"] == (
        "More restrictive: V_NVSTFF 40 to 30 (allowed speed), T_NVCONTACT no limit to 40 (time to detect a failure)"
    )


def test_a_train_already_beyond_the_new_value_is_a_warning(judged):
    for name in ("already_faster_than_the_new_limit", "already_silent_for_longer_than_the_new_limit"):
        (finding,) = judged.findings("national-values-more-restrictive", name)
        assert finding["severity"] == "warning"


def test_a_change_of_nid_c_is_a_border_only_where_the_values_change(judged):
    assert judged.rows("border_group_gives_the_values", "border_crossings", "kind, to_value") == [("nid_c", "900")]
    for name in ("two_countries_alternate_under_one_set", "two_countries_alternate_under_unknown_values"):
        assert judged.rows(name, "border_crossings") == []
