from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.logs.samples import HEX, read
from trackrecord.decoders.files import text
from trackrecord.decoders.files.logs import delimited


def log_of(times, time_column="time", **profile):
    lines = [f"{time_column};nid_engine;nid_c;nid_rbc;hex", *(f"{time};1;2;3;{HEX}" for time in times)]
    return read(lines, profile, module=delimited)


def times_of(log):
    return [row[0] for row in log.rows]


@pytest.mark.parametrize(
    "spelling",
    [
        "2026-03-14T18:05:50.060Z",
        "2026-03-14 18:05:50,06",
        "2026-03-14T19:05:50.060000123+01:00",
        "2026-03-14 12:35:50.060 -0530",
        "2026-03-14 19:05:50.060 CET",
        "2026-03-14 20:05:50.060 UTC+2",
        "2026/3/14 18:05:50:060",
        "20260314T180550.060Z",
        "20260314180550060",
        "14.03.2026 18:05:50,060",
        "14.3.26 18.05.50.060",
        "14/03/2026 18:05:50.060",
        "14-03-2026, 18:05:50.060",
        "3/14/2026 6:05:50.060 PM",
        "3/14/26 6:05:50.060\u202fp.m.",
        "14-Mar-26 18:05:50.060",
        "14. März 2026 18:05:50.060",
        "March 14, 2026 6:05:50.060 pm",
        "Sat, 14 Mar 2026 18:05:50.060 GMT",
        "Sat Mar 14 18:05:50.060 UTC 2026",
        "1773511550.06",
        "1773511550060",
        "1773511550060000",
        "1773511550060000000",
        "46095.7540516204",
    ],
)
def test_spellings_of_one_instant(spelling):
    log = log_of([spelling])
    assert (times_of(log), log.reasons) == ([datetime(2026, 3, 14, 18, 5, 50, 60_000)], [])


@settings(max_examples=60)
@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)),
    st.integers(-48, 56),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f%z", "%d.%m.%y %H:%M:%S,%f %z", "%b %d, %Y %I:%M:%S.%f %p %z"]),
)
def test_any_time_comes_back_as_the_standard_library_wrote_it(time, quarters, spelling):
    written = time.replace(tzinfo=UTC).astimezone(timezone(quarters * timedelta(minutes=15))).strftime(spelling)
    assert times_of(log_of([written])) == [time]


@pytest.mark.parametrize("date", ["02/03/2026", "2-3-2026", "02/03/26", "13/03/26"])
def test_an_ambiguous_date_refuses_the_file_and_names_the_setting(date):
    log = log_of([f"{date} 06:00:00"] * 2)
    [reason] = log.reasons
    assert log.rows == [] and reason.startswith(f"line 2: time '{date} 06:00:00' is ambiguous")
    assert 'set date_order = "dmy"' in reason


@pytest.mark.parametrize(("order", "day"), [("dmy", (2004, 3, 2)), ("mdy", (2004, 2, 3)), ("ymd", (2002, 3, 4))])
def test_date_order_resolves_it(order, day):
    assert times_of(log_of(["02/03/04 06:00:00"], date_order=order)) == [datetime(*day, 6)]


def test_a_date_far_down_the_file_settles_the_order(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 512)
    log = log_of(["03/12/2026 06:00:00"] * 50 + ["03/13/2026 06:00:00"])
    assert times_of(log) == [datetime(2026, 3, 12, 6)] * 50 + [datetime(2026, 3, 13, 6)]
    assert "month first" in log.notes


def test_dates_that_contradict_each_other_settle_nothing():
    assert log_of(["02/03/2026 06:00:00", "13/03/2026 06:00:00", "03/14/2026 06:00:00"]).rows == []


def test_a_date_that_reads_the_same_both_ways_is_not_ambiguous():
    assert times_of(log_of(["03/03/2026 06:00:00"])) == [datetime(2026, 3, 3, 6)]


def test_a_profile_gives_any_other_format():
    log = log_of(["06h00m50 on 02|03|26", "06:00"], time_format="%Hh%Mm%S on %d|%m|%y")
    assert times_of(log) == [datetime(2026, 3, 2, 6, 0, 50)] and "does not match time_format" in log.reasons[0]


def test_a_time_without_a_zone_is_utc_and_the_summary_says_so():
    assert "taken as UTC" in log_of(["2026-03-02 06:00:00"]).notes
    assert log_of(["2026-03-02 06:00:00Z"]).notes == log_of(["2026-03-02 06:00:00"], "time (UTC)").notes == ""


def test_the_configured_zone_applies_only_to_times_without_one():
    log = log_of(["2026-01-02 07:00:00", "2026-07-02 08:00:00", "2026-07-03 06:00:00Z"], time_zone="Europe/Amsterdam")
    assert [time.hour for time in times_of(log)] == [6, 6, 6] and log.notes == ""
    assert times_of(log_of(["2026-01-02 07:00:00"], time_zone="-03:30")) == [datetime(2026, 1, 2, 10, 30)]


@pytest.mark.parametrize("step", [1, -1])
def test_the_repeated_autumn_hour_is_told_apart_by_order(step, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 256)
    utc = [datetime(2026, 10, 24, 23, 30) + index * timedelta(minutes=7) for index in range(30)]
    local = [f"{time.replace(tzinfo=UTC).astimezone(ZoneInfo('Europe/Berlin')):%F %T}" for time in utc]
    assert times_of(log_of(local[::step], time_zone="Europe/Berlin")) == utc


def test_an_unset_time_keeps_its_message():
    log = log_of(["2026-03-02T06:00:00Z", "", "0000-00-00 00:00:00", "2026-03-02T06:00:01Z"])
    assert times_of(log)[1:3] == [None, None] and "no time" in log.notes and not log.rejects


def test_a_time_of_day_alone_asks_for_the_date():
    assert "has no date" in log_of(["06:00:50.060"]).reasons[0]


@pytest.mark.parametrize("block", [64, 4096])
@pytest.mark.parametrize(
    ("wall", "utc", "guess"),
    [
        ("02:58 02:59 03:00 03:01", "01:58 01:59 02:00 02:01", False),  # starts in the second pass
        ("02:59 02:00 02:01", "00:59 01:00 01:01", False),  # starts in the first, and ends in the second
        ("01:58 01:59 02:00 02:01", "23:58 23:59 00:00 00:01", False),  # ends in the first
        ("02:10 02:11 02:12", "00:10 00:11 00:12", True),  # lies wholly in it
        ("02:10 03:40", "01:10 02:40", True),
        ("00:10 02:58 02:59 03:00", "22:10 01:58 01:59 02:00", False),
        ("01:59 02:01 02:59 03:01", "23:59 00:01 01:59 02:01", True),
        ("02:30 02:31 02:32 02:28 02:29", "00:30 00:31 00:32 01:28 01:29", True),  # or lines out of order
    ],
)
def test_a_log_may_start_or_end_in_the_repeated_hour(wall, utc, guess, block, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", block)
    log = log_of([f"2026-10-25 {time}:00" for time in wall.split()], time_zone="Europe/Amsterdam")
    assert [f"{time:%H:%M}" for time in times_of(log)] == utc.split()
    assert "repeats in autumn" in log.notes and ("a guess" in log.notes) == guess


@settings(max_examples=40)
@given(st.integers(0, 200), st.lists(st.integers(1, 9), max_size=30), st.sampled_from([1, -1]))
def test_a_busy_log_around_the_repeated_hour_is_right_or_says_that_it_guesses(start, steps, order):
    utc = [datetime(2026, 10, 24, 23) + timedelta(minutes=start + sum(steps[:n])) for n in range(len(steps) + 1)]
    local = [f"{time.replace(tzinfo=UTC).astimezone(ZoneInfo('Europe/Berlin')):%F %T}" for time in utc]
    log = log_of(local[:: order if len(utc) > 4 else 1], time_zone="Europe/Berlin")
    guess = "a guess" in log.notes
    assert guess == any(utc[0].hour == utc[-1].hour == hour for hour in (0, 1))
    assert guess or times_of(log) == utc


def test_an_outside_log_that_starts_in_the_second_autumn_hour(shared):
    profile = {"time_zone": "Europe/Amsterdam", "nid_c": 426, "nid_rbc": 1}
    log = read((shared / "cases/inputs/fold-late2.csv").read_bytes(), profile)
    assert times_of(log) == [datetime(2026, 10, 25, 1, 59, 30) + timedelta(seconds=10 * n) for n in range(6)]
