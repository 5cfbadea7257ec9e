import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.diff import comparing
from trackrecord.workbench.routes import diff

ASKED = {"at": "2025-03-04", "area": "300"}


def test_without_a_time_each_time_of_change_is_a_link(on_demo):
    reply = on_demo.get("/diff", area="300")
    assert "/diff?at=2025-03-04T00:00:00&area=300" in reply.links and "trackrecord " not in reply.text


def test_changes_come_first_and_the_unchanged_are_folded(on_demo):
    reply = on_demo.get("/diff", **ASKED)
    headings = reply.page.xpath("//h2/@id")
    assert headings[:3] == ["regressions", "changes", "problems"] and headings[-1] == "unchanged"
    (regression,) = reply.page.xpath("//h2[@id='regressions']/following-sibling::table[1]/tr")
    assert "Packet 137" in regression.text_content()
    assert (
        reply.page.xpath("string(//h2[@id='changes']/following-sibling::table[1]//td[3]/span)") == "not in the design"
    )
    persisting = reply.page.xpath("//td[. = 'persisting']")
    assert persisting and all(cell.xpath("ancestor::details[not(@open)]") for cell in persisting)
    assert any(address.startswith("/records/") for address in reply.links)


def test_a_saved_diff_is_the_offline_file_and_is_not_worked_out_again(on_demo, monkeypatch):
    (address,) = on_demo.get("/diff", **ASKED).page.xpath("//a[@download]/@href")
    monkeypatch.delattr(comparing, "compare")
    saved = on_demo.get(address)
    assert saved.headers["Content-Disposition"].startswith("attachment") and "Packet 137" in saved.text
    assert all(each.startswith(("#", "data:")) for each in saved.page.xpath("//@href | //@src | //@action"))


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ("at=soon", "is not a time"),
        ("window=1h", "“window” needs “at”"),
        ("before=..2025-03-04", "go together"),
        ("area=%3Cb%3E", "'<b>' is not an area"),
        ("at=2020-01-01", "Nothing was recorded"),
    ],
)
def test_a_wrong_question_comes_back_in_its_form(on_demo, fields, said):
    reply = on_demo.ask(f"/diff?{fields}")
    assert reply.status == 400 and said in reply.text
    assert reply.page.xpath("string(//input[@name=$name]/@value)", name=fields.partition("=")[0])


def test_two_run_two_wait_and_a_fifth_is_refused(on_demo, monkeypatch):
    started, released = threading.Semaphore(0), threading.Event()

    def held(*_):
        started.release()
        released.wait(60)
        raise UsageError("Held.")

    monkeypatch.setattr(diff, "_worked_out", held)
    with ThreadPoolExecutor(5) as pool:
        replies = as_completed([pool.submit(on_demo.ask, f"/diff?area={number}") for number in range(5)])
        try:
            refused = next(replies).result()
            assert (refused.status, refused.headers["Retry-After"]) == (503, "10") and "2 diffs" in refused.text
            assert started.acquire(timeout=60) and started.acquire(timeout=60) and not started.acquire(blocking=False)
            on_demo.get("/")
        finally:
            released.set()
        assert [each.result().status for each in replies] == [400] * 4
