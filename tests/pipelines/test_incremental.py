"""However the downloads are cut, repeated or ordered, the warehouse ends the same."""

import gzip
import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import trackrecord
from benchmarks.fleets import records_of
from tests.pipelines import one_night
from tests.warehouses import assert_same, light_config, rows, snapshot
from trackrecord import api
from trackrecord.decoders.language import encoder
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs

START = datetime(2025, 3, 3, 8)


def general(second, engine=7):
    return encoder.jru(
        "3.3.0", 1, time=START + timedelta(seconds=second), header={"nid_engine": engine, "m_version": 32}
    )


@pytest.fixture(scope="module")
def nights(faulty_fleet, tmp_path_factory):
    """Three downloads per train that overlap and end in mid-journey, and each RBC log in three pieces."""
    folders = [tmp_path_factory.mktemp("night") for _ in range(3)]
    for engine in faulty_fleet.engines:
        files = sorted(path for path in faulty_fleet.jru_files if path.name.startswith(f"{engine}-"))
        records = [record for path in files for record in records_of(path)]
        for folder, (start, end) in zip(folders, [(0, 0.23), (0.17, 0.61), (0.55, 1)], strict=True):
            (folder / f"{engine}.jru").write_bytes(
                b"".join(records[int(start * len(records)) : int(end * len(records))])
            )
    for path in faulty_fleet.rbc_files:
        header, *lines = path.read_text().splitlines(keepends=True)
        for third, folder in enumerate(folders):
            piece = lines[max(0, third * len(lines) // 3 - 9) : (third + 1) * len(lines) // 3]
            (folder / path.name).write_text(header + "".join(piece))
    return folders


@pytest.mark.parametrize(
    "order", [pytest.param((0, 1, 2), marks=pytest.mark.long), (2, 0, 1)], ids=["punctual", "late"]
)
def test_overlapping_nights_equal_one_run(nights, order, faulty_fleet, faulty_warehouse, tmp_path):
    results = [trackrecord.run(nights[night], tmp_path) for night in order]
    assert sum(result.records for result in results) == rows(faulty_warehouse, "SELECT count(*) FROM records")[0][0]
    assert results[0].duplicates == 0 < results[2].duplicates
    assert {fault.rule for fault in faulty_fleet.faults} - {None} <= {
        r for (r,) in rows(tmp_path, "SELECT rule FROM findings")
    }
    assert_same(snapshot(tmp_path), snapshot(faulty_warehouse))


@pytest.mark.long
def test_a_late_log_leaves_the_other_engines_of_a_stored_part_alone(tmp_path_factory, tmp_path):
    night = one_night.simulated(tmp_path_factory)
    for suffix in ("jru", "csv"):
        launcher.ingest(inputs.find(night.folder.rglob(f"*.{suffix}")), tmp_path, night.settings())
    assert_same(snapshot(tmp_path), night.tables)


@pytest.mark.long
def test_small_batches_equal_one_large_one(faulty_fleet, faulty_warehouse, tmp_path):
    engine = list(faulty_fleet.engines)[2]
    files = inputs.find(path for path in faulty_fleet.jru_files if path.name.startswith(f"{engine}-"))
    for name, size in (("small", 600), ("large", 10**6)):
        launcher.ingest(files, tmp_path / name, replace(api.settings(), batch_records=size))
    assert rows(tmp_path / "small", "SELECT count(DISTINCT part) FROM raw.part_spans WHERE kind = 'derived'")[0][0] > 1
    assert_same(snapshot(tmp_path / "small"), snapshot(tmp_path / "large"))


@pytest.mark.long
def test_known_content_is_not_read_again_under_any_name(faulty_fleet, faulty_warehouse, tmp_path):
    warehouse = shutil.copytree(faulty_warehouse, tmp_path / "warehouse")
    again = trackrecord.run(faulty_fleet.folder, warehouse)
    assert (again.recordings, again.records, again.known_files) == (0, 0, len(faulty_fleet.files))
    renamed = trackrecord.run(shutil.copy(faulty_fleet.jru_files[0], tmp_path / "other.dat"), warehouse)
    assert (renamed.recordings, renamed.known_files, renamed.exit_status) == (0, 1, 0)
    assert trackrecord.run(faulty_fleet.folder, warehouse, fail_on="error").exit_status == 1
    assert_same(snapshot(warehouse), snapshot(faulty_warehouse))


def test_a_record_that_occurred_twice_is_kept_twice_and_a_repeated_download_is_not(tmp_path):
    records = [general(0), general(5), general(5), general(10), general(15)]
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.jru").write_bytes(b"".join(records[:4]))
    (tmp_path / "in/b.jru.gz").write_bytes(gzip.compress(b"".join(records[1:])))
    result = trackrecord.run(tmp_path / "in", tmp_path / "w", config=light_config(tmp_path))
    assert (result.records, result.duplicates) == (5, 3)
    assert rows(tmp_path / "w", "SELECT records, duplicates FROM recordings ORDER BY path") == [(4, 0), (1, 3)]
    assert rows(tmp_path / "w", "SELECT list(second(time) ORDER BY sequence) FROM records") == [([0, 5, 5, 10, 15],)]


@pytest.mark.long
def test_a_log_that_has_grown_is_continued(faulty_fleet, tmp_path):
    lines = max(faulty_fleet.rbc_files, key=lambda path: path.stat().st_size).read_text().splitlines(keepends=True)
    log, config = tmp_path / "rbc.csv", light_config(tmp_path)
    for end in (40, len(lines)):
        log.write_text("".join(lines[:end]))
        result = trackrecord.run(log, tmp_path / "w", config=config)
    assert (result.records, result.duplicates) == (len(lines) - 40, 0)
    assert rows(tmp_path / "w", "SELECT records, size FROM recordings") == [(len(lines) - 1, log.stat().st_size)]


@pytest.mark.long
def test_recheck_applies_the_configuration_to_what_is_stored(faulty_warehouse, tmp_path):
    warehouse = shutil.copytree(faulty_warehouse, tmp_path / "warehouse")
    decoded = "SELECT path FROM raw.parquet_files WHERE table_name IN ('records', 'messages') ORDER BY path"
    config = tmp_path / "trackrecord.toml"
    config.write_text(
        '[rules]\nselect = ["too-many-iterations", "linked-group-missed"]\n'
        '[rules.linked-group-missed]\nseverity = "error"\n'
        '[[waiver]]\nrule = "too-many-iterations"\nreason = "Known"\nexpires = 2999-01-01\n'
    )
    assert trackrecord.recheck(warehouse, config=config, fail_on="error").exit_status == 1
    assert rows(warehouse, "SELECT DISTINCT rule, severity, waived FROM findings ORDER BY rule") == [
        ("linked-group-missed", "error", False),
        ("too-many-iterations", "error", True),
    ]
    trackrecord.recheck(warehouse)
    assert rows(warehouse, decoded) == rows(faulty_warehouse, decoded)
    assert_same(snapshot(warehouse), snapshot(faulty_warehouse))


@pytest.mark.long
@pytest.mark.parametrize("order", [("opening", "later"), ("later", "opening")])
def test_a_session_gives_its_version_across_runs_and_days(order, tmp_path):
    lines = {
        "opening": f"2025-03-03T08:00:00Z,7,300,1,{encoder.radio(32, '1.1', m_version=17).hex()}",
        "later": f"2025-03-06T08:00:00Z,7,300,1,{encoder.radio(24, '1.1').hex()}",
    }
    for name in order:
        (tmp_path / f"{name}.csv").write_text(f"time,nid_engine,nid_c,nid_rbc,hex\n{lines[name]}\n")
        trackrecord.run(tmp_path / f"{name}.csv", tmp_path / "w", config=light_config(tmp_path))
    versions = "SELECT system_version, version_source FROM messages JOIN radio_24 USING (message_id)"
    assert rows(tmp_path / "w", versions) == [("1.1", "session")]
