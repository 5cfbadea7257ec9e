"""The standard's tables, read from the text files of this folder. `version_3/` has the rows that 4.0.0 changes."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from trackrecord.decoders.records.headers import LEVELS, MODES

YES = 1
"""A cell's lowest bit: accepted, or deleted. Exception [n] is bit n."""
UNSURE = 1 << 30
"""The level or the mode is unknown, and it matters."""
FIRST_OF_4_0_0 = 34
"""M_VERSION 2.2: a train that operates this or a later one follows `version_3/`."""

_LIKE = {"AD": "FS", "SM": "FS", "SE": "SN"}
"""The modes of other issues, where a table has no column for them."""


def rows(name: str) -> dict[str, dict[str, str]]:
    """A file's cells by row and column, as written."""
    lines = Path(__file__).parent.joinpath(f"{name}.txt").read_text(encoding="utf-8").splitlines()
    head, *body = (re.split(r"\s{2,}", line) for line in lines if line and not line.startswith("#"))
    return {row[0]: dict(zip(head[1:], row[1:], strict=True)) for row in body}


KINDS = tuple(rows("carriers"))
STORES = tuple(rows("on_entering"))


@cache
def carriers(prefix: str) -> NDArray[np.int16]:
    """The kind of information in each packet (P) or message (M) by its number, or -1."""
    kinds = np.full(257, -1, np.int16)
    for kind, row in enumerate(rows("carriers").values()):
        kinds[[int(each[1:]) for each in row["Carried by"].split() if each[0] == prefix]] = kind
    return kinds


@cache
def by_level() -> NDArray[np.int32]:
    """By edition, kind, whether from the RBC, and level."""
    senders = [_grid("by_level", KINDS, [prefix + level for level in LEVELS]) for prefix in ("", "RBC:")]
    return np.stack([_with_unknown(cells, list(range(len(LEVELS)))) for cells in senders], axis=2)


@cache
def by_mode() -> NDArray[np.int32]:
    """By edition, kind and mode."""
    return _with_unknown(_grid("by_mode", KINDS, MODES), [MODES.index(mode) for mode in ("SB", "SH", "FS", "SL")])


@cache
def on_entering() -> NDArray[np.int32]:
    """By edition, store and mode."""
    return _grid("on_entering", STORES, MODES)


@cache
def on_shortening() -> NDArray[np.int32]:
    """By edition, store and situation."""
    return _grid("on_shortening", STORES, ("shortened", "stopped", "closed"))


def _grid(name: str, names: Sequence[str], columns: Sequence[str]) -> NDArray[np.int32]:
    table, changes = rows(name), rows(f"version_3/{name}")
    editions = (table, {row: cells | changes.get(row, {}) for row, cells in table.items()})
    yes = "A" if name.startswith("by_") else "DR"
    grid = [
        [
            [_cell(cells[row].get(each) or cells[row].get(_LIKE.get(each, ""), ""), yes) for each in columns]
            for row in names
        ]
        for cells in editions
    ]
    return np.array(grid, np.int32)


def _cell(text: str, yes: str) -> int:
    return (text.startswith(tuple(yes)) * YES) | sum(1 << int(number) for number in re.findall(r"\d+", text))


def _with_unknown(cells: NDArray[np.int32], telling: list[int]) -> NDArray[np.int32]:
    """A last column, which the index -1 picks."""
    always, ever = (each(cells[..., telling] & YES, axis=-1, keepdims=True) for each in (np.min, np.max))
    return np.concatenate([cells, ever | UNSURE * (ever - always)], axis=-1, dtype=np.int32)
