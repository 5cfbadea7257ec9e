"""Fills the templates. Every value is escaped, and a page may load nothing and run only its own scripts."""

import base64
import html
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
from trackrecord.pages import assets, links

_TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, *, charts: bool = False, **values: Any) -> str:
    """`charts` says whether the page calls the macro `chart`, and so needs the library's 2 MB."""
    values |= {"charts": charts, "release": _release(), "written_at": datetime.now(UTC)}
    return _environment().get_template(template).render(values | ({} if links.to.served else _inlined(charts)))


def _inlined(charts: bool) -> dict[str, Markup]:
    scripts = ["page.js", assets.CHART_LIBRARY] if charts else ["page.js"]
    return {
        "stylesheet": Markup(assets.read("page.css").decode()),
        "script": Markup(assets.read("page.js").decode()),
        "script_hashes": Markup(" ".join(f"'sha256-{assets.digest(name)}'" for name in scripts)),
        "chart_library": Markup(base64.b64encode(assets.packed(assets.CHART_LIBRARY)).decode() if charts else ""),
    }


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
        auto_reload=False,
    )
    environment.policies["json.dumps_function"] = json.dumps
    environment.policies["json.dumps_kwargs"] = {"default": _iso, "separators": (",", ":")}
    environment.filters.update(number=wording.number, count=wording.count, place=wording.place)
    environment.filters.update(identity=wording.identity, position=wording.position, seen=wording.seen)
    environment.filters.update(when=wording.when, clock=wording.clock, span=wording.span, typed=links.typed)
    environment.filters.update(clock_note=wording.clock_note)
    environment.globals.update(to=links.to, link=links.link, asset=_asset)
    return environment


def _visible(value: Any) -> Any:
    if value is None:
        return ""
    return printable(value, keep_lines=True) if type(value) is str else value


def _iso(value: date) -> str:
    return value.isoformat(timespec="milliseconds") if isinstance(value, datetime) else value.isoformat()


def _asset(name: str) -> str | None:
    """The address changes with the content, so a browser may keep it."""
    return links.to.page("assets", name, v=assets.digest(name)[:8])


@cache
def _release() -> str:
    return version("trackrecord")
