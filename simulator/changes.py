"""The trackside changes that can be planted at a time, each with what `diff` should say of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from random import Random
from typing import Any, Literal, NamedTuple

from trackrecord.decoders.language.encoder import Packet, packet
from trackrecord.simulator.lines import Group, Line, worksite
from trackrecord.simulator.planting import (
    ANY_LINE,
    BALISES_FIRST,
    BY_BALISE,
    BY_RADIO,
    LATE_GROUP,
    Edit,
    late_tsr,
    spare_group,
)
from trackrecord.simulator.route import BOTH_DIRECTIONS, LATE_KMH, METRES
from trackrecord.simulator.run import TRIP_SIGNAL


@dataclass(frozen=True)
class PlantedChange:
    """The ground truth of one change. What does not apply is None."""

    name: str
    description: str
    line: str
    time: datetime
    medium: Literal["balise", "radio"]
    nid_c: int
    nid_bg: int
    """The group that changed, or the last one before the changed stretch in the order of NID_BG."""
    nid_rbc: int | None
    nid_packet: int | None
    variable: str | None
    before: int | None
    after: int | None
    """In km/h, per mille or metres."""
    rule: str | None
    """The new problem that it brings."""
    rate: str | None
    """The rate that gets worse: "read errors", "radio gaps" or "trips"."""
    designed: bool
    """It was meant, and the design's second edition holds it. One that brings a problem or a worse rate was not."""


class _Site(NamedTuple):
    apply: Callable[[Line], Line]
    group: Group
    nid_packet: int | None = None
    variable: str | None = None
    before: int | None = None
    after: int | None = None


@dataclass(frozen=True)
class Change:
    description: str
    lines: tuple[str, ...]
    site: Callable[[Line, Random], _Site]
    rule: str | None = None
    rate: str | None = None


def _with_value(field: str, index: int, value: int) -> Callable[[Line], Line]:
    def apply(line: Line) -> Line:
        stretches = list(getattr(line, field))
        stretches[index] = replace(stretches[index], value=value)
        changed: dict[str, Any] = {field: tuple(stretches)}
        return replace(line, **changed)

    return apply


def _speed(line: Line, draw: Random) -> _Site:
    index = draw.choice((2, 4))
    old = line.speeds[index]
    new = old.value - draw.choice((10, 20, 30))
    return _Site(_with_value("speeds", index, new), line.group_before(old.start_m), 27, "V_STATIC", old.value, new)


def _gradient(line: Line, draw: Random) -> _Site:
    index = draw.randrange(1, len(line.gradients) - 1)
    old = line.gradients[index]
    steeper = draw.randint(13, 17)
    apply = _with_value("gradients", index, steeper if old.value > 0 else -steeper)
    return _Site(apply, line.group_before(old.start_m), 21, "G_A", abs(old.value), steeper)


def _national_value(line: Line, draw: Random) -> _Site:
    column, unit = draw.choice((("v_nvonsight", 5), ("v_nvshunt", 5), ("v_nvunfit", 5), ("d_nvroll", 1)))
    nid_c, old = line.areas[0].nid_c, line.areas[0].national_values[column]
    new = old + draw.choice((1, 2))

    def apply(line: Line) -> Line:
        first, second = (
            replace(area, national_values={**area.national_values, column: new}) if area.nid_c == nid_c else area
            for area in line.areas
        )
        return replace(line, areas=(first, second))

    return _Site(apply, line.groups[0], 3, column.upper(), old * unit, new * unit)


def _tsr(line: Line, draw: Random) -> _Site:
    group = line.group(draw.choice((4, 8, 16, 18)))
    tsr = worksite(group.at_m, 21, draw)
    return _Site(lambda old: replace(old, restrictions=(*old.restrictions, tsr)), group, 65, "V_TSR", None, tsr.value)


def _added(line: Line, draw: Random, number: int = 50, balises: int = 2, extra: tuple[Packet, ...] = ()) -> _Site:
    neighbour = line.group(draw.randrange(1, 12) * 2 + number % 2)
    at_m = neighbour.at_m + draw.randint(200, 350)
    group = replace(
        neighbour, number=number, nid_bg=100 + number, at_m=at_m, role="unlinked", balises=balises, extra=extra
    )
    return _Site(lambda old: replace(old, groups=tuple(sorted((*old.groups, group), key=lambda one: one.at_m))), group)


def _lone_balise(line: Line, draw: Random) -> _Site:
    # The TSR is at line speed, so the trains run as before.
    tsr = packet(65, q_dir=BOTH_DIRECTIONS, q_scale=METRES, nid_tsr=255, d_tsr=20, l_tsr=50, v_tsr=line.train_kmh // 5)
    return _added(line, draw, 51, balises=1, extra=(tsr,))


def _removed(line: Line, draw: Random) -> _Site:
    group = line.group(spare_group(line, 6))
    return _Site(lambda old: replace(old, groups=tuple(g for g in old.groups if g.number != group.number)), group)


def _failure(line: Line, draw: Random) -> _Site:
    number = spare_group(line, 7)
    return _Site(lambda old: old.with_group(number, dead=(0,)), line.group(number))


def _bad_update(line: Line, draw: Random) -> _Site:
    number, order = spare_group(line, 8), packet(137, q_dir=1, q_srstop=0)
    return _Site(lambda old: old.with_group(number, extra=(order,)), line.group(number), 137)


def _lost_coverage(line: Line, draw: Random) -> _Site:
    number = draw.choice((2, 4))
    return _Site(lambda old: old.with_group(number, radio_hole=True), line.group(number))


def _sudden_tsr(line: Line, draw: Random) -> _Site:
    return _Site(late_tsr(ascending=True), line.group(LATE_GROUP), 65, "V_TSR", None, LATE_KMH)


def _trips(line: Line, draw: Random) -> _Site:
    return _Site(lambda old: replace(old, trips_often=True), line.group(2 * TRIP_SIGNAL))


CATALOGUE = {
    "balise-speed": Change("A line speed is lowered in the balises.", BY_BALISE, _speed),
    "balise-gradient": Change("A gradient is made steeper in the balises.", BY_BALISE, _gradient),
    "balise-national-value": Change("A national value is raised in the balises.", BY_BALISE, _national_value),
    "balise-tsr": Change("A TSR is added to the balises.", BY_BALISE, _tsr),
    "rbc-speed": Change("A line speed is lowered in the RBCs.", BY_RADIO, _speed),
    "rbc-gradient": Change("A gradient is made steeper in the RBCs.", BY_RADIO, _gradient),
    "rbc-national-value": Change("A national value is raised in the RBCs.", BY_RADIO, _national_value),
    "rbc-tsr": Change("A TSR is added in the RBCs.", BY_RADIO, _tsr),
    "group-added": Change("An unlinked pair of balises is laid.", BALISES_FIRST, _added),
    "group-removed": Change("A mid-block group is taken out of the track and of linking.", BALISES_FIRST, _removed),
    "lone-tsr-balise": Change(
        "An unlinked single balise with a TSR is laid.", BALISES_FIRST, _lone_balise, "tsr-on-single-balise"
    ),
    "bad-update": Change(
        "An infill telegram gains a packet that is not permitted as infill.",
        BY_BALISE,
        _bad_update,
        "infill-packet-not-permitted",
    ),
    "balise-failure": Change(
        "A balise stops working.", BALISES_FIRST, _failure, "balise-missing-in-group", "read errors"
    ),
    "lost-coverage": Change("A radio hole opens.", BY_RADIO, _lost_coverage, "radio-silence", "radio gaps"),
    "more-trips": Change("Half of all runs are tripped.", ANY_LINE, _trips, rate="trips"),
    "sudden-tsr": Change(
        "A TSR of 40 km/h is added only 50 m beyond the group that announces it, so trains one way are braked.",
        ANY_LINE,
        _sudden_tsr,
        "restriction-announced-too-late",
    ),
}


def plant(name: str, line: Line, time: datetime) -> tuple[PlantedChange, Edit]:
    change = CATALOGUE[name]
    apply, group, nid_packet, variable, before, after = change.site(line, Random(f"{line.name}/{name}"))
    by_radio = change.lines == BY_RADIO
    truth = PlantedChange(
        name=name,
        description=change.description,
        line=line.kind,
        time=time,
        medium="radio" if by_radio else "balise",
        nid_c=group.nid_c,
        nid_bg=group.nid_bg,
        nid_rbc=line.area_of(group).nid_rbc if by_radio else None,
        nid_packet=nid_packet,
        variable=variable,
        before=before,
        after=after,
        rule=change.rule,
        rate=change.rate,
        designed=not (change.rule or change.rate),
    )
    return truth, Edit(line.kind, time, apply)
