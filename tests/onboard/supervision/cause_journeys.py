"""Why the on-board brakes: each cause planted, nearly missed, and with data missing."""

from tests.checks.journey import packet
from tests.onboard import scripts
from tests.onboard.scripts import NO_REACTION, NOMINAL, ON_SIGHT, REVERSE, SERVICE_BRAKE, TRIP, level_order, links
from tests.onboard.supervision.driving import (
    BARE,
    HOLE,
    NO_DATA,
    NO_VALUES,
    PASSED,
    TOO_LATE,
    UNDER_WAY,
    UNEXPLAINED,
    Journeys,
    area,
    described,
    national_values,
    tsr,
)
from tests.onboard.supervision.reference import CALCULATED, NATIONAL, Line, Stock, Values

journeys = Journeys()
case = journeys.case
BOTH = ("1", "2")
GAPS = (UNDER_WAY, HOLE)
EIGHTY = Line(speeds=((0, 80),))
SIGNAL = Line(eoa=700, svl=750, release=20)


def under_way(run, level, line, kmh, *items, **options):
    """Leave, and run at that speed for a stretch of 20 s."""
    run.leave(level, line, *items, **options).reach(kmh)
    with run.stretch():
        run.hold(20)
    return run.hold(1)


def creep_up(run, level, line=SIGNAL, kmh=15, short=25, **options):
    """Approach the EOA under the release speed, until the front end is that short of it."""
    return under_way(run, level, line, 40, **options).slow(kmh, by=line.eoa - 150).to(line.eoa - short - run.antenna_m)


# Ceiling speed, 3.13.10.3


@case(levels=BOTH, same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def ceiling_speed(run, level):
    under_way(run, level, EIGHTY, 78).overrun("ceiling speed", acceleration=0.3).hold(10)


@case(same=(BARE,))
def ceiling_speed_with_no_service_brake(run):
    run.set(stock=Stock(service_brake=False))
    under_way(run, "1", EIGHTY, 78).overrun("ceiling speed", acceleration=0.3)


@case(same=(BARE,), blind=(NO_DATA,))
def ceiling_speed_of_the_train_itself(run):
    run.set(stock=Stock(v_max=60))
    under_way(run, "1", Line(), 58).overrun("ceiling speed", acceleration=0.3).hold(10)


@case(same=(BARE, NO_DATA), unsure=(NO_VALUES,))
def ceiling_speed_in_staff_responsible(run):
    under_way(run, "1", None, 38).overrun("ceiling speed", acceleration=0.3).hold(10)


@case(same=(BARE, NO_DATA), blind=GAPS)
def ceiling_speed_of_a_temporary_restriction(run):
    run.leave("1", Line()).reach(58)
    with run.stretch():
        run.hold(10).group(2, 500, tsr(1, 900, 2000, 60), linked=False).restricted((900, 2200, 60)).hold(10)
    run.to(1000).overrun("ceiling speed", acceleration=0.3).hold(10)


@case(same=(BARE, NO_DATA))
def ceiling_speed_nearly(run):
    under_way(run, "1", EIGHTY, 78).reach(85.3, 0.3).hold(15).reach(78)


# Target speed, 3.13.10.4


@case(levels=BOTH, same=(BARE,), unsure=(NO_DATA, NO_VALUES, *GAPS))
def target_speed_before_the_end_of_authority(run, level):
    under_way(run, level, Line(eoa=1800), 80).overrun("target speed").stop(5, 0.9)


@case(same=(BARE,), unsure=(NO_DATA,))
def target_speed_before_a_lower_speed(run):
    under_way(run, "1", Line(speeds=((0, 100), (2200, 40))), 95).overrun("target speed").reach(38, 0.9).to(2300)


@case(same=(BARE,))
def target_speed_where_the_service_brake_is_not_allowed(run):
    run.set(values=Values(service_brake=False))
    under_way(run, "2", Line(eoa=1800), 80).overrun("target speed")


@case(same=(BARE,))
def target_speed_of_a_gamma_train_before_a_limit_of_authority(run):
    run.set(stock=Stock(percentage=None))
    under_way(run, "2", Line(eoa=2000, loa=40), 95).overrun("target speed").reach(38, 0.9).hold(3)


@case(same=(BARE, NO_DATA, NO_VALUES))
def target_speed_nearly(run):
    under_way(run, "1", Line(eoa=1800), 80).until(lambda: run.limits().sbi < 81).hold(0.1).stop(5, 0.9)


# Release speed, 3.13.10.5


@case(levels=BOTH, same=(BARE,), unsure=(NO_DATA, NO_VALUES, *GAPS))
def release_speed(run, level):
    creep_up(run, level, kmh=18, short=45).overrun("release speed", acceleration=0.4)


@case(same=(BARE,), unsure=(NO_VALUES,))
def release_speed_of_the_national_value(run):
    run.set(values=Values(release=25))
    line = Line(eoa=700, svl=750, release=NATIONAL)
    creep_up(run, "1", line, kmh=23, short=65).overrun("release speed", acceleration=0.4)


@case(same=(BARE,), unsure=(NO_DATA,))
def release_speed_calculated_on_board(run):
    line = Line(eoa=700, svl=870, release=CALCULATED)
    creep_up(run, "2", line, kmh=22, short=60).overrun("release speed", acceleration=0.4)


@case(same=(BARE, NO_DATA))
def release_speed_nearly(run):
    creep_up(run, "1", kmh=18, short=45).reach(20, 0.4).hold(1).stop_at(692)


# End of authority, 3.13.10.2.6, 3.13.10.2.7 and 3.11.6.4


def pass_the_end(run):
    antenna_m = run.antenna_m * (run.level == "1")
    return run.until(lambda: run.front - run.doubt - antenna_m > run.line.eoa)


@case(PASSED, levels=BOTH, same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def end_of_authority(run, level):
    pass_the_end(creep_up(run, level)).tripped("end of authority", "passing of EOA")


@case(PASSED, same=(BARE,))
def end_of_authority_with_no_record_of_the_brake(run):
    pass_the_end(creep_up(run, "2")).tripped("end of authority", "passing of EOA", recorded=False)


@case(PASSED, same=(BARE, NO_DATA), unsure=GAPS)
def end_of_authority_at_a_signal_showing_stop(run):
    creep_up(run, "1").group(2, 700, scripts.ma(700, v_main=0)).tripped("end of authority", "passing of EOA")


@case(levels=BOTH, same=(BARE, NO_DATA))
def end_of_authority_nearly(run, level):
    """The estimated front end is beyond it, and the min safe front end is not."""
    creep_up(run, level).stop_at(704).wait(10)


@case(same=(BARE, NO_DATA, NO_VALUES, *GAPS))
def end_of_authority_passed_with_override(run):
    creep_up(run, "1", short=40).stop_at(680).override().reach(15).group(2, 700, scripts.ma(700, v_main=0)).to(800)


@case(same=(BARE, *GAPS))
def end_of_authority_at_a_signal_that_has_cleared(run):
    creep_up(run, "1").group(2, 700, described(Line())).knows(Line()).reach(60).hold(10)


@case(same=(HOLE,))
def end_of_authority_extended_during_the_stretch(run):
    run.leave("2", Line(eoa=1200)).reach(60)
    with run.stretch():
        run.hold(10).rbc(3, described(Line())).knows(Line()).hold(10)
    run.to(1500)


# Emergency stop, 3.10.2


@case(same=(BARE, NO_DATA, NO_VALUES, *GAPS))
def emergency_stop(run):
    under_way(run, "2", Line(), 80).rbc(16, nid_em=1).tell(147, nid_em=1, q_emergencystop=2)
    run.tripped("emergency stop", "emergency stop")


@case(same=(BARE,), unsure=(NO_DATA,))
def emergency_stop_on_condition_within_the_braking_distance(run):
    place = round(under_way(run, "2", Line(), 80).front) + 400
    run.conditional_stop(1, place).knows(eoa=place).intervention("emergency stop", "target speed")


@case(same=(BARE, NO_DATA))
def emergency_stop_nearly(run):
    """The stop location is far enough for the driver."""
    place = round(under_way(run, "2", Line(), 80).front) + 900
    run.conditional_stop(1, place).knows(eoa=place).hold(4).stop(5)


@case(same=(BARE,))
def emergency_stop_behind_the_train_and_then_too_fast(run):
    under_way(run, "2", EIGHTY, 78).conditional_stop(1, 300, answer=3)
    run.overrun("ceiling speed", acceleration=0.3).hold(5)


# Linking, 3.16.2.3


def miss_a_group(run, level, reaction):
    under_way(run, level, Line(), 60, links({2: 800, 3: 3000}, reaction=reaction))
    return run.until(lambda: run.at - run.doubt > 806).balise_error(2, 0)


@case(levels=BOTH, same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def linking(run, level):
    miss_a_group(run, level, SERVICE_BRAKE).halted("service", "linking", text="balise read error")


@case(same=(BARE, NO_DATA), unsure=GAPS)
def linking_with_a_trip(run):
    miss_a_group(run, "1", TRIP).tripped("linking", "balise read error")


@case(same=(BARE,))
def linking_with_a_group_the_wrong_way_round(run):
    under_way(run, "1", Line(), 60, links({2: 800}, orientation=REVERSE)).group(2, 800, ignored=True)
    run.balise_error(2, 0).tripped("linking", "balise read error")


@case(same=(BARE,))
def linking_nearly(run):
    """The group lies at the far end of its window."""
    under_way(run, "1", Line(), 60, links({2: 800}, reaction=SERVICE_BRAKE)).group(2, 812).hold(10)


@case(same=(BARE,))
def linking_with_no_reaction_and_then_too_fast(run):
    miss_a_group(run, "1", NO_REACTION).reach(100).overrun("ceiling speed", acceleration=0.3).hold(5)


# Radio contact, 3.16.3.4


def fall_silent(run, reaction, seconds):
    run.leave("2", Line(), m_nvcontact=reaction, t_nvcontact=30).reach(60).rbc(24)
    with run.stretch():
        run.hold(10).rbc(24).hold(10)
    return run.rbc(24).hold(seconds)


@case(same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def radio_contact(run):
    fall_silent(run, SERVICE_BRAKE, 30.1).radio_error(5).halted("service", "radio contact", text="communication error")


@case(same=(BARE, NO_DATA), unsure=(NO_VALUES, *GAPS))
def radio_contact_with_a_trip(run):
    fall_silent(run, TRIP, 30.1).radio_error(5).tripped("radio contact", "communication error")


@case(same=(BARE,))
def radio_contact_comes_back_while_braking(run):
    fall_silent(run, SERVICE_BRAKE, 30.1).radio_error(5).command("service", "radio contact")
    run.status("communication error").hold(2).reach(45, 0.9).rbc(24).release("service").status().hold(10)


@case(same=(BARE,))
def radio_contact_nearly(run):
    fall_silent(run, SERVICE_BRAKE, 28.5).rbc(24).hold(10)


@case(UNEXPLAINED, same=(BARE,), blind=(NO_VALUES,))
def radio_contact_is_not_yet_lost_at_a_brake(run):
    fall_silent(run, SERVICE_BRAKE, 15).command("service", "unexplained").hold(2).reach(50, 0.9)
    run.release("service").hold(2).rbc(24).hold(5)


# Missing acknowledgement, 5.9.2.4 and 5.10.4.2


def enter_on_sight(run, level):
    under_way(run, level, Line(), 25)
    if level == "1":
        return run.group(2, 300, described(Line()), area(ON_SIGHT, 300, 1500), mode="OS").show()
    return run.rbc(3, described(Line()), area(ON_SIGHT, 50, 1500)).enter("OS").show()


@case(levels=BOTH, same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def missing_acknowledgement(run, level):
    enter_on_sight(run, level).hold(5.05).command("service", "missing acknowledgement").hold(2).reach(15, 0.9)
    run.driver("OS").release("service").hold(10)


@case(same=(BARE, NO_DATA))
def missing_acknowledgement_of_level_0(run):
    under_way(run, "1", Line(), 60).group(2, 800, level_order("0"), mode="UN", level="0").show().hold(5.05)
    run.command("service", "missing acknowledgement").hold(2).reach(45, 0.9)
    run.record(11, m_driveractions=6).release("service").hold(10)


@case(same=(BARE,))
def missing_acknowledgement_nearly(run):
    enter_on_sight(run, "1").hold(4.5).driver("OS").hold(10)


@case(same=(BARE,))
def missing_acknowledgement_is_not_why_an_acknowledged_train_brakes(run):
    enter_on_sight(run, "1").hold(1).driver("OS").overrun("ceiling speed", acceleration=0.7).hold(5)


# Roll-away, 3.14.2 to 3.14.4


def stand(run, **values):
    return under_way(run, "1", Line(), 30, **values).stop(10)


def roll(run, metres, forwards=-1):
    start = run.set(forwards=forwards).at
    return run.until(lambda: abs(run.at - start) > metres, 0.15)


@case(same=(BARE, NO_DATA, NO_VALUES), unsure=GAPS)
def roll_away_backwards(run):
    roll(stand(run), 2).halted("service", "roll-away", text="runaway movement", acknowledged=True)


@case(same=(BARE, NO_DATA))
def roll_away_with_the_controller_in_neutral(run):
    stand(run).record(39, m_direction_controller=0).wait(5)
    roll(run, 2, forwards=1).halted("service", "roll-away", text="runaway movement", acknowledged=True)


@case(same=(BARE, NO_DATA))
def roll_away_in_stand_by(run):
    run.wake("1").wait(10)
    roll(run, 2, forwards=1).halted("emergency", "roll-away", text="runaway movement", acknowledged=True)


@case(same=(BARE, NO_VALUES))
def roll_away_nearly(run):
    roll(stand(run), 1.2).hold(0.2).stop(10).set(forwards=1).reach(30).hold(5)


# No reason


@case(UNEXPLAINED, levels=BOTH, same=(BARE,), unsure=(NO_VALUES,), blind=GAPS)
def unexplained(run, level):
    under_way(run, level, Line(), 60).hold(10).halted("emergency", "unexplained")


@case(UNEXPLAINED, blind=(NO_DATA,))
def unexplained_service_brake(run):
    under_way(run, "1", Line(), 60).hold(10).command("service", "unexplained").hold(2).reach(45, 0.9)
    run.release("service").hold(10)


@case(UNEXPLAINED, same=(BARE,))
def unexplained_at_the_permitted_speed(run):
    under_way(run, "1", EIGHTY, 80).hold(10).halted("emergency", "unexplained")


@case(same=(BARE,))
def unexplained_nearly(run):
    """A command at standstill is no incident."""
    stand(run).command("emergency", "unknown").wait(3).release("emergency").wait(5)


# The further causes


@case(same=(BARE, NO_DATA))
def balise_message(run):
    under_way(run, "1", Line(), 60).group(9, 800, linked=False, dead=[1]).hold(0.7).balise_error(9, 2)
    run.halted("service", "balise message", text="balise read error")


@case(same=(BARE, NO_DATA))
def stop_order_in_staff_responsible(run):
    under_way(run, "1", None, 30).group(2, 400, packet(137, q_srstop=0, q_dir=NOMINAL))
    run.tripped("stop order", "SR stop order")


@case(same=(BARE,))
def stop_order_in_shunting(run):
    run.leave("1", None).shunt().reach(20).group(2, 200, packet(132, q_aspect=0, q_dir=NOMINAL))
    run.tripped("stop order", "SH stop order")


@case(same=(BARE,))
def stop_order_by_the_list_of_the_rbc(run):
    run.leave("2", None).rbc(2, packet(63, groups=[{"nid_bg": 2}]), q_scale=1, d_sr=32767)
    run.group(2, 150).group(7, 250).tripped("stop order", "SR stop order")


@case(may=[TOO_LATE], same=(BARE, NO_DATA))
def sr_distance(run):
    """4.4.11.1.3.1 a): the new national distance counts from the entry into SR, and is already used up."""
    under_way(run, "1", None, 30).group(2, 400, national_values(run.values, d_nvstff=300))
    run.tripped("SR distance", "SR distance")


@case(same=(BARE, NO_DATA))
def reversing_distance_in_post_trip(run):
    under_way(run, "1", None, 30, d_nvpotrp=20).group(2, 400, packet(137, q_srstop=0, q_dir=NOMINAL))
    run.tripped("stop order", "SR stop order").status().wait(5)
    roll(run, 20).halted("service", "reversing distance", acknowledged=True)


@case(same=(NO_DATA,), unsure=(BARE,))
def reversing_distance_in_reversing(run):
    """Packet 139 counts from the end of the area, so the train may go back to 250 m."""
    reversing = [scripts.reversing_area(200, 200)[0], packet(139, d_reverse=150, v_reverse=6, q_dir=NOMINAL)]
    under_way(run, "1", Line(), 30, reversing).stop_at(350).record(39, m_direction_controller=1).driver("RV")
    run.enter("RV").set(forwards=-1).reach(20).until(lambda: run.front < 250)
    run.halted("emergency", "reversing distance", text="RV distance", acknowledged=True)


@case(same=(BARE, NO_DATA))
def no_authority(run):
    under_way(run, "0", None, 60).group(2, 800, level_order("1")).set(level="1").tripped("no authority", "no MA")


@case(same=(NO_DATA,), unsure=(BARE,))
def no_track_description(run):
    """4.6.3 [69]: the train rolls back, within D_NVROLL, to before the start of its profiles."""
    run.leave("1", Line(), d_nvroll=100).stop(5).set(forwards=-1).reach(5, 0.15).until(lambda: run.front < 49.5)
    run.tripped("no track description", "no track description")


@case(same=(BARE, NO_DATA))
def system_version(run):
    under_way(run, "1", Line(), 60).group(2, 800, version="3.0", ignored=True)
    run.tripped("system version", "trackside not compatible")


@case(unsure=(BARE,))
def train_data_change(run):
    under_way(run, "1", Line(), 60).halted("service", "train data change", text="train data changed", acknowledged=True)
    run.set(stock=Stock(percentage=100)).enter_data().wait(5)


@case(same=(BARE, NO_DATA, *GAPS))
def system_failure(run):
    under_way(run, "1", Line(), 60).enter("SF").command("emergency", "system failure").hold(2).stop(10, 1.1)


# The further causes, nearly: the on-board brakes or trips all the same, and they must not be blamed.
# Unlike those above, these were written with knowledge of the code.

NO_CAUSE = ("unexplained", "unknown")
nearly = case(may=[UNEXPLAINED], same=(BARE, NO_DATA))


def trips_for_no_cause(run):
    run.enter("TR").command("emergency", *NO_CAUSE).hold(1).stop(2, 1.1)


@nearly
def balise_message_nearly(run):
    under_way(run, "1", Line(), 60).group(9, 800, linked=False).hold(0.7).halted("service", *NO_CAUSE)


@nearly
def stop_order_nearly(run):
    trips_for_no_cause(under_way(run, "1", None, 30).group(2, 400, packet(137, q_srstop=1, q_dir=NOMINAL)))


@nearly
def stop_order_for_another_mode(run):
    trips_for_no_cause(under_way(run, "1", None, 30).group(2, 400, packet(132, q_aspect=0, q_dir=NOMINAL)))


@nearly
def stop_order_nearly_by_the_list_of_the_rbc(run):
    run.leave("2", None).rbc(2, packet(63, groups=[{"nid_bg": 2}, {"nid_bg": 7}]), q_scale=1, d_sr=32767)
    trips_for_no_cause(run.group(2, 150).group(7, 250))


@nearly
def sr_distance_nearly(run):
    trips_for_no_cause(under_way(run, "1", None, 30).group(2, 400, national_values(run.values, d_nvstff=900)))


@nearly
def reversing_distance_nearly(run):
    under_way(run, "1", None, 30, d_nvpotrp=40).group(2, 400, packet(137, q_srstop=0, q_dir=NOMINAL))
    run.tripped("stop order", "SR stop order").status().wait(5)
    roll(run, 20).halted("service", *NO_CAUSE)


@nearly
def roll_away_within_its_distance(run):
    roll(under_way(run, "1", Line(), 30, d_nvroll=50).stop(5), 10).halted("service", "unknown")


@nearly
def no_authority_nearly(run):
    """The transition is only announced."""
    trips_for_no_cause(under_way(run, "0", None, 60).group(2, 800, level_order("1", 1300)))


@nearly
def no_track_description_nearly(run):
    run.leave("1", Line(), d_nvroll=100).stop(5).set(forwards=-1).reach(5, 0.15).until(lambda: run.front < 52)
    trips_for_no_cause(run)


@nearly
def system_version_nearly(run):
    trips_for_no_cause(under_way(run, "1", Line(), 60).group(2, 800, version="2.1"))


@nearly
def train_data_change_nearly(run):
    """The driver changed them at standstill."""
    stand(run).set(stock=Stock(percentage=100)).enter_data().wait(5)
    run.reach(30).hold(10).halted("service", *NO_CAUSE)


@nearly
def system_failure_nearly(run):
    """The failure comes a minute after the brake."""
    under_way(run, "1", Line(), 60).halted("emergency", *NO_CAUSE).wait(60).enter("SF").wait(5)
