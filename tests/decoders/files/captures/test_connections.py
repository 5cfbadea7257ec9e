import random
from collections import Counter

import dpkt
import pytest

from tests.decoders.files.captures.test_capture import MESSAGES, OPENING, RBC, TRAFFIC, file_of, rows, session
from tests.decoders.files.logs.samples import read
from trackrecord.decoders.files.captures import capture
from trackrecord.decoders.files.captures.writing import Call

PROFILE = {"nid_c": 426, "nid_rbc": 1}
FIN = dpkt.tcp.TH_FIN | dpkt.tcp.TH_ACK


def probe_before(frame, byte=b"\0"):
    ethernet = dpkt.ethernet.Ethernet(frame)
    ip = ethernet.data
    ip.data.seq, ip.data.data, ip.sum = ip.data.seq - 1, byte, 0
    return bytes(ethernet)


@pytest.mark.parametrize("byte", [b"\0", b"\xff"])
@pytest.mark.parametrize("opening", [OPENING, []])
def test_keep_alive_probes_are_no_data(opening, byte):
    traffic = [each for frame in TRAFFIC for each in (probe_before(frame, byte), probe_before(frame, byte), frame)]
    log = read(file_of(opening + traffic), PROFILE)
    assert (log.rows, log.reasons) == (rows(), [])
    assert log.notes == "passed over 20 packets of TCP keep-alive probes"


def test_a_side_may_send_only_probes():
    log = read(file_of([probe_before(TRAFFIC[1]), *TRAFFIC[::2]]), PROFILE)
    assert (log.rows, log.reasons) == (rows(MESSAGES[::2]), [])


def test_segments_of_one_byte_are_not_all_probes():
    log = read(file_of(session(1)[1]), PROFILE)
    assert (log.rows, log.reasons, log.notes) == (rows(), [], "")


def test_a_probe_does_not_hide_a_gap():
    log = read(file_of([probe_before(TRAFFIC[0]), *TRAFFIC[1:]]), PROFILE)
    assert log.rows == rows(MESSAGES[1:]) and "were not captured" in log.reasons[0]


def test_a_closed_connection_may_start_again_with_the_same_numbers():
    call = Call(4242, RBC)
    frames = [*call.open(), *call.send(MESSAGES[0]), call.segment(True, b"", FIN), call.segment(False, b"", FIN)]
    log = read(file_of(frames * 2))
    assert (log.rows, log.reasons) == (rows(MESSAGES[:1]) * 2, [])


@pytest.mark.parametrize("port", [7911, 443])
@pytest.mark.parametrize("start", [0, 1])
def test_tls_is_named(port, start):
    call, rng = Call(9, 9, port=port), random.Random(1)
    records = [b"\x17\x03\x03\x00\x3b" + rng.randbytes(59) for _ in range(3)]
    frames = [call.segment(True, record[at : at + 32]) for record in records for at in (0, 32)][start:]
    told = f"passed over {len(frames)} packets of traffic encrypted with TLS"
    [reason] = read(file_of(frames)).reasons
    assert told in reason
    log = read(file_of(frames + OPENING + TRAFFIC))
    assert (log.rows, log.reasons) == (rows(), []) and told in log.notes


@pytest.mark.parametrize(("port", "kind"), [(80, "other TCP traffic"), (7911, "TCP on port 7911 without")])
def test_another_protocol_is_counted_and_no_damage(port, kind):
    log = read(file_of([Call(9, 9, port=port).segment(True, b"GET / HTTP/1.1\r\n" * 9), *OPENING, *TRAFFIC]))
    assert (log.rows, log.reasons) == (rows(), []) and f"passed over 1 packet of {kind}" in log.notes


FOREIGN = {
    # Now and then a counter in the place of L_MESSAGE is right by chance.
    "counter": [b"\x03" + (40 * 64 - 20 + n).to_bytes(2) + bytes(37) for n in range(25)],
    "other numbers": [(201 << 16 | 40 << 6).to_bytes(3) + bytes(37)] * 25,
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_euroradio_that_is_not_a_trains_gives_no_message_and_no_reject(kind):
    call = Call(9, 9)
    frames = [frame for data in FOREIGN[kind] for frame in call.send(data)]
    log = read(file_of(frames[:5] + OPENING + TRAFFIC + frames[6:]), PROFILE | {"nid_engine": 9})
    assert (log.rows, log.reasons) == (rows(), [])
    assert "passed over 24 packets of Euroradio taken as not train traffic" in log.notes


@pytest.mark.parametrize("window", [4, 1000])
@pytest.mark.parametrize(("handshake", "sound"), [(True, []), (False, MESSAGES)])
def test_a_trains_faulty_message_is_kept(handshake, sound, window, monkeypatch):
    monkeypatch.setattr(capture, "WINDOW_PACKETS", window)
    call, messages = Call(4242, RBC), [MESSAGES[1][:-1], *sound]
    frames = call.open() * handshake + [frame for data in messages for frame in call.send(data)]
    assert read(file_of(frames), PROFILE).rows == rows(messages)


@pytest.mark.parametrize(
    ("name", "per_engine", "told"),
    [
        ("ppp9", [50], ""),
        ("mixed", [50, 50], ""),
        ("keepalive-mid", [50], "passed over 100 packets of TCP keep-alive probes"),
        ("rbcrbc-mid", [], "passed over 60 packets of Euroradio taken as not train traffic"),
    ],
)
def test_outside_captures(name, per_engine, told, shared):
    log = read((shared / f"cases/inputs/{name}.pcap").read_bytes())
    assert (list(Counter(row[1] for row in log.rows).values()), log.reasons) == (per_engine, [])
    assert told in log.notes if told else log.notes == ""


def test_an_outside_capture_of_tls_is_refused(shared):
    log = read((shared / "cases/inputs/tls.pcap").read_bytes())
    [reason] = log.reasons
    assert log.rows == [] and "59 packets of traffic encrypted with TLS, as FRMCS is" in reason
