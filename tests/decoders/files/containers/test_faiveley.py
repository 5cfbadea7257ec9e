import random

import pytest

from tests.decoders.files.containers.samples import journey, read, record
from trackrecord.decoders.files.containers.writing import cbf_event, write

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


def foreign(content, code=7):
    """Packed here, apart from the writer."""
    event = code.to_bytes(2) + content
    event += xmodem(event).to_bytes(2)
    return b"\x83\x13" + b"\xe3\x73".join(event[at : at + 14].ljust(14, b"\xff") for at in range(0, len(event), 14))


def test_events_of_other_systems_have_no_length_and_end_where_their_crc_holds():
    rng = random.Random(1)
    contents = [rng.randbytes(size) for size in range(7, 60)] + [b"\xff" * 30, bytes(30), b"\x83\x13" * 20]
    contents.append(foreign(b"ten bytes.")[4:] + b"the CRC also holds after the first block")
    for size in (7, 10, 11):  # the CRC ends in FF: amid fill, at a block's end, alone in its block
        tries = iter(lambda size=size: rng.randbytes(size), None)
        contents.append(next(each for each in tries if xmodem(b"\0\7" + each) & 0xFF == 0xFF))
    others = b"".join(map(foreign, contents))
    reading = read(HEADER + others + cbf_event(record()) + others)
    assert (reading.records, reading.rejects, reading.summary.notes) == ([record()], [], ())
    assert f"{2 * len(contents)} of them of other systems" in reading.summary.evidence


def test_a_file_that_opens_with_nothing_but_single_blocks_is_recognised():
    reading = read(HEADER + foreign(b"ten bytes.") * 5000 + cbf_event(record()))
    assert (reading.records, reading.rejects) == ([record()], [])


def test_the_ring_may_end_anywhere_in_an_event_of_another_system():
    last = foreign(bytes(range(50)))
    for size in range(len(last)):
        assert read(HEADER + RING + last[:size]).rejects == [], size


@pytest.mark.parametrize("ending", [b"", b"\x83\x13part"])
@pytest.mark.parametrize("turn", range(3))
def test_a_flipped_bit_costs_only_its_event(turn, ending):
    kinds = [foreign(b"ten bytes."), foreign(bytes(range(20))), cbf_event(RECORDS[0])]
    outer, rng = kinds[turn], random.Random(turn)
    events = [outer, *map(cbf_event, RECORDS[1:3]), outer, cbf_event(RECORDS[3]), outer]
    clean = HEADER + b"".join(events) + ending
    sound = read(clean)
    for index in (0, 3, 5):
        start = len(HEADER) + sum(map(len, events[:index]))
        for place in range(start, start + len(outer.rstrip(b"\xff"))):
            reading = read(clean[:place] + bytes([clean[place] ^ 1 << rng.randrange(8)]) + clean[place + 1 :])
            assert [(each.byte_offset, each.length) for each in reading.rejects] == [(start, len(outer))], place
            assert reading.places == [each for each in sound.places if each[0] != start]


def test_a_written_file_has_events_of_other_systems():
    assert "80 of them of other systems" in read(write(RECORDS, "cbf")).summary.evidence
