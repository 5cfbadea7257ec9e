"""What faults and trackside changes have in common: a place drawn from the seed, and an edit of the line."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from random import Random
from typing import Protocol

from trackrecord.decoders.errors import UsageError
from trackrecord.simulator.lines import SPARE_GROUPS, Line

ANY_LINE = ("level2", "level1", "border")
BALISES_FIRST = ("level1", "level2", "border")
BY_BALISE = ("level1",)
BY_RADIO = ("level2", "border")
LATE_GROUP = 18
"""A signal that no train is held at, but by a disruption."""


@dataclass(frozen=True)
class Edit:
    """From `time` on, or if that is None from the beginning, the line is what `apply` makes of it."""

    kind: str
    time: datetime | None
    apply: Callable[[Line], Line]


class Plant(Protocol):
    @property
    def lines(self) -> tuple[str, ...]: ...


def spare_group(line: Line, slot: int) -> int:
    """The number of a group that no other slot has, whatever else is planted."""
    return Random(f"{line.name}/spare").sample(SPARE_GROUPS, len(SPARE_GROUPS))[slot]


def late_tsr(ascending: bool) -> Callable[[Line], Line]:
    return lambda line: replace(line, late_restrictions=(*line.late_restrictions, (LATE_GROUP, ascending)))


def choose(noun: str, names: Iterable[str], known: Mapping[str, Plant], lines: Mapping[str, Line]) -> dict[str, Line]:
    """The line for each name, in the catalogue's order. "all" is whatever the lines in service can take."""
    asked = {names} if isinstance(names, str) else set(names)
    if unknown := sorted(asked - {"all", *known}):
        raise UsageError(f"there is no {noun} {unknown[0]!r}: use all, or any of {', '.join(known)}")
    chosen = {}
    for name, plant in known.items():
        line = next((lines[kind] for kind in plant.lines if kind in lines), None)
        if line is None and name in asked:
            raise UsageError(f"the {noun} {name} needs a train on the line {' or '.join(plant.lines)}")
        if line and asked & {name, "all"}:
            chosen[name] = line
    return chosen
