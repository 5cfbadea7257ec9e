import io
import random
import struct

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.files.logs.samples import ROWS, message, read
from trackrecord.decoders.files.captures import ale, capture
from trackrecord.decoders.files.captures.writing import Call, write_capture

TIME = ROWS[0][0]
RBC = 426 << 14 | 1
MESSAGES = [message((136, 3)[index % 2], 20 + 9 * index, 4242, random.Random(index)) for index in range(10)]


def session(segment_bytes=1400, engine=4242, **options):
    call = Call(engine, RBC, **options)
    return call.open(), [frame for data in MESSAGES for frame in call.send(data, segment_bytes)]


def file_of(frames, pcapng=False, link_type=1):
    file = io.BytesIO()
    write_capture(file, ((TIME, frame) for frame in frames), pcapng=pcapng, link_type=link_type)
    return file.getvalue()


def rows(messages=MESSAGES, identities=(4242, 426, 1)):
    return [(TIME, *identities, data) for data in messages]


OPENING, TRAFFIC = session()


def test_the_ale_header_has_the_published_check_value():
    assert ale.pack(ale.DATA, 1, bytes(9))[:10].hex() == "0011011a000101038d12"


def test_the_safety_layer_starts_with_the_bytes_of_subset_037():
    payloads = [dpkt.ethernet.Ethernet(frame).data.data.data for frame in [*OPENING[2:], *TRAFFIC[:2]]]
    safety = [payload[start:] for payload, start in zip(payloads, (19, 14, 10, 10, 10, 10), strict=True)]
    assert [each[0] for each in safety] == [0x42, 0x25, 0x06, 0x13, 0x0A, 0x0B]
    assert [len(each) for each in safety] == [13, 21, 9, 9, 20 + 9, 29 + 9]


@pytest.mark.parametrize("pcapng", [False, True])
def test_a_record_points_at_its_ale_packet(pcapng):
    content = file_of(OPENING + TRAFFIC, pcapng)
    log = read(content)
    assert (log.rows, log.reasons, log.notes) == (rows(), [], "")
    assert [content[at + 11 : at + length - 8] for at, length in log.places] == MESSAGES


def over_ipv6(frame):
    ip = dpkt.ethernet.Ethernet(frame).data
    return bytes(dpkt.ip6.IP6(src=ip.src * 4, dst=ip.dst * 4, nxt=6, plen=len(ip.data), data=ip.data))


LINKS = {
    "VLAN": (1, lambda frame: frame[:12] + b"\x81\x00\x00\x05" + frame[12:]),
    "two VLANs": (1, lambda frame: frame[:12] + b"\x88\xa8\x00\x05\x81\x00\x00\x06" + frame[12:]),
    "padded": (1, lambda frame: frame + bytes(6)),
    "Linux cooked": (113, lambda frame: bytes(14) + frame[12:]),
    "Linux cooked 2": (276, lambda frame: frame[12:14] + bytes(18) + frame[14:]),
    "loopback": (0, lambda frame: b"\x02\0\0\0" + frame[14:]),
    "raw IP": (101, lambda frame: frame[14:]),
    "IPv6": (101, over_ipv6),
}


@pytest.mark.parametrize("link", LINKS)
def test_link_types(link):
    link_type, dress = LINKS[link]
    assert read(file_of(map(dress, OPENING + TRAFFIC), link_type=link_type)).rows == rows()


def test_big_endian_pcap_with_nanoseconds():
    records = (struct.pack(">4I", 1772431200, 60_000_999, len(each), len(each)) + each for each in OPENING + TRAFFIC)
    log = read(struct.pack(">IHH4I", 0xA1B23C4D, 2, 4, 0, 0, 65535, 1) + b"".join(records))
    assert {str(row[0]) for row in log.rows} == {"2026-03-02 06:00:00.060000"} and len(log.rows) == 10


def test_each_pcapng_interface_has_its_own_link_type_and_clock():
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack(">2I", kind, len(body) + 12) + body + struct.pack(">I", len(body) + 12)

    def packet(interface, ticks, frame):
        return block(6, struct.pack(">IQ2I", interface, ticks, len(frame), len(frame)) + frame)

    content = block(0x0A0D0D0A, struct.pack(">I2Hq", 0x1A2B3C4D, 1, 0, -1)) + block(1, struct.pack(">2HI", 1, 0, 0))
    content += block(1, struct.pack(">2HI2HB", 101, 0, 0, 9, 1, 9)) + block(5, bytes(12))
    content += b"".join(packet(0, 1772431200 * 10**6, frame) for frame in OPENING + TRAFFIC[:5])
    content += b"".join(packet(1, 1772431200 * 10**9, frame[14:]) for frame in TRAFFIC[5:])
    assert read(content).rows == rows()


@settings(max_examples=40)
@given(st.randoms(use_true_random=True), st.integers(5, 90), st.sampled_from([1, 2**32 - 200]), st.booleans())
def test_segments_may_be_repeated_reordered_and_wrap_around(rng, size, first_sequence, handshake):
    opening, traffic = session(size, first_sequence=first_sequence)
    traffic += rng.sample(session(size + 7, first_sequence=first_sequence)[1], 5)
    rng.shuffle(traffic)
    log = read(file_of(opening * handshake + traffic))
    assert log.rejects == []
    for direction in (0, 1):
        assert [row[4] for row in log.rows if row[4] in MESSAGES[direction::2]] == MESSAGES[direction::2]
    assert len(log.rows) == len(MESSAGES)


@pytest.mark.parametrize("window", [3, 1000])
@pytest.mark.parametrize(("size", "dropped", "lost"), [(1400, 2, 2), (20, 6, 2), (20, 5, 2)])
def test_a_gap_loses_only_its_message_and_is_reported(size, dropped, lost, window, monkeypatch):
    monkeypatch.setattr(capture, "WINDOW_PACKETS", window)
    opening, traffic = session(size)
    log = read(file_of(opening + traffic[:dropped] + traffic[dropped + 1 :]))
    assert log.rows == rows(MESSAGES[:lost] + MESSAGES[lost + 1 :])
    [reason] = log.reasons
    assert "port 7911" in reason and "bytes of the TCP stream were not captured" in reason


def test_without_the_handshake_the_train_names_itself_and_the_rbc_is_unknown():
    log = read(file_of(TRAFFIC[1:]))
    assert log.rows == rows(MESSAGES[1:], (4242, None, None)) and "set nid_c and nid_rbc" in log.notes
    assert read(file_of(TRAFFIC), {"nid_c": 426, "nid_rbc": 1}).rows == rows()
    assert "no nid_engine" in read(file_of(TRAFFIC[1::2])).notes


def test_another_trains_handshake_or_dns_names_the_rbc():
    assert read(file_of(TRAFFIC + session(engine=7)[0])).rows == rows()
    name = f"id{RBC:06x}.ty01.etcs"
    answer = dpkt.dns.DNS.RR(name=name, type=1, ip=dpkt.ethernet.Ethernet(TRAFFIC[0]).data.dst)
    udp = dpkt.udp.UDP(sport=53, dport=4000, data=bytes(dpkt.dns.DNS(qd=[dpkt.dns.DNS.Q(name=name)], an=[answer])))
    assert read(file_of([bytes(dpkt.ethernet.Ethernet(data=dpkt.ip.IP(p=17, data=udp))), *TRAFFIC])).rows == rows()


def test_a_new_connection_may_reuse_the_ports():
    opening, traffic = session(first_sequence=5)
    log = read(file_of(OPENING + TRAFFIC + opening + traffic))
    assert (log.rows, log.reasons) == (rows() * 2, [])


def test_euroradio_is_found_on_any_port_and_other_traffic_is_overhead():
    opening, traffic = session(port=30_000)
    web = Call(9, 9, port=80).segment(True, b"GET / HTTP/1.1\r\n" * 9)
    log = read(file_of([web, *opening, b"\xff" * 60, *traffic]))
    assert (log.rows, log.reasons) == (rows(), [])
    assert "none of the capture's 1 packets is Euroradio" in read(file_of([web])).reasons[0]
    assert "link type 147" in read(file_of(TRAFFIC, link_type=147)).reasons[0]


@pytest.mark.parametrize("pcapng", [False, True])
def test_a_cut_capture_is_pending_while_it_grows(pcapng):
    opening, traffic = session(40)
    content = file_of(opening + traffic, pcapng)[:-9]
    growing, finished = read(content, growing=True), read(content)
    assert growing.rows == finished.rows == rows(MESSAGES[:-1])
    assert growing.rejects == [] and growing.summary.pending_bytes == sum(each.length for each in finished.rejects)


@settings(max_examples=150)
@given(st.booleans(), st.floats(0, 1), st.integers(0, 20), st.binary(max_size=20))
def test_damage_loses_the_packets_touched_and_one_neighbour_at_most(pcapng, where, dropped, inserted):
    clean, start = file_of(OPENING + TRAFFIC, pcapng), len(file_of(OPENING, pcapng))
    place = start + int(where * (len(clean) - start))
    log = read(clean[:place] + inserted + clean[place + dropped :])
    assert len({row[4] for row in log.rows} & set(MESSAGES)) >= len(MESSAGES) - 3
    assert len(log.rows) <= len(MESSAGES)
