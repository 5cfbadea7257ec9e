"""What a few typed words can mean: a train, a group, an RBC, a kilometre, a line, a problem or a record."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, NamedTuple

from trackrecord.investigation.asking import Row
from trackrecord.investigation.dossiers import period
from trackrecord.investigation.dossiers.directory import Directory, Identity
from trackrecord.investigation.line.model import Line
from trackrecord.sql.connections import Connection

Kind = Literal["train", "group", "rbc", "line", "problem", "record"]

_WORDS: dict[str, Kind] = {
    **dict.fromkeys(("engine", "train", "nid_engine"), "train"),
    **dict.fromkeys(("balise group", "balise", "group", "bg", "lrbg", "nid_bg", "nid_lrbg"), "group"),
    **dict.fromkeys(("rbc", "nid_rbc"), "rbc"),
    **dict.fromkeys(("line", "nid_c"), "line"),
    **dict.fromkeys(("problem", "fingerprint", "rule"), "problem"),
    **dict.fromkeys(("record", "record_id", "message_id"), "record"),
}
_NAMED = re.compile(rf"({'|'.join(_WORDS)})(?: ?[:=#] ?| |(?=[0-9]))(.+)")
_NUMBER = re.compile(r"[0-9]{1,19}")
_PAIR = re.compile(r"([0-9]{1,9})(?: ?[/_:-] ?| )([0-9]{1,9})")
_KILOMETRE = re.compile(r"(?:(.+?),? )??(km\.? ?)?(-?[0-9]{1,6})(?:[.,]([0-9]{1,6})|\+([0-9]{3}))?( ?km)?")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_GROUPS_IN_A_COUNTRY = 1 << 14
_SHORTEST_FINGERPRINT, _SHORTEST_RECORD_ID, _LARGEST_ID = 4, 10, 2**63 - 1
_LONGEST_TEXT = 300
_NEAR_KM = 5
_MOST_SUGGESTIONS = 5


class Match(NamedTuple):
    kind: Kind
    row: Row


class Outcome(NamedTuple):
    matches: list[Match]
    nearest: list[Match]
    """Only where nothing matches."""


@dataclass(frozen=True)
class Index:
    directory: Directory
    lines: Sequence[Line]
    problems: Sequence[Row]

    def search(self, connection: Connection, typed: str) -> Outcome:
        text = _plain(typed[:_LONGEST_TEXT])
        if named := self._lines(text, by_number=False):  # a line may be called "Line 5" or "km 3"
            return Outcome(named + ([] if not _NUMBER.fullmatch(text) else self._trains(text) + self._groups(text)), [])
        worded = _NAMED.fullmatch(text)
        kind, rest = (_WORDS[worded[1]], worded[2]) if worded else (None, text)
        finders: dict[Kind, Callable[[str], list[Match]]] = {
            "train": self._trains,
            "group": self._groups,
            "rbc": self._rbcs,
            "line": self._lines,
            "problem": self._problems,
        }
        found = [match for each, find in finders.items() if kind in (None, each) for match in find(rest)]
        if kind is None and _NUMBER.fullmatch(rest):  # a fingerprint can begin with any number
            found = [match for match in found if match.kind != "problem"] or found
        found = found or (_record(connection, rest) if kind in (None, "record") else [])
        if found:
            return Outcome(found, [])
        return self._kilometre(rest) or Outcome([], list(self._nearest(kind, rest)))

    def _trains(self, text: str) -> list[Match]:
        row = self.directory.trains.get(int(text)) if _NUMBER.fullmatch(text) else None
        return [Match("train", row)] if row else []

    def _groups(self, text: str) -> list[Match]:
        if _NUMBER.fullmatch(text) and int(text) >= _GROUPS_IN_A_COUNTRY:  # NID_LRBG
            text = "{}/{}".format(*divmod(int(text), _GROUPS_IN_A_COUNTRY))
        return [Match("group", row) for row in _identified(self.directory.groups, text)]

    def _rbcs(self, text: str) -> list[Match]:
        return [Match("rbc", row) for row in _identified(self.directory.rbcs, text)]

    def _lines(self, text: str, by_number: bool = True) -> list[Match]:
        return [
            _line(line)
            for line in self.lines
            if _plain(line.name) == text or (by_number and text in map(str, line.countries))
        ]

    def _problems(self, text: str) -> list[Match]:
        begun = len(text) >= _SHORTEST_FINGERPRINT
        return [
            Match("problem", row)
            for row in self.problems
            if row["rule"].casefold() == text.replace(" ", "-") or (begun and row["fingerprint"].startswith(text))
        ]

    def _kilometre(self, text: str) -> Outcome | None:
        """The designed groups that round to what was typed, or else the nearest of each line."""
        found = _KILOMETRE.fullmatch(text)
        if not found:
            return None
        line, before, whole, decimals, metres, after = found.groups("")
        if not any((line, before, decimals, metres, after)):
            return None
        kilometre, tolerance = float(f"{whole}.{decimals or metres}"), 0.5 * 10 ** -len(decimals or metres) + 1e-9
        groups = [
            row | {"away_km": abs(row["kilometre"] - kilometre)}
            for row in self.directory.groups.values()
            if row["kilometre"] is not None and line in ("", _plain(row["line"] or ""))
        ]
        if line and not groups:
            return Outcome([], list(self._nearest("line", line)))
        groups.sort(key=lambda row: row["away_km"])
        if matches := [Match("group", row) for row in groups if row["away_km"] <= tolerance]:
            return Outcome(matches, [])
        nearest: dict[tuple[str, bool], Match] = {}
        for row in groups:
            if line or row["away_km"] <= _NEAR_KM:
                nearest.setdefault((row["line"], row["kilometre"] > kilometre), Match("group", row))
        return Outcome([], list(nearest.values()))

    def _nearest(self, kind: Kind | None, text: str) -> Iterator[Match]:
        if pair := _PAIR.fullmatch(text):
            wanted = int(pair[1]), int(pair[2])
            if kind in (None, "group"):
                yield from (Match("group", row) for row in _nearby(self.directory.groups, wanted))
            if kind == "rbc":
                yield from (Match("rbc", row) for row in _nearby(self.directory.rbcs, wanted))
        elif _NUMBER.fullmatch(text):
            if kind in (None, "train"):
                engines = sorted(self.directory.trains, key=lambda engine: abs(engine - int(text)))
                yield from (Match("train", self.directory.trains[each]) for each in engines[:_MOST_SUGGESTIONS])
        elif text:
            lines = {_plain(line.name): _line(line) for line in self.lines}
            problems = {row["rule"]: Match("problem", row) for row in reversed(self.problems)}
            for names in (lines, problems if kind != "line" else {}):
                yield from (names[name] for name in _alike(text, names))


def _plain(text: str) -> str:
    """As if typed on a plain keyboard, and not pasted from a document."""
    visible = "".join(each for each in unicodedata.normalize("NFKC", text) if unicodedata.category(each) != "Cf")
    return " ".join(visible.translate(_DASHES).casefold().split()).strip("\"'`\u201c\u201d\u201e,;. ")


def _line(line: Line) -> Match:
    return Match("line", {"name": line.name, "groups": len(line.groups), "countries": line.countries})


def _identified(rows: dict[Identity, Row], text: str) -> list[Row]:
    """By `301/102`, or by `102` in every country."""
    if pair := _PAIR.fullmatch(text):
        return [rows[key]] if (key := (int(pair[1]), int(pair[2]))) in rows else []
    return [row for (_, number), row in rows.items() if number == int(text)] if _NUMBER.fullmatch(text) else []


def _nearby(rows: dict[Identity, Row], wanted: Identity) -> list[Row]:
    """Those of its country with the nearest numbers, or else those of its number."""
    keys = sorted(rows, key=lambda key: (key[0] != wanted[0], abs(key[1] - wanted[1]), abs(key[0] - wanted[0])))
    return [rows[key] for key in keys[:_MOST_SUGGESTIONS]]


def _alike(text: str, names: Iterable[str]) -> list[str]:
    containing = [name for name in names if text in name]
    return list(dict.fromkeys(containing + get_close_matches(text, list(names))))[:_MOST_SUGGESTIONS]


def _record(connection: Connection, text: str) -> list[Match]:
    """This reads every stored id, so it is left to numbers that are too long for anything else."""
    if not _NUMBER.fullmatch(text) or len(text) < _SHORTEST_RECORD_ID or int(text) > _LARGEST_ID:
        return []
    return [Match("record", row) for row in period.asker(connection, "directory")("record", record_id=int(text))]
