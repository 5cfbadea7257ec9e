"""A record's id depends on the records before it, and not on the batches in which they were read."""

from collections import Counter
from datetime import timedelta
from functools import cache

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from tests.checks.journey import START
from trackrecord.decoders.frames import JRU_FRAMES, Frames
from trackrecord.decoders.language import encoder
from trackrecord.pipelines.files.record_ids import Identifier


@cache
def record(second, speed):
    return encoder.jru("3.3.0", 1, time=START + timedelta(seconds=second), header={"v_train": speed})


def ids(*batches):
    identifier, found = Identifier(recording=1, rank=0), []
    for batch in filter(None, batches):
        table = pa.table([range(len(batch)), list(map(len, batch)), batch], schema=JRU_FRAMES)
        found += identifier.identify(Frames("jru", "3.3.0", table))["record_id"].to_pylist()
    return found


@cache
def id_of_occurrence(data, number):
    return ids([data] * (number + 1))[-1]


@given(
    runs=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 1), st.sampled_from([1, 1, 2, 70])), max_size=8),
    in_time_order=st.booleans(),
    cuts=st.lists(st.integers(0, 12) | st.integers(0, 150), max_size=3).map(sorted),
)
def test_identical_records_are_counted_through_all_batches(runs, in_time_order, cuts):
    runs = sorted(runs, key=lambda run: run[0]) if in_time_order else runs
    records = [record(second, speed) for second, speed, times in runs for _ in range(times)]
    seen, expected = Counter(), []
    for data in records:
        expected.append(id_of_occurrence(data, seen[data]))
        seen[data] += 1
    batches = [records[start:end] for start, end in zip([0, *cuts], [*cuts, None], strict=True)]
    assert ids(*batches) == expected
    assert len(set(expected)) == len(records)
