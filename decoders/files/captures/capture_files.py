"""The packets of a pcap or pcapng file, with their places in it.

dpkt's readers give no offsets, know one interface and stop at damage, so the file's own framing is walked here.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from trackrecord.decoders.frames import Reject

MAX_PACKET_BYTES = 1 << 20
PCAPNG = b"\x0a\x0d\x0d\x0a"
# The byte order, and the ticks of a second.
PCAP = {
    b"\xd4\xc3\xb2\xa1": ("<", 10**6),
    b"\xa1\xb2\xc3\xd4": (">", 10**6),
    b"\x4d\x3c\xb2\xa1": ("<", 10**9),
    b"\xa1\xb2\x3c\x4d": (">", 10**9),
}
BYTE_ORDER = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_SECTION, _INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 0x0A0D0D0A, 1, 2, 3, 6
_YEAR_2300 = 10_413_792_000 * 10**6
# Lengths are small numbers: two zero bytes beside one that is not. This steps quickly over erased or random data.
_PCAP_CANDIDATE = {
    "<": re.compile(rb"(?=.{8}(?!\0\0)..\0\0..\0\0)", re.DOTALL),
    ">": re.compile(rb"(?=.{8}\0\0(?!\0\0)..\0\0..)", re.DOTALL),
}
_PCAPNG_CANDIDATE = re.compile(rb"(?=[\x01-\x06]\0\0\0|\0\0\0[\x01-\x06]|\x0a\x0d\x0d\x0a)")


class Packet(NamedTuple):
    offset: int
    """Of `frame` in the file."""
    time: int | None
    """Microseconds since 1970."""
    link_type: int
    frame: bytes


class _Interface(NamedTuple):
    link_type: int
    ticks: int
    seconds: int


class CaptureFile:
    """Yields packets, and a reject for each damaged stretch."""

    def __init__(self, stream: BinaryIO, *, growing: bool) -> None:
        self._stream, self._growing = stream, growing
        self.size = stream.seek(0, io.SEEK_END)
        self.pending = 0
        self._order = "<"
        self._interfaces: list[_Interface] = []
        self.is_pcapng = self._at(0, 4) == PCAPNG

    def __iter__(self) -> Iterator[Packet | Reject]:
        offset = 0
        if not self.is_pcapng:
            header = self._at(0, 24)
            if header[:4] not in PCAP or len(header) < 24:
                yield from self._unreadable(0, self.size, "no pcap or pcapng header")
                return
            self._order, ticks = PCAP[header[:4]]
            self._interfaces = [_Interface(struct.unpack(self._order + "I", header[20:])[0] & 0xFFFF, ticks, 0)]
            offset = 24
        while offset < self.size:
            end = self._end_of(offset)
            if end is None or (self._is_doubtful(end) and self._resume(offset + 1, end) < end):
                end = self._resume(offset + 1, self.size)
                yield from self._unreadable(offset, end, "damaged packet record in the capture")
            elif self.is_pcapng:
                yield from self._block(offset, end)
            else:
                yield self._record(offset, end)
            offset = end

    def _at(self, offset: int, length: int) -> bytes:
        self._stream.seek(offset)
        return self._stream.read(max(min(length, self.size - offset), 0))

    def _unreadable(self, start: int, end: int, reason: str) -> Iterator[Reject]:
        at_end = end == self.size and end - start <= MAX_PACKET_BYTES
        if at_end and self._growing:
            self.pending = end - start
        else:
            yield Reject(start, end - start, "the capture is cut off or damaged at its end" if at_end else reason)

    def _end_of(self, offset: int) -> int | None:
        """Where the record or block that starts here ends, if it is plausible and whole."""
        head = self._at(offset, 16)
        if not self.is_pcapng:
            if len(head) < 16:
                return None
            _, fraction, captured, original = struct.unpack(self._order + "4I", head)
            sound = fraction <= self._interfaces[0].ticks and 0 < captured <= original <= MAX_PACKET_BYTES
            return offset + 16 + captured if sound and offset + 16 + captured <= self.size else None
        order = BYTE_ORDER.get(head[8:12]) if head[:4] == PCAPNG else self._order
        if order is None or len(head) < 12:
            return None
        length: int = struct.unpack(order + "I", head[4:8])[0]
        sound = length >= 12 and length % 4 == 0 and self._at(offset + length - 4, 4) == head[4:8]
        return offset + length if sound else None

    def _is_doubtful(self, end: int) -> bool:
        """A pcap record has no trailer: only the next header shows that its length was right."""
        return not self.is_pcapng and end + 16 <= self.size and self._end_of(end) is None

    def _resume(self, start: int, limit: int) -> int:
        """The first confirmed record from `start`, or `limit`."""
        candidates = _PCAPNG_CANDIDATE if self.is_pcapng else _PCAP_CANDIDATE[self._order]
        step = 1 << 14
        for window in range(start, limit, step):
            for match in candidates.finditer(self._at(window, step + 16)):
                offset = window + match.start()
                if offset < limit and (end := self._end_of(offset)) and not self._is_doubtful(end):
                    return offset
        return limit

    def _record(self, offset: int, end: int) -> Packet:
        record, interface = self._at(offset, end - offset), self._interfaces[0]
        seconds, fraction = struct.unpack_from(self._order + "2I", record)
        time = seconds * 10**6 + fraction * 10**6 // interface.ticks
        return Packet(offset + 16, time, interface.link_type, record[16:])

    def _block(self, offset: int, end: int) -> Iterator[Packet | Reject]:
        block = self._at(offset, min(end - offset - 4, MAX_PACKET_BYTES))
        kind = struct.unpack_from(self._order + "I", block)[0]
        try:
            if kind == _SECTION:
                self._order, self._interfaces = BYTE_ORDER[block[8:12]], []
            elif kind == _INTERFACE:
                self._interfaces.append(self._interface(block))
            elif kind == _SIMPLE_PACKET:
                length = struct.unpack_from(self._order + "I", block, 8)[0]
                yield Packet(offset + 12, None, self._interfaces[0].link_type, block[12 : 12 + length])
            elif kind in (_PACKET, _OLD_PACKET):
                layout = self._order + ("4I" if kind == _PACKET else "H2x3I")
                number, high, low, length = struct.unpack_from(layout, block, 8)
                interface = self._interfaces[number]
                time = (high << 32 | low) * 10**6 // interface.ticks + interface.seconds * 10**6
                time = time if 0 <= time < _YEAR_2300 else None
                yield Packet(offset + 28, time, interface.link_type, block[28 : 28 + length])
        except (struct.error, LookupError):
            yield Reject(offset, end - offset, "pcapng block that is too short, or of an undescribed interface")

    def _interface(self, block: bytes) -> _Interface:
        ticks, seconds, place = 10**6, 0, 16
        while place + 4 < len(block):
            code, length = struct.unpack_from(self._order + "2H", block, place)
            if code == 9:  # if_tsresol: a power of ten, or of two with the top bit set
                ticks = (2 if block[place + 4] >> 7 else 10) ** (block[place + 4] & 0x7F)
            elif code == 14:  # if_tsoffset
                seconds = struct.unpack_from(self._order + "q", block, place + 4)[0]
            place += 4 + length + -length % 4
        return _Interface(struct.unpack_from(self._order + "H", block, 8)[0], ticks, seconds)
