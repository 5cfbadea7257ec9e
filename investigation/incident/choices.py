"""Refuses an engine or a window without records, and names the nearest that has some."""

from datetime import datetime, timedelta
from difflib import SequenceMatcher
from pathlib import Path

from trackrecord.decoders.errors import UsageError
from trackrecord.investigation import wording
from trackrecord.investigation.asking import Asker
from trackrecord.sql.connections import Connection

STATEMENTS = Path(__file__).with_name("statements")


class UnknownEngine(UsageError):
    pass


class EmptyWindow(UsageError):
    def __init__(self, message: str, nearest: datetime) -> None:
        super().__init__(message)
        self.nearest = nearest


def require_engine(connection: Connection, engine: int) -> None:
    engines = [row["nid_engine"] for row in Asker(connection, STATEMENTS)("engines")]
    if engine in engines:
        return
    if not engines:
        raise UnknownEngine(f"There is no engine {engine}: the warehouse holds no train's records.")
    # A slip of the finger changes a digit, not the magnitude.
    likeness = {each: SequenceMatcher(None, str(engine), str(each)).ratio() for each in engines}
    nearest = min(engines, key=lambda each: (-likeness[each] if likeness[each] >= 0.7 else 0, abs(each - engine)))
    everyone = f"The warehouse has {', '.join(map(str, engines))}." if len(engines) <= 12 else ""
    raise UnknownEngine(
        f"There is no engine {engine}. The nearest is {nearest}. {everyone or '`trackrecord query engines` lists all.'}"
    )


def no_records(connection: Connection, engine: int, at: datetime, window: timedelta) -> UsageError:
    (found,) = Asker(connection, STATEMENTS)("nearest_records", engine=engine, at=at)
    if found["nearest"] is None:
        return UsageError(f"Engine {engine} has no records left.")
    return EmptyWindow(
        f"Engine {engine} has no records within {wording.span(window)} of {wording.when(at)} UTC. "
        f"The nearest is at {found['nearest']:%Y-%m-%dT%H:%M:%S}; "
        f"its records run from {wording.when(found['first'])} to {wording.when(found['last'])}.",
        found["nearest"],
    )
