"""The adaptation layer's packets in a TCP stream, and the safety layer inside them (SUBSET-037, SUBSET-098)."""

import re
import struct
from binascii import crc_hqx
from collections.abc import Iterator
from typing import NamedTuple

from trackrecord.decoders.files.captures.tcp import Arrival, Piece
from trackrecord.decoders.frames import Reject

PORT = 7911
HEADER_BYTES = 10
MAC_BYTES = 8
REQUEST, CONFIRM, DATA, DISCONNECT = 1, 2, 3, 4
# The safety layer's first byte is ETY:3, MTI:4, DF:1.
AU1, AU2, AU3, DT, DI, AR = 1, 2, 3, 5, 8, 9
RIU, RBC, ENGINE = 0, 1, 2
# The bytes before the safety layer: both identities and the class of service, or the responder's identity.
_BEFORE_SAFETY = {REQUEST: 9, CONFIRM: 4}
# Length up to 2047, then a packet type: 1 to 4, or from 251 for the upkeep of the link.
_CANDIDATE = re.compile(rb"(?=[\x00-\x07].{6}[\x01-\x04\xfb-\xff]..)", re.DOTALL)


class AlePacket(NamedTuple):
    offset: int
    length: int
    arrival: Arrival
    kind: int
    payload: bytes

    @property
    def safety(self) -> bytes:
        return self.payload[_BEFORE_SAFETY.get(self.kind, 0) :]


def pack(kind: int, sequence: int, payload: bytes) -> bytes:
    header = struct.pack(">HBBHBB", 8 + len(payload), 1, 0x1A, sequence & 0xFFFF, 1, kind)
    return header + crc_hqx(header, 0xFFFF).to_bytes(2) + payload


def _length_at(data: bytes, place: int) -> int:
    """Of the packet whose header starts here, or 0 if the header's CRC does not hold."""
    header = data[place : place + HEADER_BYTES]
    length = 2 + int.from_bytes(header[:2])
    sound = len(header) == HEADER_BYTES <= length and crc_hqx(header[:8], 0xFFFF) == int.from_bytes(header[8:])
    return length if sound and header[0] < 8 else 0


def starts_packet(data: bytes) -> bool:
    return _length_at(data, 0) > 0


class Splitter:
    """Cuts one stream into packets. After a gap or damage it resumes at the next header whose CRC holds."""

    def __init__(self) -> None:
        self._data = b""
        self._runs: list[tuple[int, int]] = []
        """The file offset and length of each stretch of `_data`."""
        self._lost: Reject | None = None
        self._possible_probe: int | None = None
        self._gap = False
        self.probes = 0

    @property
    def held_bytes(self) -> int:
        return len(self._data)

    def feed(self, piece: Piece) -> Iterator[AlePacket | Reject]:
        if piece.may_be_probe:
            self._possible_probe = piece.offset
        if piece.missing:
            cause = f"{piece.missing} bytes of the TCP stream were not captured; the messages in them are lost"
            yield from self._report()
            self._lost = Reject(self._runs[0][0] if self._runs else piece.offset, 0, cause)
            self._gap = True
            self._lose(len(self._data))
        if piece.data:
            self._data += piece.data
            self._runs.append((piece.offset, len(piece.data)))
        while len(self._data) >= HEADER_BYTES:
            length = _length_at(self._data, 0)
            if not length:
                headers = (match.start() for match in _CANDIDATE.finditer(self._data, 1))
                unchecked = len(self._data) - HEADER_BYTES + 1
                self._lose(next((place for place in headers if _length_at(self._data, place)), unchecked))
            elif length > len(self._data):
                return
            else:
                yield from self._report()
                kind, payload = self._data[7], self._data[HEADER_BYTES:length]
                yield AlePacket(self._take(length), length, piece.arrival, kind, payload)

    def close(self, *, keep_tail: bool = False) -> Iterator[Reject]:
        if self._data and not keep_tail:
            self._lose(len(self._data), "the TCP stream ends inside an ALE packet")
        return self._report()

    def _report(self) -> Iterator[Reject]:
        lost, self._lost = self._lost, None
        if lost and (lost.byte_offset, lost.length) == (self._possible_probe, 1) and not self._gap:
            self.probes, lost = self.probes + 1, None
        self._gap = False
        return iter([lost] if lost else [])

    def _lose(self, length: int, cause: str = "bytes of the TCP stream that are no whole ALE packet") -> None:
        if length:
            offset = self._take(length)
            lost = self._lost or Reject(offset, 0, cause)
            self._lost = Reject(lost.byte_offset, lost.length + length, lost.reason)

    def _take(self, length: int) -> int:
        """Drops bytes from the front, and gives the file offset of the first."""
        first = self._runs[0][0]
        self._data = self._data[length:]
        while length:
            offset, size = self._runs.pop(0)
            if size > length:
                self._runs.insert(0, (offset + length, size - length))
            length -= min(size, length)
        return first
