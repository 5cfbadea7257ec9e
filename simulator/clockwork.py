"""Runs the procedures of one run side by side. A procedure is a generator that yields what it waits for."""

from collections.abc import Callable, Generator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from trackrecord.simulator.motion import Motion

_LONGEST_RUN_S = 3600


class Reach(NamedTuple):
    """Waits until the front end is at this place."""

    place_m: float


Procedure = Generator[float | Reach, None, None]
"""A number is seconds to wait."""


def until(condition: Callable[[], object]) -> Procedure:
    while not condition():
        yield 1.0


class Clockwork:
    def __init__(self, motion: Motion) -> None:
        self.now = 0.0
        self._motion = motion
        self._timed: list[tuple[float, int, Procedure]] = []
        self._placed: list[tuple[float, int, Procedure]] = []
        self._tickets = count()

    def start(self, *procedures: Procedure) -> None:
        for procedure in procedures:
            heappush(self._timed, (self.now, next(self._tickets), procedure))

    def run(self, main: Procedure) -> None:
        """Until `main` ends. The motion is always known up to the next whole second."""
        self.start(main)
        for second in range(_LONGEST_RUN_S):
            self._motion.step()
            while self._placed and self._placed[0][0] < self._motion.places[-1]:
                place_m, _, procedure = heappop(self._placed)
                self._wait(procedure, Reach(place_m))
            while self._timed and self._timed[0][0] < second + 1:
                self.now, _, procedure = heappop(self._timed)
                wait = next(procedure, None)
                if wait is not None:
                    self._wait(procedure, wait)
                elif procedure is main:
                    return
        raise RuntimeError(f"the simulated train is stuck at {self._motion.places[-1]:.0f} m")

    def _wait(self, procedure: Procedure, wait: float | Reach) -> None:
        ticket = next(self._tickets)
        if not isinstance(wait, Reach):
            heappush(self._timed, (self.now + wait, ticket, procedure))
            return
        before, after = self._motion.places[-2:]
        if wait.place_m >= after:
            heappush(self._placed, (wait.place_m, ticket, procedure))
            return
        fraction = (wait.place_m - before) / (after - before) if wait.place_m > before else 0
        heappush(self._timed, (max(self.now, len(self._motion.places) - 2 + fraction), ticket, procedure))
