import pytest

from tests.trackrecord.calling import call
from tests.trackrecord.pages.browser import chromium

_TEXT_AS_SHOWN = r"=1+1</script><img src=x onerror=alert(1)>{{7*7}}\x1b[2J"


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def visit_quietly(browser, path):
    visit = browser.visit(path)
    assert (visit.console, visit.requests) == ([], [])
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return visit.dom


def test_the_incident_page_draws_unfolds_and_prints(browser, demo):
    text = visit_quietly(browser, demo[0] / "trackrecord-demo" / "incident.html")
    assert "emergency brake commanded" in text and "NID_EM" not in text
    charts = browser.evaluate("[...document.querySelectorAll('.chart')].map(chart => chart.textContent)")
    assert len(charts) == 2 and all(word in chart for chart in charts for word in ("Permitted", "MRSP", "TR", "EB"))
    assert all(word in charts[1] for word in ("MA end", "TSR", "301/113"))
    follow = """[...document.querySelectorAll('.arrow')].find(arrow => arrow.innerText.includes('message 16')).click();
        new Promise(done => addEventListener('hashchange', () => done(document.querySelector(':target').innerText)))"""
    assert "NID_EM" in browser.evaluate(follow)
    dead = "[...document.querySelectorAll('a')].filter(a => a.hash && !document.getElementById(a.hash.slice(1))).length"
    assert browser.evaluate(dead) == 0
    assert browser.printed().startswith(b"%PDF")


def test_the_report_opens_with_what_is_new(browser, demo):
    visit_quietly(browser, demo[0] / "trackrecord-demo" / "report.html")
    assert browser.evaluate("[...document.querySelectorAll('h2')].map(heading => heading.innerText)") == [
        *("New since the previous run", "Problems by place", "Problems by train", "Brakes by place and cause"),
        *("Trends", "Data quality", "Rules that could not be judged", "What to do"),
    ]
    assert browser.evaluate("document.querySelectorAll('.chart .bars .point').length") == 12


def test_a_mark_of_the_line_page_leads_to_its_row(browser, demo):
    assert "radio contact (" in visit_quietly(browser, demo[0] / "trackrecord-demo" / "line.html")
    follow = """document.querySelector('.sheet .missed').dispatchEvent(new MouseEvent('click', {bubbles: true}));
        new Promise(done => addEventListener('hashchange', () => done(document.querySelector(':target').innerText)))"""
    assert "missed, never read" in browser.evaluate(follow)


@pytest.mark.parametrize("words", [("report",), ("incident", "--engine", 1, "--at", "2026-03-02T06:00:20")])
def test_recorded_text_stays_text(browser, scripted_warehouse, tmp_path, words):
    assert call(*words, "-w", scripted_warehouse, "-o", tmp_path / "a.html").exit_code == 0
    text = visit_quietly(browser, tmp_path / "a.html")
    assert _TEXT_AS_SHOWN in text and r"<img src=x onerror=alert(2)>\x1b[31m" in text
    assert browser.evaluate("document.querySelectorAll('img').length") == 0
    assert "\x1b" not in (tmp_path / "a.html").read_text()
    if words[0] == "incident":
        hover = """const chart = document.querySelector('.chart');
            Plotly.Fx.hover(chart, [{curveNumber: chart.data.length - 1, pointNumber: 0}], 'xy2');
            chart.querySelector('.hoverlayer').textContent"""
        assert _TEXT_AS_SHOWN in browser.evaluate(hover)
