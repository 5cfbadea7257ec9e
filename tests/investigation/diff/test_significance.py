import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import fisher_exact

from trackrecord.investigation.diff import significance
from trackrecord.investigation.diff.significance import Counts, adjusted, exact_test

counts = st.integers(1, 300).flatmap(lambda passages: st.tuples(st.integers(0, passages), st.just(passages)))


@given(counts, counts)
def test_one_place_agrees_with_scipy(before, after):
    table = [[events, passages - events] for events, passages in (before, after)]
    tail = min(fisher_exact(table, alternative=side).pvalue for side in ("less", "greater"))
    assert exact_test([Counts(*before, *after)]).p == pytest.approx(min(1, 2 * tail), rel=1e-6, abs=1e-90)


def test_more_traffic_at_a_bad_place_is_no_shift():
    assert exact_test([Counts(5, 10, 500, 1000), Counts(0, 1000, 0, 10)]).p == 1


def test_single_events_at_many_places_add_up():
    test = exact_test([Counts(0, 50, 1, 50)] * 10)
    assert (test.p, test.excess) == pytest.approx((2 / 2**10, 5))


def test_an_overwhelming_shift_keeps_its_direction():
    worse, better = (exact_test([counts] * 50) for counts in (Counts(0, 900, 800, 900), Counts(800, 900, 0, 900)))
    assert max(worse.p, better.p) < 1e-90
    assert worse.excess > 0 > better.excess


def test_holm_leaves_out_tests_that_cannot_reach_the_level():
    tests = [significance.Test(p, least, 0) for p, least in [(0.02, 1e-4), (0.01, 1e-4), *[(0.5, 0.5)] * 100]]
    assert adjusted(tests, 0.05) == pytest.approx([0.02, 0.02, *[1] * 100])
