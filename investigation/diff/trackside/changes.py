"""A change of the trackside data, and its wording."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from trackrecord.investigation import wording
from trackrecord.investigation.diff.trackside.differences import Difference
from trackrecord.investigation.diff.trackside.elements import Value
from trackrecord.investigation.diff.trackside.history import Step

_DIRECTIONS = {0: "reverse", 1: "nominal", 2: "both directions", 3: "spare direction"}
_MOST_VALUES = 8


@dataclass(frozen=True)
class Place:
    """The sending group or loop; or an RBC, with the group that its distances count from."""

    nid_c: int | None
    nid_bg: int | None = None
    nid_loop: int | None = None
    rbc: tuple[int | None, int | None] | None = None

    @property
    def medium(self) -> str:
        return "radio" if self.rbc else "balise" if self.nid_loop is None else "loop"

    def __str__(self) -> str:
        if self.rbc is None:
            return f"{self.nid_c}/{self.nid_bg}" if self.nid_loop is None else f"loop {self.nid_c}/{self.nid_loop}"
        sender = "RBC " + "/".join("?" if each is None else str(each) for each in self.rbc)
        return sender if self.nid_bg is None else f"{sender} at {self.nid_c}/{self.nid_bg}"

    def to_json(self) -> dict[str, Any]:
        rbc_nid_c, nid_rbc = self.rbc or (None, None)
        group = {"nid_c": self.nid_c, "nid_bg": self.nid_bg, "nid_loop": self.nid_loop}
        return {"place": str(self), "medium": self.medium, **group, "rbc_nid_c": rbc_nid_c, "nid_rbc": nid_rbc}

    @property
    def order(self) -> tuple[int, ...]:
        numbers = (*(self.rbc or (-1, -1)), self.nid_c, self.nid_bg, self.nid_loop)
        return tuple(-1 if each is None else each for each in numbers)


class Verdict(NamedTuple):
    """What the design says of a change."""

    agrees: bool | None
    """None where it is silent."""
    edition: int | None

    @property
    def text(self) -> str | None:
        return None if self.agrees is None else "as designed" if self.agrees else "not in the design"


@dataclass(frozen=True)
class Change:
    place: Place
    what: Difference | Literal["appeared", "went"]
    step: Step[Any]
    nid_packet: int | None = None
    direction: int | None = None
    note: str = ""
    design: Verdict | None = None
    """None if the warehouse has no design."""

    @property
    def kind(self) -> str:
        if isinstance(self.what, str):
            return self.what
        return "changed" if self.what.whole is None else "added" if self.what.added else "removed"

    @property
    def text(self) -> str:
        if isinstance(self.what, str):
            return f"{self.place}: group {self.what}"
        ends = (("from", self.what.from_m), ("to", self.what.to_m))
        stretch = "".join(f" {word} {_number(metres)} m" for word, metres in ends if metres is not None)
        packet = "header" if self.nid_packet is None else f"packet {self.nid_packet}"
        direction = "" if self.direction is None else _DIRECTIONS[self.direction]
        if self.what.whole is None:
            context = ", ".join(filter(None, (packet, direction, self.note)))
            return f"{self.place}: {_from_to(self.what.before, self.what.after)}{stretch} ({context})"
        telling = self.what.before or self.what.after
        listed = [f"{each.name} {_shown(each)}" for each in sorted(self.what.whole, key=lambda each: each != telling)]
        values = ", ".join(listed[:_MOST_VALUES] + ["..."] * (len(listed) > _MOST_VALUES))
        context = ", ".join(filter(None, (direction, self.note)))
        return f"{self.place}: {packet} {self.kind}{stretch}{values and ': '}{values}{context and f' ({context})'}"

    @property
    def verdict(self) -> str:
        """Such as `as designed (edition 2)`; empty where no design speaks."""
        return f"{self.design.text} (edition {self.design.edition})" if self.design and self.design.text else ""

    @property
    def evidence(self) -> str:
        old, new = self.step.old, self.step.new
        return (
            f"{wording.count(old.passages, 'passage')} until {wording.when(old.time)}, "
            f"{new.passages:,} from {wording.when(new.time)}"
        )

    def to_json(self) -> dict[str, Any]:
        what = Difference(None, None) if isinstance(self.what, str) else self.what
        named = what.after or what.before
        return {
            "text": self.text,
            "kind": self.kind,
            **self.place.to_json(),
            "direction": None if self.direction is None else _DIRECTIONS[self.direction].split()[0],
            "nid_packet": self.nid_packet,
            "variable": named and named.name.partition("[")[0],
            "before": what.before and what.before.value,
            "after": what.after and what.after.value,
            "unit": next((each.unit for each in (what.after, what.before) if each and each.unit), None),
            "from_m": what.from_m,
            "to_m": what.to_m,
            "values": what.whole and {each.name: each.value for each in what.whole},
            "last_seen_before": self.step.old.time,
            "first_seen_after": self.step.new.time,
            "passages_before": self.step.old.passages,
            "passages_after": self.step.new.passages,
            "record_id_before": self.step.old.record_id,
            "record_id_after": self.step.new.record_id,
            **({} if self.design is None else {"design": self.design.text, "design_edition": self.design.edition}),
        }


@dataclass(frozen=True)
class Doubt:
    """Something that the passages seen cannot decide."""

    place: Place
    text: str


def merged(changes: Iterable[Change]) -> list[Change]:
    """Each change once, though it showed under several aspects or in both directions."""
    alike = defaultdict(list)
    for change in sorted(changes, key=lambda each: each.step.new.time):
        alike[change.place, change.what, change.nid_packet, change.note].append(change)
    result: list[Change] = []
    for first, *others in alike.values():
        result.append(first)
        for other in others:
            kept = result[-1]
            if other.step.old.time >= kept.step.new.time:
                result.append(other)
                continue
            direction = kept.direction if kept.direction == other.direction else 2
            result[-1] = replace(kept, step=overlap(kept.step, other.step), direction=direction)
    return sorted(result, key=_order)


def overlap(one: Step[Any], other: Step[Any]) -> Step[Any]:
    """Two views of one step, as the narrower time and the larger counts."""
    old = max(one.old, other.old, key=lambda side: side.time)
    new = min(one.new, other.new, key=lambda side: side.time)
    return Step(
        replace(old, passages=max(one.old.passages, other.old.passages)),
        replace(new, passages=max(one.new.passages, other.new.passages)),
        one.sure or other.sure,
    )


def _order(change: Change) -> tuple[Any, ...]:
    from_m = None if isinstance(change.what, str) else change.what.from_m
    return change.place.order, change.nid_packet or -1, change.direction or 0, from_m or 0, change.text


def _from_to(before: Value | None, after: Value | None) -> str:
    name = next(each.name for each in (before, after) if each)
    if before and after and before.unit and before.unit == after.unit:
        return f"{name} {_number(before.value)} to {_shown(after)}"
    return f"{name} {_shown(before)} to {_shown(after)}"


def _shown(value: Value | None) -> str:
    if value is None:
        return "none"
    if value.unit:
        return f"{_number(value.value)} {value.unit}"
    return f"{value.value} ({value.meaning})" if value.meaning else str(value.value)


def _number(number: float | str) -> str:
    return number if isinstance(number, str) else f"{number:.10g}"
