"""The list of editions, and the comparison of two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.design import telegrams
from trackrecord.investigation.design.changes import Change, Kind
from trackrecord.investigation.design.pairing import paired
from trackrecord.investigation.diff.trackside.elements import Value
from trackrecord.sql.connections import Connection

_STATEMENTS = Path(__file__).with_name("statements")
_DECIMALS = {"kilometre": 6, "edge_m": 3, "latitude": 7, "longitude": 7}
"""The columns that give a group's position. Less than a centimetre or so is rounding."""
_COUNTED_ALONG = {"nominal_direction": "line", "edge_direction": "edge"}


@dataclass(frozen=True)
class Comparison:
    before: Row
    after: Row
    changes: list[Change]
    notes: list[str]
    """What was not compared."""

    def to_json(self) -> dict[str, Any]:
        changes = [each.to_json() for each in self.changes]
        return {"before": self.before, "after": self.after, "changes": changes, "notes": self.notes}


def listed(connection: Connection) -> list[Row]:
    return Asker(connection, _STATEMENTS)("editions")


def compare(connection: Connection, numbers: Sequence[int] = ()) -> Comparison:
    """Two editions, by default the last two."""
    ask = Asker(connection, _STATEMENTS)
    before, after = _chosen(ask("editions"), numbers)
    given = [ask("given", edition=each["edition"])[0] | {"telegrams": each["telegrams"]} for each in (before, after)]
    compared = [name for name in given[0] if given[0][name] and given[1][name]]
    notes = list(_countries_left(before, after))
    for edition, own, other in ((before, *given), (after, *reversed(given))):
        if lacking := [name for name in own if other[name] and not own[name]]:
            notes.append(f"Not compared, as edition {edition['edition']} gives none: {', '.join(lacking)}.")
    rows = ask(
        "differing_groups", before=before["edition"], after=after["edition"], with_telegrams="telegrams" in compared
    )
    columns = [name for name in compared if name != "telegrams"]
    changes = []
    for _, same_identity in groupby(rows, lambda row: (row["nid_c"], row["nid_bg"])):
        groups = list(same_identity)
        were, are = ([each for each in groups if each["is_after"] == side] for side in (False, True))
        for old, new in paired(were, are, lambda a, b: sum(a[name] == b[name] for name in a)):
            place = {name: (new or old or {})[name] for name in ("nid_c", "nid_bg", "line", "kilometre")}
            changes += [replace(each, **place) for each in _of_group(old, new, columns)]
    return Comparison(before, after, changes, notes)


def _chosen(editions: list[Row], numbers: Sequence[int]) -> list[Row]:
    by_number = {each["edition"]: each for each in editions}
    stored = f"The warehouse has {wording.count(len(editions), 'edition')} of the design"
    for number in numbers:
        if number not in by_number:
            raise UsageError(f"There is no edition {number}. {stored}; `trackrecord design list` shows them.")
    if not numbers and len(editions) < 2:
        raise UsageError(f"{stored}, and a comparison needs two. Add one with `trackrecord design import`.")
    return [by_number[number] for number in numbers] or editions[-2:]


def _countries_left(before: Row, after: Row) -> Iterator[str]:
    """An edition takes the place of another only in the countries and regions that it has groups of."""
    kept = {each["nid_c"] for each in after["countries"]}
    for each in before["countries"]:
        if each["nid_c"] not in kept:
            groups = f"{wording.count(each['groups'], 'group')} of NID_C {each['nid_c']}"
            yield f"Not compared, as edition {after['edition']} does not cover that region: {groups}."


def _of_group(old: Row | None, new: Row | None, columns: Sequence[str]) -> Iterator[Change]:
    if old is None or new is None:
        yield Change("added" if new else "removed", "group")
        return
    for name in columns:
        before, after = (_value(name, each[name]) for each in (old, new))
        if before != after:
            yield Change(_kind(name, old, new), "group", before, after)
    for n_pig in sorted({each["n_pig"] for each in old["telegrams"] + new["telegrams"]}):
        were, are = ([each["payload"] for each in group["telegrams"] if each["n_pig"] == n_pig] for group in (old, new))
        yield from (replace(each, n_pig=n_pig) for each in telegrams.changes(were, are))


def _value(name: str, given: Any) -> Value | None:
    return None if given is None else Value(name, round(given, _DECIMALS[name]) if name in _DECIMALS else given)


def _kind(name: str, old: Row, new: Row) -> Kind:
    """A position or direction that only one edition gives is no move or turn, nor is one along another line or edge."""
    if old[name] is None or new[name] is None:
        return "changed"
    if name in _COUNTED_ALONG:
        along = {old[_COUNTED_ALONG[name]], new[_COUNTED_ALONG[name]]} - {None}
        return "turned" if len(along) < 2 else "changed"
    return "moved" if name in _DECIMALS else "changed"
