"""The part of the network that a report is about."""

from dataclasses import dataclass
from math import inf, isfinite

from trackrecord.decoders.errors import UsageError, nearest
from trackrecord.investigation.asking import Row


@dataclass(frozen=True)
class Section:
    """What is None does not narrow it. Both kilometres belong to it."""

    line: str | None = None
    from_km: float | None = None
    to_km: float | None = None

    def __post_init__(self) -> None:
        if not all(each is None or isfinite(each) for each in (self.from_km, self.to_km)):
            raise UsageError("A kilometre is a number, such as 3.185.")
        low, high = self._ends
        if low > high:
            raise UsageError(f"The first kilometre, {low:g}, is above the last, {high:g}. Give the lower one first.")

    @property
    def text(self) -> str:
        """Such as `on line Asd-Zvg from km 3.000`; empty for the whole network."""
        ends = (("from", self.from_km), ("up to", self.to_km))
        words = [] if self.line is None else [f"on line {self.line}"]
        return " ".join([*words, *(f"{word} km {km:.3f}" for word, km in ends if km is not None)])

    def among(self, rows: list[Row]) -> list[Row]:
        """Those whose `line` and `kilometre` lie in it."""
        rows = [each for each in rows if self.line in (None, each["line"])]
        if (self.from_km, self.to_km) == (None, None):
            return rows
        low, high = self._ends
        return [each for each in rows if each["kilometre"] is not None and low <= each["kilometre"] <= high]

    @property
    def _ends(self) -> tuple[float, float]:
        return -inf if self.from_km is None else self.from_km, inf if self.to_km is None else self.to_km

    def require_in(self, lines: list[Row]) -> None:
        """An empty report must not come from a mistyped name, or from a design that has no positions."""
        if not self.text:
            return
        names = [each["line"] for each in lines if each["line"] is not None]
        if not lines:
            raise UsageError("Lines and kilometres come from a design. Import one with `trackrecord design import`.")
        if self.line is not None and self.line not in names:
            raise UsageError(f"The design has no line {self.line!r}. {nearest(self.line, names)}")
        measured = any(each["kilometres"] for each in lines if self.line in (None, each["line"]))
        if (self.from_km, self.to_km) != (None, None) and not measured:
            raise UsageError("The design gives no kilometres there, so the report cannot be narrowed by them.")
