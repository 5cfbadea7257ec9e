"""Trains run at 20 m/s, and T_NVCONTACT is 30 s unless a case says otherwise."""

import pytest

from tests.checks.journey import Cases
from tests.checks.radio_scripts import connect, cruise, disconnect, from_each_source, national_values, report
from tests.checks.track_packets import conditions

cases = Cases(level="2")
RADIO_HOLE = 4


def supervised(train, **columns):
    values = national_values(train.nid_c, **{"t_nvcontact": 30} | columns)
    return cruise(connect(train.pass_group(1)).drive(20).receive(24, values), 20)


@from_each_source(cases.raises("radio-silence", times=1))
def silent_for_31_s(train):
    cruise(supervised(train).drive(620).receive(24), 20)


@from_each_source(cases.passes("radio-silence"))
def silent_for_29_s(train):
    cruise(supervised(train).drive(580).receive(24), 20)


@cases.cannot_judge("radio-silence")
def session_ended_in_order(train):
    disconnect(supervised(train)).drive(2000)


@cases.raises("radio-silence", times=1)
def next_session_comes_too_late(train):
    cruise(connect(disconnect(supervised(train)).drive(800).set(nid_rbc=2)), 20)


@cases.raises("radio-silence", times=1)
def short_limit(train):
    supervised(train, t_nvcontact=12).drive(260).receive(24)


@cases.raises("radio-silence", times=1)
def tripped_by_the_age_of_the_time_stamp(train):
    supervised(train, m_nvcontact=0).drive(580).change(mode="TR").wait(60)


@cases.passes("radio-silence")
def silent_in_staff_responsible(train):
    supervised(train).change(mode="SR").drive(2000).receive(24)


@cases.passes("radio-silence")
def silent_after_leaving_level_2(train):
    supervised(train).drive(400).change(level="1").drive(2000)


@cases.passes("radio-silence")
def no_limit(train):
    supervised(train, t_nvcontact=255).drive(3000).receive(24)


@from_each_source(cases.passes("radio-silence"))
def silent_in_an_announced_radio_hole(train):
    supervised(train).receive(24, conditions((RADIO_HOLE, 700, 2000))).drive(2600).receive(24)


@cases.raises("radio-silence", times=1)
def silent_long_after_the_radio_hole(train):
    supervised(train).receive(24, conditions((RADIO_HOLE, 700, 2000))).drive(3200).receive(24)


@cases.cannot_judge("radio-silence")
def hole_in_the_recording(train):
    cruise(supervised(train).skip(metres=2000), 20)


@cases.cannot_judge("radio-silence")
def national_values_unknown(train):
    cruise(connect(train).drive(2000), 20)


@cases.raises("radio-silence", times=1)
def train_reports_the_lost_connection(train):
    cruise(connect(train).drive(800).record(13, m_error=5).drive(200), 20)


@cases.raises("radio-silence", times=1)
@cases.raises("message-lost", times=1)
def rbc_sends_in_vain(train):
    supervised(train.set(log=True, rbc_clock_s=12))
    for _ in range(4):
        train.drive(200).receive(24, jru=False)
    cruise(train, 20)


@cases.raises("message-lost", times=1)
def report_never_arrives(train):
    report(supervised(train.set(log=True))).skip(1).send(136, train.position_report(), log=False)
    cruise(train, 20)


@cases.passes("message-lost")
def slow_radio_and_a_clock_two_minutes_ahead(train):
    for _ in range(5):
        train.set(log=True, rbc_clock_s=119.6).drive(200).receive(24)
        report(train.set(rbc_clock_s=120.4))


@cases.cannot_judge("message-lost")
def log_ends_first(train):
    cruise(supervised(train.set(log=True)).set(log=False), 60)


@cases.cannot_judge("message-lost")
def hole_in_the_log(train):
    cruise(cruise(supervised(train.set(log=True)).set(log=False), 60).set(log=True), 30)


@cases.cannot_judge("message-lost")
@cases.ignores("radio-silence")
def hole_in_the_jru(train):
    cruise(cruise(supervised(train.set(log=True)).set(jru=False), 120).set(jru=True), 30)


@cases.cannot_judge("message-lost")
def log_of_one_direction(train):
    for _ in range(5):
        train.drive(200).receive(24, log=True).skip(1).send(136, train.position_report())


@cases.cannot_judge("message-lost")
def no_log(train):
    supervised(train)


@cases.ignores("message-lost")
def sent_into_an_announced_radio_hole(train):
    supervised(train.set(log=True)).receive(24, conditions((RADIO_HOLE, 700, 1000)))
    cruise(train.drive(800).receive(24, jru=False).drive(600), 20)


@cases.raises("message-lost", times=1)
def lost_among_messages_with_one_time_stamp(train):
    train.set(log=True)
    for number in range(6):
        train.drive(200).receive(3 if number == 4 else 24, t_train=0, jru=number != 4)


judged, test_case = cases.fixture(), cases.test()


def test_clock_offset_and_delay_are_told_apart(judged):
    ((offset, delay, matches),) = judged.rows(
        "slow_radio_and_a_clock_two_minutes_ahead", "clock_offsets", "offset_s, delay_s, matches"
    )
    assert (offset, delay, matches) == (pytest.approx(120, abs=0.05), pytest.approx(0.4, abs=0.05), 10)


def test_each_message_is_matched_or_lost(judged):
    outcomes = judged.rows("rbc_sends_in_vain", "radio_matches", "outcome, jru_record_id IS NULL")
    assert outcomes == [("lost", True)] * 4 + [("matched", False)] * 8


def test_a_silence_is_placed_at_its_lrbg(judged):
    (finding,) = judged.findings("radio-silence", "silent_for_31_s_jru")
    assert (finding["nid_bg"], finding["summary"]) == (1, "No message from the RBC for 31 s, with T_NVCONTACT 30 s")
    assert finding["nid_rbc"] == 1
    assert judged.rows("silent_for_29_s_both", "radio_gaps", "duration_s, round(end_m - start_m), exceeded") == [
        (29, 580, False)
    ]
