"""One `[[rbc_profile]]` of trackrecord.toml: what a log cannot say about itself."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any, NoReturn
from zoneinfo import ZoneInfo

from trackrecord.decoders.errors import UsageError, did_you_mean
from trackrecord.decoders.files import path_patterns
from trackrecord.decoders.files.logs import spellings
from trackrecord.decoders.files.logs.names import IDENTITY_BITS, ROLES

WHERE = "an [[rbc_profile]] of trackrecord.toml"


@dataclass(frozen=True)
class LogProfile:
    """Settings for the logs and captures whose names match `files`, or for all when it is empty."""

    name: str = ""
    files: tuple[str, ...] = ()
    columns: tuple[tuple[str, str | int], ...] = ()
    """Pairs of a role and its column's name, or its position from 1."""
    pattern: str | None = None
    ignore: str | None = None
    separator: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    time_format: str | None = None
    time_zone: str | None = None
    nid_engine: int | None = None
    nid_c: int | None = None
    nid_rbc: int | None = None

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "LogProfile":
        """Raises UsageError naming the key that is wrong."""
        if not isinstance(table, Mapping):
            raise UsageError("rbc_profile: expected a table; start each profile with [[rbc_profile]]")
        _known(table, [field.name for field in fields(cls)], "")
        values = dict(table)
        for key, value in table.items():
            if key in IDENTITY_BITS:
                if type(value) is not int or not 0 <= value < 1 << IDENTITY_BITS[key]:
                    _wrong(key, f"a whole number from 0 to {(1 << IDENTITY_BITS[key]) - 1}", value)
            elif key == "files":
                globs = [value] if isinstance(value, str) else value
                if not isinstance(globs, list) or not all(isinstance(glob, str) and glob for glob in globs):
                    _wrong(key, 'a glob such as "north-*.csv", or a list of them', value)
                values[key] = tuple(globs)
            elif key == "columns":
                values[key] = _columns(value)
            elif not isinstance(value, str) or not value:
                _wrong(key, "text in quotes", value)
            elif key == "date_order":
                values[key] = value.lower()
        profile = cls(**values)
        profile._validate()
        return profile

    @property
    def title(self) -> str:
        label = self.name or ", ".join(self.files)
        return f"profile {label!r}" if label else "the profile"

    @property
    def zone(self) -> tzinfo | None:
        if self.time_zone is None:
            return None
        if self.time_zone.upper() in ("UTC", "Z"):
            return UTC
        if fixed := re.fullmatch(r"(?:UTC)?([+-])(\d\d?)(?::?([0-5]\d))?", self.time_zone):
            return timezone(int(fixed[1] + "1") * timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0)))
        return ZoneInfo(self.time_zone)

    def identity(self, role: str) -> int | None:
        return {"nid_engine": self.nid_engine, "nid_c": self.nid_c, "nid_rbc": self.nid_rbc}.get(role)

    def applies_to(self, name: str) -> bool:
        """A glob matches the end of the path, in any letter case, with or without `.gz` or `.zst`."""
        return not self.files or any(path_patterns.matches(name, glob) for glob in self.files)

    def _validate(self) -> None:
        if self.date_order not in (None, *spellings.ORDERS):
            _wrong("date_order", '"dmy", "mdy" or "ymd"', self.date_order)
        if self.separator is not None and not re.fullmatch(r"[\t !#-/:-@^|~]", self.separator):
            _wrong("separator", 'one punctuation character such as ";" or "\\t"', self.separator)
        try:
            _ = self.zone
        except (KeyError, ValueError, OSError):
            _wrong("time_zone", 'a zone such as "Europe/Amsterdam", "UTC" or "+01:00"', self.time_zone)
        if self.encoding is not None and not is_code_page(self.encoding):
            _wrong("encoding", 'a code page such as "cp1250" (UTF-16 is recognised without it)', self.encoding)
        if self.time_format is not None:
            try:
                spellings.from_format(self.time_format)
            except ValueError as error:
                raise UsageError(f"rbc_profile: time_format: {error}") from None
        if self.ignore is not None:
            _compile("ignore", self.ignore)
        if self.pattern is not None:
            groups = _compile("pattern", self.pattern).groupindex
            for role in ("time", "hex", *IDENTITY_BITS):
                if role not in groups and self.identity(role) is None:
                    other = f", or the key {role}" if role in IDENTITY_BITS else ""
                    raise UsageError(f"rbc_profile: pattern needs a group (?P<{role}>...){other}")


def matching(profiles: Iterable[LogProfile], name: str) -> list[LogProfile]:
    """The profiles for a file in their written order, those that name files first."""
    return sorted((each for each in profiles if each.applies_to(name)), key=lambda each: not each.files)


def is_code_page(name: str) -> bool:
    try:
        return b"0,\r\n\xe9".decode(codecs.lookup(name).name, "replace").startswith("0,\r\n")
    except (LookupError, ValueError):
        return False


def _columns(table: object) -> tuple[tuple[str, str | int], ...]:
    if not isinstance(table, Mapping):
        _wrong("columns", 'a table such as { time = "Logged", hex = "Bytes" }', table)
    _known(table, list(ROLES), "columns.")
    for role, column in table.items():
        if not (isinstance(column, str) and column.strip()) and not (type(column) is int and 0 < column <= 1000):
            _wrong(f"columns.{role}", "a column's name, or its position from 1", column)
    return tuple(table.items())


def _compile(key: str, pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except (re.error, OverflowError) as error:
        raise UsageError(f"rbc_profile: {key} is not a regular expression: {error}") from None


def _known(keys: Iterable[str], allowed: list[str], prefix: str) -> None:
    for key in keys:
        if key not in allowed:
            hint = f"{did_you_mean(prefix + key, (prefix + each for each in allowed))} The keys are".lstrip()
            raise UsageError(f"rbc_profile: unknown key {prefix + key!r}. {hint} {', '.join(allowed)}")


def _wrong(key: str, expected: str, value: object) -> NoReturn:
    raise UsageError(f"rbc_profile: {key} must be {expected}, not {value!r}")
