"""The quick ways between Arrow and NumPy give what Arrow's own functions give."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trackrecord.decoders import arrays
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.tables import LABEL

NAMES = ["FS", "SR", "SB"]
KINDS = {
    pa.int16(): st.integers(0, 300),
    pa.int64(): st.integers(0, 2**63 - 1),
    pa.float64(): st.floats(0, 1e6),
    pa.bool_(): st.booleans(),
    pa.large_binary(): st.binary(max_size=5),
    pa.string(): st.sampled_from([*NAMES, "other"]),
}


@st.composite
def columns(draw, kinds=tuple(KINDS)):
    """In chunks that do not start on a byte of their bitmap. Text comes with a dictionary for each chunk."""
    kind = draw(st.sampled_from(kinds))
    chunks = []
    for values in draw(st.lists(st.lists(st.none() | KINDS[kind], min_size=1, max_size=20), min_size=1, max_size=3)):
        chunk = pa.array(values, kind)
        chunk = chunk.dictionary_encode().cast(LABEL) if kind == pa.string() else chunk
        chunks.append(chunk.slice(draw(st.integers(0, len(values) - 1))))
    return pa.chunked_array(chunks)


@given(columns(), st.data())
def test_rows_are_taken_as_arrow_takes_them(column, data):
    rows = data.draw(st.lists(st.integers(-1, len(column) - 1), max_size=12))
    taken = arrays.rows_taken(pa.table({"a": column}), np.array(rows, np.int64))
    taken.validate(full=True)
    assert taken["a"].to_pylist() == [None if row < 0 else column[row].as_py() for row in rows]
    assert taken["a"].type == column.type


@given(columns([pa.int16(), pa.int64(), pa.float64()]))
def test_values_have_a_stand_in_for_null(column):
    assert arrays.values_of(column).tolist() == [-1 if value is None else value for value in column.to_pylist()]
    assert arrays.known(column).tolist() == column.is_valid().to_pylist()


@given(columns([pa.string()]))
def test_codes_follow_the_names_and_not_the_dictionary(column):
    expected = [NAMES.index(name) if name in NAMES else -1 for name in column.to_pylist()]
    assert arrays.codes_of(column, NAMES).tolist() == expected


@given(st.lists(st.integers(0, 30), unique=True), st.lists(st.integers(0, 30), max_size=60))
def test_ids_are_found_in_any_order(ids, wanted):
    ids_array, wanted_array = np.array(ids, np.int64), np.array(wanted, np.int64)
    assert lookup.rows_of(wanted_array, ids_array).tolist() == [ids.index(n) if n in ids else -1 for n in wanted]
    assert lookup.first_rows(ids_array, wanted_array).tolist() == [wanted.index(n) if n in wanted else -1 for n in ids]


@pytest.mark.parametrize("odd", [None, 0, 1, 1999, 2499])
def test_one_odd_value_keeps_a_column_from_counting_as_constant(odd):
    column = pa.array([None if row % 7 == 3 else 5 + (row == odd) for row in range(2500)], pa.int32())
    rows = np.arange(2499, -1, -1)
    assert arrays.taken(column, rows).equals(column.take(rows))


def test_values_need_not_lie_side_by_side():
    every_other = np.arange(6)[::2]
    assert arrays.plain(every_other).to_pylist() == arrays.nullable(every_other).to_pylist() == [0, 2, 4]


@given(st.lists(st.integers(-1, len(NAMES) - 1), max_size=6))
def test_a_negative_code_has_no_label(codes):
    labels = arrays.labels(np.array(codes, np.int8), NAMES)
    labels.validate(full=True)
    assert labels.to_pylist() == [None if code < 0 else NAMES[code] for code in codes]


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 4)), min_size=1, max_size=5))
def test_rows_are_ordered_if_a_sort_within_their_groups_moves_none(rows):
    groups, values = np.array(rows).T
    expected = sorted(rows, key=lambda row: (groups.tolist().index(row[0]), row[1])) == rows
    assert arrays.is_ordered(groups, values[1:] >= values[:-1]) == expected
    assert arrays.is_ordered(groups) == (sorted(groups, key=groups.tolist().index) == groups.tolist())
