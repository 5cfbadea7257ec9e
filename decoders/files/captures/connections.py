"""One TCP connection between a train and an RBC: who they are, and the messages they exchange."""

import ipaddress
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from trackrecord.decoders.definitions import language
from trackrecord.decoders.files.captures import ale
from trackrecord.decoders.files.captures.network import Endpoint, Segment
from trackrecord.decoders.files.captures.tcp import Arrival, Piece, Stream
from trackrecord.decoders.files.captures.wrappers import Tunnels
from trackrecord.decoders.frames import SEPARATE_REJECTS, Reject
from trackrecord.decoders.language.radio_header import sending_engine, stated_length

TLS = "traffic encrypted with TLS, as FRMCS is (capture where it is decrypted, or use the RBC's log)"
# A TLS record starts with its type (20 to 23), the version (3.0 to 3.4) and a length of some 16 KiB at most.
_TLS_RECORD = re.compile(rb"[\x14-\x17]\x03[\x00-\x04][\x00-\x48]")


class Message(NamedTuple):
    arrival: Arrival
    offset: int
    length: int
    data: bytes
    sender: Endpoint
    connection: "Connection"


class Connection:
    """Nothing leaves it until the handshake names a train, or `decide` finds that its data are a train's."""

    def __init__(self, first: Segment, arrival: Arrival) -> None:
        self._sides = {end: (Stream(), ale.Splitter()) for end in (first.source, first.destination)}
        self._name = " and ".join(f"{ipaddress.ip_address(address)} port {port}" for address, port in self._sides)
        self._on_port = any(port == ale.PORT for _, port in self._sides)
        self._undecided: list[Message | Reject] = []
        self._is_train = self._is_tls = self._starts_like_ale = False
        self._packets = self._data_packets = self._fitting = self._dropped = 0
        self.tunnels: set[Tunnels] = {first.tunnels}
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
        return held if self._is_train or (self._on_port and not self._other_kind()) else 0

    def passed_over(self) -> Counter[str]:
        """Packets by their kind, once it is closed."""
        probes = sum(stream.probes + splitter.probes for stream, splitter in self._sides.values())
        if kind := self._other_kind():
            return Counter({kind: self._packets})
        if not self.has_ale:
            where = f"TCP on port {ale.PORT} without a whole ALE packet" if self._on_port else "other TCP traffic"
            return Counter({where: self._packets})
        return +Counter({"TCP keep-alive probes": probes, "data that fit no radio message": self._dropped})

    def _other_kind(self) -> str:
        """What it is, if there is evidence that it is not a train's."""
        if self._is_train:
            return ""
        if self._is_tls:
            return TLS
        if len(self._trackside_ends) == 2:
            return "connections between two RBCs"
        if 2 * self._fitting < self._data_packets:
            return "Euroradio taken as not train traffic: most of it fits no radio message (it may link two RBCs)"
        return ""

    def is_replaced_by(self, segment: Segment) -> bool:
        """A new SYN on the same addresses and ports."""
        return self._sides[segment.source][0].is_restarted_by(segment)

    def may_hold(self, segment: Segment) -> bool:
        return self._sides[segment.source][0].may_hold(segment)

    def add(self, segment: Segment, arrival: Arrival) -> Iterator[Message | Reject]:
        self.last_seen = arrival
        self._packets += 1
        if len(segment.data) > 1:
            self.tunnels.add(segment.tunnels)
        self._is_tls = self._is_tls or (not self.has_ale and not self._is_midway(segment) and _is_tls(segment.data))
        if not self._is_tls:
            yield from self._split(segment.source, self._sides[segment.source][0].add(segment, arrival))

    def _is_midway(self, segment: Segment) -> bool:
        """Without the handshake, segments wait uncut, and one from the middle of a message could look like anything."""
        self._starts_like_ale = self._starts_like_ale or ale.starts_packet(segment.data)
        return self._starts_like_ale

    def decide(self) -> Iterator[Message | Reject]:
        """Hands on what waits if at least half the data so far fit radio messages. Else that is passed over."""
        if not self.has_ale:
            return
        waiting, self._undecided = self._undecided, []
        if self._other_kind():
            self._dropped += sum(isinstance(item, Message) for item in waiting)
            return
        self._is_train = self._is_train or self._fitting > 0
        for item in waiting:
            if isinstance(item, Message):
                self._learn_from(item.sender, item.data)
            yield item

    def give_up_waiting(self) -> Iterator[Message | Reject]:
        for end, (stream, _) in self._sides.items():
            yield from self._split(end, stream.give_up())

    def close(self, *, growing: bool = False) -> Iterator[Message | Reject]:
        """In a file that is still being written, holes may yet be filled and the last packet finished."""
        for end, (stream, splitter) in self._sides.items():
            yield from self._split(end, stream.give_up(start_only=growing))
            for reject in splitter.close(keep_tail=growing):
                self._reject(reject)
        yield from self.decide()

    def _split(self, sender: Endpoint, pieces: Iterable[Piece]) -> Iterator[Message | Reject]:
        for piece in pieces:
            for item in self._sides[sender][1].feed(piece):
                if isinstance(item, Reject):
                    self._reject(item)
                    continue
                self.has_ale = self.has_ale or self._on_port or _is_euroradio(item)
                if self.has_ale:
                    self._interpret(sender, item)
                else:
                    self._reject(Reject(item.offset, item.length, "ALE packet of an unknown protocol"))
        if self._is_train:
            yield from self.decide()

    def _reject(self, reject: Reject) -> None:
        if self.has_ale or len(self._undecided) < SEPARATE_REJECTS:
            self._undecided.append(Reject(reject.byte_offset, reject.length, f"between {self._name}: {reject.reason}"))

    def _interpret(self, sender: Endpoint, packet: ale.AlePacket) -> None:
        safety = packet.safety
        if not safety or packet.kind > ale.DATA:
            return
        entity, kind = safety[0] >> 5, safety[0] >> 1 & 15
        if kind in (ale.AU1, ale.AU2) and len(safety) >= 4:
            if entity == ale.ENGINE:
                self.engine, self._is_train = int.from_bytes(safety[1:4]), True
            else:
                self.rbc, self.rbc_end = int.from_bytes(safety[1:4]), sender
                self._trackside_ends.add(sender)
            if packet.kind == ale.REQUEST and packet.payload[4] == ale.RBC and self.rbc is None:
                self.rbc = int.from_bytes(packet.payload[5:8])  # the called identity, should the answer be missing
        elif kind == ale.DT and entity == 0 and len(safety) > 1 + ale.MAC_BYTES:
            data = safety[1 : -ale.MAC_BYTES]
            self._data_packets += 1
            self._fitting += self._is_train or _fits_radio_message(data)
            self._undecided.append(Message(packet.arrival, packet.offset, packet.length, data, sender, self))
        elif kind not in (ale.AU3, ale.AR, ale.DI):
            cause = f"ALE packet without a safety-layer message (first byte {safety[0]:#04x}, {len(safety)} bytes)"
            self._data_packets += 1
            self._reject(Reject(packet.offset, packet.length, cause))

    def _learn_from(self, sender: Endpoint, message: bytes) -> None:
        """What is left to go by when the handshake was not captured."""
        engine = sending_engine(message)
        if self.engine is None:
            self.engine = engine
        if self.rbc_end is None:
            self.rbc_end = sender if engine is None else next((end for end in self._sides if end != sender), sender)


def _is_tls(data: bytes) -> bool:
    return _TLS_RECORD.match(data) is not None


def _fits_radio_message(data: bytes) -> bool:
    return stated_length(data) == len(data) and data[0] in _message_numbers()


@cache
def _message_numbers() -> frozenset[int]:
    return frozenset(nid for grammar in language().grammars.values() for nid in grammar.radio)


def _is_euroradio(packet: ale.AlePacket) -> bool:
    """A 16-bit CRC alone would be met by chance in a long stream of something else."""
    first = packet.safety[:1]
    known = {ale.REQUEST: b"\x02\x22\x42", ale.CONFIRM: b"\x05\x25\x45", ale.DATA: b"\x06\x13\x0a\x0b"}
    if not first or first not in known.get(packet.kind, b""):
        return False
    if packet.kind != ale.DATA:
        return len(packet.safety) == (13 if packet.kind == ale.REQUEST else 21)
    return stated_length(packet.safety[1 : -ale.MAC_BYTES]) == len(packet.safety) - 1 - ale.MAC_BYTES
