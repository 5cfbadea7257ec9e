"""The time that a page is about. Unless the reader says otherwise it is one week, however many are stored."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Any

from trackrecord.decoders import tables
from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker
from trackrecord.sql.connections import Connection

_WEEK, _DAY = timedelta(days=7), timedelta(days=1)
_DATED = [datetime(1970, 1, 1) + timedelta(microseconds=each) for each in tables.DATED]
_EVER = datetime(1900, 1, 1), datetime(2200, 1, 1)
_STATEMENTS = Path(__file__).with_name("statements")


@dataclass(frozen=True)
class Period:
    """From `since` up to, but without, `until`."""

    since: datetime
    until: datetime

    @classmethod
    def chosen(cls, since: datetime | None, until: datetime | None, latest: datetime | None) -> "Period":
        """What is not given is taken from the week that ends with the day of `latest`. Without that, it is open."""
        if since and until and since >= until:
            raise UsageError(f"since ({wording.when(since)}) must be before until ({wording.when(until)}).")
        if until:
            return cls(since or until - _WEEK, until)
        if latest is None:
            return cls(since or _EVER[0], max(_EVER[1], (since or _EVER[0]) + _DAY))
        end = datetime.combine(max(latest, since or latest), time()) + _DAY
        return cls(since or end - _WEEK, end)

    @property
    def open(self) -> bool:
        return (self.since, self.until) == _EVER

    @property
    def earlier(self) -> "Period | None":
        return self._within_reach(self.since - (self.until - self.since), self.since)

    @property
    def later(self) -> "Period | None":
        return self._within_reach(self.until, self.until + (self.until - self.since))

    @staticmethod
    def _within_reach(since: datetime, until: datetime) -> "Period | None":
        return Period(since, until) if _EVER[0] <= since and until <= _EVER[1] else None


EVER = Period(*_EVER)


def asker(connection: Connection, folder: str, period: Period = EVER, **values: Any) -> Asker:
    """A time outside `$dated_since` and `$dated_until` is from a clock that was never set."""
    now = datetime.now(UTC).replace(tzinfo=None)
    times = {"since": period.since, "until": period.until, "dated_since": _DATED[0], "dated_until": _DATED[1]}
    return Asker(connection, _STATEMENTS / folder, now=now, **times, **values)
