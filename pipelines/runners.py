"""Where a pipeline runs."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass

from trackrecord.decoders.errors import UsageError

NAMES = ("local", "dask", "flink", "dataflow")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    name: str = "local"
    beam_options: Sequence[str] = ()
    workers: int | None = None

    @property
    def parallelism(self) -> int:
        return self.workers or cores()

    def execute(self, transform: object) -> None:
        """Run a pipeline of this one transform to its end."""
        if self.name != "local":
            raise UsageError(f"--runner {self.name}: not available")
        logging.getLogger("apache_beam").setLevel(logging.ERROR)
        import apache_beam as beam
        from apache_beam.options.pipeline_options import PipelineOptions

        # Beam's default runner downloads Prism, and the other modes of this one listen on every interface. In memory,
        # bundles run on threads, which is enough: Numba, Arrow and DuckDB all release the interpreter lock.
        options = PipelineOptions(
            list(self.beam_options),
            runner="FnApiRunner",
            direct_running_mode="in_memory",
            direct_num_workers=self.parallelism,
        )
        with beam.Pipeline(options=options) as pipeline:
            _ = pipeline | transform
