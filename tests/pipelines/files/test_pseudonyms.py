"""A driver's identity is in no file that trackrecord writes, and the key goes nowhere."""

import pickle
import shutil
from datetime import datetime

import pytest

import trackrecord
from tests.warehouses import light_config, rows
from trackrecord.decoders.language import encoder
from trackrecord.pipelines.files import pseudonyms, staging
from trackrecord.pipelines.runners import Runner

NAME = "MUSTERMANN"


def recording(path, minute):
    header = {"nid_engine": 7, "m_version": 32, "driver_id": NAME}
    times = (datetime(2025, 3, 3, 8, minute, second) for second in range(0, 50, 5))
    path.write_bytes(b"".join(encoder.jru("3.3.0", 1, time=time, header=header) for time in times))
    return path


def shows(data):
    """At any bit of a byte."""
    return any(NAME.encode() in (int.from_bytes(data) << shift).to_bytes(len(data) + 1) for shift in range(8))


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """The warehouse, what was staged, and what the runner was given."""
    folder, staged, sent = tmp_path_factory.mktemp("drivers"), [], []
    read, execute = staging.read_staged, Runner.execute
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(staging, "read_staged", lambda store, path: staged.append(store.get(path)) or read(store, path))
        patch.setattr(Runner, "execute", lambda *given: sent.append(pickle.dumps(given[-1])) or execute(*given))
        trackrecord.run(recording(folder / "a.jru", 0), folder / "w", config=light_config(folder))
    return folder, staged, sent


@pytest.fixture
def warehouse(first_run, tmp_path):
    return shutil.copytree(first_run[0] / "w", tmp_path / "w")


def test_no_identity_is_staged_or_kept_and_the_job_holds_no_key(first_run):
    folder, (staged,), (sent,) = first_run
    assert shows((folder / "a.jru").read_bytes())
    assert not shows(staged)
    assert (folder / "w/pseudonym.key").read_bytes() not in sent
    kept = rows(folder / "w", "SELECT data FROM read_parquet(?)", f"{folder}/w/parquet/copies/*")
    assert kept
    assert not any(shows(data) for (data,) in kept)
    assert rows(folder / "w", "SELECT DISTINCT left(driver_id, 7) FROM records") == [("driver-",)]


@pytest.mark.parametrize(("content", "cause"), [(b"", "is empty"), (b"\n", "is empty"), (None, "is missing")])
def test_an_empty_or_lost_key_stops_the_run(warehouse, tmp_path, content, cause):
    key = warehouse / "pseudonym.key"
    key.unlink() if content is None else key.write_bytes(content)
    with pytest.raises(trackrecord.UsageError, match=cause):
        trackrecord.run(recording(tmp_path / "b.jru", 1), warehouse)
    assert key.exists() == (content is not None)


def test_another_key_is_noted(warehouse, tmp_path, monkeypatch):
    monkeypatch.setenv(pseudonyms.KEY_VARIABLE, "another")
    result = trackrecord.run(recording(tmp_path / "b.jru", 1), warehouse, config=light_config(tmp_path))
    assert "the key of the pseudonyms has changed, so each driver has a new one" in result.notes


def test_a_worker_without_the_key_says_how_to_get_it(tmp_path):
    with pytest.raises(trackrecord.UsageError, match=pseudonyms.FILE_VARIABLE):
        pseudonyms.Key(tmp_path / "pseudonym.key", "00000000").secret()
