"""Dask: a cluster of this machine's own, or one that is joined by address."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

import apache_beam as beam
import distributed
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.runners.dask.dask_runner import DaskRunner

from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.pipelines.runners import arguments
from trackrecord.pipelines.tasks import Context
from trackrecord.sql.store.parts import STAGING

_WAIT_SECONDS = 30
_LOOPBACK = "127.0.0.1:0"

check = arguments.refuse_unknown


@contextmanager
def start(transform: Any, flags: Sequence[str], context: Context) -> Iterator[Any]:
    with cluster(flags, context.workers) as joining:
        _check_workers(joining, context)
        sized = arguments.value(joining, "dask_npartitions") or arguments.value(joining, "dask_partition_size")
        options = PipelineOptions([*joining, *([] if sized else ["--dask_partition_size=1"])])
        pipeline = beam.Pipeline(DaskRunner(), options)
        _ = pipeline | transform
        result = pipeline.run()
        with result.client:
            yield result


@contextmanager
def cluster(flags: Sequence[str], workers: int) -> Iterator[Sequence[str]]:
    """Options that name a running cluster, which is started here unless `flags` name one."""
    if any(_named(flags).values()):
        yield flags
        return
    with distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard, each process still serves its health over HTTP.
        scheduler_kwargs={"dashboard": False, "dashboard_address": _LOOPBACK},
        # Dask cannot spill Arrow's or DuckDB's memory, so a limit would only pause the worker for good.
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    ) as local:
        yield [*flags, f"--dask_client_address={local.scheduler_address}"]


def _named(flags: Sequence[str]) -> dict[str, str | None]:
    return {
        "address": arguments.value(flags, "dask_client_address"),
        "scheduler_file": arguments.value(flags, "dask_scheduler_file"),
    }


def _check_workers(flags: Sequence[str], context: Context) -> None:
    """Without this, an empty cluster would be waited on for ever, and a mismatched one fail obscurely."""
    named = _named(flags)
    place = named["address"] or named["scheduler_file"]
    given = arguments.value(flags, "dask_connection_timeout") or ""
    seconds = int(given) if given.isdecimal() else _WAIT_SECONDS
    try:
        client = distributed.Client(**named, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise TrackrecordError(f"{place}: no Dask scheduler answers there: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=seconds)
        except TimeoutError:
            raise TrackrecordError(f"{place}: the Dask cluster has had no worker for {seconds} s.") from None
        ours = version("trackrecord")
        for worker, theirs in client.run(version, "trackrecord", on_error="return").items():
            if isinstance(theirs, ImportError) or (isinstance(theirs, str) and theirs != ours):
                raise UsageError(f"Dask worker {worker} does not have trackrecord {ours}. Install it there.")
        for worker, staged in client.run(_staged, context, on_error="ignore").items():
            if not staged:
                raise UsageError(
                    f"Dask worker {worker} cannot see {context.root}. Mount the warehouse there under the same "
                    "path, or name storage that all can reach: -- --temp_location s3://BUCKET/FOLDER"
                )


def _staged(context: Context) -> bool:
    return bool(context.store.names(STAGING))
