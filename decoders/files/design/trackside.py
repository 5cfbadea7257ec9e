"""The objects that IMX and railML both describe, and how they become a `Design`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, islice
from typing import Any

import pyarrow as pa

from trackrecord.decoders.definitions import language
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design.model import BALISES, DOWN, FEATURES, GROUPS, TELEGRAMS, UP, Design, table_of

OPPOSITE: dict[str | None, str] = {UP: DOWN, DOWN: UP}

_NOTES_OF_A_KIND = 5
_BATCH_ROWS = 10_000
_LEAST_STEP_M = 2
"""Kilometres are rounded to the metre, so a smaller step shows no direction."""


@dataclass(slots=True)
class Place:
    edge: str | None = None
    edge_m: float | None = None
    edge_direction: str | None = None
    line: str | None = None
    kilometre: float | None = None
    point: tuple[str, float, float] | None = None
    """The reference system, x and y."""


@dataclass(slots=True)
class Balise:
    file_line: int
    place: Place
    n_pig: int | None
    switchable: bool | None
    gap_m: float | None = None
    telegrams: tuple[tuple[bytes, int, int], ...] = ()
    """Payload, bits and line in the file."""


@dataclass(slots=True)
class Group:
    file_line: int
    place: Place
    balises: list[Balise] = field(default_factory=list)
    nid_c: int | None = None
    nid_bg: int | None = None
    linked: bool | None = None
    nominal_direction: str | None = None
    stated_balises: int | None = None
    track: str | None = None


@dataclass(slots=True)
class Feature:
    file_line: int
    place: Place
    kind: str
    name: str | None
    value: float | None = None
    until_m: float | None = None


class Notes:
    """The first few notes of each kind, and a count of the rest."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._counts: Counter[str] = Counter()
        self._kept: dict[str, list[str]] = defaultdict(list)

    def add(self, line: int | None, kind: str, detail: str = "") -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _NOTES_OF_A_KIND:
            where = self._name if line is None else f"{self._name}, line {line}"
            self._kept[kind].append(f"{where}: {kind}: {detail}" if detail else f"{where}: {kind}")

    def __iter__(self) -> Iterator[str]:
        for kind, kept in self._kept.items():
            yield from kept
            if more := self._counts[kind] - len(kept):
                yield f"{self._name}: {kind} ({more:,} more)"


@cache
def highest(variable: str) -> int:
    """The largest value that a variable of the telegram's header can hold."""
    return (1 << language()[max(language().grammars)].variables[variable].bits) - 1


def counted(groups: int, balises: int) -> str:
    return f"{groups:,} balise group{'s' * (groups != 1)} and {balises:,} balise{'s' * (balises != 1)}"


def without_identities(name: str, form: str, groups: int, balises: int) -> UsageError:
    held = f"its {counted(groups, balises)} may be national ones" if groups or balises else "it has no balises at all"
    return UsageError(
        f"{name}: this {form} file has no ETCS identities (NID_C and NID_BG): {held}. "
        "Export the ETCS balise groups with it, or list them in a table"
    )


def design(name: str, form: str, groups: Sequence[Group], features: Sequence[Feature], notes: Notes) -> Design:
    """Groups without an identity are counted and left out."""
    known = [group for group in groups if group.nid_c is not None and group.nid_bg is not None]
    if not known:
        raise without_identities(name, form, len(groups), sum(len(group.balises) for group in groups))
    if national := [group for group in groups if group.nid_c is None or group.nid_bg is None]:
        count = counted(len(national), sum(len(group.balises) for group in national))
        notes.add(national[0].file_line, f"{count} have no ETCS identity and are left out", "the first is here")
    placed: Iterable[Group | Feature | Balise] = chain(groups, features, *(group.balises for group in groups))
    rising = _rising_kilometres(item.place for item in placed)
    for group in known:
        group.balises.sort(key=lambda balise: (balise.n_pig is None, balise.n_pig))
        _move_to_first_balise(group)
        _orient(group, rising)
        _measure_gaps(group, notes)
    degrees = _degrees(known, notes)
    return Design(
        form,
        _table(GROUPS, name, (_group_row(number, group, degrees.get(number)) for number, group in enumerate(known))),
        _table(BALISES, name, _balise_rows(known)),
        _table(TELEGRAMS, name, _telegram_rows(known)),
        _table(FEATURES, name, map(_feature_row, features)),
        tuple(notes),
    )


def _move_to_first_balise(group: Group) -> None:
    """A group's position is that of N_PIG 0."""
    if not group.balises or group.balises[0].n_pig != 0:
        return
    place, first = group.place, group.balises[0].place
    if first.edge_m is not None:
        place.edge_direction = (place.edge_direction if place.edge == first.edge else None) or first.edge_direction
        place.edge, place.edge_m = first.edge, first.edge_m
    if first.kilometre is not None:
        place.line, place.kilometre = first.line, first.kilometre
    place.point = first.point or place.point


def _rising_kilometres(places: Iterable[Place]) -> dict[tuple[str, str], bool]:
    """By edge and line, whether the kilometre rises with `edge_m`. Unknown where it seems to jump."""
    ends: dict[tuple[str, str], tuple[tuple[float, float], tuple[float, float]]] = {}
    for place in places:
        if place.edge and place.line and place.edge_m is not None and place.kilometre is not None:
            here = place.edge_m, place.kilometre
            low, high = ends.get((place.edge, place.line), (here, here))
            ends[place.edge, place.line] = min(low, here), max(high, here)
    return {
        key: high[1] > low[1]
        for key, (low, high) in ends.items()
        if _same_length(high[0] - low[0], 1000 * (high[1] - low[1]))
    }


def _same_length(along_edge_m: float, by_kilometre_m: float) -> bool:
    return abs(along_edge_m) >= _LEAST_STEP_M and 0.5 <= abs(by_kilometre_m / along_edge_m) <= 2


def _orient(group: Group, rising: dict[tuple[str, str], bool]) -> None:
    """Fills in the directions that the file does not state: from the order of the balises, else one from the other."""
    place = group.place
    numbered = [balise.place for balise in group.balises if balise.n_pig is not None]
    if len(numbered) > 1:
        first, last = numbered[0], numbered[-1]
        step_m = _step(first.edge_m, last.edge_m) if first.edge == last.edge == place.edge else 0
        by_kilometre_m = 1000 * _step(first.kilometre, last.kilometre) if first.line == last.line == place.line else 0
        if step_m and not place.edge_direction:
            place.edge_direction = UP if step_m > 0 else DOWN
        if not group.nominal_direction and _same_length(step_m or by_kilometre_m, by_kilometre_m):
            group.nominal_direction = UP if by_kilometre_m > 0 else DOWN
    if (rises := rising.get((place.edge or "", place.line or ""))) is not None:
        by_edge, by_kilometre = place.edge_direction, group.nominal_direction
        group.nominal_direction = by_kilometre or (by_edge if rises else OPPOSITE.get(by_edge))
        place.edge_direction = by_edge or (by_kilometre if rises else OPPOSITE.get(by_kilometre))


def _step(start: float | None, end: float | None) -> float:
    return 0 if start is None or end is None else end - start


def _measure_gaps(group: Group, notes: Notes) -> None:
    """Some exports put all of a group's balises at one position, which says nothing of their spacing."""
    spots = {(balise.place.edge, balise.place.edge_m) for balise in group.balises}
    if len(group.balises) > 1 and len(spots) == 1 and group.balises[0].place.edge_m is not None:
        notes.add(group.file_line, "a group's balises share one position, which is taken as the first one's only")
        for balise in group.balises[1:]:
            balise.place.edge_m = None
    for before, balise in zip(group.balises, group.balises[1:], strict=False):
        follows = before.n_pig is not None and balise.n_pig == before.n_pig + 1
        start, end = before.place.edge_m, balise.place.edge_m
        if follows and balise.gap_m is None and before.place.edge == balise.place.edge and None not in (start, end):
            balise.gap_m = round(abs(_step(start, end)), 3)


def _degrees(groups: Sequence[Group], notes: Notes) -> dict[int, tuple[float, float] | None]:
    by_system: dict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    for number, group in enumerate(groups):
        if point := group.place.point:
            by_system[point[0]][number] = point[1:]
    degrees: dict[int, tuple[float, float] | None] = {}
    for system, points in by_system.items():
        from trackrecord.decoders.files.design.projection import to_degrees

        projected = to_degrees(system, list(points.values()))
        degrees.update(zip(points, projected.points, strict=True))
        if projected.doubt:
            notes.add(None, projected.doubt)
    return degrees


def _table(schema: pa.Schema, name: str, rows: Iterator[dict[str, Any]]) -> pa.Table:
    parts = [schema.empty_table()]
    while batch := list(islice(rows, _BATCH_ROWS)):
        for row in batch:
            row["file"] = name
        parts.append(table_of(schema, batch))
    return pa.concat_tables(parts).combine_chunks()


def _identity(number: int, group: Group) -> dict[str, Any]:
    return {"group_number": number, "nid_c": group.nid_c, "nid_bg": group.nid_bg}


def _placed(place: Place) -> dict[str, Any]:
    return {
        "line": place.line,
        "kilometre": place.kilometre,
        "edge": place.edge,
        "edge_m": place.edge_m,
        "edge_direction": place.edge_direction,
    }


def _group_row(number: int, group: Group, degrees: tuple[float, float] | None) -> dict[str, Any]:
    count = group.stated_balises or len(group.balises) or None
    switchable = {balise.switchable for balise in group.balises}
    all_fixed = switchable == {False} and count == len(group.balises)
    return {
        **_identity(number, group),
        **_placed(group.place),
        "track": group.track,
        "nominal_direction": group.nominal_direction,
        "latitude": degrees and degrees[0],
        "longitude": degrees and degrees[1],
        "balises": count,
        "switchable": True if True in switchable else False if all_fixed else None,
        "linked": group.linked,
        "file_line": group.file_line,
    }


def _balise_rows(groups: Sequence[Group]) -> Iterator[dict[str, Any]]:
    for number, group in enumerate(groups):
        for balise in group.balises:
            yield {
                **_identity(number, group),
                "n_pig": balise.n_pig,
                "switchable": balise.switchable,
                "edge": balise.place.edge,
                "edge_m": balise.place.edge_m,
                "gap_m": balise.gap_m,
                "file_line": balise.file_line,
            }


def _telegram_rows(groups: Sequence[Group]) -> Iterator[dict[str, Any]]:
    for number, group in enumerate(groups):
        for balise in group.balises:
            for payload, bits, line in balise.telegrams:
                yield {
                    **_identity(number, group),
                    "n_pig": balise.n_pig,
                    "payload": payload,
                    "bits": bits,
                    "file_line": line,
                }


def _feature_row(feature: Feature) -> dict[str, Any]:
    return {
        **_placed(feature.place),
        "kind": feature.kind,
        "name": feature.name,
        "until_m": feature.until_m,
        "value": feature.value,
        "file_line": feature.file_line,
    }
