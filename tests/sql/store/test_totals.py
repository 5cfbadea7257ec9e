"""The totals are always what the stored state gives, however its files came and went."""

import shutil
from datetime import datetime

import pytest

import trackrecord
from tests.warehouses import format_1, light_config, rows
from trackrecord.investigation import report
from trackrecord.sql.store import totals

DAYS = """SELECT day, nid_engine, sum(journeys), round(sum(distance_m), 3), max(ended_at)
FROM raw.day_totals WHERE journeys > 0 GROUP BY ALL ORDER BY ALL"""
JOURNEYS = """SELECT started_at::DATE, nid_engine, count(*), round(sum(distance_m), 3), max(ended_at)
FROM journeys GROUP BY ALL ORDER BY ALL"""
HAPPENINGS = """SELECT
    (SELECT count(*) FROM mode_intervals WHERE mode = 'TR' AND previous_mode IS NOT NULL),
    (SELECT count(*) FROM linking WHERE outcome = 'missed'), (SELECT count(*) FROM radio_gaps WHERE NOT radio_hole)"""


def assert_true_to_the_state(warehouse):
    assert rows(warehouse, DAYS) == rows(warehouse, JOURNEYS) != []
    summed = "SELECT sum(trips), sum(missed_groups), sum(radio_gaps) FROM raw.day_totals"
    assert rows(warehouse, summed) == rows(warehouse, HAPPENINGS)
    counted = f"FROM ({totals.definitions()['chances']}) ORDER BY ALL"
    assert rows(warehouse, "FROM raw.chance_totals ORDER BY ALL") == rows(warehouse, counted) != []


def test_a_run_counts_and_prune_takes_off(faulty_warehouse, tmp_path):
    assert_true_to_the_state(faulty_warehouse)
    warehouse = shutil.copytree(faulty_warehouse, tmp_path / "w")
    trackrecord.prune(warehouse, datetime(2025, 3, 4))
    assert_true_to_the_state(warehouse)
    assert rows(warehouse, DAYS) != rows(faulty_warehouse, DAYS)


def test_the_report_of_format_1_counts_from_the_files(tmp_path):
    warehouse = format_1(tmp_path)
    with trackrecord.open_warehouse(warehouse) as connection:
        found = report.gather(connection)
    by_day = "SELECT started_at::DATE, count(DISTINCT nid_engine) FROM journeys GROUP BY ALL ORDER BY ALL"
    assert [(each["day"], each["trains"]) for each in found.days] == rows(warehouse, by_day) != []
    assert [(found.fleet["records"],)] == rows(warehouse, "SELECT count(*) FROM records")


@pytest.mark.long
def test_they_follow_a_migration_a_run_a_merge_and_the_loss_of_a_damaged_file(tmp_path):
    warehouse, config = format_1(tmp_path), light_config(tmp_path)
    trackrecord.run(tmp_path / "later", warehouse, config=config)
    assert_true_to_the_state(warehouse)
    trackrecord.compact(warehouse)
    assert_true_to_the_state(warehouse)
    ((path,), *_) = rows(warehouse, "SELECT path FROM raw.parquet_files WHERE table_name = 'route_groups'")
    (warehouse / path).write_bytes(b"damaged")
    trackrecord.recheck(warehouse, config=config)
    assert_true_to_the_state(warehouse)
