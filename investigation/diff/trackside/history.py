"""Tells a value that was replaced from one that comes and goes, by the order in which trains saw them."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
import numpy.typing as npt

from trackrecord.investigation.diff.significance import chance_of_none

Sightings = npt.NDArray[np.int64]
"""A row each, with the columns below first."""
TIME, PASSAGE, RECORD, _VALUE = range(4)

CHANCE = 0.001
"""A value that alternates with others has gone, or come, if so long an absence is less likely than this."""
_USUAL_SHARE = 0.8
_LASTING = 3
"""Passages in a row that make a returning value a change and its reversal."""
_MOST_SINGLE_PASSAGES, _MOST_VALUES = 4, 32
_EPOCH = datetime(1970, 1, 1)

T = TypeVar("T", bound=Hashable)


class Trust(Enum):
    """How many passages each side needs."""

    FIXED = 1
    PLAIN = 2
    """One is enough where the two periods each show a single value."""
    SWITCHED = 5


@dataclass(frozen=True)
class Side(Generic[T]):
    values: tuple[T, ...]
    passages: int
    time: datetime
    """Of the sighting nearest to the step."""
    record_id: int


@dataclass(frozen=True)
class Step(Generic[T]):
    old: Side[T]
    new: Side[T]
    sure: bool


def microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1)


class History(Generic[T]):
    """The values of one thing in order of time. The empty tuple stands for its absence.

    `cut` is the start of the second period, if there is one.
    """

    def __init__(self, seen: Mapping[T, Sequence[Sightings]], cut: int | None) -> None:
        self.values = list(seen)
        parts = [np.concatenate([each[:, :_VALUE] for each in listed]) for listed in seen.values()]
        rows = np.column_stack([np.concatenate(parts), np.repeat(np.arange(len(parts)), [len(p) for p in parts])])
        # A journey that was told of a thing has not seen its absence, unless that was in the period before.
        absent = np.array([each == () for each in self.values])[rows[:, _VALUE]]
        earlier = rows[:, TIME] < (cut or 0)
        told, told_earlier = (np.isin(rows[:, PASSAGE], rows[~absent & when, PASSAGE]) for when in (True, earlier))
        rows = rows[~(absent & np.where(earlier, told_earlier, told))]
        rows = rows[np.lexsort((rows[:, TIME], rows[:, _VALUE], rows[:, PASSAGE]))]
        rows = rows[np.r_[True, np.diff(rows[:, [PASSAGE, _VALUE]], axis=0).any(axis=1)]]
        self.rows = rows[np.lexsort((rows[:, RECORD], rows[:, TIME]))]
        self.codes = self.rows[:, _VALUE]
        self.at_cut = None if cut is None else int(np.searchsorted(self.rows[:, TIME], cut))

    def steps(self, trust: Trust) -> Iterator[Step[T]]:
        edges = [0, *(np.flatnonzero(np.diff(self.codes)) + 1).tolist(), len(self.codes)]
        runs = list(pairwise(edges))
        returning = len(runs) > len(np.unique(self.codes))
        if returning and min(end - start for start, end in runs) < max(_LASTING, trust.value):
            yield from self._among_others()
            return
        # A value that differs at nearly every passage is a counter or a measurement.
        restless = len(runs) > _MOST_SINGLE_PASSAGES and np.median(np.diff(edges)) == 1
        for (start, middle), (_, end) in pairwise(runs):
            shorter = min(middle - start, end - middle)
            clear = trust is Trust.PLAIN and len(runs) == 2 and self.at_cut == middle
            if shorter > 1 or not restless:
                sides = self.side(self.rows[start:middle], -1), self.side(self.rows[middle:end], 0)
                yield Step(*sides, sure=clear or shorter >= trust.value)

    def replacement(self) -> Step[T] | None:
        """The moment before and after which several values were seen, and none on both sides."""
        firsts, ends = self._lives()
        for split in sorted(self._splits(), key=lambda split: split != self.at_cut):
            old, new = int((ends <= split).sum()), int((firsts >= split).sum())
            if old + new == len(firsts) and min(old, new) > 1 and max(old, new) <= _MOST_VALUES:
                return Step(self.side(self.rows[:split], -1), self.side(self.rows[split:], 0), sure=True)
        return None

    def side(self, rows: Sightings, nearest: int) -> Side[T]:
        values = tuple(self.values[code] for code in np.unique(rows[:, _VALUE]))
        time, record = rows[nearest, [TIME, RECORD]].tolist()
        return Side(values, len(rows), _EPOCH + timedelta(microseconds=time), record)

    def _lives(self) -> tuple[Sightings, Sightings]:
        """For each value its first row, and the row after its last."""
        firsts = np.unique(self.codes, return_index=True)[1]
        return firsts, len(self.codes) - np.unique(self.codes[::-1], return_index=True)[1]

    def _splits(self) -> list[int]:
        """Where one of the commonest values is seen first, or has been seen last."""
        commonest = np.argsort(-np.unique(self.codes, return_counts=True)[1], kind="stable")[:_MOST_VALUES]
        return sorted({split for each in self._lives() for split in each[commonest].tolist()} - {0, len(self.codes)})

    def _among_others(self) -> Iterator[Step[T]]:
        """The clearest case of one value taking another's place, or else a possible one at the cut."""
        splits = {*self._splits(), self.at_cut or 0} - {0, len(self.codes)}
        swaps = [(swap, split) for split in sorted(splits) if (swap := self._swap(split))]
        chosen = [each for each in swaps if each[0][0] <= CHANCE] or [each for each in swaps if each[1] == self.at_cut]
        reported = set()
        for (chance, old, new), split in sorted(chosen):
            if (old, new) not in reported:
                reported.add((old, new))
                earlier, later = self.rows[:split], self.rows[split:]
                sides = self.side(earlier[earlier[:, _VALUE] == old], -1), self.side(later[later[:, _VALUE] == new], 0)
                yield Step(*sides, sure=chance <= CHANCE)

    def _swap(self, split: int) -> tuple[float, int, int] | None:
        before, after = split, len(self.codes) - split
        left, right = (np.bincount(part, minlength=len(self.values)) for part in np.split(self.codes, [split]))
        gone, come = left * (right == 0), right * (left == 0)
        chances = chance_of_none(gone.max(), before, after), chance_of_none(come.max(), after, before)
        old, new = int(left.argmax()), int(right.argmax())
        if old != new and min(left[old] / before, right[new] / after) >= _USUAL_SHARE and (gone[old] or come[new]):
            return min(chances), old, new
        return (max(chances), int(gone.argmax()), int(come.argmax())) if gone.any() and come.any() else None
