import gzip
import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from tests.trackrecord.cli.test_check import telegram
from tests.trackrecord.output.test_junit import assert_junit_10
from trackrecord.cli import main

TWICE = "nid_c,nid_bg,line,kilometre,linked\n300,1,A-B,1.5,true\n300,2,A-B,2,true\n300,1,A-B,7.25,true\n"
OWN = """/*
id = "ours"
title = "No track"
severity = "error"
clause = "Our rules"
scope = "design"
explanation = "A group needs a track."
action = "Name it."
*/
SELECT record_id, nid_c, nid_bg, track IS NULL AS failed, 'No track' AS summary, 1 AS evidence FROM """


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(text, *options, toml='rules.select = ["installation"]'):
        (tmp_path / "d.csv").write_text(text)
        (tmp_path / "trackrecord.toml").write_text(toml)
        return CliRunner().invoke(main, ["check", "d.csv", *options])

    return check


def test_the_real_design_has_one_group_whose_telegrams_are_too_long(shared):
    path = shared / "design" / "harlingen-leeuwarden-2025-04.xml.gz"
    result = CliRunner().invoke(main, ["check", str(path), "--json"])
    report = json.loads(result.stdout)
    assert (result.exit_code, report["checked"], report["designed_groups"]) == (1, 188, 94)
    too_long = [each for each in report["findings"] if each["rule"] == "telegram-too-long"]
    assert {(each["nid_c"], each["nid_bg"], each["evidence"]["bits"]) for each in too_long} == {(429, 500, 863)}
    assert "Telegram" in gzip.decompress(path.read_bytes()).decode().split("\n")[too_long[0]["line"] - 1]
    assert too_long[0]["railway_line"] and too_long[0]["kilometre"]
    assert [each["failed"] for each in report["coverage"]] == [0] * 6


def test_a_finding_names_its_place_and_notes_say_what_was_not_judged(check):
    result = check(TWICE)
    assert result.exit_code == 1
    assert result.stdout.startswith(
        "d.csv:4: error: group-identity-reused at group 300/1 (A-B km 7.250): "
        "The identity 300/1 is also that of the group in d.csv:2 (A-B, km 1.5)"
    )
    assert "Note: balise-in-narrow-curve could not judge 3 of 3 cases: it needs the horizontal" in result.stdout
    assert "Note: The design gives no telegram for 3 of 3 groups" in result.stdout
    assert "Note: long-telegram-at-high-speed could not judge 3 of 3 cases" in result.stdout


def test_junit_has_a_case_for_each_identity_and_skips_what_lacks_facts(check):
    report = ElementTree.fromstring(check(TWICE, "--format", "junit").stdout)
    assert_junit_10(report)
    assert [case.get("name") for case in report.findall(".//testcase[failure]")] == ["line 2 group 300/1"]
    assert len(report.findall("testsuite[@name='d.csv']/testcase")) == 2
    assert "balise-in-narrow-curve" in [case.get("name") for case in report.findall(".//testcase[skipped]")]


def test_an_installation_rule_can_be_waived(check):
    waiver = 'rule = "group-identity-reused"\nnid_c = 300\nnid_bg = 1\nreason = "Known"\nexpires = 2999-01-01'
    result = check(TWICE, toml=f'rules.select = ["group-identity-reused"]\n[[waiver]]\n{waiver}')
    assert (result.exit_code, "waived error: group-identity-reused" in result.stdout) == (0, True)


def test_a_rule_of_ones_own_reads_the_design_and_nothing_else(check, tmp_path):
    (tmp_path / "own").mkdir()
    toml = '[rules]\nfolder = "own"\nselect = ["ours"]'
    (tmp_path / "own" / "ours.sql").write_text(OWN + "design_groups")
    assert "d.csv:3: error: ours at group 300/2 (A-B km 2.000)" in check(TWICE, toml=toml).stdout
    (tmp_path / "own" / "ours.sql").write_text(OWN + "journeys")
    assert "a design rule reads only the design's tables" in check(TWICE, toml=toml).output


def test_a_list_with_columns_for_the_identity_stays_a_list(check):
    rows = "".join(f"300,1,{telegram(n_pig=n_pig, n_total=1)}\n" for n_pig in (0, 1))
    result = check("nid_c,nid_bg,telegram\n" + rows, toml='rules.select = ["installation", "telegram-too-long"]')
    assert result.stdout == "Lines checked: 2. Findings: error 0, warning 0, info 0, waived 0. Unreadable lines: 0.\n"


def test_groups_that_share_an_identity_keep_their_own_telegrams(check):
    rows = "".join(f"300,1,{km},{telegram(q_link=0, m_mcount=km, n_pig=km, n_total=km)}\n" for km in (0, 1))
    toml = 'rules.select = ["group-identity-reused", "group-inconsistent"]'
    report = json.loads(check("nid_c,nid_bg,kilometre,telegram\n" + rows, "--json", toml=toml).stdout)
    assert (report["designed_groups"], report["checked"], report["findings"]) == (2, 2, [])


def test_a_design_without_identities_is_a_wrong_call(shared):
    result = CliRunner().invoke(main, ["check", str(shared / "design" / "norway-simple-3.2.xml")])
    assert (result.exit_code, "norway-simple-3.2.xml" in result.output) == (2, True)
