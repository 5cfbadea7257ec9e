"""The step per engine: its new records are decoded and stored, and the journeys they touch are judged."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.engines import decoding, intake, journey_checks, log_times, withdrawal
from trackrecord.pipelines.engines.intake import Intake
from trackrecord.pipelines.engines.withdrawal import Withdrawal
from trackrecord.pipelines.files import staging
from trackrecord.pipelines.tasks import Context, Outcome, Piece, history, share
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.parts import Span

_WORTH_A_WORKER = 40_000
"""With fewer records than this each, a second task's fixed cost outweighs its help."""
_WORTH_JUDGING_APART = 100_000
"""The same for stored records, which are only judged again."""
_RECENT = 2 * DAY
"""New records are decoded and judged with those of the day before."""

Rows = TypeVar("Rows", Piece, Span)


def plan(outcome: Outcome, context: Context) -> list["Analysis"]:
    pieces, outcome.pieces = _by_engine(outcome.pieces), []
    past = history.load_past(context.store)
    intakes = intake.plan(outcome, past, context).by_engine()
    in_both = log_times.in_both_sources([*past.deliveries, *outcome.deliveries])
    work: dict[int, list[Piece | Span]] = {engine: [*own] for engine, own in pieces.items()}
    for engine, own in intakes.items():
        for each in (*own.withdrawn, *own.corrected):
            work.setdefault(engine, []).append(Span("", "decoded", engine, each.first, each.last, each.records))
    again = recent_records(each for engine in work for each in intakes[engine].grown)
    least = 0 if again >= _WORTH_JUDGING_APART * context.workers else _WORTH_A_WORKER
    return [
        Analysis(
            [piece for engine in engines for piece in pieces[engine]],
            engines,
            intake=Intake.merge([intakes[engine] for engine in engines]),
            abandoned=outcome.abandoned,
            first_witness=past.first_witness,
            in_both_sources=in_both.intersection(engines),
        )
        for engines in _share_engines(work, context, least)
    ]


def recent_records(grown: Iterable[Delivery]) -> int:
    """About how many records of files that have grown are judged again with their new ones."""
    return sum(each.records * _RECENT // max(_RECENT, each.last - each.first) for each in grown)


def plan_recheck(outcome: Outcome, context: Context) -> list["Analysis"]:
    stored = history.load(context.store)
    outcome.dropped += stored.of(span for span in stored.spans if span.kind == "derived").files
    shares = _share_engines(_by_engine(span for span in stored.spans if span.kind == "decoded"), context)
    in_both = log_times.in_both_sources(history.load_past(context.store).deliveries)
    return [Analysis([], engines, afresh=True, in_both_sources=in_both) for engines in shares]


@dataclass(frozen=True)
class Analysis:
    pieces: Sequence[Piece]
    engines: Sequence[int]
    afresh: bool = False
    """All their stored records are judged again, and their stored state is not used."""
    intake: Intake = field(default_factory=Intake)
    abandoned: Sequence[int] = ()
    first_witness: int = sys.maxsize
    in_both_sources: frozenset[int] = frozenset()
    """The engines that have, or had, both a JRU's records and lines of a log."""

    def run(self, context: Context) -> Outcome:
        own = pc.field("nid_engine").isin(self.engines)
        stored = history.load(context.store, own & (pc.field("kind") == "decoded") if self.afresh else own)
        holdings = stored.of(stored.spans).holdings(context.store)
        outcome = Outcome()
        agenda = journey_checks.Agenda.of(context)
        if self.first_witness < sys.maxsize:
            for framed in self._framed(context, witnesses=True):
                outcome.add(decoding.list_copies(framed, holdings))
        gone = [*self.intake.withdrawn, *self.intake.corrected]
        taken_out = Withdrawal(gone, {each.key for each in self.intake.staying}, holdings) if gone else None
        if taken_out:
            outcome.add(self._correct(taken_out, holdings, context))
        kept = agenda.columns if _rows(self.pieces) <= context.judged_records * 5 // 4 else None
        for framed in self._framed(context, witnesses=False):
            outcome.add(decoding.store(framed, self.intake, holdings, context, kept))
        if taken_out and taken_out.spans:
            outcome.add(_hand_over(taken_out, holdings, context))
        changed = [*(stored.spans if self.afresh else ()), *(span for span in outcome.spans if span.kind == "decoded")]
        times = log_times.LogTimes(holdings, self.in_both_sources)
        changed += [*outcome.emptied, *times.touched(changed, outcome.emptied)]
        outcome.add(journey_checks.judge(changed, holdings, times, agenda, context))
        return outcome

    def _framed(self, context: Context, *, witnesses: bool) -> Iterator[decoding.Framed]:
        for batch in batches(self.pieces, context.batch_records * 5 // 4):
            framed = {}
            for key, frames in staging.load(context.store, batch).items():
                ranks = arrays.numbers_of(frames["rank"])
                wanted = ((ranks >= self.first_witness) == witnesses) & ~np.isin(ranks, self.abandoned)
                if wanted.any():
                    framed[key] = frames if wanted.all() else frames.filter(wanted)
            yield framed

    def _correct(self, taken_out: Withdrawal, holdings: Holdings, context: Context) -> Outcome:
        """Decodes the kept bytes of the corrected deliveries, in their new issue."""
        outcome = Outcome(removals=list(taken_out.removals), emptied=taken_out.spans)
        withdrawn = {each.recording_id for each in self.intake.withdrawn}
        for recording, count in taken_out.lost.items():
            if recording in withdrawn:
                outcome.removed[recording] = count
            else:
                outcome.gained[recording] = -count
        if (copies := taken_out.own_copies) and self.intake.corrected:
            frames = copies.filter(np.isin(copies["delivery"], [each.key for each in self.intake.corrected]))
            frames = frames.drop_columns("delivery").append_column("rank", [np.zeros(len(frames), np.int32)])
            framed: decoding.Framed = {("jru", ""): frames.combine_chunks()} if frames else {}
            again = decoding.store(framed, replace(self.intake, pruned=[]), holdings, context)
            outcome.add(replace(again, gained=again.stored, stored=Counter(), quality_counts=[]))
        return outcome


def _hand_over(taken_out: Withdrawal, holdings: Holdings, context: Context) -> Outcome:
    inherited = taken_out.inherited(holdings)
    outcome = decoding.write(inherited, [], holdings)
    if inherited:
        outcome.gained = withdrawal.counted(inherited["records"])
    emptied = {
        engine: (min(s.first for s in own), max(s.last for s in own) + 1)
        for engine, own in _by_engine(taken_out.spans).items()
    }
    outcome.add(decoding.mend_sessions(emptied, holdings, context))
    return outcome


def batches(pieces: Iterable[Piece], most: int) -> list[list[Piece]]:
    """By engine and time. A small engine is not cut, as its second batch would read the first from the files again.

    The last days of a large engine's long history are stored apart: what comes next reads their part whole.
    """
    older: list[list[Piece]] = []
    recent: list[list[Piece]] = []
    for own in _by_engine(sorted(pieces, key=lambda piece: (piece.nid_engine, piece.first, piece.source))).values():
        if _rows(own) <= most // 10:
            recent.append(own)
        else:
            old = sum(piece.first < own[-1].first - _RECENT for piece in own[1:])
            older += [[piece] for piece in own[:old]]
            recent += [[piece] for piece in own[old:]]
    runs = (run for units in (older, recent) for run in share(units, list(map(_rows, units)), most, 0, 1))
    return [[piece for unit in run for piece in unit] for run in runs]


def _rows(items: Iterable[Piece | Span]) -> int:
    return sum(item.rows for item in items)


def _by_engine(items: Iterable[Rows]) -> dict[int, list[Rows]]:
    grouped: dict[int, list[Rows]] = defaultdict(list)
    for item in items:
        grouped[item.nid_engine].append(item)
    return grouped


def _share_engines(
    work: Mapping[int, Sequence[Piece | Span]], context: Context, least: int = _WORTH_A_WORKER
) -> list[list[int]]:
    engines = sorted(work)
    weights = [_rows(work[engine]) for engine in engines]
    return share(engines, weights, context.judged_records, least, context.workers)
