"""What several routes need of a published state, worked out once. Its rows are shared, so no reader may change them."""

from trackrecord.investigation.causes import open_problems
from trackrecord.investigation.dossiers import directory as listing
from trackrecord.investigation.dossiers.period import Period
from trackrecord.investigation.line import network
from trackrecord.investigation.line.model import Line
from trackrecord.sql.connections import Connection
from trackrecord.workbench import visit


def usual_period(connection: Connection) -> Period:
    return Period.chosen(None, None, listing.latest(connection))


def survey(connection: Connection, name: str | None, asked: Period, expected: list[Line]) -> network.Network:
    since, until = (None, None) if asked.open else (asked.since, asked.until)
    return network.survey(connection, name, since, until, expected)


directory = visit.prepared(listing.gather)
lines = visit.prepared(lambda connection: survey(connection, None, usual_period(connection), []).lines)
problems = visit.prepared(open_problems)
