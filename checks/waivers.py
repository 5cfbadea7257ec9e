"""Waivers: known problems that stay stored, but no longer count, until a date."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from trackrecord.checks.mistakes import Key, TomlFile
from trackrecord.decoders.errors import nearest
from trackrecord.sql import statements
from trackrecord.sql.connections import Connection

# The variables that narrow a waiver by rule, and their widths in bits.
_PLACE_BITS = {"nid_c": 10, "nid_bg": 14, "nid_rbc": 14, "nid_engine": 24}
_MATCHED = ("fingerprint", "rule", *_PLACE_BITS)
_WAIVE = Path(__file__).with_name("statements") / "waive.sql"


@dataclass(frozen=True)
class Waiver:
    reason: str
    expires: date
    """The last day on which it holds."""
    fingerprint: str | None = None
    rule: str | None = None
    nid_c: int | None = None
    nid_bg: int | None = None
    nid_rbc: int | None = None
    nid_engine: int | None = None

    @property
    def conditions(self) -> dict[str, str | int]:
        """The columns of `findings` that must match."""
        values = {name: getattr(self, name) for name in _MATCHED}
        return {name: value for name, value in values.items() if value is not None}

    def __str__(self) -> str:
        covers = ", ".join(f"{name} {value}" for name, value in self.conditions.items())
        return f"{covers} (until {self.expires}: {self.reason})"


@dataclass(frozen=True)
class WaiverReport:
    unused: tuple[Waiver, ...] = ()
    expired: tuple[Waiver, ...] = ()


def apply(connection: Connection, waivers: Sequence[Waiver], today: date) -> WaiverReport:
    """Set `waived` and `waiver_reason` in the table `findings`. The first waiver that matches gives the reason."""
    current = [waiver for waiver in waivers if waiver.expires >= today]
    rows = [
        {"number": number, "reason": each.reason, **{name: getattr(each, name) for name in _MATCHED}}
        for number, each in enumerate(current)
    ]
    for statement in connection.extract_statements(statements.load(_WAIVE).sql):
        connection.execute(statement, dict.fromkeys(statement.named_parameters, rows))
    used = {number for (number,) in connection.fetchall()}
    unused = tuple(waiver for number, waiver in enumerate(current) if number not in used)
    return WaiverReport(unused, tuple(waiver for waiver in waivers if waiver.expires < today))


def parse(file: TomlFile, key: Key, table: Mapping[str, Any], rule_ids: Collection[str]) -> Waiver:
    """Read one `[[waiver]]` of trackrecord.toml."""
    file.refuse_unknown(key, table, ["fingerprint", "rule", "reason", "expires", *_PLACE_BITS])
    for name, example in (("reason", '"why this is acceptable"'), ("expires", "2030-06-30")):
        if name not in table:
            raise file.mistake(key, f"this waiver needs {name} = {example}.")
    if "fingerprint" not in table and "rule" not in table:
        raise file.mistake(key, "this waiver needs a fingerprint, or a rule and a place.")

    fingerprint = rule = None
    if "fingerprint" in table:
        fingerprint = file.words((*key, "fingerprint"), table["fingerprint"]).lower()
        if not re.fullmatch("[0-9a-f]{16}", fingerprint):
            raise file.mistake((*key, "fingerprint"), "a fingerprint is 16 hex digits, as in the table `problems`.")
    if "rule" in table:
        rule = file.words((*key, "rule"), table["rule"])
        if rule not in rule_ids:
            raise file.mistake((*key, "rule"), f"unknown rule '{rule}'. {nearest(rule, rule_ids)}")

    place = {name: table[name] for name in _PLACE_BITS if name in table}
    for name, value in place.items():
        if type(value) is not int or not 0 <= value < 1 << _PLACE_BITS[name]:
            largest = (1 << _PLACE_BITS[name]) - 1
            raise file.mistake((*key, name), f"{name} must be a number from 0 to {largest}, without quotes.")
        if name in ("nid_bg", "nid_rbc") and "nid_c" not in place:
            raise file.mistake((*key, name), f"{name} is only unique within a country or region: add nid_c.")
    return Waiver(
        reason=file.words((*key, "reason"), table["reason"]),
        expires=_day(file, (*key, "expires"), table["expires"]),
        fingerprint=fingerprint,
        rule=rule,
        **place,
    )


def _day(file: TomlFile, key: Key, value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise file.mistake(key, f"expires must be a date written as 2030-06-30, not {value!r}.") from None
