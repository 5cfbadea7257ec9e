"""The groups by their coordinates, with north at the top. Lengths are in pixels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import cos, dist, radians

from trackrecord.investigation.line.gathering import Account
from trackrecord.investigation.line.model import Group
from trackrecord.pages.line import captions, lanes
from trackrecord.pages.line.schematic import WIDTH, Mark, round_step

_KM_PER_DEGREE = 111.2
"""On a sphere of the earth's mean radius, which is near enough for a sketch."""
_MARGIN, _HIGHEST, _BETWEEN_LABELS = 60, 520, 95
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
    scale = 1 / max(wide / (WIDTH - 3 * _MARGIN), high / _HIGHEST, 1e-6)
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
    for section, account in enumerate(accounts, 1):
        line, named = account.line, len(accounts) == 1
        for number, group in enumerate(line.groups, 1):
            if group not in points:
                continue
            (x, y), label = points[group], ""
            if all(dist((x, y), other) > _BETWEEN_LABELS for other in labelled):
                labelled.append((x, y))
                label = group.label if group.kilometre is None else f"km {group.kilometre:z.1f}"
                label, named = label if named else f"{line.name} {label}", True
            caption, anchor = f"{line.name}\n{captions.group(group, True)}", f"line{section}-group{number}"
            yield Mark("spot", x, x, y, group.state, label, x, y + 16, caption, anchor)
            if own := [(n, each) for n, each in enumerate(account.problems, 1) if each.facts["here"] == group.identity]:
                problems = [each for _, each in own]
                style = problems[0].facts["gravest"] + (" lone" if all(p.facts["trains"] < 2 for p in problems) else "")
                anchor = f"line{section}-problem{own[0][0]}"
                yield Mark("problem", x, x, y - 14, style, caption=captions.problems(problems), anchor=anchor)
