import itertools
import os
import shutil

import pytest

from tests.pipelines import one_night
from tests.warehouses import assert_same, rows, snapshot
from trackrecord import TrackrecordError, UsageError
from trackrecord.decoders.files import text
from trackrecord.decoders.files.containers import streams
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import checkpoints, framing, inputs
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.watch import following
from trackrecord.pipelines.watch.following import Batch, Idle, Pace, Setback
from trackrecord.simulator import simulate
from trackrecord.sql.store import maintenance
from trackrecord.sql.store.publishing import drafting

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return one_night.simulated(tmp_path_factory)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def warehouse(folder):
    """Inside the watched folder, as with `trackrecord watch .`."""
    return folder / "warehouse"


@pytest.fixture
def start(night, folder, warehouse):
    return lambda **pace: following.watch(
        [str(folder)], warehouse, night.settings(), lambda: False, Pace(0.001, **pace)
    )


def until_idle(events):
    found = list(itertools.islice(itertools.takewhile(lambda event: not isinstance(event, Idle), events), 5))
    assert all(isinstance(event, Batch) for event in found), found
    return [batch.result for batch in found]


def test_growing_files_with_restarts_give_the_tables_of_one_run(night, folder, warehouse, start, monkeypatch):
    monkeypatch.setattr(maintenance, "_MOST_IN_A_CLASS", 2)
    events, results = start(), []
    for share, restart in [(0.313, False), (0.71, True), (1, True)]:
        night.write(folder, share)
        results += until_idle(events)
        if share < 1:
            assert rows(warehouse, "SELECT DISTINCT status FROM recordings") == [("growing",)]
        if restart:
            events = start()
            assert until_idle(events) == []

    assert_same(snapshot(warehouse), night.tables)
    assert sum(result.records for result in results) == len(night.tables["records"])
    assert [(result.rejects, result.duplicates) for result in results] == [((), 0)] * 3
    assert rows(warehouse, "SELECT DISTINCT status FROM recordings") == [("ok",)]
    assert rows(warehouse, "SELECT count(*) = count(DISTINCT started_at::DATE) FROM runs") == [(True,)]
    assert rows(warehouse, "SELECT count(DISTINCT part) FROM raw.parquet_files") == [(2,)]
    assert rows(warehouse, "SELECT count(*) FROM raw.input_files") == [(len(night.contents),)]


def test_files_that_go_on_from_checkpoints_give_the_tables_of_one_run(night, folder, warehouse, tmp_path, monkeypatch):
    fleet = simulate(tmp_path / "days", trains=1, days=6, hours=1, lines=["level2"], faults=["packet-repeated"])
    logs = sorted(fleet.folder.glob("rbc/301-1-*"))
    contents = {
        "train.jru": b"".join(path.read_bytes() for path in sorted(fleet.jru_files)),
        "rbc.csv": b"damaged,line\n".join(path.read_bytes() for path in logs),
    }
    monkeypatch.setattr(text, "BLOCK_BYTES", 30_000)
    monkeypatch.setattr(streams, "BUFFER_BYTES", 30_000)
    monkeypatch.setattr(framing, "_UNSETTLED_BYTES", text.HEAD_BYTES)
    resumed, take = set(), checkpoints.take

    def noting(*arguments):
        if checkpoint := take(*arguments):
            resumed.add(checkpoint.format)
        return checkpoint

    monkeypatch.setattr(checkpoints, "take", noting)
    # In small batches, the first one's last days are stored apart.
    settings = night.settings(batch_records=4000)
    events = following.watch([str(folder)], warehouse, settings, lambda: False, Pace(0.001))
    for share in (0.713, 0.87, 1):
        for name, content in contents.items():
            (folder / name).write_bytes(content[: int(len(content) * share)])
        until_idle(events)
    launcher.ingest(inputs.find([folder]), tmp_path / "once", night.settings())

    assert resumed == {"jru", "rbc-csv"}
    assert_same(snapshot(warehouse), snapshot(tmp_path / "once"))
    for query in (
        "SELECT * EXCLUDE (recording_id, run_id, file_sha256) FROM recordings ORDER BY path",
        "SELECT byte_offset, length, reason FROM rejects ORDER BY ALL",
        "SELECT record_id, byte_offset, byte_length FROM records ORDER BY ALL",
    ):
        assert rows(warehouse, query) == rows(tmp_path / "once", query) != []


def test_an_unfinished_record_is_damage_only_once_its_file_has_settled(night, folder, warehouse, start):
    (folder / "cut.jru").write_bytes(night.contents["1001-2025-03-03.jru"][:20])
    events = start(settle=3600)
    assert [result.rejected_bytes for result in until_idle(events)] == [0]
    os.utime(folder / "cut.jru", (0, 0))
    assert sum(result.rejected_bytes for result in until_idle(events)) == 20
    assert rows(warehouse, "SELECT status FROM recordings") == [("rejected",)]
    assert until_idle(events) == []


def test_a_busy_warehouse_is_waited_for_without_limit(folder, warehouse, start):
    events = start()
    assert until_idle(events) == []
    (folder / "empty.jru").touch()
    with drafting(warehouse, "prune"):
        assert all(event.busy for event in itertools.islice(events, 2 * following.ATTEMPTS))
    assert [result.recordings for result in until_idle(events)] == [1]


def test_a_file_that_cannot_be_opened_is_told_once_and_tried_again_later(folder, warehouse, start, monkeypatch):
    def refuse(_):
        raise PermissionError(13, "Permission denied")

    (folder / "locked.jru").touch()
    events = start()
    with monkeypatch.context() as patch:
        patch.setattr(InputFile, "open", refuse)
        (result,) = until_idle(events)
    assert "Permission denied" in result.rejects[0].reason
    assert until_idle(events) == []
    monkeypatch.setattr(following, "_REOPEN_SECONDS", 0)
    assert [result.recordings for result in until_idle(events)] == [1]


def test_a_folder_that_goes_away_is_tried_again_and_then_ends_the_watch(night, folder, tmp_path):
    events = following.watch([str(folder)], tmp_path / "w", night.settings(), lambda: False, Pace(0.001))
    shutil.rmtree(folder)
    for _ in range(following.ATTEMPTS - 1):
        event = next(events)
        assert isinstance(event, Setback) and not event.busy
    with pytest.raises(TrackrecordError, match="no such file or folder") as raised:
        next(events)
    assert not isinstance(raised.value, UsageError)


def test_a_folder_that_was_never_there_is_a_wrong_call(folder, start):
    folder.rmdir()
    with pytest.raises(UsageError, match="no such file or folder"):
        start()
