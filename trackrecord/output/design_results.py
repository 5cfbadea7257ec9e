"""An import, the list of editions and the comparison of two, as lines for a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.wording import count

if TYPE_CHECKING:
    from trackrecord.importing import ImportResult
    from trackrecord.investigation.design.editions import Comparison

_MOST_NOTES = 20


def import_lines(result: "ImportResult", warehouse: Path) -> Iterator[str]:
    option = wording.warehouse_option(warehouse)
    for file in result.files:
        yield f"Read {file.path} ({file.form}): {_amounts(file.groups, file.telegrams)}."
    yield from (f"Note: {note}" for note in result.notes[:_MOST_NOTES])
    if (more := len(result.notes) - _MOST_NOTES) > 0:
        yield f"  and {count(more, 'more note')}: trackrecord design list --json{option}"
    holding = _holding(result.valid_from)
    if result.new:
        yield f"Stored edition {result.edition}, which holds {holding}: {_amounts(result.groups, result.telegrams)}."
    else:
        yield f"Nothing to do: this is edition {result.edition}, which holds {holding}."
    if result.recheck_due:
        yield f"Stored journeys fall under it. To judge them against it: trackrecord recheck{option}"


def list_lines(editions: Sequence[Row], warehouse: Path) -> Iterator[str]:
    if not editions:
        yield "No design has been imported."
    for each in editions:
        amounts = _amounts(each["groups"], each["telegrams"])
        yield f"{_name(each).capitalize()}: {amounts}. Imported {wording.when(each['imported_at'])}."
        for country in each["countries"]:
            until = f", until {country['valid_until']}" if country["valid_until"] else ""
            replaced = ", replaced by a later import" if country["replaced"] else ""
            yield f"  NID_C {country['nid_c']}: {count(country['groups'], 'group')}{until}{replaced}"
        yield from (f"  {file['path']} ({file['form']})" for file in each["files"])
    if any(each["recheck_due"] for each in editions):
        option = wording.warehouse_option(warehouse)
        yield f"Some journeys were judged before their edition was imported. To renew them: trackrecord recheck{option}"


def comparison_lines(comparison: "Comparison") -> Iterator[str]:
    yield f"{_name(comparison.before).capitalize()} against {_name(comparison.after)}"
    yield from (f"  {each.text}" for each in comparison.changes)
    yield from comparison.notes
    kinds = Counter[str](
        kind
        for kind, *_ in {
            (each.kind if each.subject == "group" else "with other telegrams", each.nid_c, each.nid_bg)
            for each in comparison.changes
        }
    )
    order = ("added", "removed", "moved", "turned", "changed", "with other telegrams")
    totals = ", ".join(f"{kinds[kind]:,} {kind}" for kind in order if kinds[kind])
    yield f"Groups: {totals}." if totals else "No difference."


def _name(edition: Row) -> str:
    return f"edition {edition['edition']} ({_holding(edition['valid_from'])})"


def _holding(valid_from: object) -> str:
    return f"from {valid_from}" if valid_from else "always"


def _amounts(groups: int, telegrams: int) -> str:
    return f"{count(groups, 'group')}, {count(telegrams, 'telegram')}"
