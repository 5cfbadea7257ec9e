"""An incident's two charts, as Plotly figures: speeds above, and lanes of events below."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.incident.gathering import Incident
from trackrecord.pages import incident_limits
from trackrecord.pages.rendering import chart_text

Figure = dict[str, Any]
Position = Callable[[Row], Any]

_INK, _BLUE, _RED, _AMBER = "#1f2933", "#0b5394", "#b3261e", "#8a5300"
_LANES = ["Finding", "Brake", "Balise", "MA, TSR", "Level", "Mode"]
_SILENCE = timedelta(seconds=60)
_LOOK_AHEAD_M = 6000
_GROUP_LABELS = 20


def over_time(incident: Incident) -> Figure:
    def position(row: Row) -> Any:
        return row["event_time"]

    def of_kind(*kinds: str) -> list[Row]:
        return [row for row in incident.events if row["kind"] in kinds and row["weight"] != "routine"]

    traces = [
        *incident_limits.bands(_recorded(incident.samples), incident.limits, position),
        *_speeds(incident.samples, position),
        *_states(incident.samples, position),
        _marks(
            "Balise", [row for row in of_kind("balise") if row["weight"] != "notable"], position, "triangle-up", _INK
        ),
        _marks("Balise", [row for row in of_kind("balise") if row["weight"] == "notable"], position, "x", _RED),
        _marks("MA, TSR", of_kind("authority"), position, "circle", _BLUE),
        _marks("MA, TSR", of_kind("tsr"), position, "square-open", _AMBER, size=12),
        _marks("Finding", of_kind("finding"), position, "diamond", _RED),
    ]
    first, last = incident.samples[0]["event_time"], incident.samples[-1]["event_time"]
    limits = [min(first, incident.at) - timedelta(seconds=5), max(last, incident.at) + timedelta(seconds=5)]
    axis = {"type": "date", "range": limits, "hoverformat": "%H:%M:%S"}
    return _figure(traces, _LANES, axis, incident.at, f"{incident.at:%H:%M:%S}")


def over_distance(incident: Incident) -> Figure:
    leg = incident.leg
    here = next((sample for sample in reversed(leg) if sample["event_time"] <= incident.at), leg[0])
    origin, sequences = here["distance_m"], [sample["sequence"] for sample in leg]

    def position(row: Row) -> Any:
        if "from_m" in row:
            return round(row["from_m"] - origin, 1)
        return round(leg[max(bisect_right(sequences, row["sequence"]) - 1, 0)]["distance_m"] - origin, 1)

    def things(*kinds: str) -> list[Row]:
        return [row | {"anchor": row["record_id"]} for row in incident.track if row["what"] in kinds]

    def groups(what: str) -> list[Row]:
        return [row | {"event": f"group {row['label']} {what}"} for row in things(what)]

    given = [row for row in things("authority") if row["sequence"] <= here["sequence"]]
    held = sorted(given, key=lambda row: row["sequence"])[-1:]
    start, end = position(leg[0]), max([position(leg[-1]), *(min(position(row), _LOOK_AHEAD_M) for row in held)])
    margin = (end - start) / 40
    findings = [
        row for row in incident.events if row["kind"] == "finding" and sequences[0] <= row["sequence"] <= sequences[-1]
    ]
    traces = [
        _line_speed(things("line speed"), origin, end + margin),
        _restrictions(things("tsr"), origin),
        *incident_limits.bands(_recorded(leg), incident.limits, position),
        *_speeds(leg, position),
        *_states(leg, position),
        _authority_ends("MA end", things("authority"), position, "triangle-down-open", 9),
        _authority_ends("MA end, as held at 0 m", held, position, "triangle-down", 15),
        _marks("Balise", groups("read"), position, "triangle-up", _INK),
        _marks("Balise", groups("partly read"), position, "triangle-up-open", _RED, size=10),
        _marks("Balise", groups("missed"), position, "x", _RED),
        _group_names(things("read", "partly read", "missed"), position, (end - start) / _GROUP_LABELS),
        _marks("Finding", findings, position, "diamond", _RED),
    ]
    axis = {"range": [start - margin, end + margin], "ticksuffix": " m", "tickformat": ",.0f"}
    lanes = [lane if lane != "MA, TSR" else "Group" for lane in _LANES]
    return _figure(traces, lanes, axis, 0, f"{here['event_time']:%H:%M:%S}")


def _figure(traces: list[Figure], lanes: list[str], axis: Figure, moment: Any, label: str) -> Figure:
    mark = {"type": "line", "x0": moment, "x1": moment, "yref": "paper", "y0": 0, "y1": 1}
    note = {
        "x": moment,
        "yref": "paper",
        "y": 1,
        "text": label,
        "showarrow": False,
        "yanchor": "top",
        "bgcolor": "#fff",
    }
    ticks = {"tickvals": list(range(len(lanes))), "ticktext": lanes, "range": [-0.6, len(lanes) - 0.4]}
    top = max((y for trace in traces if "yaxis" not in trace for y in trace["y"] if y is not None), default=0)
    replayed = any(trace["x"] and "legend" in trace for trace in traces)
    return {
        "data": [trace for trace in traces if trace["x"]],
        "layout": {
            "height": 560,
            "margin": {"t": 62},
            "legend": _legend("Recorded", 1.0 + 0.055 * replayed),
            "legend2": _legend("Replayed", 1.0),
            "barmode": "overlay",
            "hovermode": "closest",
            "uniformtext": {"mode": "hide", "minsize": 9},
            "xaxis": axis | {"anchor": "y2"},
            "yaxis": {"domain": [0.32, 1], "title": {"text": "km/h"}, "range": [-top / 20, max(top, 20) * 1.15]},
            "yaxis2": {"domain": [0, 0.3], "fixedrange": True, **ticks},
            "shapes": [mark | {"line": {"color": _INK, "width": 1, "dash": "dashdot"}}],
            "annotations": [note],
        },
    }


def _legend(title: str, y: float) -> Figure:
    place = {"orientation": "h", "x": 0, "y": y, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"}
    return place | {"title": {"text": f"<b>{title}</b> ", "font": {"size": 12}}, "traceorder": "normal"}


def _recorded(samples: list[Row]) -> list[list[Row]]:
    """The samples, parted where nothing was recorded. Lines break there."""
    stretches = [[samples[0]]]
    for before, sample in pairwise(samples):
        if _silent(before, sample):
            stretches.append([])
        stretches[-1].append(sample)
    return stretches


def _speeds(samples: list[Row], position: Position) -> Iterator[Figure]:
    points = [point for stretch in _recorded(samples) for point in (*stretch, None)][:-1]
    for name, column, line in (
        ("SBI", "v_sbi_kmh", {"color": _AMBER, "width": 1.4, "dash": "dot", "shape": "hv"}),
        ("Permitted", "v_perm_kmh", {"color": _BLUE, "width": 1.6, "dash": "5px,3px", "shape": "hv"}),
        ("Speed", "speed_kmh", {"color": _INK, "width": 2.2}),
    ):
        if any(sample[column] is not None for sample in samples):
            yield {
                "name": name,
                "mode": "lines" if len(samples) > 20 else "lines+markers",
                "x": [point and position(point) for point in points],
                "y": [point and point[column] for point in points],
                "line": line,
                "legendrank": 1 if name == "Speed" else 2,
                "hovertemplate": f"{name} %{{y}} km/h<br>%{{x}}",
            }


def _silent(before: Row, sample: Row) -> bool:
    return bool(sample["event_time"] - before["event_time"] > _SILENCE) and not sample["thinned"]


def _states(samples: list[Row], position: Position) -> Iterator[Figure]:
    def brake(sample: Row) -> str | None:
        return "EB" if sample["emergency_brake"] else "serv." if sample["service_brake"] else None

    for lane, read in (("Mode", lambda row: row["mode"]), ("Level", lambda row: row["level"]), ("Brake", brake)):
        stretches = [each for each in _stretches(samples, read) if each[0] is not None]
        names = [name for name, _, _ in stretches]
        shades = [_shade(lane, name, number) for number, name in enumerate(names)]
        spelt = {"EB": "emergency brake", "serv.": "service brake"}
        yield {
            "type": "bar",
            "orientation": "h",
            "yaxis": "y2",
            "base": [position(first) for _, first, _ in stretches],
            "x": [_extent(position(first), position(last)) for _, first, last in stretches],
            "y": [_LANES.index(lane)] * len(stretches),
            "width": 0.9,
            "textfont": {"size": 10},
            "text": names,
            "textposition": "inside",
            "insidetextanchor": "start",
            "textangle": 0,
            "hovertext": [
                f"{spelt.get(name, f'{lane} {name}')}, {first['event_time']:%H:%M:%S} to {last['event_time']:%H:%M:%S}"
                for name, first, last in stretches
            ],
            "hoverinfo": "text",
            "marker": {"color": shades, "line": {"color": _INK, "width": 0.8}},
            "showlegend": False,
        }
    for name, symbol, column in (
        ("Emergency brake", "hexagram", "emergency_brake"),
        ("Service brake", "circle-open", "service_brake"),
    ):
        starts = [sample for before, sample in pairwise(samples) if sample[column] and not before[column]]
        yield {
            "name": name,
            "mode": "markers",
            "x": [position(sample) for sample in starts],
            "y": [sample["speed_kmh"] for sample in starts],
            "marker": {"symbol": symbol, "size": 13, "color": _RED},
            "hovertemplate": f"{name} commanded at %{{y}} km/h<br>%{{x}}",
        }


def _stretches(samples: list[Row], read: Callable[[Row], Any]) -> Iterator[tuple[Any, Row, Row]]:
    first = samples[0]
    for before, sample in pairwise(samples):
        if _silent(before, sample) or read(sample) != read(first):
            yield read(first), first, before if _silent(before, sample) else sample
            first = sample
    yield read(first), first, samples[-1]


def _extent(start: Any, end: Any) -> Any:
    """Plotly takes a bar's length on a time axis in milliseconds."""
    return (end - start) / timedelta(milliseconds=1) if isinstance(start, datetime) else end - start


def _shade(lane: str, name: str, number: int) -> str:
    if name in ("EB", "TR", "SF"):
        return _RED
    return "#f3d9a4" if lane == "Brake" else ("#e3eaf2", "#c2d1e1")[number % 2]


def _marks(lane: str, rows: list[Row], position: Position, symbol: str, colour: str, size: int = 8) -> Figure:
    return {
        "mode": "markers",
        "yaxis": "y2",
        "x": [position(row) for row in rows],
        "y": [_LANES.index(lane)] * len(rows),
        "hovertext": [chart_text(row["event"][:160]) for row in rows],
        "hoverinfo": "text",
        "customdata": [f"r{row['anchor']}" for row in rows],
        "marker": {"symbol": symbol, "color": colour, "size": size},
        "showlegend": False,
    }


def _group_names(groups: Iterable[Row], position: Position, apart_m: float) -> Figure:
    """Names as many groups as fit side by side: the faulty ones first, then outwards from the mark."""
    named: list[Row] = []
    for group in sorted(groups, key=lambda row: (row["what"] == "read", abs(position(row)))):
        if all(abs(position(group) - position(other)) >= apart_m for other in named):
            named.append(group)
    return {
        "mode": "text",
        "yaxis": "y2",
        "x": [position(group) for group in named],
        "y": [_LANES.index("MA, TSR")] * len(named),
        "text": [group["label"] for group in named],
        "textfont": {"size": 10},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _line_speed(sections: list[Row], origin: float, end: float) -> Figure:
    x: list[float | None] = []
    y: list[float | None] = []
    for section in sections:
        start = round(section["from_m"] - origin)
        if x and abs(start - (x[-1] or 0)) > 100:
            x, y = [*x, None], [*y, None]
        x += [start, end if section["to_m"] is None else round(section["to_m"] - origin)]
        y += [section["speed_kmh"]] * 2
    line = {"color": "#c9d0d8", "width": 6}
    return {
        "name": "Line speed",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": line,
        "hovertemplate": "Line speed %{y} km/h",
    }


def _restrictions(tsrs: list[Row], origin: float) -> Figure:
    tsrs = [tsr for tsr in tsrs if tsr["to_m"] is not None]
    return {
        "name": "TSR",
        "type": "bar",
        "x": [(tsr["from_m"] + tsr["to_m"]) / 2 - origin for tsr in tsrs],
        "width": [tsr["to_m"] - tsr["from_m"] for tsr in tsrs],
        "y": [tsr["speed_kmh"] for tsr in tsrs],
        "hovertext": [
            f"{tsr['label']}: {tsr['speed_kmh']} km/h over {wording.number(tsr['to_m'] - tsr['from_m'])} m"
            for tsr in tsrs
        ],
        "hoverinfo": "text",
        "customdata": [f"r{tsr['anchor']}" for tsr in tsrs],
        "marker": {
            "color": "#fff",
            "pattern": {"shape": "/", "fgcolor": _AMBER, "size": 6, "solidity": 0.15},
            "line": {"color": _AMBER, "width": 1},
        },
    }


def _authority_ends(name: str, ends: list[Row], position: Position, symbol: str, size: int) -> Figure:
    return {
        "name": name,
        "mode": "markers",
        "x": [position(end) for end in ends],
        "y": [end["speed_kmh"] for end in ends],
        "hovertext": [f"End of the MA given at {end['label']}" for end in ends],
        "hoverinfo": "text+x",
        "customdata": [f"r{end['anchor']}" for end in ends],
        "marker": {"symbol": symbol, "size": size, "color": _BLUE},
    }
