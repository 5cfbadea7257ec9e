"""Who may ask: a request must name this server, come from its own pages, and bring the token if there is one."""

import hmac
import ipaddress
import re
import socket
from dataclasses import dataclass, field
from datetime import timedelta
from urllib.parse import urlsplit

import flask
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import BadRequest, Forbidden

from trackrecord.decoders.errors import UsageError
from trackrecord.workbench import visit

SHORTEST_TOKEN = 16
_SIGNED_IN_FOR = timedelta(days=30)
_URL = re.compile(r"(https?://(?:[a-z0-9.-]+|\[[0-9a-f:]+\])(?::[0-9]{1,5})?)((?:/[\w~-][\w.~-]*)*)/?", re.I | re.A)
_HOST = re.compile(r"([a-z0-9._-]+|\[[0-9a-f:.]+\])(?::[0-9]{1,5})?")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data: blob:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    """What the server listens on."""
    token: str | None = field(default=None, repr=False)
    url: str | None = None
    """What readers type, where a proxy or another name stands before the server."""

    def __post_init__(self) -> None:
        if self.url is not None and not _URL.fullmatch(self.url):
            raise UsageError(f"--url {self.url!r} is not an address such as https://etcs.example.org/trackrecord.")
        if self.token is not None and not re.fullmatch(f"[!-~]{{{SHORTEST_TOKEN},}}", self.token):
            raise UsageError(f"The token must be {SHORTEST_TOKEN} or more ASCII letters, digits or signs.")
        exposed = [name for name in (self.host, self._public_name) if name is not None and not _is_loopback(name)]
        if exposed and self.token is None:
            raise UsageError(
                f"{exposed[0]!r} is not a loopback address, so the workbench needs a token. Put one in "
                "TRACKRECORD_TOKEN, or in a file that --token-file names. `openssl rand -hex 24` makes one."
            )

    @property
    def prefix(self) -> str:
        return urlsplit(self.url or "").path.rstrip("/")

    @property
    def public_origin(self) -> str | None:
        """As a browser sends it."""
        found = _URL.fullmatch((self.url or "").lower())
        return re.sub(r"^(http:.*):80$|^(https:.*):443$", r"\1\2", found[1]) if found else None

    @property
    def _public_name(self) -> str | None:
        return urlsplit(self.url).hostname if self.url else None

    def answers_to(self, name: str) -> bool:
        """Another site can point a name of its own at this machine (DNS rebinding), but not an address."""
        if _is_loopback(name) or name in (self.host.lower(), self._public_name):
            return True
        return not _is_loopback(self.host) and (_address(name) is not None or name == socket.gethostname().lower())


def guard(application: flask.Flask, access: Access) -> None:
    """Call it before any other handler is added, so that a refused request reaches none."""
    application.before_request(lambda: _check_names(access))
    application.after_request(_add_headers)
    if (token := access.token) is None:
        return
    application.secret_key = hmac.digest(token.encode(), b"session", "sha256")
    application.permanent_session_lifetime = _SIGNED_IN_FOR
    application.config.update(
        SESSION_COOKIE_NAME="trackrecord",
        SESSION_COOKIE_PATH=access.prefix or "/",
        SESSION_COOKIE_SAMESITE="Lax",  # a link in a mail must open
        SESSION_COOKIE_SECURE=(access.public_origin or "").startswith("https:"),
        SESSION_REFRESH_EACH_REQUEST=False,
    )
    application.before_request(lambda: _check_token(token))
    application.add_url_rule("/sign-in", "sign_in", lambda: _sign_in(token), methods=["POST"])


def _check_names(access: Access) -> None:
    headers = flask.request.headers
    host = _HOST.fullmatch(headers.get("Host", "").lower())
    if not host or not access.answers_to(host[1].strip("[]")):
        raise BadRequest("The workbench does not answer to this host name. Its operator can allow one with --url.")
    if headers.get("Origin") not in (None, f"http://{host[0]}", access.public_origin):
        raise Forbidden("The request comes from another site's page.")
    # Images and scripts are asked for without an Origin. Another site may only link here.
    followed = flask.request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    if headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not followed:
        raise Forbidden("The request comes from another site's page.")


def _check_token(token: str) -> ResponseReturnValue | None:
    request = flask.request
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if flask.session.get("admitted") or (scheme.lower() == "bearer" and _same(given, token)):
        return None
    if request.endpoint in ("sign_in", "assets.asset"):
        return None
    return _ask_for_token(request.full_path.removesuffix("?"), wrong=False)


def _sign_in(token: str) -> ResponseReturnValue:
    wanted = flask.request.form.get("next", "")
    wanted = wanted if re.fullmatch(r"/(?![/\\]).*", wanted) and wanted.isprintable() else "/"
    if not _same(flask.request.form.get("token", ""), token):
        return _ask_for_token(wanted, wrong=True)
    flask.session.permanent = flask.session["admitted"] = True
    return flask.redirect(flask.request.script_root + wanted, 303)


def _ask_for_token(wanted: str, wrong: bool) -> ResponseReturnValue:
    challenge = {"WWW-Authenticate": "Bearer"}
    if flask.request.path.startswith("/api/"):
        return {"error": "Send the token in the header `Authorization: Bearer TOKEN`."}, 401, challenge
    return visit.page("sign_in.html", wanted=wanted, wrong=wrong), 401, challenge


def _add_headers(response: flask.Response) -> flask.Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _same(given: str, token: str) -> bool:
    return hmac.compare_digest(given.strip().encode(errors="replace"), token.encode())


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None
