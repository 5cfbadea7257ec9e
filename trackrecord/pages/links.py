"""The workbench's addresses. A page that is written to a file has none, and shows the same words without a link."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from markupsafe import Markup

from trackrecord.output.terminal import printable

Row = Mapping[str, Any]


class Site(NamedTuple):
    root: str
    """What every address begins with."""
    state: str = ""
    """Names the published state that the page shows."""


_site: ContextVar[Site | None] = ContextVar("site", default=None)


@contextmanager
def rendering_for(site: Site | None) -> Iterator[None]:
    """None is for a file."""
    token = _site.set(site)
    try:
        yield
    finally:
        _site.reset(token)


class Addresses:
    """`to` in the templates. An address is None in a file, and where what it needs is unknown."""

    @property
    def served(self) -> bool:
        return _site.get() is not None

    @property
    def state(self) -> str:
        site = _site.get()
        return site.state if site else ""

    def page(self, /, *steps: object, **fields: object) -> str | None:
        site = _site.get()
        if site is None or None in steps:
            return None
        given = {name: typed(value) for name, value in fields.items() if value not in (None, "")}
        path = "/".join(quote(str(step), safe="") for step in steps)
        return f"{site.root}/{path}{'?' * bool(given)}{urlencode(given, safe=':,')}"

    def problem(self, fingerprint: str) -> str | None:
        return self.page("problems", fingerprint)

    def occurrence(self, fingerprint: str, record_id: int | None) -> str | None:
        return self.page("problems", fingerprint, record_id)

    def incident(self, engine: int | None, at: datetime | None, window: timedelta | str | None = None) -> str | None:
        return None if engine is None or at is None else self.page("incident", engine=engine, at=at, window=window)

    def record(self, record_id: int | None, engine: int | None = None, at: datetime | None = None) -> str | None:
        """A record or message, bit by bit. Its engine and event time spare a search of the whole warehouse."""
        return self.page("records", record_id, engine=engine, at=at)

    def train(self, engine: int | None) -> str | None:
        return self.page("trains", engine)

    def group(self, nid_c: int | None, nid_bg: int | None) -> str | None:
        return self.page("groups", nid_c, nid_bg)

    def rbc(self, nid_c: int | None, nid_rbc: int | None) -> str | None:
        return self.page("rbcs", nid_c, nid_rbc)

    def place(self, row: Row) -> str | None:
        """The group of a row with `nid_c`, `nid_bg` and `nid_rbc`, else its RBC."""
        return self.group(row["nid_c"], row["nid_bg"]) or self.rbc(row["nid_c"], row["nid_rbc"])

    def line(self, name: str | None) -> str | None:
        return self.page("line", name=name) if name else None

    def query(self, name: str, /, **parameters: object) -> str | None:
        return self.page("queries", name, **parameters)

    def sql(self, query: str) -> str | None:
        return self.page("sql", q=query)


to = Addresses()


def link(address: str | None, text: object) -> Markup:
    words = printable(text, keep_lines=True) if type(text) is str else "" if text is None else text
    return Markup('<a href="{}">{}</a>').format(address, words) if address else Markup("{}").format(words)


def typed(value: object) -> str:
    """A value as it is typed into a form."""
    if isinstance(value, datetime):
        return value.isoformat(timespec="microseconds").rstrip("0").rstrip(".")
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
        unit, size = next(((u, s) for u, s in (("d", 86_400), ("h", 3600), ("m", 60)) if not seconds % s), ("s", 1))
        return f"{seconds / size:f}".rstrip("0").rstrip(".") + unit
    return "" if value is None else str(value)
