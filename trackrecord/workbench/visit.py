"""What a route has to work with: the published state, and the fields of the address."""

import io
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import flask

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import times
from trackrecord.investigation.dossiers.period import Period
from trackrecord.pages import links, rendering
from trackrecord.sql.connections import Connection
from trackrecord.workbench.published import Follower, Result, State

PREPARED: list[Callable[[Connection], Any]] = []
_LARGEST = 2**63 - 1


class Missing(UsageError):
    """The warehouse does not hold what the address names."""


def state() -> State:
    if "state" not in flask.g:
        flask.g.state = resources().enter_context(_follower().reading())
    found: State = flask.g.state
    return found


def connection() -> Connection:
    """This request's own, with its own temporary tables."""
    if "connection" not in flask.g:
        flask.g.connection = resources().enter_context(state().connect())
    found: Connection = flask.g.connection
    return found


def warehouse() -> Path:
    return _follower().root


def resources() -> ExitStack:
    """Closed when the request ends."""
    stack: ExitStack = flask.g.setdefault("resources", ExitStack())
    return stack


def prepared(work: Callable[[Connection], Result]) -> Callable[[], Result]:
    """For what is the same for every reader. It is worked out once, as soon as a run is published."""
    PREPARED.append(work)
    return lambda: state().kept(work)


def page(template: str, **values: Any) -> str:
    """One of the templates that only the workbench has. A refusal is rendered before any state is opened."""
    with links.rendering_for(links.Site(flask.request.script_root, links.to.state)):
        return rendering.render(f"workbench/{template}", **values)


def saving() -> bool:
    return bool(integer("save", most=1))


def saved(name: str, render: Callable[[], str]) -> flask.Response:
    """The page as the command writes it, to download."""
    with links.rendering_for(None):
        return flask.send_file(io.BytesIO(render().encode()), "text/html", as_attachment=True, download_name=name)


def text(name: str) -> str | None:
    """A field that is left blank is not given."""
    return flask.request.values.get(name, "").strip() or None


def integer(name: str, least: int = 0, most: int = _LARGEST) -> int | None:
    given = text(name)
    if given is None:
        return None
    if not (given.isascii() and given.isdigit() and len(given) < 20 and least <= int(given) <= most):
        raise UsageError(f"{name}: {given!r} is not a whole number from {least:,} to {most:,}.")
    return int(given)


def number(name: str) -> float | None:
    given = text(name)
    try:
        return None if given is None else float(given)
    except ValueError:
        raise UsageError(f"{name}: {given!r} is not a number, such as 3.185.") from None


def moment(name: str) -> datetime | None:
    given = text(name)
    return None if given is None else times.moment(given)


def duration(name: str) -> timedelta | None:
    given = text(name)
    return None if given is None else times.duration(given)


def period(latest: datetime | None) -> Period:
    return Period.chosen(moment("since"), moment("until"), latest)


def _follower() -> Follower:
    found: Follower = flask.current_app.extensions["follower"]
    return found
