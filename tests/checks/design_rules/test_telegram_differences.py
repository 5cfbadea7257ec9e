import json

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.checks.track_packets import speeds, tsr
from trackrecord.checks.telegram_differences import Difference, _same_bits, compare
from trackrecord.decoders.language import encoder, reference

DESIGNED = encoder.telegram("2.0", [tsr(1, 100), speeds({0: 80, 400: 60}, 900)], nid_c=300, nid_bg=1)
FIELDS = reference.explain("balise", DESIGNED).fields
BITS = FIELDS[-1].bit_offset + FIELDS[-1].bits


def flipped(payload, bit):
    return (int.from_bytes(payload) ^ 1 << 8 * len(payload) - 1 - bit).to_bytes(len(payload))


def test_any_changed_bit_shows_but_for_the_counter():
    for field in FIELDS:
        for bit in range(field.bit_offset, field.bit_offset + field.bits):
            read = flipped(DESIGNED, bit)
            sound, differences = compare(read, DESIGNED)
            assert _same_bits(read, DESIGNED, BITS) == (field.name == "M_MCOUNT")
            assert (sound and not differences) == (field.name == "M_MCOUNT"), field


def test_a_further_iteration_is_named_by_its_count_first():
    read = encoder.telegram("2.0", [tsr(1, 100), speeds({0: 80, 400: 60, 900: 40}, 1000)], nid_c=300, nid_bg=1)
    assert compare(read, DESIGNED)[1][0] == Difference(27, "N_ITER", "3", "2")


@settings(max_examples=100)
@given(st.binary(max_size=60), st.integers(0, len(DESIGNED)))
def test_any_bytes_equal_themselves_and_differ_both_ways(tail, kept):
    payload = DESIGNED[:kept] + tail
    assert compare(payload, payload)[1] == ()
    assert len(compare(payload, DESIGNED)[1]) == len(compare(DESIGNED, payload)[1])


def test_the_filler_of_real_telegrams_does_not_count(shared):
    for line in (shared / "design" / "harlingen-leeuwarden-telegrams.jsonl").read_text().splitlines()[::4]:
        row = json.loads(line)
        designed = bytes.fromhex(row["hex"])
        assert _same_bits(designed + b"\x00\xa5", designed, row["bits"])
        assert compare(designed + b"\x00\xa5", designed)[1] == ()
