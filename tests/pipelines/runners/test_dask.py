import ipaddress
import os
import signal
import socket

import distributed
import psutil
import pytest

from tests.pipelines import one_night
from tests.warehouses import assert_same, snapshot
from trackrecord import TrackrecordError
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.runners import Runner, arguments

pytestmark = pytest.mark.long

TWO_TASKS = 1500


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return one_night.simulated(tmp_path_factory)


@pytest.fixture(scope="module")
def runner():
    """One that joins, by its address, a cluster that another started."""
    with Runner("dask", workers=2).kept_warm() as joining:
        yield joining


@pytest.fixture
def client(runner):
    with distributed.Client(arguments.value(runner.beam_options, "dask_client_address"), set_as_default=False) as ours:
        yield ours


def test_the_cluster_is_two_processes_that_listen_on_loopback_only(client):
    workers = set(client.run(os.getpid).values()) - {os.getpid()}
    sockets = [each for pid in (os.getpid(), *workers) for each in psutil.Process(pid).net_connections()]
    hosts = {each.laddr.ip.removeprefix("::ffff:") for each in sockets if each.status == psutil.CONN_LISTEN}
    assert len(workers) == 2
    assert {ipaddress.ip_address(host).is_loopback for host in hosts} == {True}


def test_the_cluster_gives_the_tables_of_a_local_run(night, runner, tmp_path):
    launcher.ingest(inputs.find([night.folder]), tmp_path, night.settings(runner, batch_records=TWO_TASKS))
    assert_same(snapshot(tmp_path), night.tables)


def test_killing_a_worker_in_mid_run_changes_nothing(night, runner, client, tmp_path):
    pids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(step, done, count):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if step == "Decoding and checking" and done < count and busy and not killed:
            killed.append(pids[busy[0]])
            os.kill(killed[0], signal.SIGKILL)

    settings = night.settings(runner, batch_records=TWO_TASKS, progress=kill_a_busy_worker)
    launcher.ingest(inputs.find([night.folder]), tmp_path, settings)
    assert killed
    assert_same(snapshot(tmp_path), night.tables)


def test_a_scheduler_that_does_not_answer_is_named(night, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        lost = Runner("dask", ["--dask_client_address", address, "--dask_connection_timeout=1"])
        with pytest.raises(TrackrecordError, match=f"{address}: no Dask scheduler answers"):
            launcher.ingest(inputs.find([night.folder]), tmp_path, night.settings(lost))
    assert not (tmp_path / "trackrecord.duckdb").exists()
