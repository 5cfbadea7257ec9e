"""The embedded runner."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions

from trackrecord.pipelines.runners import arguments
from trackrecord.pipelines.tasks import Context

check = arguments.refuse_unknown


class _Options(PipelineOptions):  # type: ignore[misc]
    """Beam builds an argument parser at each of its hundreds of looks at the options. Views share their values."""

    def view_as(self, cls: type) -> Any:
        views = self.__dict__.setdefault("_views", {})
        if cls not in views:
            views[cls] = super().view_as(cls)
        return views[cls]


@contextmanager
def start(transform: Any, flags: Sequence[str], context: Context) -> Iterator[Any]:
    # Beam's default runner downloads Prism, and the other modes of this one listen on every interface. In memory,
    # bundles run on threads, which is enough: Numba, Arrow and DuckDB all release the interpreter lock.
    options = _Options(
        list(flags), runner="FnApiRunner", direct_running_mode="in_memory", direct_num_workers=context.workers
    )
    pipeline = beam.Pipeline(options=options)
    _ = pipeline | transform
    yield pipeline.run()
