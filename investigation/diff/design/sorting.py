"""Whether a change that trains saw is what the edition in force after it asks for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from trackrecord.investigation.asking import Row
from trackrecord.investigation.diff.design.holdings import Holdings
from trackrecord.investigation.diff.trackside import balises
from trackrecord.investigation.diff.trackside.changes import Change, Verdict
from trackrecord.investigation.diff.trackside.contents import BOTH, Message, of_telegram
from trackrecord.investigation.diff.trackside.differences import Difference
from trackrecord.investigation.diff.trackside.elements import PROFILES, Elements, Value, stretches
from trackrecord.investigation.diff.trackside.presence import Presence

_LINKING = 5


def sorted_by_design(changes: Sequence[Change], presence: Presence, design: Holdings) -> list[Change]:
    """Each change with its verdict, if there is a design."""
    if not design:
        return list(changes)
    places = {each.place for each in changes if each.place.medium == "balise"}
    design.load(places.union(*(side for place in places for sides in presence.sides(place) for side in sides)))
    return [replace(each, design=_verdict(each, presence, design)) for each in changes]


def _verdict(change: Change, presence: Presence, design: Holdings) -> Verdict:
    place, time = change.place, change.step.new.time
    edition = design.in_force(place.nid_c, time)
    if edition is None or place.medium != "balise":
        return Verdict(None, None)
    groups = design.groups(edition, place)
    if not groups:
        # A design covers only part of a country: where it once had this group, and between the groups that it has.
        covered = any(design.groups(each, place) for each in design.until(place.nid_c, time)) or any(
            all(any(design.groups(design.in_force(each.nid_c, time), each) for each in side) for side in sides)
            for sides in presence.sides(place)
        )
        return Verdict(change.what == "went" if covered else None, edition)
    if isinstance(change.what, str):
        return Verdict(change.what == "appeared", edition)
    earlier = design.groups(design.preceding(place.nid_c, change.step.old.time, time), place)
    answers = {_of_group(change, change.what, group, earlier) for group in groups}
    return Verdict(True if True in answers else None if None in answers else False, edition)


def _of_group(change: Change, what: Difference, group: Row, earlier: Sequence[Row]) -> bool | None:
    telegrams = _telegrams([group])
    if change.nid_packet is None:
        return _of_header(what.after, group, telegrams)
    if not telegrams:
        return None
    ways = (0, 1) if change.direction is None or change.direction >= BOTH else (change.direction,)
    sent = [sum(_has(change, what, each, way) for each in telegrams) for way in ways]
    if what.whole is None or what.added:
        return all(sent) or (False if _complete(group, telegrams) else None)
    # A switchable balise may lose it under one aspect and keep it under another.
    were = [sum(_has(change, what, each, way) for each in _telegrams(earlier)) for way in ways]
    if any(now and now >= then for now, then in zip(sent, were, strict=True)):
        return False
    return True if any(were) or _complete(group, telegrams) else None


def _telegrams(groups: Iterable[Row]) -> list[Message]:
    return [of_telegram(each["payload"]) for group in groups for each in group["telegrams"]]


def _complete(group: Row, telegrams: Sequence[Message]) -> bool:
    """The design says all that the group can send: every balise's telegram, and several if it is switchable."""
    counts = Counter(each["n_pig"] for each in group["telegrams"])
    sound = all(each.header["sound"] for each in telegrams)
    balise_count = max((each.header.get("n_total") or 0) + 1 for each in telegrams)
    return sound and len(counts) >= balise_count and (not group["switchable"] or max(counts.values()) > 1)


def _of_header(after: Value | None, group: Row, telegrams: Sequence[Message]) -> bool | None:
    headers = [each.header for each in telegrams] or [
        {"q_link": group["linked"] and 1, "n_total": group["balises"] and group["balises"] - 1}
    ]
    designed = [
        each for header in headers for each in balises.header_values(header) if after and each.name == after.name
    ]
    return after in designed if designed else None


def _has(change: Change, what: Difference, telegram: Message, way: int) -> bool:
    """Whether the telegram says the new value, or has the element that was added or removed."""
    said = [
        (topic, packet.elements)
        for topic, packet in balises.topics(telegram)
        if topic.direction == way and topic.infill == (change.note == "infill")
    ]
    if change.note == balises.ONE_ASPECT:
        aspect = balises.aspect_of(dict(said), way)
        return bool(aspect) and _agrees(what, aspect)
    return any(_says(change, what, elements) for topic, elements in said if topic.nid_packet == change.nid_packet)


def _says(change: Change, what: Difference, elements: Elements) -> bool:
    if what.whole is not None:
        return any(each.at_m == what.from_m and set(what.whole) <= set(each.values) for each in elements)
    if change.nid_packet in PROFILES and (profile := list(stretches(change.nid_packet, elements))):
        return _profile_says(what, profile)
    if change.nid_packet == _LINKING:
        # A link is known by its group: its place shifts with every distance before it.
        named = {each.get("NID_BG") for seen in change.step.new.values for each in seen if each.at_m == what.from_m}
        return any(each.get("NID_BG") in named and _agrees(what, each.values) for each in elements)
    return any(each.at_m == what.from_m and _agrees(what, each.values) for each in elements)


def _profile_says(what: Difference, profile: Sequence[tuple[float, float, tuple[Value, ...]]]) -> bool:
    if what.from_m is None:
        name = next(each.name for each in (what.after, what.before) if each)
        limit: Any = what.after.value if what.after else inf
        return bool(limit == (profile[0][0] if name.endswith("[start]") else profile[-1][1]))
    end_m = inf if what.to_m is None else what.to_m
    within = [values for low, high, values in profile if low < end_m and high > what.from_m]
    return bool(within) and all(_agrees(what, values) for values in within)


def _agrees(what: Difference, values: Sequence[Value]) -> bool:
    return what.after in values if what.after else all(what.before and each.name != what.before.name for each in values)
