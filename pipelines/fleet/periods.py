"""Which periods a fleet rule must judge again, and what it may see of the days around them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow.compute as pc

from trackrecord.checks.catalogue import Rule
from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.tasks import Context, Outcome, history
from trackrecord.sql.store.parts import ParquetFile, Span, by_part

_LOOK_AHEAD = DAY // 24
_LONGEST = 14 * DAY
_DEFAULT_LOOKBACK_DAYS = 7


@dataclass(frozen=True)
class Period:
    start: int
    until: int
    near: dict[str, list[ParquetFile]]
    """The parts of the state from the rule's look-back to its look-ahead."""


def to_judge(
    rule: Rule, outcome: Outcome, context: Context, most_journeys: int | None = None
) -> Iterator[tuple[Period, list[Span]]]:
    """Each with the spans of its own journeys. With `most_journeys`, it has no more days than hold so many, or one."""
    changed = [(span.first, span.last) for span in outcome.spans if span.kind == "derived"]
    changed += [(span.first, span.last) for span in outcome.emptied]
    # Where a log's lines have moved to the train's clock, their earlier journeys are gone.
    changed += [(stretch.start, stretch.start) for stretch in outcome.judged]
    if not changed:
        return
    lookback = int(rule.limits.get("lookback_days", _DEFAULT_LOOKBACK_DAYS) * DAY)
    recent = pc.field("last_us") >= min(changed)[0] - _LOOK_AHEAD - lookback
    stored = history.load(context.store, recent & (pc.field("kind") == "derived")).after(outcome)
    derived, parts = [span for span in stored.spans if span.kind == "derived"], by_part(stored.files)
    for first, end in _joined((first - _LOOK_AHEAD, last + lookback + 1) for first, last in changed):
        outcome.judged_fleet.append((rule.id, first, end))
        for start, until in _cut(first, end, derived, most_journeys):
            near = [span for span in derived if span.last >= start - lookback and span.first < until + _LOOK_AHEAD]
            if own := [span for span in near if span.last >= start and span.first < until]:
                yield Period(start, until, {span.part: parts[span.part] for span in near}), own


def _cut(first: int, end: int, spans: Sequence[Span], most_journeys: int | None) -> Iterator[tuple[int, int]]:
    daily = Counter[int]()
    for span in spans if most_journeys else ():
        daily[span.first // DAY] += span.rows * (span.last >= first)
    start, journeys = first, 0
    for day in range(first // DAY, -(-end // DAY)):
        full = most_journeys is not None and journeys > 0 and daily[day] > 0 and journeys + daily[day] > most_journeys
        if full or (day + 1) * DAY - start > _LONGEST:
            yield start, day * DAY
            start, journeys = day * DAY, 0
        journeys += daily[day]
    yield start, end


def _joined(stretches: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, end in sorted(stretches):
        if joined and first <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((first, end))
    return joined
