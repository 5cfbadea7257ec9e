"""Where a pipeline runs. Each runner is a module with a `start`; nothing else starts pipelines."""

import importlib
import importlib.util
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.pipelines.runners import arguments, mirror
from trackrecord.pipelines.tasks import Context

NAMES = ("local", "dask", "flink", "dataflow")
STREAMING = ("flink", "dataflow")

_EXTRAS = {"dask": "distributed", "dataflow": "google.cloud.storage"}
"""For a runner that needs the extra of its name, a module that the extra brings."""

# Beam says this on import, of a BigQuery client that nothing here uses.
logging.root.addFilter(lambda record: not str(record.msg).startswith("apitools not found"))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    name: str = "local"
    beam_options: Sequence[str] = ()
    workers: int | None = None

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise UsageError(f"The runner must be one of {', '.join(NAMES)}, not {self.name!r}.")
        if self.workers is not None and self.workers < 1:
            raise UsageError(f"The number of workers must be at least 1, not {self.workers}.")
        if self.name in _EXTRAS and not _installed(_EXTRAS[self.name]):
            raise UsageError(
                f"--runner {self.name} needs an optional extra. In trackrecord's folder: pip install '.[{self.name}]'"
            )
        if self.name != "local" or self.beam_options:
            self._module().check(self.beam_options)

    @property
    def parallelism(self) -> int:
        return self.workers or cores()

    def execute(self, build: Callable[[Context], Any], context: Context) -> None:
        """Run a pipeline of the one transform that `build` makes to its end."""
        if self.name == "dataflow":
            self._module().refuse_local_files(build(context))
        with mirror.shared(context, arguments.value(self.beam_options, "temp_location")) as reached:
            self._complete(build(reached), reached)

    @contextmanager
    def start(self, transform: Any, context: Context, *, streaming: bool = False) -> Iterator[Any]:
        """A running pipeline, with Beam's `wait_until_finish`. What was started for it ends with the block."""
        flags = [*self.beam_options, *(["--streaming"] if streaming else [])]
        with self._module().start(transform, flags, context) as result:
            yield result

    @contextmanager
    def kept_warm(self) -> Iterator["Runner"]:
        """This runner, with any cluster of its own started once for many pipelines."""
        if self.name == "dask":
            with self._module().cluster(self.beam_options, self.parallelism) as flags:
                yield replace(self, beam_options=flags)
        else:
            yield self

    def _complete(self, transform: Any, context: Context) -> None:
        with self.start(transform, context) as result:
            result.wait_until_finish()

    def _module(self) -> Any:
        module = importlib.import_module(f"{__name__}.{self.name}")
        # A failure reaches the user as one message, without each worker's traceback.
        for library in ("apache_beam", "distributed"):
            logging.getLogger(library).setLevel(logging.INFO if os.getenv("TRACKRECORD_DEBUG") else logging.CRITICAL)
        return module


def _installed(module: str) -> bool:
    try:
        return importlib.util.find_spec(module) is not None
    except ModuleNotFoundError:
        return False
