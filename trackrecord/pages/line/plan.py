"""The groups by their coordinates, with north at the top. Lengths are in pixels."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import cos, dist, radians

from trackrecord.investigation.line.gathering import Account
from trackrecord.investigation.line.model import Group
from trackrecord.pages.line import captions, lanes
from trackrecord.pages.line.schematic import WIDTH, Mark, problem_mark, round_step

_KM_PER_DEGREE = 111.2
"""On a sphere of the earth's mean radius, which is near enough for a sketch."""
_MARGIN, _HIGHEST, _BETWEEN_LABELS = 60, 440, 110
_Point = tuple[float, float]


@dataclass(frozen=True)
class Plan:
    height: float
    rails: list[tuple[str, float, float, float, float]]
    marks: list[Mark]
    bar_km: float
    bar: float
    """The length of the scale bar."""


def draw(accounts: Sequence[Account]) -> Plan | None:
    groups = (group for account in accounts for group in account.line.groups)
    degrees = {g: (g.longitude, g.latitude) for g in groups if g.latitude is not None and g.longitude is not None}
    if not degrees:
        return None
    longitudes, latitudes = zip(*degrees.values(), strict=True)
    west, east, south, north = min(longitudes), max(longitudes), min(latitudes), max(latitudes)
    narrowing = cos(radians((south + north) / 2))
    wide, high = (east - west) * narrowing, north - south
    scale = 1 / max(wide / (WIDTH - 4 * _MARGIN), high / _HIGHEST, 1e-6)
    left = (WIDTH - wide * scale) / 2
    points = {
        group: (round(left + (x - west) * narrowing * scale, 1), round(_MARGIN + (north - y) * scale, 1))
        for group, (x, y) in degrees.items()
    }
    bar_km = round_step(60 / scale * _KM_PER_DEGREE)
    rails = [rail for account in accounts for rail in _rails(account, points)]
    marks = list(_marks(accounts, points))
    return Plan(round(high * scale) + 2 * _MARGIN, rails, marks, bar_km, round(bar_km / _KM_PER_DEGREE * scale, 1))


def _rails(account: Account, points: dict[Group, _Point]) -> Iterator[tuple[str, float, float, float, float]]:
    line = account.line
    pairs = [("track", *pair) for track in lanes.tracks(line) for pair in pairwise(track.groups)]
    pairs += [("run", line.placed[start], line.placed[end]) for start, end in lanes.runs(line)]
    return ((style, *points[start], *points[end]) for style, start, end in pairs if start in points and end in points)


def _marks(accounts: Sequence[Account], points: dict[Group, _Point]) -> Iterator[Mark]:
    labelled: list[_Point] = []
    halfway = [((x + next_x) / 2, (y + next_y) / 2) for (x, y), (next_x, next_y) in pairwise(points.values())]
    drawn = [*points.values(), *halfway]
    for section, account in enumerate(accounts, 1):
        line, named = account.line, len(accounts) == 1
        problems = defaultdict(list)
        for each in account.problems:
            problems[each.facts["here"]].append(each)
        for number, group in enumerate(line.groups, 1):
            if group not in points:
                continue
            x, y = points[group]
            caption = f"{line.name}\n{captions.group(group, True)}"
            mark = Mark("spot", x, x, y, group.state, caption=caption, anchor=f"line{section}-group{number}")
            if not named or all(dist((x, y), other) > _BETWEEN_LABELS for other in labelled):
                label = group.label if group.kilometre is None else f"km {group.kilometre:z.1f}"
                mark = _with_label(mark, label if named else f"{line.name} {label}", [*drawn, *labelled])
                labelled.append((mark.label_x, mark.label_y))
                named = True
            yield mark
            if own := problems.get(group.identity):
                yield problem_mark(own, x, y - 14, f"line{section}")


def _with_label(mark: Mark, label: str, others: Sequence[_Point]) -> Mark:
    """On the side that is furthest from everything else. Straight above is the place for problems."""
    aside = 3 * len(label) + 9
    near = [each for each in others if 0 < dist(each, (mark.x, mark.y)) < _BETWEEN_LABELS]
    sides = [(mark.x + dx, mark.y + dy) for dx, dy in ((0, 16), (aside, 12), (-aside, 12), (aside, -12), (-aside, -12))]

    def room(side: _Point) -> float:
        """Seen from the label's edge, and enough is enough."""
        return min([14, *(max(abs(x - side[0]) - aside, abs(y - side[1])) for x, y in near)])

    label_x, label_y = max(sides, key=room)
    return replace(mark, label=label, label_x=label_x, label_y=label_y)
