"""Clocks, excerpts and rings that must neither lose a record nor double one."""

from datetime import datetime, timedelta

import openpyxl
import pytest

import trackrecord
from tests.pipelines import downloads
from tests.pipelines.downloads import restamped, write
from tests.warehouses import assert_same, rows, snapshot
from trackrecord.decoders.language import encoder

FOUND = "SELECT rule, fingerprint, count(*) FROM findings GROUP BY ALL ORDER BY ALL"
ISSUES = "SELECT DISTINCT issue FROM jru_20"


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    return downloads.simulated(tmp_path_factory)


@pytest.fixture(scope="module")
def whole(days, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    days.run(write(folder / "1001.jru", days.of(1001)), folder / "w")
    assert rows(folder / "w", FOUND)
    return folder / "w"


@pytest.fixture(scope="module")
def excerpt(days):
    """No record of it tells 3.3.0 from 3.1.0."""
    return days.records[1001][0][60:160]


@pytest.mark.parametrize("joined", [False, True], ids=["a file a day", "one file"])
def test_a_clock_that_restarts_each_day_keeps_the_days_apart(days, whole, tmp_path, joined):
    reset = [restamped(day, datetime(2000, 1, 1)) for day in days.records[1001]]
    files = [[record for day in reset for record in day]] if joined else reset
    for number, records in enumerate(files):
        assert days.run(write(tmp_path / f"{number}.jru", records), tmp_path / "w").duplicates == 0
    assert rows(tmp_path / "w", "SELECT DISTINCT clock FROM records") == [("reset",)]
    for query in (FOUND, "SELECT jru_records, round(distance_m) FROM journeys ORDER BY ALL"):
        assert rows(tmp_path / "w", query) == rows(whole, query)
    again = days.run(write(tmp_path / "again.jru", reset[1][30:200]), tmp_path / "w")
    assert (again.records, again.duplicates) == (0, 170)


def test_an_excerpt_beside_its_day_is_all_duplicates(days, whole, excerpt, tmp_path):
    files = [write(tmp_path / "a.jru", excerpt), write(tmp_path / "b.jru", days.of(1001))]
    result = days.run(files, tmp_path / "w")
    assert (result.records, result.duplicates, dict(result.notes)) == (len(days.of(1001)), len(excerpt), {})
    assert_same(snapshot(tmp_path / "w"), snapshot(whole))


def test_a_guessed_issue_is_noted_and_corrected_when_evidence_comes(days, excerpt, tmp_path):
    warehouse = tmp_path / "w"
    (note,) = days.run(write(tmp_path / "a.jru", excerpt), warehouse).notes
    assert "issue is a guess" in note
    assert rows(warehouse, ISSUES) == [(310,)]
    (tmp_path / "a.jru").unlink()
    (note,) = days.run(write(tmp_path / "b.jru", days.records[1001][2]), warehouse).notes
    assert note == "stored records were decoded again, as SUBSET-027 3.3.0"
    assert rows(warehouse, ISSUES) == [(330,)]
    assert rows(warehouse, "SELECT layout, notes, records FROM recordings ORDER BY path")[0] == ("3.3.0", [], 100)


def test_the_configuration_names_a_recorders_issue(days, excerpt, tmp_path):
    path, config = write(tmp_path / "a.jru", excerpt), tmp_path / "trackrecord.toml"
    config.write_text(days.config.read_text() + '[[recorder]]\nnid_engine = [1001]\nissue = "3.3.0"\n')
    days.run(path, tmp_path / "w")
    days.run(path, tmp_path / "w", config=config)
    assert rows(tmp_path / "w", ISSUES) == [(330,)]
    assert "as configured" in rows(tmp_path / "w", "SELECT evidence FROM recordings")[0][0]


def test_a_ring_dumped_from_its_write_pointer_keeps_its_dates(days, whole, tmp_path):
    first, second, third = days.records[1001]
    days.run(write(tmp_path / "ring.jru", third + first + second), tmp_path / "w")
    assert days.run(write(tmp_path / "next.jru", third), tmp_path / "w").records == 0
    assert_same(snapshot(tmp_path / "w"), snapshot(whole))


def test_each_rbc_of_a_workbook_has_its_own_clock(days, tmp_path):
    book = openpyxl.Workbook()
    for rbc, sheet in ((1, book.active), (2, book.create_sheet())):
        sheet.append(["time", "nid_engine", "nid_c", "nid_rbc", "hex"])
        for second in range(0, 300, 10):
            time = datetime(2025, 3, 3, 8) + timedelta(seconds=second + rbc)
            sheet.append([f"{time:%FT%TZ}", 7, 300, rbc, encoder.radio(24, "2.0", t_train=second).hex()])
    book.save(tmp_path / "rbcs.xlsx")
    trackrecord.run(tmp_path / "rbcs.xlsx", tmp_path / "w", config=days.config)
    assert rows(tmp_path / "w", "SELECT clock, event_time = time, count(*) FROM records GROUP BY ALL") == [
        (None, True, 60)
    ]
