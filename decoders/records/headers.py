"""The columns of `records` that come from the juridical header, with one meaning for every issue."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import version_text
from trackrecord.decoders.definitions.model import METRES_PER_UNIT, Field, Variable, nodes

LEVELS = ("0", "NTC", "1", "2", "3")
# By M_MODE (SUBSET-026 7.5.1.72). Baseline 2 has SE where later baselines have LS.
MODES = (
    "FS",
    "OS",
    "SR",
    "SH",
    "UN",
    "SL",
    "SB",
    "TR",
    "PT",
    "SF",
    "IS",
    "NL",
    "LS",
    "SN",
    "RV",
    "PS",
    "AD",
    "SM",
    "SE",
)
VERSION_NAMES = tuple(version_text(m_version) for m_version in range(128))

_BASELINE_2 = 230
_NID_BG_BITS = 14
_LRBG_IS_SOLR = 1
_LRBG = ("q_scale", "nid_lrbg", "d_lrbg", "q_dirlrbg", "q_dlrbg", "l_doubtover", "l_doubtunder")
_SOLR = ("q_scale_solr", "nid_solr", "d_solr", "q_dirsolr", "q_dsolr", "l_doubtover_solr", "l_doubtunder_solr")
_UNKNOWN_GROUP, _UNKNOWN_DISTANCE = (1 << 24) - 1, (1 << 15) - 1
# In decimetres, so that one division gives the double nearest to the decimal value. Spare and absent are last.
_DECIMETRES = np.array([*(round(10 * metres) for metres in METRES_PER_UNIT.values()), -1], np.float64)


def header_columns(raw: Callable[[str], NDArray[Any]], issue: int) -> dict[str, pa.Array]:
    """`raw` gives a header column's values, with -1 where a record lacks it."""
    variables = _variables(issue)
    speeds, levels, modes = _meanings(issue)
    columns = {
        "speed_kmh": arrays.nullable(speeds.take(raw("v_train"))),
        "level": arrays.labels(levels.take(raw("m_level")), LEVELS),
        "mode": arrays.labels(modes.take(raw("m_mode")), MODES),
        "system_version": arrays.labels(raw("m_version"), VERSION_NAMES),
    }
    lrbg = [raw(name) for name in _LRBG]
    if "q_lrbg" in variables:
        solr = [raw(name) for name in _SOLR]
        same = raw("q_lrbg") == _LRBG_IS_SOLR
        lrbg = [np.where(same, first, second) for first, second in zip(solr, lrbg, strict=True)]
        columns |= _position("solr", _SOLR, solr)
    return columns | _position("lrbg", _LRBG, lrbg)


@cache
def _variables(issue: int) -> dict[str, Variable]:
    header = juridical()[issue].headers["jru"].body
    return {node.column: node.variable for node in nodes(header) if isinstance(node, Field)}


@cache
def _meanings(issue: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Speed, level and mode by raw value. Each ends in a -1, which an absent value of -1 picks."""
    speed, level, mode = (_variables(issue)[column] for column in ("v_train", "m_level", "m_mode"))

    def kmh(raw: int) -> float:
        value = 0 if "standstill" in speed.special.get(raw, "").lower() else speed.physical(raw)
        return -1 if value is None else value

    def codes(variable: Variable, count: int) -> NDArray[Any]:
        raws = range((1 << variable.bits) + 1)
        return np.array(
            [raw if raw < min(count, raws[-1]) and not variable.is_spare(raw) else -1 for raw in raws], "i1"
        )

    modes = codes(mode, MODES.index("SE"))
    if issue == _BASELINE_2:
        modes[MODES.index("LS")] = MODES.index("SE")
    return np.array([*map(kmh, range(1 << speed.bits)), -1], np.int16), codes(level, len(LEVELS)), modes


def _position(reference: str, names: tuple[str, ...], block: list[NDArray[Any]]) -> dict[str, pa.Array]:
    q_scale, group, distance, q_dir, q_side, over, under = block
    known = (group >= 0) & (group != _UNKNOWN_GROUP)
    decimetres = _DECIMETRES.take(q_scale)
    scaled = decimetres > 0

    def metres(raw: NDArray[Any]) -> pa.Array:
        values = decimetres * raw
        values /= 10
        return arrays.nullable(values, valid=scaled & (raw >= 0) & (raw != _UNKNOWN_DISTANCE))

    def direction(raw: NDArray[Any]) -> pa.Array:
        return arrays.nullable(raw.copy(), valid=(raw == 0) | (raw == 1))

    return {
        f"{reference}_nid_c": arrays.nullable(group >> _NID_BG_BITS, np.int16, known),
        f"{reference}_nid_bg": arrays.nullable(group & (1 << _NID_BG_BITS) - 1, np.int16, known),
        f"{names[2]}_m": metres(distance),
        names[3]: direction(q_dir),
        names[4]: direction(q_side),
        f"{names[5]}_m": metres(over),
        f"{names[6]}_m": metres(under),
    }
