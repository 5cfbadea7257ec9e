"""Every server here listens on loopback. Other addresses and names are only ever named, in a flag or a header."""

import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.trackrecord.calling import refusal
from tests.trackrecord.workbench.visiting import Visitor, workbench
from trackrecord.workbench.access import Access

TOKEN = "0123456789abcdef-token"
PUBLIC = "https://etcs.example.org"
THROUGH_PROXY = {"Host": "etcs.example.org"}


@pytest.fixture(scope="module")
def guarded(demo):
    with workbench(demo[0] / "warehouse", token=TOKEN, url=f"{PUBLIC}:443/etcs/") as visitor:
        yield visitor


@pytest.mark.parametrize(
    "flags",
    [("--host", host) for host in ("0.0.0.0", "::", "", "192.0.2.1", "etcs.example.org", "127.0.0.1.example.org")]
    + [("--url", PUBLIC)],
)
def test_any_address_but_loopback_needs_a_token(flags, monkeypatch, tmp_path):
    monkeypatch.delenv("TRACKRECORD_TOKEN", raising=False)
    assert "needs a token" in refusal("serve", *flags, "-w", tmp_path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "16 or more"),
        (b"short\n", "16 or more"),
        (b"two words and some more", "16 or more"),
        (b"\xff", "not text"),
    ],
)
def test_a_weak_or_unreadable_token_is_refused(content, cause, tmp_path):
    (tmp_path / "token").write_bytes(content)
    assert cause in refusal("serve", "--token-file", tmp_path / "token", "-w", tmp_path)


def test_wrong_calls_name_their_cause(demo, tmp_path):
    assert "no warehouse here" in refusal("serve", "-w", tmp_path)
    assert "No such file" in refusal("serve", "--token-file", tmp_path / "none")
    assert "is not an address such as" in refusal("serve", "--url", "etcs.example.org")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in refusal("serve", "-w", demo[0] / "warehouse", "--port", taken.getsockname()[1])


def test_the_command_listens_on_loopback_until_it_is_stopped(demo, tmp_path):
    (tmp_path / "token").write_bytes(b"\xef\xbb\xbf" + TOKEN.encode() + b"\r\n")
    line = [sys.executable, "-m", "trackrecord", "serve", "--port", "0", "--token-file", tmp_path / "token"]
    with subprocess.Popen(line, cwd=demo[0], stdout=subprocess.PIPE, text=True) as server:
        try:
            visitor = Visitor(server.stdout.readline().split()[-1])
            assert urlsplit(visitor.url).hostname == "127.0.0.1"
            assert visitor.ask("/api/state").status == 401
            assert visitor.ask("/api/state", headers={"Authorization": f"Bearer {TOKEN}"}).status == 200
        finally:
            server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0


@pytest.mark.parametrize(
    "host", ["evil.example", "evil.example:8026", "localhost.evil.example", "127.0.0.1@evil.example", "192.0.2.1", ""]
)
def test_another_host_name_is_refused(on_demo, host):
    for reply in (on_demo.ask("/", headers={"Host": host}), on_demo.sql("FROM problems", {"Host": host})):
        assert reply.status == 400 and b"host name" in reply.body and b"300/1" not in reply.body
    assert on_demo.ask("/", headers={"Host": host, "X-Forwarded-Host": "localhost"}).status == 400


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9000", "127.0.0.1:1", "[::1]:8026"])
def test_loopback_is_answered_on_any_port_for_a_tunnel(on_demo, host):
    assert on_demo.ask("/api/state", headers={"Host": host, "Origin": f"http://{host.lower()}"}).status == 200


def test_a_server_on_every_address_answers_to_addresses_and_its_own_names():
    access = Access("0.0.0.0", TOKEN, "http://etcs.example.org:8026")
    assert all(map(access.answers_to, ("192.0.2.1", "2001:db8::1", "etcs.example.org", socket.gethostname().lower())))
    assert not access.answers_to("evil.example")


@pytest.mark.parametrize("origin", ["http://evil.example", "null", "http://127.0.0.1:1", "http://localhost", PUBLIC])
def test_another_origin_is_refused(on_demo, origin):
    reply = on_demo.sql("FROM problems", {"Origin": origin})
    assert (reply.status, reply.json) == (403, {"error": "The request comes from another site's page."})
    assert on_demo.ask("/", headers={"Origin": origin}).status == 403
    assert "Access-Control-Allow-Origin" not in on_demo.ask("/api/sql", None, {"Origin": origin}, "OPTIONS").headers


def test_another_site_may_link_to_a_page_but_not_load_it(on_demo):
    for used_as, status in (("document", 200), ("image", 403), ("script", 403), ("iframe", 403), ("empty", 403)):
        assert on_demo.ask("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": used_as}).status == status
    assert "frame-ancestors 'none'" in on_demo.get("/").headers["Content-Security-Policy"]


def test_nothing_writes_and_no_file_is_served(on_demo):
    assert [on_demo.ask("/", b"", method=method).status for method in ("POST", "PUT", "DELETE")] == [405] * 3
    for address in ("/pseudonym.key", "/trackrecord.duckdb", "/assets/__init__.py", "/assets/..%2Flinks.py"):
        assert on_demo.ask(address).status == 404
    assert on_demo.sql("SELECT 1 --" + "x" * (1 << 20)).status == 413


def test_no_route_answers_without_the_token(guarded):
    wrong = [{}, {"Authorization": f"Bearer {TOKEN[:-1]}"}, {"Authorization": "Bearer é"}, {"Cookie": "trackrecord=1"}]
    for headers in wrong:
        for address in ("/", "/trains/1002", "/sql?q=FROM+problems", "/api/state", "/none", f"/?token={TOKEN}"):
            reply = guarded.ask(f"/etcs{address}", headers=headers)
            assert reply.status == 401 and b"300/1" not in reply.body
        assert guarded.ask("/etcs/api/sql", '{"sql": "FROM problems"}', headers).status == 401


def test_a_mailed_link_opens_after_signing_in_behind_a_proxy(guarded):
    asked = guarded.ask("/etcs/?line=level1", headers=THROUGH_PROXY)
    form, headers = asked.page.xpath("//main//form")[0], THROUGH_PROXY | {"Origin": PUBLIC}
    assert guarded.ask(asked.page.xpath("//link[@rel='stylesheet']/@href")[0]).status == 200
    refused = guarded.submit(form.action, {**form.fields, "token": "guess"}, headers)
    assert refused.status == 401 and "not the token" in refused.text and "Set-Cookie" not in refused.headers

    admitted = guarded.submit(form.action, {**form.fields, "token": TOKEN}, headers)
    cookie = admitted.headers["Set-Cookie"]
    assert (admitted.status, admitted.headers["Location"]) == (303, "/etcs/?line=level1")
    assert all(flag in cookie for flag in ("HttpOnly", "Secure", "SameSite=Lax", "Path=/etcs")) and TOKEN not in cookie
    page = guarded.ask("/etcs/?line=level1", headers=THROUGH_PROXY | {"Cookie": cookie.partition(";")[0]})
    assert page.status == 200 and len(page.links) > 20
    assert all(link.startswith(("/etcs/", "#")) for link in page.links)


@pytest.mark.parametrize("wanted", ["//evil.example", "/\\evil.example", "https://evil.example", "/\t/evil.example"])
def test_signing_in_leads_nowhere_else(guarded, wanted):
    assert guarded.submit("/etcs/sign-in", {"token": TOKEN, "next": wanted}).headers["Location"] == "/etcs/"
