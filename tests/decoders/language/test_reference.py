"""What the reference decoder makes of damaged content, and the encoder of wrong values."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trackrecord.decoders.language.encoder import packet, radio, raw_packet, telegram
from trackrecord.decoders.language.reference import KINDS, explain

TSR = packet(65, q_dir=1, q_scale=1, nid_tsr=3, d_tsr=100, l_tsr=200, v_tsr=8)
SOUND = {
    "balise": telegram("2.1", [packet(136, q_dir=1), packet(27, sections=[{}, {"categories": [{}]}]), TSR]),
    "radio": radio(3, "1.0", [packet(15, sections=[{}]), packet(72, x_text="Stop"), packet(44, data=b"ab")]),
}


def faults(found):
    return [(error.kind, error.position, error.raw, error.expected) for error in found.errors]


def tables(found):
    return [table for table, _ in found.rows]


def test_an_unknown_packet_is_skipped_by_its_length():
    found = explain("balise", telegram("2.1", [raw_packet(99, 12, 0xABC), TSR]))
    assert faults(found) == [("unknown_packet", 0, 99, None)]
    assert tables(found) == ["packet_65"]
    assert [reading.raw for reading in found.fields if reading.name == "DATA"] == ["abc0"]
    assert found.readable


@pytest.mark.parametrize("l_packet", [0, 70, 72, 8191])
def test_a_wrong_packet_length_does_not_lose_the_next_packet(l_packet):
    found = explain("balise", telegram("2.1", [packet(65, l_packet=l_packet), packet(66)]))
    assert faults(found) == [("packet_length", 0, l_packet, 71)]
    assert tables(found) == ["packet_65", "packet_66"]
    assert not found.readable


def test_a_telegram_without_packet_255_is_unterminated():
    found = explain("balise", telegram("2.1", [TSR], terminated=False, user_bits=210))
    assert [error.kind for error in found.errors] == ["unterminated"]


def test_a_message_that_is_cut_short_has_one_fault():
    whole = radio(24, "2.1", [TSR, TSR])
    found = explain("radio", whole[:-3], "2.1")
    assert faults(found) == [("message_length", None, len(whole), len(whole) - 3)]
    assert tables(found) == ["radio_24", "packet_65"]


def test_a_spare_value_is_named_with_its_bit():
    found = explain("balise", telegram("2.1", [packet(65, v_tsr=121)]))
    assert [str(error) for error in found.errors] == ["bit 114: V_TSR = 121 is a spare value"]


def test_a_higher_y_is_read_as_the_highest_known_and_a_higher_x_not_at_all():
    assert tables(explain("balise", telegram("2.9", [TSR]))) == ["packet_65"]
    assert faults(explain("balise", telegram("5.0", [TSR]))) == [("unknown_version", None, 80, None)]


def test_infill_is_what_follows_packet_136_in_its_direction():
    found = explain("balise", telegram("2.1", [TSR, packet(136, q_dir=1), TSR, packet(21, q_dir=0)]))
    assert [row["infill"] for row in found.packets] == [False, False, True, False]


@pytest.mark.parametrize(("version", "found_as"), [("1.0", "1.1"), ("2.0", "2.1")])
def test_lengths_tell_the_x_of_a_radio_message(version, found_as):
    found = explain("radio", radio(24, version, [packet(3)]))
    assert (found.system_version, found.version_source, found.errors) == (found_as, "lengths", [])


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (packet(65, v_tsr=128), "does not fit 7 bits"),
        (packet(65, speed=1), "no column speed"),
        (packet(99), "no version"),
    ],
)
def test_the_encoder_refuses_what_it_cannot_write(item, cause):
    with pytest.raises(ValueError, match=cause):
        telegram("2.1", [item])


def assert_sound_account(kind, data):
    found = explain(kind, data)
    json.dumps(found.to_json())
    assert found.complete or found.errors or kind == "jru"
    for reading in found.fields:
        after = 8 * len(data) - reading.bit_offset - reading.bits
        raw = reading.raw if isinstance(reading.raw, int) else int(reading.raw, 16) >> -reading.bits % 8
        assert raw == int.from_bytes(data) >> after & (1 << reading.bits) - 1


@settings(max_examples=300)
@given(st.sampled_from(KINDS), st.binary(max_size=120))
def test_every_field_of_any_bytes_is_at_the_bits_it_names(kind, data):
    assert_sound_account(kind, data)


@pytest.mark.parametrize("kind", SOUND)
def test_so_it_is_with_any_one_bit_flipped_or_any_end_cut_off(kind):
    data = SOUND[kind]
    for bit in range(8 * len(data)):
        assert_sound_account(kind, (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)))
    for length in range(len(data)):
        assert_sound_account(kind, data[:length])
        assert not explain(kind, data[:length]).readable
