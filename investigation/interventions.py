"""Brake commands and trips, counted as an engineer counts them: once for each time that ETCS stepped in."""

from datetime import datetime
from pathlib import Path

from trackrecord.investigation.asking import Asker, Row
from trackrecord.sql.connections import Connection


def define(connection: Connection, since: datetime = datetime.min, until: datetime = datetime.max) -> None:
    """Gives the connection the temporary view `interventions`, of the commands in that period."""
    connection.execute("SET VARIABLE interventions_since = ?::TIMESTAMP", [since])
    connection.execute("SET VARIABLE interventions_until = ?::TIMESTAMP", [until])
    Asker(connection, Path(__file__).parent)("interventions")


def name(row: Row) -> str:
    """Such as `Service and emergency brake`."""
    brakes = " and ".join(kind for kind in ("service", "emergency") if row[f"{kind}_brake"])
    if row["tripped"]:
        return f"Trip with {brakes} brake" if brakes else "Trip"
    return f"{brakes} brake".capitalize()
