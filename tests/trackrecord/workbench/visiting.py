"""A workbench on loopback, and a reader without a browser."""

import http.client
import json
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode, urlsplit

import lxml.html

from trackrecord.workbench.access import Access
from trackrecord.workbench.serving import serving


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @cached_property
    def page(self):
        return lxml.html.fromstring(self.body.decode())

    @property
    def text(self):
        """What the page says, folded parts included."""
        return " ".join(" ".join(self.page.xpath("//header//text() | //main//text()[not(parent::script)]")).split())

    @property
    def links(self):
        return self.page.xpath("//header//@href | //main//@href")

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Visitor:
    url: str

    def ask(self, address, body=None, headers=None, method=None):
        with closing(http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=120)) as connection:
            connection.request(method or ("GET" if body is None else "POST"), address, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())

    def get(self, address, /, **fields):
        """A page that must be there."""
        reply = self.ask(f"{address}?{urlencode(fields)}" if fields else address)
        assert reply.status == 200, (address, reply.status, reply.body[-1500:])
        return reply

    def submit(self, address, fields, headers=None):
        return self.ask(
            address, urlencode(fields), {"Content-Type": "application/x-www-form-urlencoded", **(headers or {})}
        )

    def sql(self, query, headers=None):
        return self.ask("/api/sql", json.dumps({"sql": query}), {"Content-Type": "application/json", **(headers or {})})


@contextmanager
def workbench(warehouse, **access):
    with serving(warehouse, Access(**access), 0) as running:
        yield Visitor(running.url)
