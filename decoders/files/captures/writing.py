"""Dresses radio messages as the packets that a capture beside the RBC would show. The MACs are zeros."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import BinaryIO

import dpkt

from trackrecord.decoders.files.captures import ale

Row = tuple[datetime, int, int, int, bytes]
"""Time in UTC, NID_ENGINE, NID_C, NID_RBC and the application message."""

_MAC = bytes(ale.MAC_BYTES)
_RANDOM = bytes(8)
_SAFETY_FEATURE = b"\x01"


class Call:
    """A train's connection to an RBC. Each method gives Ethernet frames."""

    def __init__(self, engine: int, rbc: int, *, port: int = ale.PORT, first_sequence: int = 1000) -> None:
        self._engine, self._rbc = engine.to_bytes(3), rbc.to_bytes(3)
        # By `from_train`: the RBC first.
        self._ends = [(b"\x0b" + self._rbc, port), (b"\x0a" + self._engine, 49152)]
        self._sequence = [first_sequence, first_sequence]
        self._counter = [0, 0]

    def open(self) -> list[bytes]:
        engine, rbc = bytes([ale.ENGINE]) + self._engine, bytes([ale.RBC]) + self._rbc
        au1 = _first(ale.AU1, True, ale.ENGINE) + self._engine + _SAFETY_FEATURE + _RANDOM
        au2 = _first(ale.AU2, False, ale.RBC) + self._rbc + _SAFETY_FEATURE + _RANDOM + _MAC
        return [
            self.segment(True, b"", dpkt.tcp.TH_SYN),
            self.segment(False, b"", dpkt.tcp.TH_SYN | dpkt.tcp.TH_ACK),
            self.segment(True, self._packet(True, ale.REQUEST, engine + rbc + b"\x00" + au1)),
            self.segment(False, self._packet(False, ale.CONFIRM, rbc + au2)),
            self.segment(True, self._packet(True, ale.DATA, _first(ale.AU3, True) + _MAC)),
            self.segment(False, self._packet(False, ale.DATA, _first(ale.AR, False) + _MAC)),
        ]

    def send(self, message: bytes, segment_bytes: int = 1400) -> list[bytes]:
        from_train = message[:1] >= b"\x80"
        data = self._packet(from_train, ale.DATA, _first(ale.DT, from_train) + message + _MAC)
        return [self.segment(from_train, data[at : at + segment_bytes]) for at in range(0, len(data), segment_bytes)]

    def segment(self, from_train: bool, data: bytes, flags: int = dpkt.tcp.TH_ACK) -> bytes:
        (source, source_port), (destination, port) = self._ends[from_train], self._ends[not from_train]
        sequence, acknowledged = (self._sequence[side] % (1 << 32) for side in (from_train, not from_train))
        self._sequence[from_train] += len(data) + bool(flags & dpkt.tcp.TH_SYN)
        tcp = dpkt.tcp.TCP(sport=source_port, dport=port, seq=sequence, ack=acknowledged, flags=flags, data=data)
        ip = dpkt.ip.IP(src=source, dst=destination, p=dpkt.ip.IP_PROTO_TCP, data=tcp)
        return bytes(dpkt.ethernet.Ethernet(src=b"\x02\0" + source, dst=b"\x02\0" + destination, data=ip))

    def _packet(self, from_train: bool, kind: int, payload: bytes) -> bytes:
        self._counter[from_train] += 1
        return ale.pack(kind, self._counter[from_train] - 1, payload)


def _first(kind: int, from_train: bool, entity: int = 0) -> bytes:
    return bytes([entity << 5 | kind << 1 | (not from_train)])


def frames(rows: Iterable[Row]) -> Iterator[tuple[datetime, bytes]]:
    """One connection for each train and RBC, opened with its first message."""
    calls: dict[tuple[int, int], Call] = {}
    for time, engine, nid_c, nid_rbc, message in rows:
        key = (engine, nid_c << 14 | nid_rbc)
        if key not in calls:
            calls[key] = Call(*key)
            yield from ((time, frame) for frame in calls[key].open())
        yield from ((time, frame) for frame in calls[key].send(message))


def write_capture(file: BinaryIO, timed: Iterable[tuple[datetime, bytes]], *, pcapng: bool, link_type: int = 1) -> None:
    writer = (dpkt.pcapng if pcapng else dpkt.pcap).Writer(file, snaplen=65535, linktype=link_type)
    for time, frame in timed:
        writer.writepkt(frame, (time - datetime(1970, 1, 1)) / timedelta(seconds=1))
