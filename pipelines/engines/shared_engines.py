"""Turns the results of a slice in which namesakes had aliases into what is stored and reported."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks.runner import COVERAGE, Judgement
from trackrecord.decoders import arrays
from trackrecord.onboard.namesakes.separation import Separation
from trackrecord.sql.store.ledger import Stretch

_UNKNOWN_OF_A_MIXTURE = ("distance_m", "max_speed_kmh", "first_mode")


def with_aliases(stretches: Sequence[Stretch], separation: Separation) -> list[Stretch]:
    of_engine = {stretch.nid_engine: stretch for stretch in stretches}
    aliased = separation.engines.items()
    return [*stretches, *(of_engine[one]._replace(nid_engine=alias) for alias, one in aliased if one in of_engine)]


def state(name: str, table: pa.Table, separation: Separation) -> pa.Table:
    """Of records that could be any train's, only the times and counts in `journeys` are true."""
    if separation.doubtful:
        doubted = separation.in_doubt(table)
        if name != "journeys":
            return separation.restored(table.filter(~doubted))
        for column in _UNKNOWN_OF_A_MIXTURE:
            known = pc.if_else(doubted, None, table[column])
            table = table.set_column(table.column_names.index(column), column, known)
    return separation.restored(table)


def findings(judgement: Judgement, raised: pa.Table, separation: Separation) -> tuple[Judgement, pa.Table]:
    """What a journey rule finds in records that could be any train's counts as not evaluable."""
    if not separation.engines or not raised:
        return judgement, raised
    doubted = separation.in_doubt(raised) & (arrays.codes_of(raised["scope"], ["journey"]) == 0)
    dropped = Counter(raised["rule"].filter(doubted).to_pylist())
    coverage = judgement.coverage.to_pylist()
    for row in coverage:
        for count, sign in (("evaluated", -1), ("failed", -1), ("not_evaluable", 1)):
            row[count] += sign * dropped[row["rule"]]
    raised = separation.restored(raised.filter(~doubted))
    for name in ("summary", "evidence"):  # a user's rule may name the engine
        texts = raised[name]
        for alias, engine in separation.engines.items():
            texts = pc.replace_substring_regex(texts, rf"\b{alias}\b", str(engine))
        raised = raised.set_column(raised.column_names.index(name), name, texts)
    return replace(judgement, coverage=pa.Table.from_pylist(coverage, COVERAGE)), raised.sort_by("nid_engine")


def notes(judged: Sequence[Stretch], separation: Separation) -> Counter[str]:
    """One for each engine."""
    found: Counter[str] = Counter()
    for engine, start, until in judged:
        if clashes := [one for one in separation.clashes if one.nid_engine == engine and start <= one.start < until]:
            outcome = "They were judged apart"
            if not all(clash.told_apart for clash in clashes):
                outcome = "Records that could be either's were left out of the journey rules"
            found[
                f"more than one train used NID_ENGINE {engine} between {_when(clashes[0].start)} and "
                f"{_when(clashes[-1].end)} UTC, or a clock was wrong. {outcome}; see the view shared_engines. "
                "Give each on-board its own NID_ENGINE."
            ] += sum(clash.recordings for clash in clashes)
    return found


def _when(time: int) -> str:
    return f"{datetime.fromtimestamp(time // 1_000_000, UTC):%Y-%m-%d %H:%M}"
