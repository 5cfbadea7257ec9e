import pickle
from datetime import date

import pytest

from tests.checks.message_rules.cases import group, p, write
from tests.loading import load_files
from trackrecord.checks import catalogue, config, runner, waivers
from trackrecord.decoders.errors import UsageError
from trackrecord.sql import slices

HEADER = """/*
id = "tsr-too-slow"
title = "A TSR is too slow"
severity = "warning"
clause = "Network rule 7.3"
scope = "message"
explanation = "Trains stall."
action = "Close the line."
[limits]
lowest_kmh = 20
*/
"""
SELECT = (
    "SELECT message_id AS record_id, v_tsr_kmh < $lowest_kmh AS failed,\n"
    "'Slow; $5' AS summary, {v: v_tsr} AS evidence\n"
)
OWN = '[rules]\nfolder = "ours"\n'
WAIVER = '[[waiver]]\nrule = "spare-value"\nreason = "Known"\nexpires = 2030-06-30\n'


@pytest.fixture
def load(tmp_path):
    def load(text, rule=None):
        if rule:
            (tmp_path / "ours").mkdir(exist_ok=True)
            (tmp_path / "ours" / "slow.sql").write_text(rule)
        (tmp_path / "trackrecord.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return config.load(tmp_path / "trackrecord.toml")

    return load


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Two groups with three and with two TSRs, the second also with a version of 2.7."""
    first = group([p(65, nid_tsr=n, v_tsr=2 + n) for n in range(3)])
    second = group([p(65, nid_tsr=n, v_tsr=9) for n in range(2)], nid_bg=2, version="2.7")
    with load_files([write(tmp_path_factory.mktemp("line") / "line.jru", {1: [first, second], 2: [first]})]) as slice_:
        yield slice_


def ids(rules):
    return {rule.id for rule in rules}


def test_without_a_file_or_with_an_empty_one_every_rule_runs(load):
    assert ids(config.load().rules) == ids(load("").rules) == set(catalogue.built_in())


def test_rules_are_selected_by_id_topic_and_scope(load):
    loaded = load('[rules]\nselect = ["iterations", "spare-value"]\nignore = ["too-many-packets"]')
    assert ids(loaded.rules) == {"too-many-iterations", "spare-value"}
    assert ids(loaded.rules) | ids(loaded.switched_off) == set(catalogue.built_in())
    assert {rule.scope for rule in load('rules.ignore = ["journey", "fleet", "design"]').rules} == {"message"}


def test_limits_and_severities_change_the_findings(load, line):
    loaded = load(
        '[rules]\nselect = ["too-many-packets", "unknown-system-version"]\n'
        '[rules.too-many-packets]\nseverity = "info"\nlimits.tsrs = 2\n'
        '[rules.unknown-system-version]\nseverity = "error"\n'
    )
    findings = runner.judge(line, pickle.loads(pickle.dumps(loaded)).rules).findings.to_pylist()
    assert [(each["rule"], each["severity"], each["nid_bg"]) for each in findings] == [
        ("too-many-packets", "info", 1),
        ("unknown-system-version", "error", 2),
        ("too-many-packets", "info", 1),
    ]


def test_a_list_may_be_emptied(load):
    loaded = load(
        "[rules]\nconsistency-inhibition-with-safety-data.limits.safety_packets = []\n"
        "non-infill-packet-from-infill-device.limits.loop_packets = []\n"
    )
    assert [] in [rule.limits.get("safety_packets") for rule in loaded.rules]


def test_an_own_rule_runs_with_its_configured_limit(load, line):
    text = OWN + 'select = ["ours"]\ntsr-too-slow.limits.lowest_kmh = 12.5'
    judgement = runner.judge(line, load(text, HEADER + SELECT + "FROM packet_65; -- done\n").rules)
    assert judgement.coverage.to_pylist() == [{"rule": "tsr-too-slow", "evaluated": 8, "failed": 2, "not_evaluable": 0}]
    finding = judgement.findings.to_pylist()[0]
    assert (finding["summary"], finding["evidence"], finding["nid_bg"]) == ("Slow; $5", '{"v":2}', 1)


def test_an_own_rule_that_fails_on_the_data_is_named(load, line):
    rule = HEADER + SELECT + "FROM packet_65 WHERE ('x' || nid_tsr)::INTEGER > 0"
    with pytest.raises(UsageError, match=r"slow\.sql:12: the rule tsr-too-slow failed on the data: Conversion"):
        runner.judge(line, load(OWN + 'select = ["ours"]', rule).rules)


@pytest.mark.parametrize(
    ("text", "number", "says"),
    [
        ("\n\n[rulez]", 3, "Did you mean 'rules'?"),
        ("[rules]\nselect = [\n", 2, "not valid TOML"),
        ("[rules]\nfolder = \u201cours\u201d", 2, "typographic"),
        ('[rules]\nfolder = "C:\\Users"', 2, "single quotes"),
        ('[rules]\n# note\nignore = [\n  "spare-valve",\n]', 3, "Did you mean 'spare-value'?"),
        ('[rules]\nselect = "infill"', 2, "must be a list"),
        ('[rules]\nfolder = "nowhere"', 2, "there is no folder"),
        ('\n[rules.spare-valve]\nseverity = "info"', 2, "Did you mean 'spare-value'?"),
        ('[rules.spare-value]\n\nseverity = "fatal"', 3, '"error", "warning", "info"'),
        ('[rules]\nspare-value = "info"', 2, "must be a table"),
        ("[rules.too-many-packets]\ntsrs = 3", 2, "write limits.tsrs"),
        ("[rules.too-many-packets.limits]\nplain_texts = 1\ntsr = 3", 3, "Did you mean 'tsrs'?"),
        ('[rules.too-many-packets.limits]\ntsrs = "3"', 2, "same kind as its default, 10"),
        ("[rules.too-many-packets.limits]\ntsrs = nan", 2, "finite"),
        ('system_version = "9.9"', 1, "must be one of"),
        ('[waiver]\nrule = "spare-value"', 1, "double brackets"),
        (WAIVER + '[[waiver]]\nrule = "spare-value"\nexpires = 2030-06-30', 5, "needs reason"),
        (WAIVER + '[[waiver]]\nrule = "spare-value"\nreason = "x"', 5, "needs expires"),
        (WAIVER + WAIVER.replace('"Known"', '" "'), 7, "not empty"),
        (WAIVER.replace("2030-06-30", '"06/07/2030"'), 4, "written as 2030-06-30"),
        (WAIVER.replace("spare-value", "spare"), 2, "unknown rule"),
        (WAIVER.replace('rule = "spare-value"', "nid_c = 1"), 1, "needs a fingerprint"),
        (WAIVER + 'fingerprint = "12"', 5, "16 hex digits"),
        (WAIVER + "nid_bg = 5", 5, "add nid_c"),
        (WAIVER + "nid_c = 1024", 5, "from 0 to 1023"),
        ('\n[[rbc_profile]]\ntime_zone = "Mars/Olympus"', 3, "time_zone"),
    ],
)
def test_a_mistake_is_named_by_file_and_line(load, text, number, says):
    with pytest.raises(UsageError, match=rf"trackrecord\.toml:{number}: ") as raised:
        load(text)
    assert says in str(raised.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(UsageError, match=r"absent\.toml: cannot be read"):
        config.load(tmp_path / "absent.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_may_be_saved_as_windows_does(load, encoding):
    text = WAIVER.replace("Known", "Geprüft").replace("\n", "\r\n")
    assert load(text.encode(encoding)).waivers == (waivers.Waiver("Geprüft", date(2030, 6, 30), rule="spare-value"),)


def test_the_quality_table_is_passed_on_with_its_lines(load):
    loaded = load("[quality]\nsilent_days = 4\n\nmin_records = 9")
    assert loaded.quality == {"silent_days": 4, "min_records": 9}
    assert str(loaded.file.mistake(("quality", "min_records"), "too few.")).endswith("trackrecord.toml:4: too few.")


@pytest.mark.parametrize(
    ("rule", "number", "says"),
    [
        (SELECT + "FROM packet_65", 1, "starts with a /* comment */"),
        (HEADER.replace('"warning"', '"grave"') + SELECT, 4, "severity must be one of"),
        (HEADER.replace('action = "Close the line."', "") + SELECT, 1, "lacks action"),
        (HEADER.replace("tsr-too-slow", "spare-value") + SELECT, 1, "is taken"),
        (HEADER + SELECT.replace("lowest_kmh", "lowest_kph"), 12, "Did you mean 'lowest_kmh'?"),
        (HEADER + SELECT + "FROM packet_65\nWHERE WHERE", 15, "syntax error"),
        (HEADER + SELECT + "FROM packet_65\nWHERE v_trs > 0", 15, "v_trs"),
        (HEADER + SELECT + "FROM paket_65", 14, "Did you mean 'packet_65'?"),
        (HEADER + "SELECT message_id AS record_id FROM packet_65", 12, "lacks the column failed, summary, evidence"),
        (HEADER + SELECT.replace("<", "-") + "FROM packet_65", 12, "true, false or NULL"),
        (HEADER.replace('"message"', '"fleet"') + SELECT + "FROM packet_65", 14, "only stored tables"),
        (HEADER.replace('"message"', '"journey"') + SELECT + "FROM trackside_packets", 14, 'needs scope = "message"'),
    ],
)
def test_a_mistake_in_an_own_rule_is_named_by_file_and_line(load, rule, number, says):
    with pytest.raises(UsageError, match=rf"slow\.sql:{number}: ") as raised:
        load(OWN, rule)
    assert says in str(raised.value)


@pytest.mark.parametrize(
    "sql",
    [
        "COPY (SELECT 1) TO '{out}'",
        "ATTACH '{out}'",
        "SET threads = 1",
        SELECT + "FROM packet_65; COPY packet_65 TO '{out}'",
        SELECT + "FROM packet_65, '{data}'",
        SELECT + "FROM packet_65, read_csv('{data}')",
        SELECT + "FROM packet_65 WHERE EXISTS (FROM query('SELECT 1'))",
        SELECT + "FROM packet_65, enable_logging(storage = 'file', storage_path = '{out}')",
    ],
)
def test_an_own_rule_can_only_read_the_tables(load, tmp_path, sql):
    (tmp_path / "data.csv").write_text("a\n1\n")
    sql = sql.replace("{out}", str(tmp_path / "out")).replace("{data}", str(tmp_path / "data.csv"))
    with pytest.raises(UsageError, match=r"slow\.sql:1\d: (a rule is one SELECT|a rule cannot call|unknown table)"):
        load(OWN, HEADER + sql)
    assert not (tmp_path / "out").exists()


def test_waivers_mark_findings_until_they_expire_and_unused_ones_are_reported(load, line):
    rules = load('[rules]\nselect = ["iterations", "system_version"]\ntoo-many-packets.limits.tsrs = 1').rules
    raised = runner.judge(line, rules).findings
    slices.add(line, "findings", raised, "*, false AS waived, NULL::VARCHAR AS waiver_reason")
    ((fingerprint,),) = line.execute("SELECT fingerprint FROM findings WHERE rule LIKE 'unknown%'").fetchall()
    listed = load(
        f'[[waiver]]\nfingerprint = "{fingerprint.upper()}"\nreason = "Trial"\nexpires = "2030-01-31"\n'
        '[[waiver]]\nrule = "too-many-packets"\nnid_c = 300\nnid_bg = 1\nreason = "Works"\nexpires = 2030-02-28\n'
        + WAIVER
    ).waivers

    def reasons():
        return line.execute("SELECT nid_bg, waived, waiver_reason FROM findings ORDER BY rule, nid_bg").fetchall()

    assert waivers.apply(line, listed, date(2030, 1, 31)) == waivers.WaiverReport(unused=listed[2:])
    assert reasons() == [(1, True, "Works"), (1, True, "Works"), (2, False, None), (2, True, "Trial")]
    assert waivers.apply(line, listed, date(2030, 2, 1)) == waivers.WaiverReport(listed[2:], listed[:1])
    assert reasons() == [(1, True, "Works"), (1, True, "Works"), (2, False, None), (2, False, None)]
