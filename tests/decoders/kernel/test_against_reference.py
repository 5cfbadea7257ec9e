"""The kernel equals the reference decoder, on sound input and on damaged input."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.kernel import oracle, samples
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import ISSUES, VERSIONS
from trackrecord.decoders.language import encoder

MEDIA = ("balise", "balise", "loop", "radio", "radio", "radio")
randoms = st.integers(0, 2**32).map(Random)
any_message = st.tuples(st.sampled_from(MEDIA), st.binary(max_size=48), st.sampled_from(list(VERSIONS.values())))


def some_messages(random):
    return [(medium, samples.message(random, medium, v), v) for medium in MEDIA * 2 for v in VERSIONS.values()]


def some_records(random, issue):
    """Every message of the issue, one that it lacks, and more of those with variants or a message inside."""
    return [samples.record(random, issue, nid) for nid in (*juridical()[issue].jru, 200, *(2, 6, 9, 10) * 5)]


@settings(max_examples=8)
@given(randoms)
def test_sound_messages(random):
    oracle.assert_messages_agree(some_messages(random))


@settings(max_examples=20)
@given(randoms)
def test_damaged_messages(random):
    messages = some_messages(random)
    oracle.assert_messages_agree([(medium, samples.damaged(random, data), v) for medium, data, v in messages])


@settings(max_examples=30)
@given(st.lists(any_message, max_size=12))
def test_any_bytes_as_messages(messages):
    oracle.assert_messages_agree(messages)


@pytest.mark.parametrize("issue", ISSUES.values())
@settings(max_examples=3)
@given(random=randoms)
def test_sound_records(issue, random):
    oracle.assert_records_agree(some_records(random, issue), issue)


@pytest.mark.parametrize("issue", ISSUES.values())
@settings(max_examples=6)
@given(random=randoms)
def test_damaged_records(issue, random):
    oracle.assert_records_agree([samples.damaged(random, data) for data in some_records(random, issue)], issue)


@settings(max_examples=30)
@given(st.lists(st.binary(max_size=90), max_size=8), st.sampled_from(list(ISSUES.values())))
def test_any_bytes_as_records(records, issue):
    oracle.assert_records_agree(records, issue)


def test_more_packets_faults_and_spare_values_than_the_first_guess_of_room():
    spare_q_dir = [encoder.packet(254, q_dir=3)] * 200
    unknown = [encoder.raw_packet(250)] * 200
    telegrams = [encoder.telegram("2.0", packets) for packets in (spare_q_dir, unknown)]
    oracle.assert_messages_agree([("balise", data, None) for data in telegrams])


def test_a_message_longer_than_any_length_field_can_state():
    data = encoder.radio(24, "2.0", [encoder.packet(44, data=bytes(900))] * 6, l_message=1023)
    oracle.assert_messages_agree([("radio", data, 32)])
