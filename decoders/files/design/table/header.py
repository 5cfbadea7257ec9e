"""Finds a table's header, and which of its columns says what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.design.profile import COLUMNS, WHERE, DesignProfile
from trackrecord.decoders.files.design.table.sheets import MAX_COLUMNS, Cell, Sheet
from trackrecord.decoders.files.logs.names import normalise
from trackrecord.decoders.files.text import quote

MAX_TITLE_LINES = 200
_LONGEST_TITLE = 200
_SHOWN_TITLES = 12
_PLAIN = {normalise(column): column for column in COLUMNS}
_TELEGRAM = re.compile(r"(?:(?:plain|shaped)?telegrams?(?:hex)?|hex|shaped)\d{0,2}")
_DESCRIPTIVE = ("nominaltowards", "linedirection")
"""Plain columns that say in local words what `nominal_direction` says."""
_KILOMETRE_LIKE = re.compile(r"^km|km$|kilomet|chainage|metrering|^pk$|^position")


class UnclearError(UsageError):
    """The file lists balise groups, but it is not clear which cells to read."""


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    line: int
    titles: tuple[str, ...]
    profile: DesignProfile
    places: dict[str, list[int]]
    """The columns for each plain name. Only telegrams may have several."""

    @property
    def missing(self) -> list[str]:
        required = ["nid_bg", *(["nid_c"] if self.profile.nid_c is None else []), *dict(self.profile.columns)]
        return [column for column in COLUMNS if column in required and column not in self.places]

    @property
    def ignored(self) -> list[str]:
        used = {place for places in self.places.values() for place in places}
        titles = (title for place, title in enumerate(self.titles) if title and place not in used)
        return [title for title in titles if normalise(title) not in _DESCRIPTIVE]

    def notes(self) -> Iterator[str]:
        if self.ignored:
            yield f"columns that are not read: {_listed(self.ignored)}; {WHERE} can name them"
        likely = next((title for title in self.ignored if _KILOMETRE_LIKE.search(normalise(title))), None)
        if likely and "kilometre" not in self.places:
            yield (
                f"no group has a kilometre, as it is not known whether {quote(likely)} holds metres or kilometres; "
                f'in {WHERE}, write columns.kilometre = "{quote(likely)[1:-1]}" '
                'and kilometre_unit = "m" or "km"'
            )


def find(name: str, sheets: list[Sheet], profiles: Sequence[DesignProfile]) -> list[Header]:
    """The header of each sheet to read. `profiles` are those that match the file's name."""
    if not any(profile.files for profile in profiles):
        profiles = [*profiles, DesignProfile()]
    workbook = any(sheet.title is not None for sheet in sheets)
    closest: list[Header] = []
    refusal = None
    for profile in profiles:
        try:
            found = []
            for sheet in _chosen(name, sheets, profile) if workbook else sheets:
                header = _best(sheet, profile)
                if header and not header.missing:
                    found.append(header)
                    if not workbook:
                        break
                elif workbook and profile.sheet:
                    raise _refusal(f"{name}: sheet {sheet.title!r}", header)
                elif header:
                    closest.append(header)
        except UsageError as error:
            refusal = refusal or (error if profile.files or not profile.sheet else None)
            continue
        if found:
            return _unambiguous(name, found)
    raise refusal or _refusal(name, max(closest, key=lambda each: len(each.places), default=None))


def titles_of(cells: Sequence[Cell]) -> tuple[str, ...]:
    return tuple(" ".join(str(cell)[:_LONGEST_TITLE].split()) for cell in cells[:MAX_COLUMNS])


def _chosen(name: str, sheets: list[Sheet], profile: DesignProfile) -> list[Sheet]:
    by_title = {str(sheet.title).strip().casefold(): sheet for sheet in sheets}
    for title in profile.sheet:
        if title.casefold() not in by_title:
            others = _listed([str(sheet.title) for sheet in sheets])
            raise UnclearError(f"{name}: the profile names the sheet {title!r}, but there are only {others}")
    named = dict.fromkeys(by_title[title.casefold()] for title in profile.sheet)
    return list(named) or [sheet for sheet in sheets if not sheet.hidden]


def _best(sheet: Sheet, profile: DesignProfile) -> Header | None:
    """The first row that names every column needed, else the one that comes closest."""
    best = None
    own = {normalise(title): column for column, title in profile.columns}
    for line, cells in islice(sheet.rows(), MAX_TITLE_LINES):
        titles = titles_of(cells)
        places: dict[str, list[int]] = {}
        for place, title in enumerate(map(normalise, titles)):
            plain = "telegram" if _TELEGRAM.fullmatch(title) else _PLAIN.get(title)
            if column := own.get(title) or (plain not in own.values() and plain):
                places.setdefault(column, []).append(place)
        header = Header(sheet, line, titles, profile, places)
        if not header.missing:
            return header
        if len(places) > (len(best.places) if best else 0):
            best = header
    return best


def _unambiguous(name: str, found: list[Header]) -> list[Header]:
    if len(found) > 1 and not found[0].profile.sheet:
        raise UnclearError(
            f"{name}: the sheets {_listed([str(each.sheet.title) for each in found])} all list balise groups; "
            f"in {WHERE}, name those to read with sheet = [...]"
        )
    for header in found:
        for column, places in header.places.items():
            if len(places) > 1 and column != "telegram":
                raise UnclearError(
                    f"{name}: {header.sheet.place(header.line)}: columns {places[0] + 1} and {places[1] + 1} are "
                    f"both {quote(header.titles[places[0]])}; rename or remove one"
                )
    return found


def _refusal(name: str, closest: Header | None) -> UsageError:
    advice = f'if they have other names, give those in {WHERE}, as in columns.nid_bg = "Group"'
    if closest is None:
        return UsageError(
            f"{name}: no ETCS identities: it is not IMX or railML, and no header among its first {MAX_TITLE_LINES} "
            f"lines has the columns nid_c and nid_bg; {advice}"
        )
    where, among = f"{name}: {closest.sheet.place(max(closest.line, 1))}", _listed([*filter(None, closest.titles)])
    own = dict(closest.profile.columns)
    if named := [own[column] for column in closest.missing if column in own]:
        kind = UnclearError if closest.profile.files else UsageError
        return kind(f"{where}: the profile names {_listed(named)}, but the header has only {among}")
    if closest.missing == ["nid_c"]:
        advice = f'in {WHERE}, name its column with columns.nid_c = "Country", or give one value with nid_c = 426'
    return UsageError(f"{where}: no ETCS identities: no column {' or '.join(closest.missing)} among {among}; {advice}")


def _listed(titles: Sequence[str]) -> str:
    more = f" and {len(titles) - _SHOWN_TITLES} more" if len(titles) > _SHOWN_TITLES else ""
    return ", ".join(map(quote, titles[:_SHOWN_TITLES])) + more
