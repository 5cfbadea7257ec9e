import json
import shutil
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import trackrecord
from tests.investigation.diff.scenes import CUT, MARKUP, SCENES
from tests.trackrecord.output.test_junit import assert_junit_10
from tests.trackrecord.pages.browser import visit
from trackrecord.cli import main

AT = ("--at", CUT.isoformat())


@pytest.fixture
def diff(warehouse):
    return lambda *arguments: CliRunner().invoke(main, ["diff", "-w", str(warehouse), *map(str, arguments)])


def area(name):
    return "--area", SCENES[name][0]


def test_a_change_alone_is_no_regression(diff):
    result = diff(*AT, *area("one_train_each_over_a_fixed_telegram"))
    assert result.exit_code == 0
    assert "400/105: V_STATIC 160 to 120 km/h from 800 m" in result.stdout
    assert "too few to tell of aspects" in result.stdout
    assert result.stdout.endswith("1 trackside change and no regression.\n")


def test_a_new_error_fails_in_json_and_junit(diff, tmp_path):
    result = diff(*AT, *area("problems_of_every_status"), "--json", "--junit", tmp_path / "diff.xml")
    document = json.loads(result.stdout)
    assert (result.exit_code, document["regression"], len(document["regressions"])) == (1, True, 1)
    (failed,) = ElementTree.parse(tmp_path / "diff.xml").findall(".//testcase[failure]")
    assert "spare-value" in failed.get("name")
    assert failed[0].get("message") in failed[0].text
    assert_junit_10(ElementTree.parse(tmp_path / "diff.xml").getroot())


def test_a_new_error_that_is_waived_is_no_regression(warehouse, tmp_path):
    copy, config = shutil.copytree(warehouse, tmp_path / "w"), tmp_path / "trackrecord.toml"
    waiver = '[[waiver]]\nrule = "spare-value"\nreason = "Known"\nexpires = 2999-01-01\n'
    config.write_text(f'[rules]\nselect = ["spare-value"]\n{waiver}')
    trackrecord.recheck(copy, config=config)
    result = CliRunner().invoke(main, ["diff", "-w", str(copy), *AT, *map(str, area("problems_of_every_status"))])
    assert result.exit_code == 0
    assert "error (waived) spare-value" in result.stdout


def test_two_periods_leave_out_what_lies_between(diff):
    periods = ("--before", "..2026-03-02T06:40", "--after", "2026-03-03..")
    (change,) = json.loads(diff(*periods, *area("a_change_well_before"), "--format", "json").stdout)["changes"]
    assert (change["before"], change["after"], change["passages_after"]) == (160, 120, 2)


def test_without_a_time_it_suggests_one(diff):
    result = diff(*area("a_tsr_moved"))
    assert result.exit_code == 0
    assert "--at 2026-03-03T00:00:00" in result.stdout


@pytest.mark.parametrize("when", [AT, ()])
def test_recorded_text_stays_text(diff, tmp_path, when):
    page, report = tmp_path / "diff.html", tmp_path / "diff.xml"
    result = diff(*when, "-o", page, "--junit", report)
    spelt = MARKUP.replace("\x1b", "\\x1b")
    assert any(spelt in case.get("name") for case in ElementTree.parse(report).iter("testcase"))
    assert "\x1b" not in result.stdout
    seen = visit(page)
    assert spelt in seen.dom
    assert (seen.console, seen.requests) == ([], [])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--at", "2020-01-01"], "The records run from 2026-03-02 06:15:00"),
        (["--at", "2026-03-03", "--window", "1m"], "Nothing was recorded from 2026-03-02 23:59:00"),
        (["--at", "soon"], "is not a time"),
        ([*AT, "--area", "399"], "The nearest are: 400/105"),
        (["--area", "300/9-1"], "is not an area"),
        (["--before", "2026-03-02..2026-03-03"], "go together"),
        (["--before", "2026-03-02", "--after", "2026-03-03.."], "is not a period"),
        (["--before", "..2026-03-04", "--after", "2026-03-03.."], "before the second"),
        ([*AT, "--before", "..2026-03-03"], "either --at"),
        (["--window", "1h"], "needs --at"),
    ],
)
def test_a_wrong_call_is_explained(diff, arguments, said):
    result = diff(*arguments)
    assert result.exit_code == 2
    assert said in result.stderr


def test_the_terminal_has_regressions_first_and_the_unchanged_last(diff):
    lines = diff(*AT, *area("problems_of_every_status")).stdout.splitlines()
    headings = ["Regressions", "Trackside data", "Other changes in problems and rates"]
    assert [line for line in lines if line in headings] == headings
    assert lines[lines.index("Regressions") + 1].startswith("! new: error spare-value")
    unchanged = lines.index("Unchanged, or not known to have changed")
    assert unchanged > lines.index(headings[-1]) and lines[unchanged + 1].startswith("  persisting: ")
