"""What the braking curves are worked out from. Places are metres along the train's way."""

from typing import Any, NamedTuple

import numpy as np

from trackrecord.onboard.model.compiling import Code, Index, Record

SPEED, END, STOP = range(3)
"""Kinds of target: a lower MRSP or an LOA, an EOA with its SBD, and an SvL or the end of the SR distance."""
ARCS = 160
"""For each curve: twice the gradients that an on-board need hold (SUBSET-040 4.3.2), and the steps of its brakes."""


class Step(Record):
    """The decelerations above a speed, without the gradient."""

    squared: float
    """The square of that speed in m/s."""
    safe_ms2: float
    expected_ms2: float


class Timing(Record):
    """T_traction, T_berem, T_bs1, T_bs2 and T_indication."""

    traction_s: float
    remaining_s: float
    bs1_s: float
    bs2_s: float
    indication_s: float


class Brakes(Record):
    first: Index
    until: Index
    """Its steps."""
    timings: Index
    """That for a target speed of 0. The next is for any other."""
    length_m: float
    uphill_ms2: float
    downhill_ms2: float
    """For each per mille."""
    slippery_ms2: float
    weakest_ms2: float
    compensates: bool
    """For the inaccuracy of the speed."""
    uncertain: bool
    """The other end of the range has other decelerations."""
    early: bool
    """Curves may be shown from a pre-indication, whatever the train's speed, as before issue 3.6.0."""


class Zone(Record):
    """A stretch with a speed, with the deceleration that its gradient gives, or with NaN for reduced adhesion."""

    start_m: float
    end_m: float
    value: float
    slippery: bool
    stated_m: float
    """Its start without any allowance."""


class Arc(Record):
    """It runs back from a place, at which it has this square of a speed."""

    place_m: float
    squared: float
    ms2: float


class Target(Record):
    kind: Code
    arcs: Code
    place_m: float
    stated_m: float
    kmh: float
    floor_kmh: float
    """Up to this speed it leads to no command."""
    released: bool
    """It is the MA's own EOA or SvL, and so has its release speed."""
    until_m: float
    """It lapses when the max safe front end has passed this."""

    curve_m: float
    ebi_m: float
    sbi_m: float
    warning_m: float
    permitted_m: float
    indication_m: float
    ebi_kmh: float
    sbi_kmh: float
    permitted_kmh: float


class Limits(Record):
    """In km/h. Infinity is no limit."""

    mrsp: float
    permitted: float
    sbi: float
    ebi: float
    monitoring: Code
    target_kmh: float
    target_m: float
    """To go. With `target_kmh` it is NaN in ceiling speed monitoring."""
    braking_kmh: float
    braking_m: float
    """The same for the target that sets the lowest limit of intervention, if that is below the ceiling's."""


class Side(Record):
    """One end of the range."""

    high: bool
    brakes: Index
    restrictions: Index
    zones: Index
    targets: Index
    """How many of each."""
    bare_ms2: float
    """From the gradient where no profile gives it."""
    rear_m: float
    """No curve is needed behind this."""
    weakest_ms2: float
    """The least deceleration anywhere."""

    front_m: float
    max_front_m: float
    min_front_m: float
    kmh: float
    acceleration: float

    reach_m: float
    """No target beyond this matters yet."""

    eoa_m: float
    release_kmh: float
    given_release_kmh: float
    """NaN where the on-board calculates it."""
    trip_m: float
    release_m: float
    safe_release_m: float
    """Where release speed monitoring starts for the estimated front end, and for the max safe one."""
    told_m: float
    told_kmh: float
    """The target that the driver is being shown."""


class Plan(NamedTuple):
    """What one end of the range supervises."""

    side: Side
    limits: Limits
    here: Zone
    brakes: list[Brakes]
    steps: list[Step]
    timings: list[Timing]
    restrictions: list[Zone]
    zones: list[Zone]
    targets: list[Target]
    arcs: list[Arc]


def plan(brakes: tuple[Any, Any, Any], zones: int, targets: int, *, high: bool) -> Plan:
    """An empty one, with room for so many."""
    side = Side.room(1)[0]
    side.high, side.rear_m = high, -np.inf
    room = (Zone.room(zones), Zone.room(zones), Target.room(targets), Arc.room(targets * ARCS))
    return Plan(side, Limits.blank(1)[0], Zone.room(1)[0], *brakes, *room)
