"""Every train, balise group and RBC that the warehouse names."""

from dataclasses import dataclass
from datetime import datetime

from trackrecord.investigation.asking import Row
from trackrecord.investigation.dossiers import period
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger

Identity = tuple[int, int]
"""NID_C, and NID_BG or NID_RBC."""


@dataclass(frozen=True)
class Directory:
    """Each row has `first_seen` and `last_seen`, and `latest`, which passes over a clock that is in the future."""

    trains: dict[int, Row]
    groups: dict[Identity, Row]
    """With `line` and `kilometre` from the edition that holds at the last passage, or else the latest that has it."""
    rbcs: dict[Identity, Row]
    latest: datetime | None
    """When the last train was recorded."""
    lacks_brakes: bool
    """An earlier release, which kept no brakes, stored some of the journeys."""

    def neighbours(self, group: Row) -> tuple[Row | None, Row | None]:
        """The designed groups at the next lower and the next higher kilometre of its line and track."""
        if group["kilometre"] is None:
            return None, None
        along = [
            row
            for row in self.groups.values()
            if row["kilometre"] is not None and (row["line"], row["track"]) == (group["line"], group["track"])
        ]
        along.sort(key=lambda row: row["kilometre"])
        at = along.index(group)
        return along[at - 1] if at else None, along[at + 1] if at + 1 < len(along) else None


def gather(connection: Connection) -> Directory:
    ask = period.asker(connection, "directory")
    return Directory(
        {row["nid_engine"]: row for row in ask("trains")},
        {(row["nid_c"], row["nid_bg"]): row for row in ask("groups")},
        {(row["nid_c"], row["nid_rbc"]): row for row in ask("rbcs")},
        latest(connection),
        ledger.recheck_due(connection),
    )


def latest(connection: Connection) -> datetime | None:
    found: datetime | None = period.asker(connection, "directory")("latest")[0]["latest"]
    return found
