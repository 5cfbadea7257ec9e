"""Puts one direction of a TCP connection back in order."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from trackrecord.decoders.files.captures.network import Segment

_OPENING_SEGMENTS, _COMPARED_BYTES = 64, 64
_NEAR_BYTES = 1 << 20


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
    may_be_probe: bool = False
    """A lone byte with which the capture of the stream starts: nothing shows yet whether it was sent before."""


class Stream:
    """Segments beyond a hole wait for it to be filled, until `give_up`. Without a SYN, so does the start."""

    def __init__(self) -> None:
        self.first_sequence: int | None = None
        self._next: int | None = None
        self._reference: int | None = None
        self._held: list[tuple[int, int, Arrival, bytes]] = []
        self._arrival = Arrival(-1, None)
        self._opening: dict[int, bytes] = {}
        """How the first segments start, by sequence number."""
        self._latest = 0
        self._end: int | None = None
        self.waiting_since: Arrival | None = None
        self.probes = 0
        """Keep-alive probes with a byte of no meaning, one before the next that is due."""

    @property
    def held_bytes(self) -> int:
        return sum(len(data) for *_, data in self._held)

    @property
    def is_used(self) -> bool:
        return self._reference is not None

    def is_restarted_by(self, segment: Segment) -> bool:
        return segment.syn and self.is_used and (self.first_sequence != segment.sequence or self._end is not None)

    def may_hold(self, segment: Segment) -> bool:
        """Whether a segment from another tunnel can be of this stream. Tunnels may use the same addresses."""
        if self._reference is None:
            return True
        if segment.syn:
            return self.first_sequence == segment.sequence
        position = self._unwrapped(segment.sequence)
        near = self._reference - _NEAR_BYTES < position < max(self._reference, self._latest) + _NEAR_BYTES
        known = self._opening.get(segment.sequence, b"")
        return near and known[: len(segment.data)] == segment.data[: len(known)]

    def add(self, segment: Segment, arrival: Arrival) -> Iterator[Piece]:
        if segment.syn:
            self.first_sequence = segment.sequence
        elif not segment.data and not (segment.fin and self.is_used):
            return
        position = self._latest = self._unwrapped(segment.sequence + segment.syn)
        if segment.fin:
            self._end = position + len(segment.data)
        elif len(segment.data) == 1 and position == self._end:  # A FIN takes a sequence number too.
            self.probes += 1
            return
        if len(segment.data) > 1 and len(self._opening) < _OPENING_SEGMENTS:
            self._opening.setdefault(segment.sequence, segment.data[:_COMPARED_BYTES])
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
            self.probes += seen == len(data) == 1
            if position > expected or seen < len(data):
                lone = len(data) == 1 and self.first_sequence is None and self._arrival.packet < 0
                self._arrival = arrival if arrival.packet > self._arrival.packet else self._arrival
                yield Piece(data[seen:], offset + seen, self._arrival, max(position - expected, 0), lone)
        if not self._held:
            self.waiting_since = None
