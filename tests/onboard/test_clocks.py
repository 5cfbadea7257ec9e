"""Time and distance hold whatever an RBC's clock shows, and when a recorder's is stepped. Trains run at 20 m/s."""

from dataclasses import dataclass
from datetime import timedelta

import pytest

from tests.checks.journey import Cases, Train
from tests.checks.radio_scripts import connect, report
from trackrecord.onboard import axis

cases = Cases(level="2")
HOUR = 3600
OFFSETS = (12, -45, 120, -120, 420, -420, HOUR, -HOUR, 2 * HOUR, 5.5 * HOUR, -8 * HOUR, 14 * HOUR)
STEPS = (7, 26, 45, 300, 590, -11, -20, -90, -300)


def run(train, *groups):
    """1 km for each group, with a message each way every 10 s."""
    for group in groups:
        train.pass_group(group, balises=1)
        for _ in range(5):
            report(train.drive(190).receive(24).set(d_lrbg=train.d_lrbg + 10))
    return train


def case(name, script):
    script.__name__ = name
    cases.script(script)


for each in OFFSETS:
    case(f"log{each}", lambda train, s=each: run(train.set(log=True, rbc_clock_s=s), 1, 2, 3))
    case(
        f"short{each}",
        lambda train, s=each: run(run(train.set(log=True, rbc_clock_s=s), 1).set(jru=False), 2, 3),
    )


@pytest.mark.parametrize("offset", OFFSETS)
def test_a_run_counts_once_and_the_offset_is_known(judged, offset):
    assert judged.rows(f"log{offset}", "journeys", "distance_m, rbc_records") == [(pytest.approx(3000, abs=15), 30)]
    assert judged.rows(f"log{offset}", "clock_offsets", "offset_s, matches") == [(pytest.approx(offset, abs=0.1), 30)]
    assert not judged.rows(f"log{offset}", "unmatched_messages")


@pytest.mark.parametrize("offset", OFFSETS)
def test_the_log_goes_on_where_the_download_ends(judged, offset):
    ((metres, lasted),) = judged.rows(f"short{offset}", "journeys", "distance_m, ended_at - started_at")
    assert (metres, lasted.total_seconds()) == (pytest.approx(3000, abs=30), pytest.approx(150, abs=0.2))


@cases.script
def two_rbcs(train):
    run(run(train.set(log=True, rbc_clock_s=HOUR), 1).set(nid_rbc=2, rbc_clock_s=-420), 2)


def test_each_rbc_has_its_own_offset(judged):
    assert judged.rows("two_rbcs", "clock_offsets", "nid_rbc, round(offset_s)") == [(1, HOUR), (2, -420)]
    assert judged.rows("two_rbcs", "journeys", "round(distance_m, -2)") == [(2000,)]


@cases.script
def second_rbc_never_heard(train):
    run(run(train.set(log=True, rbc_clock_s=-HOUR), 1).set(nid_rbc=2, jru=False), 2)


def test_the_trains_timer_shows_that_another_rbc_keeps_the_same_time(judged):
    assert judged.rows("second_rbc_never_heard", "journeys", "round(distance_m, -2)") == [(2000,)]


@cases.raises("message-lost", times=1)
def lost_in_a_log_in_local_time(train):
    run(run(train.set(log=True, rbc_clock_s=2 * HOUR), 1).drive(20).receive(24, jru=False), 2)


@cases.script
def stuck_timer(train):
    for jru in (True, False):
        train.set(log=True, jru=jru, lrbg=5)
        for number in range(6):
            train.skip(10).receive(24, t_train=0).skip(1).receive(24, t_train=0, nid_lrbg=number)
        train.skip(HOUR)


def test_a_later_run_with_the_same_bits_is_no_offset(judged):
    assert judged.rows("stuck_timer", "journeys", "jru_records, rbc_records") == [(0, 12), (12, 12)]


@dataclass
class Stepped(Train):
    """Its timer and its RBC's clock take no part in a step."""

    stepped_s: float = 0

    @property
    def t_train(self):
        return super().t_train - round(self.stepped_s * 100)

    def step(self, seconds):
        self.stepped_s += seconds
        return self.set(time=self.time + timedelta(seconds=seconds), rbc_clock_s=self.rbc_clock_s - seconds)


def on_the_move(train, seconds):
    run(run(connect(train), 1).drive(100).skip(metres=40).step(seconds).drive(60), 2)


def with_a_log(train, seconds):
    on_the_move(train.set(log=True), seconds)


def without_radio(train, seconds):
    train.pass_group(1).drive(2000).skip(metres=40).step(seconds).drive(1000)


def across_a_group(train, seconds):
    train.pass_group(1).drive(2000).pass_group(2, balises=1).skip(metres=40).step(seconds).drive(1000)


def at_a_standstill(train, seconds):
    run(train, 1).set(speed=0).wait(20).send(136, train.position_report()).wait(5).skip(2).step(seconds).wait(10)
    run(train.send(136, train.position_report()).set(speed=72), 2)


PLACES = (on_the_move, with_a_log, without_radio, across_a_group, at_a_standstill)
for place in PLACES:
    for each in (0, *STEPS):
        case(
            f"{place.__name__}{each}",
            lambda train, place=place, s=each: place(
                Stepped(train.nid_engine + 1, train.fleet, nid_c=train.nid_c, level="2").wait(400), s
            ),
        )


@pytest.fixture(scope="module", autouse=True)
def steady():
    """By engine, the seconds that its records span on the steady clock."""
    spans, measure = {}, axis.measure

    def noting(events, firsts):
        measured = measure(events, firsts)
        for engine in set(events.engines.tolist()):
            own = measured.steady_us[events.engines == engine]
            spans[engine] = (own[-1] - own[0]) / 1e6, bool((own[1:] >= own[:-1]).all())
        return measured

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(axis, "measure", noting)
        yield spans


@pytest.mark.parametrize("seconds", STEPS)
@pytest.mark.parametrize("place", [each.__name__ for each in PLACES])
def test_a_step_changes_neither_time_nor_distance(steady, judged, place, seconds):
    def seen(name):
        ends = judged.rows(name, "journey_records", "max(distance_m), max(doubt_m), max(blind_m)")[0]
        return *ends, len(judged.rows(name, "recorded_stretches")), *steady[judged.engines(name)[1]]

    assert seen(f"{place}{seconds}") == pytest.approx(seen(f"{place}0"), abs=0.6)


@cases.script
def hole_while_the_position_is_frozen(train):
    report(run(train, 1).drive(100).skip(60).drive(100))


@cases.script
def hole_with_a_stop_in_it(train):
    train.set(speed=20).pass_group(1).drive(200).skip(60, metres=28).drive(100)


@cases.script
def hole_that_ends_just_after_a_group(train):
    train.pass_group(1).drive(200).pass_group(2).skip(metres=1000).set(lrbg=train.lrbg + 1, d_lrbg=20).drive(100)


@pytest.mark.parametrize(
    "name", ["hole_while_the_position_is_frozen", "hole_with_a_stop_in_it", "hole_that_ends_just_after_a_group"]
)
def test_a_hole_is_no_step(judged, name):
    assert len(judged.rows(name, "recorded_stretches")) == 2


judged, test_case = cases.fixture(), cases.test()
