"""Where SUBSET-026 makes an exception: shunting, sleeping, a valid position, and speeds given by the trackside."""

from tests.checks.journey import Cases, packet
from tests.checks.radio_scripts import (
    connect,
    from_each_source,
    national_values,
    report,
    send_train_data,
    start_mission,
)
from tests.checks.track_packets import authority

cases = Cases(level="2")
SPEED = "mode-speed-exceeded"


@from_each_source(cases.passes("data-before-train-data-ack"))
def shunting_granted_without_train_data(train):
    report(start_mission(train), 130).skip(1).receive(28, packet(49))


@cases.raises("data-before-train-data-ack", times=1)
def shunting_granted_while_train_data_waits(train):
    report(send_train_data(start_mission(train)), 130).skip(1).receive(28, packet(49)).skip(1).receive(8)


def ordered_asleep(train, q_sleepsession):
    order = packet(42, q_rbc=1, nid_c=train.nid_c, nid_rbc=1, q_sleepsession=q_sleepsession)
    return train.set(mode="SL").drive(100).pass_group(1, order)


@cases.raises("session-not-established", times=1)
def sleeping_unit_ignores_its_order(train):
    ordered_asleep(train, 1).drive(2000)


@cases.passes("session-not-established")
def sleeping_unit_follows_its_order(train):
    connect(ordered_asleep(train, 1)).drive(2000)


@cases.ignores("session-not-established")
def order_is_not_for_sleeping_units(train):
    ordered_asleep(train, 0).drive(2000)


def open_and_close(train, q_status):
    for _ in range(4):
        connect(train.set(mode="SB", speed=0)).send(157, train.position_report(), q_status=q_status)
        train.wait(20).send(156).skip(1).receive(39).wait(20)


@from_each_source(cases.ignores("start-of-mission-refused"))
def valid_position_needs_no_answer(train):
    open_and_close(train, 1)


@from_each_source(cases.raises("start-of-mission-refused", times=1))
def invalid_position_gets_no_answer(train):
    open_and_close(train, 0)


def announce(train, mode, *areas, known=True):
    """Each area is (metres after the start of the one before, length, km/h or None for the national value)."""
    code = ["OS", "SH", "LS"].index(mode)
    listed = [
        {"d_mamode": d, "l_mamode": length, "m_mamode": code, "v_mamode": 127 if kmh is None else kmh // 5}
        for d, length, kmh in areas
    ]
    values = [national_values(train.nid_c)] if known else []
    return train.set(level="1").drive(50).pass_group(1, *values, authority(3000), packet(80, profiles=listed))


@cases.raises(SPEED, times=1)
def lower_speed_on_sight(train):
    announce(train, "OS", (500, 500, 10)).drive(500, 30).change(mode="OS").drive(300)


@cases.raises(SPEED, times=1)
def lower_speed_with_unknown_national_values(train):
    announce(train, "OS", (500, 500, 10), known=False).drive(500, 30).change(mode="OS").drive(300)


@cases.raises(SPEED, times=1)
def lower_speed_in_a_shunting_area(train):
    announce(train, "SH", (500, 0, 10)).drive(400, 10).change(mode="SH").drive(800).drive(100, 30)


@cases.passes(SPEED)
def driver_selects_shunting_short_of_the_area(train):
    announce(train, "SH", (500, 0, 10)).drive(100, 30).change(speed=0).change(mode="SH").drive(100, 30)


@cases.raises(SPEED, times=1)
def lower_speed_in_limited_supervision(train):
    announce(train, "LS", (500, 1000, 60)).drive(500, 80).change(mode="LS").drive(500)


@cases.passes(SPEED)
def national_speed_in_limited_supervision(train):
    announce(train, "LS", (500, 1000, None)).drive(500, 100).change(mode="LS").drive(500)


@cases.passes(SPEED)
def each_area_at_its_own_speed(train):
    announce(train, "OS", (500, 300, 10), (300, 300, None), (300, 300, 50)).drive(500, 10).change(mode="OS")
    train.drive(300).drive(300, 30).drive(250, 50)


@cases.raises(SPEED, times=1)
def slow_area_at_the_speed_of_the_one_before(train):
    announce(train, "OS", (500, 300, 40), (300, 300, 10)).drive(500, 40).change(mode="OS").drive(550)


judged, test_case = cases.fixture(), cases.test()


def test_the_finding_gives_both_speeds(judged):
    (finding,) = judged.findings(SPEED, "lower_speed_on_sight")
    assert (finding["evidence"]["limit_kmh"], finding["evidence"]["national_kmh"]) == (10, 30)
