"""What is refused before anything is started."""

import sys
from pathlib import Path

import pytest

from trackrecord import UsageError
from trackrecord.pipelines.batch_graph import Ingest
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.runners import Runner, dataflow, flink

CLOUD = ["--project=p", "--region=r", "--sdk_container_image=i"]


@pytest.fixture(autouse=True)
def no_jar(monkeypatch):
    monkeypatch.delenv(flink.JAR_VARIABLE, raising=False)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("spark", [], "must be one of local, dask, flink, dataflow"),
        ("local", ["--dask_adress=x"], "--dask_adress: Beam has no such option"),
        ("local", ["recordings"], "Put paths before it"),
        ("local", ["--direct_num_workers=many"], "Beam refused"),
        ("flink", [], "never downloads it"),
        ("flink", ["--flink_job_server_jar=missing.jar"], "missing.jar: no such file"),
        ("flink", ["--job_endpoint"], "expected one argument"),
    ],
)
def test_a_wrong_choice_says_what_to_do(name, flags, message):
    with pytest.raises(UsageError, match=message):
        Runner(name, flags)


@pytest.mark.parametrize(("name", "module"), [("dask", "distributed"), ("dataflow", "google.cloud.storage")])
def test_a_missing_extra_is_named(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(UsageError, match=rf"pip install '\.\[{name}\]'"):
        Runner(name)


def test_flink_needs_java(monkeypatch, tmp_path):
    (tmp_path / "server.jar").touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UsageError, match="needs Java 17"):
        Runner("flink", [f"--flink_job_server_jar={tmp_path}/server.jar"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--project=p"], "needs --region, --temp_location, --sdk_container_image"),
        ([*CLOUD, "--temp_location=/tmp"], "must be a gs:// URL"),
    ],
)
def test_dataflow_needs_its_options(flags, message):
    with pytest.raises(UsageError, match=message):
        dataflow.check(flags)


def test_dataflow_cannot_read_local_files():
    with pytest.raises(UsageError, match=r"/night/a\.jru: Dataflow's workers cannot read"):
        dataflow.refuse_local_files(Ingest([InputFile("gs://b/a.jru", 1, 1), InputFile("/night/a.jru", 1, 1)], None))


def test_beam_knows_every_option_of_the_dataflow_template():
    flags = (Path(__file__).parents[3] / "deploy/dataflow/options.txt").read_text().split()
    dataflow.check(flags)
    with pytest.raises(UsageError, match="--worker_kind"):
        dataflow.check([*flags, "--worker_kind=large"])
