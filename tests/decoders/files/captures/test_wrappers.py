import struct

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.captures.test_capture import OPENING, TRAFFIC, file_of, over_ipv6, rows, session
from tests.decoders.files.logs.samples import read

FRAMES = OPENING + TRAFFIC
h = bytes.fromhex


def ipv4(protocol, data):
    return bytes(12) + h("0800") + struct.pack(">BxH4xBB10x", 0x45, 20 + len(data), 64, protocol) + data


def ipv6(protocol, data):
    return bytes(12) + h("86dd") + struct.pack(">B3xHBB32x", 0x60, len(data), protocol, 64) + data


def udp(port, data):
    return 17, struct.pack(">4H", 50_000, port, 8 + len(data), 0) + data


def gtp(flags, options, frame, teid=1):
    return udp(2152, struct.pack(">BBHI", flags, 255, len(options) + len(frame) - 14, teid) + options + frame[14:])


TUNNELS = {
    "GTP-U": lambda frame: gtp(0x30, b"", frame),
    "GTP-U, numbered": lambda frame: gtp(0x32, h("0007 00 85"), frame),
    "GTP-U, extended": lambda frame: gtp(0x34, h("0000 00 85  01 1009 40  01 0868 00"), frame),
    "VXLAN": lambda frame: udp(4789, h("08000000 00002a00") + frame),
    "VXLAN of Linux": lambda frame: udp(8472, h("08000000 00002a00") + frame),
    "VXLAN-GPE": lambda frame: udp(4790, h("0c000001 00002a00") + frame[14:]),
    "GRE": lambda frame: (47, h("0000") + frame[12:]),
    "GRE, bridged with all options": lambda frame: (47, h("b0006558") + bytes(12) + frame),
    "PPTP": lambda frame: (47, h("3081880b") + len(frame).to_bytes(2) + bytes(10) + h("21") + frame[14:]),
    "ERSPAN I": lambda frame: (47, h("000088be") + frame),
    "ERSPAN II": lambda frame: (47, h("100088be 00000007 10000001 00000000") + frame),
    "ERSPAN III": lambda frame: (47, h("100022eb 00000007 20000001 00000000 00008000") + frame),
    "ERSPAN III, subheader": lambda frame: (47, h("000022eb 20000001 00000000 00008001") + bytes(8) + frame),
    "ERSPAN III, IP": lambda frame: (47, h("000022eb 20000001 00000000 00000800") + frame[14:]),
    "IP in IP": lambda frame: (4 if frame[14] >> 4 == 4 else 41, frame[14:]),
}


@pytest.mark.parametrize(
    ("link_type", "header"),
    [
        *((9, header) for header in ("ff030021", "0021", "21", "ff0321")),
        (9, "ff030281 00002140"),
        (50, "ff030021"),
        (50, "0f000800"),
        (51, "1100 0001 0000 0021"),
        (104, "0f000800"),
        (166, "00030021"),
        (166, "01030021"),
        (204, "01ff030021"),
        (204, "0021"),
        (205, "010f000800"),
        (1, "00" * 12 + "8864 1100 0001 0000 0021"),
        (1, "00" * 12 + "8847 00001040 00002140"),
    ],
)
def test_ppp_and_its_kin(link_type, header):
    log = read(file_of((h(header) + frame[14:] + b"\x12\x34" for frame in FRAMES), link_type=link_type))
    assert (log.rows, log.reasons, log.notes) == (rows(), [], "")


def test_ipv6_over_ppp_beside_its_control_and_compressed_packets():
    frames = [h("ff03c021 09010004"), h("002d 0102"), *(h("ff030057") + over_ipv6(frame) for frame in FRAMES)]
    log = read(file_of(frames, link_type=9))
    assert log.rows == rows()
    assert "1 packet of PPP link control" in log.notes and "1 packet of PPP that is compressed" in log.notes


@pytest.mark.parametrize("tunnel", TUNNELS)
def test_a_record_in_a_tunnel_points_at_its_ale_packet(tunnel):
    content = file_of(ipv4(*TUNNELS[tunnel](frame)) for frame in FRAMES)
    log = read(content)
    assert (log.rows, log.reasons, log.notes) == (rows(), [], "")
    assert [content[at + 11 : at + length - 8] for at, length in log.places] == [row[4] for row in rows()]


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([ipv4, ipv6]), st.sampled_from(list(TUNNELS))), max_size=4), st.booleans())
def test_tunnels_nest_over_either_ip(nest, inner_ipv6):
    frames = [bytes(12) + h("86dd") + over_ipv6(frame) for frame in FRAMES] if inner_ipv6 else FRAMES
    for outer, tunnel in nest:
        frames = [outer(*TUNNELS[tunnel](frame)) for frame in frames]
    assert read(file_of(frames)).rows == rows()


@pytest.mark.parametrize("frames", [FRAMES, TRAFFIC])
def test_a_connection_seen_inside_and_outside_a_tunnel_is_read_once(frames):
    both = [each for frame in frames for each in (frame, ipv4(*gtp(0x30, b"", frame)))]
    log = read(file_of(both), {"nid_c": 426, "nid_rbc": 1})
    assert (log.rows, log.reasons) == (rows(), [])


def test_a_connection_may_move_to_another_tunnel():
    log = read(file_of(ipv4(*gtp(0x30, b"", frame, teid=index // 3)) for index, frame in enumerate(FRAMES)))
    assert (log.rows, log.reasons) == (rows(), [])


@pytest.mark.parametrize("first_sequence", [1000, 1 << 30])
def test_trains_in_different_tunnels_may_have_the_same_address(first_sequence):
    opening, traffic = session(engine=7, first_sequence=first_sequence)
    other = [frame.replace(h("0a000007"), h("0a001092")) for frame in opening + traffic]
    log = read(file_of(each for a, b in zip(FRAMES, other, strict=True) for each in (a, ipv4(*TUNNELS["VXLAN"](b)))))
    assert (log.rows[::2], log.rows[1::2], log.reasons) == (rows(), rows(identities=(7, 426, 1)), [])


@pytest.mark.parametrize(
    ("frame", "kind"),
    [
        (bytes(12) + h("0806") + bytes(28), "link-layer protocols other than IP"),
        (ipv4(1, bytes(8)), "IP protocols other than TCP and UDP"),
        (ipv4(50, bytes(40)), "traffic encrypted with IPsec"),
        (ipv6(50, bytes(40)), "traffic encrypted with IPsec"),
        (ipv4(*udp(123, bytes(48))), "other UDP traffic"),
        (ipv4(*udp(2152, h("32010004") + bytes(8))), "GTP without user data"),
        (ipv4(*gtp(0x34, h("0000 00 85 00"), FRAMES[0])), "traffic whose headers are damaged"),
        (ipv4(47, h("000022eb 20000001 00000000 00001c00")), "ERSPAN of an unknown"),
        (bytes(dpkt.ethernet.Ethernet(data=dpkt.ip.IP(p=6, _flags_offset=9, data=bytes(40)))), "IP fragments"),
        (bytes(12) + h("81000001") * 99, "tunnels nested deeper"),
    ],
)
def test_what_is_passed_over_is_counted_by_kind(frame, kind):
    log = read(file_of([frame, *FRAMES, frame]))
    assert (log.rows, log.reasons) == (rows(), [])
    [note] = log.summary.notes
    assert note.startswith(f"passed over 2 packets of {kind}")
