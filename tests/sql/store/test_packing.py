"""Which files hold a record changes no table. The kinds of a large part are forced on a small one here."""

import shutil
from datetime import datetime

import pytest

import trackrecord
from tests.warehouses import assert_same, rows, snapshot
from trackrecord.sql.store import packing

pytestmark = pytest.mark.long


@pytest.fixture(scope="module", autouse=True)
def every_kind_apart(faulty_warehouse):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "_WORTH_A_FILE", 1)
        yield


@pytest.fixture(scope="module")
def by_kind(faulty_fleet, tmp_path_factory):
    """The logs come a run later, so that the stored records are read back."""
    warehouse = tmp_path_factory.mktemp("by-kind")
    for files in (faulty_fleet.jru_files, faulty_fleet.rbc_files):
        trackrecord.run(files, warehouse, workers=1)
    return warehouse


def test_the_tables_are_those_of_one_wide_file(by_kind, faulty_warehouse):
    assert {name for (name,) in rows(by_kind, "SELECT table_name FROM raw.parquet_files")} > packing.RECORD_FILES.keys()
    assert_same(snapshot(by_kind), snapshot(faulty_warehouse))


def test_the_timeline_reads_every_kind(by_kind, faulty_warehouse):
    query = "SELECT record_id, kind, event, speed_kmh, mode FROM timeline WHERE nid_engine = 1002 ORDER BY ALL"
    assert rows(by_kind, query) == rows(faulty_warehouse, query)
    assert "supervision" in {kind for _, kind, *_ in rows(by_kind, query)}


def test_compacting_and_pruning_keep_and_count_every_kind(by_kind, faulty_warehouse, tmp_path):
    warehouse, limit = shutil.copytree(by_kind, tmp_path / "w"), datetime(2025, 3, 4)
    trackrecord.compact(warehouse)
    assert_same(snapshot(warehouse), snapshot(faulty_warehouse))
    ((older, later),) = rows(warehouse, "SELECT countif(time < $1), countif(time >= $1) FROM records", limit)
    assert trackrecord.prune(warehouse, limit).records_deleted == older > 0
    assert rows(warehouse, "SELECT count(*) FROM records") == [(later,)]
