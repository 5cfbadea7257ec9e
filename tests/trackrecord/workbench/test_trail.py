"""Problems, occurrences, records, incidents and pasted telegrams."""

import re
from datetime import datetime, timedelta
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import trackrecord
from tests.trackrecord.calling import HOSTILE, call
from tests.warehouses import rows
from trackrecord.checks import config
from trackrecord.investigation import times
from trackrecord.pages import links

TRIP = {"engine": 1002, "at": "2025-03-03T05:32:22", "window": "1m"}
SHOWN = r"=1+1</script><img src=x onerror=alert(1)>{{7*7}}\x1b[2J"


def problem_of(visitor, rule):
    return visitor.sql(f"FROM problems WHERE rule = '{rule}' ORDER BY occurrences DESC, fingerprint").json[0]


def test_the_pages_of_a_problem_list_each_occurrence_once(on_demo, demo, monkeypatch):
    monkeypatch.setattr("trackrecord.investigation.trail.problem.PAGE_ROWS", 7)
    fingerprint = problem_of(on_demo, "too-many-iterations")["fingerprint"]
    listed, following = [], [f"/problems/{fingerprint.upper()}"]
    while following:
        page = on_demo.get(following[0].partition("#")[0]).page
        listed += page.xpath(f"//td/a[starts-with(@href, '/problems/{fingerprint}/')]/@href")
        following = page.xpath("//a[@rel='next']/@href")
    stored = "SELECT record_id FROM findings WHERE fingerprint = ? ORDER BY event_time DESC"
    assert listed == [f"/problems/{fingerprint}/{each}" for (each,) in rows(demo[0] / "warehouse", stored, fingerprint)]
    assert len(listed) == 16


def test_the_copied_waiver_is_taken_once_it_has_a_reason(on_demo, tmp_path):
    fingerprint = problem_of(on_demo, "too-many-iterations")["fingerprint"]
    (waiver,) = on_demo.get(f"/problems/{fingerprint}").page.xpath("//textarea/text()")
    (tmp_path / "a.toml").write_text(waiver)
    with pytest.raises(trackrecord.UsageError, match="reason must be text"):
        config.load(str(tmp_path / "a.toml"))
    (tmp_path / "a.toml").write_text(waiver.replace('""', '"known"'))
    assert [each.fingerprint for each in config.load(str(tmp_path / "a.toml")).waivers] == [fingerprint]


def test_an_occurrence_leads_to_the_very_bits_in_the_file(on_demo, demo):
    problem = problem_of(on_demo, "too-many-iterations")
    reply = on_demo.get(f"/problems/{problem['fingerprint']}/{problem['record_id']}")
    marked = [[cell.text_content().split()[:1] for cell in row] for row in reply.page.xpath("//tr[@class='marked']")]
    assert (marked[0][1], marked[0][3]) == (["NID_PACKET"], ["67"])
    assert [row[3] for row in marked if row[1] == ["N_ITER"]] == [["5"]]
    path, length, offset = re.search(r"File (\S+) Place (\d+) bytes from byte ([\d,]+)", reply.text).groups()
    record = (demo[0] / path).read_bytes()[int(offset.replace(",", "")) :][: int(length)]
    assert "".join(row[2][0] for row in marked) in "".join(f"{byte:08b}" for byte in record)


@pytest.mark.parametrize(("nid_bg", "packet", "first"), [(110, 67, "NID_PACKET"), (112, 3, "NID_C")])
def test_a_difference_from_the_design_marks_its_packet_or_variable(on_demo, nid_bg, packet, first):
    problem = on_demo.sql(f"FROM problems WHERE rule = 'telegram-differs-from-design' AND nid_bg = {nid_bg}").json[0]
    page = on_demo.get(f"/problems/{problem['fingerprint']}/{problem['record_id']}").page
    (title,) = page.xpath("//tbody[tr/@class='marked']/tr[@class='part']/th/text()")
    assert title.startswith(f"Packet {packet}:")
    assert page.xpath("//tr[@class='marked']/td[2]/text()")[0].strip() == first


def test_a_missed_group_leads_to_the_linking_that_announced_it(on_demo):
    problem = problem_of(on_demo, "linked-group-missed")
    page = on_demo.get(f"/problems/{problem['fingerprint']}/{problem['record_id']}").page
    linking = on_demo.get(page.xpath("//p/a[. = 'the linking record']/@href")[0]).text
    assert "Packet 5: Linking" in linking and f"NID_BG {problem['nid_bg']:014b} {problem['nid_bg']}" in linking


def test_every_kind_of_record_has_a_page_and_its_text_stays_text(on_scripted, scripted_warehouse):
    kinds = "SELECT DISTINCT ON (source, nid_message, body, clock) record_id, nid_engine, event_time FROM records"
    texts = "SELECT record_id, NULL, NULL FROM jru_18 UNION ALL SELECT message_id, 9, NULL FROM packet_72"
    for record_id, engine, at in rows(scripted_warehouse, kinds):
        assert "Source File" in on_scripted.get(f"/records/{record_id}", engine=engine, at=at).text
    for record_id, *_ in rows(scripted_warehouse, texts):
        reply = on_scripted.get(f"/records/{record_id}", engine=9, at="2001-01-01")
        assert SHOWN in reply.text and not reply.page.xpath("//img") and b"\x1b" not in reply.body
    problem = problem_of(on_scripted, "any-text")
    for address in (
        f"/problems/{problem['fingerprint']}",
        f"/problems/{problem['fingerprint']}/{problem['record_id']}",
    ):
        reply = on_scripted.get(address)
        assert SHOWN in reply.text and not reply.page.xpath("//img")


def test_a_saved_incident_is_the_commands_file(on_demo, demo, tmp_path):
    (save,) = on_demo.get("/incident", **TRIP).page.xpath("//a[@download]/@href")
    saved = on_demo.get(save)
    flags = (word for name, value in TRIP.items() for word in (f"--{name}", value))
    assert call("incident", "-w", demo[0] / "warehouse", *flags, "-o", tmp_path / "a.html").exit_code == 0
    undated = re.compile(r"Written by .*")
    assert undated.sub("", saved.body.decode()) == undated.sub("", (tmp_path / "a.html").read_text())
    assert saved.headers["Content-Disposition"] == "attachment; filename=incident-1002-20250303T053222.html"


def test_routine_events_come_when_asked_for_and_no_mark_needs_them(on_demo):
    brief = on_demo.get("/incident", **TRIP)
    whole = on_demo.get(brief.page.xpath("//a[contains(., 'routine records')]/@href")[0].partition("#")[0])
    reports = "//tr[@class='routine'][contains(., '(message 136)')]"  # a record with another event keeps all its rows
    assert whole.page.xpath(reports) and not brief.page.xpath(reports)
    # The mark of an MA from before the window has no row on either page.
    marks = set(re.findall(r'"#?(r[0-9]{6,})"', brief.body.decode())) & set(whole.page.xpath("//@id"))
    assert len(marks) > 5 and marks <= set(brief.page.xpath("//@id"))


def test_the_window_moves(on_demo):
    page = on_demo.get("/incident", **TRIP).page
    assert [page.xpath(f"//a[contains(., '{word}')]/@href")[0] for word in ("Earlier", "Later", "Wider")] == [
        "/incident?engine=1002&at=2025-03-03T05:31:22&window=1m",
        "/incident?engine=1002&at=2025-03-03T05:33:22&window=1m",
        "/incident?engine=1002&at=2025-03-03T05:32:22&window=2m",
    ]
    empty = on_demo.ask("/incident?engine=1002&at=2025-03-03T20:00&window=1m")
    assert empty.status == 404 and "Speed over time" in on_demo.get(empty.links[-1]).text


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("/incident?engine=1020&at=2025-03-03T05:32", 404, "The nearest is"),
        ("/incident?engine=x&at=2025-03-03T05:32", 400, "not a whole number"),
        ("/incident?engine=1002&at=yesterday", 400, "is not a time"),
        ("/incident?at=2025-03-03", 400, "needs an engine"),
        ("/incident?engine=1002&at=2025-03-03&window=2d", 400, "a day at most"),
        ("/problems/0123456789abcdef", 404, "no problem"),
        ("/records/1", 404, "no record 1"),
        (f"/records/{2**63}", 404, "not a record's id"),
        ("/decode?text=00&kind=telegram", 400, "not a kind"),
        ("/decode?text=00&kind=radio&system_version=9", 400, "version"),
        ("/decode?text=" + "A0027F8C6034BFC0%0A" * 51, 400, "up to 50"),
    ],
)
def test_a_mistake_is_explained(on_demo, address, status, cause):
    reply = on_demo.ask(address)
    assert reply.status == status and cause in reply.text


def test_a_mailed_time_may_have_an_offset_whose_plus_became_a_space(on_demo):
    assert "05:32:22 UTC" in on_demo.get("/incident?engine=1002&at=2025-03-03T06:32:22+01:00&window=10s").text


def test_pasted_lines_are_told_apart_and_a_bad_one_spoils_no_other(on_demo):
    (radio,) = on_demo.sql("SELECT payload FROM messages WHERE nid_message = 16 LIMIT 1").json
    reply = on_demo.get("/decode", text=f"a0 02 7f 8c 60 34 bf c0\r\n{radio['payload']}\r\nA0027G")
    assert [each.split(",")[0] for each in reply.page.xpath("//h2/text()")] == [
        *("Line 1: balise telegram", "Line 2: radio message", "Line 3")
    ]
    assert all(words in reply.text for words in ("NID_BG 00000001101001 105", "NID_EM", "not hex"))


@pytest.mark.parametrize(
    ("fields", "hint"),
    [
        ({"text": "1802800012D68D502C20"}, "set it with “System version”"),
        ({"text": "A0027F8C6034BFC0", "kind": "loop"}, "try “Kind” balise"),
        ({"text": "0123456789ABCDEF0123"}, "give “Kind”"),
    ],
)
def test_a_hint_names_the_field_and_not_the_option(on_demo, fields, hint):
    text = on_demo.get("/decode", **fields).text
    assert hint in text and "--" not in text


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.text() | st.binary().map(bytes.hex) | st.just(HOSTILE), st.sampled_from(["", "balise", "radio", "jru"]))
def test_any_pasted_text_gives_a_page(on_demo, text, kind):
    reply = on_demo.ask(f"/decode?{urlencode({'text': text, 'kind': kind})}")
    assert reply.status in (200, 400) and not reply.page.xpath("//img")


@settings(derandomize=True)
@given(st.datetimes(datetime(1970, 1, 1), datetime(2100, 1, 1)), st.integers(1, 86_400_000))
def test_an_address_gives_back_the_time_and_window_that_it_was_made_of(moment, milliseconds):
    window = timedelta(milliseconds=milliseconds)
    assert (times.moment(links.typed(moment)), times.duration(links.typed(window))) == (moment, window)
