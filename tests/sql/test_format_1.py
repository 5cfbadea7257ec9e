"""A warehouse of the first release opens whole. format_1_rows.txt has the rows that this release counted in it."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import trackrecord
from tests.trackrecord.calling import answer, call
from tests.warehouses import assert_same, format_1, rows, snapshot
from trackrecord.sql import connections
from trackrecord.sql.views import schema
from trackrecord.sql.warehouse import FORMAT_VERSION

LISTED = Path(__file__).with_name("format_1_rows.txt").read_text().splitlines()
ROWS = {name: int(count) for name, count in map(str.split, LISTED)}
VERSION = "SELECT format_version FROM warehouse"
TABLES = """SELECT table_name, list(column_name || data_type || is_nullable ORDER BY column_index)
FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
WHERE table_name NOT IN ('quality_counts', 'day_totals', 'chance_totals')
GROUP BY ALL ORDER BY ALL"""
KILLED = """
import os, signal, sys, trackrecord
from trackrecord.sql.store.publishing import Draft
Draft._retire = lambda _: os.kill(os.getpid(), signal.SIGKILL)
trackrecord.compact(sys.argv[1])
"""


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return format_1(tmp_path_factory.mktemp("format_1"))


def counts(warehouse):
    with trackrecord.open_warehouse(warehouse) as connection:
        return {name: len(connection.sql(f'FROM "{name}"').to_arrow_table()) for name in ROWS}


def test_every_table_and_view_has_its_rows(warehouse):
    assert counts(warehouse) == ROWS


def test_every_reading_command_works_and_changes_nothing(warehouse, tmp_path):
    before = (warehouse / "trackrecord.duckdb").read_bytes()
    (found,) = answer("sql", "SELECT nid_engine, time FROM findings ORDER BY ALL LIMIT 1", "-w", warehouse)
    for line in (
        ["report", "-o", tmp_path / "report.html"],
        ["incident", "--engine", found["nid_engine"], "--at", found["time"], "-o", tmp_path / "incident.html"],
        ["diff", "--at", "2025-03-04"],
        ["quality"],
        ["query", "brakes"],
        ["query", "model-agreement"],
        ["prune", "--dry-run", "--before", "2025-03-04"],
    ):
        result = call(*line, "-w", warehouse)
        assert result.exit_code in (0, 1, 3), result.output
        assert result.stdout
    assert (warehouse / "trackrecord.duckdb").read_bytes() == before


@pytest.mark.long
def test_a_killed_migration_leaves_format_1_and_the_next_keeps_every_row(warehouse, tmp_path):
    copy = shutil.copytree(warehouse, tmp_path / "w")
    assert subprocess.run([sys.executable, "-c", KILLED, copy], check=False).returncode == -signal.SIGKILL
    assert (copy / "trackrecord.duckdb").read_bytes() == (warehouse / "trackrecord.duckdb").read_bytes()
    trackrecord.compact(copy)
    assert rows(copy, VERSION) == [(FORMAT_VERSION,)]
    assert counts(copy) == ROWS | {"runs": ROWS["runs"] + 1}
    with connections.connect() as fresh:
        schema.create(fresh)
        assert rows(copy, TABLES) == fresh.execute(TABLES).fetchall()


def test_it_grows_to_what_one_run_gives(warehouse, tmp_path):
    folder, grown = warehouse.parent, shutil.copytree(warehouse, tmp_path / "grown")
    result = trackrecord.run([folder / "read", folder / "later"], grown)
    assert result.records > 0
    assert any("`trackrecord recheck` renews them" in note for note in result.notes)
    trackrecord.recheck(grown)
    assert rows(grown, "SELECT recheck_due FROM warehouse") == [(None,)]
    trackrecord.run([folder / "read", folder / "later"], tmp_path / "clean")
    assert_same(snapshot(grown), snapshot(tmp_path / "clean"))
