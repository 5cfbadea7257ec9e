"""Lines and their groups, whether a design gave them or trains did."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from trackrecord.investigation.asking import Row

UP, DOWN = 1, -1
"""A heading: towards the higher kilometre, or the lower."""

_GROUPS_IN_A_COUNTRY = 1 << 14
_FURTHEST_M = 5000
"""What happened further than this from the line's last group is given no kilometre."""


def label(identity: int) -> str:
    return "{}/{}".format(*divmod(identity, _GROUPS_IN_A_COUNTRY))


@dataclass(eq=False)
class Group:
    identity: int
    """NID_C * 16384 + NID_BG."""
    kilometre: float | None
    nominal: int | None = None
    """The heading of its nominal direction."""
    designed: bool = False
    track: str | None = None
    edge: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    read: int = 0
    reported: int = 0
    missed: int = 0
    trains: int = 0
    last_seen: datetime | None = None

    @property
    def nid_c(self) -> int:
        return self.identity // _GROUPS_IN_A_COUNTRY

    @property
    def nid_bg(self) -> int:
        return self.identity % _GROUPS_IN_A_COUNTRY

    @property
    def label(self) -> str:
        return label(self.identity)

    @property
    def state(self) -> str:
        """'reported' is a group that only position reports show, and 'missed' one that trains expected in vain."""
        return "read" if self.read else "reported" if self.reported else "missed" if self.missed else "unread"


@dataclass(eq=False)
class Line:
    name: str
    groups: list[Group]
    """By kilometre; those without one last."""
    editions: dict[int, date | None] = field(default_factory=dict)
    """Those that give it, each with its date. Empty for a line that only trains measured."""
    runs: Counter[tuple[int, int]] = field(default_factory=Counter)
    """How often trains went from one of its groups to another."""

    @property
    def countries(self) -> list[int]:
        return sorted({group.nid_c for group in self.groups})

    @cached_property
    def placed(self) -> dict[int, Group]:
        """The groups that have one kilometre. A design can give an identity twice."""
        times = Counter(group.identity for group in self.groups)
        return {g.identity: g for g in self.groups if g.kilometre is not None and times[g.identity] == 1}

    def kilometre(self, identity: int | None) -> float | None:
        return self.placed[identity].kilometre if identity in self.placed else None

    def heading(self, start: int | None, end: int | None) -> int | None:
        first, second = self.kilometre(start), self.kilometre(end)
        return None if first is None or second is None or first == second else UP if second > first else DOWN

    def locate(self, step: Row, beyond_m: float | None) -> tuple[float | None, int | None]:
        """The kilometre and heading of a train that has run so far from the step's group towards its next.

        A kilometre is a label, so the distance only divides the stretch between the two. Outside it, metres count.
        """
        start, end = self.kilometre(step["here"]), self.kilometre(step["next"])
        if start is None:
            return None, None
        heading = self.heading(step["here"], step["next"]) or self.heading(step["previous"], step["here"])
        nominal = self.placed[step["here"]].nominal
        if heading is None and nominal and step["direction"] is not None:
            heading = nominal if step["direction"] else -nominal
        if heading is None or beyond_m is None:
            return start, heading
        if end is not None and beyond_m > 0:
            if beyond_m <= step["step_m"]:
                return start + (end - start) * beyond_m / step["step_m"], heading
            start, beyond_m = end, beyond_m - step["step_m"]
        return (start + heading * beyond_m / 1000 if abs(beyond_m) <= _FURTHEST_M else None), heading


@dataclass(frozen=True)
class Stretch:
    """Something that trains of one heading met. `facts` is its row from the warehouse."""

    start_km: float | None
    end_km: float | None
    """In the order in which trains meet them."""
    heading: int | None
    facts: Row

    @property
    def extent(self) -> tuple[float, float] | None:
        if self.start_km is None:
            return None
        end_km = self.start_km if self.end_km is None else self.end_km
        return min(self.start_km, end_km), max(self.start_km, end_km)
