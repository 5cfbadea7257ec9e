"""How far a train's odometer can be out, and how much doubt it admits."""

from typing import Any, NamedTuple

from trackrecord.simulator.lines import LOCATION_ACCURACY_M

WHEEL_ERROR = 0.01
SLIP = 0.0075
"""The most that a stretch from one group to the next is out, on top of the wheel."""


class Odometer(NamedTuple):
    """It over-reads by the share `error`, give or take `spread`. A script holds for every reading in that range."""

    error: float = 0
    spread: float = WHEEL_ERROR + SLIP
    doubt_share: float = 0.02
    """How fast the confidence interval grows. It always holds the true position."""

    @property
    def scales(self) -> tuple[float, float]:
        return 1 + self.error - self.spread, 1 + self.error + self.spread

    def doubt_m(self, measured_m: Any) -> Any:
        return LOCATION_ACCURACY_M + 1 + self.doubt_share * measured_m

    def lag_and_lead_m(self, run_m: float) -> tuple[float, float]:
        """How far the min safe front end can be behind the true one, and the max safe one ahead, after so far."""
        least_m, most_m = (scale * run_m for scale in self.scales)
        return run_m - least_m + self.doubt_m(least_m), most_m - run_m + self.doubt_m(most_m)


DRIFTING = Odometer(-0.11, SLIP, 0.15)
