"""`[[train]]` and `[[national_values]]` of trackrecord.toml: what the replay takes where a recording is silent."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from trackrecord.checks.mistakes import Key, TomlFile
from trackrecord.onboard.supervision.inputs import stated
from trackrecord.onboard.supervision.inputs.entries import Entry, EntryError, spelt
from trackrecord.onboard.supervision.inputs.parameters import Given, NationalValues, TrainData

Entries = Sequence[tuple[Key, Mapping[str, Any]]]
_Stated = TypeVar("_Stated", TrainData, NationalValues)
_HIGHEST = {"nid_engine": (1 << 24) - 1, "nid_c": (1 << 10) - 1}
_MOST_NUMBERS = 100_000
"""Every task carries them all."""
_OTHERS = "read_by_other_trains"


def parse(file: TomlFile, trains: Entries, national_values: Entries) -> Given:
    classes: dict[int, TrainData] = {}
    areas: dict[int, NationalValues] = {}
    borrowed: set[int] = set()
    try:
        for entry in (Entry(table, key) for key, table in trains):
            _assign(classes, entry, "nid_engine", stated.train_data(entry, ("nid_engine",)))
        for entry in (Entry(table, key) for key, table in national_values):
            countries = _assign(areas, entry, "nid_c", stated.national_values(entry, ("nid_c", _OTHERS)))
            if _OTHERS in entry and entry[_OTHERS].flag():
                borrowed |= countries
    except EntryError as error:
        raise file.mistake(error.place, f"{spelt(error.key[2:])} of [[{error.key[0]}]] {error.problem}") from error
    return Given(classes, areas, frozenset(borrowed))


def _assign(assigned: dict[int, _Stated], entry: Entry, name: str, values: _Stated) -> set[int]:
    named, numbers = entry[name], set[int]()
    for each in named.rows(1, _MOST_NUMBERS) if isinstance(named.value, list) else [named]:
        span = _span(each, _HIGHEST[name])
        if len(assigned) + len(numbers) + len(span) > _MOST_NUMBERS:
            raise each.wrong(f"brings the numbers named to over {_MOST_NUMBERS:,}. Narrow the ranges.")
        numbers.update(span)
    if taken := numbers & assigned.keys():
        raise named.wrong(f"names {min(taken)}, and so does an earlier [[{entry.key[0]}]].")
    assigned |= dict.fromkeys(sorted(numbers), values)
    return numbers


def _span(entry: Entry, highest: int) -> range:
    if isinstance(entry.value, str):
        raise entry.wrong("must be a number without quotes, a range such as { from = 1, to = 20 }, or a list of them.")
    if not isinstance(entry.value, dict):
        return range(number := entry.whole(0, highest), number + 1)
    first = entry.only("from", "to")["from"].whole(0, highest)
    return range(first, entry["to"].whole(first, highest) + 1)
