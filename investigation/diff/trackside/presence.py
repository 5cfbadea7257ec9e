"""Groups that appeared or went. A group is absent only where a train is known to have passed its place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Literal

import numpy as np

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff.significance import chance_of_none
from trackrecord.investigation.diff.trackside.changes import Change, Doubt, Place
from trackrecord.investigation.diff.trackside.history import CHANCE, TIME, History, Sightings, Step

_BEHIND_M, _AHEAD_M = 3, 4
"""Further columns of the sightings of investigation/diff/statements/neighbours.sql."""
_WAYS = (("last", "next", _AHEAD_M), ("next", "last", _BEHIND_M))
_AROUND = ("second_last", "last", "next", "second_next")
_WELL_BEYOND, _WELL_BEYOND_M = 1.1, 20
_READ = ("read",)


class Presence:
    def __init__(self, rows: Iterable[tuple[Row, Sightings]], cut: int | None) -> None:
        self._cut = cut
        self._passages: dict[int, list[tuple[Row, Sightings]]] = defaultdict(list)
        for row, sightings in rows:
            self._passages[row["here"]].append((row, sightings))
        times = {group: np.concatenate([s[:, TIME] for _, s in its]) for group, its in self._passages.items()}
        self._lives = {group: (int(each.min()), int(each.max())) for group, each in times.items()}
        self._times = times

    def changes(self) -> Iterator[Change]:
        for group, passages in self._passages.items():
            direct, diverted = self._bypasses(group)
            if direct or diverted:
                history = History({_READ: [each for _, each in passages], (): direct + diverted}, self._cut)
                # Another group in its place may also be the next track, so it takes one passage more.
                yield from self._comings_and_goings(group, history, needed=2 if direct else 3)

    def doubts(self, explained: set[Place]) -> Iterator[Doubt]:
        for group, (first, last) in self._lives.items():
            place = _place(group)
            if self._cut is not None and not first < self._cut <= last and place not in explained:
                seen, unseen = ("before", "after") if last < self._cut else ("after", "before")
                times = wording.count(len(self._times[group]), "passage")
                yield Doubt(place, f"{place}: read only {seen} ({times}); no train is known to have passed {unseen}")

    def passages(self) -> dict[Place, tuple[int, int]]:
        """Before and after."""
        earlier = {group: int((times < (self._cut or 0)).sum()) for group, times in self._times.items()}
        return {_place(group): (count, len(self._times[group]) - count) for group, count in earlier.items()}

    def sides(self, place: Place) -> set[tuple[tuple[Place, ...], ...]]:
        """For each way in which trains passed a group, the groups read just before it and those just after."""
        group = (place.nid_c or 0) << 14 | (place.nid_bg or 0)
        passages = self._passages.get(group, ())
        return {tuple(tuple(map(_place, side)) for side in _sides(group, row)) for row, _ in passages}

    def beside_known_ground(self) -> set[Place]:
        """The groups next to one that was read in the first period."""
        known = {group for group, (first, _) in self._lives.items() if first < (self._cut or 0)}
        return {
            _place(group)
            for group, passages in self._passages.items()
            if any(row["last"] in known or row["next"] in known for row, _ in passages)
        }

    def _comings_and_goings(self, group: int, history: History[tuple[str, ...]], needed: int) -> Iterator[Change]:
        read = np.flatnonzero(history.codes == 0)
        rows, first, end = history.rows, int(read[0]), int(read[-1]) + 1
        kinds: tuple[tuple[Literal["appeared", "went"], int, int], ...]
        kinds = (("appeared", first, first), ("went", end, len(rows) - end))
        for kind, split, absent in kinds:
            if absent:
                at_cut = history.at_cut == split
                always_read = len(read) == end - first and (at_cut or min(absent - 1, len(read)) >= needed)
                sure = absent >= needed and (always_read or chance_of_none(len(read), end - first, absent) <= CHANCE)
                if sure or at_cut:
                    old, new = (rows[:first], rows[read]) if kind == "appeared" else (rows[read], rows[end:])
                    yield Change(_place(group), kind, Step(history.side(old, -1), history.side(new, 0), sure))

    def _bypasses(self, group: int) -> tuple[list[Sightings], list[Sightings]]:
        """Passages over its place that read nothing there, and those that read a stranger."""
        pairs: set[tuple[int, int]] = set()
        approaches: dict[tuple[int, int], int] = {}
        near = {row[name] for row, _ in self._passages[group] for name in _AROUND}
        for row, sightings in self._passages[group]:
            behind, ahead = _sides(group, row)
            pairs |= {pair for a, b in product(behind, ahead) for pair in ((a, b), (b, a))}
            for inner, outer, column in ((behind, ahead, _BEHIND_M), (ahead, behind, _AHEAD_M)):
                if len(inner) == 2 and not outer:
                    approaches[inner[1], inner[0]] = int(sightings[:, column].max())

        def replaces(other: int | None) -> bool:
            return other is not None and other not in near and self._apart(group, other)

        direct, diverted = [], []
        for start, end in sorted(pairs):
            for row, sightings in self._without(group, start):
                if row["next"] == end:
                    direct.append(sightings)
                elif row["second_next"] == end and replaces(row["next"]):
                    diverted.append(sightings)
        # At the end of a line there is one neighbour, and a train must have run well beyond it.
        for (origin, neighbour), gap_m in approaches.items():
            for (row, sightings), (back, on, column) in product(self._without(group, neighbour), _WAYS):
                far = sightings[sightings[:, column] >= gap_m * _WELL_BEYOND + _WELL_BEYOND_M]
                if row[back] == origin and row[on] is None and gap_m and len(far):
                    direct.append(far)
                elif row[back] == origin and row[f"second_{on}"] is None and replaces(row[on]):
                    diverted.append(sightings)
        return direct, diverted

    def _without(self, group: int, neighbour: int) -> Iterator[tuple[Row, Sightings]]:
        """The neighbour's passages that did not read the group nearby."""
        return (each for each in self._passages.get(neighbour, ()) if all(each[0][name] != group for name in _AROUND))

    def _apart(self, group: int, other: int) -> bool:
        first, last = self._lives[group]
        other_first, other_last = self._lives.get(other, (first, last))
        return last < other_first or other_last < first


def _sides(group: int, row: Row) -> tuple[list[int], list[int]]:
    """The neighbours behind and ahead, nearest first. A train that turned or went round gives fewer."""
    for depth in (2, 1):
        behind, ahead = (
            [row[name] for name in (side, f"second_{side}")[:depth] if row[name] is not None]
            for side in ("last", "next")
        )
        if len({group, *behind, *ahead}) == 1 + len(behind) + len(ahead):
            return behind, ahead
    return [], []


def _place(group: int) -> Place:
    return Place(*divmod(group, 1 << 14))
