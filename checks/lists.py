"""Judges lists of telegrams and radio messages by the rules on one message, without a warehouse."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

import pyarrow as pa

from trackrecord.checks import assembly, runner, waivers
from trackrecord.checks.config import Config
from trackrecord.checks.waivers import Waiver
from trackrecord.decoders import batch
from trackrecord.decoders.files import telegram_lists
from trackrecord.decoders.files.telegram_lists import Entry
from trackrecord.decoders.language import recognition, versions
from trackrecord.decoders.tables import ENVELOPES, RECORDS
from trackrecord.sql import slices, state

_MOMENT = datetime(2000, 1, 1)
_KEPT = ("rule", "severity", "clause", "nid_c", "nid_bg", "summary", "fingerprint", "waived", "waiver_reason")


class DesignedGroup(NamedTuple):
    number: int
    nid_c: int
    nid_bg: int
    line: str | None
    kilometre: float | None
    file: str
    file_line: int | None

    @property
    def label(self) -> str:
        return f"group {self.nid_c}/{self.nid_bg}"


class Line(NamedTuple):
    file: str
    entry: Entry
    group: DesignedGroup | None = None
    """For a telegram of a design."""


class Coverage(NamedTuple):
    rule: str
    evaluated: int
    failed: int
    not_evaluable: int


class Note(NamedTuple):
    text: str
    kind: str = ""
    """What many such notes say together, after their number."""
    rule: str = ""
    """The installation rule that lacked facts."""


@dataclass(frozen=True)
class Finding:
    file: str
    line: int
    label: str
    rule: str
    severity: str
    clause: str
    nid_c: int | None
    nid_bg: int | None
    summary: str
    evidence: Any
    fingerprint: str
    waived: bool
    waiver_reason: str | None
    railway_line: str | None
    kilometre: float | None

    @classmethod
    def of(cls, line: Line, row: Mapping[str, Any]) -> "Finding":
        """From a row of the table `findings`."""
        return cls(
            line.file,
            line.entry.line,
            line.entry.label,
            evidence=json.loads(row["evidence"]),
            railway_line=line.group.line if line.group else None,
            kilometre=line.group.kilometre if line.group else None,
            **{name: row[name] for name in _KEPT},
        )


@dataclass(frozen=True)
class Result:
    checked: list[Line]
    unreadable: list[Line]
    findings: list[Finding]
    """In the order of the lines."""
    notes: list[Note]
    """What could not be judged, and why."""
    expired: tuple[Waiver, ...]
    groups: Sequence[DesignedGroup] = ()
    coverage: Sequence[Coverage] = ()
    """Of the installation rules, if there is a design."""


def read(name: str, data: bytes, kind: str | None = None) -> list[tuple[Line, str]]:
    """Each line with its medium. `kind` is that of every line, if it is known."""
    return list(_recognised(name, telegram_lists.read(name, data, kind), kind))


def judge(lines: Sequence[tuple[Line, str]], config: Config, system_version: str | None = None) -> Result:
    """`system_version` is that of the radio messages."""
    checked = [line for line, _ in lines if not line.entry.error]
    unreadable = [line for line, _ in lines if line.entry.error]
    if not checked:
        return Result([], unreadable, [], [], ())
    payloads = [(medium, line.entry.data) for line, medium in lines if not line.entry.error]
    system_version = system_version or config.system_version

    messages = batch.decode_payloads(payloads, system_version)["messages"]
    rows = messages.select(assembly.Header._fields).drop_null().to_pylist()
    # A design says which telegrams belong together, also where two of its groups share an identity.
    headers = defaultdict(list)
    for row in rows:
        headers[checked[row["message_id"]].group].append(assembly.Header(**row))
    groups = [group for together in headers.values() for group in assembly.groups(together).items()]
    passages = [[each.message_id for each in one] for _, group in groups for one in assembly.passages(group)]
    loose = sorted(set(range(len(checked))) - {row["message_id"] for row in rows})
    # Each passage is made by a train of its own, and one more receives the rest in the order of the list.
    received = [(engine, index) for engine, indexes in enumerate([loose, *passages]) for index in indexes]

    rules = [rule for rule in config.rules if rule.scope == "message"]
    names = state.closure(["records", "messages", *(name for rule in rules for name in rule.sources)])
    with slices.from_tables(
        _decoded(received, payloads, system_version), only=names, named=runner.columns_named(rules)
    ) as connection:
        raised = runner.judge(connection, rules).findings
        slices.add(connection, "findings", raised, runner.statement("unwaived"))
        expired = waivers.apply(connection, config.waivers, date.today()).expired
        found = connection.table("findings").to_arrow_table().to_pylist()

    findings = {}
    for row in found:
        index = received[row["record_id"]][1]
        findings[index, row["rule"], row["summary"], row["evidence"]] = Finding.of(checked[index], row)
    notes = [*_gaps(groups, checked), *_guesses(messages)]
    return Result(checked, unreadable, [findings[key] for key in sorted(findings)], notes, expired)


def _recognised(name: str, entries: list[Entry], kind: str | None) -> Iterator[tuple[Line, str]]:
    """Each line with its medium. Unless that is stated, what may be no message at all becomes unreadable."""
    guesses = [_guess(entry, kind) for entry in entries]
    weights = [guess.weight for guess, entry in zip(guesses, entries, strict=True) if not entry.error]
    # Among many lines that are no messages, a few look like one by chance.
    foreign = sum(weight < recognition.LIKELY for weight in weights) > 2 * len(weights) / 3
    for entry, (medium, weight) in zip(entries, guesses, strict=True):
        fits = entry.error or weight >= (recognition.EVIDENT if foreign else recognition.LIKELY)
        yield Line(name, entry if fits else replace(entry, data=b"", error=recognition.doubt(entry.data))), medium


def _guess(entry: Entry, kind: str | None) -> recognition.Guess:
    if kind or entry.shaped or entry.error:
        return recognition.Guess(kind or recognition.telegram_medium(entry.data), recognition.EVIDENT)
    return recognition.guess(entry.data)


def _decoded(
    received: Sequence[tuple[int, int]], payloads: Sequence[tuple[str, bytes]], system_version: str | None
) -> dict[str, pa.Table]:
    rows = [
        {"record_id": number, "message_id": number, "nid_engine": engine, "tie": number}
        | {"source": "rbc" if payloads[index][0] == "radio" else "jru", "event_time": _MOMENT}
        | {"medium": payloads[index][0], "payload": payloads[index][1]}
        for number, (engine, index) in enumerate(received)
    ]
    envelopes, _ = versions.assign(pa.Table.from_pylist(rows, ENVELOPES), None, system_version)
    return {"records": pa.Table.from_pylist(rows, RECORDS), **batch.decode_messages(envelopes)}


def _gaps(groups: Sequence[tuple[tuple[int, int], assembly.Positions]], lines: Sequence[Line]) -> Iterator[Note]:
    for (nid_c, nid_bg), positions in groups:
        if absent := assembly.absent(positions):
            file, entry, _ = lines[min(headers[0].message_id for headers in positions.values())]
            yield Note(
                f"{file}:{entry.line}: group {nid_c}/{nid_bg} has no telegram for N_PIG {', '.join(map(str, absent))}, "
                "so it was judged only in part.",
                "groups lack the telegram of some balise, so they were judged only in part",
            )


def _guesses(messages: pa.Table) -> Iterator[Note]:
    if guessed := messages["version_source"].to_pylist().count("fit"):
        yield Note(f"The system version of {guessed} of the radio messages was guessed; --system-version states it.")
