"""Lays a line out in strips of one scale, like the sheets of a straight-line diagram. Lengths are in pixels."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import ceil, floor, inf, log10

from trackrecord.investigation.line.gathering import Account
from trackrecord.investigation.line.model import DOWN, UP, Group, Line, Stretch
from trackrecord.pages.line import captions, lanes

WIDTH, _LEFT, _RIGHT = 1132, 104, 1112
_RULER, _ROW, _LANE = 22, 19, 42
_LETTER, _SYMBOL = 6.0, 7
"""The width of a label's character, and half that of a symbol."""
_BETWEEN_GROUPS, _FEWEST_IN_A_STRIP, _MOST_IN_A_STRIP_KM = 11, 10, 25
_MOST_RULES_NAMED = 6
_HAIR_KM = 1e-5
"""Keeps a group at a round kilometre from being rounded out of its strip."""
_ARROWS = {UP: "up →", DOWN: "← down", None: "unknown"}


@dataclass(frozen=True)
class Mark:
    kind: str
    x: float
    end_x: float
    y: float = 0
    style: str = ""
    label: str = ""
    label_x: float = 0
    label_y: float = 0
    caption: str = ""
    anchor: str = ""
    """The id of its row in a table."""


@dataclass
class Strip:
    start_km: float
    end_km: float
    height: float = _RULER
    ticks: list[tuple[float, str]] = field(default_factory=list)
    bands: list[tuple[float, float, str]] = field(default_factory=list)
    """Top, height and direction."""
    titles: list[tuple[float, str]] = field(default_factory=list)
    rails: list[tuple[str, float, float, float, float]] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)

    def x(self, kilometre: float) -> float:
        share = (kilometre - self.start_km) / (self.end_km - self.start_km)
        return round(_LEFT + min(max(share, 0), 1) * (_RIGHT - _LEFT), 1)

    def shows(self, low_km: float, high_km: float) -> bool:
        return low_km < self.end_km and high_km >= self.start_km


def strips(account: Account, prefix: str) -> list[Strip]:
    """Those without a group or an event are left out."""
    tracks, runs = lanes.tracks(account.line), lanes.runs(account.line)
    events = (*account.tsrs, *account.brakes, *account.gaps)
    places = [km for track in tracks for km in track.places] + [km for each in events for km in each.extent or ()]
    laid_out = list(_blank_strips(places, tracks)) if tracks else []
    for strip in laid_out:
        _add_direction(strip, account, UP, prefix)
        _add_rows(strip, "Problems", list(_problems(strip, account.line, account.problems, prefix)))
        _add_tracks(strip, account.line, tracks, list(runs), prefix)
        _add_direction(strip, account, DOWN, prefix)
        _add_direction(strip, account, None, prefix)
    return laid_out


def round_step(at_least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(at_least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= at_least)


def _blank_strips(places: list[float], tracks: Sequence[lanes.Track]) -> Iterator[Strip]:
    """As many as it takes to tell most neighbours apart."""
    by_lane: dict[int, list[float]] = defaultdict(list)
    for track in tracks:
        by_lane[track.lane] += track.places
    spacings = sorted(b - a for lane in by_lane.values() for a, b in pairwise(sorted(lane)) if b > a)
    close_km = spacings[len(spacings) // 8] if spacings else inf
    span_km = max(max(places) - min(places), 0.2)
    wanted = span_km / min(close_km * (_RIGHT - _LEFT) / _BETWEEN_GROUPS, _MOST_IN_A_STRIP_KM)
    number = max(1, min(ceil(wanted), len(spacings) // _FEWEST_IN_A_STRIP))
    step = round_step(span_km / number / 20)
    first = floor(round(min(places) / step, 6))
    steps = ceil((floor(round(max(places) / step, 6)) + 1 - first) / number)
    decimals = max(0, -floor(log10(step)))
    for start in range(first, first + number * steps, steps):
        strip = Strip(start * step - _HAIR_KM, (start + steps) * step - _HAIR_KM)
        strip.ticks = [(strip.x(n * step), f"{n * step:z.{decimals}f}") for n in range(start, start + steps + 1)]
        if any(strip.shows(km, km) for km in places):
            yield strip


def _add_direction(strip: Strip, account: Account, heading: int | None, prefix: str) -> None:
    """The line speed lies nearest to the tracks."""
    kinds: list[tuple[str, str, list[Stretch], Callable[[Stretch], str], str]] = [
        ("speed", "km/h", account.speeds, captions.speed, "{kmh}"),
        ("tsr", "TSRs", account.tsrs, captions.tsr, "{v_tsr_kmh} km/h"),
        ("brake", "Brakes", account.brakes, captions.brake, "{cause} ({times})"),
        ("gap", "Radio", account.gaps, captions.gap, "{median_s:.0f} s ({times})"),
    ]
    top = strip.height
    for kind, title, stretches, caption, label in kinds[:: -1 if heading == UP else 1]:
        marks = []
        for index, each in enumerate(stretches, 1):
            if each.heading == heading and each.extent and strip.shows(*each.extent):
                x, end_x = map(strip.x, each.extent)
                mark = Mark(kind, x, end_x, label=label.format_map(each.facts), anchor=f"{prefix}-{kind}{index}")
                shade = f"s{min(each.facts['kmh'] // 40, 4)}" if kind == "speed" else ""
                marks.append(replace(mark, caption=caption(each), style=shade))
        _add_rows(strip, title, marks)
    if strip.height > top:
        strip.bands.append((top, strip.height - top, _ARROWS[heading]))


def _problems(strip: Strip, line: Line, problems: Sequence[Stretch], prefix: str) -> Iterator[Mark]:
    """One mark a group. Its gravest problem comes first in the list."""
    by_group = defaultdict(list)
    for each in problems:
        if each.extent and strip.shows(*each.extent):
            by_group[each.facts["here"], strip.x(each.extent[0])].append(each)
    for (identity, x), own in by_group.items():
        gravest = own[0]
        label = str(line.placed[identity].nid_bg) + f" {gravest.facts['rule']}" * (len(by_group) <= _MOST_RULES_NAMED)
        label += f" +{len(own) - 1}" * (len(own) > 1)
        yield replace(problem_mark(own, x, 0, prefix), label=label)


def problem_mark(at_one_group: Sequence[Stretch], x: float, y: float, prefix: str) -> Mark:
    """It leads to the row of the gravest problem's cause."""
    anchor = f"{prefix}-problem{at_one_group[0].facts['cause_number']}"
    lone = all(each.facts["trains"] < 2 for each in at_one_group)
    style = at_one_group[0].facts["gravest"] + " lone" * lone
    return Mark("problem", x, x, y, style, caption=captions.problems(at_one_group), anchor=anchor)


def _add_rows(strip: Strip, title: str, marks: list[Mark]) -> None:
    """As many rows as it takes for no mark or label to cover another."""
    ends: list[float] = []
    for left, right, mark in sorted(map(_labelled, marks), key=lambda each: each[0]):
        row = next((number for number, end in enumerate(ends) if end <= left), len(ends))
        ends[row : row + 1] = [right]
        y = strip.height + (row + 0.5) * _ROW
        strip.marks.append(replace(mark, y=y, label_y=y))
    if marks:
        strip.titles.append((strip.height + _ROW / 2, title))
        strip.height += len(ends) * _ROW


def _labelled(mark: Mark) -> tuple[float, float, Mark]:
    """With the left and right end of the room that it takes."""
    width = _LETTER * len(mark.label)
    if mark.kind == "speed":
        label = mark.label if mark.end_x - mark.x > width else ""
        return mark.x + 0.5, mark.end_x - 0.5, replace(mark, label=label, label_x=(mark.x + mark.end_x) / 2)
    left, right = mark.x - _SYMBOL, mark.end_x + _SYMBOL
    if right + width < WIDTH:
        return left, right + width, replace(mark, label_x=right + width / 2)
    return left - width, right, replace(mark, label_x=left - width / 2)


def _add_tracks(
    strip: Strip, line: Line, tracks: Sequence[lanes.Track], runs: Sequence[tuple[int, int]], prefix: str
) -> None:
    spots = {g.identity: (km, track.lane) for track in tracks for g, km in zip(track.groups, track.places, strict=True)}
    shown = [track for track in tracks if strip.shows(track.places[0], track.places[-1])]
    rails = [("track", (each.places[0], each.lane), (each.places[-1], each.lane)) for each in shown]
    rails += [("run", spots[start], spots[end]) for start, end in runs if strip.shows(spots[start][0], spots[end][0])]
    used = sorted({lane for _, *ends in rails for _, lane in ends})
    heights = {lane: strip.height + 2 + (row + 0.5) * _LANE for row, lane in enumerate(used)}
    for style, (start_km, start_lane), (end_km, end_lane) in rails:
        if start_km < end_km:
            slope = (heights[end_lane] - heights[start_lane]) / (end_km - start_km)
            cut = max(start_km, strip.start_km), min(end_km, strip.end_km)
            y, end_y = (round(heights[start_lane] + slope * (km - start_km), 1) for km in cut)
            strip.rails.append((style, strip.x(start_km), y, strip.x(end_km), end_y))
    numbers = {group: number for number, group in enumerate(line.groups, 1)}
    for lane, y in heights.items():
        own = [track for track in shown if track.lane == lane]
        label_ends = {-11: -inf, 11: -inf}  # above the track, or else below it
        for km, group in (each for track in own for each in zip(track.places, track.groups, strict=True)):
            if strip.shows(km, km):
                mark = _group(line, group, strip.x(km), y, label_ends)
                strip.marks.append(replace(mark, anchor=f"{prefix}-group{numbers[group]}"))
        strip.marks += [name for track in own for name in _track_name(strip, track, y)]
    if used:
        strip.titles.append((heights[used[0]], "Groups"))
    strip.height += len(used) * _LANE + 4


def _group(line: Line, group: Group, x: float, y: float, label_ends: dict[int, float]) -> Mark:
    label = str(group.nid_bg)
    half = _LETTER * len(label) / 2 + 2.5
    side = min(label_ends, key=lambda each: max(label_ends[each], x - half))
    label_x = max(x, label_ends[side] + half)
    if label_x - x > half:  # it would seem to name another group
        label = ""
    else:
        label_ends[side] = label_x + half
    style = f"{group.state} {captions.HEADINGS[group.nominal]}"
    style += " extra" if line.editions and not group.designed else ""
    return Mark("group", x, x, y, style, label, label_x, y + side, captions.group(group, bool(line.editions)))


def _track_name(strip: Strip, track: lanes.Track, y: float) -> Iterator[Mark]:
    """On the track's longest free stretch, if it fits there."""
    name = track.groups[0].track
    left, right = max(pairwise(map(strip.x, track.places)), key=lambda ends: ends[1] - ends[0], default=(0, 0))
    if name and right - left > _LETTER * len(name) + 2 * _SYMBOL:
        middle, half = (left + right) / 2, _LETTER * len(name) / 2 + 1
        yield Mark("name", middle - half, middle + half, y, label=name, label_x=middle, label_y=y)
