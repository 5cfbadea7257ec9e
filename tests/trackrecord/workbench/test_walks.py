"""In Chromium, with the mouse and with the keyboard alone."""

import pytest

from tests.trackrecord.pages.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(params=["click", "reach_by_keyboard"])
def step(request, browser, on_demo):
    """Starts at the report. Each step must be quiet, fit the window and ask nothing of another server."""

    def checked(visit):
        assert visit.console == [] and all(each.startswith(on_demo.url) for each in visit.requests)
        assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
        return visit.dom

    checked(browser.visit(on_demo.url))
    return lambda *words: checked(getattr(browser, request.param)(*words))


def test_from_the_report_to_the_bits_behind_a_finding(browser, step):
    step("2 problems", "Packet 137 of group 300/115")
    assert "What to do" in step("infill-packet-not-permitted")
    assert "Telegram of group 300/115" in step("The latest occurrence")
    page = step("Go to the bits of the finding")
    assert browser.evaluate("document.querySelector(':target').innerText").split()[1:] == [
        *("NID_PACKET", "finding", "10001001", "137")
    ]
    assert "1004-2025-03-04.jru" in page


def test_from_a_trip_to_its_cause(browser, step):
    page = step("Latest trip", "emergency stop")
    assert "Trip with emergency brake: emergency stop" in page and "The RBC ordered unconditional" in page
    assert browser.evaluate("document.querySelectorAll('.chart .scatterlayer').length") >= 2
    assert "2 min either side" in step("Narrower")
    assert "NID_EM" in step("unconditional emergency stop (message 16)")


def test_the_search_box_and_the_waiver_need_no_mouse(browser, on_demo):
    fingerprint = on_demo.sql("FROM problems WHERE rule = 'too-many-iterations'").json[0]["fingerprint"]
    browser.visit(on_demo.url)
    browser.press("/")
    browser.type(fingerprint[:8])
    assert "more iterations than allowed" in browser.enter().dom
    browser.evaluate("addEventListener('copy', () => window.copied = document.activeElement.value)")
    assert "Copied" in browser.reach_by_keyboard("Copy the waiver").dom
    assert f'fingerprint = "{fingerprint}"' in browser.evaluate("copied")
