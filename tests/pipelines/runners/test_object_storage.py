"""Recordings in an S3 bucket, and workers that exchange their files through one. The server is moto, on loopback."""

import logging

import boto3
import pytest
from moto.server import ThreadedMotoServer

from tests.pipelines import one_night
from tests.warehouses import assert_same, rows, snapshot
from trackrecord import TrackrecordError, UsageError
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
        for bucket in ("depot", "scratch"):
            client.create_bucket(Bucket=bucket)
        yield client
    server.stop()


def upload(s3, night, source):
    for name, content in night.contents.items():
        if name.endswith(source):
            s3.put_object(Bucket="depot", Key=f"night 1/{name}", Body=content)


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
