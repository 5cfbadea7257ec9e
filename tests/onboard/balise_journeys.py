"""Linking, infill, repositioning, duplicates and covers (SUBSET-026 3.4, 3.8.5, 3.9, 3.15.9 and 3.16.2)."""

from tests.checks.journey import packet
from tests.onboard.scripts import (
    ACCEPTED,
    ON_SIGHT,
    REJECTED,
    REVERSE,
    UNKNOWN_GROUP,
    Journeys,
    areas,
    cover,
    infill,
    infill_area,
    links,
    loop_marker,
    ma,
    marker,
    national_values,
    repositioning,
    route,
    section_timer,
    tsr,
)

journeys = Journeys()


@journeys.legal
def infill_by_balise_extends_the_ma(run):
    run.depart("1", route(820), links({2: 400, 3: 800})).group(2, 400, infill(3, 800), route(2000), links({4: 1900}))
    run.then(ACCEPTED, 136, 12, 21, 27, 5, clause="3.8.4.6").holds("3.8.5.1 b", eoa=2000)
    run.group(3, 800, route(2000), links({4: 1900})).holds("3.7.3.1 n", eoa=2000, found=[2, 3])


@journeys.legal
def infill_by_balise_shortens_the_ma(run):
    run.depart("1", route(2000), links({2: 300, 3: 800})).group(2, 300, infill(3, 800), ma(850))
    run.holds("3.8.5.1.3, A.3.4 [3]", eoa=850, ssp_to=850)


@journeys.legal
def infill_is_evaluated_after_the_linking_of_its_group(run):
    run.depart("1", route(820)).group(2, 400, infill(3, 800), route(2000), second=[links({3: 800})])
    run.then(ACCEPTED, 5, 12, clause="4.8.1.5").holds("4.8.1.5", eoa=2000)


@journeys.legal
def infill_is_not_for_a_train_in_staff_responsible(run):
    run.start("1").group(2, 100, infill(3, 300), route(2000)).then(REJECTED, 136, 12, 27, clause="4.8.4.1.1")
    run.holds("3.8.4.6.2", eoa=None).group(3, 300, route(2000), mode="FS").holds("4.8.4", eoa=2000)


@journeys.legal
def infill_is_not_for_a_train_on_sight(run):
    run.start("1").to(20, 18).group(1, 50, route(420), links({2: 200, 3: 400}), areas((ON_SIGHT, None, 370)), mode="OS")
    run.driver("OS").group(2, 200, infill(3, 400), route(2000)).then(REJECTED, 12, clause="4.8.4.1.1")
    run.holds("3.8.4.6.2", eoa=420).group(3, 400, route(2000), mode="FS").holds("4.8.4", eoa=2000)


@journeys.legal
def infill_by_loop(run):
    run.depart("1", route(820), links({2: 350, 3: 800})).group(2, 350, loop_marker(400))
    run.then(ACCEPTED, 134, clause="3.9.2").to(500).loop(infill(3, 800), ma(820)).holds("3.9.2", eoa=820)
    run.to(600).loop(infill(3, 800), route(2000)).then(ACCEPTED, 136, 12, 21, 27, clause="3.9.2")
    run.holds("3.8.5.1 b", eoa=2000)


@journeys.legal
def section_timer_from_a_loop_counts_from_its_reception(run):
    run.depart("1", route(820), links({2: 350, 3: 800})).group(2, 350, loop_marker(400)).to(500).stop(20)
    run.loop(infill(3, 800), route(2000, [1200], **section_timer(30))).wait(20).holds("3.8.4.6.5 b", eoa=2000)
    run.wait(20).holds("3.8.4.2.2", eoa=1200)


@journeys.legal
def loop_is_not_for_a_train_in_level_2(run):
    run.depart("2", route(1500), links({2: 350, 3: 800})).group(2, 350, loop_marker(400)).to(500)
    run.loop(infill(3, 800), route(2500)).then(REJECTED, 136, 12, clause="4.8.3").holds("4.8.3", eoa=1500)


@journeys.legal
def infill_by_radio(run):
    run.depart("1", route(820), links({2: 300, 3: 800})).group(2, 300, infill_area(3, 400))
    run.then(ACCEPTED, 133, clause="3.9.3").to(400).ask_for_infill(3).to(500)
    run.from_riu(37, infill(3, 800), route(2000), tsr(1, 1500)).then(ACCEPTED, 136, 12, 27, 65, clause="3.9.3")
    run.holds("3.8.5.1 b", eoa=2000, tsrs=[1])


@journeys.legal
def radio_infill_takes_the_route_back(run):
    run.depart("1", route(820), links({2: 200, 3: 800})).group(2, 200, infill_area(3, 250)).to(250).ask_for_infill(3)
    run.from_riu(37, infill(3, 800), route(2000)).to(350).holds("3.9.3", eoa=2000)
    run.from_riu(37, infill(3, 800), ma(820)).holds("3.8.5.1.3", eoa=820, ssp_to=820)


@journeys.legal
def repositioning_lengthens_the_section(run):
    run.depart("1", route(900, beyond=800), links({UNKNOWN_GROUP: 500})).group(7, 400, repositioning(1300))
    run.then(ACCEPTED, 16, clause="3.8.5.2.2").holds("3.8.5.2", eoa=1300)


@journeys.legal
def repositioning_moves_the_later_sections(run):
    run.depart("1", route(1500, [900], beyond=800), links({UNKNOWN_GROUP: 500})).group(7, 400, repositioning(1100))
    run.holds("3.8.5.2.1", eoa=1700)


@journeys.legal
def repositioning_is_no_shortening(run):
    run.depart("1", route(1500), links({UNKNOWN_GROUP: 500})).group(7, 400, repositioning(1100))
    run.holds("3.8.5.2.4", eoa=1100, ssp_to=1800)


@journeys.legal
def repositioning_that_was_not_announced(run):
    run.depart("1", route(900, beyond=800), links({7: 400})).group(7, 400, repositioning(1300))
    run.holds("3.8.5.2.2", eoa=900, found=[7])


@journeys.legal
def duplicated_balises_count_once(run):
    run.depart("1", route(900)).group(2, 300, route(2000), tsr(255, 1200), duplicated=True)
    run.holds("3.16.2.4.8", eoa=2000, tsrs=[255])


@journeys.faulty(without=["information-rejected"])
def duplicate_stands_in_for_a_dead_balise(run):
    run.depart("1", route(900), links({2: 300})).group(2, 300, route(2000), duplicated=True, dead=[0])
    run.to(350).then(ACCEPTED, 12, clause="3.16.2.4.1").holds("3.16.2.4.2", eoa=2000)


@journeys.legal
def unlinked_group_is_read_while_linking_is_used(run):
    run.depart("1", route(2000), links({2: 900})).group(50, 300, tsr(1, 1200), linked=False)
    run.then(ACCEPTED, 65, clause="3.4.4.4.2").holds("3.4.4.4.2", tsrs=[1])


@journeys.legal
def any_linked_group_is_read_once_linking_has_ended(run):
    run.depart("1", route(900), links({2: 200})).group(2, 200).group(9, 400, route(2000))
    run.then(ACCEPTED, 12, clause="3.4.4.2.1.1").holds("3.4.4.2.1.1", eoa=2000, found=[2])


@journeys.legal
def group_passed_in_reverse_gives_its_reverse_packets(run):
    run.depart("1", route(900), links({2: 300}, orientation=REVERSE))
    run.group(2, 300, route(2000, q_dir=REVERSE), tsr(1, 1200, q_dir=REVERSE), second=[tsr(2, 800)], reverse=True)
    run.then(ACCEPTED, 12, 27, clause="3.6.3.1").holds("3.6.3.1", eoa=2000, tsrs=[1], found=[2])


@journeys.legal
def single_balise_takes_its_direction_from_linking(run):
    run.depart("1", route(900), links({2: 300})).group(2, 300, route(2000), balises=1)
    run.then(ACCEPTED, 12, clause="3.4.2.3.2").holds("3.4.2.3.2", eoa=2000)


@journeys.legal
def cover_hides_a_group_until_it_is_removed(run):
    run.depart("1", route(2000)).group(2, 150, cover(5)).then(ACCEPTED, 6, clause="3.15.9.1")
    run.group(3, 250, marker(5), tsr(1, 1200), second=[marker(5)], ignored=True).then(REJECTED, 65, clause="3.15.9.3")
    run.group(4, 350, marker(6), tsr(2, 1300), second=[marker(6)]).then(ACCEPTED, 65, clause="3.15.9.3")
    run.group(5, 450, cover(5, remove=True)).group(6, 550, marker(5), tsr(3, 1400), second=[marker(5)])
    run.holds("3.15.9.5 a", tsrs=[2, 3])


@journeys.legal
def cover_outlasts_the_mission(run):
    run.depart("1", route(2000)).group(2, 150, cover(5)).stop().desk(False).enter("SB").wait(10)
    run.desk().enter_data().driver("SR").enter("SR")
    run.group(3, 250, marker(5), route(1200), second=[marker(5)], ignored=True).then(REJECTED, 12, clause="4.10")


@journeys.legal
def cover_in_version_1(run):
    hidden = packet(200, nid_vbcmk=5)
    run.set(version="1.1").depart("1", route(2000)).group(2, 150, cover(5))
    run.group(3, 250, hidden, tsr(1, 1200), second=[hidden], ignored=True).then(REJECTED, 65, clause="6.6.3.2")
    run.holds("3.15.9.3", eoa=2000, tsrs=[])


@journeys.legal
def infill_in_version_1(run):
    run.set(version="1.0").depart("1", route(820), links({2: 400, 3: 800})).group(2, 400, infill(3, 800), route(2000))
    run.then(ACCEPTED, 12, clause="6.6.3.2").holds("3.8.5.1 b", eoa=2000)


@journeys.legal
def section_timer_in_version_3(run):
    run.set(version="3.0", issue="4.0.0").depart("1", route(2000, [800], **section_timer(20)))
    run.holds("3.8.4.2.1", eoa=2000).to(400).holds("3.8.4.2.2", eoa=800)


@journeys.legal
def national_values_wait_for_their_place(run):
    run.depart("1", route(2000)).group(2, 150, national_values(400, v_nvstff=12)).to(300).holds("3.18.2.3", sr_kmh=40)
    run.to(500).holds("3.18.2.3", sr_kmh=60)
