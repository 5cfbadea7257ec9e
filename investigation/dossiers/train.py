"""One train, and the fleet. Problems are of all that is stored; the rest is of a period."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from trackrecord.checks.catalogue import SEVERITIES
from trackrecord.investigation import causes, interventions, wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import Cause
from trackrecord.investigation.dossiers.directory import Directory
from trackrecord.investigation.dossiers.period import Period, asker
from trackrecord.sql.connections import Connection

_MOST_ROWS = 30


@dataclass(frozen=True)
class Train:
    entry: Row
    """From the directory."""
    own: list[Cause]
    figures: Row | None
    """None if it was not recorded in the period."""

    @property
    def blamed(self) -> bool:
        return any(cause.key.kind == "train" for cause in self.own)


@dataclass(frozen=True)
class Dossier(Train):
    met: list[Cause]
    """The problems that it met and that are not its own."""
    brakes: list[Row]
    days: list[Row]
    missed: list[Row]
    gaps: list[Row]
    journeys: list[Row]
    recordings: list[Row]


def gather(connection: Connection, entry: Row, problems: Sequence[Row], period: Period) -> Dossier:
    interventions.define(connection, period.since, period.until)
    ask = asker(connection, "train", period, engine=entry["nid_engine"], most=_MOST_ROWS)
    own, met = _own_and_others(ask("met"), {each["fingerprint"]: each for each in problems})
    lists = {name: ask(name) for name in ("days", "missed", "gaps", "journeys", "recordings")}
    brakes = [row | {"name": interventions.name(row)} for row in ask("brakes")]
    return Dossier(entry, causes.grouped(own), next(iter(ask("fleet")), None), causes.grouped(met), brakes, **lists)


def fleet(connection: Connection, directory: Directory, problems: Sequence[Row], period: Period) -> list[Train]:
    """Those that are blamed come first, then those with other problems of their own, then those that tripped."""
    interventions.define(connection, period.since, period.until)
    ask = asker(connection, "train", period, engine=None)
    figures = {row["nid_engine"]: row for row in ask("fleet")}
    own = defaultdict(list)
    for problem in _own_and_others(ask("met"), {each["fingerprint"]: each for each in problems})[0]:
        own[problem["nid_engine"]].append(problem)
    trains = (Train(entry, causes.grouped(own[n]), figures.get(n)) for n, entry in directory.trains.items())
    return sorted(trains, key=_urgency)


def _own_and_others(met: Iterable[Row], problems: dict[str, Row]) -> tuple[list[Row], list[Row]]:
    """Each problem with one train's findings. It is that train's own if its cause lies there, or it has no place."""
    own: list[Row] = []
    others: list[Row] = []
    for row in met:
        problem = problems[row["fingerprint"]]
        engine = Cause(problem["cause"], [problem]).engine
        is_own = not wording.identity(problem) if engine is None else engine == row["nid_engine"]
        (own if is_own else others).append(problem | row)
    return own, others


def _urgency(train: Train) -> tuple[int, ...]:
    rank = SEVERITIES.index(train.own[0].lead["severity"]) if train.own else len(SEVERITIES)
    findings, trips = sum(cause.occurrences for cause in train.own), train.figures["trips"] if train.figures else 0
    return not train.blamed, rank, -findings, -trips, train.entry["nid_engine"]
