"""Which of an engine's journeys new records touch, and what else is needed to judge them.

A journey's results depend on itself, the journey before, the ten minutes after it and the few older records that
`journey_memory` lists. So judging those again gives what judging the engine's whole history would.
Journeys that overlap are those of trains with one NID_ENGINE. They count as one, which leaves no memory.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from trackrecord.sql.store.parts import Span

LOOK_AHEAD = 600_000_000
END = 1 << 62
_SETTLING = 3
"""So many stored journeys after late records are judged with them, to see whether their effect has died out."""


class Memory(NamedTuple):
    """An older record that later journeys need, and the packet of it that counts."""

    record_id: int
    position: int | None
    time: int


@dataclass(frozen=True)
class Journey:
    journey_id: int
    start: int
    end: int
    memory: frozenset[Memory] = frozenset()
    part: str = field(default="", compare=False)
    overlapping: tuple["Journey", ...] = ()
    """The journeys that this one stands for, if it is a clash."""


class Window(NamedTuple):
    """Records from `context` until before `until` are loaded; journeys from `start` on are judged."""

    context: int
    start: int
    until: int
    scraps: frozenset[Memory]
    rows: int


class Backlog:
    """One engine's stretches that still need judging, worked off from the earliest."""

    def __init__(self, journeys: Iterable[Journey], spans: Sequence[Span], changed: Iterable[tuple[int, int]]) -> None:
        self._journeys = _joined(journeys)
        self._spans = spans
        self._changed = sorted((self._first_touched(first), last) for first, last in changed)

    def __bool__(self) -> bool:
        return bool(self._changed)

    def window(self, most_rows: int) -> Window:
        start = self._changed[0][0]
        before = [journey for journey in self._journeys if journey.start < start][-2:]
        context = before[-1].start if before else start
        until = start
        for first, last in self._changed:
            if first > until:
                break
            later = [journey.start for journey in self._journeys if journey.start > last + LOOK_AHEAD]
            until = max(until, later[_SETTLING] if len(later) > _SETTLING else END)
        rows = 0
        for span in self._spans:
            if span.last >= start and span.first < until:
                if rows and rows + span.rows > most_rows and span.first > start:
                    until = span.first
                    break
                rows += span.rows
        scraps = frozenset(record for journey in before for record in journey.memory if record.time < context)
        return Window(context, start, until, scraps, rows)

    def settle(self, window: Window, found: Sequence[Journey]) -> tuple[int, list[Journey], list[Journey]]:
        """Take the journeys found in a window. Returns until when they are final, those, and the ones they replace."""
        found = _joined(journey for journey in found if journey.start >= window.start)
        until = min((j.start for j in found if j.end + LOOK_AHEAD >= window.until), default=window.until)
        if until <= window.start:
            if found[0].overlapping:  # it may run on through any number of stored journeys
                self._changed = sorted([*self._changed, (window.start, found[0].end)])
            return window.start, [], []
        final = [journey for journey in found if journey.start < until]
        replaced = [journey for journey in self._journeys if window.start <= journey.start < until]
        kept = [journey for journey in self._journeys if not window.start <= journey.start < until]
        self._journeys = sorted(kept + final, key=lambda journey: journey.start)
        last_change = max(last for first, last in self._changed if first < until)
        died_out = len(final) >= 2 and final[-2:] == replaced[-2:] and final[-2].start > last_change
        self._changed = [(max(first, until), last) for first, last in self._changed if last >= until]
        if until < END and not died_out:
            self._changed.insert(0, (until, until))
        return until, _singly(final), _singly(replaced)

    def _first_touched(self, time: int) -> int:
        return min([time, *(journey.start for journey in self._journeys if journey.end + LOOK_AHEAD >= time)])


def _joined(journeys: Iterable[Journey]) -> list[Journey]:
    """In order, with those that overlap as one."""
    joined: list[Journey] = []
    for journey in sorted(journeys, key=lambda journey: (journey.start, journey.journey_id)):
        if joined and journey.start <= joined[-1].end:
            last = joined.pop()
            members = (*_singly([last]), journey)
            joined.append(Journey(last.journey_id, last.start, max(last.end, journey.end), overlapping=members))
        else:
            joined.append(journey)
    return joined


def _singly(journeys: Iterable[Journey]) -> list[Journey]:
    return [each for journey in journeys for each in journey.overlapping or [journey]]
