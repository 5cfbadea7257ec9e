"""A diff needs only the files of its periods."""

from datetime import datetime, timedelta

import pytest

import trackrecord
from tests.warehouses import format_1
from trackrecord.investigation.diff import period_files
from trackrecord.investigation.diff.periods import around, bounds
from trackrecord.investigation.diff.trackside.contents import Source
from trackrecord.sql import narrowing
from trackrecord.sql.connections import connect
from trackrecord.sql.views import schema

MIDNIGHT = datetime(2025, 3, 4)
# Format 1 has no totals, so its days are counted from some of the state.
OF_THE_FIRST_DAY = """SELECT path FROM raw.parquet_files
WHERE table_name NOT IN ('journeys', 'mode_intervals', 'linking', 'radio_gaps')
AND part IN (SELECT part FROM raw.part_spans GROUP BY part HAVING max(last_us) < epoch_us(?))"""


def answers(connection, at):
    source = Source(connection, **bounds(*around(at, timedelta(hours=3))))
    found = {
        name: [(row, sorted(sightings.tolist())) for row, sightings in source.sighted(name)]
        for name in ("group_contents", "neighbours", "radio_contents")
    }
    return found | {"rates": [row for row in source("rates") if row["passages_before"] + row["passages_after"]]}


def test_a_diff_gives_the_same_without_the_files_of_another_day(tmp_path, monkeypatch):
    warehouse = format_1(tmp_path)
    with trackrecord.open_warehouse(warehouse) as connection:
        middle = "SELECT median(event_time) FROM balise_passages WHERE event_time > ?"
        ((at,),) = connection.execute(middle, [MIDNIGHT]).fetchall()
        with monkeypatch.context() as patch:
            patch.setattr(period_files.PeriodFiles, "narrowed", lambda _, sql, *__: sql)
            whole = answers(connection, at)
        needless = connection.execute(OF_THE_FIRST_DAY, [MIDNIGHT]).fetchall()
        for (path,) in needless:
            (warehouse / path).unlink()
        assert needless and all(whole.values())
        assert answers(connection, at) == whole


def parts_for(spans, start, end):
    """`spans` are of one engine: part, kind, first and last hour."""
    with connect() as connection:
        schema.create(connection)
        for part, kind, *hours in spans:
            times = [MIDNIGHT + timedelta(hours=each) for each in hours]
            span = "INSERT INTO raw.part_spans VALUES (?, ?, 1, epoch_us(?), epoch_us(?), 1)"
            connection.execute(span, [part, kind, *times])
            connection.execute("INSERT INTO raw.parquet_files VALUES (?, 'any', ?, 1, 1)", [part, part])
        period = tuple(MIDNIGHT + timedelta(hours=each) for each in (start, end))
        return {file.part for file in narrowing.files_of_periods(connection, [period], timedelta(hours=2))}


@pytest.mark.parametrize(("first_record", "earlier"), [(246, set()), (245, {"morning and evening", "noon"})])
def test_a_record_before_its_journey_brings_in_the_last_day_with_journeys(first_record, earlier):
    spans = [
        ("older", "derived", -20, -10),
        ("morning and evening", "derived", 6, 20),
        ("noon", "derived", 12, 13),
        ("old records", "decoded", 6, 20),
        ("records", "decoded", first_record, 250),
        ("journeys", "derived", 246, 250),
        ("within the margin", "derived", 265, 266),
        ("later", "derived", 270, 280),
    ]
    assert parts_for(spans, 240, 264) == {"records", "journeys", "within the margin"} | earlier
