"""Groups 1 to 4 lie 1,000 m apart. TSR 130 starts 500 m after group 3."""

from tests.checks.journey import Cases, packet
from tests.checks.track_packets import authority, linking, tsr

RULE = "tsr-vanished"
cases = Cases(level="2", log=True)


def run(train, *packets, start=1, length=3500, route=(1, 2, 3, 4)):
    """From the group numbered `start`, where the MA is given, to the last."""
    first, *ahead = route[start - 1 :]
    links = linking({group: 1000 * n for n, group in enumerate(ahead, 1)})
    train.pass_group(first).drive(50).receive(3, authority(length - 1000 * (start - 1), nid=15), links, *packets)
    for group in ahead:
        train.drive(997 - 50).pass_group(group).drive(50)
    return train


@cases.raises(RULE, times=2)
def lost_in_a_restart(train):
    run(run(run(run(train, tsr(130, 2500)).follower(), tsr(130, 2500)).follower()).follower())


@cases.raises(RULE, times=1)
def lost_for_a_train_with_another_lrbg(train):
    run(run(train, tsr(130, 2500)).follower(), start=2)


@cases.raises(RULE, times=1)
def lost_with_only_the_rbc_log(train):
    run(run(train.set(jru=False), tsr(130, 2500)).follower(), start=2)


@cases.raises(RULE, times=1)
def lost_with_no_position_at_all(train):
    train.set(jru=False, lrbg=train.nid_c << 14 | 1).receive(
        3, authority(3500, nid=15, q_dir=1), tsr(130, 2500, q_dir=1)
    )
    train.follower(lrbg=train.lrbg).receive(3, authority(3500, nid=15, q_dir=1))


@cases.raises(RULE, times=1)
def only_the_first_train_after_a_weekend(train):
    run(run(run(train, tsr(130, 2500)).follower(minutes=3 * 24 * 60)).follower())


@cases.raises(RULE, times=1)
def another_tsr_was_revoked(train):
    run(run(train, tsr(130, 2500)).receive(24, packet(66, nid_tsr=131)).follower())


@cases.raises(RULE, times=1)
def lost_after_being_revoked_and_set_again(train):
    again = run(train, tsr(132, 2500)).receive(24, packet(66, nid_tsr=132)).follower()
    run(run(again, tsr(132, 2500)).follower())


@cases.raises(RULE, times=1)
def lost_for_both_directions_with_no_position_at_all(train):
    train.set(jru=False, lrbg=train.nid_c << 14 | 1).receive(3, authority(3500, nid=15, q_dir=1), tsr(130, 2500))
    train.follower(lrbg=train.lrbg).receive(3, authority(3500, nid=15, q_dir=1))


@cases.raises(RULE, times=1)
def lost_where_it_was_sent_only_with_the_first_authority(train):
    train.pass_group(1).drive(50).receive(3, authority(3500, nid=15), tsr(130, 2500)).drive(947).pass_group(2)
    run(train.drive(50).receive(3, authority(4000, nid=15)).follower())


@cases.raises(RULE, times=1)
def revoked_by_another_rbc(train):
    run(run(train, tsr(134, 2500)).set(nid_rbc=9).receive(24, packet(66, nid_tsr=134)).follower(nid_rbc=1))


def signal(train, *packets, **group):
    train.set(level="1", log=False).drive(50).pass_group(1, authority(2000), *packets, **group).drive(997)
    return train.pass_group(2).drive(50)


@cases.raises(RULE, times=1)
def lost_from_a_signal_group(train):
    signal(signal(train, tsr(5, 500)).follower())


@cases.ignores(RULE)
def temporary_balises_taken_away(train):
    signal(train).pass_group(9, tsr(5, 200), linked=False).drive(800)
    signal(train.follower()).drive(800)


@cases.passes(RULE)
def revoked_before_another_train(train):
    bystander = run(train, tsr(133, 2500)).follower(minutes=5, jru=False).receive(24, packet(66, nid_tsr=133))
    run(run(bystander.follower(jru=True)).follower())


@cases.passes(RULE)
def given_against_another_lrbg_and_under_another_identity(train):
    run(run(train, tsr(130, 2500)).follower(), tsr(140, 1500), start=2)


@cases.passes(RULE)
def given_in_a_message_of_its_own(train):
    later = run(train, tsr(130, 2500)).follower()
    run(later.pass_group(0).drive(50).receive(24, tsr(130, 3500)).drive(947))


@cases.ignores(RULE)
def authority_ends_before_it(train):
    run(run(train, tsr(130, 2500)).follower(), length=2490, route=(1, 2, 3))


@cases.ignores(RULE)
def diverges_at_points_before_it(train):
    run(run(train, tsr(130, 2500)).follower(), route=(1, 2, 3, 9))


@cases.ignores(RULE)
def set_after_the_first_train(train):
    run(run(train).follower(), tsr(130, 2500))


@cases.ignores(RULE)
def last_sent_over_a_week_ago(train):
    run(run(train, tsr(130, 2500)).follower(minutes=8 * 24 * 60))


@cases.cannot_judge(RULE)
def recording_starts_after_the_tsr_is_usually_sent(train):
    run(train.pass_group(0).drive(50).receive(24, tsr(130, 3500)).drive(947))
    run(train.follower())


@cases.raises(RULE, times=1)
def revoked_by_an_rbc_of_the_same_number_in_another_region(train):
    run(train, tsr(135, 2500)).follower(minutes=5, nid_c=999).receive(24, packet(66, nid_tsr=135))
    run(train.follower())


def set_off(train):
    """An MA with no linking, so that only the groups read show the route."""
    return train.pass_group(1).drive(50).receive(3, authority(3500, nid=15)).drive(947)


@cases.raises(RULE, times=1)
def recording_ends_at_the_authority(train):
    set_off(run(train, tsr(136, 2500)).follower())


@cases.raises(RULE, times=1)
def recording_ends_a_group_short_of_it(train):
    set_off(run(train, tsr(136, 2500)).follower()).pass_group(2).drive(50)


@cases.ignores(RULE)
def recording_ends_on_another_route(train):
    set_off(run(train, tsr(136, 2500)).follower()).pass_group(9).drive(50)


@cases.ignores(RULE)
def linking_leads_another_way(train):
    later = run(train, tsr(136, 2500)).follower().pass_group(1).drive(50)
    later.receive(3, authority(3500, nid=15), linking({2: 1000, 9: 2000})).drive(100)


@cases.raises(RULE, times=1)
def lost_and_its_number_given_to_another(train):
    run(run(train, tsr(5, 2500)).follower(), tsr(5, 400, kmh=100))


@cases.raises(RULE, times=1)
def lost_and_its_number_revoked_elsewhere(train):
    later = run(train, tsr(5, 2500)).follower().pass_group(1).drive(50)
    later.receive(3, authority(3500, nid=15), tsr(5, 1400), linking({2: 1000, 3: 2000, 4: 3000}))
    later.drive(100).receive(24, packet(66, nid_tsr=5)).drive(100)


def on_the_way(train, *packets, after=2):
    """Gets TSR 5 with its MA, and the packets 50 m beyond a group."""
    train.pass_group(1).drive(50).receive(
        3, authority(3500, nid=15), linking({2: 1000, 3: 2000, 4: 3000}), tsr(5, 2500)
    )
    for group in (2, 3, 4):
        train.drive(947).pass_group(group).drive(50)
        if group == after:
            train.receive(24, *packets)
    return train


@cases.raises(RULE, times=1)
def replaced_by_another_before_the_train_got_there(train):
    on_the_way(run(train, tsr(5, 2500)).follower(), tsr(5, 200))


@cases.raises(RULE, times=1)
def lost_where_its_number_is_used_again_further_on(train):
    run(on_the_way(train, tsr(5, 100), after=4).follower(), tsr(6, 3100))


@cases.raises(RULE, times=1)
def given_only_after_the_train_got_there(train):
    run(run(train, tsr(5, 2500, length=900)).follower()).receive(24, tsr(5, 0, length=400))


@cases.raises(RULE, times=1)
def deleted_by_shunting_and_not_given_again(train):
    later = run(train, tsr(5, 2500)).follower().pass_group(1).drive(50)
    later.receive(3, authority(3500, nid=15), tsr(5, 2500)).drive(50).change(mode="SH").drive(897).change(mode="FS")
    run(later, start=2)


@cases.raises(RULE, times=1)
def first_of_two_non_revocable_ones_lost(train):
    run(run(train, tsr(255, 2200), tsr(255, 2500)).follower(), tsr(255, 2500))


@cases.raises(RULE, times=1)
def slower_one_within_another_lost(train):
    run(run(train, tsr(1, 2200, length=700), tsr(2, 2500, kmh=20)).follower(), tsr(1, 2200, length=700))


def tidied(train):
    for _ in range(2):
        train = on_the_way(train, packet(66, nid_tsr=5), after=4).follower()
    return train


@cases.raises(RULE, times=1)
def lost_where_the_rbc_revokes_behind_each_train(train):
    run(tidied(train))


@cases.passes(RULE)
def lifted_ahead_of_a_train_where_the_rbc_revokes_behind_each(train):
    run(on_the_way(tidied(train), packet(66, nid_tsr=5)).follower())


@cases.passes(RULE)
def lifted_under_the_number_that_another_train_had(train):
    run(on_the_way(run(train, tsr(9, 2500)).follower(), packet(66, nid_tsr=5)).follower())


@cases.passes(RULE)
def lifted_while_only_a_train_the_other_way_held_it(train):
    back = run(train, tsr(5, 2500)).follower().pass_group(4, reverse=True).drive(50)
    run(back.receive(3, authority(3000, nid=15), tsr(5, 200)).drive(50).receive(24, packet(66, nid_tsr=5)).follower())


@cases.passes(RULE)
def eased_and_then_lifted(train):
    eased = run(run(train, tsr(5, 2500)).follower(), tsr(5, 2500, kmh=80))
    run(eased.receive(24, packet(66, nid_tsr=5)).follower())


@cases.passes(RULE)
def renumbered_for_a_train_whose_odometry_differs(train):
    first = run(train.set(odometry=1.04), tsr(5, 2500, length=50))
    run(run(first.follower(odometry=0.97), tsr(6, 2500, length=50)).follower(), tsr(7, 1500, length=50), start=2)


def through_the_loop(train, *packets):
    train.pass_group(1).drive(50)
    train.receive(3, authority(3500, nid=15), linking({3: 2000, 9: 2700, 4: 3000}), *packets)
    return train.drive(1947).pass_group(3).drive(697).pass_group(9).drive(297).pass_group(4).drive(50)


@cases.cannot_judge(RULE)
def on_the_main_track_beside_a_loop(train):
    through_the_loop(run(train, tsr(5, 2500)).follower())


@cases.cannot_judge(RULE)
def in_the_loop_before_its_first_group(train):
    run(through_the_loop(train, tsr(5, 2500)).follower())


@cases.raises(RULE, times=1)
def lost_before_points_where_the_last_witness_turned_off(train):
    run(through_the_loop(run(train, tsr(5, 2100)).follower(), tsr(5, 2100)).follower())


@cases.raises(RULE, times=1)
def lost_where_works_balises_were_laid(train):
    later = set_off(run(train, tsr(5, 2500)).follower()).pass_group(2).drive(997).pass_group(3)
    later.drive(200).pass_group(9, linked=False).drive(794).pass_group(4).drive(50)


judged, test_case = cases.fixture(), cases.test()


def test_every_train_without_it_is_flagged_under_one_problem(judged):
    findings = judged.findings(RULE, "lost_in_a_restart")
    assert [finding["nid_engine"] for finding in findings] == judged.engines("lost_in_a_restart")[2:]
    assert len({finding["fingerprint"] for finding in findings}) == 1
    assert findings[0]["nid_bg"] == 3
    assert abs(findings[0]["evidence"]["offset_m"] - 500) <= 2
