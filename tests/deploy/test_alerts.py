"""The shipped alerts, on made-up series and on the metrics files that the commands write."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from click.testing import CliRunner
from prometheus_client.parser import text_string_to_metric_families

from tests.checks.quality.test_gate import recording
from tests.warehouses import light_config
from trackrecord.cli import main
from trackrecord.cli.commands import watch
from trackrecord.output import metrics
from trackrecord.pipelines.watch import following

RULES = Path(__file__).parents[2] / "deploy" / "prometheus" / "alerts.yaml"
CASES = RULES.with_name("alerts_test.yaml")
HOUR = 3600
FIRST_NIGHT = 30 * HOUR
"""On promtool's clock, which starts at 0: late enough for 'never' to be long ago."""

needs_promtool = pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool, which comes with Prometheus")


def promtool(cases):
    done = subprocess.run(["promtool", "test", "rules", cases], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def samples(text):
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The metrics file after each situation, with the clock set to the hours since the first night."""
    root, files, clock = tmp_path_factory.mktemp("alerts"), {}, SimpleNamespace()
    config = light_config(root)

    def at(hours):
        clock.time = lambda: FIRST_NIGHT + hours * HOUR

    def call(command, folder):
        (root / folder).mkdir(exist_ok=True)
        options = ["-w", root / f"{command}-w", "--config", config, "--metrics-file", root / f"{command}.prom"]
        pace = ["--interval", 0.01] if command == "watch" else []
        assert CliRunner().invoke(main, map(str, [command, root / folder, *options, *pace])).exit_code == 0
        return (root / f"{command}.prom").read_text()

    def deliver(name, content):
        (root / "in").mkdir(exist_ok=True)
        (root / "in" / name).write_bytes(content)

    def scripted(*arguments):
        events = follow(*arguments)

        def until_idle():
            for event in events:
                assert not isinstance(event, following.Setback), event
                yield event
                if isinstance(event, following.Idle):
                    return (root / "watch.prom").read_text()

        files["watch delivers"] = yield from until_idle()
        at(27)
        files["watch is idle"] = yield from until_idle()
        deliver("b.jru", recording(2) + bytes(range(7, 250)) + recording(2, days=[1]))
        yield from until_idle()
        deliver("c.jru", recording(3))
        files["watch goes on after a reject"] = yield from until_idle()
        events.close()

    follow = following.watch
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(metrics, "time", clock)
        patch.setattr(watch, "_HEARTBEAT_SECONDS", 0)
        patch.setattr(following, "watch", scripted)
        at(0)
        files["run has never found anything"] = call("run", "empty")
        deliver("a.jru", recording(1))
        files["run delivers"] = call("run", "in")
        at(24)
        files["run finds an empty folder"] = call("run", "empty")
        files["run finds known files"] = call("run", "in")
        at(0)
        call("watch", "in")
    return files


@needs_promtool
def test_the_rules_pass_their_cases():
    promtool(CASES)


def test_every_alert_fires_in_some_case():
    alerts = {rule["alert"] for group in yaml.safe_load(RULES.read_text())["groups"] for rule in group["rules"]}
    checks = [check for case in yaml.safe_load(CASES.read_text())["tests"] for check in case.get("alert_rule_test", [])]
    assert {check["alertname"] for check in checks if check.get("exp_alerts")} == alerts


def test_the_rules_and_their_cases_use_series_that_are_written(written):
    def shape(sample):
        return sample.name, sample.labels["command"], *sorted(sample.labels)

    real = {shape(sample) for text in written.values() for sample in samples(text)}
    series = [each for case in yaml.safe_load(CASES.read_text())["tests"] for each in case.get("input_series", [])]
    used = {shape(samples(f"{each['series']} 0\n")[0]) for each in series}
    assert used <= real
    assert set(re.findall(r"trackrecord_\w+", RULES.read_text())) <= {name for name, *_ in used}


@needs_promtool
@pytest.mark.parametrize(
    ("situation", "hours", "firing"),
    [
        ("run has never found anything", 0, ["NightMissed", "FleetSilent"]),
        ("run delivers", 24, []),
        ("run finds an empty folder", 27, ["NightMissed", "FleetSilent"]),
        ("run finds known files", 27, ["FleetSilent"]),
        ("watch delivers", 0, []),
        ("watch is idle", 27, ["FleetSilent"]),
        ("watch goes on after a reject", 27, ["BadInput"]),
    ],
)
def test_what_the_commands_write_fires_its_alerts_and_no_other(written, tmp_path, situation, hours, firing):
    now = FIRST_NIGHT + hours * HOUR
    series = [
        {
            "series": s.name + "{" + ",".join(f"{name}={json.dumps(value)}" for name, value in s.labels.items()) + "}",
            "values": f"{s.value}x{now // 300}",
        }
        for s in samples(written[situation])
    ]
    check = {
        "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
        "eval_time": f"{now}s",
        "exp_samples": [{"labels": f'{{alertname="Trackrecord{name}"}}', "value": 1} for name in firing],
    }
    case = {"interval": "5m", "input_series": series, "promql_expr_test": [check]}
    cases = {"rule_files": [str(RULES)], "evaluation_interval": "5m", "tests": [case]}
    (tmp_path / "cases.yaml").write_text(yaml.safe_dump(cases))
    promtool(tmp_path / "cases.yaml")
