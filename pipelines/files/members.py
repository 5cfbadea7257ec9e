"""What one input file holds: its recordings, each with its records' ids and its account of bytes."""

import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.files import recordings
from trackrecord.decoders.frames import PassedOver, Reject, Summary
from trackrecord.pipelines.files import record_ids
from trackrecord.pipelines.files.tally import Tally
from trackrecord.sql.store.deliveries import Delivery
from trackrecord.sql.store.ledger import Recording


class Members:
    """Sorts what a file yields into its recordings."""

    def __init__(self, path: str, origin: str, rank: int) -> None:
        self._path, self._origin, self._rank = path, origin, rank
        self.found: list[Recording] = []
        self.passed_over: list[str] = []
        self.deliveries: list[Delivery] = []
        self.framed_until = 0
        self._begin()

    def copy(self, rank: int) -> "Members":
        """One that goes on from here, in a file that is one recording."""
        other = Members(self._path, self._origin, rank)
        other._identifier, other._tally = self._identifier.copy(rank), self._tally.copy()
        other._rejects, other._record_bytes = list(self._rejects), self._record_bytes
        other.framed, other.framed_until = self.framed, self.framed_until
        return other

    def add(self, item: recordings.Item) -> pa.Table | None:
        """Returns frames with their ids."""
        if isinstance(item, Reject):
            self._rejects.append(item)
        elif isinstance(item, PassedOver):
            self.passed_over.append(item.kind)
            self._begin()
        elif isinstance(item, Summary):
            path = f"{self._path}!/{item.member}" if item.member else self._path
            # Empty and foreign files may share their content, and each has a row of its own.
            name = record_ids.recording_id(self._origin if self.framed else self._path, self._number)
            self.found.append(Recording(name, path, item, self.framed, self._record_bytes, tuple(self._rejects)))
            self.deliveries += self._tally.deliveries()
            self._begin()
        elif item.table.num_rows:
            table = self._identifier.identify(item)
            self._tally.add(table, item.layout)
            self.framed += table.num_rows
            self._record_bytes += int(arrays.values_of(table["byte_length"]).sum())
            self.framed_until = max(self.framed_until, int(ends(table).max()))
            return table
        return None

    def _begin(self) -> None:
        self._number = len(self.found) + len(self.passed_over)
        recording = record_ids.recording_id(self._origin, self._number)
        self._identifier, self._tally = record_ids.Identifier(recording, self._rank), Tally(recording)
        self._rejects: list[Reject] = []
        self.framed = self._record_bytes = 0


def ends(table: pa.Table) -> arrays.Numbers:
    return arrays.numbers_of(table["byte_offset"]) + arrays.numbers_of(table["byte_length"])
