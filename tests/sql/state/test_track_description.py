"""Every journey starts 100 m before group 1, so that group lies at 100 m on its axis."""

from tests.checks.journey import Cases, packet
from tests.checks.track_packets import authority, conditions, gradients, linking, mode_profile, speeds, tsr

cases = Cases()


@cases.script
def scales_and_directions(train):
    given = tsr(1, 5000, 1000, q_scale=0), tsr(2, 70, 10, q_scale=2, q_dir=1), tsr(3, 900, q_dir=0)
    train.drive(100).pass_group(1, *given, duplicated=True).drive(100)


@cases.script
def unknown_direction(train):
    train.drive(100).pass_group(1, tsr(1, 500, q_dir=1), tsr(2, 600), balises=1, linked=False).drive(100)


@cases.script
def shifted_reference(train):
    train.set(level="2", log=True, rbc_clock_s=-1).drive(97).pass_group(1, reverse=True).drive(100)
    train.receive(33, authority(1000, [400], nid=15, q_dir=0), speeds({0: 80}, end=1000, q_dir=0), q_scale=1, d_ref=50)


@cases.script
def infill(train):
    train.drive(100).pass_group(1, authority(1020), linking({2: 700, 3: 1000}, orientation=0)).drive(694)
    train.pass_group(2, packet(136, nid_bg=3, q_dir=0), authority(800, q_dir=0), reverse=True).drive(100)


@cases.script
def profiles(train):
    train.drive(100).pass_group(1, speeds({0: 160, 800: 120, 1500: 60}, end=2000), gradients({0: 5, 300: -12}, end=900))
    route = speeds({0: 120, 200: 100}), gradients({0: 1}, end=900), authority(900)
    train.drive(997).pass_group(2, *route, mode_profile((400, 100, 5))).drive(100)


@cases.script
def tsr_endings(train):
    train.set(level="2").drive(100).pass_group(1).drive(97).receive(24, *[tsr(n, 2000) for n in (130, 131, 132, 255)])
    train.drive(100).receive(
        24, tsr(130, 2000), tsr(131, 2000, kmh=20), packet(66, nid_tsr=132), packet(66, nid_tsr=255)
    )
    train.drive(100).change(mode="SR").drive(100).change(mode="SH").drive(10)


@cases.script
def lost_on_the_way(train):
    train.set(level="2", log=True).drive(100).pass_group(1).drive(97).receive(24, tsr(130, 2000)).drive(100)
    train.receive(24, tsr(131, 900), packet(66, nid_tsr=130), jru=False).drive(100)


@cases.script
def conditions_by_version(train):
    train.drive(100).pass_group(1, conditions((1, 200, 50), (4, 300, 500)), version="1.0").drive(97)
    train.pass_group(2, conditions((1, 900, 50))).drive(97).pass_group(3, packet(68, q_trackinit=1, d_trackinit=400))


@cases.script
def mid_journey(train):
    train.set(level="2", lrbg=train.nid_c << 14 | 7, d_lrbg=400, orientation=0).drive(100)
    train.receive(3, authority(1000, nid=15, q_dir=0)).drive(100).receive(
        3, authority(900, nid=15, q_dir=1), nid_lrbg=6
    )


@cases.script
def linked(train):
    train.drive(100).pass_group(1, linking({2: 500, 3: 1000, 4: 1500, 5: 9000})).drive(497).pass_group(2).drive(997)
    train.pass_group(4).drive(100)


judged = cases.fixture()


def test_scale_and_direction_are_applied_and_duplicates_count_once(judged):
    rows = judged.rows(
        "scales_and_directions", "tsrs", "nid_tsr, offset_m, round(start_m), round(end_m), v_tsr_kmh, ref_direction"
    )
    assert rows == [(1, 500, 600, 700, 40, 1), (2, 700, 800, 900, 40, 1)]


def test_data_for_one_direction_has_no_place_while_the_direction_is_unknown(judged):
    assert judged.rows("unknown_direction", "tsrs", "nid_tsr, offset_m, round(start_m)") == [
        (1, 500, None),
        (2, 600, 700),
    ]


def test_d_ref_counts_in_the_nominal_direction_and_a_message_in_both_sources_once(judged):
    columns = "sender, ref_nid_bg, ref_direction, offset_m, length_m, sections, round(eoa_m)"
    assert judged.rows("shifted_reference", "movement_authorities", columns) == [("rbc", 1, 0, -50, 1000, 1, 1050)]
    assert judged.rows("shifted_reference", "speed_profiles", "offset_m, round(start_m)") == [(-50, 50)]


def test_infill_counts_from_the_group_it_names(judged):
    rows = judged.rows(
        "infill", "movement_authorities", "nid_bg, ref_nid_bg, ref_direction, infill, round(eoa_m), ended_at IS NULL"
    )
    assert rows == [(1, 1, 1, False, 1120, False), (2, 3, 0, True, 1900, True)]


def test_a_profile_replaces_the_old_one_from_its_start(judged):
    columns = "nid_bg, offset_m, v_static_kmh, round(end_m), round(kept_to_m), ended_at IS NOT NULL"
    assert judged.rows("profiles", "speed_profiles", columns) == [
        (1, 0, 160, 900, 900, False),
        (1, 800, 120, 1600, 1100, False),
        (1, 1500, 60, 2100, 1600, True),
        (2, 0, 120, 1300, 1300, False),
        (2, 200, 100, None, None, False),
    ]
    assert judged.rows("profiles", "gradients", "offset_m, length_m, gradient_permille") == [
        (0, 300, 5),
        (0, 900, 1),
        (300, 600, -12),
    ]
    assert judged.rows("profiles", "mode_profiles", "mode, v_mamode_kmh, round(start_m)") == [("OS", 25, 1500)]


def test_how_a_tsr_ends(judged):
    assert judged.rows("tsr_endings", "tsrs", "nid_tsr, ended_by, ended_at::TIME::VARCHAR", "nid_tsr, sequence") == [
        (130, "repeated", "06:00:15"),
        (130, "cleared", "06:00:25"),
        (131, "replaced", "06:00:15"),
        (131, "cleared", "06:00:25"),
        (132, "revoked", "06:00:15"),
        (255, "cleared", "06:00:25"),
    ]


def test_what_only_the_rbc_logged_is_not_known_to_the_train(judged):
    assert judged.rows("lost_on_the_way", "tsrs", "nid_tsr, ended_by") == [(130, None)]
    assert judged.rows("lost_on_the_way", "tsr_revocations", "nid_tsr, applied") == [(130, False)]


def test_conditions_are_named_by_version_and_reset_by_q_trackinit(judged):
    rows = judged.rows(
        "conditions_by_version", "track_conditions", "kind, round(start_m), round(kept_to_m), ended_at IS NULL"
    )
    assert rows == [
        ("non stopping area", 300, 350, True),
        ("radio hole", 400, 700, True),
        ("tunnel stopping area", 1100, 1100, False),
    ]


def test_a_group_passed_before_the_recording_is_placed_only_if_it_is_the_lrbg(judged):
    assert judged.rows("mid_journey", "movement_authorities", "ref_nid_bg, round(eoa_m)") == [(6, None), (7, 600)]


def test_linking_says_what_became_of_each_group(judged):
    assert judged.rows("linked", "linking", "nid_bg, outcome, previous_nid_bg, linked_m, round(measured_m, -1)") == [
        (2, "found", 1, 500, 500),
        (3, "missed", 2, 500, None),
        (4, "found", 2, 1000, 1000),
        (5, "not reached", 4, 7500, None),
    ]
