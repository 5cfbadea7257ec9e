from datetime import datetime, timedelta

import pytest

from trackrecord import UsageError
from trackrecord.investigation import times


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-03T05:33",
        "2025-03-03 05:33:00.000",
        "2025-03-03t05:33z",
        "2025-03-03T06:33+01:00",
        "2025-03-03 05:33 UTC",
    ],
)
def test_a_time_is_turned_into_utc(text):
    assert times.moment(text) == datetime(2025, 3, 3, 5, 33)


@pytest.mark.parametrize("text", ["", "yesterday", "03/04/2025 05:33", "05:33", "0001-01-01T00:00+01:00", "9999-12-31"])
def test_anything_else_is_no_time(text):
    with pytest.raises(UsageError, match="is not a time"):
        times.moment(text)


@pytest.mark.parametrize(("text", "seconds"), [("90s", 90), ("10 min", 600), ("1h30m", 5400), ("1.5D", 129_600)])
def test_durations(text, seconds):
    assert times.duration(text) == timedelta(seconds=seconds)


@pytest.mark.parametrize("text", ["", "10", "-5m", "0s", "10ms", "999999999w"])
def test_anything_else_is_no_duration(text):
    with pytest.raises(UsageError, match="is not a duration"):
        times.duration(text)
