"""One difference between two editions of a design, and its wording."""

from dataclasses import dataclass
from typing import Any, Literal

from trackrecord.investigation import wording
from trackrecord.investigation.diff.trackside.elements import Value

Kind = Literal["added", "removed", "moved", "turned", "changed"]
Subject = Literal["group", "telegram", "packet", "iteration", "variable"]
_DIRECTIONS = {0: "reverse", 1: "nominal", 2: "both", 3: "spare"}
_MOST_VALUES = 8


@dataclass(frozen=True)
class Change:
    """What is not known of it is None. The group's line and kilometre are the later edition's, if it is there."""

    kind: Kind
    subject: Subject
    before: Value | None = None
    after: Value | None = None
    values: tuple[Value, ...] = ()
    """Of something added or removed."""
    nid_c: int | None = None
    nid_bg: int | None = None
    line: str | None = None
    kilometre: float | None = None
    n_pig: int | None = None
    nid_packet: int | None = None
    q_dir: int | None = None
    iteration: int | None = None
    """The element of the packet's list of places, counted from 1 with the leading one."""
    from_m: float | None = None
    to_m: float | None = None

    @property
    def text(self) -> str:
        where = [] if self.n_pig is None else [f"N_PIG {self.n_pig}"]
        if self.nid_packet is not None:
            direction = "" if self.q_dir is None else f" ({_DIRECTIONS[self.q_dir]})"
            where.append(f"packet {self.nid_packet}{direction}")
        if self.iteration is not None:
            where.append(f"iteration {self.iteration}")
        ends = (("from", self.from_m), ("to", self.to_m))
        if stretch := " ".join(f"{word} {metres:.10g} m" for word, metres in ends if metres is not None):
            where.append(stretch)
        group = "" if self.nid_bg is None else wording.place(vars(self))
        return ": ".join(filter(None, (group, ", ".join(where), self._what)))

    @property
    def _what(self) -> str:
        if named := self.after or self.before:
            opening = "" if self.kind == "changed" else f"{self.kind}, "
            return f"{opening}{named.name} {_shown(self.before)} to {_shown(self.after)}"
        listed = [f"{each.name} {_shown(each)}" for each in self.values[:_MOST_VALUES]]
        listed += ["..."] * (len(self.values) > _MOST_VALUES)
        return ", ".join([f"{self.subject} {self.kind}", *listed])

    def to_json(self) -> dict[str, Any]:
        named = self.after or self.before
        return {
            "text": self.text,
            **{name: getattr(self, name) for name in ("kind", "subject", "nid_c", "nid_bg", "line", "kilometre")},
            "n_pig": self.n_pig,
            "nid_packet": self.nid_packet,
            "direction": None if self.q_dir is None else _DIRECTIONS[self.q_dir],
            "iteration": self.iteration,
            "variable": named and named.name,
            "before": self.before and self.before.value,
            "after": self.after and self.after.value,
            "unit": next((each.unit for each in (self.after, self.before) if each and each.unit), None),
            "from_m": self.from_m,
            "to_m": self.to_m,
            "values": {each.name: each.value for each in self.values} or None,
        }


def _shown(value: Value | None) -> str:
    if value is None:
        return "none"
    if isinstance(value.value, bool):
        return "yes" if value.value else "no"
    plain = f"{value.value:.10g}" if isinstance(value.value, float) else str(value.value)
    return f"{plain} {value.unit}" if value.unit else f"{plain} ({value.meaning})" if value.meaning else plain
