"""A design from CSV, xlsx or JSON Lines. One bad row refuses the file."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import text
from trackrecord.decoders.files.design import joining
from trackrecord.decoders.files.design.model import Design
from trackrecord.decoders.files.design.profile import WHERE, DesignProfile, matching
from trackrecord.decoders.files.design.table import groups, header, rows, sheets
from trackrecord.decoders.files.logs import names

MAX_NAMED_LINES = 20
_POSITIONS = {"kilometre", "edge_m", "latitude"}
_LIKE_METRES = 1000


def read(name: str, data: bytes, profiles: Iterable[DesignProfile] = ()) -> Design:
    with _headers(name, data, profiles) as (headers, passed_over):
        design = joining.joined([_sheet(name, each) for each in headers])
    notes = [f"{name}: sheet {title!r} is not read" for title in passed_over]
    return replace(design, notes=(*design.notes, *notes))


def is_design(name: str, data: bytes, profiles: Iterable[DesignProfile] = ()) -> bool:
    """A table of telegrams that gives no positions is a list of telegrams, unless a profile is written for it."""
    workbook = sheets.is_workbook(name, data)
    head = data if workbook else text.decode_head(data[: text.HEAD_BYTES]).rpartition("\n")[0].encode()
    try:
        with _headers(name, head, profiles) as ([found, *_], _):
            listing = "telegram" in found.places or names.candidates("hex", list(found.titles))
            written_for = found.profile.files or found.profile.columns
            return bool(workbook or not listing or written_for or _POSITIONS & found.places.keys())
    except UsageError as error:
        return isinstance(error, header.UnclearError)


@contextmanager
def _headers(
    name: str, data: bytes, profiles: Iterable[DesignProfile]
) -> Iterator[tuple[list[header.Header], list[str]]]:
    """Those to read, and the titles of the other sheets."""
    profiles = matching(profiles, name)
    with sheets.of(name, data, next((each.encoding for each in profiles if each.encoding), None)) as found:
        headers = header.find(name, found, profiles)
        taken = {None, *(each.sheet.title for each in headers)}
        yield headers, [str(sheet.title) for sheet in found if sheet.title not in taken]


def _sheet(name: str, found: header.Header) -> Design:
    problems: rows.Problems = []
    sound = rows.read(found, problems)
    design = groups.design(name, sound, problems)
    if problems:
        raise _refusal(name, found.sheet, problems)
    where = f"{name}: {found.sheet.place(max(found.line, 1))}"
    if not sound:
        raise UsageError(f"{where}: no ETCS identities: there are no rows under the header")
    return replace(design, notes=tuple(f"{where}: {note}" for note in (*found.notes(), *_doubts(found, sound))))


def _doubts(found: header.Header, sound: list[rows.Row]) -> Iterator[str]:
    kilometres = [row.kilometre for row in sound if row.kilometre is not None]
    whole = kilometres and all(each.is_integer() for each in kilometres)
    if whole and max(kilometres) >= _LIKE_METRES and found.profile.kilometre_unit is None:
        yield f'every kilometre is a whole number; if they are metres, write kilometre_unit = "m" in {WHERE}'
    if found.profile.direction_lines and not any(row.nominal_direction for row in sound):
        yield "no group has a direction; check the profile's direction_lines against the lines' names"


def _refusal(name: str, sheet: sheets.Sheet, problems: rows.Problems) -> UsageError:
    by_line: dict[int, list[str]] = {}
    for line, cause in sorted(problems, key=lambda problem: problem[0]):
        by_line.setdefault(line, []).append(cause)
    named = [f"{sheet.place(line)}: {'; '.join(by_line[line])}" for line in list(by_line)[:MAX_NAMED_LINES]]
    if len(by_line) == 1:
        return UsageError(f"{name}: {named[0]}")
    more = [f"and {len(by_line) - len(named)} more"] if len(by_line) > len(named) else []
    return UsageError("\n  ".join([f"{name}: {len(by_line)} rows cannot be read:", *named, *more]))
