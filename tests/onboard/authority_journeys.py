"""Timers, shortening, emergency stops and restrictions (SUBSET-026 3.7, 3.8, 3.10 and 3.11)."""

from tests.checks.journey import packet
from tests.onboard.scripts import (
    ACCEPTED,
    AIR_TIGHT,
    NEVER,
    NO_STOPPING,
    NOMINAL,
    REJECTED,
    Journeys,
    conditions,
    end_timer,
    links,
    ma,
    overlap,
    revocation,
    route,
    section_timer,
    tsr,
)

journeys = Journeys()


@journeys.legal
def section_timer_runs_out(run):
    run.depart("1", route(2000, [800, (1400, section_timer(30))]), tsr(1, 1600)).to(250).holds("3.8.4.2.1", eoa=2000)
    run.to(450).holds("3.8.4.2.2, A.3.4", eoa=800, ssp_to=800, gradient_to=800, tsrs=[1])


@journeys.legal
def section_timer_is_stopped_in_time(run):
    run.depart("1", route(2000, [200, (1400, section_timer(40))])).to(700).holds("3.8.4.2.3", eoa=2000, ssp_to=2300)


@journeys.legal
def section_timer_runs_on_short_of_its_stop_location(run):
    run.depart("2", route(2000, [600], **section_timer(40))).to(200).stop(15).holds("3.8.4.2.1", eoa=2000)
    run.wait(20).holds("3.8.4.2.2", eoa=600)


@journeys.legal
def section_timer_counts_from_the_time_stamp(run):
    run.depart("2", route(900)).to(150).stop(20)
    run.rbc(3, route(2000, [900], **section_timer(30)), t_train=run.t_train - 1500)
    run.wait(10).holds("3.8.4.2.1 a", eoa=2000).wait(10).holds("3.8.4.2.1 a", eoa=900)


@journeys.legal
def new_ma_replaces_a_running_section_timer(run):
    run.depart("2", route(2000, [800], **section_timer(30))).to(200).rbc(3, route(2000))
    run.to(550).holds("3.8.5.1 a", eoa=2000)


@journeys.legal
def end_section_timer_runs_out(run):
    run.depart("1", route(800, **end_timer(30, 400))).to(500).stop(5).holds("3.8.4.1.1", eoa=800)
    run.wait(30).holds("3.8.4.1.2, A.3.4 [11]", eoa=500, ssp_to=500)


@journeys.legal
def end_section_timer_waits_for_its_start_location(run):
    run.depart("1", route(800, **end_timer(20, 300))).to(300).stop(60).holds("3.8.4.1.1", eoa=800)


@journeys.legal
def repeated_ma_keeps_the_end_section_timer_running(run):
    run.depart("2", route(800, **end_timer(40, 400))).to(500).stop(10).rbc(3, route(800, **end_timer(40, 400)))
    run.wait(5).holds("3.8.4.1.4", eoa=800).wait(25).holds("3.8.4.1.4", eoa=500)


@journeys.legal
def ma_arrives_beyond_its_end_section_timer_start(run):
    run.depart("2", route(800)).to(500).stop(2).rbc(3, route(800, **end_timer(60, 400)))
    run.wait(2).holds("3.8.4.1.3", eoa=500)


@journeys.legal
def overlap_timer_runs_out(run):
    run.depart("1", route(900, **overlap(200, 15, 600))).to(600).holds("3.8.4.4.2", eoa=900, ssp_to=900)


@journeys.legal
def overlap_ends_at_standstill(run):
    run.depart("1", route(900, q_dangerpoint=1, d_dp=100, **overlap(250, NEVER, 600))).to(400).stop(5)
    run.holds("3.8.4.4.3, 3.8.4.5.1 b", eoa=900, ssp_to=1000, gradient_to=1000)


@journeys.legal
def standstill_before_the_overlap_timer_starts(run):
    run.depart("1", route(900, **overlap(200, 15, 300))).to(300).stop(30).holds("3.8.4.4.1", eoa=900, ssp_to=1200)


@journeys.legal
def limit_of_authority_times_out(run):
    run.depart("1", route(1500, v_ema=12, t_ema=30)).to(200).holds("3.8.4.3.1", eoa=1500, target_kmh=60)
    run.to(450).holds("3.8.4.3.2", eoa=1500, target_kmh=0, ssp_to=1500)


@journeys.legal
def end_of_authority_after_a_limit_is_a_shortening(run):
    run.depart("2", route(1200, beyond=1500, v_ema=12)).to(150).rbc(3, ma(1800))
    run.holds("3.8.5.1.4", eoa=1800, ssp_to=1800, gradient_to=1800)


@journeys.legal
def nearer_limit_of_authority_is_no_shortening(run):
    run.depart("2", route(2000)).to(150).rbc(3, ma(1200, v_ema=12)).holds("3.8.5.2.4", eoa=1200, ssp_to=2300)


@journeys.legal
def ma_is_extended_over_stored_profiles(run):
    run.depart("2", route(1000, beyond=2000)).to(150).rbc(3, ma(2500)).then(ACCEPTED, 15, clause="4.8.3 [4]")
    run.holds("3.7.2.3", eoa=2500, ssp_to=3000)


@journeys.legal
def ma_with_a_shifted_reference(run):
    run.depart("2", route(1000)).group(2, 300).rbc(33, route(2400), origin=200, q_scale=1, d_ref=-100)
    run.then(ACCEPTED, 15, clause="8.7.13").holds("8.7.13", eoa=2400)


@journeys.legal
def ma_counts_from_an_earlier_lrbg(run):
    earlier = run.depart("2", route(1000), links({2: 300})).lrbg
    run.group(2, 300).rbc(3, route(2400), origin=50, nid_lrbg=earlier).holds("3.6.2.2.2 c", eoa=2400)


@journeys.legal
def shortening_is_granted(run):
    run.depart("2", route(2500), tsr(1, 1800), conditions((AIR_TIGHT, 2000))).to(150).shorten(ma(1200))
    run.then(ACCEPTED, clause="3.8.6.1").holds("3.8.6.2", eoa=1200, ssp_to=1200, conditions_at=[], tsrs=[1])


@journeys.legal
def shortening_is_refused(run):
    run.depart("2", route(2500)).to(300, 90).shorten(ma(420), granted=False)
    run.to(600).holds("3.8.6.1 b", eoa=2500, ssp_to=2800)


@journeys.legal
def shortening_is_refused_and_then_granted_further_on(run):
    run.depart("3", route(2500)).to(300, 90).shorten(ma(420), granted=False).shorten(ma(1900))
    run.to(500).holds("3.8.6.1", eoa=1900, gradient_to=1900)


@journeys.legal
def conditional_stop_is_revoked(run):
    run.depart("2", route(2500)).to(150).conditional_stop(1, 900).then(ACCEPTED, clause="3.10.2.2")
    run.holds("3.10.2.2", eoa=900).revoke_stop(1).holds("3.10.3: the old MA does not come back", eoa=900)
    run.rbc(3, route(2600)).then(ACCEPTED, 15, clause="3.10.2.4").holds("3.8.5.1", eoa=2600)


@journeys.legal
def conditional_stop_behind_the_train(run):
    run.depart("2", route(2000)).to(400).conditional_stop(1, 250, answer=3).holds("3.10.2.2", eoa=2000)
    run.rbc(3, route(2600)).then(ACCEPTED, 15, clause="3.10.2.4").holds("3.10.2.4", eoa=2600)


@journeys.legal
def conditional_stop_beyond_the_end_of_authority(run):
    run.depart("2", route(1200)).to(150).conditional_stop(1, 1400, answer=1).holds("3.10.2.2", eoa=1200)
    run.rbc(3, route(2600)).then(REJECTED, 15, clause="3.10.2.4").holds("3.10.2.4", eoa=1200)
    run.revoke_stop(1).rbc(3, route(2600)).holds("3.10.3", eoa=2600)


@journeys.legal
def each_of_two_stops_needs_its_revocation(run):
    run.depart("2", route(2500)).conditional_stop(1, 1500).conditional_stop(2, 1000).holds("3.10.2.2", eoa=1000)
    run.revoke_stop(2).rbc(3, route(2600)).then(REJECTED, 15, clause="3.10.3.3").holds("3.10.3.3", eoa=1000)
    run.revoke_stop(1).rbc(3, route(2600)).then(ACCEPTED, 15, clause="3.10.3.1").holds("3.10.3.1", eoa=2600)


@journeys.legal
def restrictions_are_replaced_and_revoked_by_number(run):
    run.depart("2", route(2500), tsr(1, 900, 60), tsr(2, 1000, 80), tsr(255, 1500, 100))
    run.rbc(24, tsr(1, 900, 40), tsr(255, 1800, 100)).holds("3.11.5.9", tsr_kmh=[40, 80, 100, 100])
    run.rbc(24, revocation(2)).then(ACCEPTED, 66, clause="3.11.5.5").holds("3.11.5.5", tsrs=[1, 255, 255])


@journeys.legal
def rbc_inhibits_revocable_restrictions_from_balises(run):
    run.depart("2", route(2500)).group(2, 150, tsr(1, 900)).rbc(24, packet(64), tsr(7, 1200))
    run.group(3, 250, tsr(2, 1200)).then(REJECTED, 65, clause="4.8.3 [8]")
    run.group(4, 350, tsr(255, 1600)).then(ACCEPTED, 65, clause="4.8.3 [8]").holds("3.11.5.13", tsrs=[1, 7, 255])


@journeys.legal
def track_conditions_are_replaced_from_the_first_new_one(run):
    run.depart("2", route(3000), conditions((AIR_TIGHT, 1000), (NO_STOPPING, 2000)))
    run.rbc(24, conditions((AIR_TIGHT, 1500), (NO_STOPPING, 2000)))
    run.rbc(24, packet(68, q_trackinit=1, d_trackinit=1800, q_dir=NOMINAL))
    run.holds("3.7.3.1 g, 3.7.3.2 c", conditions_at=[1000, 1500])
