"""The unbounded pipeline: the batch pipeline's steps, fed by a clock, with a window for each round of files.

A round is published whole before the next is posted, so the warehouse is the only checkpoint. Beam's state, a
counter and a short memory per engine, may be lost at any time without changing a result.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import apache_beam as beam
import numpy as np
from apache_beam.coders import PickleCoder, VarIntCoder
from apache_beam.transforms.periodicsequence import PeriodicImpulse, RebaseMode
from apache_beam.transforms.userstate import ReadModifyWriteStateSpec
from apache_beam.transforms.window import FixedWindows, GlobalWindows

from trackrecord.decoders.arrays import Numbers
from trackrecord.pipelines import batch_graph
from trackrecord.pipelines.files import framing, staging
from trackrecord.pipelines.tasks import Context, Outcome, Piece, Task
from trackrecord.pipelines.watch.rounds import Desk

TICK_SECONDS = 0.25

_REMEMBERED = 8192
"""Records per engine. Framing goes back 128 KiB in a file that has grown, which is about half as many."""
_NONE: Numbers = np.empty(0, np.int64)
_LAST_ROUND = ReadModifyWriteStateSpec("last_round", VarIntCoder())
_MEMORY = ReadModifyWriteStateSpec("memory", PickleCoder())

Framed = tuple[int, Piece, Numbers]
"""The round's `unbroken_since`, a piece, and the ids of its last records."""


def clock() -> beam.PTransform:
    return PeriodicImpulse(fire_interval=TICK_SECONDS, rebase=RebaseMode.REBASE_START)


class Follow(beam.PTransform):  # type: ignore[misc]
    """Works off the rounds that are posted at `desk`, looking for one at each of `ticks`."""

    def __init__(self, ticks: beam.PTransform, desk: Desk, context: Context) -> None:
        super().__init__()
        self._ticks, self._desk, self._context = ticks, desk, context

    def expand(self, begin: beam.pvalue.PBegin) -> beam.PCollection:
        desk, context = self._desk, self._context
        return (
            begin
            | "Tick" >> self._ticks
            | "One key" >> beam.Map(_one_key).with_output_types(tuple[int, None])
            | "Take a round" >> beam.ParDo(_Take(desk))
            | "A window each" >> beam.WindowInto(FixedWindows(TICK_SECONDS))
            | batch_graph.Step("Framing", partial(_plan_framing, desk), context)
            | SkipRepeated(desk, context)
            | batch_graph.Analyse(context)
            | "Finish the round" >> beam.Map(_finish, desk)
        )


class SkipRepeated(beam.PTransform):  # type: ignore[misc]
    """Leaves out the engines whose records were only framed again, which saves looking each up in the warehouse."""

    def __init__(self, desk: Desk, context: Context) -> None:
        super().__init__()
        self._desk, self._context = desk, context

    def expand(self, outcomes: beam.PCollection) -> beam.PCollection:
        fresh = (
            outcomes
            | "By engine" >> beam.FlatMap(_by_engine, self._desk, self._context).with_output_types(tuple[int, Any])
            | beam.GroupByKey()
            | "Across rounds" >> beam.WindowInto(GlobalWindows())
            | "Remember" >> beam.ParDo(_Remember())
            | "Back to the round" >> beam.WindowInto(FixedWindows(TICK_SECONDS))
        )
        return (fresh, outcomes | beam.Map(_without_pieces)) | beam.Flatten()


class _Take(beam.DoFn):  # type: ignore[misc]
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def process(self, _: tuple[int, None], last: Any = beam.DoFn.StateParam(_LAST_ROUND)) -> Iterator[Any]:  # noqa: B008
        number = 0
        with suppress(OSError):  # between rounds, the folder is deleted while we look
            number = self._desk.latest("posted")
        if number > (last.read() or 0):
            last.write(number)
            self._desk.mark("taken", number)
            yield Outcome()


class _Remember(beam.DoFn):  # type: ignore[misc]
    def process(
        self,
        engine: tuple[int, Iterable[Any]],
        memory: Any = beam.DoFn.StateParam(_MEMORY),  # noqa: B008
    ) -> Iterator[Any]:
        framed: list[Framed] = list(engine[1])
        since = framed[0][0]
        remembered_since, known = memory.read() or (None, _NONE)
        if remembered_since != since:
            known = _NONE
        fresh = [(piece, ids) for _, piece, ids in framed if piece.rows > len(ids) or not np.isin(ids, known).all()]
        if fresh:
            learnt = np.concatenate([known, *(ids[~np.isin(ids, known)] for _, ids in fresh)])
            memory.write((since, learnt[-_REMEMBERED:]))
            yield Outcome(pieces=[piece for piece, _ in fresh])


def _one_key(_: object) -> tuple[int, None]:
    return 0, None


def _plan_framing(desk: Desk, _: Outcome, context: Context) -> Sequence[Task]:
    posted = desk.current()
    return framing.plan(posted.files, replace(context, pseudonym_key=posted.key))


def _by_engine(outcome: Outcome, desk: Desk, context: Context) -> Iterator[tuple[int, Any]]:
    since = desk.current().unbroken_since
    by_path: dict[str, list[Piece]] = defaultdict(list)
    for piece in outcome.pieces:
        by_path[piece.path].append(piece)
    for path, pieces in by_path.items():
        ids = np.array(staging.read_staged(context.store, path)["record_id"])
        for piece in pieces:
            yield piece.nid_engine, (since, piece, ids[piece.start : piece.start + piece.rows][-_REMEMBERED:])


def _without_pieces(outcome: Outcome) -> Any:
    return replace(outcome, pieces=[])


def _finish(_: object, desk: Desk) -> None:
    desk.mark("finished", desk.current().number)
