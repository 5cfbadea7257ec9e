"""The warehouse's public tables, with their columns and comments."""

import re
from pathlib import Path

from trackrecord.investigation.asking import Asker, Row
from trackrecord.sql.connections import Connection

_FAMILIES = {
    "packet": "Packets from the track",
    "train_packet": "Packets from the train",
    "radio": "Radio messages",
    "jru": "JRU messages",
}
_MEMBER = re.compile(r"(packet|train_packet|radio)(?=_\d)|jru(?=_)")


def listed(connection: Connection) -> dict[str | None, list[Row]]:
    """By family, for the tables of one type of packet or message; under None, all others."""
    families: dict[str | None, list[Row]] = {None: []} | {title: [] for title in _FAMILIES.values()}
    for table in Asker(connection, Path(__file__).parent)("tables"):
        member = _MEMBER.match(table["name"])
        families[_FAMILIES[member[0]] if member else None].append(table)
    return families


def records(connection: Connection) -> int:
    """How many were stored, by the ledger."""
    return int(Asker(connection, Path(__file__).parent)("size")[0]["records"])
