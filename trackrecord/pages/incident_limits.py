"""The replayed limits on an incident's charts: each a band from the low end of its range to the high end."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from trackrecord.investigation.asking import Row

Trace = dict[str, Any]


class _Limit(NamedTuple):
    name: str
    column: str
    colour: str
    fill: str
    width: float


class _Point(NamedTuple):
    x: Any
    low: float | None
    high: float


_LIMITS = (
    _Limit("MRSP", "mrsp", "#7fb59f", "rgba(70,150,115,0.16)", 4),
    _Limit("EBI", "ebi", "#d2524a", "rgba(179,38,30,0.16)", 1.4),
    _Limit("SBI", "sbi", "#dd9a26", "rgba(230,159,0,0.26)", 1),
    _Limit("Permitted", "permitted", "#4f93d2", "rgba(45,125,200,0.22)", 1),
)
_OPEN_MARKS = 40


def bands(stretches: list[list[Row]], limits: dict[int, Row], position: Callable[[Row], Any]) -> Iterator[Trace]:
    """`stretches` are the samples, parted where nothing was recorded. `limits` has the replay by their sequence."""
    any_open = False
    for rank, limit in enumerate(_LIMITS):
        pieces = [piece for samples in stretches for piece in _pieces(limit, samples, limits, position)]
        closed = [piece for piece in pieces if piece[0].low is not None]
        opened = [piece for piece in pieces if piece[0].low is None]
        group = {"legendgroup": limit.column, "legend": "legend2", "legendrank": (1, 4, 3, 2)[rank], "name": limit.name}
        line = {"color": limit.colour, "width": limit.width}
        outlines = [
            [(each.x, each.high) for each in piece] + [(each.x, each.low) for each in reversed(piece)]
            for piece in closed
        ]
        band = {"mode": "lines", "fill": "toself", "fillcolor": limit.fill, "line": line, "hoverinfo": "skip"}
        yield group | band | _joined(outlines) | {"line": line | {"width": limit.width / 2}}
        yield group | _high_ends(limit, pieces) | {"line": line, "showlegend": not closed}
        points = [point for piece in opened for point in piece]
        marks = [(each.x, each.high) for each in points[:: len(points) // _OPEN_MARKS + 1]]
        yield group | _open_marks(marks, limit.colour) | {"showlegend": False}
        any_open |= bool(opened)
    if any_open:
        key = {"name": "↓ High end only: may be any lower", "legend": "legend2", "legendrank": 5}
        yield key | {"mode": "lines", "x": [None], "y": [None], "line": {"color": "#52606d", "width": 1}}


def _pieces(
    limit: _Limit, samples: list[Row], limits: dict[int, Row], position: Callable[[Row], Any]
) -> list[list[_Point]]:
    """Unbroken runs of one limit, each open or closed throughout."""
    high, low = f"{limit.column}_kmh", f"{limit.column}_low_kmh"
    pieces: list[list[_Point]] = []
    earlier: Row | None = None
    for sample, following in pairwise([*samples, samples[-1]]):
        row = limits.get(sample["sequence"])
        if row is None or row[high] is None:
            earlier = None
            continue
        if earlier is None or (earlier[low] is None) != (row[low] is None):
            pieces.append([])
        pieces[-1].append(_Point(position(sample), row[low], row[high]))
        # A braking curve falls between two records. Anything else holds until the next one.
        coming = limits.get(following["sequence"])
        if limit.column == "mrsp" or coming is None or not _on_one_curve(row, coming, high, low):
            pieces[-1].append(_Point(position(following), row[low], row[high]))
        earlier = row
    return pieces


def _on_one_curve(row: Row, coming: Row, high: str, low: str) -> bool:
    return (
        row["target_kmh"] is not None
        and row["target_kmh"] == coming["target_kmh"]
        and coming[high] is not None
        and (row[low] is None) == (coming[low] is None)
        and (coming["target_m"] or 0) <= (row["target_m"] or 0)
    )


def _joined(lines: list[list[tuple[Any, Any]]]) -> Trace:
    points = [point for line in lines for point in (*line, (None, None))]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _high_ends(limit: _Limit, pieces: list[list[_Point]]) -> Trace:
    def span(point: _Point) -> str:
        if point.low is None:
            return f"at most {point.high:g}"
        return f"{point.high:g}" if point.low == point.high else f"{point.low:g} to {point.high:g}"

    return _joined([[(each.x, each.high) for each in piece] for piece in pieces]) | {
        "mode": "lines",
        "text": [text for piece in pieces for text in (*map(span, piece), "")],
        "hovertemplate": f"{limit.name}, replayed: %{{text}} km/h<br>%{{x}}",
    }


def _open_marks(points: list[tuple[Any, Any]], colour: str) -> Trace:
    return {
        "mode": "text",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "text": "↓",
        "textposition": "bottom center",
        "textfont": {"size": 13, "color": colour},
        "hoverinfo": "skip",
    }
