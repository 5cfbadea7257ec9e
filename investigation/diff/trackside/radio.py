"""Changes in how each RBC describes the line. Every message is cut at the linked groups, and compared by place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from trackrecord.investigation.diff.trackside.changes import Change, Doubt, Place, overlap
from trackrecord.investigation.diff.trackside.contents import BOTH, Content
from trackrecord.investigation.diff.trackside.descriptions import (
    AUTHORITY,
    LINKING,
    WITH_THE_MA,
    Description,
    Rbc,
    Values,
    described,
)
from trackrecord.investigation.diff.trackside.differences import Difference, differences
from trackrecord.investigation.diff.trackside.elements import PLACES, Element, Elements, Value
from trackrecord.investigation.diff.trackside.history import TIME, History, Sightings, Trust
from trackrecord.investigation.diff.trackside.links import Node, Stop, Track, announced

_SETTINGS = {3: ("NID_C",), 203: (), 42: ("Q_RBC", "NID_C", "NID_RBC"), 57: (), 58: (), 141: ()}
"""Packets that hold wherever they are sent, with the variables that say what they are about."""
_REACTION = "Q_LINKREACTION"
_OF_THE_MOMENT = ("D_VALIDNV", "D_LOC", "Q_LGTLOC")

Seen = dict[Elements, list[Sightings]]


class _Section(NamedTuple):
    """From one group to the next. Only at a fork does the next group matter."""

    rbc: Rbc
    start: Node
    towards: Node | None


class _View(NamedTuple):
    """What a message says of a section in one packet, and the part of it where it would have said so."""

    items: tuple[tuple[float, float, Values], ...]
    covers: tuple[float, float] | None


Views = dict[_View, list[Sightings]]


class Radio:
    def __init__(self, contents: list[Content], telegrams: Iterable[Content], cut: int | None) -> None:
        self._contents, self._cut = contents, cut
        descriptions = [each for content in contents for each in described(content)]
        self._track = Track([*(each.chain for each in descriptions), *(_chains(telegrams) if contents else ())])
        self._views: dict[tuple[_Section, int], Views] = defaultdict(lambda: defaultdict(list))
        self._links: dict[tuple[_Section, Node, Trust], Seen] = defaultdict(lambda: defaultdict(list))
        self._following: dict[_Section, tuple[Node, float]] = {}
        self._resolution_m: dict[_Section, float] = defaultdict(float)
        self._periods: dict[Place, set[bool]] = defaultdict(set)
        sent = {nid for each in descriptions for nid in each.items}
        # If an RBC describes the line with its MAs, one without a profile rests on what the train already holds.
        describing = {each.rbc for each in descriptions if each.authority and each.has_profile}
        for description in descriptions:
            bare = description.rbc in describing and not description.has_profile
            self._cut_up(description, set() if bare else sent & WITH_THE_MA)

    def changes(self) -> Iterator[Change]:
        yield from self._of_settings()
        for (section, _, trust), seen in self._links.items():
            yield from self._compared(_place(section), LINKING, section.start.direction, seen, trust)
        pieces = [
            (section, each)
            for (section, nid), views in self._views.items()
            for each in self._pieces(section, nid, views)
        ]
        yield from self._joined(pieces)

    def doubts(self) -> Iterator[Doubt]:
        for place, periods in self._periods.items():
            if len(periods) == 1 and self._cut is not None:
                yield Doubt(place, f"{place}: described only {'after' if True in periods else 'before'}")

    def compared_places(self) -> list[Place]:
        return [place for place, periods in self._periods.items() if len(periods) == 2]

    def _cut_up(self, description: Description, expected: set[int]) -> None:
        rbc, sightings = description.rbc, description.content.sightings
        periods = set((sightings[:, TIME] >= (self._cut or 0)).tolist())
        reach_m = max(description.reach_m, (description.authority or (0, 0))[1])
        route = self._track.route(description.chain, reach_m)
        for index, (stop, following) in enumerate(zip(route, [*route[1:], None], strict=True)):
            forks = self._track.forks(stop.node)
            if forks and not following:
                break
            section = _Section(rbc, stop.node, following.node if forks and following else None)
            low, high = stop.at_m if index else -inf, following.at_m if following else inf
            if following:
                self._following[section] = (following.node, round(high - stop.at_m, 1))
                if high <= description.chain[-1].at_m:
                    for trust, link in _link(stop, following):
                        self._links[section, following.node, trust][link].append(sightings)
            if stop.at_m < reach_m:
                self._periods[_place(section)] |= periods
            self._resolution_m[section] = max(self._resolution_m[section], description.resolution_m)
            covers = None
            if description.complete and max(description.complete[0], low) < min(description.complete[1], high):
                first, last = max(description.complete[0], low), min(description.complete[1], high)
                covers = (round(first - stop.at_m, 1), round(last - stop.at_m, 1))
            for nid in description.items.keys() | expected:
                items = tuple(
                    (round(max(start, low) - stop.at_m, 1), round(min(end, high) - stop.at_m, 1), values)
                    for start, end, values in description.items.get(nid, ())
                    if start < high and (low < end or low == start)
                )
                view = _View(items, covers if nid in expected else None)
                if view.items or view.covers:
                    self._views[section, nid][view].append(sightings)

    def _pieces(self, section: _Section, nid: int, views: Views) -> Iterator[Change]:
        items = {item for view in views for item in view.items}
        if len(views) == 1 or not items:
            return
        limits = {limit for view in views for limit in view.covers or ()}
        edges = sorted(limits | {edge for start, end, _ in items if start < end for edge in (start, end)})
        # The values at an end of authority are compared one by one, since an overlap comes and goes.
        points = {(start, values[0].name if nid == AUTHORITY else "") for start, end, values in items if start == end}
        for start, end, name in [*((a, b, "") for a, b in pairwise(edges)), *((at, at, n) for at, n in sorted(points))]:
            seen: Seen = defaultdict(list)
            for view, sightings in views.items():
                here = {
                    values
                    for low, high, values in view.items
                    if (low == high == start if start == end else low <= start < high)
                    and (not name or values[0].name == name)
                }
                if here or (view.covers and view.covers[0] <= start < view.covers[1]):
                    seen[tuple(Element(None, each) for each in sorted(here, key=repr))] += sightings
            for change in self._compared(_place(section), nid, section.start.direction, seen):
                assert isinstance(change.what, Difference)
                stretch = replace(change.what, from_m=start, to_m=end if start < end < inf else None)
                yield replace(change, what=stretch, note="end of authority" if name else "")

    def _joined(self, pieces: list[tuple[_Section, Change]]) -> Iterator[Change]:
        """A change that runs on through several pieces and sections is one change."""
        starting: dict[object, list[int]] = defaultdict(list)
        spans = []
        for index, (section, change) in enumerate(pieces):
            assert isinstance(change.what, Difference)
            what = (section.rbc, change.nid_packet, replace(change.what, from_m=None, to_m=None))
            spans.append((what, change.what))
            starting[what, section.start, change.what.from_m].append(index)
        successors = {}
        for index, ((section, change), (what, span)) in enumerate(zip(pieces, spans, strict=True)):
            node, length_m = self._following.get(section, (section.start, inf))
            onward = (what, node, 0) if span.to_m == length_m else (what, section.start, span.to_m)
            for other in starting.get(onward, ()):
                if _same_time(change, pieces[other][1]) and section.towards in (None, pieces[other][0].towards, node):
                    successors[index] = other
        for first in sorted(set(range(len(pieces))) - set(successors.values())):
            (section, change), span, index = pieces[first], spans[first][1], first
            to_m, step, passed = span.to_m, change.step, {first}
            while to_m is not None and (index := successors.get(index, first)) not in passed:
                passed.add(index)
                more = spans[index][1]
                to_m = None if more.to_m is None else round(to_m + more.to_m - (more.from_m or 0), 1)
                step = overlap(step, pieces[index][1].step)
            # A coarser Q_SCALE moves an edge by less than its step.
            if to_m is None or to_m - (span.from_m or 0) >= self._resolution_m[section]:
                yield replace(change, what=replace(span, to_m=to_m), step=step)

    def _of_settings(self) -> Iterator[Change]:
        settings: dict[tuple[Rbc, int, object], Seen] = defaultdict(lambda: defaultdict(list))
        for content in self._contents:
            (message,) = content.messages
            for packet in (each for each in message.packets if each.nid in _SETTINGS):
                values = [v for each in packet.elements for v in each.values if not v.name.startswith(_OF_THE_MOMENT)]
                about = tuple(each for each in values if each.name.startswith(_SETTINGS[packet.nid]))
                rbc = (message.header["nid_c"], message.header["nid_rbc"])
                settings[rbc, packet.nid, about][(Element(None, tuple(values)),)].append(content.sightings)
        for (rbc, nid, _), seen in settings.items():
            yield from self._compared(Place(rbc[0], rbc=rbc), nid, None, seen)

    def _compared(
        self, place: Place, nid: int, direction: int | None, seen: Seen, trust: Trust = Trust.PLAIN
    ) -> Iterator[Change]:
        for step in History(seen, self._cut).steps(trust) if len(seen) > 1 else ():
            # A piece of a profile is a plain element.
            for each in differences(nid if nid == LINKING else None, step.old.values[0], step.new.values[0]):
                yield Change(place, each, step, nid, direction)


def _chains(telegrams: Iterable[Content]) -> Iterator[list[Stop]]:
    for message in dict.fromkeys(message for content in telegrams for message in content.messages):
        for packet in message.packets:
            if (
                packet.nid == LINKING
                and packet.q_dir < BOTH
                and not packet.infill
                and message.header["nid_bg"] is not None
            ):
                yield announced(
                    Node(message.header["nid_c"], message.header["nid_bg"], packet.q_dir), 0, packet.elements
                )


def _link(stop: Stop, following: Stop) -> Iterator[tuple[Trust, Elements]]:
    """A real RBC gives one group different reactions as the MA grows, so those take more passages."""
    if following.link is None:
        yield Trust.PLAIN, ()
        return
    length_m = round(following.at_m - stop.at_m, 1)
    lasting = following.link.without(PLACES | {_REACTION})
    yield Trust.PLAIN, (Element(length_m, (Value("D_LINK", length_m, "m"), *lasting)),)
    reaction = tuple(each for each in following.link.values if each.name in (_REACTION, "NID_BG"))
    yield Trust.SWITCHED, (Element(None, reaction),)


def _place(section: _Section) -> Place:
    return Place(section.start.nid_c, section.start.nid_bg, rbc=section.rbc)


def _same_time(one: Change, other: Change) -> bool:
    return max(one.step.old.time, other.step.old.time) <= min(one.step.new.time, other.step.new.time)
