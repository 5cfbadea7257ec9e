"""The morning report's page."""

from pathlib import Path
from typing import Any

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.report import Report
from trackrecord.investigation.report.matters import MOST_ROWS
from trackrecord.pages import rendering

_TRENDS = {
    "errors": "Errors",
    "warnings": "Warnings",
    "trips": "Trips",
    "missed_groups": "Missed groups",
    "radio_gaps": "Radio gaps",
}


def render(report: Report, warehouse: Path) -> str:
    days = [day for day in report.days if (day["km"] or 0) >= 1]
    return rendering.render(
        "report.html",
        charts=len(days) > 1,
        report=report,
        trends=_trends(days) if len(days) > 1 else None,
        columns=_TRENDS,
        most=MOST_ROWS,
        warehouse_option=wording.warehouse_option(warehouse),
    )


def _trends(days: list[Row]) -> dict[str, Any]:
    """Small charts of rates, since counts alone would follow how much the fleet ran."""
    panels = {"Kilometres run": [round(day["km"]) for day in days]} | {
        f"{title} per 1,000 km": [round(1000 * day[column] / day["km"], 1) for day in days]
        for column, title in _TRENDS.items()
    }
    labels = [day["day"].isoformat() for day in days]
    ticks = labels[:: -(len(labels) // 5 + 1)][::-1]
    grid = {"rows": 2, "columns": 3, "pattern": "independent", "xgap": 0.16, "ygap": 0.4}
    layout: dict[str, Any] = {"height": 360, "grid": grid, "showlegend": False, "annotations": [], "margin": {"l": 40}}
    data = []
    for number, (title, values) in enumerate(panels.items(), 1):
        axis = "" if number == 1 else number
        colour = "#7b8794" if number == 1 else "#0b5394"
        bars = {"type": "bar", "x": labels, "y": values, "marker": {"color": colour}, "hoverinfo": "x+y"}
        data.append(bars | {"xaxis": f"x{axis}", "yaxis": f"y{axis}", "width": min(0.8, len(days) / 10)})
        layout[f"xaxis{axis}"] = {"type": "category", "tickvals": ticks, "ticktext": [tick[5:] for tick in ticks]}
        layout[f"yaxis{axis}"] = {"range": [0, max(*values, 1) * 1.1], "nticks": 4}
        corner = {"xref": f"x{axis} domain", "yref": f"y{axis} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        layout["annotations"].append(corner | {"text": title, "showarrow": False})
    return {"data": data, "layout": layout}
