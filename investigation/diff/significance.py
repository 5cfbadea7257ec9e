"""Exact tests on counts of passages."""

from collections.abc import Iterable, Sequence
from math import exp, lgamma
from typing import NamedTuple

import numpy as np

_NEGLIGIBLE = 1e-100


class Counts(NamedTuple):
    events_before: int
    passages_before: int
    events_after: int
    passages_after: int


class Test(NamedTuple):
    p: float
    least_p: float
    """The smallest `p` that these margins allow."""
    excess: float
    """Events in the second period beyond those expected."""


def chance_of_none(events: int, passages: int, other_passages: int) -> float:
    """That all events fall among `passages` and none among the others: Fisher's exact test, one-sided."""
    return exp(_log_choose(passages, events) - _log_choose(passages + other_passages, events))


def exact_test(places: Iterable[Counts]) -> Test:
    """Fisher's exact test, conditional on each place's margins. Two-sided, by doubling the smaller tail."""
    chances, observed, extremes = np.ones(1), 0, np.ones(2)
    for events_before, before, events_after, after in places:
        events = events_before + events_after
        if events and before and after:
            least, total = max(0, events - before), _log_choose(before + after, events)
            possible = range(least, min(events, after) + 1)
            here = np.exp([_log_choose(after, each) + _log_choose(before, events - each) - total for each in possible])
            extremes *= here[[0, -1]]
            chances = np.convolve(chances, here)
            # Without its vanishing tails the sum's distribution stays short, however many places there are.
            first, last = np.flatnonzero(chances > _NEGLIGIBLE)[[0, -1]].tolist()
            chances, observed = chances[first : last + 1], observed + events_after - least - first
    tail = min(chances[: max(0, observed + 1)].sum(), chances[max(0, observed) :].sum())
    excess = observed - float(chances @ np.arange(len(chances)))
    return Test(min(1.0, 2 * max(float(tail), _NEGLIGIBLE)), min(1.0, 2 * float(extremes.min())), excess)


def adjusted(tests: Sequence[Test], level: float) -> list[float]:
    """Holm's correction, over those tests that could reach the level at all (Tarone)."""
    least = np.sort([test.least_p for test in tests])
    size = next(size for size in range(1, len(tests) + 2) if np.searchsorted(least, level / size, "right") <= size)
    able = sorted((test.p, index) for index, test in enumerate(tests) if test.least_p <= level / size)
    result, worst = [min(1.0, test.p * size) for test in tests], 0.0
    for rank, (p, index) in enumerate(able):
        result[index] = worst = min(1.0, max(worst, p * (len(able) - rank)))
    return result


def _log_choose(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)
