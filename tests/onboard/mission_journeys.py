"""Start and end of mission, shunting, override, on sight, trip, reversing and train data (SUBSET-026 chapter 5)."""

from tests.checks.journey import packet
from tests.onboard.scripts import (
    ACCEPTED,
    AIR_TIGHT,
    LIMITED,
    NOMINAL,
    ON_SIGHT,
    REJECTED,
    SHUNTING,
    Journeys,
    areas,
    conditions,
    infill,
    links,
    ma,
    national_values,
    reversing_area,
    revocation,
    route,
    stop_aspect,
    tsr,
)

journeys = Journeys()


@journeys.legal
def start_of_mission_in_level_1(run):
    run.start("1").holds("5.4.3.2 S24", eoa=None, tsrs=[])
    run.group(1, 50, route(1500), tsr(1, 900), second=[national_values(v_nvstff=10)], mode="FS")
    run.then(ACCEPTED, 3, 12, 21, 27, 65, clause="4.8.4")
    run.to(200).holds("4.6.3 [32]", eoa=1500, ssp_to=1800, gradient_to=1800, tsrs=[1], sr_kmh=50)


@journeys.legal
def start_of_mission_in_level_2_with_an_unknown_position(run):
    run.wake("2").register().then(ACCEPTED, clause="5.4.3.2 A23")
    run.send_data().then(ACCEPTED, clause="5.4.3.2 S11")
    run.driver("start").tell(132).rbc(2, q_scale=1, d_sr=500).then(ACCEPTED, clause="5.4.3.2 S21")
    run.driver("SR").enter("SR").group(1, 50).rbc(3, route(2000)).then(ACCEPTED, 15, 21, 27, clause="4.8.4")
    run.enter("FS").to(200).holds("4.6.3 [31]", eoa=2000)


@journeys.legal
def second_mission_starts_with_an_ma_in_stand_by(run):
    run.depart("2", route(600), tsr(1, 300)).to(200).stop().desk(False).enter("SB").end_mission().wait(20)
    run.desk().connect().tell(157, q_status=1).enter_data().send_data().driver("start").tell(132)
    run.rbc(3, route(2000), tsr(2, 900)).then(ACCEPTED, 15, 21, 27, 65, clause="5.4.3.2 S21, 4.8.4 [2] [4]")
    run.enter("FS").to(300).holds("4.10", tsrs=[2])


@journeys.legal
def desk_closed_during_start_of_mission(run):
    run.depart("2", route(600)).to(200).stop().desk(False).enter("SB").end_mission().wait(10)
    run.desk().connect().tell(157, q_status=1).enter_data().send_data()
    run.rbc(24, tsr(4, 900)).then(ACCEPTED, 65, clause="4.8.4 [2] [4]").holds("4.8.4", tsrs=[4])
    run.desk(False).wait(5).holds("A.3.4.1.2 k", tsrs=[])


@journeys.legal
def track_ahead_free_turns_on_sight_into_full_supervision(run):
    run.set(speed=0).start("2").to(20, 18).group(1, 50).rbc(3, route(600), areas((ON_SIGHT, None, 550)))
    run.enter("OS").driver("OS").to(150).holds("5.9.2", eoa=600)
    run.rbc(34, q_scale=1, q_dir=NOMINAL, d_tafdisplay=50, l_tafdisplay=400).then(ACCEPTED, clause="3.15.5")
    run.driver("track free").tell(149).rbc(3, route(2000)).enter("FS").holds("3.12.4.3", eoa=2000, areas_at=[])


@journeys.legal
def on_sight_area_further_on(run):
    run.depart("1", route(1500), areas((ON_SIGHT, 400, 200))).holds("5.9.3", areas_at=[400])
    run.to(280).to(350, 18).driver("OS").enter("OS").to(450).holds("4.10", eoa=1500, ssp_to=1800)
    run.to(615).enter("FS").holds("5.9.6", eoa=1500, gradient_to=1800)


@journeys.legal
def limited_supervision_takes_infill(run):
    run.depart("1", route(820), links({2: 400, 3: 800}), areas((LIMITED, None, 770)), mode="LS").driver("LS")
    run.group(2, 400, infill(3, 800), route(2000), areas((LIMITED, None, 1200)))
    run.then(ACCEPTED, 136, 12, 80, clause="4.8.4.1.1").holds("5.19, 3.8.4.6.2", eoa=2000)


@journeys.legal
def shunting_chosen_in_level_1(run):
    run.depart("1", route(1500), tsr(1, 900), conditions((AIR_TIGHT, 1000))).to(150).shunt()
    run.holds("5.6, 4.10", eoa=None, tsrs=[], ssp_to=None, gradient_to=None, conditions_at=[], sr_kmh=40)
    run.to(200, 18).group(2, 250, packet(132, q_aspect=1)).then(ACCEPTED, 132, clause="4.8.4")


@journeys.legal
def shunting_passes_a_signal_that_is_clear_for_trains(run):
    run.depart("1", route(1500)).to(150).shunt().to(200, 18).group(2, 250, route(2000))
    run.then(REJECTED, 12, 21, 27, clause="4.8.4").to(400).holds("4.4.8", eoa=None)


@journeys.legal
def shunting_granted_by_the_rbc(run):
    run.depart("2", route(1500), tsr(1, 900)).to(150).shunt().then(ACCEPTED, clause="5.6.2.2 A050")
    run.end_mission().to(220, 18).holds("4.10", eoa=None, tsrs=[])


@journeys.legal
def shunting_refused_by_the_rbc(run):
    run.depart("2", route(1500), tsr(1, 900)).to(150).stop().driver("shunt").tell(130)
    run.rbc(27, t_train_ref=run.t_train).then(ACCEPTED, clause="5.6.2.2 A220")
    run.to(250).holds("5.6.2.2", eoa=1500, tsrs=[1])


@journeys.legal
def shunting_ordered_by_a_mode_profile(run):
    run.depart("1", route(600), areas((SHUNTING, 400, 0)), packet(49, groups=[{"nid_bg": 2}], q_dir=NOMINAL))
    run.then(ACCEPTED, 12, 80, 49, clause="5.7.3").to(280).to(350, 18).holds("5.7.3", eoa=600)
    run.driver("SH").enter("SH").group(2, 450).holds("4.10", eoa=None, areas_at=[])


@journeys.legal
def override_at_a_signal_at_danger(run):
    run.depart("1", route(420), links({2: 400}), tsr(1, 900)).to(360).override()
    run.holds("5.8.3.1, 4.10", eoa=None, ssp_to=None, tsrs=[1])
    run.group(2, 400, stop_aspect(), packet(137, q_srstop=0)).to(500).holds("5.8.3.6", tsrs=[1])
    run.group(9, 700, route(2000), mode="FS").then(ACCEPTED, 12, clause="4.10: the linking is gone")
    run.holds("4.6.3 [32]", eoa=2000, tsrs=[1])


@journeys.legal
def override_deletes_an_emergency_stop(run):
    run.depart("2", route(2000)).conditional_stop(1, 400).to(350).override().to(450)
    run.rbc(3, route(2500)).then(ACCEPTED, 15, clause="4.10, 4.8.3 [5]").enter("FS").holds("5.8", eoa=2500)


@journeys.legal
def trip_and_post_trip_in_level_2(run):
    run.depart("2", route(2000), tsr(1, 1200)).to(200).unconditional_stop(1).then(ACCEPTED, clause="3.10.2.3")
    run.holds("5.11.2.2 A035", eoa=None, ssp_to=None, gradient_to=None, tsrs=[1])
    run.rbc(24, tsr(2, 1500)).then(ACCEPTED, 65, clause="4.8.4").post_trip()
    run.rbc(6).then(ACCEPTED, clause="5.11.2.2 S120").revoke_stop(1).then(ACCEPTED, clause="5.11.2.2 S130")
    run.driver("start").tell(132).rbc(3, route(2200)).then(ACCEPTED, 15, clause="5.11.2.2 S150")
    run.enter("FS").to(300).holds("4.10", eoa=2200, tsrs=[1, 2])


@journeys.faulty()
def post_trip_takes_nothing_before_the_rbc_recognises_it(run):
    run.depart("2", route(2000)).to(200).unconditional_stop(1).post_trip()
    run.revoke_stop(1).then(REJECTED, clause="4.8.4 [1]").rbc(24, tsr(2, 1500)).then(REJECTED, 65, clause="4.8.4 [1]")
    run.rbc(6).rbc(3, route(2200)).then(REJECTED, 15, clause="4.8.3 [5]").holds("5.11.2.2", eoa=None, tsrs=[])
    run.revoke_stop(1).rbc(3, route(2200), tsr(2, 1500)).enter("FS").holds("5.11.2.2", eoa=2200, tsrs=[2])


@journeys.faulty()
def trip_at_a_signal_in_level_1_and_on_in_staff_responsible(run):
    run.depart("1", route(1500), tsr(1, 1000)).group(2, 400, stop_aspect(), mode="TR").to(440)
    run.holds("4.6.3 [18], 4.10", eoa=None, tsrs=[1]).post_trip().driver("start").driver("SR").enter("SR")
    run.group(3, 600, route(2000), mode="FS").then(ACCEPTED, 12, clause="5.11.2.2").holds("4.10", eoa=2000, tsrs=[1])


@journeys.legal
def setting_back_in_post_trip(run):
    run.depart("2", route(2000), tsr(1, 1200)).to(300).unconditional_stop(1).post_trip().rbc(6).revoke_stop(1)
    run.back(40).holds("4.4.14.1.3", eoa=None, tsrs=[1]).driver("start").tell(132)
    run.rbc(2, q_scale=1, d_sr=500).then(ACCEPTED, clause="5.11.2.2 S150").driver("SR").enter("SR").to(320, 36)


@journeys.legal
def reversing_out_of_a_tunnel(run):
    run.depart("2", route(2000), tsr(1, 1200), reversing_area(200)).then(ACCEPTED, 138, 139, clause="3.15.4")
    run.to(400).stop().driver("RV").enter("RV").holds("5.13, 4.10", eoa=None, tsrs=[], ssp_to=None).back(60)
    run.rbc(24, packet(139, d_reverse=3000, v_reverse=6, q_dir=NOMINAL)).then(ACCEPTED, 139, clause="4.8.4")


@journeys.legal
def longer_train_keeps_its_authority(run):
    run.depart("2", route(2000)).to(200).stop().enter_data(l_train=400).send_data(l_train=400)
    run.then(ACCEPTED, clause="3.18.3.4").holds("3.18.3.7: length is not among its data", eoa=2000)


@journeys.legal
def heavier_train_loses_its_authority(run):
    run.depart("2", route(2000), tsr(1, 1200)).to(200).stop().enter_data(m_axleloadcat=7).send_data(m_axleloadcat=7)
    run.holds("5.17, A.3.4.1.2 j", eoa=200, tsrs=[1])
    run.tell(132).rbc(3, route(1800)).then(ACCEPTED, 15, clause="4.8.3 [3]").to(300).holds("3.8.5.1", eoa=1800)


@journeys.legal
def ma_crosses_new_train_data_and_is_repeated(run):
    run.depart("2", route(1500)).to(200).stop().enter_data(l_train=300).send_data(acknowledged=False, l_train=300)
    run.rbc(3, route(2500)).then(REJECTED, 15, 21, 27, clause="4.8.3 [3]").holds("4.8.3 [3]", eoa=1500)
    run.acknowledge_data().rbc(3, route(2500)).then(ACCEPTED, 15, clause="4.8.3").to(300).holds("3.8.5.1", eoa=2500)


@journeys.legal
def non_leading_engine_takes_track_conditions_only(run):
    run.wake("1").enter("NL").group(1, 50, route(1500), tsr(1, 900), conditions((AIR_TIGHT, 1000)))
    run.then(REJECTED, 12, 27, 65, clause="4.8.4").then(ACCEPTED, 68, clause="4.8.4")
    run.to(200).holds("4.4.15", eoa=None, tsrs=[], conditions_at=[1000])


@journeys.legal
def mission_in_level_3(run):
    run.depart("3", route(900), links({2: 400}), tsr(1, 700)).then(ACCEPTED, 15, 5, 65, clause="4.8.3")
    for end in (1000, 1100, 1200):
        run.to(run.at + 80).report().rbc(3, route(end)).holds("3.8.5.1 a", eoa=end)
    run.group(2, 400).conditional_stop(3, 1000).holds("3.10.2.2", eoa=1000, tsrs=[1], found=[2])


@journeys.legal
def mission_in_version_1(run):
    run.set(version="1.0").depart("2", route(2000), tsr(1, 700)).then(ACCEPTED, 15, 21, 27, 65, clause="6.6.3")
    run.to(150).conditional_stop(1, 1200).holds("6.6.3.3, 3.10.2.2", eoa=1200, tsrs=[1])
    run.revoke_stop(1).rbc(3, route(2500), revocation(1)).holds("3.10.3", eoa=2500, tsrs=[])


@journeys.legal
def mission_in_version_3(run):
    run.set(version="3.0", issue="4.0.0").depart("2", route(2000), tsr(1, 700))
    run.then(ACCEPTED, 15, 21, 27, 65, clause="4.8.3").to(150).shorten(ma(1200)).holds("3.8.6", eoa=1200, tsrs=[1])
    run.unconditional_stop(1).holds("4.10", eoa=None, tsrs=[1])
