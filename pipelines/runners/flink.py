"""Flink, through Beam's job server: one that is started from a jar, or one that is already running."""

import os
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import apache_beam as beam
import grpc
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.portability.api import beam_fn_api_pb2_grpc
from apache_beam.runners.portability.portable_runner import PortableRunner
from apache_beam.runners.worker.worker_pool_main import BeamFnExternalWorkerPoolServicer

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines.runners import arguments
from trackrecord.pipelines.tasks import Context

JAR_VARIABLE = "TRACKRECORD_FLINK_JAR"

_HOST = "127.0.0.1"
_START_SECONDS = 120
_EMBEDDED = "[local]"
_DEFAULTS = (
    # A step ends when its bundle does, and Flink would hold each open for a second.
    "--max_bundle_time_mills=50",  # Flink's runner spells it so
    "--auto_watermark_interval=50",
    # The workers have trackrecord installed, so nothing is downloaded or staged for them.
    "--sdk_location=container",
)


def check(flags: Sequence[str]) -> None:
    if arguments.value(flags, "job_endpoint"):
        return
    jar = _jar(flags)
    if not jar:
        raise UsageError(
            "--runner flink needs Beam's Flink job server, and trackrecord never downloads it. Build it with "
            f"`mvn -f deploy/flink package` and set {JAR_VARIABLE}=build/flink/job-server.jar, or name a running "
            "one: -- --job_endpoint HOST:PORT"
        )
    if not Path(jar).is_file():
        raise UsageError(f"{jar}: no such file. It should be the jar of Beam's Flink job server.")
    if not shutil.which("java"):
        raise UsageError("--runner flink needs Java 17, and there is no `java` on the PATH.")


@contextmanager
def start(transform: Any, flags: Sequence[str], context: Context) -> Iterator[Any]:
    with ExitStack() as started:
        chosen = [*_DEFAULTS, f"--parallelism={context.workers}", *flags]
        if (arguments.value(flags, "environment_type") or "LOOPBACK").upper() == "LOOPBACK":
            chosen += ["--environment_type=EXTERNAL", f"--environment_config={started.enter_context(_worker_pool())}"]
        if not arguments.value(flags, "job_endpoint"):
            chosen += started.enter_context(_job_server(flags))
        pipeline = beam.Pipeline(PortableRunner(), PipelineOptions(chosen))
        _ = pipeline | transform
        try:
            result = pipeline.run()
        except grpc.FutureTimeoutError:
            raise TrackrecordError(f"{arguments.value(chosen, 'job_endpoint')}: no job server answers there.") from None
        started.callback(_cancel, result)
        yield _Running(result)


class _Running:
    def __init__(self, result: Any) -> None:
        self._result = result

    def wait_until_finish(self) -> Any:
        try:
            return self._result.wait_until_finish()
        except grpc.RpcError as error:
            raise TrackrecordError(f"The Flink job server was lost: {error.details()}") from error


def _jar(flags: Sequence[str]) -> str | None:
    return arguments.value(flags, "flink_job_server_jar") or os.environ.get(JAR_VARIABLE)


def _cancel(result: Any) -> None:
    """A job that has ended ignores this."""
    with suppress(grpc.RpcError):
        result.cancel()


@contextmanager
def _worker_pool() -> Iterator[str]:
    """Beam's LOOPBACK workers, as threads of this process. Beam's own pool would listen on every interface."""
    server = grpc.server(ThreadPoolExecutor(4))
    beam_fn_api_pb2_grpc.add_BeamFnExternalWorkerPoolServicer_to_server(BeamFnExternalWorkerPoolServicer(), server)
    port = server.add_insecure_port(f"{_HOST}:0")
    server.start()
    report = threading.excepthook
    # The workers' threads lose their connections when a job ends, and the job itself tells why it did.
    threading.excepthook = lambda failure: None if isinstance(failure.exc_value, grpc.RpcError) else report(failure)
    try:
        yield f"{_HOST}:{port}"
    finally:
        server.stop(1)


@contextmanager
def _job_server(flags: Sequence[str]) -> Iterator[list[str]]:
    """Options that name a job server of our own. Without `--flink_master`, Flink itself runs inside it."""
    master = arguments.value(flags, "flink_master") or _EMBEDDED
    with tempfile.TemporaryDirectory(prefix="trackrecord-flink-", ignore_cleanup_errors=True) as scratch:
        folder, port = Path(scratch), _free_port()
        settings = arguments.value(flags, "flink_conf_dir") or _write_settings(folder, master == _EMBEDDED)
        command = [
            *("java", "-Dtrackrecord.attached=true", f"-Djava.io.tmpdir={folder}", "-jar", str(_jar(flags))),
            *("--job-host", _HOST, "--job-port", str(port), "--artifact-port", "0", "--expansion-port", "-1"),
            *("--artifacts-dir", str(folder / "artifacts"), "--flink-master", master, "--flink-conf-dir", settings),
        ]
        log = folder / "job-server.log"
        with log.open("wb") as sink:
            # In a session of its own it survives Ctrl-C, so that `watch` can finish its batch.
            server = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=None if os.environ.get("TRACKRECORD_DEBUG") else sink,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        with server:
            try:
                _await(server, port, log)
                yield [f"--job_endpoint={_HOST}:{port}", f"--flink_master={master}"]
            finally:
                server.kill()


def _write_settings(folder: Path, embedded: bool) -> str:
    loopback = (
        "rest.address",
        "rest.bind-address",
        "jobmanager.bind-host",
        "taskmanager.bind-host",
        "taskmanager.host",
    )
    # A failed job is started again by trackrecord, from the warehouse; a replay would find its staged files gone.
    settings = {"restart-strategy.type": "none", **(dict.fromkeys(loopback, _HOST) if embedded else {})}
    (folder / "flink-conf.yaml").write_text("".join(f"{key}: {value}\n" for key, value in settings.items()))
    return str(folder)


def _free_port() -> int:
    with socket.create_server((_HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def _await(server: subprocess.Popen[bytes], port: int, log: Path) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection((_HOST, port), 1):
            return
        time.sleep(0.2)
    said = log.read_text(errors="replace").strip()[-1000:] or "it gave no reason"
    raise TrackrecordError(f"The Flink job server did not start: {said}")
