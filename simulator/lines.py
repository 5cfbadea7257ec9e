"""The simulated lines as they are built: balise groups, speeds, gradients and RBC areas, drawn from a seed.

Places are metres from the line's first buffer stop. A line is immutable: a fault or a change makes another.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from random import Random
from typing import Any, Literal

from trackrecord.decoders.language.encoder import Packet

LINES = {
    "level1": "Level 1, version 2.0: signals with switchable balises, and an infill group in every block.",
    "level2": "Level 2, version 2.0: two RBCs with a handover, and a TSR in the area of each.",
    "border": "Level 2 across a border from version 1.1 to 2.0, with other national values and another network.",
    "mixed": "The signals of level1 overlaid on level2. Half of the trains run in each level.",
}
DEFAULT_LINES = ("level1", "level2", "border")

GROUPS = 25
"""Even numbers stand at a signal or block marker, odd ones in mid-block."""
SPARE_GROUPS = (3, 5, 7, 9, 13, 15, 17, 19, 21)
"""Those that a train can do without: in mid-block, with no order, and clear of the termini."""
BORDER, STATION = 12, 6
PLATFORM_M = 315
"""From the last group to the buffer stop."""
BALISE_SPACING_M = 3
LOCATION_ACCURACY_M = 2
VERSION_1, VERSION_2 = 17, 32
"""M_VERSION 1.1 and 2.0, which a recorder of every baseline 3 issue can have operated."""

# Raw values of packet 3. Distances are in metres and speeds in steps of 5 km/h.
_NATIONAL_VALUES = {
    "v_nvshunt": 6,
    "v_nvstff": 8,
    "v_nvonsight": 6,
    "v_nvlimsuperv": 20,
    "v_nvunfit": 20,
    "v_nvrel": 4,
    "d_nvroll": 5,
    "q_nvsbtsmperm": 1,
    "v_nvsupovtrp": 6,
    "d_nvovtrp": 200,
    "t_nvovtrp": 60,
    "d_nvpotrp": 60,
    "m_nvcontact": 1,
    "t_nvcontact": 35,
    "m_nvderun": 1,
    "d_nvstff": 32767,
    "q_nvlocacc": 12,
    "a_nvmaxredadh1": 20,
    "a_nvmaxredadh2": 14,
    "a_nvmaxredadh3": 14,
    "m_nvebcl": 9,
}
_NEIGHBOURS_VALUES = _NATIONAL_VALUES | {"v_nvshunt": 8, "v_nvonsight": 8, "d_nvovtrp": 100, "t_nvcontact": 40}


@dataclass(frozen=True, eq=False)
class Area:
    """Half a line, with the RBC that supervises it in level 2."""

    nid_c: int
    nid_rbc: int
    version: int
    nid_mn: int
    national_values: Mapping[str, int]
    clock_offset_ms: int
    """By how much the RBC's clock is ahead of UTC."""

    @property
    def nid_radio(self) -> int:
        return int(f"00999{self.nid_c:04}{self.nid_rbc:04}FFF", 16)


@dataclass(frozen=True, eq=False)
class Group:
    """A balise group as designed, and after `version` what is wrong with it or near it."""

    number: int
    nid_c: int
    nid_bg: int
    at_m: int
    role: Literal["signal", "mid-block", "unlinked"]
    ascending: bool
    """Whether its nominal direction is that of the line's metres."""
    balises: int
    version: int
    misplaced_m: int = 0
    dead: tuple[int, ...] = ()
    """N_PIG of the balises that give no telegram."""
    extra: tuple[Packet, ...] = ()
    """Packets added to the first balise."""
    rejected: bool = False
    """The on-board finds its message inconsistent."""
    stale_counter: bool = False
    wrong_country: bool = False
    """Its national values name the country that the train is leaving."""
    radio_extra: tuple[Packet, ...] = ()
    """Packets that the RBC sends to a train that reports this group."""
    radio_hole: bool = False

    @property
    def nid_lrbg(self) -> int:
        return self.nid_c << 14 | self.nid_bg


@dataclass(frozen=True)
class Stretch:
    start_m: int
    end_m: int
    value: int
    """A speed in km/h, or a gradient in per mille that is positive uphill."""


@dataclass(frozen=True)
class Restriction(Stretch):
    nid_tsr: int
    revoked: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    kind: str
    name: str
    """Names the line's random draws, so it is the same before and after a change."""
    levels: tuple[int, ...]
    """Those that it is fitted for."""
    length_m: int
    areas: tuple[Area, Area]
    groups: tuple[Group, ...]
    speeds: tuple[Stretch, ...]
    gradients: tuple[Stretch, ...]
    restrictions: tuple[Restriction, ...]
    powerless: Stretch
    train_length_m: int
    train_kmh: int
    trips_often: bool = False
    late_restrictions: tuple[tuple[int, bool], ...] = ()
    """The groups that announce a TSR just before it begins, each with whether that is for ascending trains."""

    def group(self, number: int) -> Group:
        return next(group for group in self.groups if group.number == number)

    def group_before(self, place_m: int) -> Group:
        return [group for group in self.groups if group.at_m <= place_m and group.role != "unlinked"][-1]

    def area_of(self, group: Group) -> Area:
        return self.areas[group.at_m >= self.group(BORDER).at_m]

    def with_group(self, number: int, **changes: Any) -> "Line":
        groups = (replace(group, **changes) if group.number == number else group for group in self.groups)
        return replace(self, groups=tuple(groups))


def build(kind: str, copy: int, seed: int) -> Line:
    """A line of that kind. A large fleet runs on several copies, each with its own identities and geometry."""
    name = f"{seed}/{kind}/{copy}"
    draw = Random(name)
    levels = {"level1": (1,), "mixed": (2, 1)}.get(kind, (2,))
    top_kmh = 140 if 1 in levels else 160
    places = list(accumulate([PLATFORM_M, *(draw.randint(550, 750) for _ in range(GROUPS - 1))]))
    length_m = places[-1] + PLATFORM_M
    areas = _areas(kind, copy, draw)
    groups = tuple(
        Group(
            number=number,
            nid_c=areas[number >= BORDER].nid_c,
            nid_bg=100 + number,
            at_m=place,
            role="mid-block" if number % 2 else "signal",
            ascending=draw.random() < 0.6,
            balises=3 if 1 in levels and number % 2 == 0 else 2,
            version=areas[number >= BORDER].version,
        )
        for number, place in enumerate(places)
    )
    worksites = {"level1": (20,), "level2": (2, 21), "border": (), "mixed": (2, 21)}[kind]
    return Line(
        kind=kind,
        name=name,
        levels=levels,
        length_m=length_m,
        areas=areas,
        groups=groups,
        speeds=_speeds(length_m, top_kmh, draw),
        gradients=_gradients(length_m, draw),
        restrictions=tuple(worksite(places[number], 11 + index, draw) for index, number in enumerate(worksites)),
        powerless=Stretch(places[9] + 200, places[9] + 320, 0),
        train_length_m=draw.randrange(80, 201, 10),
        train_kmh=top_kmh,
    )


def worksite(after_m: int, nid_tsr: int, draw: Random) -> Restriction:
    """A TSR that lies between the group at `after_m` and the next."""
    start_m = after_m + draw.randrange(100, 200, 10)
    return Restriction(start_m, start_m + draw.randrange(150, 300, 10), draw.choice((60, 70, 80)), nid_tsr)


def _areas(kind: str, copy: int, draw: Random) -> tuple[Area, Area]:
    index = list(LINES).index(kind)
    nid_c, nid_rbc = 300 + 4 * copy + index, 4 * copy + 2 * index - 1 if index else 0
    if kind == "mixed":
        nid_c, nid_rbc = 100 + copy, 1001 + 2 * copy
    offsets = [draw.choice((-1, 1)) * draw.randint(500, 3000) for _ in range(2)]
    # 999 is the mobile country code for private networks.
    first = Area(nid_c, nid_rbc, VERSION_2, 0x99901F, _NATIONAL_VALUES, offsets[0])
    second = replace(first, nid_rbc=nid_rbc + 1, clock_offset_ms=offsets[1])
    if kind != "border":
        return first, second
    older = replace(first, version=VERSION_1)
    return older, replace(second, nid_c=nid_c + 1, nid_mn=0x99902F, national_values=_NEIGHBOURS_VALUES)


def _cuts(start_m: int, end_m: int, count: int, draw: Random) -> list[int]:
    step = (end_m - start_m) // count
    inner = (start_m + step * index + draw.randint(-step // 5, step // 5) for index in range(1, count))
    return [start_m, *inner, end_m]


def _speeds(length_m: int, top_kmh: int, draw: Random) -> tuple[Stretch, ...]:
    cuts = [0, *_cuts(700, length_m - 700, 5, draw), length_m]
    slower = [top_kmh - draw.choice((20, 30, 40)) for _ in range(2)]
    speeds = [60, top_kmh, slower[0], top_kmh, slower[1], top_kmh, 60]
    return tuple(map(Stretch, cuts, cuts[1:], speeds))


def _gradients(length_m: int, draw: Random) -> tuple[Stretch, ...]:
    cuts = _cuts(0, length_m, 10, draw)
    first = draw.choice((-1, 1))
    slopes = [0, *(first * (-1) ** index * draw.randint(2, 12) for index in range(8)), 0]
    return tuple(map(Stretch, cuts, cuts[1:], slopes))
