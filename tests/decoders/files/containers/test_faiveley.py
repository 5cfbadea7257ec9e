import random

import pytest

from tests.decoders.files.containers.samples import journey, read, record
from trackrecord.decoders.files.containers.writing import cbf_event

RECORDS = journey(20)
HEADER = random.Random(0).randbytes(2053)
RING = b"".join(cbf_event(each) + cbf_event(b"door"[: index % 5], 12) for index, each in enumerate(RECORDS))


def xmodem(data):
    crc = 0
    for bit in "".join(f"{byte:08b}" for byte in data):
        crc = (crc << 1 ^ (0x1021 if crc >> 15 != int(bit) else 0)) & 0xFFFF
    return crc


def test_an_event_is_laid_out_as_observed():
    assert xmodem(b"123456789") == 0x31C3
    event = b"\x00\x95" + b"8 bytes." + b"\x00\x27" + record()
    event += xmodem(event).to_bytes(2) + b"\xff" * 3
    blocks = (
        b"\x83\x13" + event[:14] + b"\xe3\x73" + event[14:28] + b"\xe3\x73" + event[28:42] + b"\xe3\x73" + event[42:]
    )
    assert read(HEADER + blocks).records == [record()]


@pytest.mark.parametrize("opening", [0, 16, 160])
@pytest.mark.parametrize("ending", [0, 1, 9, 16, 41])
def test_the_ring_may_open_and_end_inside_an_event(opening, ending):
    cut = cbf_event(record(nid=6, body="1" * 830))
    reading = read(HEADER + cut[len(cut) - opening :] + RING + cut[:ending])
    assert (reading.records, reading.rejects) == (RECORDS, [])
    assert bool(reading.summary.notes) == (ending >= 16)


def test_a_last_event_that_lacks_only_its_fill_is_whole():
    assert read(HEADER + cbf_event(record())[:-3]).records == [record()]


@pytest.mark.parametrize("index", [0, 7, 19])
def test_an_event_whose_crc_fails_is_rejected(index):
    events = [bytearray(cbf_event(each)) for each in RECORDS]
    events[index][40] ^= 1
    reading = read(HEADER + b"".join(events))
    assert reading.records == RECORDS[:index] + RECORDS[index + 1 :]
    assert [reject.length for reject in reading.rejects] == [len(events[index])] and "CRC" in reading.reasons
