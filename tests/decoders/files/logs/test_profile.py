import pickle

import pytest

from tests.decoders.files.logs.samples import ROWS, cells, csv_lines, read
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.logs.profile import LogProfile

PATTERN = r"^\[(?P<time>[^\]]+)\] (?:RX|TX) obu=(?P<nid_engine>\d+) (?P<hex>[0-9a-f]+)"
NORTH = {"files": "north-*.log", "pattern": PATTERN, "nid_c": 426, "nid_rbc": 1}
LINES = [f"[{time}] RX obu={engine} {digits} ok" for time, engine, _, _, digits in cells()[:6]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"timezone": "UTC"}, "unknown key 'timezone'. Did you mean 'time_zone'"),
        ({"time_zone": "Europe/Utrecht"}, "time_zone must be"),
        ({"time_zone": "+25:00"}, "time_zone must be"),
        ({"nid_c": 1024}, "nid_c must be a whole number from 0 to 1023"),
        ({"nid_rbc": True}, "nid_rbc must be"),
        ({"files": [1]}, "files must be"),
        ({"columns": {"train": "A"}}, "unknown key 'columns.train'"),
        ({"columns": {"hex": 0}}, "columns.hex must be"),
        ({"date_order": "dym"}, "date_order must be"),
        ({"separator": "ab"}, "separator must be"),
        ({"encoding": "rot13"}, "encoding must be"),
        ({"time_format": "%H:%M"}, "time_format: .* needs a year"),
        ({"time_format": "%Q"}, "time_format: %Q is not one of"),
        ({"pattern": "("}, "pattern is not a regular expression"),
        ({"pattern": PATTERN}, "pattern needs a group .*nid_c.*or the key nid_c"),
    ],
)
def test_a_wrong_profile_names_its_key(table, message):
    with pytest.raises(UsageError, match=message):
        LogProfile.from_table(table)


def test_a_profile_travels_to_workers():
    profile = LogProfile.from_table(NORTH | {"time_zone": "Europe/Paris", "columns": {"hex": 3}})
    assert pickle.loads(pickle.dumps(profile)) == profile


@pytest.mark.parametrize(
    ("glob", "name", "applies"),
    [
        ("north-*.csv", "/data/NORTH-1.CSV", True),
        ("north-*.csv", "north-1.csv.gz", True),
        ("north-*.csv", "north-1/south.csv", False),
        ("north/*", "data/north/a.csv", True),
        ("north/*", "data/south/a.csv", False),
        ("north/**/*.csv", "data/north/2026/03/a.csv", True),
    ],
)
def test_files_matches_the_end_of_the_path(glob, name, applies):
    assert LogProfile.from_table({"files": glob}).applies_to(name) is applies


@pytest.mark.parametrize("pattern", [PATTERN, PATTERN.replace("(?:RX|TX)", "(?=.X)(RX|TX)")], ids=["RE2", "Python"])
def test_a_pattern_reads_messages_among_other_lines(pattern):
    log = read(["RBC started", *LINES, "", "link up"], NORTH | {"pattern": pattern}, name="north-1.log")
    assert (log.rows, log.reasons) == (ROWS[:6], []) and "2 lines without a message" in log.notes


def test_a_damaged_message_is_not_passed_over_or_cut_short():
    lines = [LINES[0].replace("obu", "o?u"), LINES[1][:-9] + "?" + LINES[1][-8:], *LINES[2:]]
    log = read(lines, NORTH, name="north-1.log")
    assert log.rows == ROWS[2:6]
    assert "line 1: holds hex but does not match" in log.reasons[0] and "line 2: " in log.reasons[1]
    assert len(read(lines, NORTH | {"ignore": r"o\?u"}, name="north-1.log").rejects) == 1


def test_a_pattern_that_fits_nothing_refuses_the_file():
    assert "none of its 2 lines matches" in read(["started", "stopped"], NORTH, name="north-1.log").reasons[0]


def test_profiles_for_other_layouts_leave_a_plain_log_alone():
    others = [NORTH | {"files": "*"}, {"columns": {"time": "Logged"}, "time_zone": "Asia/Tokyo"}]
    assert read(csv_lines(), *others).rows == ROWS
