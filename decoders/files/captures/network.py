"""From a captured frame to its TCP segment, or to the RBC's address in a DNS answer."""

import re
from typing import Any, NamedTuple

import dpkt

from trackrecord.decoders.files import faults
from trackrecord.decoders.files.captures import wrappers
from trackrecord.decoders.files.captures.capture_files import Packet

Endpoint = tuple[bytes, int]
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
    tunnels: wrappers.Tunnels


class RbcAddress(NamedTuple):
    address: bytes
    etcs_id: int


def dissect(packet: Packet) -> Segment | list[RbcAddress] | str:
    """For other traffic, the name of its kind. A damaged frame also shows later, as a gap in its stream."""
    try:
        transport = wrappers.unwrap(packet.link_type, packet.frame)
        if transport.protocol == dpkt.ip.IP_PROTO_TCP:
            return _segment(transport, packet)
        udp: Any = dpkt.udp.UDP(transport.data)
        return (_addresses(dpkt.dns.DNS(udp.data)) if udp.sport == 53 else []) or "other UDP traffic"
    except wrappers.OtherTrafficError as other:
        return str(other)
    except Exception as error:  # Besides its own errors, dpkt lets index and other errors through on damaged frames.
        faults.raise_if_machine(error)
        return "traffic whose headers are damaged or cut short"


def _segment(transport: wrappers.Transport, packet: Packet) -> Segment:
    tcp: Any = dpkt.tcp.TCP(transport.data)
    data = b"" if tcp.flags & dpkt.tcp.TH_RST else bytes(tcp.data)  # A reset's text is no part of the stream.
    syn, fin = bool(tcp.flags & dpkt.tcp.TH_SYN), bool(tcp.flags & dpkt.tcp.TH_FIN)
    offset = packet.offset + max(packet.frame.rfind(data), 0)
    ends = (transport.source, tcp.sport), (transport.destination, tcp.dport)
    return Segment(*ends, tcp.seq, syn, fin, data, offset, transport.tunnels)


def _addresses(dns: Any) -> list[RbcAddress]:
    asked = _RBC_NAME.fullmatch(dns.qd[0].name) if dns.qd else None
    answers = [answer.rdata for answer in dns.an if answer.type in (dpkt.dns.DNS_A, dpkt.dns.DNS_AAAA)]
    return [RbcAddress(bytes(address), int(asked[1], 16)) for address in answers] if asked else []
