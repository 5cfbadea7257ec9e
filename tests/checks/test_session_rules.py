from tests.checks.journey import Cases, packet
from tests.checks.radio_scripts import (
    connect,
    cruise,
    disconnect,
    from_each_source,
    handover_order,
    level_order,
    network,
    report,
    send_train_data,
    session_order,
    start_mission,
)
from tests.checks.track_packets import authority, tsr

cases = Cases(level="2")


@from_each_source(
    cases.passes("data-before-train-data-ack"),
    cases.passes("train-data-not-acknowledged"),
    cases.passes("session-not-established"),
    cases.passes("start-of-mission-refused"),
    cases.passes("acknowledgement-missing"),
)
def ordinary_mission(train):
    send_train_data(start_mission(train).skip(1).receive(41)).skip(1).receive(8).skip(1)
    stamp = train.t_train
    train.receive(3, authority(5000, nid=15), m_ack=1).skip(1).send(146, t_train_ref=stamp)
    disconnect(cruise(train.set(mode="FS", speed=72), 40))


@from_each_source(cases.raises("data-before-train-data-ack", times=1))
def tsr_before_message_8(train):
    send_train_data(start_mission(train)).skip(1).receive(24, tsr(1, 100)).skip(1).receive(8)


@cases.ignores("data-before-train-data-ack")
def parameters_before_message_8(train):
    start_mission(train).skip(1).receive(24, packet(58), packet(57))


@cases.cannot_judge("data-before-train-data-ack")
def authority_in_a_session_from_before_the_recording(train):
    train.set(mode="SB").wait(10).receive(3, authority(500, nid=15))


@from_each_source(cases.raises("train-data-not-acknowledged", times=1))
def no_loading_gauge(train):
    start_mission(train.set(version="1.0"))
    for _ in range(3):
        send_train_data(train, m_loadinggauge=0).wait(15)


@from_each_source(cases.raises("train-data-not-acknowledged", times=1))
def train_data_before_message_157(train):
    disconnect(send_train_data(connect(train.set(mode="SB", speed=0))))


@cases.passes("train-data-not-acknowledged")
def train_data_acknowledged_when_repeated(train):
    send_train_data(send_train_data(start_mission(train)).wait(15)).skip(1).receive(8).wait(20)


@cases.cannot_judge("train-data-not-acknowledged")
def recording_ends_after_message_129(train):
    send_train_data(start_mission(train)).wait(10)


@from_each_source(cases.raises("acknowledgement-missing", times=1))
def acknowledges_another_message(train):
    connect(train).receive(24, m_ack=1).skip(1).send(146, t_train_ref=1).drive(400)


@cases.passes("acknowledgement-missing")
def emergency_stop_has_its_own_acknowledgement(train):
    report(connect(train).receive(16, m_ack=1), 147).drive(400)


@cases.cannot_judge("acknowledgement-missing")
def hole_in_the_recording_after_the_request(train):
    connect(train).receive(24, m_ack=1).skip(60).drive(400)


@cases.cannot_judge("acknowledgement-missing")
def recording_of_one_direction(train):
    train.receive(24, m_ack=1)
    for nid_bg in range(11):
        cruise(train, 10).pass_group(nid_bg)


@cases.raises("acknowledgement-missing", times=1)
def train_has_nothing_else_to_report(train):
    cruise(train.receive(24, m_ack=1), 120)


@cases.ignores("acknowledgement-missing")
def request_crosses_the_termination(train):
    connect(train).send(156).skip(0.5).receive(24, m_ack=1).skip(1).receive(39).drive(400)


@from_each_source(cases.raises("session-not-established", times=1))
def first_call_unanswered(train):
    train.send(155)
    connect(train.skip(20))


@cases.raises("session-not-established", times=1)
def ordered_twice_but_never_calls(train):
    train.set(level="1").pass_group(1, session_order(train)).drive(200).pass_group(2, session_order(train)).drive(2000)


@cases.passes("session-not-established")
def ordered_and_connected_after_forty_seconds(train):
    connect(train.set(level="1").pass_group(1, session_order(train)).drive(800)).drive(2000)


@cases.cannot_judge("session-not-established")
def recording_ends_soon_after_the_order(train):
    train.set(level="1").pass_group(1, session_order(train)).drive(600)


@cases.ignores("session-not-established")
def sleeping_engine_is_ordered(train):
    train.set(mode="SL").pass_group(1, session_order(train)).drive(2000)


def approach_rbc_2(train):
    connect(train).pass_group(1).drive(100).receive(24, handover_order(train, 2, 1000))
    return train.drive(400).receive(24, handover_order(train, 2, 1000))


@from_each_source(cases.passes("handover-failed"))
def handover_with_two_radios(train):
    connect(approach_rbc_2(train).set(nid_rbc=2)).drive(700).pass_group(2, handover_order(train, 2, 0))
    cruise(disconnect(train.set(nid_rbc=1)).set(nid_rbc=2), 80)


@cases.passes("handover-failed")
def handover_with_one_radio(train):
    cruise(connect(disconnect(approach_rbc_2(train).drive(800)).drive(900).set(nid_rbc=2)), 30)


@cases.raises("handover-failed", times=1)
@cases.passes("session-not-established")
def accepting_rbc_never_answers(train):
    approach_rbc_2(train).set(nid_rbc=2).send(155).drive(497).pass_group(2, handover_order(train, 2, 0)).drive(1500)


@cases.cannot_judge("handover-failed")
def no_log_of_the_accepting_rbc(train):
    approach_rbc_2(train.set(jru=False, log=True)).drive(2000)


@cases.ignores("handover-failed")
def turns_back_before_the_rbc_border(train):
    approach_rbc_2(train).wait(10).turn(200).drive(2000)


@from_each_source(cases.raises("start-of-mission-refused", times=1))
def disconnected_four_times(train):
    for _ in range(4):
        disconnect(start_mission(train)).skip(20)


@cases.passes("start-of-mission-refused")
def rejected_once_then_accepted(train):
    start_mission(train).skip(1).receive(40).skip(1).send(156).skip(1).receive(39).wait(20)
    start_mission(train).skip(1).receive(41)


@cases.passes("start-of-mission-refused")
def driver_closes_the_desk_three_times(train):
    for _ in range(3):
        disconnect(report(start_mission(train).skip(1).receive(41), 150)).wait(20)


@cases.cannot_judge("start-of-mission-refused")
def recording_ends_after_message_157(train):
    start_mission(train)


def enter_level_2(train, metres):
    train.set(level="1").pass_group(1, network("20421")).drive(3000).pass_group(2, network("26210"))
    train.drive(metres / 2).pass_group(3, network("26210")).drive(metres / 2)
    return train.pass_group(4, level_order("2")).change(level="2").drive(100)


@cases.raises("network-registration-late", times=1)
def network_ordered_75_s_ahead(train):
    enter_level_2(train, 1500)


@cases.passes("network-registration-late")
def network_ordered_81_s_ahead_and_repeated(train):
    enter_level_2(train, 1620)


@cases.passes("network-registration-late")
def network_of_yesterday_is_repeated_at_the_border(train):
    train.set(level="1").pass_group(1, network("20421")).drive(100).skip(86400)
    train.pass_group(2, network("20421")).drive(300).change(level="2")


@cases.cannot_judge("network-registration-late")
def clock_is_set_back_on_the_way_to_the_border(train):
    train.set(level="1").pass_group(1, network("20421")).drive(300).pass_group(2, network("26210")).drive(1000)
    train.skip(-70).drive(1000).change(level="2").drive(100)


@cases.cannot_judge("network-registration-late")
def no_network_order_recorded(train):
    train.set(level="1").drive(3000).change(level="2")


def turn_before_the_network_border(train):
    train.set(level="1").pass_group(1, network("20421")).drive(2000).pass_group(2, network("26210")).drive(500)
    return train.wait(10).change(mode="SB").wait(60).turn(200).wait(20).change(mode="SR")


@cases.raises("wrong-network-after-turnback", times=1)
def runs_back_with_the_new_network(train):
    turn_before_the_network_border(train).drive(2500)


@cases.passes("wrong-network-after-turnback")
def group_restores_the_network(train):
    turn_before_the_network_border(train).drive(300).pass_group(2, network("20421"), reverse=True).drive(2500)


@cases.passes("wrong-network-after-turnback")
def driver_enters_the_network(train):
    turn_before_the_network_border(train).record(48, nid_mn=0x20421F).drive(2500)


@cases.passes("wrong-network-after-turnback")
def turns_beyond_the_border(train):
    train.set(level="1").pass_group(1, network("20421")).drive(500).pass_group(2, network("26210")).drive(2000)
    train.change(level="2").drive(500).wait(10).turn(200).wait(10).drive(300)


@cases.cannot_judge("wrong-network-after-turnback")
def earlier_network_unknown(train):
    train.pass_group(2, network("26210")).drive(500).wait(10).turn(200).wait(10).drive(2500)


def leave_level_3(train, metres):
    connect(train.set(level="3")).pass_group(1).drive(500).change(level="1").drive(metres)
    return report(train, q_length=1, l_trainint=400)


@from_each_source(cases.raises("level-3-exit-without-integrity", times=1))
def disconnected_with_the_rear_in_level_3(train):
    disconnect(leave_level_3(train, 300))


@from_each_source(cases.passes("level-3-exit-without-integrity"))
def disconnected_with_the_rear_beyond(train):
    disconnect(leave_level_3(train, 420))


@cases.cannot_judge("level-3-exit-without-integrity")
def recording_ends_before_the_session(train):
    leave_level_3(train, 100)


@cases.raises("data-before-train-data-ack", times=1)
def recording_starts_after_the_train_data(train):
    train.set(mode="SB").wait(5).receive(2).wait(5).receive(8).wait(5)


@cases.cannot_judge("data-before-train-data-ack")
def recording_starts_before_the_train_data_is_changed(train):
    send_train_data(train.set(mode="SB").wait(5).receive(2).wait(5)).skip(1).receive(8).wait(5)


@cases.raises("start-of-mission-refused", times=1)
def rejected_three_times_with_the_set_up_not_recorded(train):
    for _ in range(3):
        report(train.set(mode="SB", speed=0), 157).skip(1).receive(40).wait(30)


judged, test_case = cases.fixture(), cases.test()


def test_the_likely_cause_is_named(judged):
    (gauge,) = judged.findings("train-data-not-acknowledged", "no_loading_gauge_log")
    (early,) = judged.findings("train-data-not-acknowledged", "train_data_before_message_157_jru")
    assert gauge["summary"].endswith("likely cause: M_LOADINGGAUGE 0")
    assert early["summary"].endswith("likely cause: it came before message 157")


def test_a_session_is_the_same_from_each_source(judged):
    columns = "setup_s, system_version, opened_by, outcome, closed_by, start_of_mission"
    for source in ("jru", "log", "both"):
        rows = judged.rows(f"ordinary_mission_{source}", "radio_sessions", columns)
        assert rows == [(2, "2.0", "train", "established", "rbc", "authorised")]


def test_a_handover_is_one_crossing_however_often_it_is_ordered(judged):
    ((kind, before, beyond, metres),) = judged.rows(
        "handover_with_two_radios_both", "border_crossings", "kind, from_value, to_value, distance_m"
    )
    nid_c = judged.fleets["handover_with_two_radios_both"][0].nid_c
    assert (kind, before, beyond) == ("rbc", f"{nid_c}/1", f"{nid_c}/2")
    assert 1000 <= metres <= 1200
