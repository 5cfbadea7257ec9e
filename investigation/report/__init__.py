"""What the morning report says. Long lists are cut, and their rows carry `total`."""

from dataclasses import dataclass
from pathlib import Path

from trackrecord.checks import catalogue
from trackrecord.checks.catalogue import Rule
from trackrecord.investigation import interventions
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.report.section import Section
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger

MOST_ROWS = 500
MOST_TRAINS = 2000
MOST_DAYS = 60


@dataclass(frozen=True)
class Report:
    fleet: Row
    runs: list[Row]
    """The latest run that read or judged, then the one before it."""
    new: list[Row]
    by_place: list[Row]
    waived: list[Row]
    by_train: list[Row]
    brakes: list[Row]
    """The interventions on the move by place and cause, the most frequent first."""
    without_causes: int
    """Brake commands on the move that `brakes` lacks."""
    days: list[Row]
    quality: list[Row]
    damaged: list[Row]
    coverage: list[Row]
    rules: dict[str, Rule]
    section: Section
    """Where its problems and brakes lie."""


def gather(connection: Connection, section: Section | None = None) -> Report:
    section = section or Section()
    ask = Asker(connection, Path(__file__).with_name("statements"), most=MOST_ROWS, **vars(section))
    section.require_in(ask)
    runs = ask("runs")
    run_id = runs[0]["run_id"] if runs else None
    ask("judged_problems")
    interventions.define(connection)
    return Report(
        fleet=ask("fleet")[0],
        runs=runs,
        new=ask("new", run_id=run_id),
        by_place=ask("by_place"),
        waived=ask("waived"),
        by_train=ask("by_train", most=MOST_TRAINS),
        brakes=ask("brakes"),
        without_causes=ask("without_causes")[0]["commands"],
        days=ask("days", most=MOST_DAYS),
        quality=ledger.select(connection, "latest_quality").to_pylist(),
        damaged=ask("damaged"),
        coverage=ask("coverage"),
        rules=catalogue.built_in(),
        section=section,
    )
