"""The batch pipeline: frame, analyse per engine, replace what is outdated, judge the fleet.

Each step gathers the outcome so far, plans its tasks from it and spreads them over the workers. Only ParDo and
GroupByKey are used, which every runner has. A task writes files under new names and reports them in its outcome,
so what a failed attempt wrote is never published.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import apache_beam as beam

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.pipelines import fleet
from trackrecord.pipelines.engines import decode_and_check, outdated_rows
from trackrecord.pipelines.files import framing
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.fleet import screening
from trackrecord.pipelines.tasks import Context, Outcome, Task, worker_reports

Planner = Callable[[Outcome, Context], Sequence[Task]]
Group = tuple[int, Iterable[Any]]


@dataclass(frozen=True)
class _Job:
    task: Task
    step: str
    index: int
    count: int


class Step(beam.PTransform):  # type: ignore[misc]
    """Outcomes in; those and the outcomes of the tasks planned from them out."""

    def __init__(self, name: str, planner: Planner, context: Context) -> None:
        super().__init__(name)
        self._arguments = (name, planner, context)
        self._context = context

    def expand(self, outcomes: beam.PCollection) -> beam.PCollection:
        return (
            _gather(outcomes, "Gather")
            | "Plan" >> beam.FlatMap(_plan, *self._arguments)
            | "Spread" >> beam.GroupByKey()
            | "Work" >> beam.FlatMap(_work, self._context)
        )


class Ingest(beam.PTransform):  # type: ignore[misc]
    """The whole of `run`, up to publishing."""

    def __init__(self, files: Sequence[InputFile], context: Context) -> None:
        super().__init__()
        self.files, self._context = files, context

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        framing_step = Step("Framing", partial(_plan_framing, self.files), self._context)
        return begin | _seed(self._context) | framing_step | Analyse(self._context)


class Analyse(beam.PTransform):  # type: ignore[misc]
    """From the outcomes of framing to the outcome file."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context

    def expand(self, outcomes: beam.PCollection) -> beam.PCollection:
        return outcomes | Step("Decoding and checking", decode_and_check.plan, self._context) | Conclude(self._context)


class Recheck(beam.PTransform):  # type: ignore[misc]
    """The whole of `recheck`, up to publishing."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        checking = Step("Checking", decode_and_check.plan_recheck, self._context)
        return begin | _seed(self._context) | checking | Conclude(self._context)


class Conclude(beam.PTransform):  # type: ignore[misc]
    """The steps that need every engine's results, ending in the outcome file that the launcher publishes."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context

    def expand(self, outcomes: beam.PCollection) -> beam.PCollection:
        judged = (
            outcomes
            | Step("Replacing outdated rows", outdated_rows.plan, self._context)
            | Step("Screening the fleet", screening.plan, self._context)
            | Step("Checking the fleet", fleet.plan, self._context)
        )
        return _gather(judged, "Gather") | "Save" >> beam.Map(_save, self._context)


def _seed(context: Context) -> beam.PTransform:
    # Dask keeps as many partitions as the first collection has elements.
    return beam.Create([Outcome() for _ in range(4 * context.workers)], reshuffle=False)


def _gather(outcomes: beam.PCollection, label: str) -> beam.PCollection:
    return outcomes | f"{label}Key" >> beam.Map(_one_key) | label >> beam.GroupByKey()


def _one_key(outcome: Outcome) -> tuple[int, Any]:
    return 0, outcome


def _plan_framing(files: Sequence[InputFile], _: Outcome, context: Context) -> Sequence[Task]:
    return framing.plan(files, context)


def _plan(gathered: Group, name: str, planner: Planner, context: Context) -> Iterator[tuple[int, Any]]:
    outcome = Outcome.merge(gathered[1])
    tasks = planner(outcome, context)
    if tasks:
        worker_reports.begin(context.store, name, len(tasks))
    for index, task in enumerate(tasks):
        yield index, _Job(task, name, index, len(tasks))
    yield max(0, len(tasks) - 1), outcome


def _work(group: Group, context: Context) -> Iterator[Any]:
    for item in group[1]:
        if isinstance(item, Outcome):
            yield item
            continue
        try:
            outcome = worker_reports.once(
                context.store, item.step, item.count, item.index, partial(item.task.run, context)
            )
        except TrackrecordError as error:
            worker_reports.save_failure(context.store, error)
            raise
        yield outcome


def _save(gathered: Group, context: Context) -> None:
    worker_reports.save_outcome(context.store, Outcome.merge(gathered[1]))
