"""Faults that the on-board rules must find, each beside a journey that comes close and is legal."""

from tests.onboard.scripts import (
    ACCEPTED,
    NO_REACTION,
    REJECTED,
    REVERSE,
    Journeys,
    gradient,
    level_order,
    links,
    ma,
    route,
    session_order,
    ssp,
    tsr,
)

journeys = Journeys()


@journeys.faulty("information-rejected")
def ma_is_longer_than_its_gradient(run):
    run.depart("2", route(700)).to(200).rbc(3, ma(2500), ssp(2800), gradient(1500))
    run.then(REJECTED, 15, clause="3.7.2.3").then(ACCEPTED, 21, 27, clause="4.8.3")
    run.to(680).stop(60).holds("4.8.3 [4]", eoa=700)


@journeys.legal
def ma_is_longer_than_its_gradient_and_is_mended_at_once(run):
    run.depart("2", route(1500)).to(200).rbc(3, ma(2500), ssp(2800), gradient(1800)).then(
        REJECTED, 15, clause="3.7.2.3"
    )
    run.to(230).rbc(3, route(2500)).to(1600, 72).holds("4.8.3 [4]", eoa=2500)


@journeys.faulty("information-rejected")
def ma_needs_profiles_that_a_shortening_deleted(run):
    run.depart("2", route(2500)).shorten(ma(700)).to(200).rbc(3, ma(2500)).then(REJECTED, 15, clause="A.3.4, 3.7.2.3")
    run.to(680).stop(60).holds("4.8.3 [4]", eoa=700)


@journeys.faulty("information-rejected")
def restriction_is_on_a_group_that_linking_leaves_out(run):
    run.depart("1", route(2000), links({2: 1100})).group(9, 300, tsr(1, 700), ignored=True)
    run.then(REJECTED, 65, clause="3.4.4.4.2").holds("3.4.4.4.2", tsrs=[]).group(2, 1100)


@journeys.legal
def restriction_on_a_group_left_out_is_repeated_in_time(run):
    run.depart("1", route(2000), links({2: 300})).group(9, 200, tsr(1, 1200), ignored=True)
    run.then(REJECTED, 65, clause="3.4.4.4.2").group(2, 300, tsr(1, 1200)).holds("3.4.4.4.2", tsrs=[1]).to(1500, 54)


@journeys.faulty("information-rejected")
def restriction_crosses_new_train_data_and_is_not_repeated(run):
    run.depart("2", route(2000)).to(150).stop().enter_data(l_train=300).send_data(acknowledged=False, l_train=300)
    run.rbc(24, tsr(1, 600)).then(REJECTED, 65, clause="4.8.3 [3]").acknowledge_data().to(900).holds("4.8.3", tsrs=[])


@journeys.faulty("information-rejected")
def restriction_is_pushed_out_of_the_buffer(run):
    run.depart("1", route(900)).group(2, 120, session_order()).connect().send_data()
    run.group(3, 200, level_order("2", 400)).rbc(24, tsr(1, 700)).then(REJECTED, 65, clause="4.8.5.3")
    run.rbc(3, route(1800)).rbc(3, route(2000)).rbc(3, route(2200)).to(400).enter(level="2")
    run.holds("4.8.5.3", eoa=2200, tsrs=[]).to(1000)


@journeys.legal
def level_1_data_is_not_meant_for_a_train_in_level_2(run):
    run.depart("2", route(2000), links({2: 300})).group(2, 300, route(900)).then(REJECTED, 12, 21, 27, clause="4.8.3")
    run.to(1000).holds("4.8.3", eoa=2000)


@journeys.legal
def data_for_the_other_direction_is_not_meant_for_the_train(run):
    run.depart("1", route(2000)).group(2, 300, route(900, q_dir=REVERSE), tsr(1, 500, q_dir=REVERSE))
    run.to(1000).holds("3.6.3.1", eoa=2000, tsrs=[])


@journeys.faulty("group-passed-wrong-way", without=["onboard-reported-error"])
def group_is_laid_the_wrong_way_round(run):
    run.depart("1", route(900), links({2: 300}))
    run.group(2, 300, tsr(1, 700, q_dir=2), reverse=True, ignored=True, mode="TR").balise_error(2, 0)
    run.then(REJECTED, 65, clause="3.16.2.3.2").to(340).post_trip().holds("4.6.3 [66]", eoa=None, tsrs=[])


@journeys.faulty("group-passed-wrong-way")
def rbc_announces_a_group_the_wrong_way_round(run):
    run.depart("2", route(900), links({2: 300}, orientation=REVERSE)).group(2, 300, ignored=True, mode="TR")
    run.to(340).post_trip().holds("3.16.2.3.2", eoa=None)


@journeys.legal
def group_that_linking_does_not_name_may_lie_either_way(run):
    run.depart("1", route(900), links({2: 500})).group(50, 200, reverse=True, linked=False)
    run.group(9, 300, reverse=True, ignored=True).group(2, 500).holds("3.4.4.4.2", eoa=900, found=[2])


@journeys.faulty("onboard-reported-error")
def train_reports_an_error_of_a_group_that_looks_sound(run):
    run.depart("1", route(900), links({2: 300})).group(2, 300, ignored=True).balise_error(2, 1).to(500)


@journeys.faulty("onboard-reported-error")
def train_reports_a_radio_message_that_it_could_not_read(run):
    run.depart("2", route(2000)).to(200).radio_error(3).to(300).rbc(3, route(2500)).holds("3.16.3.1", eoa=2500)


@journeys.faulty("linked-group-missed", without=["onboard-reported-error"])
def missed_group_explains_the_error(run):
    run.depart("1", route(2000), links({2: 300, 3: 600}, reaction=NO_REACTION)).to(330).balise_error(2, 0)
    run.group(3, 600).holds("3.16.2.3.1", eoa=2000, found=[3])


@journeys.faulty("balise-missing-in-group", without=["onboard-reported-error"])
def dead_balise_explains_the_error(run):
    run.depart("1", route(2000), links({2: 300, 3: 600})).group(2, 300, route(2600), dead=[1], ignored=True)
    run.to(320).balise_error(2, 1).then(REJECTED, 12, clause="3.16.2.4.1").holds("3.16.2.4.1", eoa=2000)
    run.group(3, 600, route(2600))


@journeys.faulty()
def older_message_overtaken_by_a_newer_one(run):
    run.depart("2", route(1200)).to(200).rbc(3, route(2500)).rbc(3, route(1800), t_train=run.t_train - 300)
    run.then(REJECTED, 15, clause="3.16.3.3.3").radio_error(4).holds("3.16.3.3.3", eoa=2500)
