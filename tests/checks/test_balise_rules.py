"""Groups have two balises 3 m apart unless a case says otherwise, so `drive(997)` leads to a group 1,000 m on."""

from tests.checks.journey import Cases, packet
from tests.checks.track_packets import authority, linking, speeds, tsr

cases = Cases()


@cases.raises("unlinked-group-announced", times=1)
def announced_but_marked_unlinked(train):
    train.pass_group(1, linking({2: 1000})).drive(997).pass_group(2, linked=False).drive(100)


@cases.raises("unlinked-group-announced", times=1)
def announced_against_a_group_whose_direction_is_unknown(train):
    train.set(level="2").drive(100).receive(24, linking({2: 1000}, q_dir=1), nid_lrbg=train.nid_c << 14 | 1)
    train.drive(900).pass_group(2, linked=False).drive(100)


@cases.raises("unlinked-group-announced", times=1)
def announced_by_linking_that_is_replaced(train):
    train.pass_group(1, linking({2: 500, 3: 1000})).drive(497).pass_group(2, linking({4: 1000}))
    train.drive(497).pass_group(3, linked=False).drive(100)


@cases.passes("unlinked-group-announced")
@cases.passes("linked-group-missed")
@cases.passes("odometry-out-of-tolerance")
def unlinked_group_between_announced_ones(train):
    train.pass_group(1, linking({3: 1000})).drive(497).pass_group(2, linked=False).drive(497).pass_group(3).drive(300)


@cases.ignores("unlinked-group-announced")
@cases.ignores("linked-group-missed")
def linking_for_the_other_direction(train):
    train.pass_group(1, linking({2: 500, 3: 700}, q_dir=0)).drive(497).pass_group(2, linked=False).drive(900)


@cases.cannot_judge("unlinked-group-announced")
@cases.cannot_judge("odometry-out-of-tolerance")
@cases.cannot_judge("linked-group-missed")
def only_the_rbc_log(train):
    train.set(jru=False, log=True, level="2").pass_group(1).drive(50).receive(24, linking({2: 500, 3: 1000}))
    train.drive(447).pass_group(2).drive(1500)


@cases.raises("balises-too-far-apart", times=1)
def fifteen_metres_apart(train):
    train.pass_group(1).drive(200).pass_group(2, spacing=15, reverse=True).drive(100)


@cases.passes("balises-too-far-apart")
def twelve_metres_apart_with_odometry_five_percent_long(train):
    train.set(odometry=1.05).pass_group(1).drive(200).pass_group(2, spacing=12, balises=3).drive(100)


@cases.ignores("balises-too-far-apart")
@cases.raises("balise-missing-in-group", times=1)
def middle_balise_dead(train):
    train.pass_group(1, balises=3, spacing=10, dead=[1])


@cases.cannot_judge("balises-too-far-apart")
def stop_inside_a_group_with_no_position(train):
    train.set(speed=1).pass_group(1, spacing=15)


def cluster(train, balises, *packets):
    train.pass_group(1, *packets).drive(300).pass_group(2, balises=balises - 4).skip(metres=3)
    train.pass_group(3, balises=4).drive(100)


@cases.raises("too-many-balises-in-window", times=1)
def nine_balises_in_24_m_at_160(train):
    cluster(train, 9, speeds({0: 160}, end=2000))


@cases.passes("too-many-balises-in-window")
def eight_balises_in_21_m_at_160(train):
    cluster(train, 8, speeds({0: 160}, end=2000))


@cases.passes("too-many-balises-in-window")
def nine_balises_in_24_m_at_105(train):
    cluster(train, 9, speeds({0: 160, 200: 105}, end=2000))


@cases.cannot_judge("too-many-balises-in-window")
def nine_balises_with_no_line_speed(train):
    cluster(train, 9)


@cases.raises("too-many-balises-in-window")
def nine_balises_too_close_for_the_speed_driven(train):
    cluster(train.set(speed=200), 9)


def signal(train, length, order=None, link=True):
    train.pass_group(1, authority(length), *[linking({2: 1000})] * link).drive(997)
    train.pass_group(2, order or authority(1000)).drive(50)


@cases.raises("group-too-close-to-eoa", times=1)
def last_balise_3_m_before_the_end(train):
    signal(train, 1006)  # 1.3 m and 100 ms at 20 m/s make 3.3 m


@cases.passes("group-too-close-to-eoa")
def last_balise_4_m_before_the_end(train):
    signal(train, 1007)


@cases.cannot_judge("group-too-close-to-eoa")
def too_close_only_by_odometry(train):
    signal(train, 1006, link=False)


@cases.raises("group-too-close-to-eoa")
def level_2_exit_10_m_before_the_end(train):
    train.set(level="2").pass_group(1).receive(3, authority(1013, nid=15), linking({2: 1000})).drive(997)
    train.pass_group(2, packet(41, d_leveltr=32767)).drive(50)


@cases.ignores("group-too-close-to-eoa")
def level_2_exit_that_was_announced(train):
    train.set(level="2").pass_group(1)
    train.receive(3, authority(1013, nid=15), linking({2: 1000}), packet(41, d_leveltr=1000)).drive(997)
    train.pass_group(2, packet(41, d_leveltr=32767)).drive(50)


def infill(train, length, link=True, content=None):
    train.pass_group(1, authority(length), *[linking({2: 700, 3: 1000})] * link).drive(697)
    train.pass_group(2, packet(136, nid_bg=3), content or authority(800))


@cases.ignores("group-too-close-to-eoa")
@cases.passes("infill-reference-beyond-authority")
def infill_repeats_a_stop_signal(train):
    infill(train, 1020, content=authority(0, v_main=0))
    train.drive(297).pass_group(3, authority(900)).drive(50)


@cases.raises("infill-reference-beyond-authority", times=1)
def infill_group_1_m_beyond_the_end(train):
    infill(train, 999)


@cases.passes("infill-reference-beyond-authority")
def infill_group_at_the_end(train):
    infill(train, 1000)


@cases.cannot_judge("infill-reference-beyond-authority")
def infill_group_never_located(train):
    infill(train, 999, link=False)


@cases.raises("linked-group-missed", times=1)
@cases.passes("odometry-out-of-tolerance")
def second_of_three_is_dead(train):
    train.pass_group(1, linking({2: 1000, 3: 2000})).drive(1997).pass_group(3).drive(100)


@cases.raises("linked-group-missed", times=1)
def dead_group_announced_again_and_again(train):
    train.set(level="2", log=True).pass_group(1)
    for _ in range(4):
        train.receive(24, linking({2: 1000, 3: 2000})).drive(400)
    train.drive(397).pass_group(3).drive(100)


@cases.raises("linked-group-missed", times=1)
def tripped_by_the_linking_reaction(train):
    train.pass_group(1, linking({2: 1000})).drive(1030).record(12, nid_c=train.nid_c, nid_errorbg=2, m_error=0)
    train.change(mode="TR").drive(20).wait(30)


@cases.passes("linked-group-missed")
def route_changes_before_the_announced_group(train):
    train.pass_group(1, linking({2: 500, 3: 1000})).drive(497).pass_group(2, linking({4: 900})).drive(897)
    train.pass_group(4).drive(500)


@cases.ignores("linked-group-missed")
def stops_short_and_turns_back(train):
    train.pass_group(1, linking({2: 1000})).drive(900).wait(10).turn(200).wait(10).drive(1500)


@cases.ignores("linked-group-missed")
def linking_is_dropped_in_shunting(train):
    train.pass_group(1, linking({2: 1000})).drive(500).change(mode="SH").drive(1500)


@cases.ignores("linked-group-missed")
def level_1_linking_passed_in_level_2(train):
    train.set(level="2").pass_group(1, linking({2: 1000})).receive(3, authority(3000, nid=15)).drive(2000)


@cases.ignores("linked-group-missed")
def unknown_group_for_repositioning(train):
    train.pass_group(1, linking({16383: 1000})).drive(800).pass_group(2, packet(16, l_section=300)).drive(1000)


@cases.cannot_judge("linked-group-missed")
def hole_in_the_recording(train):
    train.pass_group(1, linking({2: 1000, 3: 1500})).drive(500).set(jru=False).skip(metres=497).pass_group(2)
    train.skip(metres=497).pass_group(3).set(jru=True).drive(500)


@cases.raises("balise-missing-in-group", times=1)
def one_of_a_duplicated_pair_is_dead(train):
    train.drive(100).pass_group(1, dead=[0], duplicated=True).drive(100)


@cases.passes("balise-missing-in-group")
def there_and_back_over_one_group(train):
    train.set(mode="SH", speed=18).drive(50).pass_group(1).drive(20).wait(20).drive(20).pass_group(1, reverse=True)
    train.drive(50)


@cases.cannot_judge("balise-missing-in-group")
def recording_ends_inside_the_group(train):
    train.drive(100).pass_group(1, dead=[1])


def measured(train, odometry, accuracy=1):
    train.set(odometry=odometry, antenna_m=8).pass_group(1, linking({2: 1000}, accuracy)).drive(997).pass_group(
        2
    ).drive(50)


@cases.raises("odometry-out-of-tolerance", times=1)
def odometry_65_m_long(train):
    measured(train, 1.065)


@cases.raises("odometry-out-of-tolerance", times=1)
@cases.passes("linked-group-missed")
def odometry_a_fifth_short(train):
    measured(train, 0.8)


@cases.passes("odometry-out-of-tolerance")
def odometry_54_m_long(train):
    measured(train, 1.054)


@cases.passes("odometry-out-of-tolerance")
def odometry_65_m_long_to_a_loosely_placed_group(train):
    measured(train, 1.065, accuracy=12)


@cases.raises("odometry-out-of-tolerance", times=1)
def misplaced_group_between_two_right_ones(train):
    train.pass_group(1, linking({2: 500, 3: 1000})).drive(577).pass_group(2).drive(417).pass_group(3).drive(50)


@cases.cannot_judge("odometry-out-of-tolerance")
def time_stamp_a_second_late_after_a_group(train):
    train.pass_group(1, linking({2: 60})).skip(seconds=1).drive(57).pass_group(2).drive(50)


@cases.passes("odometry-out-of-tolerance")
@cases.passes("linked-group-missed")
def no_record_between_groups(train):
    train.pass_group(1, linking({2: 1000, 3: 2000})).skip(metres=997).pass_group(2).skip(metres=997).pass_group(3)


@cases.passes("odometry-out-of-tolerance")
@cases.passes("linked-group-missed")
@cases.passes("balises-too-far-apart")
def clock_set_back_an_hour(train):
    train.pass_group(1, linking({2: 1000, 3: 2000})).drive(500).skip(seconds=-3600).drive(497).pass_group(2)
    train.drive(997).pass_group(3).drive(300)


@cases.ignores("odometry-out-of-tolerance")
@cases.ignores("linked-group-missed")
def clock_set_forward_20_s(train):
    train.set(speed=180).pass_group(1, linking({2: 1000})).drive(500).skip(seconds=20).drive(497).pass_group(2).drive(
        300
    )


@cases.passes("linked-group-missed")
def backs_up_after_a_trip(train):
    train.set(level="2").pass_group(1).drive(600).change(mode="TR").wait(10).change(mode="PT")
    for _ in range(6):
        train.skip(seconds=5).set(d_lrbg=train.d_lrbg - 50, speed=36).record()
    train.wait(10).receive(3, authority(1500, nid=15), linking({2: 1000})).change(mode="FS").drive(697)
    train.pass_group(2).drive(100)


@cases.passes("group-too-close-to-eoa")
def authority_lengthened_by_repositioning(train):
    train.pass_group(1, authority(1000), linking({16383: 600})).drive(497).pass_group(2, packet(16, l_section=700))
    train.drive(547).pass_group(3, authority(1000)).drive(50)


@cases.cannot_judge("group-too-close-to-eoa")
def far_past_the_end_with_no_trip(train):
    signal(train, 600)


@cases.ignores("balise-missing-in-group")
def telegram_recorded_twice(train):
    train.drive(100).pass_group(1, dead=[1]).set(d_lrbg=0).pass_group(1).drive(100)


@cases.raises("tsr-on-single-balise", times=1)
def tsr_on_a_lone_unlinked_balise(train):
    train.pass_group(1, tsr(1, 500), balises=1, linked=False)


@cases.passes("tsr-on-single-balise")
def tsr_on_an_unlinked_pair_and_on_a_linked_single(train):
    train.pass_group(1, tsr(1, 500), linked=False).drive(100).pass_group(2, tsr(2, 500), balises=1)


@cases.cannot_judge("tsr-on-single-balise")
def lone_balise_whose_telegram_breaks_off(train):
    train.pass_group(1, packet(44, l_packet=900), balises=1, linked=False, terminated=False)


def from_an_lrbg_before_the_recording(train, metres):
    train.set(level="2", lrbg=train.nid_c << 14 | 1, d_lrbg=200, orientation=1, antenna_m=15).drive(50)
    train.receive(24, linking({2: 1000})).drive(metres - 250 + 15).pass_group(2).drive(100)


@cases.raises("odometry-out-of-tolerance", times=1)
def a_tenth_long_from_an_lrbg_before_the_recording(train):
    from_an_lrbg_before_the_recording(train, 1100)


@cases.passes("odometry-out-of-tolerance")
def a_twentieth_long_from_an_lrbg_before_the_recording(train):
    from_an_lrbg_before_the_recording(train, 1050)


judged, test_case = cases.fixture(), cases.test()


def test_a_missed_group_is_the_place_of_its_finding(judged):
    (finding,) = judged.findings("linked-group-missed", "second_of_three_is_dead")
    assert finding["nid_bg"] == 2
    assert finding["evidence"]["linked_m"] == 1000


def test_the_measured_distance_is_in_the_evidence(judged):
    (finding,) = judged.findings("odometry-out-of-tolerance", "odometry_a_fifth_short")
    assert abs(finding["evidence"]["measured_m"] - 800) < 2
    assert finding["evidence"]["allowed_m"] == 56
