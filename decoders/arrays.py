"""Between Arrow arrays and the plain buffers of the kernels, where -1 stands for NULL. It needs no Numba."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders.tables import LABEL

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]
_BINARY = pa.large_binary()


def whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def spans_of(column: pa.Array | pa.ChunkedArray) -> tuple[Bytes, Numbers, Numbers]:
    """A binary column's buffer, and the bit at which each value starts and ends."""
    array = whole(column if column.type == _BINARY else column.cast(_BINARY))
    if array.null_count:
        array = array.fill_null(b"")
    if len(array) == 0:
        return np.empty(0, np.uint8), np.empty(0, np.int64), np.empty(0, np.int64)
    _, offsets, data = array.buffers()
    edges = np.frombuffer(offsets, np.int64, len(array) + 1, 8 * array.offset) * 8
    return np.frombuffer(data or b"", np.uint8), edges[:-1], edges[1:]


def known(column: pa.Array | pa.ChunkedArray) -> Flags:
    """Which values are not NULL."""
    array = whole(column)
    if array.null_count in (0, len(array)):
        return np.full(len(array), not array.null_count)
    return _bits(array, 0)


def _bits(array: pa.Array, buffer: int) -> Flags:
    bits = np.frombuffer(array.buffers()[buffer], np.uint8, offset=array.offset >> 3)
    return np.unpackbits(bits, count=(array.offset & 7) + len(array), bitorder="little")[array.offset & 7 :].view(bool)


def values_of(column: pa.Array | pa.ChunkedArray, null: float = -1) -> NDArray[Any]:
    """Numbers in their own width, and times as microseconds. They share the column's memory if it has no NULL."""
    array = whole(column)
    kind = "f" if pa.types.is_floating(array.type) else "u" if pa.types.is_unsigned_integer(array.type) else "i"
    dtype = np.dtype(f"{kind}{array.type.byte_width}")
    if array.null_count == len(array):
        return np.full(len(array), null, dtype)
    values = np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)
    return np.where(known(array), values, dtype.type(null)) if array.null_count else values


def numbers_of(column: pa.Array | pa.ChunkedArray) -> Numbers:
    return values_of(column).astype(np.int64, copy=False)


def codes_of(column: pa.Array | pa.ChunkedArray, names: Sequence[str]) -> NDArray[np.int8]:
    """The place of each string in `names`, or -1."""
    array = whole(column)
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.string()).dictionary_encode()
    places = [names.index(name) if name in names else -1 for name in array.dictionary.to_pylist()]
    if places == list(range(len(places))):
        return values_of(array.indices).astype(np.int8)
    return np.array([*places, -1], np.int8).take(values_of(array.indices))


def taken(column: pa.Array | pa.ChunkedArray, rows: Numbers, present: Flags | None = None) -> pa.Array:
    """`column.take(rows)`, which NumPy does several times as fast as Arrow. Rows that are not `present` are NULL."""
    array = whole(column)
    if array.null_count == len(array):
        return nulls(len(rows), array.type)
    if pa.types.is_dictionary(array.type):
        return pa.DictionaryArray.from_arrays(taken(array.indices, rows, present), array.dictionary, safe=False)
    if not pa.types.is_primitive(array.type):
        return array.take(nullable(rows))
    if array.null_count:
        valid = known(array).take(rows, mode="clip")
        present = valid if present is None else present & valid
    if pa.types.is_boolean(array.type):
        bits = np.packbits(_bits(array, 1).take(rows, mode="clip"), bitorder="little")
        return pa.Array.from_buffers(array.type, len(rows), [validity(present), pa.py_buffer(bits)])
    width = array.type.byte_width
    values = np.frombuffer(array.buffers()[1], f"i{width}", len(array), array.offset * width)
    values = values[: len(rows)] if _serves_as_it_is(values, len(rows)) else values.take(rows, mode="clip")
    return pa.Array.from_buffers(array.type, len(rows), [validity(present), pa.py_buffer(values)])


def _serves_as_it_is(values: NDArray[Any], rows: int) -> bool:
    """Many columns hold one value throughout, and seeing that is quicker than taking a tenth of their rows."""
    return rows <= len(values) < 10 * rows and all((each == values[0]).all() for each in (values[::999], values))


def rows_taken(table: pa.Table, rows: Numbers) -> pa.Table:
    """`table.take(rows)`, with NULLs for a row of -1. Rows that follow each other are not copied."""
    present = None if rows.min(initial=0) >= 0 else rows >= 0
    if present is None and len(rows) and rows[-1] - rows[0] == len(rows) - 1 and (rows[1:] > rows[:-1]).all():
        return table.slice(rows[0], len(rows))
    return pa.Table.from_arrays([taken(column, rows, present) for column in table.columns], schema=table.schema)


def nulls(rows: int, kind: pa.DataType) -> pa.Array:
    """Columns of nothing but NULL share their memory."""
    return _nulls(rows.bit_length(), kind).slice(0, rows)


@cache
def _nulls(bits: int, kind: pa.DataType) -> pa.Array:
    if not pa.types.is_primitive(kind):
        return pa.nulls(1 << bits, kind)
    return pa.Array.from_buffers(kind, 1 << bits, _nulls(bits, pa.large_binary()).buffers()[:2], 1 << bits)


def table_of(schema: pa.Schema, columns: Mapping[str, Any], rows: int) -> pa.Table:
    """Columns that are not given are NULL."""
    filled = [columns[field.name] if field.name in columns else nulls(rows, field.type) for field in schema]
    return pa.Table.from_arrays(filled, schema=schema)


def beside(*tables: pa.Table) -> pa.Table:
    """The columns of tables that have the same rows. Of two with one name, the later counts."""
    return pa.table({name: table[name] for table in tables for name in table.column_names})


def flags(values: Flags) -> pa.Array:
    return pa.Array.from_buffers(pa.bool_(), len(values), [None, pa.py_buffer(np.packbits(values, bitorder="little"))])


def changes(*columns: NDArray[Any]) -> Flags:
    """Which rows differ from the row before in any of the columns. The first row does."""
    differs = np.ones(len(columns[0]), np.bool_)
    np.not_equal(columns[0][1:], columns[0][:-1], out=differs[1:])
    for column in columns[1:]:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def is_ordered(groups: NDArray[Any], rising: Flags | bool = True) -> bool:
    """Whether each group's rows lie together, and in order by `rising`, which compares each with the row before."""
    opens = changes(groups)
    return bool((opens[1:] | rising).all()) and len(np.unique(groups[opens])) == np.count_nonzero(opens)


def among(values: NDArray[Any], *choices: int) -> Flags:
    """`np.isin`, which is slower for so few."""
    return np.asarray(np.equal.outer(np.array(choices, values.dtype), values).any(axis=0))


def spread(values: NDArray[Any], firsts: Numbers, rows: int) -> NDArray[Any]:
    """Each value for the rows from its first until the next one's. The first of `firsts` is row 0."""
    return np.repeat(values, np.diff(firsts, append=rows))


def ranges(starts: Numbers, lengths: Numbers) -> Numbers:
    """The rows of each range, end to end."""
    offsets = offsets_of(lengths)
    rows: Numbers = np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])
    return rows


def validity(valid: Flags | None) -> pa.Buffer | None:
    return None if valid is None or valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))


def nullable(values: NDArray[Any], dtype: Any = None, valid: Flags | None = None) -> pa.Array:
    """Shares the memory of `values` where the type allows. Negative values are NULL unless `valid` says which."""
    values = np.ascontiguousarray(values, dtype)
    if valid is None and values.min(initial=0) < 0:
        valid = values >= 0
    buffers = [validity(valid), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def plain(values: NDArray[Any]) -> pa.Array:
    """`pa.array` for numbers, without its search for pandas and NULLs."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def labels(codes: NDArray[Any], names: Sequence[str]) -> pa.Array:
    if not len(codes) or codes.max() < 0:
        indices = nulls(len(codes), pa.int16())
    elif codes.min() < 0:
        indices = nullable(np.maximum(codes, 0), np.int16, codes >= 0)
    else:
        indices = plain(codes.astype(np.int16, copy=False))
    return pa.DictionaryArray.from_arrays(indices, _texts(tuple(names)), safe=False)


@cache
def _texts(names: tuple[str, ...]) -> pa.Array:
    return pa.array(names, pa.string())


def relabelled(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if column.type == LABEL:
        return column
    return pc.dictionary_encode(whole(column).cast(pa.string())).cast(LABEL)


def offsets_of(sizes: NDArray[Any] | Sequence[int], dtype: Any = np.int64) -> NDArray[Any]:
    offsets = np.zeros(len(sizes) + 1, dtype)
    np.cumsum(sizes, out=offsets[1:])
    return offsets
