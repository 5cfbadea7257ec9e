"""The distinct things that the trackside sent, each read from the warehouse once, with every time it was seen."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.model import METRES_PER_UNIT
from trackrecord.decoders.language import reference
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.diff.period_files import PeriodFiles
from trackrecord.investigation.diff.trackside.elements import Element, Elements, Value, elements
from trackrecord.investigation.diff.trackside.history import Sightings
from trackrecord.sql import statements
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import totals

_END_OF_INFORMATION, _PACKET_HEADER_BITS = 255, 23
BOTH = 2
"""Q_DIR."""


@dataclass(frozen=True)
class Packet:
    nid: int
    q_dir: int
    infill: bool
    elements: Elements
    resolution_m: float = 0


@dataclass(frozen=True, eq=False)
class Message:
    header: Row
    packets: tuple[Packet, ...]


@dataclass(frozen=True, eq=False)
class Content:
    """The telegrams of one passage, or one radio message."""

    messages: tuple[Message, ...]
    sightings: Sightings


class Source(Asker):
    """The statements of `diff`, on one warehouse and pair of periods. They read only the files of those periods."""

    def __init__(self, connection: Connection, **periods: Any) -> None:
        super().__init__(connection, Path(__file__).parents[1] / "statements", **periods)
        totals.show_days(connection)
        self._files = PeriodFiles(connection, periods)

    def bound(self, name: str, **values: Any) -> tuple[str, dict[str, Any]]:
        sql, bound = super().bound(name, **values)
        read = {values["table"]} if "table" in values else statements.sources(sql)
        return self._files.narrowed(sql, read, values.get("sent_as", name)), bound

    def of_all_time(self, name: str) -> list[Row]:
        return Asker(self._connection, self._folder)(name)

    def sighted(self, name: str) -> Iterator[tuple[Row, Sightings]]:
        """The rows of a statement. Its column `sightings` never becomes Python objects."""
        statement, values = self.bound(name)
        for batch in self._connection.sql(statement, params=values).to_arrow_table().to_batches():
            listed = batch.column("sightings")
            columns = np.column_stack([column.to_numpy() for column in listed.flatten().flatten()])
            parts = np.split(columns, np.cumsum(listed.value_lengths().to_numpy())[:-1])
            yield from zip(batch.drop_columns("sightings").to_pylist(), parts, strict=True)

    def contents(self, name: str) -> list[Content]:
        found = [(dict.fromkeys(row["message_ids"]), sightings) for row, sightings in self.sighted(name)]
        messages = self._messages(sorted({each for ids, _ in found for each in ids}), name) if found else {}
        return [Content(tuple(messages[each] for each in ids), sightings) for ids, sightings in found]

    def _messages(self, ids: list[int], sent_as: str) -> dict[int, Message]:
        headers = {row["message_id"]: row for row in self("messages", ids=ids, sent_as=sent_as)}
        wanted = defaultdict(list)
        for message_id, header in headers.items():
            for nid in {each["nid_packet"] for each in header["packets"] if each["known"]} - {_END_OF_INFORMATION}:
                wanted[f"packet_{nid}"].append(message_id)
            if header["nid_message"] is not None:
                wanted[f"radio_{header['nid_message']}"].append(message_id)
        rows = {}
        for table, its_ids in wanted.items():
            for row in self("decoded", table=table, ids=its_ids, sent_as=sent_as):
                rows[row["message_id"], row.get("position")] = row
        for message_id, header in headers.items():
            header |= rows.get((message_id, None), {})
        return {each: Message(header, tuple(_packets(header, rows))) for each, header in headers.items()}


@lru_cache(maxsize=1024)
def of_telegram(payload: bytes) -> Message:
    """A balise telegram that is in no recording, such as a designed one."""
    found = reference.explain("balise", payload)
    header = {"nid_c": None, **found.header, "message_id": 0, "payload": payload}
    header |= {"packets": found.packets, "sound": found.readable}
    return Message(header, tuple(_packets(header, {(0, row["position"]): row for _, row in found.rows})))


def _packets(header: Row, rows: dict[tuple[int, int | None], Row]) -> Iterator[Packet]:
    nid_c = header["nid_lrbg"] >> 14 if "nid_lrbg" in header else header["nid_c"]
    for listed in header["packets"]:
        nid, q_dir = listed["nid_packet"], BOTH if listed["q_dir"] is None else listed["q_dir"]
        row = rows.get((header["message_id"], listed["position"]))
        if row and (definition := language().find("packet", nid, row["language"])):
            resolution_m = METRES_PER_UNIT.get(row.get("q_scale", -1), 0)
            yield Packet(nid, q_dir, listed["infill"], elements(definition, row, nid_c), resolution_m)
        elif not listed["known"]:
            yield Packet(nid, q_dir, listed["infill"], (Element(None, (_opaque(header["payload"], listed),)),))


def _opaque(payload: bytes, listed: Row) -> Value:
    bits = f"{int.from_bytes(payload):0{8 * len(payload)}b}"[listed["bit_offset"] :]
    body = bits[_PACKET_HEADER_BITS : listed["l_packet"]]
    return Value("DATA", f"{int(body + '0' * (-len(body) % 4) or '0', 2):0{-(-len(body) // 4)}X}")
