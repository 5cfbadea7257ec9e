"""Which recordings gave what, so that a reading can be corrected or taken back."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.sql.connections import Connection
from trackrecord.sql.store import ledger


class Delivery(NamedTuple):
    """What one recording holds of one engine, whether or not another gave it first."""

    recording_id: int
    nid_engine: int
    first: int
    last: int
    records: int
    issue: int
    """The SUBSET-027 issue that it is read in, such as 310; 0 for a log."""
    shown: int = 0
    """The issue that its own records show, if any."""
    hinted: int = 0
    """Or the one that they make likelier."""
    kept: bool = False
    """Its records' bytes are stored as copies, so that they can be decoded again in another issue."""

    @property
    def key(self) -> int:
        return self.recording_id ^ self.nid_engine


class StoredRecording(NamedTuple):
    recording_id: int
    file: str
    path: str
    origin: str | None
    format: str
    layout: str | None
    framed: int
    settings: str | None
    decoder_version: int
    unlisted: bool
    """It had duplicates, and was read before those were listed."""


def deliveries(connection: Connection, of: Collection[int] | None = None) -> list[Delivery]:
    """Of these recordings, or of all."""
    rows = connection.sql("FROM raw.deliveries ORDER BY ALL").to_arrow_table()
    if of is not None:
        rows = rows.filter(pc.is_in(rows["recording_id"], pa.array(of, pa.int64())))
    return list(map(Delivery._make, zip(*(column.to_numpy().tolist() for column in rows.columns), strict=True)))


def recordings(connection: Connection, files: Collection[str] | None = None) -> list[StoredRecording]:
    """Of these files, or of all."""
    rows = ledger.select(connection, "stored_recordings")
    if files is not None:
        rows = rows.filter(pc.is_in(rows["file"], pa.array(files, pa.string())))
    return list(map(StoredRecording._make, zip(*(column.to_pylist() for column in rows.columns), strict=True)))


def enter(connection: Connection, entered: Sequence[Delivery]) -> None:
    """In place of what was known of the same recordings and engines."""
    if entered:
        keys = [delivery.key for delivery in entered]
        connection.execute(
            "DELETE FROM raw.deliveries WHERE xor(recording_id, nid_engine) IN (SELECT unnest(?))", [keys]
        )
        ledger.append(connection, "raw.deliveries", entered)


def withdraw(connection: Connection, recording_ids: Collection[int]) -> None:
    if recording_ids:
        with ledger.registered(connection, "gone", pa.table({"recording_id": sorted(recording_ids)})):
            ledger.change(connection, "withdraw_recordings")


def recount(connection: Connection, gained: Mapping[int, int]) -> None:
    """For recordings that now store records of which they had been a copy, or the reverse."""
    if gained:
        moved = pa.table({"recording_id": list(gained), "gained": list(gained.values())})
        with ledger.registered(connection, "moved", moved):
            ledger.change(connection, "recount_recordings")
