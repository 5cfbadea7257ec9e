import random
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.decoders.files.containers.damage import KINDS, check_loss, damaged
from tests.decoders.files.containers.samples import CONTAINERS, journey, read
from trackrecord.decoders.files import text
from trackrecord.decoders.files.containers import assembly, chaining, headers, streams
from trackrecord.decoders.files.containers.writing import write


@cache
def sample(container, issue, engines):
    content = write(journey(40, issue, engines=engines), container)
    return content, read(content)


@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=200)
@example(issue="3.1.0", engines=(16777215,), kind="inserted", length=4, seed=4)  # blanks shift into NID_ENGINE
@given(
    issue=st.sampled_from(["2.3.0", "3.1.0", "4.0.0"]),
    engines=st.sampled_from([(4242,), (0,), (16777215,), tuple(range(1000, 1010))]),
    kind=st.sampled_from(KINDS),
    length=st.integers(1, 4) | st.integers(1, 700),
    seed=st.integers(0, 1 << 32),
)
def test_damage_costs_the_records_touched_and_one_neighbour_at_most(container, issue, engines, kind, length, seed):
    (content, clean), rng = sample(container, issue, engines), random.Random(seed)
    place = rng.randrange(len(content))
    changed, end = damaged(content, kind, place, length, rng)
    check_loss(clean, changed, place, end)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("kind", ["dropped", "inserted", "erased"])
def test_damage_in_the_middle_is_reported_where_it_is(container, kind):
    content, clean = sample(container, "3.1.0", (4242,))
    place = clean.places[20][0] + 20
    changed, end = damaged(content, kind, place, 150, random.Random(1))
    reading, altered = check_loss(clean, changed, place, end)
    assert not altered and any(abs(reject.byte_offset - place) < 400 for reject in reading.rejects)


@pytest.mark.parametrize("container", CONTAINERS)
def test_where_the_buffers_end_makes_no_difference(container, monkeypatch):
    content, rng = write(journey(600), container), random.Random(4)
    for kind in KINDS * 3:
        content, _ = damaged(content, kind, rng.randrange(3000, len(content)), 300, rng)
    whole = read(content)
    monkeypatch.setattr(streams, "BUFFER_BYTES", 9001)
    monkeypatch.setattr(text, "BLOCK_BYTES", 9001)
    in_parts = read(content)
    assert (in_parts.records, in_parts.places) == (whole.records, whole.places) and len(whole.records) > 500
    assert set(in_parts.rejects) == set(whole.rejects)


@pytest.mark.parametrize("container", CONTAINERS[:3])
def test_records_are_found_behind_an_erased_start(container):
    content, clean = sample(container, "4.0.0", (4242,))
    reading = read(b"\xff" * 150_000 + content)
    assert reading.records == clean.records and "erased memory" in reading.reasons


@settings(max_examples=200)
@given(kind=st.sampled_from(KINDS), length=st.integers(1, 60), seed=st.integers(0, 1 << 32), mixed=st.booleans())
def test_screening_would_hold_back_nothing_that_chaining_calls_sound(kind, length, seed, mixed):
    (content, _), rng = sample("bare", "3.1.0", (7, 7, 7, 8) if mixed else (4242,)), random.Random(seed)
    changed, _ = damaged(content, kind, rng.randrange(len(content)), length, rng)
    quick = read(changed)
    with patch.object(assembly.Facts, "sound", property(lambda _: None, lambda *_: None)):
        screened = read(changed)
    assert (quick.records, quick.rejects) == (screened.records, screened.rejects)


@given(st.binary(min_size=200, max_size=200), st.integers(headers.SHORTEST + 1, 150), st.data())
def test_the_quick_search_overlooks_no_repeat_of_the_date(noise, length, data):
    content = np.frombuffer(noise, np.uint8).copy()
    content[headers.DATE_BYTE + data.draw(st.integers(1, length - headers.SHORTEST))] = content[headers.DATE_BYTE]
    assert chaining._repeats_date(content, 0, length)
