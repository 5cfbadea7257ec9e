"""One train around one moment."""

from contextlib import suppress
from datetime import timedelta

import flask
from flask.typing import ResponseReturnValue

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.incident import choices, gathering
from trackrecord.pages import incident as page
from trackrecord.sql.connections import Connection
from trackrecord.workbench import visit

routes = flask.Blueprint("incident", __name__)
_USUAL_WINDOW, _LONGEST_WINDOW = timedelta(minutes=10), timedelta(days=1)


@routes.get("/incident")
def incident() -> ResponseReturnValue:
    """A mistake comes back with the form, so that it can be put right."""
    typed = {name: visit.text(name) for name in ("engine", "at", "window")}
    if not typed["at"] and not typed["window"]:
        return visit.page("incident_form.html", typed=typed, mistake=None, nearest=None)
    try:
        found = _asked_for()
    except UsageError as error:
        nearest = error.nearest if isinstance(error, choices.EmptyWindow) else None
        status = 404 if isinstance(error, choices.EmptyWindow | choices.UnknownEngine) else 400
        return visit.page("incident_form.html", typed=typed, mistake=str(error), nearest=nearest), status
    if visit.saving():
        return visit.saved(f"incident-{found.engine}-{found.at:%Y%m%dT%H%M%S}.html", lambda: page.render(found))
    return page.render(found, routine=bool(visit.text("routine")))


@visit.prepared
def _rehearsal(connection: Connection) -> None:
    """The first incident of a process loads the compiled code, which no reader should wait for."""
    for engine, at in connection.execute("SELECT nid_engine, started_at FROM journeys LIMIT 1").fetchall():
        with suppress(UsageError):
            page.render(gathering.gather(connection, engine, at, timedelta(seconds=10)))


def _asked_for() -> gathering.Incident:
    engine, at = visit.integer("engine", most=2**24 - 1), visit.moment("at")
    window = visit.duration("window") or _USUAL_WINDOW
    if engine is None or at is None:
        raise UsageError("An incident needs an engine and a time.")
    if window > _LONGEST_WINDOW:
        raise UsageError("The window can be a day at most here. `trackrecord incident` takes longer ones.")
    return gathering.gather(visit.connection(), engine, at, window)
