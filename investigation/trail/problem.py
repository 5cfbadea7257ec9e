"""When a problem occurred, and to whom."""

from dataclasses import dataclass

from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.trail import STATEMENTS
from trackrecord.sql.connections import Connection

PAGE_ROWS = 25
_MOST_DAYS = 14
_MOST_TRAINS = 10


@dataclass(frozen=True)
class History:
    occurrences: list[Row]
    """One page of them, the latest first."""
    days: list[Row]
    trains: list[Row]
    """Those that met it most."""


def history(connection: Connection, fingerprint: str, page: int) -> History:
    ask = Asker(connection, STATEMENTS, fingerprint=fingerprint)
    return History(
        ask("occurrences", most=PAGE_ROWS, skipped=(page - 1) * PAGE_ROWS),
        ask("days", most=_MOST_DAYS),
        ask("trains", most=_MOST_TRAINS),
    )


def occurrence(connection: Connection, fingerprint: str, record_id: int) -> list[Row]:
    """A rule may raise one problem several times at one record."""
    return Asker(connection, STATEMENTS)("occurrence", fingerprint=fingerprint, record_id=record_id)
