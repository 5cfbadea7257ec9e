import itertools
import os
import shutil

import pytest

from tests.pipelines import one_night
from tests.warehouses import assert_same, rows, snapshot
from trackrecord import TrackrecordError, UsageError
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.watch import following
from trackrecord.pipelines.watch.following import Batch, Idle, Pace, Setback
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
