"""The page of `curves`."""

from collections.abc import Sequence
from math import isfinite
from typing import Any

from trackrecord.investigation.curves import answers
from trackrecord.investigation.curves.answers import Answer
from trackrecord.onboard.supervision.calculator import Approach
from trackrecord.output import curve_results
from trackrecord.pages import rendering

_MOST_CHARTS = 20
_STEP_KMH = 1
_INK, _SOFT = "#1f2933", "#7b8794"
# The name, colour and line of each limit, in the order in which a train meets them.
_LIMITS = {
    "indication_m": ("Indication", "#8a6d00", "dot"),
    "permitted_m": ("Permitted", "#0b5394", "solid"),
    "warning_m": ("Warning", "#c25e00", "dash"),
    "sbi1_m": ("SBI1", "#7b3294", "dashdot"),
    "sbi2_m": ("SBI2", "#7b3294", "dashdot"),
    "ebi_m": ("EBI", "#b3261e", "longdash"),
    "sbd_m": ("SBD", _INK, "solid"),
    "ebd_m": ("EBD", _INK, "solid"),
}


def render(found: Sequence[Answer], file: str) -> str:
    drawn = [(index, each, each.approach) for index, each in enumerate(found) if each.approach]
    figures = {index: _figure(answer, approach) for index, answer, approach in drawn[:_MOST_CHARTS]}
    return rendering.render(
        "curves.html",
        charts=any(figures.values()),
        file=file,
        answers=found,
        figures=figures,
        undrawn=len(drawn) - len(figures),
        title=curve_results.title,
        shown=curve_results.shown,
    )


def _figure(answer: Answer, approach: Approach) -> dict[str, Any] | None:
    """None if no limit has a place."""
    own = [row["speed_kmh"] for row in answer.rows]
    speeds = sorted({approach.target_kmh, *answers.speeds(approach, _STEP_KMH), *own})
    rows = answers.limits_over(approach, speeds, answer.state)
    places = [row[name] for row in rows for name in _LIMITS if name in row and isfinite(row[name])]
    if not places:
        return None
    first_m, last_m = min(places), max(*places, approach.location_m)
    margin_m = max(last_m - first_m, 100) / 30
    span = [first_m - margin_m, last_m + margin_m]
    traces = [_limit(name, rows) for name in _LIMITS if name in rows[0]]
    traces.append(_point(approach.target, approach.location_m, approach.target_kmh, "square"))
    if answer.state and isfinite(answer.state.front_m):
        traces.append(_point("Train", answer.state.front_m, answer.state.speed_kmh, "triangle-right"))
        span = [min(span[0], answer.state.front_m - margin_m), max(span[1], answer.state.front_m + margin_m)]
    shapes = [_slippery(*stretch) for stretch in approach.reduced_adhesion]
    if answer.state:
        level = dict.fromkeys(("y0", "y1"), answer.state.speed_kmh)
        shapes.append({"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": _SOFT, "width": 1}} | level)
    layout = {
        "height": 520,
        "xaxis": {"title": {"text": "Location (m)"}, "range": span, "anchor": "y2", "tickformat": ",d"},
        "yaxis": {"title": {"text": "Speed (km/h)"}, "domain": [0.24, 1], "rangemode": "tozero"},
        "yaxis2": {"title": {"text": "Gradient (‰)"}, "domain": [0, 0.17], "rangemode": "tozero"},
        "shapes": shapes,
    }
    return {"data": [*traces, _gradient(approach, span)], "layout": layout}


def _limit(name: str, rows: list[answers.Row]) -> dict[str, Any]:
    label, colour, dash = _LIMITS[name]
    return {
        "name": label,
        "x": [round(row[name], 1) if isfinite(row[name]) else None for row in rows],
        "y": [row["speed_kmh"] for row in rows],
        "mode": "lines",
        "line": {"color": colour, "dash": dash, "width": 3 if colour == _INK else 2},
        "hovertemplate": f"{label}: %{{y}} km/h at %{{x:,.1f}} m",
    }


def _point(label: str, place_m: float, kmh: float, symbol: str) -> dict[str, Any]:
    marker = {"symbol": symbol, "size": 11, "color": _INK}
    return {"name": label, "x": [place_m], "y": [kmh], "mode": "markers", "marker": marker, "cliponaxis": False}


def _slippery(start_m: float, end_m: float) -> dict[str, Any]:
    band = {"type": "rect", "x0": start_m, "x1": end_m, "yref": "paper", "y0": 0, "y1": 0.17, "layer": "below"}
    label = {"text": "reduced adhesion", "textposition": "top center", "font": {"size": 11}}
    return band | {"fillcolor": "#dbe9f6", "line": {"width": 0}, "label": label}


def _gradient(approach: Approach, span: list[float]) -> dict[str, Any]:
    starts, slopes = zip(*approach.gradients, strict=True)
    return {
        "x": [min(starts[0], span[0]), *starts[1:], max(starts[-1], span[1])],
        "y": [*slopes, slopes[-1]],
        "yaxis": "y2",
        "mode": "lines",
        "line": {"shape": "hv", "color": _SOFT},
        "showlegend": False,
        "hovertemplate": "%{y} ‰",
    }
