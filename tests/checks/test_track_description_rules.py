from tests.checks.journey import Cases, packet
from tests.checks.track_packets import authority, conditions, gradients, linking, mode_profile, speeds, tsr

PANTOGRAPH, RADIO_HOLE, AIR_TIGHTNESS, MAIN_SWITCH = 3, 4, 5, 9
LATE = "track-condition-announced-late"

cases = Cases()


def approach(train, *packets):
    """On a line for 180 km/h (50 m/s), to a group with these packets."""
    return train.pass_group(1, speeds({0: 180}, end=9000)).drive(997).pass_group(2, *packets).drive(100)


@cases.raises(LATE, times=3)
def each_condition_a_metre_late(train):
    approach(train, conditions((AIR_TIGHTNESS, 499, 50), (MAIN_SWITCH, 549, 50), (PANTOGRAPH, 849, 50)))


@cases.passes(LATE)
def each_condition_just_in_time(train):
    areas = (RADIO_HOLE, 10, 50), (AIR_TIGHTNESS, 500, 50), (MAIN_SWITCH, 550, 50), (PANTOGRAPH, 850, 50)
    approach(train, conditions(*areas), packet(39, d_traction=850))


@cases.raises(LATE, times=1)
def traction_change_late(train):
    approach(train, packet(39, d_traction=849))


@cases.ignores(LATE)
@cases.cannot_judge("traction-change-off-centre")
def traction_change_alone_in_version_1(train):
    approach(train.set(version="1.0"), packet(39, d_traction=100))


@cases.passes(LATE)
def repetition_close_to_the_condition(train):
    approach(train.set(odometry=1.03), conditions((PANTOGRAPH, 1000, 200)))
    train.drive(797).pass_group(3, conditions((PANTOGRAPH, 100, 200))).drive(197).pass_group(
        4, conditions((PANTOGRAPH, 0, 100))
    )


@cases.passes(LATE)
def repetition_to_a_train_with_faulty_odometry(train):
    approach(train.set(odometry=0.85), conditions((PANTOGRAPH, 2000, 50)))
    train.drive(1697).pass_group(3, conditions((PANTOGRAPH, 200, 50)))


@cases.raises(LATE, times=1)
def late_by_radio_though_far_from_the_lrbg(train):
    train.set(level="2", log=True).pass_group(1).receive(24, speeds({0: 180}, end=9000)).drive(1500)
    train.receive(24, conditions((PANTOGRAPH, 2000, 100))).drive(100)


@cases.cannot_judge(LATE)
def no_line_speed(train):
    train.drive(2000).pass_group(1, conditions((PANTOGRAPH, 100, 50))).drive(100)


@cases.cannot_judge(LATE)
def recording_starts_inside_the_approach(train):
    train.pass_group(1, speeds({0: 180}, end=9000), conditions((PANTOGRAPH, 100, 50))).drive(100)


@cases.raises("traction-change-off-centre", times=1)
def traction_change_11_m_off(train):
    train.set(version="1.1").pass_group(1, conditions((PANTOGRAPH, 1000, 200)), packet(39, d_traction=1111))


@cases.passes("traction-change-off-centre")
def traction_change_10_m_off(train):
    train.set(version="1.1").pass_group(1, conditions((PANTOGRAPH, 1000, 200)), packet(39, d_traction=1090))


@cases.ignores("traction-change-off-centre")
def traction_change_off_centre_in_version_2(train):
    train.pass_group(1, conditions((PANTOGRAPH, 1000, 200)), packet(39, d_traction=1000))


def update(train, *areas, version="1.0"):
    train.set(version=version).pass_group(1, conditions((RADIO_HOLE, 400, 600))).drive(497)
    train.pass_group(2, conditions(*areas)).drive(50)


@cases.raises("track-conditions-not-resent", times=1)
def entered_condition_left_out(train):
    update(train, (PANTOGRAPH, 2000, 100))


@cases.passes("track-conditions-not-resent")
def entered_condition_repeated(train):
    update(train, (RADIO_HOLE, 0, 500), (PANTOGRAPH, 2000, 100))


@cases.ignores("track-conditions-not-resent")
def left_out_in_version_2(train):
    update(train, (PANTOGRAPH, 2000, 100), version="2.0")


@cases.passes("track-conditions-not-resent")
def condition_already_left(train):
    train.set(version="1.0").pass_group(1, conditions((RADIO_HOLE, 100, 300))).drive(497)
    train.pass_group(2, conditions((PANTOGRAPH, 2000, 100)))


@cases.cannot_judge("track-conditions-not-resent")
@cases.cannot_judge("onboard-capacity-exceeded")
def update_against_an_unknown_group(train):
    train.set(version="1.0", level="2").pass_group(1).receive(24, conditions((RADIO_HOLE, 400, 600))).drive(500)
    train.receive(24, conditions((PANTOGRAPH, 2000, 100)), nid_lrbg=77)


def restrictions(train, count):
    train.set(level="2", log=True).pass_group(1).drive(20)
    for first in range(0, count, 10):
        train.receive(24, *[tsr(130 + n, 1000 + 100 * n, 50) for n in range(first, min(first + 10, count))]).drive(20)
    return train


@cases.raises("onboard-capacity-exceeded", times=1)
def tsr_number_31(train):
    restrictions(train, 31)


@cases.passes("onboard-capacity-exceeded")
def tsr_number_31_after_one_is_revoked_repeated_or_left(train):
    restrictions(train, 30).receive(24, tsr(131, 1100, 50)).drive(20).receive(24, packet(66, nid_tsr=159)).drive(20)
    train.receive(24, tsr(200, 9000)).drive(1000).receive(24, tsr(201, 9500))


def profile(train, second):
    train.set(level="2").pass_group(1).receive(24, speeds({100 * n: 100 + 5 * (n % 2) for n in range(30)}, end=3000))
    train.drive(20).receive(24, speeds({3000 + 100 * n: 100 + 5 * (n % 2) for n in range(second)}, end=9000))


@cases.raises("onboard-capacity-exceeded", times=1)
def speed_profile_extended_to_51(train):
    profile(train, 21)


@cases.passes("onboard-capacity-exceeded")
def speed_profile_extended_to_50(train):
    profile(train, 20)


@cases.passes("onboard-capacity-exceeded")
def gradients_sent_again_replace_the_old(train):
    train.set(level="2").pass_group(1)
    for _ in range(3):
        train.receive(24, gradients({100 * n: n for n in range(30)}, end=3000)).drive(20)


def extended_by_infill(train, main, infill):
    train.pass_group(1, authority(1020, main.get("sections", ())), linking({2: 100, 3: 1000}), *main.get("packets", ()))
    train.drive(97).pass_group(2, packet(136, nid_bg=3), *infill).drive(20)


@cases.raises("onboard-capacity-exceeded", times=1)
def seven_sections_with_infill(train):
    extended_by_infill(train, {"sections": [300, 300]}, [authority(900, [100] * 5)])


@cases.raises("onboard-capacity-exceeded", times=1)
def four_mode_profiles_in_version_1(train):
    areas = mode_profile((300, 50, 127), (500, 50, 127))
    extended_by_infill(train.set(version="1.0"), {"packets": [areas]}, [authority(900), areas])


@cases.passes("onboard-capacity-exceeded")
def four_mode_profiles_in_version_2(train):
    areas = mode_profile((300, 50, 127), (500, 50, 127))
    extended_by_infill(train, {"packets": [areas]}, [authority(900), areas])


@cases.raises("onboard-capacity-exceeded", times=1)
def cover_number_21_by_the_driver(train):
    for marker in range(21):
        train.record(28, nid_vbcmk=marker, nid_c=train.nid_c, t_vbc=5).wait(1)


@cases.raises("track-condition-announced-late", times=1)
def left_out_of_the_first_authority_recorded(train):
    train.pass_group(1, authority(3000), speeds({0: 160}, 3000)).drive(200)
    train.pass_group(2, conditions((3, 300, 100))).drive(500)


judged, test_case = cases.fixture(), cases.test()


def test_capacity_names_the_letter_of_the_clause(judged):
    (finding,) = judged.findings("onboard-capacity-exceeded", "tsr_number_31")
    assert finding["clause"] == "SUBSET-040 4.3.2.1.1 e"
    assert finding["evidence"] == {"store": "TSRs", "held": 31, "capacity": 30}
