import shutil
from datetime import datetime

import pytest

import trackrecord
from tests.warehouses import assert_same, light_config, rows, snapshot
from trackrecord.sql.store import maintenance
from trackrecord.sql.store.parts import ParquetFile


def test_watch_merges_only_the_smallest_class_of_sizes_that_is_crowded():
    def crowded(*sizes):
        return maintenance.crowded(ParquetFile("", "records", str(n), 1, size) for n, size in enumerate(sizes))

    small, middling, large = 100_000, 1_200_000, 3_000_000
    assert crowded(*[small, middling] * 12, *[large] * 50) is None
    assert [size in crowded(*[small, middling] * 13) for size in (small, middling)] == [True, False]
    assert [size in crowded(small, *[middling] * 13) for size in (small, middling, large)] == [False, True, False]


@pytest.mark.long
def test_compact_merges_files_and_changes_no_row(faulty_fleet, tmp_path):
    config, files = light_config(tmp_path), sorted(faulty_fleet.jru_files)
    for path in (files[0], files[3]):
        trackrecord.run(path, tmp_path / "w", config=config)
    before = snapshot(tmp_path / "w")
    done = trackrecord.compact(tmp_path / "w")
    assert len(list(tmp_path.glob("w/parquet/*/*"))) == done.files_after < done.files_before
    assert len(list(tmp_path.glob("w/parquet/records/*"))) == 1
    assert_same(snapshot(tmp_path / "w"), before)
    (tmp_path / "again.jru").write_bytes(files[0].read_bytes() + files[1].read_bytes())
    assert trackrecord.run(tmp_path / "again.jru", tmp_path / "w", config=config).duplicates > 0


def test_prune_deletes_what_is_older_from_every_table(faulty_fleet, faulty_warehouse, tmp_path):
    warehouse, limit = shutil.copytree(faulty_warehouse, tmp_path / "w"), datetime(2025, 3, 4)
    done = trackrecord.prune(warehouse, limit)
    assert (
        done.records_deleted == rows(faulty_warehouse, "SELECT count(*) FROM records WHERE time < ?", limit)[0][0] > 0
    )
    for table, time in (("records", "time"), ("messages", "time"), ("findings", "time"), ("journeys", "ended_at")):
        kept = rows(faulty_warehouse, f"SELECT count(*) FROM {table} WHERE {time} >= ?", limit)
        assert rows(warehouse, f"SELECT count(*) FROM {table}") == kept != [(0,)]
    for child, parent, key in (("packet_21", "messages", "message_id"), ("jru_20", "records", "record_id")):
        assert rows(warehouse, f"FROM {child} ANTI JOIN {parent} USING ({key})") == []
    assert trackrecord.run(faulty_fleet.folder, warehouse).records == 0
