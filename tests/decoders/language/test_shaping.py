import base64
import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trackrecord.decoders.files import telegram_lists
from trackrecord.decoders.language import shaping
from trackrecord.decoders.language.shaping import LONG, SHORT, WORDS

VALID = set(WORDS)


def remainder(value, divisor):
    while value.bit_length() >= divisor.bit_length():
        value ^= divisor << value.bit_length() - divisor.bit_length()
    return value


def product(left, right):
    result = 0
    for power in range(left.bit_length()):
        result ^= (left >> power & 1) * right << power
    return result


def shape(user, form, control=0b001):
    """SUBSET-036 4.3.2.2 to 4.3.2.4 and the alphabet condition; a receiver checks no other condition."""
    blocks = [user >> shift & 1023 for shift in range(form.user_bits - 10, -1, -10)]
    plain = "".join(f"{block:010b}" for block in [sum(blocks) % 1024, *blocks[1:]])
    feedback, divisor = sum(1 << power for power in (32, 31, 30, 29, 27, 25, 0)), product(form.f, form.g)
    for scrambling in (each for each in range(4096) if control << 8 | each >> 4 in VALID):
        register, scrambled = 69069**3 * scrambling % 2**32, ""
        for bit in map(int, plain):
            scrambled += str(bit ^ register >> 31)
            register = remainder(register << 1 ^ bit << 32, feedback)
        words = "".join(f"{WORDS[int(scrambled[at : at + 10], 2)]:011b}" for at in range(0, len(scrambled), 10))
        head = int(f"{words}{control:03b}{scrambling:012b}", 2) << 95
        checked = head | remainder(head, divisor) ^ form.g
        for extra in range(1024):
            bits = checked ^ extra << 85 ^ remainder(extra << 85, divisor)
            if all(bits >> shift & 2047 in VALID for shift in range(0, 110, 11)):
                return bits
    raise AssertionError("no candidate has only valid words")


def padded(bits, count):
    return (bits << -count % 8).to_bytes((count + 7) // 8)


USER = {form: random.Random(36).getrandbits(form.user_bits) for form in (LONG, SHORT)}
SHAPED = {form: shape(user, form) for form, user in USER.items()}
both_formats = pytest.mark.parametrize("form", [LONG, SHORT], ids=["long", "short"])


def test_the_words_have_the_check_sums_of_annex_b2():
    assert (len(WORDS), sum(WORDS[:512]), sum(WORDS)) == (1024, 267_528, 1_048_064)
    assert all(left < right for left, right in itertools.pairwise(WORDS))


def test_the_polynomials_satisfy_equation_4():
    assert remainder(product(SHORT.g, 1 << 682 | 1 << 341 | 1), LONG.g) == 0


@both_formats
@settings(max_examples=15)
@given(rng=st.randoms(use_true_random=True))
def test_user_bits_come_back_wherever_the_reading_starts(form, rng):
    user, start = rng.getrandbits(form.user_bits), rng.choice([0, rng.randrange(form.bits)])
    bits = f"{shape(user, form):0{form.bits}b}"
    entry = telegram_lists.parse_value(padded(int(bits[start:] + bits[:start], 2), form.bits).hex())
    assert (entry.data, entry.shaped) == (padded(user, form.user_bits), form.bits)


@both_formats
def test_hex_base64_and_bits_are_all_taken(form):
    data = padded(SHAPED[form], form.bits)
    plain = padded(USER[form], form.user_bits)
    spellings = [data.hex(" "), base64.b64encode(data).decode(), f"{SHAPED[form]:0{form.bits}b}"]
    spellings += [SHAPED[form].to_bytes(len(data)).hex(), f"BG 7;{plain.hex()};{spellings[1]}"]
    entries = telegram_lists.read("list", "\n".join(spellings).encode())
    assert [(entry.data, entry.shaped) for entry in entries] == [(plain, form.bits)] * 5
    [wrong] = telegram_lists.read("list", f"{plain[::-1].hex()};{data.hex()}".encode())
    assert "does not hold the user bits" in wrong.error


@both_formats
def test_every_flipped_bit_fails_the_check_bits(form):
    for place in range(form.bits):
        entry = telegram_lists.parse_value(padded(SHAPED[form] ^ 1 << place, form.bits).hex())
        assert "check bits do not match" in entry.error


def test_the_control_bits_are_checked():
    with pytest.raises(shaping.ShapingError, match="inversion bit is set"):
        shaping.unshape(padded(SHAPED[SHORT] ^ (1 << 341) - 1, 341))
    with pytest.raises(shaping.ShapingError, match="unknown telegram format"):
        shaping.unshape(padded(shape(5, SHORT, control=0b011), 341))


def test_plain_bits_of_a_shaped_length_stay_plain():
    rng = random.Random(1)
    samples = [rng.randbytes(43) for _ in range(300)] + [bytes(43), b"\xff" * 128]
    assert not any(map(shaping.looks_shaped, samples))
    assert telegram_lists.parse_value(padded(SHAPED[SHORT], 341).hex(), "radio").shaped is None
