"""The designed changes between two periods' editions that no train of the second period has shown."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.design import editions, telegrams
from trackrecord.investigation.design.changes import Change
from trackrecord.investigation.diff.design.holdings import Holdings, number, place_of
from trackrecord.investigation.diff.periods import Area
from trackrecord.investigation.diff.trackside.all_changes import Trackside
from trackrecord.investigation.diff.trackside.changes import Place
from trackrecord.investigation.diff.trackside.contents import Content
from trackrecord.investigation.diff.trackside.history import TIME
from trackrecord.sql.connections import Connection

_LEAST_MOVE_M = 5
"""Odometry does not show less."""
_POSITIONS = ("edge_m", "kilometre")
_DIRECTIONS = ("edge_direction", "nominal_direction")


@dataclass(frozen=True)
class Unconfirmed:
    change: Change
    editions: tuple[int, int]
    passages: int
    """Of its group, in the second period."""

    @property
    def evidence(self) -> str:
        seen = f"not shown by {wording.count(self.passages, 'passage')}" if self.passages else "the group was not read"
        return f"edition {self.editions[0]} to {self.editions[1]}; {seen} in the second period"

    def to_json(self) -> dict[str, Any]:
        before, after = self.editions
        return self.change.to_json() | {
            "edition_before": before,
            "edition_after": after,
            "passages_after": self.passages,
        }


def unconfirmed(connection: Connection, ask: Asker, seen: Trackside, cut_us: int, area: Area) -> list[Unconfirmed]:
    """A period's edition is the one in force at its last record."""
    design = seen.design
    designed = list(_designed(connection, ask, design, area))
    if not designed:
        return []
    places = {_place(change) for _, change in designed}
    read: dict[Place, list[Content]] = defaultdict(list)
    for content in seen.telegrams:
        header = content.messages[0].header
        if (later := content.sightings[content.sightings[:, TIME] >= cut_us]).size:
            read[Place(header["nid_c"], header["nid_bg"], header["nid_loop"])].append(replace(content, sightings=later))
    approaches = defaultdict(list)
    if shifted := {number(_place(change)) for _, change in designed if change.kind in ("moved", "turned")}:
        for row in ask("approaches", groups=sorted(shifted)):
            approaches[place_of(row["here"])].append(row)
    design.load(places.union(place_of(row["neighbour"]) for rows in approaches.values() for row in rows))
    gone = {each.place for each in seen.changes if each.what == "went"}

    by_group = defaultdict(list)
    for pair, change in designed:
        by_group[pair, _place(change)].append(change)
    found = []
    for (pair, place), changes in by_group.items():
        group = _Group(place, pair, design, read[place], approaches[place], place in gone)
        passages = sum(len(each.sightings) for each in read[place])
        found += [Unconfirmed(each, pair, passages) for each in group.observable(changes) if not group.shows(each)]
    return found


def _designed(
    connection: Connection, ask: Asker, design: Holdings, area: Area
) -> Iterator[tuple[tuple[int, int], Change]]:
    (last,) = ask("last_records")
    countries = defaultdict(set)
    for nid_c in design.countries:
        before, after = design.preceding(nid_c, last["before"], last["cut"]), design.in_force(nid_c, last["after"])
        if before is not None and after is not None and before != after and area.holds(nid_c, None):
            countries[before, after].add(nid_c)
    for pair, covered in countries.items():
        for change in dict.fromkeys(editions.compare(connection, pair).changes):
            if change.nid_c in covered and area.holds(change.nid_c, change.nid_bg):
                yield pair, change


class _Group:
    """One group in the two editions, and what the second period showed of it."""

    def __init__(
        self, place: Place, pair: tuple[int, int], design: Holdings, read: list[Content], beside: list[Row], gone: bool
    ) -> None:
        self._place, self._pair, self._design, self._beside, self._gone = place, pair, design, beside, gone
        self._headers = [message.header for content in read for message in content.messages]
        self._shown: dict[int, set[Change]] = {}

    def observable(self, changes: Iterable[Change]) -> Iterator[Change]:
        """What a train could show, with a move or a turn once. Names, coordinates and counters are left out."""
        named = [(_name(each), each) for each in changes]
        old, new = (self._design.groups(edition, self._place) for edition in self._pair)
        # Along an edge, another kilometre alone is another label.
        measured = all(each["edge_m"] is not None for each in old + new)
        left_out = {"kilometre"} if measured else set()
        left_out |= {"edge_direction"} if any(name == "nominal_direction" for name, _ in named) else set()
        for name, each in named:
            if each.subject != "group" or each.kind in ("added", "removed"):
                wanted = name != "M_MCOUNT"
            elif name in _POSITIONS:
                wanted = each.kind == "moved" and _metres(each) >= _LEAST_MOVE_M
            else:
                stated = each.before is not None and each.after is not None
                wanted = each.kind == "turned" if name in _DIRECTIONS else stated and name in ("balises", "linked")
            if wanted and name not in left_out:
                yield each

    def shows(self, change: Change) -> bool:
        if change.n_pig is not None:
            return self._telegrams_show(change, change.n_pig)
        if change.kind in ("added", "removed"):
            return bool(self._headers) if change.kind == "added" else self._gone
        if change.kind == "turned":
            return any(row["turned"] for row in self._beside)
        if change.kind == "moved":
            return any(map(self._gap_shows, self._beside))
        stated = change.after and change.after.value
        return any(
            stated == (each["n_total"] + 1 if _name(change) == "balises" else each["q_link"]) for each in self._headers
        )

    def _gap_shows(self, row: Row) -> bool:
        """The distance to a neighbour has changed more like the design's than not at all."""
        old, new = (self._gap_m(edition, place_of(row["neighbour"])) for edition in self._pair)
        if old is None or new is None or row["gap_m"] is None or abs(new - old) < _LEAST_MOVE_M:
            return False
        grown_m = row["gap_m"] - (old if row["earlier_gap_m"] is None else row["earlier_gap_m"])
        return bool(abs(grown_m - (new - old)) < abs(new - old) / 2)

    def _gap_m(self, edition: int, neighbour: Place) -> float | None:
        """By the kilometres only for want of an edge: a jump in them is in both editions, and cancels."""
        for one in self._design.groups(edition, self._place)[:1]:
            for other in self._design.groups(edition, neighbour)[:1]:
                for along, position, metres in (("edge", "edge_m", 1), ("line", "kilometre", 1000)):
                    if one[along] == other[along] and None not in (one[position], other[position]):
                        return float(abs(one[position] - other[position]) * metres)
        return None

    def _telegrams_show(self, change: Change, n_pig: int) -> bool:
        old, new = (
            [
                each["payload"]
                for group in self._design.groups(edition, self._place)
                for each in group["telegrams"]
                if each["n_pig"] == n_pig
            ]
            for edition in self._pair
        )
        read = {each["payload"] for each in self._headers if each["n_pig"] == n_pig}
        if change.subject == "telegram":
            if change.kind == "removed":
                return bool(self._headers) and not _any_alike(set(old) - set(new), read)
            return _any_alike(set(new) - set(old), read)
        if n_pig not in self._shown:
            self._shown[n_pig] = {each for payload in read for each in _against(old, new, payload)}
        return replace(change, nid_c=None, nid_bg=None, line=None, kilometre=None, n_pig=None) in self._shown[n_pig]


def _against(old: Sequence[bytes], new: Sequence[bytes], read: bytes) -> Iterator[Change]:
    """How a telegram that was read differs from the old one of its aspect."""
    for before, after in telegrams.pairs(old, new):
        if before is not None and after is not None and _any_alike([after], [read]):
            return telegrams.changes([before], [after])
    return telegrams.changes(old, [read])


def _any_alike(designed: Iterable[bytes], read: Iterable[bytes]) -> bool:
    """Filler, the counter and the order of packets may differ."""
    return any(
        all(each.subject == "telegram" or _name(each) == "M_MCOUNT" for each in telegrams.changes([one], [other]))
        for one in designed
        for other in read
    )


def _place(change: Change) -> Place:
    return Place(change.nid_c, change.nid_bg)


def _name(change: Change) -> str | None:
    return next((each.name for each in (change.after, change.before) if each), None)


def _metres(move: Change) -> float:
    before, after = (float(each.value) if each else 0 for each in (move.before, move.after))
    return abs(after - before) * (1000 if _name(move) == "kilometre" else 1)
