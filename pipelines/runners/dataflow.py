"""Google Cloud Dataflow. This process submits the job, waits for it and publishes the warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions

from trackrecord.decoders.errors import UsageError
from trackrecord.pipelines.batch_graph import Ingest
from trackrecord.pipelines.runners import arguments
from trackrecord.pipelines.tasks import Context

_REQUIRED = ("project", "region", "temp_location", "sdk_container_image")


def check(flags: Sequence[str]) -> None:
    arguments.refuse_unknown(flags)
    if missing := [f"--{name}" for name in _REQUIRED if not arguments.value(flags, name)]:
        raise UsageError(f"--runner dataflow needs {', '.join(missing)} after --. See deploy/dataflow/options.txt.")
    if not str(arguments.value(flags, "temp_location")).startswith("gs://"):
        raise UsageError("--temp_location must be a gs:// URL: Dataflow's workers exchange all their files there.")


def refuse_local_files(transform: Any) -> None:
    for file in transform.files if isinstance(transform, Ingest) else []:
        if "://" not in file.location:
            raise UsageError(f"{file.path}: Dataflow's workers cannot read this machine's files. Name a gs:// URL.")


@contextmanager
def start(transform: Any, flags: Sequence[str], context: Context) -> Iterator[Any]:
    # A task holds a batch of records in memory, so a worker takes one per core instead of Beam's dozen.
    defaults = ["--sdk_location=container", "--number_of_worker_harness_threads=1"]
    pipeline = beam.Pipeline(options=PipelineOptions([*defaults, *flags], runner="DataflowRunner"))
    _ = pipeline | transform
    result = pipeline.run()
    try:
        yield result
    finally:
        if not result.is_in_terminal_state():
            result.cancel()
