import random
from datetime import datetime

import pytest

from tests.decoders.files.containers.samples import ISSUES, UNKNOWN_TIME, bits, journey, read, record

RECORDS = journey()
CONTENT = b"".join(RECORDS)


@pytest.mark.parametrize("length", [32, 39, 64, 128])
@pytest.mark.parametrize(
    "header",
    [b"JRU DOWNLOAD 4242".ljust(128, b"\0"), bytes(128), random.Random(0).randbytes(128)],
    ids=["text", "zeros", "noise"],
)
@pytest.mark.parametrize("count", [1, 60])
def test_a_file_header_is_overhead(header, length, count):
    reading = read(header[:length] + b"".join(RECORDS[:count]))
    assert (reading.records, reading.rejects, reading.summary.overhead_bytes) == (RECORDS[:count], [], length)


@pytest.mark.parametrize("opening", [record()[3:], record()[:36], b"\xff" * 39, bytes(500)], ids=len)
def test_what_is_left_of_a_first_record_is_no_file_header(opening):
    reading = read(opening + CONTENT)
    assert reading.records == RECORDS and [(r.byte_offset, r.length) for r in reading.rejects] == [(0, len(opening))]


@pytest.mark.parametrize("issue", ISSUES)
def test_a_file_cut_anywhere_keeps_every_whole_record(issue):
    records = journey(12, issue)
    last = record(issue, 6, "1" * 830, lrbg=True)
    for kept in range(1, len(last)):
        reading = read(b"".join(records) + last[:kept])
        assert reading.records == records and reading.rejects[0].length == kept
        assert reading.reasons.startswith("truncated")


@pytest.mark.parametrize("time", [UNKNOWN_TIME, (0,) * 7, datetime(2050, 1, 1), (26, 13, 2, 25, 61, 0, 0)])
def test_an_unset_or_impossible_time_keeps_its_record(time):
    odd = [record(time=time, place=place) for place in range(5)]
    for records in (odd, odd + RECORDS, RECORDS[:9] + odd + RECORDS[9:], RECORDS + odd[:1]):
        reading = read(b"".join(records))
        assert (reading.records, reading.rejects) == (records, [])


@pytest.mark.parametrize(
    "odd",
    [
        record(nid=200, body="1" * 99),
        record(nid=255, body="0" * 8 * 2000),
        record(nid=11, body="0" * 800),
        record(version=0),
        record(level=7, speed=900),
    ],
    ids=["spare number", "longest", "too long for its kind", "no version", "spare values"],
)
def test_odd_content_is_no_damage(odd):
    for records in ([odd, *RECORDS], [*RECORDS[:9], odd, odd, *RECORDS[9:]], [*RECORDS, odd]):
        reading = read(b"".join(records))
        assert (reading.records, reading.rejects) == (records, [])


@pytest.mark.parametrize("engines", [range(60), [1, 2] * 30, [0] * 60, [0xFFFFFF] * 60])
def test_any_engines_may_share_a_file(engines):
    records = journey(engines=list(engines))
    assert read(b"".join(records)).records == records


def test_a_flipped_engine_number_invents_no_train():
    records = journey(engines=[4242] * 30 + [4243] + [4242] * 29)
    reading = read(b"".join(records))
    assert reading.records == records[:30] + records[31:] and "NID_ENGINE" in reading.reasons


def test_a_wrong_length_that_ends_on_a_later_record_swallows_none():
    records = [record(place=place) for place in range(20)]
    too_long = record(nid=9, spare=4 * 39)[:39]
    assert read(b"".join([*records[:5], too_long, *records[5:]])).records == records


def test_blank_memory_after_the_last_record_does_not_cost_it():
    records = [*RECORDS, record(nid=11, body=bits((6, 8), (0, 4)))]
    reading = read(b"".join(records) + b"\xff" * 999)
    assert reading.records == records and reading.reasons == "erased memory (FF bytes) in place of records"


def test_a_length_prefix_may_count_itself():
    content = b"".join((len(each) + 2).to_bytes(2) + each for each in RECORDS)
    assert read(content).records == RECORDS
