"""Problems by cause, the gravest first: a faulty train is one thing to act on, at however many places it shows."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from trackrecord.checks.catalogue import SEVERITIES
from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.causes.keys import Key, keys
from trackrecord.sql.connections import Connection

MOST_MEMBERS = 50
"""Of a cause's problems, those that a page lists."""


@dataclass(frozen=True)
class Cause:
    key: Key
    problems: list[Row]
    """The gravest first."""

    @property
    def lead(self) -> Row:
        return self.problems[0]

    @property
    def engine(self) -> int | None:
        return self.key.engine

    @property
    def rules(self) -> dict[str, int]:
        """With the number of problems of each."""
        return Counter(each["rule"] for each in self.problems)

    @property
    def places(self) -> int:
        return len({wording.identity(each) for each in self.problems} - {""})

    @property
    def extent(self) -> str:
        """Such as `12 problems at 8 places`."""
        where = f" at {self.places:,} places" if self.places > 1 else ""
        return wording.count(len(self.problems), "problem") + where

    @property
    def text(self) -> str:
        """One line for a cause with several problems."""
        return f"{self.key.title}: {self.extent} ({', '.join(self.rules)})"

    @property
    def occurrences(self) -> int:
        return sum(each["occurrences"] for each in self.problems)

    @property
    def trains(self) -> int:
        """Of the problem that most trains met. The problems' trains overlap, so they cannot be added."""
        return int(max(each["trains"] for each in self.problems))

    @property
    def more_trains(self) -> bool:
        """Whether `trains` may be too low."""
        engines = {each["only_engine"] for each in self.problems}
        return len(self.problems) > 1 and (len(engines) > 1 or None in engines)

    @property
    def listed(self) -> list[Row]:
        return self.problems[:MOST_MEMBERS]

    @property
    def first_seen(self) -> datetime | None:
        return min(filter(None, (each["first_seen"] for each in self.problems)), default=None)

    @property
    def last_seen(self) -> datetime | None:
        return max(filter(None, (each["last_seen"] for each in self.problems)), default=None)

    @property
    def latest(self) -> Row:
        """The problem whose incident to look at: of a train's cause, one that this train met last."""
        return max(
            self.problems, key=lambda each: (each["example_engine"] == self.engine, each["last_seen"] or datetime.min)
        )


def open_problems(connection: Connection) -> list[Row]:
    """Every problem, waived ones too, the gravest first. Beside the columns of `problems` and `blame`, a row has
    `rank`, `blamed_engine`, `only_engine`, `cause`, and its latest finding's `example_engine`, `example_time`,
    `evidence` and the `reason` of its waiver."""
    return keyed(Asker(connection, Path(__file__).parent)("open_problems"))


def keyed(problems: list[Row]) -> list[Row]:
    return [each | {"cause": key} for each, key in zip(problems, keys(problems), strict=True)]


def grouped(problems: Iterable[Row]) -> list[Cause]:
    """By severity, then by trains, then by findings. Waived problems stand apart, at the end."""
    members: dict[tuple[Key, bool], list[Row]] = {}
    for each in sorted(problems, key=lambda each: _gravity(each, each["trains"], each["occurrences"])):
        members.setdefault((each["cause"], each["waived"]), []).append(each)
    causes = [Cause(key, rows) for (key, _), rows in members.items()]
    return sorted(causes, key=lambda cause: _gravity(cause.lead, cause.trains, cause.occurrences))


def _gravity(problem: Row, trains: int, occurrences: int) -> tuple[int, ...]:
    return problem["waived"], SEVERITIES.index(problem["severity"]), -trains, -occurrences
