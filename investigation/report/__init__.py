"""What the morning report says. Long lists are cut, and say how long they were."""

from dataclasses import dataclass, replace
from pathlib import Path

from trackrecord.checks import catalogue
from trackrecord.checks.catalogue import Rule
from trackrecord.investigation import interventions
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.causes import open_problems
from trackrecord.investigation.report import matters
from trackrecord.investigation.report.matters import MOST_ROWS, Matters
from trackrecord.investigation.report.section import Section
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger, parts, totals

MOST_DAYS = 60


@dataclass(frozen=True)
class Report:
    fleet: Row
    runs: list[Row]
    """The latest run that read or judged, then the one before it."""
    lines: list[Row]
    section: Section
    """Where its problems and brakes lie."""
    problems: Matters
    brakes: list[Row]
    """The interventions on the move by place and cause, the most frequent first."""
    without_causes: int
    """Brake commands on the move that `brakes` lacks."""
    days: list[Row]
    quality: list[Row]
    damaged: list[Row]
    coverage: list[Row]
    rules: dict[str, Rule]


def gather(connection: Connection, section: Section | None = None) -> Report:
    section = section or Section()
    ask = _asker(connection, section)
    runs, lines = ask("runs"), ask("lines")
    section.require_in(lines)
    return Report(
        fleet=ask("fleet")[0] | {"records": parts.records_in(ledger.parquet_files(connection))},
        runs=runs,
        lines=lines,
        section=section,
        problems=matters.gather(connection, ask, section.among(open_problems(connection)), runs),
        brakes=_brakes(connection, ask),
        without_causes=ask("without_causes")[0]["commands"] if ledger.recheck_due(connection) else 0,
        days=ask("days", most=MOST_DAYS),
        quality=ledger.select(connection, "latest_quality").to_pylist(),
        damaged=ask("damaged"),
        coverage=ask("coverage"),
        rules=catalogue.built_in(),
    )


def narrowed(whole: Report, connection: Connection, section: Section, problems: list[Row]) -> Report:
    """As `gather`, but takes from `whole` what a section does not change. `problems` are those of `open_problems`."""
    section.require_in(whole.lines)
    ask = _asker(connection, section)
    found = matters.gather(connection, ask, section.among(problems), whole.runs)
    return replace(whole, section=section, problems=found, brakes=_brakes(connection, ask))


def _asker(connection: Connection, section: Section) -> Asker:
    totals.show_days(connection)
    return Asker(connection, Path(__file__).with_name("statements"), most=MOST_ROWS, **vars(section))


def _brakes(connection: Connection, ask: Asker) -> list[Row]:
    interventions.define(connection)
    return ask("brakes")
