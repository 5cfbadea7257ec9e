"""Which edition of the design holds when, and what it says of a group."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.diff.trackside.changes import Place

_GROUP_BITS = 14


class Holdings:
    """False if the warehouse has no design."""

    def __init__(self, ask: Asker) -> None:
        self._ask = ask
        self._periods: dict[int | None, list[Row]] = defaultdict(list)
        for row in ask("design_periods"):
            self._periods[row["nid_c"]].append(row)
        self._groups: dict[tuple[int | None, Place], list[Row]] = defaultdict(list)
        self._loaded: set[Place] = set()

    def __bool__(self) -> bool:
        return bool(self._periods)

    @property
    def countries(self) -> list[int | None]:
        return list(self._periods)

    def until(self, nid_c: int | None, time: datetime) -> list[int]:
        """The editions that have held there up to this time. The last is in force."""
        periods = self._periods.get(nid_c, [])
        return [each["edition"] for each in periods[: bisect_right(periods, time, key=lambda row: row["valid_from"])]]

    def in_force(self, nid_c: int | None, time: datetime) -> int | None:
        return next(reversed(self.until(nid_c, time)), None)

    def preceding(self, nid_c: int | None, old: datetime, new: datetime) -> int | None:
        """The edition at `old`. An edition has only a date, so one from the day of `new` is not yet in force."""
        return self.in_force(nid_c, min(old, datetime.combine(new, datetime.min.time()) - datetime.resolution))

    def load(self, places: Iterable[Place]) -> None:
        """One statement for many groups, ahead of `groups`."""
        if wanted := set(places) - self._loaded:
            self._loaded |= wanted
            for row in self._ask("designed_groups", groups=list(map(number, wanted))):
                self._groups[row["edition"], Place(row["nid_c"], row["nid_bg"])].append(row)

    def groups(self, edition: int | None, place: Place) -> list[Row]:
        """Several where unlinked groups share an identity."""
        self.load([place])
        return self._groups.get((edition, place), [])


def number(place: Place) -> int:
    return (place.nid_c or 0) << _GROUP_BITS | (place.nid_bg or 0)


def place_of(group: int) -> Place:
    return Place(*divmod(group, 1 << _GROUP_BITS))
