"""Lays groups out along an axis by nothing but the order and distances in which trains met them."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from trackrecord.investigation.asking import Row
from trackrecord.investigation.line.model import DOWN, UP, Group, Line

_Witness = tuple[int, ...]
"""A group, whose nominal direction has a heading, or a pair of groups, whose lower-numbered has one to the other."""


def lines(links: Sequence[Row]) -> Iterator[Line]:
    """One for each set of groups that trains joined. `links` has the commonest first, and those decide."""
    touching = defaultdict(list)
    for index, link in enumerate(links):
        touching[link["here"]].append(index)
        touching[link["next"]].append(index)
    done: set[int] = set()
    for first in range(len(links)):
        if first in done:
            continue
        places, headings = {links[first]["here"]: 0.0}, dict(_witnesses(links[first]))
        queue = [(False, first)]
        while queue:
            guess, index = heapq.heappop(queue)
            if index in done:
                continue
            link, witnesses = links[index], list(_witnesses(links[index]))
            heading = next((headings[each] * sign for each, sign in witnesses if each in headings), None)
            if heading is None and not guess:  # a rarer link may yet show which way this one runs
                heapq.heappush(queue, (True, index))
                continue
            done.add(index)
            heading = heading or UP
            for each, sign in witnesses:
                headings.setdefault(each, heading * sign)
            if link["here"] in places:
                places.setdefault(link["next"], places[link["here"]] + heading * link["step_m"])
            places.setdefault(link["here"], places[link["next"]] - heading * link["step_m"])
            for other in {*touching[link["here"]], *touching[link["next"]]} - done:
                heapq.heappush(queue, (False, other))
        yield _line(places, headings)


def _witnesses(link: Row) -> Iterator[tuple[_Witness, int]]:
    """Each with its heading if the link's is UP."""
    for start, end in ((link["here"], link["next"]), (link["previous"], link["here"])):
        if start is not None and start != end:
            yield (min(start, end), max(start, end)), UP if start < end else DOWN
    for group, direction in ((link["here"], link["direction"]), (link["next"], link["next_direction"])):
        if direction is not None:
            yield (group,), UP if direction else DOWN


def _line(places: dict[int, float], headings: dict[_Witness, int]) -> Line:
    """It begins at the end that has the lower identity, so that it lies the same way in every period."""
    order = sorted(places, key=places.__getitem__)
    turn = UP if order[0] < order[-1] else DOWN
    order = order[::turn]
    groups = [
        Group(each, abs(places[each] - places[order[0]]) / 1000, turn * headings.get((each,), 0) or None)
        for each in order
    ]
    return Line(f"{groups[0].label}-{groups[-1].label}", groups)
