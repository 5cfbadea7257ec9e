"""The morning report."""

from flask import Blueprint

from trackrecord.investigation import report
from trackrecord.investigation.report.section import Section
from trackrecord.pages import report as page
from trackrecord.workbench import shared, visit

routes = Blueprint("report", __name__)
_whole = visit.prepared(report.gather)


@routes.get("/")
def morning_report() -> str:
    section = Section(visit.text("line"), visit.number("from_km"), visit.number("to_km"))
    found = report.narrowed(_whole(), visit.connection(), section, shared.problems()) if section.text else _whole()
    return page.render(found, visit.warehouse())
