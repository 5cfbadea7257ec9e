import json

from click.testing import CliRunner

from trackrecord.checks import catalogue
from trackrecord.cli import main


def rules(*arguments):
    return CliRunner().invoke(main, ["rules", *map(str, arguments)])


def test_every_rule_is_listed():
    assert set(catalogue.built_in()) <= set(rules().stdout.split())
    assert {rule["id"] for rule in json.loads(rules("--json").stdout)} == set(catalogue.built_in())


def test_a_rule_is_explained_as_it_is_configured(tmp_path):
    config = tmp_path / "trackrecord.toml"
    config.write_text('[rules]\nignore = ["length"]\nradio-message-too-long = { severity = "info", limits.bytes = 99 }')
    text = rules("radio-message-too-long", "--config", config).stdout
    assert "Severity:  info (switched off)\nClause:    SUBSET-040 4.2.2.1" in text
    assert text.endswith("[rules.radio-message-too-long.limits]\nbytes = 99\n")


def test_the_sql_is_the_rules_file():
    assert rules("spare-value", "--sql").stdout == catalogue.built_in()["spare-value"].path.read_text()


def test_an_unknown_rule_gets_the_nearest():
    result = rules("spare-values")
    assert (result.exit_code, "Did you mean 'spare-value'?" in result.stderr) == (2, True)
