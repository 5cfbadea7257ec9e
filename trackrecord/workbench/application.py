"""Puts the routes together, and turns what goes wrong into a page or into JSON."""

import importlib
import logging
from contextlib import ExitStack, closing

import flask
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException
from werkzeug.http import HTTP_STATUS_CODES

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pages import links
from trackrecord.workbench import routes, visit
from trackrecord.workbench.access import Access, guard
from trackrecord.workbench.published import Follower
from trackrecord.workbench.sandbox.limits import Limits
from trackrecord.workbench.sandbox.pool import Sandbox

MOST_REQUEST_BYTES = 1 << 20
_log = logging.getLogger(__name__)


def create(follower: Follower, access: Access, lasting: ExitStack, limits: Limits) -> flask.Flask:
    """`lasting` takes what must be closed when the server stops."""
    application = flask.Flask(__name__, static_folder=None, template_folder=None)
    application.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    application.extensions["follower"] = follower
    application.extensions["sandbox"] = lasting.enter_context(closing(Sandbox(follower, limits)))
    guard(application, access)
    application.before_request(_begin)
    application.teardown_request(lambda _: visit.resources().close())
    application.register_error_handler(Exception, _explain)
    for name in routes.MODULES:
        application.register_blueprint(importlib.import_module(f"{routes.__name__}.{name}").routes)
    return application


def _begin() -> None:
    site = links.Site(flask.request.script_root, visit.state().stamp)
    visit.resources().enter_context(links.rendering_for(site))


def _explain(error: Exception) -> ResponseReturnValue:
    headers = []
    if isinstance(error, HTTPException):
        status, message = error.code or 500, error.description or ""
        headers = [(name, value) for name, value in error.get_headers() if name != "Content-Type"]
    elif isinstance(error, TrackrecordError):
        status = 404 if isinstance(error, visit.Missing) else 400 if isinstance(error, UsageError) else 503
        message = str(error)
    else:
        _log.exception("%r failed", flask.request.path)
        status, message = 500, "This is a fault of trackrecord. The server's log says more."
    if flask.request.path.startswith("/api/"):
        return {"error": message}, status, headers
    return visit.page("error.html", heading=HTTP_STATUS_CODES[status], message=message), status, headers
