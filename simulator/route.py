"""A line as a train running one way meets it, and the packets that describe it (SUBSET-026 7.4.2).

Places are metres from the buffer stop that the train leaves.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar

from trackrecord.decoders.language.encoder import Packet, packet
from trackrecord.simulator.lines import BORDER, LOCATION_ACCURACY_M, STATION, VERSION_1, Area, Group, Line, Stretch

SIGNAL_BEYOND_GROUP_M = 25
DANGER_POINT_M = 50
RELEASE_KMH = 30
LATE_KMH = 40
"""The speed of a TSR that is announced too late."""
METRES = 1
"""Q_SCALE."""
BOTH_DIRECTIONS = 2

_CONDITIONS_BEYOND_M = 1500
"""A train held at a signal must still hear of a powerless section 17 s ahead (SUBSET-040 4.2.4.7.1)."""
_LATE_M, _LATE_LENGTH_M, _LATE_NID_TSR = 50, 200, 31
_NO_REACTION, _MAIN_SWITCH_OFF = 2, 9
_END_OF_SPEEDS, _END_OF_GRADIENTS, _NO_TIME_OUT, _NOW = 127, 255, 1023, 32767

_Stretch = TypeVar("_Stretch", bound=Stretch)


class Route:
    def __init__(self, line: Line, ascending: bool) -> None:
        self.line = line
        self.ascending = ascending
        order = 1 if ascending else -1
        self.groups = line.groups[::order]
        self.areas = line.areas[::order]
        self.speeds = self._turned(line.speeds)
        self.gradients = [replace(slope, value=order * slope.value) for slope in self._turned(line.gradients)]
        self.restrictions = self._turned(line.restrictions)
        late = [line.group(number) for number, way in line.late_restrictions if way == ascending]
        self.late_restrictions = {
            group: Stretch(self.place(group) + _LATE_M, self.place(group) + _LATE_M + _LATE_LENGTH_M, LATE_KMH)
            for group in late
        }
        """The TSRs that only one group tells of."""
        self.powerless = self._turned([line.powerless])[0]
        self.border, self.station = line.group(BORDER), line.group(STATION)
        self.signal_groups = [group for group in self.groups if group.role == "signal"]
        self.ends = [*map(self.signal_m, self.signal_groups), line.length_m]
        """Where an authority can end: every signal, and the buffer stop."""

    def place(self, group: Group) -> int:
        """Where the group's reference balise is meant to be."""
        return group.at_m if self.ascending else self.line.length_m - group.at_m

    def signal_m(self, group: Group) -> int:
        return self.place(group) + SIGNAL_BEYOND_GROUP_M

    def direction(self, group: Group) -> int:
        """1 if the group is passed in its nominal direction, else 0: the Q_DIR of what is meant for this route."""
        return int(group.ascending == self.ascending)

    def ends_beyond(self, place_m: float) -> list[int]:
        return self.ends[bisect_right(self.ends, place_m) :]

    def next_signal(self, group: Group) -> Group:
        return next(ahead for ahead in self.signal_groups if self.place(ahead) >= self.place(group))

    def authority(self, nid: int, group: Group, ends: Iterable[int], **columns: int) -> Packet:
        """Packet 12 or 15, with a section up to each of `ends`."""
        *sections, last = [after - before for before, after in pairwise([self.place(group), *ends])] or [0]
        return self._packet(
            nid,
            group,
            t_ema=_NO_TIME_OUT,
            sections=[{"l_section": length} for length in sections],
            l_endsection=last,
            q_dangerpoint=1,
            d_dp=DANGER_POINT_M,
            v_releasedp=RELEASE_KMH // 5,
            **columns,
        )

    def description(self, group: Group, end_m: int) -> list[Packet]:
        """Linking, gradients and speeds from the group up to the danger point beyond `end_m`."""
        limit_m = end_m + DANGER_POINT_M
        gradients = [
            {"d_gradient": step, "q_gdir": int(slope is None or slope >= 0), "g_a": _END_OF_GRADIENTS}
            | ({} if slope is None else {"g_a": abs(slope)})
            for step, slope in self._profile(self.gradients, group, limit_m)
        ]
        speeds = [
            {"d_static": step, "v_static": _END_OF_SPEEDS if kmh is None else kmh // 5}
            for step, kmh in self._profile(self.speeds, group, limit_m)
        ]
        profiles = [self._packet(21, group, gradients=gradients), self._packet(27, group, sections=speeds)]
        links = self._links(group, end_m)
        return [self._packet(5, group, links=links), *profiles] if links else profiles

    def notices(self, group: Group, end_m: int) -> list[Packet]:
        """The TSRs, revocations and track conditions that go with a description."""
        here = self.place(group)
        packets = []
        for tsr in self.restrictions:
            if here < tsr.end_m and tsr.start_m < end_m + DANGER_POINT_M:
                start = max(tsr.start_m, here)
                values = {"d_tsr": start - here, "l_tsr": tsr.end_m - start, "v_tsr": tsr.value // 5}
                revocation = packet(66, q_dir=self.direction(group), nid_tsr=tsr.nid_tsr)
                packets.append(revocation if tsr.revoked else self._packet(65, group, nid_tsr=tsr.nid_tsr, **values))
        if here < self.powerless.start_m < end_m + _CONDITIONS_BEYOND_M:
            condition = {
                "d_trackcond": self.powerless.start_m - here,
                "l_trackcond": self.powerless.end_m - self.powerless.start_m,
                "m_trackcond": _MAIN_SWITCH_OFF,
            }
            packets.append(self._packet(68, group, conditions=[condition]))
        return packets

    def late_notice(self, group: Group) -> list[Packet]:
        values = {"nid_tsr": _LATE_NID_TSR + self.ascending, "d_tsr": _LATE_M, "l_tsr": _LATE_LENGTH_M}
        return [self._packet(65, group, v_tsr=LATE_KMH // 5, **values)] if group in self.late_restrictions else []

    def handover(self, group: Group) -> Packet:
        accepting = self.areas[1]
        return self._packet(131, group, d_rbctr=self.place(self.border) - self.place(group), **contact(accepting))

    def enters_country(self, group: Group) -> bool:
        """Whether this is the first group with the NID_C of the other side."""
        return group is next((ahead for ahead in self.groups if ahead.nid_c != self.groups[0].nid_c), None)

    def _packet(self, nid: int, group: Group, **columns: Any) -> Packet:
        return packet(nid, q_dir=self.direction(group), q_scale=METRES, **columns)

    def _links(self, group: Group, end_m: int) -> list[dict[str, int]]:
        here = self.place(group)
        ahead = [other for other in self.groups if here < self.place(other) < end_m and other.role != "unlinked"]
        return [
            {
                "d_link": self.place(after) - self.place(before),
                "q_newcountry": int(after.nid_c != before.nid_c),
                "nid_c": after.nid_c,
                "nid_bg": after.nid_bg,
                "q_linkorientation": self.direction(after),
                "q_linkreaction": _NO_REACTION,
                "q_locacc": LOCATION_ACCURACY_M,
            }
            for before, after in pairwise([group, *ahead])
        ]

    def _profile(self, stretches: list[Stretch], group: Group, limit_m: int) -> list[tuple[int, int | None]]:
        """Each change as its distance from the one before and its value, which is None at the end."""
        here = self.place(group)
        within = [stretch for stretch in stretches if here < stretch.end_m and stretch.start_m < limit_m]
        places = [here, *(max(stretch.start_m, here) for stretch in within), limit_m]
        steps = (after - before for before, after in pairwise(places))
        return list(zip(steps, [*(stretch.value for stretch in within), None], strict=True))

    def _turned(self, stretches: Iterable[_Stretch]) -> list[_Stretch]:
        if self.ascending:
            return list(stretches)
        end = self.line.length_m
        return [replace(one, start_m=end - one.end_m, end_m=end - one.start_m) for one in stretches][::-1]


@lru_cache(64)
def route(line: Line, ascending: bool) -> Route:
    return Route(line, ascending)


def contact(area: Area) -> dict[str, int]:
    return {"nid_c": area.nid_c, "nid_rbc": area.nid_rbc, "nid_radio": area.nid_radio}


def national_values(area: Area, q_dir: int, nid_c: int | None = None) -> list[Packet]:
    """A set that applies at once. Version 1 has no "now", and gives the braking values in packet 203."""
    older = area.version == VERSION_1
    values = area.national_values
    countries = [{"nid_c": nid_c or area.nid_c}]
    packets = [packet(3, q_dir=q_dir, q_scale=METRES, d_validnv=0 if older else _NOW, countries=countries, **values)]
    if older:
        braking = {name: raw for name, raw in values.items() if name.startswith(("a_nvmaxredadh", "m_nvebcl"))}
        packets.append(packet(203, q_dir=q_dir, **braking))
    return packets
