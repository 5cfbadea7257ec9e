"""Takes link headers and tunnels off a captured frame, down to the TCP or UDP inside.

Each step takes one header off and names the next. Link types are numbered as in libpcap's `pcap-common.c`.
"""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import dpkt

MAX_HEADERS = 64
Tunnels = tuple[bytes, ...]
"""The tunnels that a packet came through, outermost first: the kind and identifier of each."""


class OtherTrafficError(Exception):
    """The frame holds neither TCP nor UDP. The message says what it is."""


class Transport(NamedTuple):
    protocol: int
    source: bytes
    destination: bytes
    data: bytes
    """From the TCP or UDP header on."""
    tunnels: Tunnels


class _Inner(NamedTuple):
    step: "_Step"
    data: bytes
    tunnel: bytes = b""


_Step = Callable[[bytes], _Inner | Transport]


def unwrap(link_type: int, frame: bytes) -> Transport:
    """Raises OtherTrafficError, or on a damaged frame IndexError or whatever dpkt does."""
    if link_type not in _LINKS:
        raise OtherTrafficError(f"link type {link_type}, which is not supported")
    skipped, step = _LINKS[link_type]
    data, tunnels = frame[skipped:], list[bytes]()
    for _ in range(MAX_HEADERS):
        inner = step(data)
        if isinstance(inner, Transport):
            return inner._replace(tunnels=tuple(tunnels)) if tunnels else inner
        step, data, tunnel = inner
        if tunnel:
            tunnels.append(tunnel)
    raise OtherTrafficError(f"tunnels nested deeper than {MAX_HEADERS} headers")


def _number(data: bytes, place: int) -> int:
    return data[place] << 8 | data[place + 1]


def _typed(ether_type: int, data: bytes, tunnel: bytes = b"") -> _Inner:
    if ether_type not in _ETHER_TYPES:
        raise OtherTrafficError("link-layer protocols other than IP, such as ARP")
    return _Inner(_ETHER_TYPES[ether_type], data, tunnel)


def _ethernet(data: bytes) -> _Inner:
    if data[14:20] == b"\xaa\xaa\x03\0\0\0" and _number(data, 12) <= 1500:  # IEEE 802.3 with LLC and SNAP
        return _typed(_number(data, 20), data[22:])
    return _typed(_number(data, 12), data[14:])


def _tag(data: bytes) -> _Inner:
    """A VLAN tag or a Cisco HDLC header: two bytes, then an EtherType."""
    return _typed(_number(data, 2), data[4:])


def _linux_cooked_2(data: bytes) -> _Inner:
    return _typed(_number(data, 0), data[20:])


def _mpls(data: bytes) -> _Inner:
    """Nothing says what follows the last label: IP, or Ethernet with or without a control word."""
    last, inner = data[2] & 1, data[4:]
    if not last:
        return _Inner(_mpls, inner)
    if inner[0] >> 4 in (4, 6):
        return _Inner(_ip, inner)
    return _Inner(_ethernet, inner[4:] if inner[:2] == b"\0\0" else inner)


def _ppp(data: bytes) -> _Inner:
    """RFC 1661 and 1662. Address and control may be left out, and pppd puts the direction in place of the address."""
    if data[0] in (0x0F, 0x8F):  # Cisco's framing, RFC 1547 4.3.1
        return _tag(data)
    if data[:2] in (b"\xff\x03", b"\x00\x03", b"\x01\x03"):
        data = data[2:]
    protocol, inner = (data[0], data[1:]) if data[0] & 1 else (_number(data, 0), data[2:])
    if protocol in (0x21, 0x57):
        return _Inner(_ip, inner)
    if protocol in (0x281, 0x283):
        return _Inner(_mpls, inner)
    if protocol >= 0x8000:
        raise OtherTrafficError("PPP link control")
    raise OtherTrafficError(
        "PPP that is compressed or holds no plain IP (capture with compression off, or beside the RBC)"
    )


def _pppoe(data: bytes) -> _Inner:
    if data[1]:  # a code other than session data
        raise OtherTrafficError("PPP link control")
    return _Inner(_ppp, data[6:])


class _IPv4(dpkt.ip.IP):  # type: ignore[misc]
    _protosw: ClassVar[dict[int, Any]] = {}  # leaves the payload as bytes


class _IPv6(dpkt.ip6.IP6):  # type: ignore[misc]
    _protosw: ClassVar[dict[int, Any]] = {}


def _ip(data: bytes) -> _Inner | Transport:
    if data[0] >> 4 == 4:
        ip: Any = _IPv4(data)
        later_fragment = ip.offset
    elif data[0] >> 4 == 6:
        ip = _IPv6(data)
        later_fragment = getattr(ip.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT), "frag_off", 0)
    else:
        raise dpkt.UnpackError
    if later_fragment:
        raise OtherTrafficError("IP fragments, which are not joined")
    protocol = getattr(ip, "p", dpkt.ip.IP_PROTO_ESP)  # dpkt finds no next header behind ESP
    if protocol == dpkt.ip.IP_PROTO_UDP:
        for port in (_number(ip.data, 2), _number(ip.data, 0)):
            if port in _UDP_TUNNELS and _number(ip.data, 0) != 53:
                return _Inner(_UDP_TUNNELS[port], ip.data[8:])
    if protocol in (dpkt.ip.IP_PROTO_TCP, dpkt.ip.IP_PROTO_UDP):
        return Transport(protocol, ip.src, ip.dst, ip.data, ())
    if protocol == dpkt.ip.IP_PROTO_GRE:
        return _Inner(_gre, ip.data)
    if protocol in (dpkt.ip.IP_PROTO_IPIP, dpkt.ip.IP_PROTO_IP6):
        return _Inner(_ip, ip.data, b"IP")
    if protocol == dpkt.ip.IP_PROTO_ESP:
        raise OtherTrafficError("traffic encrypted with IPsec (capture where it is decrypted)")
    raise OtherTrafficError("IP protocols other than TCP and UDP, such as ICMP")


def _gtp_u(data: bytes) -> _Inner:
    """3GPP TS 29.060: flags, type, length and TEID. Any of the flags E, S and PN adds four bytes."""
    if data[0] >> 4 != 0b0011 or data[1] != 255:  # version 1 and a G-PDU
        raise OtherTrafficError("GTP without user data")
    place = 12 if data[0] & 0b111 else 8
    # An extension header starts with its length in words, and ends with the type of the next.
    while data[0] & 0b100 and data[place - 1]:
        if not data[place]:
            raise dpkt.UnpackError
        place += 4 * data[place]
    return _Inner(_ip if data[place] >> 4 in (4, 6) else _ppp, data[place:], b"GTP-U" + data[4:8])


def _vxlan(data: bytes) -> _Inner:
    """Flags, three bytes, the VNI and a spare byte. With the flag P of VXLAN-GPE, the fourth byte names the payload."""
    step = {0: _ethernet, 1: _ip, 2: _ip, 3: _ethernet}.get(data[3] if data[0] & 0x04 else 0)
    if step is None:
        raise OtherTrafficError("VXLAN that holds neither Ethernet nor IP")
    return _Inner(step, data[8:], b"VXLAN" + data[4:7])


def _gre(data: bytes) -> _Inner:
    """RFC 1701: a word each for checksum, key and sequence number if flagged. PPTP adds an acknowledgement."""
    checksum, routing, key, sequence = (data[0] >> bit & 1 for bit in (7, 6, 5, 4))
    if routing:
        raise OtherTrafficError("GRE with source routing")
    pptp, protocol, key_place = data[1] & 7 == 1, _number(data, 2), 4 + 4 * checksum
    inner = data[key_place + 4 * (key + sequence + (pptp and data[1] >> 7)) :]
    # PPTP has the payload's length in the first half of its key.
    tunnel = b"GRE" + data[key_place + 2 * pptp : key_place + 4 * key]
    if protocol == 0x88BE:  # ERSPAN type I has no sequence number, and no header of its own
        return _Inner(_erspan if sequence else _ethernet, inner, tunnel)
    return _Inner(_erspan, inner, tunnel) if protocol == 0x22EB else _typed(protocol, inner, tunnel)


def _erspan(data: bytes) -> _Inner:
    """As in Linux's `include/net/erspan.h`. Version 1 is type II, and version 2 is type III."""
    version = data[0] >> 4
    if version == 1:
        return _Inner(_ethernet, data[8:])
    step = {0: _ethernet, 2: _ip}.get(data[10] >> 2 & 31)  # the frame type
    if version != 2 or step is None:
        raise OtherTrafficError("ERSPAN of an unknown version or frame type")
    return _Inner(step, data[20 if data[11] & 1 else 12 :])  # the flag O adds a subheader


_ETHER_TYPES: dict[int, _Step] = {
    0x0800: _ip,
    0x86DD: _ip,
    **dict.fromkeys((0x8100, 0x88A8, 0x9100, 0x9200), _tag),
    **dict.fromkeys((0x8847, 0x8848), _mpls),
    0x6558: _ethernet,  # bridged, in GRE
    0x880B: _ppp,
    0x8864: _pppoe,
}
_UDP_TUNNELS: dict[int, _Step] = {2152: _gtp_u, 4789: _vxlan, 4790: _vxlan, 8472: _vxlan}
# The bytes to skip, and the header that follows them.
_LINKS: dict[int, tuple[int, _Step]] = {
    1: (0, _ethernet),
    113: (12, _tag),  # Linux cooked: its 16 bytes end in an EtherType
    276: (0, _linux_cooked_2),
    **dict.fromkeys((0, 108), (4, _ip)),  # BSD and OpenBSD loopback
    **dict.fromkeys((12, 14, 101, 228, 229), (0, _ip)),  # the numbers that raw IP goes by
    **dict.fromkeys((9, 50, 166), (0, _ppp)),  # PPP, PPP_HDLC, PPP_PPPD
    51: (0, _pppoe),
    204: (1, _ppp),  # after a byte for the direction
    **dict.fromkeys((104, 112), (0, _tag)),  # Cisco HDLC
    205: (1, _tag),
}
