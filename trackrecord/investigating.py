"""`incident` for Python callers."""

import os
from datetime import UTC, datetime, timedelta
from typing import Any

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation.incident import gathering
from trackrecord.output import incident_results
from trackrecord.sql.warehouse import open_warehouse


def incident(
    engine: int,
    at: datetime,
    warehouse: str | os.PathLike[str] = "warehouse",
    *,
    window: timedelta = timedelta(minutes=10),
) -> dict[str, Any]:
    """What `incident --json` prints, with times as datetimes. `at` is in UTC unless it has a zone."""
    if not isinstance(at, datetime) or not isinstance(window, timedelta) or window <= timedelta(0):
        raise UsageError("`at` must be a datetime, and `window` a timedelta above zero.")
    moment = at.astimezone(UTC).replace(tzinfo=None) if at.tzinfo else at
    with open_warehouse(warehouse) as connection:
        return incident_results.document(gathering.gather(connection, engine, moment, window))
