"""Radio messages from a network capture of Euroradio over TCP."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from trackrecord.decoders.files.captures import ale, network
from trackrecord.decoders.files.captures.capture_files import BYTE_ORDER, PCAP, PCAPNG, CaptureFile, Packet
from trackrecord.decoders.files.captures.connections import TLS, Connection, Message
from trackrecord.decoders.files.captures.network import Endpoint, Segment
from trackrecord.decoders.files.captures.tcp import Arrival
from trackrecord.decoders.files.logs.profile import WHERE, LogProfile, matching
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import RBC_FRAMES, Frames, Reject, Summary

NAME = "euroradio-capture"
WINDOW_PACKETS = 50_000
"""A hole in a stream, and a message whose train is not yet known, wait at least this many packets."""
WINDOW_BYTES = 32 << 20
IDLE_WINDOWS = 20
"""A connection that is silent for so many windows is forgotten."""


def detect(head: bytes, name: str, options: ReadOptions) -> float:
    return float(head[:4] in PCAP or (head[:4] == PCAPNG and head[8:12] in BYTE_ORDER))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Frames | Reject | Summary]:
    file = CaptureFile(stream, growing=options.growing)
    profiles = [each for each in matching(options.profiles, name) if not each.pattern and not each.columns]
    traffic = _Traffic(profiles[0] if profiles else LogProfile(), growing=options.growing)
    accounted = 0
    for item in traffic.read(file):
        accounted += item.length if isinstance(item, Reject) else sum(item.table["byte_length"].to_pylist())
        yield item
    pending = file.pending + traffic.pending
    rest = file.size - accounted - pending
    if rest and not traffic.has_ale and not options.growing and (traffic.packets or not accounted):
        cause = f"none of the capture's {traffic.packets} packets is Euroradio over TCP (usually port {ale.PORT})"
        if TLS in traffic.passed_over:
            cause = f"none of the capture's {traffic.packets} packets is unencrypted Euroradio"
        yield Reject(0, rest, "; ".join([cause, *traffic.notes()]))
        rest = 0
    evidence = f"{'pcapng' if file.is_pcapng else 'pcap'} header; {traffic.packets} packets"
    yield Summary("", NAME, "", file.size, "", rest, pending, evidence, traffic.notes())


class _Traffic:
    """All connections of one capture. Messages leave in the order in which they became readable."""

    def __init__(self, profile: LogProfile, *, growing: bool) -> None:
        self._profile, self._growing = profile, growing
        self._connections: dict[frozenset[Endpoint], list[Connection]] = {}
        """Several have the same ends only if they run through different tunnels."""
        self._rbcs: dict[Endpoint | bytes, set[int]] = {}
        """The RBCs that handshakes showed at an endpoint, or DNS at an address."""
        self._ready: list[Message] = []
        self._remarks: Counter[str] = Counter()
        self.passed_over: Counter[str] = Counter()
        self.packets = self.pending = 0
        self.has_ale = False

    def notes(self) -> tuple[str, ...]:
        passed = [
            f"passed over {count} packet{'s' * (count > 1)} of {kind}" for kind, count in self.passed_over.most_common()
        ]
        return (*passed, *(f"{count} {remark}" for remark, count in self._remarks.items()))

    def read(self, file: CaptureFile) -> Iterator[Frames | Reject]:
        window_start = window_bytes = 0
        for packet in file:
            if isinstance(packet, Reject):
                yield packet
                continue
            self.packets += 1
            window_bytes += len(packet.frame)
            yield from self._add(packet)
            if self.packets - window_start >= WINDOW_PACKETS or window_bytes >= WINDOW_BYTES:
                yield from self._settle(window_start)
                window_start, window_bytes = self.packets, 0
        for connection in chain.from_iterable(self._connections.values()):
            yield from self._close(connection, growing=self._growing)
            self.pending += connection.held_bytes
        yield from self._frames(self.packets)

    def _add(self, packet: Packet) -> Iterator[Reject]:
        content = network.dissect(packet)
        if isinstance(content, str):
            self.passed_over[content] += 1
        elif isinstance(content, Segment):
            yield from self._add_segment(content, Arrival(self.packets, packet.time))
        else:
            for address, etcs_id in content:
                self._rbcs.setdefault(address, set()).add(etcs_id)

    def _add_segment(self, segment: Segment, arrival: Arrival) -> Iterator[Reject]:
        known = self._connections.setdefault(frozenset((segment.source, segment.destination)), [])
        connection = next((each for each in known if segment.tunnels in each.tunnels), None)
        if connection and connection.is_replaced_by(segment):
            known.remove(connection)
            yield from self._close(connection)
            connection = None
        # One connection may be seen both inside and outside a tunnel, or move to another.
        connection = connection or next((each for each in reversed(known) if each.may_hold(segment)), None)
        if connection is None:
            known.append(connection := Connection(segment, arrival))
        yield from self._collect(connection, connection.add(segment, arrival))

    def _collect(self, connection: Connection, items: Iterable[Message | Reject]) -> Iterator[Reject]:
        for item in items:
            if isinstance(item, Reject):
                yield item
            else:
                self._ready.append(item)
        self.has_ale |= connection.has_ale
        if connection.rbc is not None and connection.rbc_end:
            self._rbcs.setdefault(connection.rbc_end, set()).add(connection.rbc)

    def _close(self, connection: Connection, *, growing: bool = False) -> Iterator[Reject]:
        yield from self._collect(connection, connection.close(growing=growing))
        self.passed_over += connection.passed_over()

    def _settle(self, until: int) -> Iterator[Frames | Reject]:
        """Stops waiting for anything that was missed up to packet `until`, and hands on the messages so far."""
        for key, known in list(self._connections.items()):
            for connection in list(known):
                if connection.last_seen.packet < until - (IDLE_WINDOWS * WINDOW_PACKETS if connection.has_ale else 0):
                    known.remove(connection)
                    yield from self._close(connection)
                    continue
                if (since := connection.waiting_since) and since.packet <= until:
                    yield from self._collect(connection, connection.give_up_waiting())
                yield from self._collect(connection, connection.decide())
            if not known:
                del self._connections[key]
        yield from self._frames(until)

    def _frames(self, until: int) -> Iterator[Frames]:
        self._ready.sort(key=lambda message: message.arrival.packet)
        due = [message for message in self._ready if message.arrival.packet <= until]
        del self._ready[: len(due)]
        if due:
            rows = [(m.offset, m.length, m.data, m.arrival.time, *self._identities(m.connection)) for m in due]
            yield Frames("rbc", "", pa.table([list(column) for column in zip(*rows, strict=True)], schema=RBC_FRAMES))

    def _identities(self, connection: Connection) -> tuple[int | None, int | None, int | None]:
        engine = self._profile.nid_engine if connection.engine is None else connection.engine
        if engine is None:
            self._remarks["messages have no nid_engine: neither the handshake nor the train's side was captured"] += 1
        rbc = connection.rbc
        if rbc is None and (end := connection.rbc_end):
            known = self._rbcs.get(end) or self._rbcs.get(end[0], set())
            if len(known) == 1:
                [rbc] = known
                self._remarks["messages without a captured handshake were given the RBC seen at their address"] += 1
        if rbc is not None:
            return engine, rbc >> 14, rbc & 0x3FFF
        if self._profile.nid_rbc is None:
            self._remarks[
                f"messages have no RBC: their handshake was not captured; set nid_c and nid_rbc in {WHERE}"
            ] += 1
        return engine, self._profile.nid_c, self._profile.nid_rbc
