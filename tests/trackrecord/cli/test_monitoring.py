"""`run` and `watch` as an operator sees them: JSON logs, the metrics file and signals."""

import json
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tests.pipelines import one_night
from tests.trackrecord.output.test_metrics import SUCCESS, read
from tests.warehouses import assert_same, snapshot
from trackrecord.cli import main


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return one_night.simulated(tmp_path_factory)


@pytest.fixture
def options(night, tmp_path):
    chosen = ["-w", tmp_path / "w", "--config", night.config, "--metrics-file", tmp_path / "m.prom"]
    return [*map(str, chosen), "--log-format", "json"]


def test_a_run_logs_what_it_rejected_and_what_it_published(options, tmp_path):
    damaged = tmp_path / "line\nbreak.jru"
    damaged.write_bytes(b"\x89PNG no recording")
    result = CliRunner().invoke(main, ["run", str(damaged), *options])
    events = {line["event"]: line for line in map(json.loads, result.stderr.splitlines())}
    assert result.exit_code == events["published"]["exit_status"] == 3
    assert (events["rejected"]["path"], events["rejected"]["level"]) == (str(damaged), "warning")
    assert read(tmp_path / "m.prom")["last_run_rejected_bytes"] == damaged.stat().st_size


@pytest.mark.parametrize("command", ["run", "watch"])
def test_a_failure_is_the_last_json_line_and_is_in_the_metrics(command, options, tmp_path):
    result = CliRunner().invoke(main, [command, str(tmp_path / "nothing"), *options])
    last = [json.loads(line) for line in result.stderr.splitlines()][-1]
    assert (result.exit_code, last["event"], last["exit_status"]) == (2, "failed", 2)
    assert "no such file or folder" in last["message"]
    values = read(tmp_path / "m.prom")
    assert (values["last_run_success"], values["last_run_exit_status"], values[SUCCESS]) == (0, 2, 0)


def started(command, night, options):
    line = [sys.executable, "-m", "trackrecord", command, str(night.folder), *options]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.mark.long
def test_watch_finishes_its_batch_on_sigterm(night, options, tmp_path):
    with started("watch", night, options) as process:
        try:
            events = (json.loads(line)["event"] for line in process.stderr)
            assert "progress" in events
            process.terminate()
            assert list(events)[-2:] == ["published", "stopped"]
            assert process.wait() == 0
        finally:
            process.kill()
        assert "too-many-iterations" in process.stdout.read()
    assert_same(snapshot(tmp_path / "w"), night.tables)
    assert read(tmp_path / "m.prom")["last_run_records"] == len(night.tables["records"])


def test_a_terminated_run_is_a_failure_in_the_metrics(night, options, tmp_path):
    with started("run", night, options) as process:
        assert json.loads(process.stderr.readline())["event"] == "started"
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert read(tmp_path / "m.prom")["last_run_exit_status"] == 4
