"""Which thing of one edition has become which of the other."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")


def paired(
    old: Sequence[T], new: Sequence[T], likeness: Callable[[T, T], float]
) -> Iterator[tuple[T | None, T | None]]:
    """The most alike are paired first, and equal ones left out. What is left over stands beside None."""
    gone, come = list(old), []
    for each in new:
        if each in gone:
            gone.remove(each)
        else:
            come.append(each)
    candidates = [(i, j) for i in range(len(gone)) for j in range(len(come))]
    partners: dict[int, int] = {}
    for i, j in sorted(candidates, key=lambda pair: -likeness(gone[pair[0]], come[pair[1]])):
        if i not in partners and j not in partners.values():
            partners[i] = j
    yield from ((each, come[partners[i]] if i in partners else None) for i, each in enumerate(gone))
    yield from ((None, each) for j, each in enumerate(come) if j not in partners.values())
