"""The list of lines and RBCs, and the page of a line."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from flask import Blueprint, Response
from werkzeug.utils import secure_filename

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import grouped
from trackrecord.investigation.dossiers.period import Period
from trackrecord.investigation.line import gathering, network
from trackrecord.investigation.line.model import Line
from trackrecord.pages import line as page
from trackrecord.sql.connections import Connection
from trackrecord.workbench import shared, visit

routes = Blueprint("line", __name__)
_LONGEST_FILE_NAME = 80


@dataclass(frozen=True)
class _Drawing:
    """Equal ones give the same, so a state can keep the result."""

    name: str
    period: Period
    lines: list[Line] = field(compare=False)
    problems: list[Row] = field(compare=False)

    def __call__(self, connection: Connection) -> tuple[network.Network, list[gathering.Account]]:
        try:
            found = shared.survey(connection, self.name, self.period, self.lines)
        except network.UnknownLine as error:
            raise visit.Missing(f"{error.fact} {error.guess or 'The page Lines lists them.'}") from None
        if found.too_large:
            raise UsageError(f"These lines have over {network.MOST_GROUPS:,} groups, too many for a page. Name one.")
        return found, gathering.gather(connection, found, self.problems)


@routes.get("/line")
def line() -> str | Response:
    name = visit.text("name")
    if name is None:
        return _listing()
    latest = _latest(name)
    period = visit.period(latest)
    drawing = _Drawing(name, period, shared.lines(), shared.problems())
    # Only what the list of lines leads to is kept, so readers cannot fill the memory.
    usual = period == Period.chosen(None, None, latest) and any(each.name == name for each in drawing.lines)
    found, accounts = visit.state().kept(drawing) if usual else drawing(visit.connection())
    if visit.saving():
        file_name = secure_filename(f"line-{name}")[:_LONGEST_FILE_NAME]
        return visit.saved(f"{file_name}.html", lambda: page.render(found, accounts, visit.warehouse()))
    return page.render(found, accounts, visit.warehouse(), {"name": name, "period": period})


def _latest(name: str) -> datetime | None:
    """A line that has not been run on lately opens on its own last week."""
    known = shared.directory()
    own = (row["latest"] for row in known.groups.values() if row["line"] == name and row["latest"])
    return max((each for each in own if known.latest and each <= known.latest), default=known.latest)


def _listing() -> str:
    known = shared.directory()
    period = visit.period(known.latest)
    usual = period == Period.chosen(None, None, known.latest)
    lines = shared.lines() if usual else shared.survey(visit.connection(), None, period, []).lines
    problems = [each for each in shared.problems() if not each["waived"]]
    return visit.page(
        "lines.html",
        lines=[(each, _at(problems, {(g.nid_c, g.nid_bg) for g in each.groups}, "nid_bg")) for each in lines],
        rbcs=[(row, _at(problems, {identity}, "nid_rbc")) for identity, row in known.rbcs.items()],
        period=period,
        kept={} if usual else {"since": period.since, "until": period.until},
    )


def _at(problems: list[Row], identities: set[tuple[int, int]], column: str) -> Counter[str]:
    """How many causes of each severity there are at these groups or RBCs."""
    found = grouped(each for each in problems if (each["nid_c"], each[column]) in identities)
    return Counter(cause.lead["severity"] for cause in found)
