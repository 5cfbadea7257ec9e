"""One balise group. Its design and problems are of all that is stored; the rest is of a period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from trackrecord.decoders.language import reference
from trackrecord.investigation import causes, interventions
from trackrecord.investigation.asking import Row
from trackrecord.investigation.causes import Cause
from trackrecord.investigation.design import telegrams
from trackrecord.investigation.dossiers.period import Period, asker
from trackrecord.sql.connections import Connection

_MOST_ROWS = 30
_MOST_CONTENTS = 12
"""Of one balise. A switchable one can have hundreds, and each takes milliseconds to decode."""
_END_OF_INFORMATION = 255


@dataclass(frozen=True)
class Dossier:
    entry: Row
    """From the directory."""
    designs: list[Row]
    """The latest edition first."""
    designed_telegrams: list[Row]
    """Those of the latest edition."""
    causes: list[Cause]
    figures: Row
    reported: Row
    days: list[Row]
    telegrams: list[Row]
    trains: list[Row]
    brakes: list[Row]


def gather(connection: Connection, entry: Row, problems: Sequence[Row], period: Period) -> Dossier:
    identity = {name: entry[name] for name in ("nid_c", "nid_bg")}
    interventions.define(connection, period.since, period.until)
    ask = asker(connection, "group", period, most=_MOST_ROWS, **identity)
    designs = ask("designed")
    designed = ask("designed_telegrams", edition=designs[0]["edition"], most=_MOST_CONTENTS) if designs else []
    ask("chances")
    figures, *days = ask("days")
    return Dossier(
        entry,
        designs,
        [row | _content(row["payload"]) for row in designed],
        causes.grouped(each for each in problems if identity.items() <= each.items()),
        figures,
        ask("reported")[0],
        days,
        [row | _content(row["payload"]) | {"changes": _changes(row)} for row in ask("telegrams", most=_MOST_CONTENTS)],
        ask("trains"),
        ask("brakes"),
    )


@lru_cache(1024)
def _content(payload: bytes) -> Row:
    found = reference.explain("balise", payload)
    packets = [
        {"nid": each.raw, "name": each.part.partition(": ")[2]}
        for each in found.fields
        if each.name == "NID_PACKET" and each.raw != _END_OF_INFORMATION
    ]
    faults = [str(fault) for fault in found.errors]
    return {
        "packets": packets,
        "faults": faults,
        "m_mcount": found.header.get("m_mcount"),
        "hex": payload.hex().upper(),
    }


def _changes(row: Row) -> list[str]:
    """From the content that first appeared before this one."""
    earlier = row["earlier_payload"]
    return [] if earlier is None else [change.text for change in telegrams.changes([earlier], [row["payload"]])]
