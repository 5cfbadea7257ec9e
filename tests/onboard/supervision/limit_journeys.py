"""The MRSP and the curves. From `watch` on, the range of every general record must hold the reference's limits."""

from dataclasses import replace

from tests.checks import track_packets
from tests.checks.journey import packet
from tests.onboard import scripts
from tests.onboard.scripts import LIMITED, NOMINAL, ON_SIGHT, SHUNTING
from tests.onboard.supervision.cause_journeys import BOTH
from tests.onboard.supervision.driving import NO_DATA, NO_VALUES, Journeys, area, described, tsr
from tests.onboard.supervision.reference import CALCULATED, FREIGHT_G, FREIGHT_P, NATIONAL, Line, Stock, Values

journeys = Journeys()
case = journeys.case
UNKNOWNS = (NO_DATA, NO_VALUES)
CANT, REPLACING, ADDING = 0, 1, 2
IN_P, IN_G, PASSENGER = 0, 1, 2


def watch(run, level, line, *items, **options):
    """There is no message 20, so the replay has only its own calculation to go by."""
    return run.set(displays=False).leave(level, line, *items, **options).set(watched=True)


def ssp(*sections):
    """Each is (start, km/h, Q_FRONT, categories), and a category is (Q_DIFF, its number, km/h)."""

    def build(origin):
        listed = [*sections, (8300, 635, 0, ())]
        distances = track_packets.steps([origin.to(start) for start, *_ in listed])
        rows = [
            {"d_static": d, "v_static": kmh // 5, "q_front": q_front}
            | {"categories": [{"q_diff": q, "nc_diff" if q else "nc_cddiff": n, "v_diff": v // 5} for q, n, v in kinds]}
            for d, (_, kmh, q_front, kinds) in zip(distances, listed, strict=True)
        ]
        return packet(27, sections=rows, q_dir=NOMINAL)

    return build


def axle_load(start, end, q_front, speeds):
    categories = [{"m_axleloadcat": category, "v_axleload": kmh // 5} for category, kmh in speeds.items()]
    segment = {"l_axleload": end - start, "q_front": q_front, "categories": categories}
    return lambda origin: packet(51, segments=[segment | {"d_axleload": origin.to(start)}], q_dir=NOMINAL)


def crossing(start, protected=False, **columns):
    fixed = {"nid_lx": 1, "l_lx": 40, "q_lxstatus": int(not protected), "q_dir": NOMINAL}
    return lambda origin: packet(88, d_lx=origin.to(start), **fixed | columns)


# The MRSP, 3.11 and 3.13.7


@case(levels=BOTH, unsure=UNKNOWNS)
def speed_rises_once_the_rear_has_left(run, level):
    watch(run, level, Line(speeds=((0, 60), (600, 140)))).reach(55).to(500).sees("3.11.3", 60)
    run.to(720).sees("3.11.3.1.3", 60).to(830).sees("3.11.3.1.3", 140)


@case(levels=BOTH, unsure=(NO_DATA,))
def speed_rises_at_the_front_end(run, level):
    line = Line(speeds=((0, 100),), limits=((0, 600, 60),))
    watch(run, level, line, ssp=ssp((50, 60, 1, ()), (600, 100, 0, ()))).reach(55).to(540).sees("3.11.3", 60)
    run.to(630).sees("3.11.3.1.3", 100)


@case()
def speed_is_the_lowest_within_the_confidence_interval(run):
    """3.13.10.2.8: 2 km after the group the interval is 25 m each way."""
    line = Line(limits=((2000, 2200, 60),))
    watch(run, "1", line, tsr(1, 2000, 2200, 60, q_front=1)).reach(36).to(1972).sees("3.13.10.2.8", 60)
    run.to(2197).sees("3.13.10.2.8", 60).to(2250).sees("3.13.10.2.8", 100)


def categories(name, stock, kmh, *kinds):
    def script(run):
        watch(run.set(stock=stock), "1", Line(speeds=((0, kmh),)), ssp=ssp((50, 100, 0, kinds)))
        run.reach(50).hold(10).sees("3.11.3.2", kmh)

    script.__name__ = f"category_{name}"
    case(unsure=(NO_DATA,))(script)


FREIGHT = Stock(position=FREIGHT_P, nc_train=1, percentage=90, v_max=120, length=500)
categories("of_the_same_cant_deficiency", Stock(nc_cdtrain=3), 130, (CANT, 2, 120), (CANT, 3, 130), (CANT, 5, 150))
categories(
    "of_the_next_lower_cant_deficiency", Stock(nc_cdtrain=4), 120, (CANT, 1, 110), (CANT, 2, 120), (CANT, 5, 150)
)
categories("below_every_cant_deficiency", Stock(nc_cdtrain=1), 100, (CANT, 2, 120))
categories("that_replaces_the_cant_deficiency", Stock(), 140, (CANT, 2, 120), (REPLACING, PASSENGER, 140))
categories("that_does_not_replace_it", Stock(), 120, (CANT, 2, 120), (ADDING, PASSENGER, 140))
categories("that_is_lower", FREIGHT, 70, (CANT, 2, 110), (ADDING, IN_P, 70), (ADDING, IN_G, 60))
categories("of_other_trains", Stock(), 100, (REPLACING, IN_P, 70), (REPLACING, IN_G, 60))


@case(levels=BOTH, unsure=(NO_DATA,))
def axle_load_of_the_train_and_below(run, level):
    watch(run, level, Line(limits=((600, 1000, 60),)), axle_load(600, 800, 0, {2: 80, 4: 60, 7: 40}))
    run.reach(50).to(650).sees("3.11.4.3", 60).to(920).sees("3.11.4.6", 60).to(1040).sees("3.11.4.6", 100)


@case(unsure=(NO_DATA,))
def axle_load_of_heavier_trains(run):
    watch(run, "1", Line(), axle_load(300, 800, 1, {7: 40})).reach(60).to(500).sees("3.11.4.4", 100)


@case(levels=BOTH, unsure=UNKNOWNS)
def temporary_restrictions_overlap(run, level):
    line = Line(limits=((500, 1400, 70), (700, 900, 50)))
    watch(run, level, line, tsr(1, 500, 1200, 70), tsr(2, 700, 900, 50, q_front=1)).reach(45)
    run.to(550).sees("3.11.5", 70).to(750).sees("3.11.5.4", 50).to(950).sees("3.11.5.3", 70)
    run.to(1320).sees("3.11.5.3", 70).to(1450).sees("3.11.5.3", 100)


@case()
def temporary_restriction_is_replaced_and_revoked(run):
    watch(run, "2", Line(limits=((300, 2200, 50),)), tsr(1, 300, 2000, 50)).reach(45).to(400).sees("3.11.5", 50)
    run.rbc(24, tsr(1, 300, 2000, 70)).knows(limits=((300, 2200, 70),)).hold(3).sees("3.11.5.9", 70)
    run.rbc(24, scripts.revocation(1)).knows(limits=()).hold(1).sees("3.11.5.5", 100)


@case(unsure=(NO_DATA,))
def signalled_speed_holds_until_the_next_signal(run):
    watch(run, "1", Line(v_main=60)).reach(55).to(500).sees("3.11.6.2", 60)
    run.group(2, 700, described(Line(v_main=90))).knows(v_main=90).hold(1).sees("3.11.6.3", 90)


@case()
def signalled_speed_by_infill_holds_from_the_signal(run):
    watch(run, "1", Line(v_main=60), scripts.links({2: 400, 3: 900})).reach(55)
    run.group(2, 400, scripts.infill(3, 900), described(Line(v_main=90))).to(700).sees("3.11.6.2", 60)
    run.to(850).set(watched=False).group(3, 900, described(Line(v_main=90))).knows(v_main=90).sees("3.11.6.2", 90)


@case(levels=BOTH, unsure=(NO_DATA,))
def maximum_speed_of_the_train(run, level):
    watch(run.set(stock=Stock(v_max=120)), level, Line(speeds=((0, 160),))).reach(80).hold(10).sees("3.11.8", 120)


@case()
def margins_grow_above_110(run):
    run.set(stock=Stock(v_max=250, percentage=None))
    watch(run, "2", Line(eoa=20000, speeds=((0, 180), (900, 230)), v_main=600)).reach(90).to(700).sees("3.13.9.2", 180)
    run.to(1200).sees("3.13.9.2", 230)


@case(levels=BOTH, unsure=(NO_VALUES,))
def staff_responsible_at_the_national_speed(run, level):
    run.set(displays=False).leave(level, None, v_nvstff=10).mode_speeds["SR"] = 50
    run.set(watched=True).reach(45).hold(10).sees("3.11.7.1", 50)


@case()
def staff_responsible_at_the_drivers_speed(run):
    watch(run, "1", None).stop(2).record(25, v_sr=25, d_sr=5000).mode_speeds["SR"] = 25
    run.wait(2).reach(20).hold(10).sees("3.11.7.1.3", 25)


@case(unsure=(NO_VALUES,))
def unfitted_at_the_national_speed(run):
    run.set(displays=False).leave("0", None, v_nvunfit=24).mode_speeds["UN"] = 120
    run.set(watched=True).reach(60).hold(10).sees("3.11.7.1", 120)


@case(unsure=(NO_VALUES,))
def shunting_at_the_national_speed(run):
    watch(run, "1", None, v_nvshunt=5).shunt().mode_speeds["SH"] = 25
    run.reach(20).hold(10).sees("3.11.7.1", 25)


@case(levels=BOTH, unsure=(NO_VALUES,))
def on_sight_at_the_national_speed(run, level):
    run.mode_speeds["OS"] = 25
    watch(run, level, Line(), area(ON_SIGHT, 50, 1000), mode="OS", v_nvonsight=5).driver("OS").hold(10)
    run.sees("3.11.7.1", 25)


@case(unsure=(NO_VALUES,))
def limited_supervision_at_the_speed_of_the_profile(run):
    run.mode_speeds["LS"] = 120
    watch(run, "1", Line(speeds=((0, 140),)), area(LIMITED, 50, 8000, 120), mode="LS").driver("LS")
    run.reach(60).hold(10).sees("3.11.7.1.1", 120)


@case(levels=BOTH, unsure=UNKNOWNS)
def on_sight_area_ahead_is_a_target(run, level):
    run.mode_speeds["OS"] = 40
    watch(run, level, Line(), area(ON_SIGHT, 1200, 2000, 40, q_mamode=1)).knows(eoa=1200)
    run.reach(60).to(640).sees("5.9.3.5 b)", 100, target=0).slow(30, by=950).driver("OS").enter("OS").knows(eoa=8000)
    run.to(1300).sees("3.11.7.1.1", 40)


@case()
def shunting_area_ahead_keeps_the_supervised_location_of_the_authority(run):
    watch(run, "2", Line(), area(SHUNTING, 1200, 1200)).knows(eoa=1200, svl=8000)
    run.reach(60).to(820).sees("5.7.3", 100, target=0).stop()


@case(levels=BOTH, unsure=(NO_VALUES,))
def override_has_its_own_speed(run, level):
    """5.8.4.1 b): it ends after 200 m. It may end sooner, so until then any width will do."""
    watch(run, level, Line(eoa=1500), v_nvsupovtrp=4).stop(2).override().mode_speeds["SR"] = 20
    start = run.at
    run.reach(18).to(start + 100).set(watched=False).to(start + 230).mode_speeds["SR"] = 40
    run.sees("5.8.4.1", 40)


# Targets and curves, 3.13.8 and 3.13.9


def approach(run, level, line, kmh, mrsp, target=0, *items, **options):
    """Run at that speed until just under the permitted speed, and brake to the target."""
    watch(run, level, line, *items, **options).reach(kmh).hold(10).sees("3.13.10.3", mrsp)
    run.until(lambda: run.limits().permitted < kmh + 3, seconds=1)
    return run.sees("3.13.10.4", mrsp, target).reach(max(target - 2, 0), 0.8)


def curve(name, line, stock=Stock(), values=Values(), kmh=80, target=0, levels=("2",), **options):  # noqa: B008
    def script(run, level):
        approach(run.set(stock=stock, values=values), level, line, kmh, line.speeds[0][1], target, **options)

    script.__name__ = f"curve_{name}"
    case(levels=levels, unsure=UNKNOWNS)(script)


END = Line(eoa=2200)
FAST = Line(eoa=5000, speeds=((0, 160),))
GAMMA = Stock(percentage=None)
curve("to_the_end_of_authority", END, levels=BOTH)
curve("to_a_danger_point", replace(END, svl=2300, release=15), levels=BOTH)
curve("to_an_overlap", replace(END, svl=2400, release=15), overlap=True, levels=BOTH)
curve(
    "to_an_overlap_beyond_a_danger_point",
    replace(END, svl=2400, release=15),
    overlap=True,
    ma={"q_dangerpoint": 1, "d_dp": 20, "v_releasedp": 2},
)
curve("of_the_service_brake_with_a_long_overlap", replace(END, svl=2900, release=15), overlap=True)
curve("to_a_limit_of_authority", replace(END, loa=40), target=40, levels=BOTH)
curve("to_a_lower_speed", Line(speeds=((0, 100), (2200, 40))), target=40, levels=BOTH)
curve("downhill", replace(END, slopes=((0, -20),)), levels=BOTH)
curve("uphill", replace(END, slopes=((0, 20),)))
curve("with_the_rear_still_on_a_fall", Line(eoa=2600, slopes=((0, -25), (2100, 10))), Stock(length=400))
curve("with_a_known_rotating_mass", replace(END, slopes=((0, 25),)), Stock(rotating=4))
curve("on_slippery_rail", replace(END, slippery=(1500, 1900)), values=Values(slippery_ms2=0.4), levels=BOTH)
curve("above_the_first_step_of_the_conversion_model", FAST, Stock(percentage=100), kmh=140)
curve("with_a_high_brake_percentage", replace(END, svl=2900, release=15), Stock(percentage=180))
curve("with_national_correction_factors", END, values=Values(kv=((0, 0.9), (60, 0.8)), kr=1.0, kt=1.0))
curve("with_no_compensation_of_the_speed", END, values=Values(uncompensated=True))
curve("with_no_service_brake_allowed", END, values=Values(service_brake=False))
curve("of_a_freight_train_in_p", replace(END, eoa=2600), FREIGHT)
curve(
    "of_a_freight_train_in_g", replace(END, eoa=3000), replace(FREIGHT, position=FREIGHT_G, nc_train=2, percentage=70)
)
curve("of_a_gamma_train", FAST, GAMMA, kmh=140, levels=BOTH)
curve("of_a_gamma_train_at_a_lower_confidence_level", END, GAMMA, Values(ebcl=4, avadh=0.5))
curve("of_a_gamma_train_that_cannot_cut_traction", END, replace(GAMMA, cuts_traction=False, cut_off_s=3))
curve("of_a_gamma_train_to_a_lower_speed", Line(speeds=((0, 100), (2200, 60))), GAMMA, kmh=90, target=60)


@case(unsure=UNKNOWNS)
def curve_while_the_train_gains_speed(run):
    watch(run, "2", Line(eoa=1300)).reach(40).to(500).until(lambda: run.limits().status == 2, 0.3).stop(2, 0.9)


def release(name, kind, svl, kmh, **values):
    def script(run, level):
        line = Line(eoa=700, svl=svl, release=kind)
        watch(run.set(values=Values(**values)), level, line).reach(40).to(350).slow(kmh, by=520).to(675)
        run.sees("3.13.9.4", 100, target=0).stop(2, 0.9)
        assert run.samples[-2][2][0].monitoring == "RSM"

    script.__name__ = f"release_speed_{name}"
    case(levels=BOTH, unsure=UNKNOWNS)(script)


release("given_by_the_track", 20, 750, 14)
release("given_by_the_national_value", NATIONAL, 750, 14, release=25)
release("left_to_the_on_board", CALCULATED, 870, 14)


@case()
def release_speed_is_limited_by_the_mrsp(run):
    line = Line(eoa=500, svl=550, release=40, speeds=((0, 25),))
    watch(run, "1", line).to(465).sees("3.13.9.4.9", 25, target=0).stop(2, 0.9)


# Level crossings, 5.16


@case(levels=BOTH, unsure=UNKNOWNS)
def level_crossing_with_a_stop(run, level):
    watch(run, level, Line(), crossing(1200, v_lx=4, q_stoplx=1, l_stoplx=150)).knows(eoa=1200)
    run.reach(60).to(640).sees("5.16.1.1", 100, target=0).stop_at(1100).knows(eoa=8000, limits=((1100, 1240, 20),))
    run.reach(18).to(1150).sees("5.16.2.1", 20).to(1205).sees("5.16.1.3", 20)
    run.set(watched=False).to(1480).sees("5.16.1.3", 100)


@case(levels=BOTH)
def level_crossing_with_no_stop(run, level):
    watch(run, level, Line(), crossing(1200, v_lx=6)).knows(eoa=1200)
    run.reach(60).to(640).sees("5.16.1.1", 100, target=0).slow(28, by=950).set(watched=False)
    run.knows(eoa=8000, limits=((950, 1240, 30),)).to(1150).sees("5.16.3.2", 30)
    run.set(watched=False).to(1480).sees("5.16.1.3", 100)


@case()
def level_crossing_becomes_protected(run):
    watch(run, "2", Line(), crossing(1200, v_lx=4)).knows(eoa=1200).reach(60).to(640).sees("5.16.1.1", 100, target=0)
    run.rbc(24, crossing(1200, protected=True)).knows(eoa=8000).to(1200).sees("3.12.5.3", 100)
