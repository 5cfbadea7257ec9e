from contextlib import ExitStack
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest

import trackrecord
from tests import warehouses
from tests.checks.journey import Train, packet, write
from tests.trackrecord.workbench.visiting import workbench


def rows(reply, heading):
    """The cells of the first table under a heading."""
    (table,) = reply.page.xpath(f"//h2[@id='{heading}']/following-sibling::*[1][self::table]")
    return [[" ".join(cell.text_content().split()) for cell in row.xpath("td")] for row in table.xpath("tr")]


def facts(reply):
    return {each.findtext("dt"): each.find("dd").text for each in reply.page.xpath("//dl[@class='facts']/div")}


def linked(reply, start):
    return [each for each in reply.links if each.startswith(start)]


@pytest.fixture(scope="module")
def ask(demo):
    with trackrecord.open_warehouse(demo[0] / "warehouse") as connection:
        yield lambda query: connection.execute(query).fetchall()


def test_a_blamed_train_comes_first_and_has_one_row_for_its_problems(on_demo, ask):
    ((engine, problems),) = ask("SELECT nid_engine, count(*) FROM blame WHERE verdict = 'train' GROUP BY ALL")
    fleet = on_demo.get("/trains")
    assert linked(fleet, "/trains/")[0] == f"/trains/{engine}"
    assert len(linked(fleet, "/trains/")) == ask("SELECT count(DISTINCT nid_engine) FROM journeys")[0][0]
    (own,) = rows(on_demo.get(f"/trains/{engine}"), "own")
    assert problems > 1 and f"{problems} problems" in own[2]


def test_a_trip_leads_to_its_incident_and_the_journeys_are_the_stored_ones(on_demo, ask):
    ((engine, cause, at),) = ask(
        "SELECT nid_engine, cause, min(event_time) AS at FROM brake_interventions WHERE tripped "
        "GROUP BY nid_engine, cause, journey_id ORDER BY 3 DESC LIMIT 1"
    )
    page = on_demo.get(f"/trains/{engine}")
    time, what, why, *_ = rows(page, "brakes")[0]
    assert (time, what[:4], why.startswith(cause)) == (f"{at:%Y-%m-%d %H:%M:%S}", "Trip", True)
    assert any(f"engine={engine}&at={at:%Y-%m-%dT%H:%M:%S}" in each for each in linked(page, "/incident"))
    assert len(rows(page, "journeys")) == ask(f"SELECT count(*) FROM journeys WHERE nid_engine = {engine}")[0][0]
    stored = ask(f"SELECT count(*) FROM records WHERE nid_engine = {engine}")[0][0]
    assert sum(int(row[3].replace(",", "")) for row in rows(page, "recordings")) == stored
    assert "not recorded in the period" in on_demo.get(f"/trains/{engine}", since="2030-01-01").text


def test_a_group_shows_each_content_once_with_the_way_to_its_bits(on_demo, ask):
    stored = ask("SELECT count(*) FROM messages WHERE nid_c = 300 AND nid_bg = 107 GROUP BY n_pig, payload")
    page = on_demo.get("/groups/300/107")
    assert sorted(int(row[3]) for row in rows(page, "telegrams")) == sorted(reads for (reads,) in stored)
    assert "from the one that appeared before it" in page.text and "/groups/300/108" in page.links
    bits = linked(page, "/records/")
    assert len(bits) == len(stored) and parse_qs(urlsplit(bits[0]).query).keys() == {"engine", "at"}
    assert "NID_BG" in on_demo.get(bits[0]).text


def test_a_group_that_was_never_read_has_its_misses(on_demo, ask):
    ((missed,),) = ask("SELECT count(*) FROM linking WHERE nid_c = 301 AND nid_bg = 113 AND outcome = 'missed'")
    page = on_demo.get("/groups/301/113")
    assert facts(page)["Missed"] == facts(page)["Passages"] == str(missed)
    assert "no recording shows it being read" in page.text and "linked-group-missed" in page.text


def test_an_rbc_has_its_sessions_handovers_and_messages(on_demo, ask):
    own = "nid_c = 301 AND nid_rbc = 1"
    page = on_demo.get("/rbcs/301/1")
    assert int(facts(page)["Sessions opened"]) == ask(f"SELECT count(opened_by) FROM radio_sessions WHERE {own}")[0][0]
    assert {row[0] for row in rows(page, "handovers")} == {"To RBC 301/2", "From RBC 301/2"}
    authorities = f"SELECT count(*) FROM messages WHERE {own} AND nid_message = 3 GROUP BY source ORDER BY source"
    (shown,) = [row[1:3] for row in rows(page, "messages") if row[0] == "3 Movement authority"]
    assert [int(each) for each in shown if each] == [count for (count,) in ask(authorities)]


def test_a_line_has_links_where_its_file_has_commands(on_demo):
    assert {"/line?name=level2", "/rbcs/301/1"} <= set(on_demo.get("/line").links)
    page, file = on_demo.get("/line", name="level1"), on_demo.get("/line", name="level1", save=1)
    assert all(linked(page, start) for start in ("/groups/300/", "/problems/", "/incident?"))
    assert {each[1:] for each in linked(page, "#")} <= set(page.page.xpath("//@id"))
    order = page.page.xpath("//table[@class='causes']/tr/td[1]/span[1]/text()")
    assert order == sorted(order, key=["error", "warning", "info"].index) and len(set(order)) > 1
    assert "trackrecord incident" in file.text and "trackrecord incident" not in page.text
    assert file.headers.get_filename() == "line-level1.html" and not linked(file, "/")
    assert "infill-packet-not-permitted" in page.text
    assert "infill-packet-not-permitted" not in on_demo.get("/line", name="level1", until="2025-03-04").text


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/trains/1000", 404, "Nearest by number: 1001"),
        ("/trains/" + "9" * 5000, 404, "whole numbers"),
        ("/trains/%D9%A3", 404, "whole numbers"),
        ("/groups/301/99999", 404, "no balise group 301/99999"),
        ("/groups/-1/1", 404, "whole numbers"),
        ("/rbcs/301/3", 404, "301/2"),
        ("/line?name=levl2", 404, "Did you mean level2?"),
        ("/line?name=level2&since=2025-03-04&until=2025-03-03", 400, "must be before"),
        ("/groups/301/102?since=soon", 400, "not a time"),
        ("/trains?page=0", 400, "page"),
        ("/trains/1001?since=2200-12-31", 200, "not recorded"),
        ("/rbcs/301/1?until=1900-01-01", 200, "None in this period"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_shown_is_explained(on_demo, address, status, words):
    reply = on_demo.ask(address)
    assert (reply.status, words in reply.text) == (status, True), reply.text


def test_recorded_text_stays_text_and_a_log_shows_its_clock(on_scripted):
    pages = [on_scripted.get(each) for each in linked(on_scripted.get("/trains"), "/trains/")]
    listing = on_scripted.get("/line")
    pages += [on_scripted.get(each) for each in linked(listing, "/line?name") + linked(listing, "/rbcs/")]
    assert "any-text" in pages[0].text + pages[-1].text
    assert not any(page.page.xpath("//main//script | //main//img | //@onerror") for page in pages)
    assert facts(pages[-1])["Clock offset from the trains"] == "+2.0 s"


@pytest.mark.long
def test_a_page_opens_on_the_last_week_and_unset_clocks_stay_out_of_its_times(tmp_path):
    first = Train(1)
    times = [first.time + timedelta(days=30, minutes=n) for n in range(13)] + [first.time.replace(year=2000)]
    for number, train in enumerate([first, *(first.follower(time=time) for time in times)]):
        train.drive(100).pass_group(7, packet(66, nid_tsr=number)).drive(100).pass_group(8).drive(100)
    write(first.fleet, tmp_path)
    trackrecord.run(tmp_path, tmp_path / "warehouse")
    with workbench(tmp_path / "warehouse") as visitor:
        group = visitor.ask("/search?q=group+7").headers["Location"]
        assert facts(visitor.get(group))["Passages"] == "13"
        page = visitor.get(group, since="1900-01-01")
        assert facts(page)["Passages"] == "15" and len(rows(page, "health")) == 2 and "2000-" not in page.text
        assert "those of each balise that appeared last" in page.text
        assert "not recorded in this period" in visitor.get("/trains").text
        (journey,) = rows(visitor.get(f"/trains/{first.fleet[-1].nid_engine}"), "journeys")
        assert journey[0] == "clock not set"


@pytest.mark.long
def test_a_design_alone_and_a_warehouse_of_format_1(tmp_path):
    (tmp_path / "design.csv").write_text("nid_c,nid_bg,line,kilometre\n1,5,<i>a/b</i>,2.500\n")
    trackrecord.import_design(tmp_path / "design.csv", tmp_path / "designed")
    with ExitStack() as stack:
        designed, old = (
            stack.enter_context(workbench(each)) for each in (tmp_path / "designed", warehouses.format_1(tmp_path))
        )
        assert "no recording of a train" in designed.get("/trains").text
        assert "It has none at all" in designed.ask("/rbcs/1/1").text
        page = designed.get("/groups/1/5")
        assert "<i>a/b</i> km 2.500" in page.text and "No recording shows a train passing it" in page.text
        assert "the design alone" in designed.get(linked(page, "/line?")[0]).text
        train = old.get("/trains/1001")
        assert facts(train)["Trips"] == "unknown" and "trackrecord recheck" in train.text
        assert rows(old.get(linked(train, "/groups/")[0]), "telegrams")
        assert "distances that trains measured" in old.get(linked(old.get("/line"), "/line?name")[0]).text
