"""The track as linking describes it, so that messages that count from different groups can be compared."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from trackrecord.investigation.diff.trackside.elements import Element, Elements

_SAME_TRACK_M = 1
_MOST_SKIPPED = 3


class Node(NamedTuple):
    """A group, and the direction in which it is passed."""

    nid_c: int
    nid_bg: int
    direction: int


class Stop(NamedTuple):
    node: Node
    at_m: float
    link: Element | None = None
    """What the message itself says of this group."""


def announced(start: Node, shift_m: float, linking: Elements) -> list[Stop]:
    stops = [Stop(start, 0)]
    for link in linking:
        if link.at_m is None or not isinstance(link.get("NID_BG"), int) or link.get("NID_C") is None:
            break
        node = Node(link.get("NID_C"), link.get("NID_BG"), link.get("Q_LINKORIENTATION"))
        stops.append(Stop(node, round(link.at_m + shift_m, 1), link))
    return stops


class Track:
    def __init__(self, chains: Iterable[list[Stop]]) -> None:
        self._next: dict[Node, dict[Node, set[float]]] = defaultdict(lambda: defaultdict(set))
        for chain in chains:
            for one, other in pairwise(chain):
                if other.at_m > one.at_m and one.node != other.node:
                    self._next[one.node][other.node].add(round(other.at_m - one.at_m, 1))
        self._between = {
            (start, end, length): between
            for start, ends in list(self._next.items())
            for end, lengths in ends.items()
            for length in lengths
            if len(ends) > 1 and (between := next(self._detours(start, end, length, []), None))
        }
        self._ways_on = {
            start: [(end, length) for end in ends for length in ends[end] if (start, end, length) not in self._between]
            for start, ends in self._next.items()
        }

    def forks(self, node: Node) -> bool:
        """Whether more than one route is known to lead on from here."""
        return len({end for end, _ in self._ways_on.get(node, ())}) > 1

    def route(self, chain: list[Stop], reach_m: float) -> list[Stop]:
        """The chain with the groups that others announce within it, and beyond it for as long as there is one way."""
        stops = chain[:1]
        for one, other in pairwise(chain):
            between = self._between.get((one.node, other.node, round(other.at_m - one.at_m, 1)), [])
            stops += [*(Stop(node, round(one.at_m + at_m, 1)) for node, at_m, _ in between), other]
        passed = {stop.node for stop in stops}
        while stops[-1].at_m < reach_m and len(ways := self._ways_on.get(stops[-1].node, [])) == 1:
            ((node, length),) = ways
            if node in passed:
                break
            passed.add(node)
            stops.append(Stop(node, round(stops[-1].at_m + length, 1)))
        return stops

    def _detours(self, start: Node, end: Node, length_m: float, passed: list[Stop]) -> Iterator[list[Stop]]:
        """Ways over other groups that are just as long, and so are the same track."""
        so_far = passed[-1].at_m if passed else 0
        for node, lengths in self._next.get(start, {}).items():
            for at_m in sorted(so_far + each for each in lengths):
                if node == end and passed and abs(at_m - length_m) <= _SAME_TRACK_M:
                    yield passed
                elif node != end and at_m < length_m and len(passed) < _MOST_SKIPPED:
                    yield from self._detours(node, end, length_m, [*passed, Stop(node, at_m)])
