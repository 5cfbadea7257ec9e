import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.decoders.containers.damage import KINDS, check_loss, damaged
from tests.decoders.containers.samples import CONTAINERS, journey, read
from trackrecord.decoders import text
from trackrecord.decoders.containers import streams
from trackrecord.decoders.containers.writing import write


@cache
def sample(container, issue, engines):
    content = write(journey(40, issue, engines=engines), container)
    return content, read(content)


@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=200)
@given(
    issue=st.sampled_from(["2.3.0", "3.1.0", "4.0.0"]),
    engines=st.sampled_from([(4242,), (0,), tuple(range(1000, 1010))]),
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
