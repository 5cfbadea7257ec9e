"""The style sheet and the scripts, which a browser keeps; and which run is published, which open pages ask."""

from flask import Blueprint, Response, request
from werkzeug.exceptions import NotFound

from trackrecord.pages import assets
from trackrecord.workbench import visit

routes = Blueprint("assets", __name__)


@routes.get("/assets/<name>")
def asset(name: str) -> Response:
    if name not in assets.SERVED:
        raise NotFound
    packed = request.accept_encodings["gzip"] > 0
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    response = Response(assets.packed(name) if packed else assets.read(name), mimetype=kind)
    response.content_encoding = "gzip" if packed else None  # type: ignore[assignment]
    response.headers.update({"Cache-Control": "private, max-age=31536000", "Vary": "Accept-Encoding"})
    return response


@routes.get("/api/state")
def published() -> dict[str, str]:
    return {"state": visit.state().stamp}
