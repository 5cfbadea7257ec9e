"""Where a railML 3 object is: on which net element, at which kilometre and at which coordinates."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from sys import intern

from trackrecord.decoders.files.design import xml
from trackrecord.decoders.files.design.model import DOWN, UP
from trackrecord.decoders.files.design.trackside import OPPOSITE, Notes, Place
from trackrecord.decoders.files.text import quote

DECLARATIONS = ("linearPositioningSystem", "geometricPositioningSystem", "netElement")

_DIRECTIONS: dict[str | None, str] = {"normal": UP, "reverse": DOWN}
_PER_KILOMETRE = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1000),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1),
}


@dataclass(slots=True)
class _Edge:
    length: float | None
    anchors: dict[str, list[tuple[float, float]]]
    """By positioning system, intrinsic coordinates and their measures."""


class Network:
    """The positioning systems and net elements, which the places of all objects refer to."""

    def __init__(self) -> None:
        self._lines: dict[str, tuple[str, int]] = {}
        self._maps: dict[str | None, str] = {}
        self._edges: dict[str | None, _Edge] = {}
        self._missed: set[str | None] = set()

    def declare(self, kind: str, element: xml.Element, notes: Notes) -> None:
        key = element.get("id", "")
        if kind == "netElement":
            self._edges[key] = _Edge(xml.number(element, "length"), _anchors(element))
        elif kind == "geometricPositioningSystem":
            self._maps[key] = element.get("crsDefinition", "")
        elif per_kilometre := _PER_KILOMETRE.get(element.get("units", "").strip().lower()):
            self._lines[key] = name_of(element) or key, per_kilometre
        else:
            cause = f"its units are {quote(element.get('units', ''))}, where m or km is expected"
            notes.add(xml.line_of(element), "the kilometres of a linearPositioningSystem are left out", cause)

    @property
    def declared_late(self) -> bool:
        """Something was declared after a place that refers to it, so the places must be read again."""
        return any(key in self._edges or key in self._lines or key in self._maps for key in self._missed)

    def spot(self, location: xml.Element | None) -> Place:
        if location is None:
            return Place()
        place = self._on_edge(location, "pos", "intrinsicCoord", "linearCoordinate")
        place.edge_direction = _DIRECTIONS.get(location.get("applicationDirection"))
        for coordinate in xml.every(location, "geometricCoordinate"):
            # A screen's coordinates are written alike, and refer to a system of another kind.
            if (system := coordinate.get("positioningSystemRef")) not in self._maps:
                self._missed.add(system)
            elif (x := xml.number(coordinate, "x")) is not None and (y := xml.number(coordinate, "y")) is not None:
                place.point = self._maps[system], x, y
                break
        return place

    def stretches(self, element: xml.Element) -> list[tuple[Place, float | None]]:
        """On each net element that the object covers, its lower end and the metres of its higher."""
        found: list[tuple[Place, float | None]] = []
        for location in xml.every(element, "linearLocation"):
            direction = _DIRECTIONS.get(location.get("applicationDirection"))
            for part in xml.every(location, "associatedNetElement"):
                kept = xml.flag(part, "keepsOrientation") is not False
                begin, end = (
                    self._on_edge(part, f"pos{which}", f"intrinsicCoord{which}", f"linearCoordinate{which}", whole)
                    for which, whole in (("Begin", float(not kept)), ("End", float(kept)))
                )
                if begin.edge_m is not None and end.edge_m is not None and begin.edge_m > end.edge_m:
                    begin, end = end, begin
                begin.edge_direction = direction if kept else OPPOSITE.get(direction)
                found.append((begin, end.edge_m))
        return found

    def _on_edge(
        self, location: xml.Element, pos: str, intrinsic: str, coordinate: str, default: float | None = None
    ) -> Place:
        key = location.get("netElementRef")
        if (edge := self._edges.get(key)) is None:
            self._missed.add(key)
            edge = _Edge(None, {})
        metres, share = xml.number(location, pos), xml.number(location, intrinsic)
        if share is not None and not 0 <= share <= 1:
            raise xml.ContentError(location, f"{intrinsic} is {share}, where 0 to 1 is expected")
        if metres is None and share is None:
            share = default
        if edge.length and metres is None and share is not None:
            metres = round(share * edge.length, 3)
        elif edge.length and share is None and metres is not None:
            share = metres / edge.length
        place = Place(intern(key), metres) if key else Place()
        stated = [
            (each.get("positioningSystemRef", ""), xml.number(each, "measure"))
            for each in xml.every(location, coordinate)
        ]
        for system, measure in stated or [(each, _between(anchors, share)) for each, anchors in edge.anchors.items()]:
            if system not in self._lines:
                self._missed.add(system)
            elif measure is not None:
                place.line, per_kilometre = self._lines[system]
                place.kilometre = round(measure / per_kilometre, 6)
                break
        return place


def name_of(element: xml.Element) -> str | None:
    return next((name.get("name", "").strip() or None for name in xml.every(element, "name")), None)


def _anchors(edge: xml.Element) -> dict[str, list[tuple[float, float]]]:
    anchors = defaultdict(list)
    for system in xml.every(edge, "associatedPositioningSystem"):
        for anchor in xml.every(system, "intrinsicCoordinate"):
            for coordinate in xml.every(anchor, "linearCoordinate"):
                share, measure = xml.number(anchor, "intrinsicCoord"), xml.number(coordinate, "measure")
                if share is not None and measure is not None:
                    anchors[coordinate.get("positioningSystemRef", "")].append((share, measure))
    # The sort is stable, so the two measures at a jump of the kilometre keep their order.
    return {system: sorted(pairs, key=lambda pair: pair[0]) for system, pairs in anchors.items()}


def _between(anchors: list[tuple[float, float]], share: float | None) -> float | None:
    if share is None:
        return None
    for (low, start), (high, end) in pairwise(anchors):
        if low <= share <= high and low < high:
            return start + (end - start) * (share - low) / (high - low)
    return next((measure for at, measure in anchors if at == share), None)
