"""One TCP connection between a train and an RBC: who they are, and the messages they exchange."""

import ipaddress
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from trackrecord.decoders.files.captures import ale
from trackrecord.decoders.files.captures.network import Endpoint, Segment
from trackrecord.decoders.files.captures.tcp import Arrival, Piece, Stream
from trackrecord.decoders.frames import Reject
from trackrecord.decoders.language.radio_header import sending_engine, stated_length


class Message(NamedTuple):
    arrival: Arrival
    offset: int
    length: int
    data: bytes
    connection: "Connection"


class Connection:
    def __init__(self, first: Segment, arrival: Arrival) -> None:
        self._sides = {end: (Stream(), ale.Splitter()) for end in (first.source, first.destination)}
        self._name = " and ".join(f"{ipaddress.ip_address(address)} port {port}" for address, port in self._sides)
        self._on_port = any(port == ale.PORT for _, port in self._sides)
        self._early_rejects: list[Reject] = []
        self._trackside_ends: set[Endpoint] = set()
        self.last_seen = arrival
        self.has_ale = False
        self.engine: int | None = None
        self.rbc: int | None = None
        """The 24-bit ETCS identity: NID_C, then NID_RBC."""
        self.rbc_end: Endpoint | None = None

    @property
    def waiting_since(self) -> Arrival | None:
        return min((stream.waiting_since for stream, _ in self._sides.values() if stream.waiting_since), default=None)

    @property
    def held_bytes(self) -> int:
        held = sum(stream.held_bytes + splitter.held_bytes for stream, splitter in self._sides.values())
        return held if self.has_ale or self._on_port else 0

    @property
    def between_rbcs(self) -> bool:
        return len(self._trackside_ends) == 2

    def is_replaced_by(self, segment: Segment) -> bool:
        """A new SYN on the same addresses and ports."""
        stream, _ = self._sides[segment.source]
        return segment.syn and stream.first_sequence != segment.sequence and stream.is_used

    def add(self, segment: Segment, arrival: Arrival) -> Iterator[Message | Reject]:
        self.last_seen = arrival
        return self._split(segment.source, self._sides[segment.source][0].add(segment, arrival))

    def give_up_waiting(self) -> Iterator[Message | Reject]:
        for end, (stream, _) in self._sides.items():
            yield from self._split(end, stream.give_up())

    def close(self, *, growing: bool = False) -> Iterator[Message | Reject]:
        """In a file that is still being written, holes may yet be filled and the last packet finished."""
        for end, (stream, splitter) in self._sides.items():
            yield from self._split(end, stream.give_up(start_only=growing))
            for reject in splitter.close(keep_tail=growing):
                yield from self._rejected(reject)

    def _split(self, sender: Endpoint, pieces: Iterable[Piece]) -> Iterator[Message | Reject]:
        for piece in pieces:
            for item in self._sides[sender][1].feed(piece):
                if isinstance(item, Reject):
                    yield from self._rejected(item)
                    continue
                self.has_ale = self.has_ale or self._on_port or _is_euroradio(item)
                if self.has_ale:
                    yield from self._early_rejects
                    self._early_rejects.clear()
                    yield from self._interpret(sender, item)
                else:
                    yield from self._rejected(Reject(item.offset, item.length, "ALE packet of an unknown protocol"))

    def _rejected(self, reject: Reject) -> Iterator[Reject]:
        """Other protocols' connections are none of our business, and we only learn later which is which."""
        named = Reject(reject.byte_offset, reject.length, f"between {self._name}: {reject.reason}")
        if self.has_ale or self._on_port:
            yield named
        else:
            self._early_rejects = [*self._early_rejects[-9:], named]

    def _interpret(self, sender: Endpoint, packet: ale.AlePacket) -> Iterator[Message | Reject]:
        safety = packet.safety
        if not safety or packet.kind > ale.DATA:
            return
        entity, kind = safety[0] >> 5, safety[0] >> 1 & 15
        if kind in (ale.AU1, ale.AU2) and len(safety) >= 4:
            if entity == ale.ENGINE:
                self.engine = int.from_bytes(safety[1:4])
            else:
                self.rbc, self.rbc_end = int.from_bytes(safety[1:4]), sender
                self._trackside_ends.add(sender)
            if packet.kind == ale.REQUEST and packet.payload[4] == ale.RBC and self.rbc is None:
                self.rbc = int.from_bytes(packet.payload[5:8])  # the called identity, should the answer be missing
        elif kind == ale.DT and entity == 0 and len(safety) > 1 + ale.MAC_BYTES:
            if not self.between_rbcs:
                data = safety[1 : -ale.MAC_BYTES]
                self._learn_from(sender, data)
                yield Message(packet.arrival, packet.offset, packet.length, data, self)
        elif kind not in (ale.AU3, ale.AR, ale.DI):
            cause = f"ALE packet without a safety-layer message (first byte {safety[0]:#04x}, {len(safety)} bytes)"
            yield from self._rejected(Reject(packet.offset, packet.length, cause))

    def _learn_from(self, sender: Endpoint, message: bytes) -> None:
        """What is left to go by when the handshake was not captured."""
        engine = sending_engine(message)
        if self.engine is None:
            self.engine = engine
        if self.rbc_end is None:
            self.rbc_end = sender if engine is None else next((end for end in self._sides if end != sender), sender)


def _is_euroradio(packet: ale.AlePacket) -> bool:
    """A 16-bit CRC alone would be met by chance in a long stream of something else."""
    first = packet.safety[:1]
    known = {ale.REQUEST: b"\x02\x22\x42", ale.CONFIRM: b"\x05\x25\x45", ale.DATA: b"\x06\x13\x0a\x0b"}
    if not first or first not in known.get(packet.kind, b""):
        return False
    if packet.kind != ale.DATA:
        return len(packet.safety) == (13 if packet.kind == ale.REQUEST else 21)
    return stated_length(packet.safety[1 : -ale.MAC_BYTES]) == len(packet.safety) - 1 - ale.MAC_BYTES
