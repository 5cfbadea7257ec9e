"""The search box. One match leads straight to its page."""

import flask
from flask.typing import ResponseReturnValue

from trackrecord.investigation.dossiers.search import Index, Match
from trackrecord.pages.links import to
from trackrecord.workbench import shared, visit

routes = flask.Blueprint("search", __name__)
_MOST_SHOWN = 100


@routes.get("/search")
def search() -> ResponseReturnValue:
    typed = visit.text("q") or ""
    index = Index(shared.directory(), shared.lines(), shared.problems())
    matches, nearest = index.search(visit.connection(), typed)
    if len(matches) == 1 and (address := _address(matches[0])):
        return flask.redirect(address)
    shown = [(match, _address(match)) for match in (matches or nearest)[:_MOST_SHOWN]]
    return visit.page("search.html", typed=typed, matches=len(matches), shown=shown, index=index)


def _address(match: Match) -> str | None:
    row = match.row
    match match.kind:
        case "train":
            return to.train(row["nid_engine"])
        case "group" | "rbc":
            return to.place(row)
        case "line":
            return to.line(row["name"])
        case "problem":
            return to.problem(row["fingerprint"])
        case "record":
            return to.record(row["record_id"], row["nid_engine"], row["event_time"])
