import os
import re
import shutil
import subprocess
from datetime import date, timedelta
from pathlib import Path

import pytest

UNITS = Path(__file__).parents[2] / "deploy" / "systemd"


def settings(unit):
    return dict(re.findall(r"^(\w+)=(.*)$", (UNITS / unit).read_text(), re.MULTILINE))


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
@pytest.mark.parametrize("zone", ["Europe/Helsinki", "Europe/Berlin", "Europe/Lisbon", "Pacific/Chatham"])
def test_the_timer_fires_once_on_every_day_of_a_year(zone):
    calendar = settings("trackrecord.timer")["OnCalendar"]
    line = ["systemd-analyze", "calendar", "--iterations=365", "--base-time=2026-01-01 00:00 UTC", calendar]
    listed = subprocess.check_output(line, env=os.environ | {"TZ": zone, "LC_ALL": "C"}, text=True)
    days = re.findall(r"(?:Next elapse|Iter\w*\.? #\d+): \w+ (\S+)", listed)
    assert days == [str(date(2026, 1, 1) + timedelta(days=each)) for each in range(365)]


@pytest.mark.parametrize(
    ("unit", "retried"),
    [
        ("trackrecord.service", {"4"}),
        *((f"trackrecord-{each}.service", {"1", "3", "4"}) for each in ("watch", "serve")),
    ],
)
def test_a_failure_is_retried_and_a_wrong_call_is_not(unit, retried):
    service = settings(unit)
    final = f"{service.get('SuccessExitStatus', '')} {service['RestartPreventExitStatus']}".split()
    assert service["Restart"] == "on-failure"
    assert {"1", "2", "3", "4"} - set(final) == retried
