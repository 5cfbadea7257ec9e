"""The simulator's own braking curves, against SUBSET-026 3.13 worked step by step, and its drivers against them."""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest

from trackrecord.simulator import changes
from trackrecord.simulator.braking import EBI, KMH, PERMITTED, SBI, SITUATION, STOP, curves
from trackrecord.simulator.disruptions import BY_LEVEL, DisruptedLevel1Run, DisruptedLevel2Run
from trackrecord.simulator.lines import Stretch, build
from trackrecord.simulator.odometry import DRIFTING, Odometer
from trackrecord.simulator.route import Route
from trackrecord.simulator.run import Circumstances

EOA_M = 9000


def plain_curves(*gradients):
    """160 km/h, and 80 from 5,000 to 6,000 m, for a train of 100 m."""
    speeds = (Stretch(0, 5000, 160), Stretch(5000, 6000, 80), Stretch(6000, 20000, 160))
    return curves(Route(replace(build("border", 0, 0), speeds=speeds, gradients=gradients, train_length_m=100), True))


def at(front_m, kmh, doubt_m=10, acceleration=0):
    values = (front_m, front_m, doubt_m, kmh / KMH, acceleration, EOA_M, EOA_M + 50, 30 / KMH, np.inf, 0)
    return np.array([values], SITUATION)


def test_the_permitted_speed_before_a_lower_limit_allows_for_inaccuracy_and_acceleration():
    v_est, v_ura, v_delta2 = 124 / 3.6, 4 / 3.6, 0.4 * 1.5
    d_bedisplay = (v_est + v_ura + v_delta2 / 2) * 1.5
    room_m = 5000 - (4310 + v_est * (4 + 2) + d_bedisplay)
    expected = sqrt((87.5 / 3.6) ** 2 + 2 * 1.08 * room_m) - v_ura - v_delta2
    assert plain_curves().lowest(at(4300, 124, acceleration=0.7), PERMITTED) == pytest.approx([expected])


def test_the_eoa_is_approached_on_the_service_brake_unless_the_doubt_brings_the_svl_nearer():
    level = plain_curves()
    assert level.lowest(at(EOA_M - 100, 36), SBI) == pytest.approx([sqrt(2 * (100 - 10 * 2))])
    v_ura = (2 + 6 / 47) / 3.6
    to_svl = sqrt(2 * 1.08 * (150 - 60 - 10 * 2 - (10 + v_ura) * 1.5)) - v_ura
    assert level.lowest(at(EOA_M - 100, 36, doubt_m=60), SBI) == pytest.approx([to_svl])
    assert level.distance(at(EOA_M - 100, 36, doubt_m=60), np.array([STOP])) == pytest.approx([90])


def test_a_fall_counts_until_the_rear_has_left_it():
    falling = plain_curves(Stretch(0, 8800, -11), Stretch(8800, 20000, 0))
    expected = sqrt(2 * (1.0 * 400 - 9.81 * 11 / 1100 * 300))
    assert falling.to_targets(at(EOA_M - 400, 0, doubt_m=0), SBI)[:, STOP] == pytest.approx([expected])


def test_a_limit_holds_from_the_max_safe_front_to_the_min_safe_rear():
    places = np.concatenate([at(front_m, 0) for front_m in (4989, 4991, 6109, 6111)])
    assert plain_curves().ceiling(places) * KMH == pytest.approx([160, 80, 80, 160])
    assert plain_curves().lowest(places[2:], EBI) * KMH == pytest.approx([87.5, 171.25])


def test_release_speed_monitoring_begins_at_the_sbi_of_the_release_speed():
    start_m = EOA_M - (30 / 3.6) ** 2 / 2 - 30 / 3.6 * 2
    either_side = np.concatenate([at(start_m - 0.1, 5), at(start_m + 0.1, 5)])
    assert plain_curves().in_release_area(either_side).tolist() == [False, True]


@pytest.mark.parametrize("odometer", [Odometer(), DRIFTING], ids=["sound", "drifting"])
@pytest.mark.parametrize(("level", "disruption"), [(level, name) for level in BY_LEVEL for name in BY_LEVEL[level]])
def test_a_driver_keeps_below_the_permitted_speed_whatever_the_odometer_reads(level, disruption, odometer):
    seed = BY_LEVEL[level].index(disruption)
    line = build(f"level{level}", 0, seed)
    for name in ("rbc-speed", "rbc-gradient", "rbc-tsr"):
        line = changes.plant(name, line, None)[1].apply(line)
    circumstances = Circumstances(level, seed, bad_antenna=True, disruption=disruption, odometer=odometer)
    run = (DisruptedLevel1Run, DisruptedLevel2Run)[level - 1](Route(line, seed % 2 == 0), circumstances)
    run.play()
    for now in run.situations(run.moments, *odometer.scales):
        assert (now["speed"] <= run.curves.lowest(now, PERMITTED)).all()
