"""Puts one direction of a TCP connection back in order."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from trackrecord.decoders.files.captures.network import Segment


class Arrival(NamedTuple):
    """When bytes could be read: with the last of the packets that had to come first."""

    packet: int
    time: int | None


class Piece(NamedTuple):
    """Bytes of the stream that have not been handed on before."""

    data: bytes
    offset: int
    arrival: Arrival
    missing: int
    """How many bytes before these were never captured."""


class Stream:
    """Segments beyond a hole wait for it to be filled, until `give_up`. Without a SYN, so does the start."""

    def __init__(self) -> None:
        self.first_sequence: int | None = None
        self._next: int | None = None
        self._reference: int | None = None
        self._held: list[tuple[int, int, Arrival, bytes]] = []
        self._arrival = Arrival(-1, None)
        self.waiting_since: Arrival | None = None

    @property
    def held_bytes(self) -> int:
        return sum(len(data) for *_, data in self._held)

    @property
    def is_used(self) -> bool:
        return self._reference is not None

    def add(self, segment: Segment, arrival: Arrival) -> Iterator[Piece]:
        if segment.syn:
            self.first_sequence = segment.sequence
        elif not segment.data and not (segment.fin and self._next is not None):
            return
        position = self._unwrapped(segment.sequence + segment.syn)
        if segment.syn and self._next is None:
            self._next = position
        heapq.heappush(self._held, (position, segment.offset, arrival, segment.data))
        self.waiting_since = self.waiting_since or arrival
        yield from self._deliver(across_holes=False)

    def give_up(self, *, start_only: bool = False) -> Iterator[Piece]:
        if self._next is None and self._held:
            self._next = self._held[0][0]
        return self._deliver(across_holes=not start_only)

    def _unwrapped(self, sequence: int) -> int:
        """Sequence numbers have 32 bits and start anywhere."""
        if self._reference is None:
            self._reference = sequence
        near = self._reference if self._next is None else self._next
        return near + (sequence - near + (1 << 31)) % (1 << 32) - (1 << 31)

    def _deliver(self, *, across_holes: bool) -> Iterator[Piece]:
        while self._held and self._next is not None and (across_holes or self._held[0][0] <= self._next):
            position, offset, arrival, data = heapq.heappop(self._held)
            expected = self._next
            seen = max(expected - position, 0)
            self._next = max(expected, position + len(data))
            if position > expected or seen < len(data):
                self._arrival = arrival if arrival.packet > self._arrival.packet else self._arrival
                yield Piece(data[seen:], offset + seen, self._arrival, max(position - expected, 0))
        if not self._held:
            self.waiting_since = None
