"""From a captured frame to its TCP segment, or to the RBC's address in a DNS answer."""

import re
from typing import Any, NamedTuple

import dpkt

from trackrecord.decoders.files import faults
from trackrecord.decoders.files.captures.capture_files import Packet

Endpoint = tuple[bytes, int]
ETHERNET = 1
# Linux cooked captures, versions 1 and 2: the place of the EtherType, and the header's length.
_COOKED = {113: (14, 16), 276: (0, 20)}
# BSD and OpenBSD loopback, and the numbers that raw IP goes by: the bytes before the IP header.
_BARE = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0, 229: 0}
LINK_TYPES = {ETHERNET, *_COOKED, *_BARE}
_RBC_NAME = re.compile(r"id([0-9a-f]{6})\.ty01\.etcs\.?", re.IGNORECASE)


class Segment(NamedTuple):
    source: Endpoint
    destination: Endpoint
    sequence: int
    syn: bool
    fin: bool
    data: bytes
    offset: int
    """Of `data` in the file."""


class RbcAddress(NamedTuple):
    address: bytes
    etcs_id: int


def dissect(packet: Packet) -> list[Segment | RbcAddress]:
    """Nothing for other traffic. A damaged frame shows later, as a gap in its stream."""
    try:
        ip, layer = None, _outermost(packet)
        while isinstance(layer, dpkt.Packet):
            if isinstance(layer, dpkt.ip.IP | dpkt.ip6.IP6):
                ip = layer
            elif ip is not None and isinstance(layer, dpkt.tcp.TCP):
                return [_segment(ip, layer, packet)]
            elif isinstance(layer, dpkt.udp.UDP) and layer.sport == 53:
                return _addresses(dpkt.dns.DNS(layer.data))
            layer = layer.data
    except Exception as error:  # Besides its own errors, dpkt lets index and other errors through on damaged frames.
        faults.raise_if_machine(error)
    return []


def _outermost(packet: Packet) -> Any:
    frame = packet.frame
    if packet.link_type in _BARE:
        frame = frame[_BARE[packet.link_type] :]
        return dpkt.ip6.IP6(frame) if frame[0] >> 4 == 6 else dpkt.ip.IP(frame)
    if packet.link_type in _COOKED:
        # Dressed as Ethernet, which is where dpkt takes VLAN tags off.
        place, length = _COOKED[packet.link_type]
        frame = bytes(12) + frame[place : place + 2] + frame[length:]
    return dpkt.ethernet.Ethernet(frame)


def _segment(ip: Any, tcp: Any, packet: Packet) -> Segment:
    data = bytes(tcp.data)
    syn, fin = bool(tcp.flags & dpkt.tcp.TH_SYN), bool(tcp.flags & dpkt.tcp.TH_FIN)
    offset = packet.offset + max(packet.frame.rfind(data), 0)
    return Segment((ip.src, tcp.sport), (ip.dst, tcp.dport), tcp.seq, syn, fin, data, offset)


def _addresses(dns: Any) -> list[Segment | RbcAddress]:
    asked = _RBC_NAME.fullmatch(dns.qd[0].name)
    answers = [answer.rdata for answer in dns.an if answer.type in (dpkt.dns.DNS_A, dpkt.dns.DNS_AAAA)]
    return [RbcAddress(bytes(address), int(asked[1], 16)) for address in answers] if asked else []
