"""Level transitions (SUBSET-026 5.10) and handovers (5.15), with the transition buffer (4.8.5)."""

from tests.checks.journey import packet
from tests.onboard.scripts import (
    ACCEPTED,
    BUFFERED,
    NEVER,
    REJECTED,
    Journeys,
    handover,
    level_order,
    ma,
    national_values,
    revocation,
    route,
    session_order,
    tsr,
)

journeys = Journeys()


def approach_level_2(run, level="2"):
    """In level 1, with a session, and the border at 600 m announced."""
    run.depart("1", route(900)).group(2, 120, session_order()).connect().send_data()
    return run.group(3, 200, level_order(level, 600))


def cross(run, level, mode="FS"):
    return run.to(600).enter(mode, level).group(8, 610, level_order(level))


def approach_rbc_2(run):
    """With both sessions, and the border at 600 m announced."""
    run.depart("2", route(1200)).rbc(24, handover(2, 600)).then(ACCEPTED, 131, clause="5.15.2.2")
    return run.connect(2).send_data(2).then(ACCEPTED, clause="4.8.2.1 c, exception 1")


def hand_over(run):
    return run.group(8, 600, handover(2, 600)).set(nid_rbc=2).to(650).report()


@journeys.legal
def from_level_1_to_level_2(run):
    approach_level_2(run).rbc(3, route(2500), tsr(1, 1500)).then(BUFFERED, 15, 21, 27, 65, clause="4.8.3 [2]")
    run.to(500).holds("5.10.3.1", eoa=900, tsrs=[])
    cross(run, "2").holds("4.8.5.5", eoa=2500, tsrs=[1], borders=["level"])


@journeys.legal
def from_level_1_to_level_3(run):
    approach_level_2(run, "3").rbc(3, route(2500)).then(BUFFERED, 15, clause="4.8.3 [2]")
    cross(run, "3").group(9, 700, route(1400)).then(REJECTED, 12, clause="4.8.3").holds("5.10.3.1", eoa=2500)


@journeys.legal
def from_level_0_to_level_2(run):
    run.start("0").group(1, 50, session_order(), national_values()).connect().send_data()
    run.rbc(3, level_order("2", 600), route(2500)).then(ACCEPTED, 41, clause="4.8.3")
    run.then(BUFFERED, 15, clause="4.8.1.3").to(500).holds("5.10.3.2", eoa=None)
    cross(run, "2").holds("4.8.1.4", eoa=2500)


@journeys.legal
def from_level_0_to_level_1_at_the_border_group(run):
    run.start("0").group(1, 50, tsr(1, 900), national_values()).then(ACCEPTED, 65, clause="4.8.3")
    run.group(2, 300, route(1500), level_order("1"), mode="FS", level="1")
    run.holds("4.8.1.3.1", eoa=1500, ssp_to=1800, tsrs=[1], borders=["level"])


@journeys.legal
def from_a_national_system_to_level_1(run):
    run.start("NTC").group(1, 50, national_values()).group(2, 200, level_order("1", 600), route(1500), tsr(1, 900))
    run.then(BUFFERED, 12, 65, clause="4.8.3 [1]").to(500).holds("5.10.3", eoa=None, tsrs=[])
    cross(run, "1").holds("4.8.5.5", eoa=1500, tsrs=[1])


@journeys.legal
def from_level_2_to_level_1(run):
    run.depart("2", route(900), packet(64), level_order("1", 600)).group(2, 400, route(2000))
    run.then(BUFFERED, 12, 27, clause="4.8.3 [1]").holds("5.10.3.3", eoa=900)
    cross(run, "1").holds("4.8.5.5", eoa=2000).group(9, 700, tsr(1, 1500)).then(ACCEPTED, 65, clause="4.9.1.3.1")
    run.to(850).report().disconnect().holds("5.10.3.3", eoa=2000, tsrs=[1])


@journeys.legal
def from_level_1_to_level_0(run):
    run.depart("1", route(900), tsr(1, 1000), level_order("0", 600))
    cross(run, "0", "UN").holds("4.10", eoa=None, ssp_to=None, tsrs=[1])


@journeys.legal
def from_level_1_to_a_national_system(run):
    run.depart("1", route(900), tsr(1, 1000), level_order("NTC", 600))
    cross(run, "NTC", "SN").holds("4.10", eoa=None, tsrs=[], borders=["level"])


@journeys.legal
def from_level_2_to_level_3(run):
    run.depart("2", route(2000), tsr(1, 1000), level_order("3", 600)).to(300).rbc(3, route(2400))
    run.then(ACCEPTED, 15, clause="4.8.3")
    cross(run, "3").holds("4.9.1.4", eoa=2400, tsrs=[1])


@journeys.legal
def fourth_message_pushes_the_first_out_of_the_buffer(run):
    approach_level_2(run).rbc(3, route(1800)).then(REJECTED, 15, clause="4.8.5.3")
    run.rbc(24, tsr(1, 1500)).then(BUFFERED, 65, clause="4.8.5.1").rbc(24, tsr(2, 1800))
    run.rbc(3, route(2500)).then(BUFFERED, 15, clause="4.8.5.3")
    cross(run, "2").holds("4.8.5.5", eoa=2500, tsrs=[1, 2])


@journeys.legal
def messages_that_are_used_at_once_take_no_room_in_the_buffer(run):
    approach_level_2(run).rbc(3, route(2500)).then(BUFFERED, 15, clause="4.8.5.2.1")
    for _ in range(3):
        run.rbc(24).rbc(24, packet(57, t_mar=20, t_timeoutrqst=NEVER, t_cycrqst=10)).then(ACCEPTED, 57, clause="4.8.3")
    cross(run, "2").holds("4.8.5.2.1", eoa=2500)


@journeys.legal
def buffer_is_released_in_order(run):
    approach_level_2(run).rbc(3, route(2500), tsr(1, 1500)).rbc(24, revocation(1), tsr(2, 1000)).rbc(3, ma(1600))
    cross(run, "2").holds("4.8.5.6", eoa=1600, ssp_to=1600, tsrs=[2])


@journeys.legal
def repeated_announcement_keeps_the_buffer(run):
    approach_level_2(run).rbc(3, route(2500)).then(BUFFERED, 15, clause="4.8.5.4 a")
    cross(run.group(4, 400, level_order("2", 600)), "2").holds("4.8.5.4 a", eoa=2500)


@journeys.legal
def level_transition_is_cancelled(run):
    approach_level_2(run).rbc(3, route(2500), tsr(1, 1500)).then(REJECTED, 15, 65, clause="4.8.5.4 a")
    run.group(4, 400, level_order("1"), route(1400)).to(700).holds("5.10.1.6", eoa=1400, tsrs=[], borders=[])


@journeys.legal
def end_of_the_session_empties_the_buffer(run):
    approach_level_2(run).rbc(3, route(2500), tsr(1, 1500)).then(REJECTED, 15, 65, clause="4.8.5.4 c")
    run.disconnect().group(4, 300, session_order()).connect().send_data().report().rbc(3, route(1300))
    cross(run, "2").holds("4.8.5.4 c", eoa=1300, tsrs=[])


@journeys.legal
def conditional_stop_waits_in_the_buffer(run):
    approach_level_2(run).rbc(3, route(2500)).conditional_stop(1, 1400, answer=None).then(BUFFERED, clause="4.8.3 [2]")
    run.holds("4.8.5.7", eoa=900).to(600).enter(level="2").tell(147, nid_em=1, q_emergencystop=0)
    run.holds("4.8.5.7", eoa=1400)


@journeys.legal
def conditional_order_leaves_a_listed_level_alone(run):
    run.depart("1", route(1500)).group(2, 200, level_order("1", nid=46)).then(ACCEPTED, 46, clause="5.10.3.14")
    run.holds("5.10.3.14", eoa=1500, borders=[])


@journeys.legal
def conditional_order_changes_the_level(run):
    run.start("0").group(1, 50, national_values())
    run.group(2, 200, level_order("1", nid=46), route(1500), mode="FS", level="1").holds("4.8.1.3.1", eoa=1500)


@journeys.legal
def handover_with_two_radios(run):
    approach_rbc_2(run).rbc(3, route(3000), tsr(1, 2000), via=2).then(BUFFERED, 15, 65, clause="4.8.2.1 c")
    run.to(500).holds("3.15.1.3.6", eoa=1200, tsrs=[])
    hand_over(run).holds("4.8.5.5", eoa=3000, tsrs=[1], borders=["rbc"]).to(850).report().disconnect(1)
    run.rbc(3, route(3500)).then(ACCEPTED, 15, clause="5.15.2").holds("5.15.2", eoa=3500)


@journeys.legal
def handover_with_one_radio(run):
    run.depart("2", route(2000), tsr(1, 1500), handover(2, 600)).group(8, 600, handover(2, 600)).to(850).report()
    run.disconnect().set(nid_rbc=2).holds("5.15.3", eoa=2000, tsrs=[1]).connect().send_data().report()
    run.rbc(3, route(3000)).then(ACCEPTED, 15, clause="3.15.1.3.2").holds("5.15.3", eoa=3000, borders=["rbc"])


@journeys.legal
def handing_over_rbc_has_no_say_beyond_the_border(run):
    hand_over(approach_rbc_2(run).rbc(3, route(3000), via=2))
    run.rbc(3, route(1500), via=1).then(REJECTED, 15, clause="3.15.1.3.5").holds("3.15.1.3.5", eoa=3000)
    run.to(850).report().disconnect(1).then(ACCEPTED, clause="4.8.2.1 c")


@journeys.legal
def accepting_rbc_may_not_shorten_before_the_border(run):
    approach_rbc_2(run).rbc(9, ma(900), via=2).then(REJECTED, clause="4.8.2.1 c, exception 2")
    hand_over(run).holds("4.8.2.1 c", eoa=1200).to(850).report().disconnect(1)


@journeys.legal
def handover_is_cancelled_by_a_shorter_ma(run):
    approach_rbc_2(run).rbc(3, route(3000), tsr(1, 2000), via=2).then(REJECTED, 15, 65, clause="4.8.5.4 b")
    run.to(200).shorten(ma(500)).disconnect(2).holds("A.3.4", eoa=500)
    run.rbc(3, route(1800)).to(900).holds("3.15.1.3.8 b", eoa=1800, tsrs=[], borders=[])


@journeys.legal
def handover_is_redirected_to_another_rbc(run):
    approach_rbc_2(run).rbc(24, tsr(1, 2000), via=2).then(REJECTED, 65, clause="4.8.5.4 b")
    run.disconnect(2).rbc(24, handover(3, 600)).connect(3).send_data(3).rbc(3, route(2600), via=3)
    run.group(8, 600, handover(3, 600)).set(nid_rbc=3).to(850).report().disconnect(1)
    run.holds("4.8.5.5", eoa=2600, tsrs=[])


@journeys.legal
def inhibition_of_restrictions_ends_at_the_rbc_border(run):
    hand_over(approach_rbc_2(run).rbc(24, packet(64)).rbc(3, route(3000), via=2))
    run.group(9, 700, tsr(1, 2000)).then(ACCEPTED, 65, clause="3.11.5.14").to(850).report().disconnect(1)
