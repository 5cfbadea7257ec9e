"""The supervision rules. Those that follow from a cause have their cases in `cause_journeys`."""

from tests.onboard.supervision.cause_journeys import BOTH, EIGHTY, GAPS, creep_up, under_way
from tests.onboard.supervision.driving import (
    BARE,
    DIFFERS,
    HOLE,
    MISSING,
    NO_DATA,
    NO_VALUES,
    PASSED,
    TOO_LATE,
    UNDER_WAY,
    Journeys,
    described,
    tsr,
)
from tests.onboard.supervision.reference import Line

journeys = Journeys()
case = journeys.case


@case(MISSING, levels=BOTH, same=(NO_DATA, NO_VALUES), blind=GAPS)
def no_brake_above_the_ceiling(run, level):
    under_way(run, level, EIGHTY, 78).set(broken=True, displays=False).reach(95, 0.4).hold(15).reach(78).hold(5)


@case(MISSING, blind=(NO_DATA, NO_VALUES, *GAPS))
def no_brake_beyond_the_curve(run):
    """The EBI lies some 800 m before the EOA. Better brakes or kinder national values would put it under 600 m."""
    under_way(run, "1", Line(eoa=2200), 100).set(broken=True, displays=False).to(1600).stop(5, 1.2)


@case(MISSING, unsure=(NO_DATA,))
def no_brake_above_the_release_speed(run):
    line = Line(eoa=700, svl=700, release=15)
    creep_up(run, "1", line, kmh=13, short=70).set(broken=True, displays=False).reach(20).hold(7).stop_at(699)


@case(MISSING, PASSED, same=(NO_DATA,), blind=(UNDER_WAY,))
def no_trip_beyond_the_end_of_authority(run):
    creep_up(run, "2").set(broken=True, displays=False).reach(30).to(850).stop(5)


@case(same=(HOLE,))
def brake_is_commanded_during_the_stretch(run):
    run.leave("1", EIGHTY).reach(78)
    with run.stretch():
        run.hold(15).until(lambda: run.limits().command, 0.3).set(braking="limit").show()
        run.command("service", "ceiling speed").reach(87, 0.3)
    run.hold(0.5).hold(2).reach(80, 0.5).release("service").show().hold(5)


@case(same=(HOLE,))
def speed_is_raised_during_the_stretch(run):
    """The old speed holds until the rear has left it."""
    run.leave("1", EIGHTY).reach(78)
    with run.stretch():
        faster = Line(speeds=((0, 120),))
        run.hold(10).group(2, 800, described(faster)).knows(faster, limits=((0, 1000, 80),)).hold(12)
    run.reach(110).hold(15)


@case(DIFFERS, levels=BOTH, same=(NO_DATA, NO_VALUES), blind=GAPS)
def permitted_speed_shown_is_above_the_ceiling(run, level):
    under_way(run, level, EIGHTY, 70).set(displays=True, skew={"v_perm": 20}).hold(20)


@case(DIFFERS, blind=(NO_DATA, *GAPS))
def permitted_speed_shown_is_below_the_ceiling(run):
    under_way(run, "1", Line(), 50).set(displays=True, skew={"v_perm": -40}).hold(20)


@case(DIFFERS, blind=(NO_DATA, NO_VALUES))
def permitted_speed_shown_is_above_the_curve(run):
    under_way(run, "2", Line(eoa=1400, speeds=((0, 120),)), 60).to(780)
    run.set(displays=True, skew={"v_perm": 15}).hold(4).hold(4).set(displays=False).stop(5)


@case(DIFFERS, unsure=(NO_DATA,), blind=(UNDER_WAY,))
def target_distance_shown_is_too_long(run):
    under_way(run, "2", Line(eoa=1400), 60).set(displays=True, skew={"d_target": 200}).to(900).stop(5)


@case(DIFFERS, blind=(UNDER_WAY,))
def target_speed_shown_is_too_high(run):
    under_way(run, "1", Line(speeds=((0, 100), (1800, 40))), 80).set(displays=True, skew={"v_target": 20})
    run.to(1100).reach(38).hold(5)


@case(same=(NO_DATA, NO_VALUES, *GAPS))
def values_shown_are_right(run):
    under_way(run, "2", Line(eoa=2600, svl=2650, release=20, speeds=((0, 100), (1800, 40))), 80).set(displays=True)
    run.to(1100).slow(38, by=1600).to(2300).slow(15, by=2500).to(2570).stop_at(2590)


@case()
def distance_shown_is_rounded_to_ten_metres(run):
    under_way(run, "2", Line(eoa=1400), 60).set(skew={"d_target": -5}).to(900).stop(5)


@case(TOO_LATE, same=(BARE,), unsure=(NO_DATA, NO_VALUES, *GAPS))
def temporary_restriction_comes_too_late(run):
    under_way(run, "1", Line(), 95).group(2, 1300, tsr(1, 1450, 1800, 40), linked=False).restricted((1450, 2000, 40))
    run.intervention("target speed")


@case(TOO_LATE, same=(BARE,), unsure=(NO_VALUES, *GAPS), blind=(NO_DATA,))
def authority_is_shortened_too_late(run):
    """A train with better brakes would have had room."""
    line = Line(eoa=round(under_way(run, "2", Line(), 95).front) + 650)
    run.rbc(3, described(line)).knows(line).intervention("target speed")


@case(TOO_LATE, same=(BARE,), unsure=(NO_DATA, *GAPS))
def signalled_speed_drops_at_the_signal(run):
    line = Line(v_main=60)
    under_way(run, "1", Line(), 95).group(2, 1300, described(line)).knows(line).intervention("ceiling speed")


@case(same=(BARE, NO_DATA, NO_VALUES))
def temporary_restriction_comes_just_in_time(run):
    """The train is above the permitted speed at once, and some 2 s short of the SBI."""
    under_way(run, "1", Line(), 95).group(2, 1300, tsr(1, 2230, 2500, 40), linked=False).restricted((2230, 2700, 40))
    assert run.limits().permitted < run.speed
    run.hold(1).reach(38, 0.9).to(2300)


@case(same=(BARE,))
def temporary_restriction_comes_in_time_and_is_ignored(run):
    under_way(run, "1", Line(), 95).group(2, 1300, tsr(1, 2600, 2900, 40), linked=False).restricted((2600, 3100, 40))
    run.overrun("target speed").reach(38, 0.9).hold(5)
