"""The rules on one message against outside data, and what holds for all of them."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from tests.checks.message_rules import test_combinations, test_infill_and_versions, test_lengths, test_structure
from tests.checks.message_rules.cases import REVERSE, flat, group, message_rules, p, rbc, train, write
from tests.loading import load_files
from trackrecord.checks import catalogue, runner
from trackrecord.decoders.language.encoder import packet, radio

MODULES = (test_combinations, test_infill_and_versions, test_lengths, test_structure)
CASES = [case for module in MODULES for case in module.cases.cases]


def judge(paths, *ids, **options):
    rules = [catalogue.built_in()[each] for each in ids] or message_rules()
    with load_files(paths, **options) as connection:
        judgement = runner.judge(connection, rules)
    return judgement.findings.to_pylist(), {row.pop("rule"): row for row in judgement.coverage.to_pylist()}


def test_the_outside_cases_hold(shared):
    findings, _ = judge([shared / "conformance" / "rule-cases.jru"])
    raised = {(finding["nid_engine"], finding["rule"]) for finding in findings}
    cases = [json.loads(line) for line in (shared / "conformance" / "rule-cases.jsonl").read_text().splitlines()]
    assert len(cases) == 101
    assert raised == {(case["nid_engine"], case["rule"]) for case in cases if case["fires"]}


def test_real_line_data_raises_nothing(shared):
    findings, coverage = judge([shared / "recordings"])
    assert findings == []
    assert coverage["radio-message-too-long"]["evaluated"] == 100
    assert coverage["group-inconsistent"]["evaluated"] == 99


def test_the_traits_of_real_level_1_lines_raise_nothing(tmp_path):
    fixed = [p(145, q_dir=2), p(44), p(76, d_textdisplay=32767, l_textdisplay=32767)]
    proceed = [p(145, q_dir=2), p(12, v_main=8), p(21), p(27), p(80, profiles=[{"d_mamode": 50, "l_mamode": 200}])]
    stop = [p(145, q_dir=2), p(12, v_main=0, l_endsection=0)]
    infill = [p(136, q_dir=REVERSE), *(p(nid, q_dir=REVERSE) for nid in (12, 21, 27))]
    passages = [
        group(proceed, fixed, headers=[{"m_mcount": 3}, {}], user_bits=830),
        group(stop, fixed, headers=[{"m_mcount": 4}, {}], user_bits=830, order=[1, 0]),
        group(proceed, fixed, headers=[{"m_mcount": 3}, {}], user_bits=830, nid_c=301),
        group([p(44)], [p(44), *infill], version="1.0", nid_bg=2),
    ]
    assert judge([write(tmp_path / "line.jru", {1: passages})])[0] == []


def test_every_rule_has_a_case_on_each_side():
    sides = {(case.rule, case.expected == "raises") for case in CASES}
    assert sides == {(rule.id, raises) for rule in message_rules() for raises in (True, False)}


def test_damaged_messages_get_findings_in_words_whoever_else_is_in_the_slice(tmp_path):
    random = Random(40)
    items = [item for case in CASES for item in case.items]

    def damaged(sent):
        data = bytearray(sent.data)
        for _ in range(random.choice([0, 1, 1, 3]) if data else 0):
            data[random.randrange(len(data))] ^= 1 << random.randrange(8)
        return replace(sent, data=bytes(data[: random.choice([None] * 9 + [random.randrange(1, 40)])]))

    engines = {engine: [damaged(sent) for sent in flat(random.sample(items, 30))] for engine in range(1, 41)}
    together, _ = judge([write(tmp_path / "all.jru", engines)])
    alone, _ = judge([write(tmp_path / "some.jru", {engine: engines[engine] for engine in range(30, 41)})])
    assert len({finding["rule"] for finding in together}) > 25
    assert [each for each in together if each["summary"] == catalogue.built_in()[each["rule"]].title] == []
    assert alone == [finding for finding in together if finding["nid_engine"] >= 30]


@pytest.fixture(scope="module")
def repeated(tmp_path_factory):
    """Three engines each read a faulty group twice, once backwards, and get one faulty message with two time stamps."""
    faulty = [[p(27)], [p(5), p(21), p(21)]]
    items = [
        *(group(*faulty), group([p(21)], nid_bg=2), group(*faulty, order=[1, 0])),
        *(rbc(24, p(21), p(21), t_train=stamp) for stamp in (4, 400)),
        *(train(136, packet(0, d_lrbg=metres), t_train=metres) for metres in (1, 2)),
    ]
    path = write(tmp_path_factory.mktemp("repeated") / "fleet.jru", dict.fromkeys((1, 2, 3), items))
    with load_files([path]) as connection:
        yield connection


def test_each_content_is_judged_once_and_counted_every_time(repeated):
    judgement = runner.judge(repeated, [catalogue.built_in()["packet-repeated"]])
    findings = judgement.findings.to_pylist()
    assert repeated.execute("SELECT count(*) FROM distinct_messages").fetchall() == [(2 + 1 + 2 + 1 + 1,)]
    assert Counter(finding["nid_engine"] for finding in findings) == {1: 4, 2: 4, 3: 4}
    assert len({finding["record_id"] for finding in findings}) == 12
    assert sorted(Counter(finding["fingerprint"] for finding in findings).values()) == [6, 6]
    assert judgement.coverage.to_pylist() == [
        {"rule": "packet-repeated", "evaluated": 3 * (4 + 1 + 4 + 4 + 2), "failed": 12, "not_evaluable": 0}
    ]


def test_context_records_are_neither_raised_nor_counted(repeated):
    repeated.execute("CREATE OR REPLACE TABLE context AS SELECT record_id FROM records WHERE nid_engine < 3")
    judgement = runner.judge(repeated, [catalogue.built_in()["packet-repeated"]], skip="context")
    assert judgement.findings["nid_engine"].to_pylist() == [3] * 4
    assert judgement.coverage["evaluated"].to_pylist() == [15]


def test_the_evidence_leads_to_the_bits(repeated):
    for finding in runner.judge(repeated, [catalogue.built_in()["packet-repeated"]]).findings.to_pylist():
        query = "SELECT payload, n_pig FROM messages WHERE message_id = ?"
        ((payload, n_pig),) = repeated.execute(query, [finding["record_id"]]).fetchall()
        evidence = json.loads(finding["evidence"])
        bits = "".join(f"{byte:08b}" for byte in payload)
        assert evidence["packet"]["n_pig"] == n_pig
        assert evidence["packet"]["bit_offset"] == evidence["earlier"]["bit_offset"] + 54
        assert int(bits[evidence["packet"]["bit_offset"] :][:8], 2) == 21


@pytest.mark.parametrize(("version", "expected"), [(None, "not_evaluable"), ("2.0", "failed")])
def test_a_guessed_version_proves_nothing_that_another_allows(tmp_path, version, expected):
    message = radio(24, "3.0", [p(52, restrictions=[{}] * 5)])
    log = tmp_path / "rbc.csv"
    log.write_text(f"time,nid_engine,nid_c,nid_rbc,hex\n2026-03-02T06:00:00Z,1,300,1,{message.hex()}\n")
    _, coverage = judge([log], "too-many-iterations", system_version=version)
    assert coverage["too-many-iterations"][expected] == 1
