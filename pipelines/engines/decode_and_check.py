"""The step per engine: its new records are decoded and stored, and the journeys they touch are judged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from trackrecord.pipelines.engines import decoding, journey_checks
from trackrecord.pipelines.files import framing
from trackrecord.pipelines.tasks import Context, Outcome, Piece, history, share
from trackrecord.pipelines.tasks.history import History
from trackrecord.sql.store.parts import Span

_WORTH_A_WORKER = 40_000
"""With fewer records than this each, a second task's fixed cost outweighs its help."""

Rows = TypeVar("Rows", Piece, Span)


def plan(outcome: Outcome, context: Context) -> list["Analysis"]:
    pieces, outcome.pieces = _by_engine(outcome.pieces), []
    stored = history.load(context.store)
    spans = _by_engine(stored.spans)
    return [
        Analysis(
            [piece for engine in engines for piece in pieces[engine]],
            stored.of(span for engine in engines for span in spans[engine]),
        )
        for engines in _share_engines(pieces, context)
    ]


def plan_recheck(outcome: Outcome, context: Context) -> list["Analysis"]:
    stored = history.load(context.store)
    decoded = stored.of(span for span in stored.spans if span.kind == "decoded")
    outcome.dropped += sorted(set(stored.files) - set(decoded.files))
    spans = _by_engine(decoded.spans)
    shares = (stored.of(span for engine in each for span in spans[engine]) for each in _share_engines(spans, context))
    return [Analysis([], each, changed=each.spans) for each in shares]


@dataclass(frozen=True)
class Analysis:
    pieces: Sequence[Piece]
    history: History
    changed: Sequence[Span] = ()
    """Stored stretches to judge again, though they have no new records."""

    def run(self, context: Context) -> Outcome:
        holdings = self.history.holdings(context.store)
        outcome = Outcome()
        agenda = journey_checks.Agenda.of(context)
        kept = agenda.columns if _rows(self.pieces) <= context.judged_records * 5 // 4 else None
        for batch in batches(self.pieces, context.batch_records * 5 // 4):
            outcome.add(decoding.store(framing.load(context.store, batch), holdings, context, kept))
        outcome.add(journey_checks.judge([*self.changed, *outcome.spans], holdings, agenda, context))
        return outcome


def batches(pieces: Iterable[Piece], most: int) -> list[list[Piece]]:
    """By engine and time. A small engine is not cut, as its second batch would read the first from the files again."""
    units: list[list[Piece]] = []
    for own in _by_engine(sorted(pieces, key=lambda piece: (piece.nid_engine, piece.first, piece.source))).values():
        units += [own] if _rows(own) <= most // 10 else [[piece] for piece in own]
    return [[piece for unit in run for piece in unit] for run in share(units, list(map(_rows, units)), most, 0, 1)]


def _rows(items: Iterable[Piece | Span]) -> int:
    return sum(item.rows for item in items)


def _by_engine(items: Iterable[Rows]) -> dict[int, list[Rows]]:
    grouped: dict[int, list[Rows]] = defaultdict(list)
    for item in items:
        grouped[item.nid_engine].append(item)
    return grouped


def _share_engines(work: Mapping[int, Sequence[Rows]], context: Context) -> list[list[int]]:
    engines = sorted(work)
    weights = [_rows(work[engine]) for engine in engines]
    return share(engines, weights, context.judged_records, _WORTH_A_WORKER, context.workers)
