"""Fills the templates. Every value is escaped, and a page may load nothing and run only its own scripts."""

import base64
import gzip
import hashlib
import html
import importlib.util
import json
from datetime import UTC, date, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

_TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, *, charts: bool = False, **values: Any) -> str:
    """`charts` says whether the page calls the macro `chart`, and so needs the library's 2 MB."""
    script = (_TEMPLATES / "page.js").read_text(encoding="utf-8")
    packed, library_hash = _chart_library() if charts else ("", "")
    return (
        _environment()
        .get_template(template)
        .render(
            stylesheet=Markup((_TEMPLATES / "page.css").read_text(encoding="utf-8")),
            script=Markup(script),
            script_hashes=Markup(f"{_hash(script.encode())} {library_hash}"),
            chart_library=Markup(packed),
            release=version("trackrecord"),
            written_at=datetime.now(UTC),
            **values,
        )
    )


def chart_text(text: str) -> str:
    """Plotly reads some HTML in its labels, so recorded text must pass through here."""
    return html.escape(printable(text), quote=False).replace("%{", "%&#123;")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_function"] = json.dumps
    environment.policies["json.dumps_kwargs"] = {"default": _iso, "separators": (",", ":")}
    environment.filters.update(number=wording.number, count=wording.count, place=wording.place)
    environment.filters.update(identity=wording.identity, position=wording.position)
    environment.filters.update(when=wording.when, clock=wording.clock, span=wording.span)
    return environment


def _visible(value: Any) -> Any:
    if value is None:
        return ""
    return printable(value, keep_lines=True) if type(value) is str else value


def _iso(value: date) -> str:
    return value.isoformat(timespec="milliseconds") if isinstance(value, datetime) else value.isoformat()


@cache
def _chart_library() -> tuple[str, str]:
    """plotly.js, packed to a third so that a page can be mailed, and its hash."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("Pages with charts need the package plotly.")
    source = (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(source, 4, mtime=0)).decode(), _hash(source)


def _hash(script: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"
