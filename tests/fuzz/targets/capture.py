from tests.decoders.files.captures.test_capture import OPENING, TRAFFIC, file_of
from tests.fuzz.recordings import check_reading

SEEDS = [b"\2" + file_of(frames, pcapng) for frames in (OPENING + TRAFFIC[:3], TRAFFIC[:2]) for pcapng in (False, True)]


def check(data):
    check_reading(data, "euroradio-capture")
