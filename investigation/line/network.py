"""The lines of a warehouse in one period: those of the design, and those that only trains show."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from itertools import chain
from math import inf
from pathlib import Path

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.line import measuring
from trackrecord.investigation.line.model import DOWN, UP, Group, Line
from trackrecord.sql.connections import Connection

MOST_GROUPS = 5000
"""Of several lines on one page. One line is drawn however long it is."""
_EVER = datetime(1800, 1, 1), datetime(2300, 1, 1)
_MARGIN = timedelta(hours=1)
_MOST_UNDESIGNED = 3
"""More groups than this in a row are track that the design does not cover, and not an addition to its line."""


class UnknownLine(UsageError):
    def __init__(self, wanted: str, close: str | None) -> None:
        self.fact = f"{wanted!r} is no line, NID_C or group of the design, or of the period's recordings."
        self.guess = f"Did you mean {close}?" if close else None
        super().__init__(f"{self.fact} {self.guess or '`trackrecord line` lists the lines.'}")


@dataclass(frozen=True)
class Network:
    lines: list[Line]
    """The designed ones first, and the longer before the shorter."""
    since: datetime
    until: datetime
    first: datetime | None
    last: datetime | None
    """When the first and the last group was met in the period."""
    ask: Asker

    @property
    def limited(self) -> bool:
        return (self.since, self.until) != _EVER

    @property
    def too_large(self) -> bool:
        return len(self.lines) > 1 and sum(len(line.groups) for line in self.lines) > MOST_GROUPS


def survey(
    connection: Connection,
    wanted: str | None,
    since: datetime | None,
    until: datetime | None,
    expected: Sequence[Line] = (),
) -> Network:
    """`wanted` is a line's name, an NID_C or a group such as 301/112; None is for all lines.

    `expected` are the lines of another survey. If `wanted` is among them, only journeys that met it are read.
    """
    moment = until - timedelta(microseconds=1) if until else datetime.now(UTC).replace(tzinfo=None)
    asked = since, until
    since, until = since or _EVER[0], until or _EVER[1]
    if since >= until:
        raise UsageError("--since must be before --until.")
    period = {"since": since, "until": until, "near_since": since - _MARGIN, "near_until": until + _MARGIN}
    ask = Asker(connection, Path(__file__).with_name("statements"), **period)
    (recorded,) = ask("recorded")
    designed = _designed(ask("designed", moment=recorded["last"] or moment))
    named = [line for line in designed if line.name == wanted]
    sought = named or (_matching(expected, wanted) if wanted else [])
    ask("steps", groups=[group.identity for line in sought for group in line.groups] or None)
    links = ask("links")
    known = _add_undesigned(designed, links)
    measured = measuring.lines([link for link in links if not {link["here"], link["next"]} & known])
    lines = sorted(chain(designed, measured), key=lambda line: (not line.editions, -len(line.groups), line.name))
    chosen = lines if wanted is None else named or _matching(lines, wanted)
    if wanted is not None and not chosen:
        if sought:
            return survey(connection, wanted, *asked)
        raise UnknownLine(wanted, next(iter(get_close_matches(wanted, [line.name for line in lines], 1)), None))
    _add_readings(chosen, links, ask("readings"))
    return Network(chosen, since, until, recorded["first"], recorded["last"], ask)


def _designed(rows: Sequence[Row]) -> list[Line]:
    lines: dict[str, Line] = {}
    for row in rows:
        line = lines.get(row["line"]) or lines.setdefault(row["line"], Line(row["line"], []))
        nominal = {"up": UP, "down": DOWN}.get(row["nominal_direction"])
        given = {key: row[key] for key in ("track", "edge", "latitude", "longitude")}
        line.groups.append(Group(row["identity"], row["kilometre"], nominal, designed=True, **given))
        line.editions[row["edition"]] = row["valid_from"]
    return list(lines.values())


def _add_undesigned(lines: Sequence[Line], links: Sequence[Row]) -> set[int]:
    """Gives each line what trains met between two of its groups. Returns every group that has a kilometre."""
    homes = {g.identity: (line, g.kilometre) for line in lines for g in line.groups if g.kilometre is not None}
    designed = {group.identity for line in lines for group in line.groups}
    onward: dict[tuple[int, int], Row] = {}
    for link in links:
        onward.setdefault((link["previous"], link["here"]), link)
    for link in links:
        if link["here"] not in homes:
            continue
        way = [link]
        while way[-1]["next"] not in homes and len(way) <= _MOST_UNDESIGNED:
            if not (further := onward.get((way[-1]["here"], way[-1]["next"]))):
                break
            way.append(further)
        (line, start_km), (other, end_km) = homes[link["here"]], homes.get(way[-1]["next"], (None, 0))
        whole_m, run_m = sum(step["step_m"] for step in way), 0
        for step in way[:-1] if other is line and whole_m else ():
            run_m += step["step_m"]
            if step["next"] not in designed and step["next"] not in homes:
                homes[step["next"]] = line, (kilometre := start_km + (end_km - start_km) * run_m / whole_m)
                line.groups.append(Group(step["next"], kilometre))
    for line in lines:
        line.groups.sort(key=lambda group: inf if group.kilometre is None else group.kilometre)
    return set(homes)


def _matching(lines: Sequence[Line], wanted: str) -> list[Line]:
    """A measured line is named after its ends, and another period may show other ends."""
    ends = re.fullmatch(r"([0-9]+/[0-9]+)-([0-9]+/[0-9]+)", wanted)
    labels = ends.groups() if ends else (wanted,)
    for found in (
        [line for line in lines if line.name == wanted],
        [line for line in lines if line.name.casefold() == wanted.casefold()],
        [line for line in lines if wanted in map(str, line.countries)],
        [line for line in lines if any(group.label in labels for group in line.groups)],
    ):
        if found:
            return found
    return []


def _add_readings(lines: Sequence[Line], links: Sequence[Row], readings: Sequence[Row]) -> None:
    homes = defaultdict(list)
    for line in lines:
        for group in line.groups:
            homes[group.identity].append((line, group))
    for row in readings:
        for _, group in homes.get(row["here"], ()):
            group.read, group.reported, group.missed = row["read"], row["reported"], row["missed"]
            group.trains, group.last_seen = row["trains"], row["last_seen"]
    for link in links:
        for line, _ in homes.get(link["here"], ()):
            if heading := line.heading(link["here"], link["next"]):
                line.runs[link["here"], link["next"]] += link["passages"]
                for identity, direction in ((link["here"], link["direction"]), (link["next"], link["next_direction"])):
                    if direction is not None and line.placed[identity].nominal is None:
                        line.placed[identity].nominal = heading if direction else -heading
