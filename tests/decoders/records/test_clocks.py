from datetime import datetime, timedelta
from itertools import pairwise

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trackrecord.decoders.records.clocks import Clock

START = datetime(2015, 6, 1, 12)
DAY = 86_400
IN_2004, IN_2050 = ((datetime(year, 1, 2) - START).total_seconds() for year in (2004, 2050))


def order(seconds, engines=None, clock=None):
    """Each record's event time in seconds, its tie, and the first letter of its flag."""
    times = pa.array(
        [each if each is None else START + timedelta(seconds=each) for each in seconds], pa.timestamp("us")
    )
    table = (clock or Clock()).order(pa.array(engines or [1] * len(seconds), pa.int32()), times)
    rows = table.to_pylist()
    return [((row["event_time"] - START).total_seconds(), row["tie"], (row["clock"] or ".")[0]) for row in rows]


@pytest.mark.parametrize(
    ("seconds", "flags", "events"),
    [
        pytest.param([0, 5, 5, 3 * DAY], "....", [0, 5, 5, 3 * DAY], id="a pause is no jump"),
        pytest.param([None, 0, None, 5, None], "u.u.u", [0, 0, 0, 5, 5], id="unset"),
        pytest.param([0, 5, 10, 3, 8, 13], "...bb.", [0, 5, 10, 10, 10, 13], id="set back"),
        pytest.param([0, 5, 10, 1, 2, 3, 4, 13], "...bbbb.", [0, 5, 10, 10, 10, 10, 10, 13], id="set back, then busy"),
        pytest.param([0, DAY, DAY - 9, DAY - 4, DAY + 1], "..bb.", [0, DAY, DAY, DAY, DAY + 1], id="after a night"),
        pytest.param([0, 5, 9000, 15], "..j.", [0, 5, 5, 15], id="one leaps ahead"),
        pytest.param([0, 5, -9000, 15], "..b.", [0, 5, 5, 15], id="one falls behind"),
        pytest.param([9000, 5, 10, 15], "j...", [5, 5, 10, 15], id="the first leaps ahead"),
        pytest.param([0, IN_2004, 10, IN_2050, IN_2050 + 4, 25], ".j.jj.", [0, 0, 10, 10, 14, 25], id="other years"),
        pytest.param([IN_2004, IN_2004 + 5, IN_2004 + 9, 20], "jjj.", [11, 16, 20, 20], id="set late"),
        pytest.param([0, IN_2050, IN_2050 + 5], ".jj", [0, 0, 5], id="wrong to the end"),
    ],
)
def test_a_doubtful_time_is_flagged_and_its_record_keeps_its_place(seconds, flags, events):
    rows = order(seconds)
    assert "".join(row[2] for row in rows) == flags
    assert [row[0] for row in rows] == events


def test_two_long_recordings_years_apart_are_both_believed():
    seconds = [*range(200), *range(900 * DAY, 900 * DAY + 100)]
    assert order(seconds) == [(each, 0, ".") for each in seconds]


def test_each_engine_has_its_own_clock():
    assert order([100, 0, 100, 5], [1, 2, 1, 2]) == [(100, 0, "."), (0, 0, "."), (100, 1, "."), (5, 0, ".")]


def test_a_clock_that_was_never_set_still_orders_its_records():
    assert [row[1:] for row in order([None] * 3)] == [(0, "u"), (1, "u"), (2, "u")]


def test_overlapping_downloads_agree():
    seconds = [0, 5, 10, 10, None, 15, IN_2050, 25, 12, 30, 30, 35]
    assert order(seconds[:9])[2:] == order(seconds[2:])[:7]


def test_batches_continue_each_other():
    seconds = [0, 5, 5, 5, None, 10, 7, IN_2004, 15]
    for cut in range(1, len(seconds)):
        clock = Clock()
        assert order(seconds[:cut], clock=clock) + order(seconds[cut:], clock=clock) == order(seconds)


@given(st.lists(st.none() | st.integers(0, 40) | st.integers(-400 * DAY, 900 * DAY), max_size=30), st.integers(0, 30))
def test_the_recorded_order_is_kept_and_good_times_are_untouched(seconds, cut):
    clock = Clock()
    rows = order(seconds[:cut], clock=clock) + order(seconds[cut:], clock=clock)
    # Time falls only where a file goes on with an earlier stretch, as a ring does.
    assert all(a[:2] < b[:2] or (b[2] != "u" and b[0] < a[0] - 600) for a, b in pairwise(rows))
    assert all(row[0] == time for row, time in zip(rows, seconds, strict=True) if row[2] == ".")
    assert all((row[2] == "u") == (time is None) for row, time in zip(rows, seconds, strict=True))
