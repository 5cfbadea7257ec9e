"""How two versions of a packet differ, variable by variable."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

from trackrecord.investigation.diff.trackside.elements import PLACES, PROFILES, Element, Elements, Value, stretches

_LINKING = 5
_TELLING = ("V_", "G_", "M_", "NID_BG", "X_TEXT", "Q_", "")
"""The variable by which a whole element is known is the first to match the earliest of these."""


@dataclass(frozen=True)
class Difference:
    before: Value | None
    after: Value | None
    from_m: float | None = None
    to_m: float | None = None
    whole: tuple[Value, ...] | None = None
    """All values of an element that was added or removed."""
    added: bool = False


def differences(nid_packet: int | None, old: Elements, new: Elements, *, ends: bool = True) -> list[Difference]:
    """With `ends` false, it does not count where a profile starts and ends."""
    if nid_packet in PROFILES and old and new:
        return _of_profiles(nid_packet, old, new, ends)
    return list(_of_elements(old, new, by_group=nid_packet == _LINKING))


def of_values(old: tuple[Value, ...], new: tuple[Value, ...]) -> Iterator[Difference]:
    before, after = ({each.name: each for each in values} for values in (old, new))
    for name in before | after:
        # Level track has no Q_GDIR.
        if before.get(name) != after.get(name) and (name != "Q_GDIR" or name in before.keys() & after.keys()):
            yield Difference(before.get(name), after.get(name))


def _of_profiles(nid_packet: int, old: Elements, new: Elements, ends: bool) -> list[Difference]:
    profiles = [list(stretches(nid_packet, each)) for each in (old, new)]
    if not all(profiles):
        return list(_of_elements(old, new, by_group=False))
    found: list[Difference] = []
    places = sorted({place for profile in profiles for *limits, _ in profile for place in limits})
    for start, end in pairwise(places):
        here = [values for profile in profiles for low, high, values in profile if low <= start < high]
        for difference in of_values(*here) if len(here) == 2 else ():
            piece = replace(difference, from_m=start, to_m=None if end == inf else end)
            joined = (
                n for n, each in enumerate(found) if replace(each, from_m=None) == replace(difference, to_m=start)
            )
            if (index := next(joined, None)) is None:
                found.append(piece)
            else:
                found[index] = replace(found[index], to_m=piece.to_m)
    name = next(each.name for each in old[0].values if each.name in PLACES)
    for label, limits in (("start", [each[0][0] for each in profiles]), ("end", [each[-1][1] for each in profiles])):
        if ends and limits[0] != limits[1]:
            before, after = (None if limit == inf else Value(f"{name}[{label}]", limit, "m") for limit in limits)
            found.append(Difference(before, after))
    return found


def _of_elements(old: Elements, new: Elements, by_group: bool) -> Iterator[Difference]:
    gone, come = list(old), list(new)
    candidates = [(_likeness(a, b, by_group), i, j) for i, a in enumerate(old) for j, b in enumerate(new)]
    paired_old, paired_new = set(), set()
    for (related, _), i, j in sorted(candidates, key=lambda each: each[0], reverse=True):
        only_ones = len(gone) == len(come) == 1 and not by_group
        if i not in paired_old and j not in paired_new and (related or only_ones):
            paired_old.add(i)
            paired_new.add(j)
            gone.remove(old[i])
            come.remove(new[j])
            # A step in a list also differs when only the element before it was added or removed.
            ignored = PLACES if old[i].at_m is not None and old[i].at_m == new[j].at_m else frozenset()
            for difference in of_values(old[i].without(ignored), new[j].without(ignored)):
                yield replace(difference, from_m=new[j].at_m)
    yield from (_whole(each, added=False) for each in gone)
    yield from (_whole(each, added=True) for each in come)


def _likeness(old: Element, new: Element, by_group: bool) -> tuple[int, int]:
    """First whether they are the same thing, by content or by place; then how many values they share."""
    same = old.get("NID_BG") == new.get("NID_BG") if by_group else old.without(PLACES) == new.without(PLACES)
    return 2 * same + (old.at_m == new.at_m), len(set(old.values) & set(new.values))


def _whole(element: Element, added: bool) -> Difference:
    values = element.values if element.at_m is None else element.without(PLACES)
    telling = next((each for start in _TELLING for each in values if each.name.startswith(start)), None)
    end_m = element.at_m + element.length_m if element.at_m is not None and 0 < element.length_m < inf else None
    return Difference(None if added else telling, telling if added else None, element.at_m, end_m, values, added)
