"""A clock that was never set gives findings, but no date."""

import json
import re
from datetime import datetime
from pathlib import Path

import lxml.html
import pytest

import trackrecord
from tests.checks.journey import START, Train, packet, write
from tests.trackrecord.calling import call
from trackrecord.investigation import report, times
from trackrecord.investigation.diff.periods import DATED, DATED_UNTIL

NO_DATE = re.compile(r"2000-01|2060-01")


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    """Engines 1 and 2 have clocks that are set. All meet the problem at group 8, and only the others that at 9."""
    folder = tmp_path_factory.mktemp("clocks")
    tsr = packet(65, nid_tsr=1, d_tsr=5000, l_tsr=10, v_tsr=8)
    for engine, start in enumerate((START, START.replace(day=3), datetime(2000, 1, 1), datetime(2060, 1, 1)), 1):
        train = Train(engine, time=start).drive(100).pass_group(7).drive(100)
        for group in (8,) if engine < 3 else (8, 9):
            train.pass_group(group, tsr, balises=1, linked=False).drive(100)
        train.record(3, m_brake_command_state=1).drive(100)
        (folder / "in" / str(engine)).mkdir(parents=True)
        write([train], folder / "in" / str(engine))
    (folder / "trackrecord.toml").write_text('[rules]\nselect = ["tsr-on-single-balise"]\n[quality]\nenabled = false\n')
    trackrecord.run(folder / "in", folder / "w", config=folder / "trackrecord.toml")
    return folder / "w"


def test_the_years_are_those_of_the_decoders():
    assert (datetime(times.DATED_YEARS.start, 1, 1), datetime(times.DATED_YEARS.stop, 1, 1)) == (DATED, DATED_UNTIL)


def test_every_statement_spells_out_the_same_years():
    """No macro holds them, since `query --sql` must run in any client and on a warehouse of any format."""
    root = Path(__file__).parents[3]
    files = [file for folder in ("sql", "investigation", "checks") for file in (root / folder).rglob("*.sql")]
    files += (root / "trackrecord").rglob("*.html")
    spelt = {years for file in files for years in re.findall(r"year\(\S+\) BETWEEN (\d+) AND (\d+)", file.read_text())}
    assert spelt == {(str(times.DATED_YEARS[0]), str(times.DATED_YEARS[-1]))}


def test_a_problem_counts_their_findings_and_takes_its_times_from_the_others(warehouse):
    with trackrecord.open_warehouse(warehouse) as connection:
        found = connection.execute("""
            SELECT p.nid_bg, occurrences, day(first_seen), day(last_seen), f.nid_engine
            FROM problems AS p JOIN findings AS f USING (fingerprint, record_id) ORDER BY ALL
        """).fetchall()
    assert found == [(8, 4, 2, 3, 2), (9, 2, None, None, 4)]


def test_the_report_shows_no_such_date(warehouse, tmp_path):
    with trackrecord.open_warehouse(warehouse) as connection:
        found = report.gather(connection)
    assert [(day["day"].day, day["warnings"]) for day in found.days] == [(2, 1), (3, 1)]
    assert [(row["interventions"], row["example"]["nid_engine"]) for row in found.brakes] == [(4, 2)]
    assert call("report", "-w", warehouse, "-o", tmp_path / "a.html").exit_code == 0
    page = lxml.html.parse(tmp_path / "a.html")
    text = " ".join(page.xpath("//body//text()[not(parent::code or parent::script)]"))
    assert "2 journeys with the clock not set" in text and not NO_DATE.search(text)
    assert page.xpath("count(//td[normalize-space() = 'clock not set'])") == 4  # a problem twice, and two trains


def test_no_period_of_a_diff_has_them(warehouse):
    found = json.loads(call("diff", "-w", warehouse, "--at", "2026-03-03", "--json").stdout)
    assert (found["before"]["trains"], found["after"]["trains"]) == (1, 1)
    assert [(each["nid_bg"], each["findings_after"]) for each in found["problems"]] == [(8, 1)]


@pytest.mark.parametrize("name", ["brakes", "engines", "national-values", "telegrams", "tsr-recipients", "tsrs"])
def test_they_are_no_first_or_last_time(warehouse, name):
    said = call("query", name, "-w", warehouse, "--format", "csv").stdout
    assert "2026-03" in said and not NO_DATE.search(said)


def test_a_time_that_must_be_shown_is_marked(warehouse):
    rows = call("query", "findings", "-w", warehouse, "--format", "table").stdout.splitlines()[2:8]
    assert ["(clock not set)" in row for row in rows] == [True, True, False, False, True, True]
    assert "Clock not set" in call("incident", "-w", warehouse, "--engine", 3, "--at", "2000-01-01T00:00:10").stdout
