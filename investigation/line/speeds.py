"""The line speed from each group to the next, as the last train there was told it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise
from math import inf

from trackrecord.decoders.language import reference
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.line.model import Line, Stretch

_Section = tuple[float, float, float]
"""Start, end and km/h."""
_SLIVER_M = 15
"""Less than this at a group comes from odometry: the change of speed lies at the group."""
_SEAM_KM = 0.05
"""Profiles that count from different groups do not quite meet."""


def gather(ask: Asker, lines: Sequence[Line]) -> dict[Line, list[Stretch]]:
    steps = ask("latest_steps", groups=[identity for line in lines for identity in line.placed])
    latest: dict[Line, dict[tuple[int, int], Row]] = {line: {} for line in lines}
    for line in lines:
        for step in steps:
            if heading := line.heading(step["here"], step["next"]):
                latest[line].setdefault((step["here"], heading), step | {"previous": None})
    journeys = list({step["journey_id"] for own in latest.values() for step in own.values()})
    engines = list({step["nid_engine"] for own in latest.values() for step in own.values()})
    profiles = _profiles(ask("speed_packets", journeys=journeys, engines=engines) if journeys else [])
    return {
        line: _joined([each for step in own.values() for each in _along(line, step, profiles)])
        for line, own in latest.items()
    }


def _profiles(updates: Sequence[Row]) -> dict[tuple[int, int], list[_Section]]:
    """By journey and leg. Each packet replaces what lies beyond its start (SUBSET-026 3.7.3.1)."""
    profiles: dict[tuple[int, int], list[_Section]] = defaultdict(list)
    for row in updates:
        profile, cut_m = profiles[row["journey_id"], row["leg"]], row["from_m"]
        profile[:] = [(start, min(end, cut_m), kmh) for start, end, kmh in profile if start < cut_m]
        if row["elements"] and row["payload"] and row["origin_m"] is not None:
            sections = _sections(row["medium"], row["payload"], row["language"], row["position"])[: row["elements"]]
            origin_m, scale = row["origin_m"], row["scale"]
            profile += [(origin_m + start * scale, origin_m + end * scale, kmh) for start, end, kmh in sections]
    return profiles


@lru_cache(4096)
def _sections(medium: str, payload: bytes, language: int, position: int) -> tuple[_Section, ...]:
    message = reference.explain(medium, payload, language if medium == "radio" else None)
    start, end = [*(packet["bit_offset"] for packet in message.packets), inf][position : position + 2]
    fields = [each for each in message.fields if start <= each.bit_offset < end]
    places = [*accumulate(each.value or 0 for each in fields if each.name == "D_STATIC"), inf]
    speeds = [each.value or 0 for each in fields if each.name == "V_STATIC"]
    return tuple((*between, kmh) for between, kmh in zip(pairwise(places), speeds, strict=False))


def _along(line: Line, step: Row, profiles: dict[tuple[int, int], list[_Section]]) -> Iterator[Stretch]:
    for start_m, end_m, kmh in profiles[step["journey_id"], step["leg"]]:
        first, last = (_snapped(each - step["location_m"], step["step_m"]) for each in (start_m, end_m))
        if first < last:
            (start_km, heading), (end_km, _) = line.locate(step, first), line.locate(step, last)
            yield Stretch(start_km, end_km, heading, {"kmh": round(kmh), "last_seen": step["event_time"]})


def _snapped(beyond_m: float, step_m: float) -> float:
    margin = min(_SLIVER_M, step_m / 2)
    return 0 if beyond_m < margin else step_m if beyond_m > step_m - margin else beyond_m


def _joined(pieces: list[Stretch]) -> list[Stretch]:
    """Pieces of one heading and speed that touch become one, also across parallel tracks."""
    joined: list[Stretch] = []
    for piece in sorted(pieces, key=lambda each: (each.heading, each.facts["kmh"], _onward(each, each.start_km))):
        last = joined[-1] if joined else None
        alike = last and (last.heading, last.facts["kmh"]) == (piece.heading, piece.facts["kmh"])
        if last and alike and _onward(piece, piece.start_km) <= _onward(last, last.end_km) + _SEAM_KM:
            end_km = max(last.end_km, piece.end_km, key=lambda km: _onward(piece, km))
            facts = max(last.facts, piece.facts, key=lambda each: each["last_seen"])
            joined[-1] = replace(last, end_km=end_km, facts=facts)
        else:
            joined.append(piece)
    return joined


def _onward(stretch: Stretch, kilometre: float | None) -> float:
    return (stretch.heading or 0) * (kilometre or 0)
