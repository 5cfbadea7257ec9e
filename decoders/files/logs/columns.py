"""Which column of a log holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from trackrecord.decoders.files.logs import names, spellings
from trackrecord.decoders.files.logs.profile import WHERE, LogProfile
from trackrecord.decoders.files.logs.rows import LogFacts, RefusalError
from trackrecord.decoders.files.text import quote

REQUIRED = ("time", "hex", *names.IDENTITY_BITS)
_HEX = re.compile(r"(?:[\s:,_'\"=-]|0[xX]|[0-9a-fA-F]){12,2000}|\d[.,]\d+E\+\d+")
_IDENTITY = re.compile(r"[='\"]*(?:\d[\d.,'\s]*|0[xX][0-9a-fA-F]+)\"?")
_DATE = re.compile(r"\d{1,4}[-/. ]+\w+[-/., ]+\d|\d{8}|[^\W\d]{3,}\.? \d+,? \d{4}")


@dataclass(frozen=True)
class Columns:
    """A header, understood."""

    header: tuple[str, ...]
    places: dict[str, int]
    profile: LogProfile
    doubts: tuple[str, ...] = ()
    """Why the header cannot be used although no column is missing."""
    notes: tuple[str, ...] = ()

    @property
    def missing(self) -> list[str]:
        return [role for role in REQUIRED if role not in self.places and self.profile.identity(role) is None]

    @property
    def usable(self) -> bool:
        return not self.missing and not self.doubts

    def refusal(self, where: str, noun: str = "column") -> str:
        if not self.missing:
            return f"{where}: {self.doubts[0]}"
        mapping = ", ".join(f'{role} = "its name"' for role in self.missing)
        fixed = ", ".join(f"{role} = ..." for role in self.missing if role in names.IDENTITY_BITS)
        return "; ".join(
            [
                f"{where}: no {noun} for {', '.join(self.missing)} among {quote(', '.join(self.header), 160)}",
                f"in {WHERE}, set columns = {{ {mapping} }}"
                + (f", or give the value for the whole log with {fixed}" if fixed else ""),
                *self.notes,
            ]
        )

    def adopt(self, facts: LogFacts, where: str, noun: str = "column") -> None:
        """Makes this the file's header. Raises RefusalError if it is not usable."""
        if not self.usable:
            raise RefusalError(self.refusal(where, noun))
        named = {role: self.header[place] for role, place in self.places.items()}
        facts.profile = self.profile
        facts.utc = re.search(r"(?i:utc|gmt)(?!\s*[+-]\s*\d)", named["time"]) is not None
        facts.evidence = f"{where}: " + ", ".join(f"{role} from {quote(name)}" for role, name in named.items())
        for note in self.notes:
            facts.note(note)


def identify(header: Sequence[str], samples: Sequence[Sequence[str]], profiles: Sequence[LogProfile]) -> Columns:
    """Under the first profile whose named columns are all there; the other roles go by their usual names."""
    spelt = [names.normalise(title[:200]) or title for title in header]
    passed_over = []
    for profile in (each for each in profiles if each.pattern is None):
        given = {role: _place(column, header, spelt) for role, column in profile.columns}
        absent = [str(column) for role, column in profile.columns if given[role] < 0]
        if not absent:
            return _complete(list(header), samples, given, profile)
        passed_over.append(f"{profile.title} was not applied: there is no column {quote(absent[0])}")
    columns = _complete(list(header), samples, {}, LogProfile())
    return replace(columns, notes=(*columns.notes, *passed_over))


def _place(column: str | int, header: Sequence[str], spelt: list[str]) -> int:
    if isinstance(column, int):
        return column - 1 if column <= len(header) else -1
    if column in header:
        return header.index(column)
    name = names.normalise(column) or column
    return spelt.index(name) if name in spelt else -1


def _complete(
    header: list[str], samples: Sequence[Sequence[str]], places: dict[str, int], profile: LogProfile
) -> Columns:
    def values(place: int) -> list[str]:
        return [row[place] for row in samples if place < len(row) and row[place]]

    def fits(role: str, place: int) -> bool:
        return sum(_looks_like(role, value[:2000], profile) for value in values(place)) * 2 > len(values(place))

    doubts, notes = [], []
    for role in (role for role in REQUIRED if role not in places):
        free = [place for place in names.candidates(role, header) if place not in places.values()]
        fitting = [place for place in free if fits(role, place)]
        if not fitting and (not free or profile.identity(role) is not None):
            continue
        place = places[role] = (fitting or free)[0]
        if any(header[other].lower() == header[place].lower() and values(other) != values(place) for other in fitting):
            doubts.append(
                f"two different columns are named {quote(header[place])}; "
                f"choose one by its position with columns = {{ {role} = {place + 1} }} in {WHERE}"
            )
        if role == "nid_engine" and re.match("train(id)?$|zug|tre", names.normalise(header[place])):
            notes.append(f"column {quote(header[place])} was taken as NID_ENGINE, not as a train running number")
    if "time" in places and "date" not in places and any(map(spellings.is_time_of_day, values(places["time"]))):
        dates = [place for place in names.candidates("date", header) if place not in places.values()]
        if dates:
            places["date"] = next((place for place in dates if fits("date", place)), dates[0])
    return Columns(tuple(header), places, profile, tuple(doubts), tuple(notes))


def _looks_like(role: str, value: str, profile: LogProfile) -> bool:
    if role == "time":
        return spellings.is_time_of_day(value) or bool(spellings.match(spellings.shape_of(value), profile.time_format))
    if role == "date":
        return _DATE.search(value[:60]) is not None
    if role == "hex":
        return _HEX.fullmatch(value.replace("0x", "").replace("0X", "")) is not None
    return _IDENTITY.fullmatch(value) is not None
