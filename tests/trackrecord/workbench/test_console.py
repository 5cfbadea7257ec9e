import csv
import io
from urllib.parse import parse_qs, urlsplit

import pyarrow.parquet as pq
import pytest

from tests.trackrecord.calling import call
from trackrecord.sql import queries

FOR_ROWS = "//div[@class='result']//tbody/tr"


def cells(reply):
    return [[cell.text_content() for cell in row] for row in reply.page.xpath(FOR_ROWS)]


def follow(visitor, reply, words):
    return visitor.get(reply.page.xpath("//a[. = $words]/@href", words=words)[0])


def test_the_api_and_the_download_give_what_the_command_gives(on_scripted, scripted_warehouse):
    query = "SELECT x_text, message_id, payload FROM packet_72 JOIN messages USING (message_id) ORDER BY ALL"
    reply = on_scripted.sql(query)
    assert reply.json[0]["x_text"].startswith("=1+1")
    assert reply.headers["Content-Type"] == "application/json"
    assert reply.body == call("sql", query, "--format", "json", "-w", scripted_warehouse).stdout_bytes
    download = on_scripted.get("/sql", q=query, format="csv")
    assert download.body == call("sql", query, "--format", "csv", "-w", scripted_warehouse).stdout_bytes
    assert on_scripted.sql("FROM range(0)").json == []


@pytest.mark.parametrize(
    "body", [b"", b"FROM runs", b"[]", b'{"sql": 1}', b'{"query": "FROM runs"}', b"\xff", b"[" * 9999]
)
def test_a_request_without_sql_is_told_what_to_send(on_demo, body):
    reply = on_demo.ask("/api/sql", body)
    assert reply.status == 400
    assert '{"sql": ' in reply.json["error"]


def test_pages_lead_through_the_result_and_a_download_has_all_of_it(on_demo):
    first = on_demo.get("/sql", q="SELECT range AS n FROM range(250) ORDER BY n")
    second = follow(on_demo, first, "Next")
    third = follow(on_demo, second, "Next")
    assert cells(first) + cells(second) + cells(third) == [[str(n)] for n in range(250)]
    assert "Rows 201 to 250 of 250" in third.text
    assert not third.page.xpath("//a[@rel='next']")
    assert cells(follow(on_demo, third, "Previous")) == cells(second)
    download = follow(on_demo, second, "Download Parquet")
    assert download.headers["Content-Disposition"] == "attachment; filename=result.parquet"
    assert pq.read_table(io.BytesIO(download.body))["n"].to_pylist() == list(range(250))
    assert "past the end" in on_demo.get("/sql", q="SELECT 1", page=2).text


def test_known_columns_are_links(on_demo):
    query = """SELECT '303ac5db30a85d23' AS fingerprint, 7 AS nid_engine, 99 AS message_id, 300 AS nid_c, 5 AS nid_bg,
        1 AS nid_rbc, TIMESTAMP '2025-03-03 05:00:01.5' AS event_time, TIMESTAMP '2000-01-01' AS time,
        '301/110' AS lrbg, 8 AS lrbg_nid_bg, 8 AS trains"""
    assert on_demo.get("/sql", q=query).page.xpath(f"{FOR_ROWS}//@href") == [
        "/problems/303ac5db30a85d23",
        "/trains/7",
        "/records/99?engine=7&at=2025-03-03T05:00:01.5",
        "/groups/300/5",
        "/rbcs/300/1",
        *["/incident?engine=7&at=2025-03-03T05:00:01.5"] * 2,
        "/groups/301/110",
    ]
    odd = "SELECT '..' AS fingerprint, 'x' AS nid_engine, NULL AS record_id, 5 AS nid_bg, 'infinity'::TIMESTAMP AS time"
    assert not on_demo.get("/sql", q=odd).page.xpath(f"{FOR_ROWS}//@href")


def test_recorded_and_typed_text_stays_text(on_scripted):
    query = 'SELECT x_text AS "<img src=x>"\n\tFROM packet_72 -- </textarea><img src=x>'
    reply = on_scripted.get("/sql", q=query.replace("\n", "\r\n"))
    assert cells(reply)[0][0].startswith("=1+1</script><img")
    assert reply.page.xpath("//textarea")[0].text == query
    mistaken = on_scripted.ask("/sql?q=SELECT+error('<img+src=x>')")
    assert (mistaken.status, mistaken.page.xpath("//*[@role='alert']/text()")) == (400, ["<img src=x>"])
    assert not reply.page.xpath("//img") + mistaken.page.xpath("//img")


def test_a_giant_value_is_cut_and_says_so(on_demo):
    reply = on_demo.get("/sql", q="SELECT repeat('x', 3_000_000)")
    assert len(reply.body) < 2_500_000
    assert "A download has them whole" in reply.text


def test_the_tables_stand_beside_the_console_and_asking_for_one_keeps_the_text(on_demo):
    beside = on_demo.get("/sql").page.xpath("//aside")[0].text_content()
    assert all(table["name"] in beside for table in on_demo.sql("SHOW TABLES").json)
    assert "ETCS identity of the on-board unit" in beside
    reply = on_demo.get("/sql", q="SELECT half", table="packet_65")
    assert "v_tsr_kmh" in reply.page.xpath("//aside/details[@open]")[0].text_content()
    assert reply.page.xpath("//textarea")[0].text == "SELECT half"


def test_every_named_query_is_listed(on_demo):
    assert {f"/queries/{name}" for name in queries.catalogue()} <= set(on_demo.get("/queries").links)


def test_a_named_query_gives_the_rows_of_the_command_and_opens_in_the_console(on_demo, demo):
    reply = on_demo.get("/queries/passages", group="301-110", engine="", since="2025-03-03 05:00")
    printed = call(
        "query", "passages", "group=301/110", "since=2025-03-03T05:00", "--format=csv", "-w", demo[0] / "warehouse"
    )
    assert cells(reply) == list(csv.reader(io.StringIO(printed.stdout)))[1:] != []
    assert dict(reply.page.forms[1].fields) == {
        "group": "301-110",
        "engine": "",
        "since": "2025-03-03 05:00",
        "until": "",
    }
    assert follow(on_demo, reply, "Download CSV").body == printed.stdout_bytes
    assert cells(follow(on_demo, reply, "Open in the console")) == cells(reply)


def test_a_parameter_stays_a_value(on_demo):
    reply = on_demo.get("/queries/findings", rule="' OR true --")
    assert "No rows" in reply.text
    (address,) = reply.page.xpath("//a[. = 'Open in the console']/@href")
    assert "''' OR true --'" in parse_qs(urlsplit(address).query)["q"][0]


def test_a_large_warehouse_is_not_searched_unasked(on_demo, monkeypatch):
    assert cells(on_demo.get("/queries/engines"))
    monkeypatch.setattr("trackrecord.workbench.routes.queries._RUN_UNASKED_UP_TO", 10)
    assert not cells(on_demo.get("/queries/engines"))
    assert cells(on_demo.get("/queries/engines", since=""))


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/queries/trip", 404, "Did you mean 'trips'?"),
        ("/queries/trips.sql", 404, "There is no query"),
        ("/queries/trips?since=Monday", 400, "since: 'Monday' is not a time"),
        ("/queries/trips?engin=1002", 400, "Did you mean 'engine'?"),
        ("/queries/trips?engine=1092", 400, "There is no engine 1092"),
        ("/queries/trips?page=0", 400, "page: '0'"),
        ("/queries/trips?format=xls", 400, "format: 'xls'"),
    ],
)
def test_a_wrong_address_says_what_is_wrong(on_demo, address, status, words):
    reply = on_demo.ask(address)
    assert reply.status == status
    assert words in reply.text
