"""The gate's checks and thresholds, and the `[quality]` table of trackrecord.toml that changes them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from trackrecord.checks.mistakes import TomlFile

SUITES = ("recordings", "engines")


@dataclass(frozen=True)
class Check:
    name: str
    suite: str
    expectation: str
    """Its type in Great Expectations."""
    arguments: Mapping[str, Any]
    complaint: str


@dataclass(frozen=True)
class Gate:
    enabled: bool = True
    max_rejected_share: float = 0.01
    max_unknown_share: float = 0.05
    max_bad_time_share: float = 0.05
    max_bad_speed_share: float = 0.01
    max_gap_share: float = 0.2
    max_unidentified_share: float = 0.05
    max_silent_share: float = 0.05
    min_records: int = 50
    """A share of fewer records than this says too little to judge."""
    top_speed_kmh: float = 500
    silent_days: float = 3
    retired_days: float = 30
    retired_engines: tuple[int, ...] = ()
    own: tuple[Check, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        shares = (
            ("rejected-bytes", "rejected_share", "of the bytes are unreadable"),
            ("unknown-messages", "unknown_share", "of the records hold unknown or undecodable messages"),
            ("plausible-times", "bad_time_share", "of the records have an implausible time"),
            ("plausible-speeds", "bad_speed_share", "of the records have an implausible speed"),
            ("general-message-gaps", "gap_share", "of the running time lies in gaps of the general message"),
            ("identities", "unidentified_share", "of the records name no engine"),
        )
        between = "expect_column_values_to_be_between"
        checks = []
        for name, column, complaint in shares:
            most = getattr(self, f"max_{column}")
            arguments = {"column": column, "max_value": most}
            checks.append(Check(name, "recordings", between, arguments, f"over {most * 100:g} % {complaint}"))
        delivering = {"column": "silent_days", "max_value": self.silent_days, "mostly": 1 - self.max_silent_share}
        complaint = f"no record for over {self.silent_days:g} days before the fleet's latest"
        return (*checks, Check("engines-delivering", "engines", between, delivering, complaint), *self.own)


def parse(table: Mapping[str, Any], file: TomlFile | None) -> Gate:
    if file is None:
        return Gate()
    file.refuse_unknown(("quality",), table, {field.name for field in fields(Gate)} - {"own"} | {"expect"})
    gate = Gate(**{name: _value(file, name, value) for name, value in table.items() if name != "expect"})
    entries = table.get("expect", [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise file.mistake(("quality", "expect"), "write each under its own [[quality.expect]], with double brackets.")
    for index, entry in enumerate(entries):
        check = _own_check(file, index, entry)
        if any(check.name == other.name for other in gate.checks):
            raise file.mistake(("quality", "expect", index), f"the name '{check.name}' is taken. Choose another.")
        gate = replace(gate, own=(*gate.own, check))
    return gate


def _value(file: TomlFile, name: str, value: Any) -> Any:
    number = type(value) in (int, float) and 0 <= value < 1e9
    if name == "enabled":
        valid, expected = isinstance(value, bool), "true or false"
    elif name == "retired_engines":
        valid = isinstance(value, list) and all(type(item) is int and 0 <= item < 1 << 24 for item in value)
        expected = "a list of engine numbers, such as [4242]"
    elif name.endswith("_share"):
        valid, expected = number and value <= 1, "a number from 0 to 1"
    else:
        valid, expected = number, "a number, 0 or more"
    if not valid:
        raise file.mistake(("quality", name), f"{name} must be {expected}, not {value!r}.")
    return tuple(value) if isinstance(value, list) else value


def _own_check(file: TomlFile, index: int, entry: Mapping[str, Any]) -> Check:
    key, arguments = ("quality", "expect", index), dict(entry)
    if "type" not in arguments:
        raise file.mistake(key, 'an expectation needs a type, such as "expect_column_values_to_be_between".')
    expectation = file.words((*key, "type"), arguments.pop("type"))
    suite = file.choice((*key, "on"), arguments.pop("on", SUITES[0]), SUITES)
    name = file.words((*key, "name"), arguments.pop("name", f"own-{index + 1}"))
    stated = ", ".join(f"{argument} = {value!r}" for argument, value in arguments.items())
    return Check(name, suite, expectation, arguments, f"{expectation} ({stated}) does not hold")
