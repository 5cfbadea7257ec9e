"""One RBC. Its problems are of all that is stored; the rest is of a period."""

from collections.abc import Sequence
from dataclasses import dataclass

from trackrecord.decoders.definitions import language
from trackrecord.investigation import causes
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import Cause
from trackrecord.investigation.dossiers.period import Period, asker
from trackrecord.sql.connections import Connection

_MOST_ROWS = 30


@dataclass(frozen=True)
class Dossier:
    entry: Row
    """From the directory."""
    causes: list[Cause]
    figures: Row
    clock: Row
    days: list[Row]
    messages: list[Row]
    failures: list[Row]
    gaps: list[Row]
    handovers: list[Row]
    trains: list[Row]


def gather(connection: Connection, entry: Row, problems: Sequence[Row], period: Period) -> Dossier:
    identity = {name: entry[name] for name in ("nid_c", "nid_rbc")}
    ask = asker(connection, "rbc", period, most=_MOST_ROWS, label="{nid_c}/{nid_rbc}".format(**identity), **identity)
    figures, *days = ask("days")
    return Dossier(
        entry,
        causes.grouped(each for each in problems if identity.items() <= each.items()),
        figures,
        ask("clock")[0],
        days,
        [row | {"name": _message_name(row)} for row in ask("messages")],
        **{name: ask(name) for name in ("failures", "gaps", "handovers", "trains")},
    )


def _message_name(row: Row) -> str:
    known = row["language"] in language().grammars
    definition = language().find("radio", row["nid_message"], row["language"]) if known else None
    return definition.title if definition else ""
