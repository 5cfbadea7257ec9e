"""The embedded runner."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions

from trackrecord.pipelines.runners import arguments
from trackrecord.pipelines.work import Context

check = arguments.refuse_unknown


@contextmanager
def start(transform: Any, flags: Sequence[str], context: Context) -> Iterator[Any]:
    # Beam's default runner downloads Prism, and the other modes of this one listen on every interface. In memory,
    # bundles run on threads, which is enough: Numba, Arrow and DuckDB all release the interpreter lock.
    options = PipelineOptions(
        list(flags), runner="FnApiRunner", direct_running_mode="in_memory", direct_num_workers=context.workers
    )
    pipeline = beam.Pipeline(options=options)
    _ = pipeline | transform
    yield pipeline.run()
