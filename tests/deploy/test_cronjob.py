"""The CronJob's command, run with a stand-in for trackrecord."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import yaml

_, CRONJOB = yaml.safe_load_all((Path(__file__).parents[2] / "deploy" / "kubernetes" / "cronjob.yaml").read_text())
JOB = CRONJOB["spec"]["jobTemplate"]["spec"]
(CONTAINER,) = JOB["template"]["spec"]["containers"]


@contextmanager
def started(folder, program):
    stub = folder / "trackrecord"
    stub.write_text(f"#!{sys.executable}\nimport os, signal, sys, time\n{program}\n")
    stub.chmod(0o755)
    line, path = CONTAINER["command"] + CONTAINER["args"], f"{folder}:{os.environ['PATH']}"
    with subprocess.Popen(line, env={"PATH": path}, stdout=subprocess.PIPE, text=True, process_group=0) as shell:
        try:
            yield shell
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.parametrize(("status", "of_pod"), [(0, 0), (1, 1), (2, 2), (3, 0), (4, 4)])
def test_only_status_3_is_changed(tmp_path, status, of_pod):
    with started(tmp_path, f"print(sys.argv[1:]); sys.exit({status})") as shell:
        assert shell.stdout.read() == f"{CONTAINER['args']}\n"
        assert shell.wait() == of_pod


@pytest.mark.parametrize(("end", "of_pod"), [("sys.exit(4)", 4), ("sys.exit(3)", 0), ("signal.raise_signal(9)", 137)])
def test_sigterm_reaches_trackrecord_and_the_pod_waits_for_its_end(tmp_path, end, of_pod):
    handler = f"def stop(*_):\n    time.sleep(0.1); os.write(1, b'terminated'); {end}\n"
    program = f"{handler}signal.signal(signal.SIGTERM, stop); os.write(1, b'ready\\n'); time.sleep(30)"
    with started(tmp_path, program) as shell:
        assert shell.stdout.readline() == "ready\n"
        shell.terminate()
        assert (shell.wait(), shell.stdout.read()) == (of_pod, "terminated")


def test_kubernetes_finds_nothing_to_expand_in_the_script():
    assert not any(mark in part for part in CONTAINER["command"] for mark in ("$$", "$("))


def test_the_schedule_has_no_summer_time():
    assert CRONJOB["spec"]["timeZone"] == "Etc/UTC"


def test_only_a_wrong_call_is_not_retried():
    assert JOB["backoffLimit"] > 0
    assert JOB["podFailurePolicy"]["rules"] == [{"action": "FailJob", "onExitCodes": {"operator": "In", "values": [2]}}]
