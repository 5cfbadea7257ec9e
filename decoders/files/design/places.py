"""Whether two mentions of one identity can be of one group."""

import math
from typing import Protocol

SAME_M = 2.0
"""What rounding and projecting can put between two statements of one place."""
ONE_GROUP_M = 100.0
"""More than eight balises span at 12 m each (SUBSET-040 4.1.1.2), so that a group spread too wide is still one."""
_DEGREE_M = 40_000_000 / 360


class Place(Protocol):
    @property
    def line(self) -> str | None: ...
    @property
    def kilometre(self) -> float | None: ...
    @property
    def track(self) -> str | None: ...
    @property
    def edge(self) -> str | None: ...
    @property
    def edge_m(self) -> float | None: ...
    @property
    def latitude(self) -> float | None: ...
    @property
    def longitude(self) -> float | None: ...


def agree(one: Place, other: Place, within_m: float) -> bool:
    """In all that both say. The balises of a group may lie on two edges."""
    if _differ(one.line, other.line) or _differ(one.track, other.track):
        return False
    if _apart(one.kilometre, other.kilometre) * 1000 > within_m:
        return False
    if within_m <= SAME_M if _differ(one.edge, other.edge) else _apart(one.edge_m, other.edge_m) > within_m:
        return False
    east = _apart(one.longitude, other.longitude) * math.cos(math.radians(one.latitude or 0))
    return math.hypot(_apart(one.latitude, other.latitude), east) * _DEGREE_M <= within_m


def _differ(one: str | None, other: str | None) -> bool:
    return one != other and one is not None and other is not None


def _apart(one: float | None, other: float | None) -> float:
    return 0.0 if one is None or other is None else abs(one - other)
