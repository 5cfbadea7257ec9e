"""Sorts a line's groups into rows, so that parallel tracks lie side by side.

A design names tracks but does not join them, so a row is only a place to draw. Tracks share one where trains ran from
one to the next, or else where their groups are numbered on.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from trackrecord.investigation.line.model import UP, Group, Line

_SAME_TRACK_KM = 3
"""Beyond this, a track's name is taken for that of another track, as at the next station."""
_NUMBERED_ON = 4
_CLEAR_KM = 0.005


@dataclass(eq=False)
class Track:
    """Groups that the design puts on one track or edge, or a single one of which it does not say."""

    groups: list[Group]
    places: list[float]
    lane: int = 0

    @property
    def named(self) -> bool:
        return bool(self.groups[0].track or self.groups[0].edge)


def tracks(line: Line) -> list[Track]:
    found = list(_tracks(line))
    taken: list[list[tuple[float, float]]] = []
    for chain in sorted(_chains(line, found), key=lambda each: each[0].places[0] - each[-1].places[-1]):
        extent = chain[0].places[0] - _CLEAR_KM, chain[-1].places[-1] + _CLEAR_KM
        lane = next((number for number, others in enumerate(taken) if _is_free(others, extent)), len(taken))
        taken += [[]] * (lane == len(taken))
        insort(taken[lane], extent)
        for track in chain:
            track.lane = lane
    return found


def runs(line: Line) -> dict[tuple[int, int], int]:
    """The passages between neighbours, the lower kilometre first. A leap over a group that others met is left out."""
    both_ways: dict[tuple[int, int], int] = defaultdict(int)
    for (start, end), passages in line.runs.items():
        both_ways[(start, end) if line.heading(start, end) == UP else (end, start)] += passages
    onward = defaultdict(set)
    for start, end in both_ways:
        onward[start].add(end)

    def leaps(start: int, end: int) -> bool:
        between = onward[start] - {end}
        return any(end in onward[one] or any(end in onward[two] for two in onward[one]) for one in between)

    return {pair: passages for pair, passages in both_ways.items() if not leaps(*pair)}


def _tracks(line: Line) -> Iterator[Track]:
    open_tracks: dict[tuple[str | None, str | None], Track] = {}
    for group in line.groups:
        if group.kilometre is None:
            continue
        track = open_tracks.get((group.track, group.edge))
        if track and track.named and (group.edge or group.kilometre - track.places[-1] < _SAME_TRACK_KM):
            track.groups.append(group)
            track.places.append(group.kilometre)
        else:
            open_tracks[group.track, group.edge] = track = Track([group], [group.kilometre])
            yield track


def _chains(line: Line, found: list[Track]) -> Iterator[list[Track]]:
    ending = {track.groups[-1].identity: track for track in found}
    beginning = {track.groups[0].identity: track for track in found}
    travelled = runs(line)
    pairs = sorted(travelled, key=lambda pair: -travelled[pair])
    for difference in range(1, _NUMBERED_ON + 1):
        pairs += [
            (last, first)
            for last, track in ending.items()
            for first in (last + difference, last - difference)
            if track.named and first in beginning and beginning[first].places[0] - track.places[-1] < _SAME_TRACK_KM
        ]
    following: dict[Track, Track] = {}
    followers = set()
    for last, first in pairs:
        before, after = ending.get(last), beginning.get(first)
        free = before not in following and after not in followers
        if before and after and free and before.places[-1] < after.places[0]:
            following[before] = after
            followers.add(after)
    for track in found:
        if track not in followers:
            chain = [track]
            while chain[-1] in following:
                chain.append(following[chain[-1]])
            yield chain


def _is_free(taken: list[tuple[float, float]], extent: tuple[float, float]) -> bool:
    at = bisect_left(taken, extent)
    return all(
        left[1] < right[0] for left, right in pairwise([*taken[max(at - 1, 0) : at], extent, *taken[at : at + 1]])
    )
