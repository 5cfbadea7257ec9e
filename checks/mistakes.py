"""Mistakes in a rule file or in trackrecord.toml, named by file and line."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trackrecord.decoders.errors import UsageError, nearest

Key = tuple[str | int, ...]


def mistake(path: Path, line: int, problem: str) -> UsageError:
    return UsageError(f"{path}:{line}: {problem}")


@dataclass(frozen=True)
class TomlFile:
    """TOML text that can say on which line a key stands."""

    path: Path
    text: str

    def parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            place = re.search(r" \(at line (\d+), column (\d+)\)$", str(error))
            if place is None:
                raise mistake(self.path, self.text.rstrip().count("\n") + 1, f"not valid TOML: {error}") from error
            cause = f"{str(error)[: place.start()]} at column {place[2]}"
            line = self.text.split("\n")[int(place[1]) - 1]
            if re.search("[\u2018\u2019\u201c\u201d\u201e\u00a0]", line):
                cause += ". Use plain quotes and spaces, not typographic ones"
            elif "\\" in line:
                cause += ". Put text with backslashes in single quotes"
            raise mistake(self.path, int(place[1]), f"not valid TOML: {cause}.") from error
        except (RecursionError, ValueError) as error:
            raise mistake(self.path, 1, "not valid TOML: a value is too large or nested too deeply.") from error

    def line(self, key: Key) -> int:
        """Where the statement that sets `key` starts. tomllib keeps no places, so parse statement by statement."""
        lines = self.text.split("\n")

        def holds(count: int) -> bool | None:
            try:
                return _has(tomllib.loads("\n".join(lines[:count]) + "\n"), key)
            except tomllib.TOMLDecodeError:
                return None

        before, after = 0, len(lines)
        while True:
            middle = (before + after) // 2
            candidates = [*range(middle, before, -1), *range(middle + 1, after)]
            cut = next(((count, held) for count in candidates if (held := holds(count)) is not None), None)
            if cut is None:
                return before + 1
            before, after = (before, cut[0]) if cut[1] else (cut[0], after)

    def mistake(self, key: Key, problem: str) -> UsageError:
        return mistake(self.path, self.line(key), problem)

    def refuse_unknown(self, key: Key, table: Mapping[str, Any], known: Iterable[str], what: str = "key") -> None:
        valid = set(known)
        for name in table:
            if name not in valid:
                raise self.mistake((*key, name), f"unknown {what} '{name}'. {nearest(name, valid)}")

    def choice(self, key: Key, value: object, choices: Iterable[str]) -> str:
        valid = list(choices)
        if not isinstance(value, str) or value not in valid:
            listed = ", ".join(f'"{choice}"' for choice in valid)
            raise self.mistake(key, f"{key[-1]} must be one of {listed}, not {value!r}.")
        return value

    def words(self, key: Key, value: object) -> str:
        if not isinstance(value, str) or not value.strip():
            raise self.mistake(key, f"{key[-1]} must be text in quotes, and not empty.")
        return value.strip()

    def table(self, key: Key, value: object) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.mistake(key, f"{key[-1]} must be a table: [{'.'.join(map(str, key))}].")
        return value


def _has(value: Any, key: Key) -> bool:
    try:
        for part in key:
            value = value[part]
    except (KeyError, IndexError, TypeError):
        return False
    return True
