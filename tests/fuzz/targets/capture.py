from tests.decoders.files.captures.test_capture import OPENING, TRAFFIC, file_of
from tests.decoders.files.captures.test_wrappers import TUNNELS, ipv4
from tests.fuzz.recordings import check_reading

SEEDS = [b"\2" + file_of(frames, pcapng) for frames in (OPENING + TRAFFIC[:3], TRAFFIC[:2]) for pcapng in (False, True)]
SEEDS += [
    b"\2" + file_of(ipv4(*tunnel(TRAFFIC[0])) for tunnel in TUNNELS.values()),
    b"\2" + file_of((b"\xff\x03\x00\x21" + frame[14:] for frame in TRAFFIC[:2]), link_type=9),
]


def check(data):
    check_reading(data, "euroradio-capture")
