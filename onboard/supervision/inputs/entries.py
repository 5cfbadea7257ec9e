"""A value that a user wrote in JSON or TOML, which knows its key and so can say what is wrong where."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import inf

from trackrecord.decoders.errors import nearest

Key = tuple[str | int, ...]
NO_LIMIT = "no limit"
TWICE = object()
"""In place of the value of a key that is written more than once."""
_LONGEST_QUOTE = 40


class EntryError(ValueError):
    def __init__(self, key: Key, problem: str, *, missing: bool = False) -> None:
        self.key, self.problem = key, problem
        self.place = key[:-1] if missing else key
        """The nearest key that is written."""
        super().__init__(f"{spelt(key)}: {problem}" if key else problem)


def spelt(key: Key) -> str:
    """Such as `train.service_brake[1].from_kmh`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{_cut(part)}" for part in key).removeprefix(".")


@dataclass(frozen=True)
class Entry:
    value: object
    key: Key = ()

    def __contains__(self, name: str) -> bool:
        return name in self._table()

    def __getitem__(self, name: str) -> "Entry":
        if name not in self:
            raise self.missing(name)
        entry = Entry(self._table()[name], (*self.key, name))
        if entry.value is TWICE:
            raise entry.wrong("is given twice.")
        return entry

    def wrong(self, problem: str) -> EntryError:
        return EntryError(self.key, problem)

    def missing(self, name: str, advice: str = "") -> EntryError:
        return EntryError((*self.key, name), f"is missing. {advice}".strip(), missing=True)

    def only(self, *known: str) -> "Entry":
        for name in self._table():
            if name not in known:
                raise EntryError((*self.key, name), f"is not a known key here. {nearest(_cut(name), known)}")
        return self

    def rows(self, fewest: int, most: int) -> list["Entry"]:
        if not isinstance(self.value, list):
            raise self._expected("a list")
        if not fewest <= len(self.value) <= most:
            many = most if fewest == most else f"{fewest} to {most}"
            raise self.wrong(f"must have {many} entries, not {len(self.value)}.")
        return [Entry(each, (*self.key, index)) for index, each in enumerate(self.value)]

    def number(self, lowest: float, highest: float, otherwise: str = "") -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            raise self._expected(f"a number{otherwise}")
        if not lowest <= self.value <= highest:
            raise self._expected(f"from {lowest:.10g} to {highest:.10g}{otherwise}")
        return float(self.value)

    def limit(self, highest: float) -> float:
        return inf if self.value == NO_LIMIT else self.number(0, highest, f' or "{NO_LIMIT}"')

    def whole(self, lowest: int, highest: int) -> int:
        if not (number := self.number(lowest, highest)).is_integer():
            raise self._expected("a whole number")
        return int(number)

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self._expected("true or false")
        return self.value

    def choice(self, choices: Collection[str]) -> str:
        """In any letter case."""
        for choice in choices:
            if isinstance(self.value, str) and self.value.strip().lower() == choice.lower():
                return choice
        raise self._expected(f"one of {', '.join(map(json.dumps, choices))}")

    def _table(self) -> Mapping[str, object]:
        if not isinstance(self.value, Mapping):
            raise self._expected("keys and values in { }")
        return self.value

    def _expected(self, what: str) -> EntryError:
        match self.value:
            case list() | Mapping():
                found = "a list" if isinstance(self.value, list) else "keys and values"
            case int() if self.value.bit_length() > 64:
                found = "so large a number"
            case None | int() | float():
                found = json.dumps(self.value)
            case str():
                found = f"the text {json.dumps(_cut(self.value))}"
            case _:
                found = str(self.value)
        return self.wrong(f"must be {what}, not {found}.")


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
