import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from tests.checks.message_rules.cases import group, p, write
from tests.decoders.language.test_shaping import padded, shape
from tests.loading import load_files
from tests.trackrecord.output.test_junit import assert_junit_10
from trackrecord.checks import catalogue, runner
from trackrecord.cli import main
from trackrecord.decoders.language import encoder
from trackrecord.decoders.language.shaping import SHORT


def telegram(*packets, **header):
    defaults = {"version": "2.0", "nid_c": 300, "nid_bg": 1, "q_link": 1, "m_mcount": 255}
    return encoder.telegram(packets=packets, **defaults | header).hex()


@pytest.fixture
def check(tmp_path, monkeypatch):
    """Runs `check` on files a.txt, b.txt and so on with these lines, by the rules that `select` names."""
    monkeypatch.chdir(tmp_path)

    def check(*files, options=(), select=None, toml=""):
        names = [f"{letter}.txt" for letter, _ in zip("abc", files, strict=False)]
        for name, lines in zip(names, files, strict=True):
            (tmp_path / name).write_text("\n".join(lines))
        if select:
            (tmp_path / "trackrecord.toml").write_text(f"rules.select = {json.dumps(select)}\n{toml}")
        return CliRunner().invoke(main, ["check", *names, *options])

    return check


def found(result):
    return [(each["file"], each["line"], each["rule"]) for each in json.loads(result.stdout)["findings"]]


def test_real_line_data_is_clean(check, shared):
    lines = (shared / "conformance" / "amsterdam-utrecht.jsonl").read_text().splitlines()
    result = check(lines)
    assert result.stdout.startswith("Lines checked: 246. Findings: error 0, warning 0")
    assert result.exit_code == 0


def test_every_medium_is_told_apart_and_every_finding_has_its_line(check):
    shaped = int(telegram(p(21), p(21), nid_bg=5, user_bits=210), 16) >> 6
    result = check(
        [
            "# a list",
            "signal 7: " + telegram(p(57), nid_bg=2),
            encoder.loop("2.0", [p(21)]).hex(),
            encoder.radio(3, "2.0").hex(),
            encoder.radio(146, "2.0").hex(),
            telegram(version="1.2", nid_bg=3, user_bits=830),
            telegram(p(44, data=bytes(100), data_bits=830 - 58 - 32), nid_bg=4),
            telegram(p(44, data=bytes(100), data_bits=831 - 58 - 32), nid_bg=6),
            padded(shape(shaped, SHORT), SHORT.bits).hex(),
        ],
        options=["--json"],
    )
    assert found(result) == [
        ("a.txt", 2, "packet-not-allowed"),
        ("a.txt", 3, "non-infill-packet-from-infill-device"),
        ("a.txt", 4, "packet-missing"),
        ("a.txt", 6, "unknown-system-version"),
        ("a.txt", 8, "telegram-too-long"),
        ("a.txt", 9, "packet-repeated"),
    ]
    assert json.loads(result.stdout)["findings"][0]["label"] == "signal 7"
    assert result.exit_code == 1


def test_groups_are_put_together_across_lines_and_files(check):
    first, second = (telegram(p(21), n_pig=n_pig, n_total=1) for n_pig in (0, 1))
    result = check([second, telegram(p(21), nid_bg=2, n_total=1)], [first], select=["packet-repeated"])
    assert result.stdout.splitlines() == [
        "a.txt:1: error: packet-repeated at group 300/1: Packet 21 is sent twice for the nominal direction, "
        "by the balises with N_PIG 0 and 1 [SUBSET-040 4.3.4.2; SUBSET-026 8.4.1.4]",
        "Note: a.txt:2: group 300/2 has no telegram for N_PIG 1, so it was judged only in part.",
        "Lines checked: 3. Findings: error 1, warning 0, info 0, waived 0. Unreadable lines: 0.",
    ]


def test_each_aspect_is_judged_with_the_telegrams_that_fit_it(check):
    def aspect(n_pig, counter, *packets):
        return telegram(*packets, n_pig=n_pig, n_total=2, m_mcount=counter)

    lines = [aspect(0, 1, p(12)), aspect(0, 2, p(21)), aspect(0, 3, p(27))]
    lines += [aspect(1, 3), aspect(1, 2, p(12)), aspect(1, 1, p(21)), aspect(2, 255, p(27))]
    lines += [telegram(nid_bg=2, n_pig=n_pig, n_total=1, m_mcount=n_pig) for n_pig in (0, 1)]
    result = check(lines, options=["--json"], select=["packet-repeated", "group-inconsistent"])
    assert found(result) == [("a.txt", 7, "packet-repeated"), ("a.txt", 9, "group-inconsistent")]


def test_both_duplicates_are_judged_as_the_one_that_counts(check):
    twins = [telegram(*[p(21)] * (1 - n_pig), n_pig=n_pig, n_total=2, m_dup=1 + n_pig) for n_pig in (0, 1)]
    result = check([*twins, telegram(p(21), n_pig=2, n_total=2)], options=["--json"], select=["packet-repeated"])
    assert found(result) == [("a.txt", 3, "packet-repeated")]


def test_many_notes_of_one_kind_are_summed_up_in_text_only(check):
    lines = [telegram(nid_bg=nid_bg, n_total=1) for nid_bg in range(1, 9)]
    note, _ = check(lines, select=["telegram-too-long"]).stdout.splitlines()
    assert note.startswith("Note: 8 groups lack the telegram of some balise") and "a.txt:1: group 300/1" in note
    assert len(json.loads(check(lines, options=["--json"]).stdout)["notes"]) == 8


def test_what_may_be_no_message_is_judged_only_if_its_kind_is_stated(check):
    lines = ["a5" + "3c" * 15, telegram()]
    guessed = check(lines, select=["unknown-system-version"])
    assert guessed.exit_code == 3 and "a.txt:1: unreadable: 16 bytes that fit no telegram" in guessed.stdout
    assert found(check(lines, options=["--json", "--kind", "balise"])) == [("a.txt", 1, "unknown-system-version")]


def test_the_files_of_tools_and_readers(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases" / "inputs")
    tsrs = {"wrapped.tgm": 831, "codec-output.csv": 831, "short-read-as-1023.txt": 211, "short.tlg": 211}
    for name, nid_bg in tsrs.items():
        decoded = CliRunner().invoke(main, ["decode", "--kind", "balise", "--json", "--file", name])
        fields = {field["name"]: field["raw"] for field in json.loads(decoded.stdout)["fields"]}
        assert (decoded.exit_code, fields["NID_C"], fields["NID_BG"], fields["NID_TSR"]) == (0, 300, nid_bg, 1)
    others = ["shaped-one-byte-long.txt", "false-duplicate.txt", "p255-in-radio.txt"]
    result = CliRunner().invoke(main, ["check", "--json", *tsrs, *others])
    report = json.loads(result.stdout)
    assert found(result) == [
        ("false-duplicate.txt", 2, "duplicate-differs"),
        ("p255-in-radio.txt", 2, "packet-not-allowed"),
    ]
    ((file, _, reason),) = (each.values() for each in report["unreadable"])
    assert (report["checked"], file) == (8, "shaped-one-byte-long.txt")
    assert "shaped telegram of the wrong length: 129 bytes" in reason


def test_a_real_design_has_a_telegram_that_is_too_long(check, shared):
    lines = (shared / "design" / "harlingen-leeuwarden-telegrams.jsonl").read_text().splitlines()
    rules = ["telegram-too-long", "telegram-unterminated", "duplicate-differs"]
    report = json.loads(check(lines, options=["--json"], select=rules).stdout)
    assert (report["checked"], report["notes"]) == (188, [])
    assert {(each["nid_bg"], each["summary"]) for each in report["findings"]} == {
        (500, "The telegram needs 863 bits, 33 more than the 830 of a balise")
    }


def test_the_version_of_radio_messages_is_stated_or_noted_as_a_guess(check):
    lines = [encoder.radio(24, "2.0", [p(76)]).hex()]
    guessed = check(lines, select=["fixed-text-in-version-1"])
    assert (guessed.exit_code, "was guessed" in guessed.stdout) == (0, True)
    assert check(lines, options=["--system-version", "1.0"]).exit_code == 1
    assert check(lines, options=["--system-version", "9"]).exit_code == 2


def test_unreadable_lines_are_named_and_the_rest_is_checked(check):
    result = check([telegram(), telegram()[:-1] + "g"], select=["length"])
    assert "a.txt:2: unreadable: " in result.stdout
    assert "Lines checked: 1." in result.stdout
    assert result.exit_code == 3
    assert check([]).exit_code == 3
    assert CliRunner().invoke(main, ["check", "absent.txt"]).exit_code == 2


def test_a_warning_fails_only_on_request(check):
    lines = [telegram(version="2.7")]
    assert check(lines, select=["unknown-system-version"]).exit_code == 0
    assert check(lines, options=["--fail-on", "warning"]).exit_code == 1


def test_a_fingerprint_from_a_recording_waives_the_listed_telegram(check, tmp_path):
    with load_files([write(tmp_path / "run.jru", {7: [group([p(57)])]})]) as connection:
        (finding,) = runner.judge(connection, [catalogue.built_in()["packet-not-allowed"]]).findings.to_pylist()
    waiver = f'[[waiver]]\nfingerprint = "{finding["fingerprint"]}"\nreason = "Trial"\nexpires = '
    waived = check([telegram(p(57))], select=["packet-not-allowed"], toml=waiver + "2999-01-01")
    assert (waived.exit_code, "a.txt:1: waived error: packet-not-allowed" in waived.stdout) == (0, True)
    expired = check([telegram(p(57))], select=["packet-not-allowed"], toml=waiver + "2001-01-01")
    assert (expired.exit_code, "Expired waiver: " in expired.stdout) == (1, True)


def test_junit_has_a_case_for_each_line(check):
    lines = [telegram(), "<Süd> & \x1b: " + telegram(p(57), nid_bg=2), telegram()[:-1] + "g"]
    root = ElementTree.fromstring(check(lines, options=["--format", "junit"], select=["packet-not-allowed"]).stdout)
    assert [root.get(total) for total in ("tests", "failures", "errors")] == ["3", "1", "1"]
    passed, failed, unreadable = root.iter("testcase")
    assert (len(passed), unreadable[0].tag) == (0, "error")
    assert (failed.get("classname"), failed.get("name")) == ("a.txt", "line 2 <Süd> & \\x1b")
    assert unreadable[0].text == f"a.txt:3: unreadable: {unreadable[0].get('message')}"
    assert failed[0].text.startswith("a.txt:2: error: packet-not-allowed")
    assert_junit_10(root)
    assert failed.find("failure").get("message").startswith("packet-not-allowed: Packet 57")
