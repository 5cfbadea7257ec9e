"""Lets the model be plain, typed Python that Numba compiles as one kernel."""

import threading
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types

from trackrecord.onboard.model.references import Reference

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SCALARS = {int: "i8", float: "f8", bool: "?"}
_PIECE = 4096
_NOT_COMPILED = {"inputs", "outputs", "running.py"}
_compiling = threading.Lock()
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}

Code = Annotated[int, "i2"]
Index = Annotated[int, "i4"]
"""A place in an array, or an identity. Like a `Code`, it is -1 where there is none."""


class Record:
    """Its annotations are the fields of a NumPy record. An unknown distance or time is NaN."""

    @classmethod
    @cache
    def dtype(cls) -> np.dtype[np.void]:
        hints = get_type_hints(cls, include_extras=True)
        fields = [(name, np.dtype(_SCALARS.get(hint) or hint.__metadata__[0])) for name, hint in hints.items()]
        return np.dtype(sorted(fields, key=lambda field: -field[1].itemsize), align=True)

    @classmethod
    def blank(cls, count: int) -> Any:
        """So many, with -1, NaN and false."""
        one = np.zeros(1, cls.dtype())
        for name, (kind, *_) in (cls.dtype().fields or {}).items():
            one[name] = {"i": -1, "f": np.nan, "b": False}[kind.kind]
        return np.tile(one.view(np.uint8), count).view(cls.dtype()).view(np.recarray)

    @classmethod
    def of(cls, columns: Mapping[str, Any]) -> Any:
        """Blank apart from these fields. They are written piece by piece, while a piece is in the processor's cache."""
        records, blank = np.empty(len(next(iter(columns.values()))), cls.dtype()), _whole(cls.blank(_PIECE))
        for start in range(0, len(records), _PIECE):
            piece = records[start : start + _PIECE]
            _whole(piece)[:] = blank[: len(piece)]
            for name, values in columns.items():
                piece[name] = values[start : start + _PIECE]
        return records.view(np.recarray)

    @classmethod
    def few(cls, rows: Sequence[Mapping[str, Any]]) -> Any:
        """A few, each with the same fields."""
        return cls.of({name: [row[name] for row in rows] for name in rows[0]}) if rows else cls.blank(0)

    @classmethod
    def room(cls, count: int) -> Any:
        """For the model to write to. What it does not use takes no memory."""
        return np.zeros(count, cls.dtype()).view(np.recarray)


def picked(records: Any, at: Any) -> Any:
    """`records[at]`, which NumPy would copy field by field."""
    return (
        _whole(records).take(np.flatnonzero(at) if at.dtype == np.bool_ else at).view(records.dtype).view(np.recarray)
    )


def joined(parts: Sequence[Any]) -> Any:
    """Arrays of one `Record` as one."""
    return np.concatenate(list(map(_whole, parts))).view(parts[0].dtype).view(np.recarray)


def _whole(records: Any) -> Any:
    return np.asarray(records).view(f"V{records.dtype.itemsize}")


def frozen(*columns: Any) -> list[Any]:
    """Arrays as the kernel takes those that it only reads."""
    views = [np.ascontiguousarray(column).view() for column in columns]
    for view in views:
        view.flags.writeable = False
    return views


def step(function: _Function) -> _Function:
    """A function that the kernel may call. It is compiled once, for the types in its annotations, if the kernel is."""
    dispatcher: Any = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    resolve = dispatcher.get_call_template

    def typed(*call: object) -> object:
        # Numba would compile it again for each constant that it is called with, and each width of integer.
        if not dispatcher.signatures:
            dispatcher.compile(_signature(function, inner=True))
            dispatcher.disable_compile()
        return resolve(*call)

    dispatcher.get_call_template = typed
    return cast(_Function, dispatcher)


def compiled(function: Callable[..., None]) -> Callable[..., None]:
    with _compiling:  # workers that come meanwhile wait for the first
        return _compiled(function)


@cache
def _compiled(function: Callable[..., None]) -> Callable[..., None]:
    """Numba's cache watches only the function's own file, so its name stands for all that it may have compiled."""
    model = Path(__file__).parent
    folders = (model, model.with_name(function.__module__.removeprefix("trackrecord.onboard.").partition(".")[0]))
    files = sorted({path for folder in folders for path in folder.rglob("*.*[yt]")})
    sources = b"".join(path.read_bytes() for path in files if _NOT_COMPILED.isdisjoint(path.parts[-2:]))
    function.__qualname__ += f"_{zlib.crc32(sources + repr(numba.config.BOUNDSCHECK).encode()):08x}"
    kernel: Callable[..., None]
    try:
        kernel = numba.njit(_signature(function), nogil=True, cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):  # no folder that Numba may write its cache to, or no room there
        kernel = numba.njit(_signature(function), nogil=True, **_OPTIONS)(function)
    return kernel


def _signature(function: Callable[..., Any], *, inner: bool = False) -> Any:
    *arguments, result = map(_type, get_type_hints(function, include_extras=True).values())
    return result(
        *(Reference(each) if inner and isinstance(each, types.BaseNamedTuple) else each for each in arguments)
    )


def _type(hint: Any) -> Any:
    if hint is type(None):
        return types.void
    if hint in _SCALARS:
        return numba.from_dtype(np.dtype(_SCALARS[hint]))
    if get_origin(hint) is Annotated:
        kind, *dimensions = hint.__metadata__
        element = numba.from_dtype(np.dtype(kind))
        return types.Array(element, *dimensions, "C", readonly=True) if dimensions else element
    if get_origin(hint) is list:
        return types.Array(_type(get_args(hint)[0]), 1, "C")
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types(list(map(_type, get_args(hint))))
    if issubclass(hint, Record):
        return numba.from_dtype(hint.dtype())
    return types.BaseTuple.from_types(list(map(_type, get_type_hints(hint, include_extras=True).values())), hint)
