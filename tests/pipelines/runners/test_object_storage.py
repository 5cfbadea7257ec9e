"""Recordings in an S3 bucket, and workers that exchange their files through one. The server is moto, on loopback."""

import logging
import random
import socket
from contextlib import contextmanager
from unittest.mock import patch

import boto3
import pytest
from click.testing import CliRunner
from moto.s3.exceptions import AccessForbidden
from moto.s3.responses import S3Response
from moto.server import ThreadedMotoServer

from tests.decoders.files.containers.packing import tarred
from tests.pipelines import one_night
from tests.warehouses import assert_same, rows, snapshot
from trackrecord import TrackrecordError, UsageError
from trackrecord.cli import main
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import framing, inputs
from trackrecord.pipelines.runners import Runner


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return one_night.simulated(tmp_path_factory)


@pytest.fixture(scope="module")
def s3():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    settings = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ENDPOINT_URL_S3": endpoint,
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings.items():
            patch.setenv(name, value)
        client = boto3.client("s3", endpoint_url=endpoint)
        for bucket in ("depot", "scratch", "odd"):
            client.create_bucket(Bucket=bucket)
        yield client
    server.stop()


def upload(s3, night, source):
    for name, content in night.contents.items():
        if name.endswith(source):
            s3.put_object(Bucket="depot", Key=f"night 1/{name}", Body=content)


@pytest.mark.long
def test_two_runs_through_buckets_give_the_tables_of_a_local_run(night, s3, tmp_path):
    settings = night.settings(Runner("local", ["--temp_location=s3://scratch/beam"]))
    for source in (".jru", ".csv"):
        upload(s3, night, source)
        result = launcher.ingest(inputs.find(["s3://depot/"]), tmp_path, settings)
    assert_same(snapshot(tmp_path), night.tables)
    assert result.known_files == 2
    assert rows(tmp_path, "SELECT bool_and(path LIKE 's3://depot/night%') FROM recordings") == [(True,)]
    left = [each["Key"] for each in s3.list_objects_v2(Bucket="scratch", Prefix="beam")["Contents"] if each["Size"]]
    assert left
    assert all(key.endswith(".parquet") and ".staging" not in key for key in left)


def test_a_pattern_picks_objects(night, s3):
    upload(s3, night, "")
    assert [file.location[-4:] for file in inputs.find(["s3://depot/*/*.jru"])] == [".jru", ".jru"]


@pytest.mark.parametrize("url", ["s3://depot/nothing", "s3://no-bucket/night"])
def test_what_is_not_there_is_named(s3, url):
    with pytest.raises(UsageError, match=url):
        inputs.find([url])


def test_a_missing_exchange_bucket_is_named(night, s3, tmp_path):
    settings = night.settings(Runner("local", ["--temp_location", "s3://no-bucket/beam"]))
    with pytest.raises(TrackrecordError, match="--temp_location s3://no-bucket/beam: files cannot be exchanged"):
        launcher.ingest(inputs.find([night.folder]), tmp_path, settings)


def test_a_workers_own_message_comes_back_through_the_bucket(night, s3, tmp_path, monkeypatch):
    def refuse(task, context):
        raise UsageError(f"seen from {context.root[:12]}")

    monkeypatch.setattr(framing.Framing, "run", refuse)
    settings = night.settings(Runner("local", ["--temp_location=s3://scratch/failing"]))
    with pytest.raises(UsageError, match=r"^seen from s3://scratch$"):
        launcher.ingest(inputs.find([night.folder]), tmp_path, settings)


@pytest.mark.long
def test_storage_that_cannot_be_reached_is_a_failure_to_retry_and_no_wrong_call(s3, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # the port is ours, and nothing listens on it
        for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        result = CliRunner().invoke(main, ["run", "s3://depot/night?region=us-east-1", "-w", str(tmp_path / "w")])
    assert result.exit_code == 4 and "s3://depot/night?region=us-east-1: cannot be listed" in result.stderr
    assert not (tmp_path / "w").exists()


@pytest.mark.parametrize(
    ("key", "url"),
    [
        ("Zürich HB/Zug 1.jru", "Zürich HB/Zug 1.jru"),
        ("Zürich HB/Zug 1.jru", "Zürich HB/"),
        ("Zürich HB/Zug 1.jru", "Z%C3%BCrich%20HB"),
        ("Zürich HB/Zug 1.jru", "Zürich HB/Zug *.jru"),
        ("Zürich HB/Zug 1.jru", "Z%C3%BCrich%20*/*.jru"),
        ("signs/a+b #1 100%.jru", "signs/a+b #1 100%.jru"),
        ("as%20typed/1.jru", "as%20typed"),
    ],
)
def test_a_url_may_have_spaces_and_umlauts_as_they_are_or_escaped(s3, key, url):
    s3.put_object(Bucket="odd", Key=key, Body=key.encode())
    [file] = inputs.find([f"s3://odd/{url}"])
    with file.open() as stream:
        assert (stream.read(), file.named) == (key.encode(), key == url)
    assert [again.location for again in inputs.find([file.path])] == [file.location]


def test_objects_are_excluded_by_the_names_that_they_have(s3):
    for key in ("Übung 1/1.jru", "2.jru", "read me.txt"):
        s3.put_object(Bucket="odd", Key=f"mixed/{key}", Body=b"x")
    files = inputs.find(["s3://odd/mixed"], ["übung *", "read me.*"])
    assert [file.location for file in files if not file.passed_over] == ["s3://odd/mixed/2.jru"] and len(files) == 3


@contextmanager
def downloads(key, refused=lambda count: False):
    """The ranges of the object that the server is asked for."""
    asked, answer = [], S3Response.get_object

    def get_object(response):
        if response.path.endswith(key):
            asked.append(response.headers["Range"])
            if refused(len(asked)):
                raise AccessForbidden("not now")
        return answer(response)

    with patch.object(S3Response, "get_object", get_object):
        yield asked


def test_an_object_is_fetched_in_large_blocks_however_little_is_read_at_a_time(s3):
    content = random.Random(1).randbytes(9 << 20)
    s3.put_object(Bucket="odd", Key="large", Body=content)
    [file] = inputs.find(["s3://odd/large"])
    with downloads("large") as asked, file.open() as stream:
        assert b"".join(iter(lambda: stream.read(1024), b"")) == content
    assert len(asked) == 2


def test_errors_amid_a_tar_and_a_key_that_cannot_be_fetched_cost_no_record(night, s3, tmp_path, monkeypatch):
    first, *others = night.contents.items()
    objects = {first[0]: first[1], "night.tar": tarred(dict(others)), "a//b.jru": first[1]}
    for key, content in objects.items():
        s3.put_object(Bucket="odd", Key=f"shaky/{key}", Body=content)
    monkeypatch.setattr(framing, "_IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(inputs, "_REMOTE_BLOCK_BYTES", 4096)
    framed, add = [], framing.Members.add
    monkeypatch.setattr(framing.Members, "add", lambda *call: framed.append(call[1]) or add(*call))

    def after_its_first_member(_):
        return any(getattr(item, "member", "") == others[0][0] for item in framed)

    with downloads("night.tar", after_its_first_member):
        result = launcher.ingest(inputs.find(["s3://odd/shaky"]), tmp_path, night.settings())
    assert after_its_first_member(0) and result.exit_status == 3
    assert result.unfinished == ("s3://odd/shaky/a//b.jru", "s3://odd/shaky/night.tar")
    assert "a key with // in it cannot be fetched" in result.rejects[0].reason
    stored = "SELECT DISTINCT path FROM records JOIN recordings USING (recording_id)"
    assert rows(tmp_path, stored) == [(f"s3://odd/shaky/{first[0]}",)]

    s3.delete_object(Bucket="odd", Key="shaky/a//b.jru")
    result = launcher.ingest(inputs.find(["s3://odd/shaky"]), tmp_path, night.settings())
    assert (result.known_files, result.recordings, result.exit_status) == (1, len(others), 0)
    assert_same(snapshot(tmp_path), night.tables)
