"""The elements of the packets that describe the track, and the release speeds of MAs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.compiling import joined
from trackrecord.onboard.model.inputs import columns
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.outputs.written import Written
from trackrecord.onboard.supervision.replay import layouts
from trackrecord.onboard.supervision.replay.layouts import Category, Content, Element

_FASTEST, _CALCULATED, _NATIONAL, _INFINITE = 120, 126, 127, 32767
_MODES = np.array([terms.OS, terms.SH, terms.LS, -1])
"""By M_MAMODE."""
# 6.6.3.2.3 [3] and [5]: Q_DIFF and the category for each NC_DIFF of X = 1, and the category up to each axle load.
_OLD_KINDS = np.array([0] * 9 + [1] * 3 + [0] * 2 + [2] * 2)
_OLD_NUMBERS = np.array([9, 0, 1, 2, 3, 4, 5, 7, 10, 0, 1, 2, 8, 6, 15, 15])
_OLD_LOADS_T, _OLD_LOAD_CATEGORIES = (16, 17, 18, 20, 22.5), np.array([0, 1, 2, 4, 7, 11])

_Listed = tuple[Numbers, Numbers, Numbers, dict[str, Any], dict[str, Any] | None]
"""Some packets, where each one's elements start and how many count, and the fields of elements and of categories."""


def of(written: Written) -> tuple[Any, Any, Any]:
    """A `Content` for each packet, the elements and the categories."""
    contents, elements, categories = Content.blank(len(written.model.packets)), [Element.blank(0)], [Category.blank(0)]
    for at, firsts, counts, fields, kinds in _listed(written):
        before = sum(map(len, categories))
        contents.first[at] = firsts = firsts + sum(map(len, elements))
        contents.until[at] = firsts + counts
        elements.append(Element.of(fields))
        if kinds is not None:
            elements[-1].first += before
            elements[-1].until += before
            categories.append(Category.of(kinds))
    for name in ("packet_12", "packet_15"):
        table, at = written.located(name)
        for field, variable in (("danger_point_kmh", "v_releasedp"), ("overlap_kmh", "v_releaseol")):
            raw = arrays.numbers_of(table[variable])
            contents[field][at] = np.select(
                [raw == _CALCULATED, raw == _NATIONAL], [layouts.CALCULATED, layouts.NATIONAL], _kmh(raw)
            )
    return contents, joined(elements), joined(categories)


def _listed(written: Written) -> Iterator[_Listed]:
    for number, read in _READERS.items():
        table, at = written.located(f"packet_{number}")
        if len(at):
            firsts, counts, fields, categories = read(table)
            yield at, firsts, written.packets.count[at] if counts is None else counts, fields, categories


def _continuous(listed: Elements, step: str) -> dict[str, Any]:
    """Each element reaches to the next, and the last has no end (3.6.3.2.2)."""
    start_m = listed.along(step)
    return {
        "start_m": start_m,
        "end_m": np.where(listed.places + 1 < listed.spread(listed.counts), np.roll(start_m, -1), np.inf),
    }


def _areas(listed: Elements, stem: str) -> dict[str, Any]:
    start_m = listed.along(f"d_{stem}")
    return {"start_m": start_m, "end_m": start_m + listed.distance(f"l_{stem}")}


def _categories(listed: Elements) -> tuple[Elements, dict[str, Any]]:
    inner = Elements.of(pa.table({"categories": listed.fields.field("categories")}), "categories")
    return inner, {"first": inner.firsts, "until": inner.firsts + inner.counts}


def _speeds(table: pa.Table) -> Any:
    listed = Elements.of(table, "sections")
    inner, owned = _categories(listed)
    q_diff, nc_diff = inner.raw("q_diff"), inner.raw("nc_diff")
    categories = {
        "kind": np.where(q_diff < 0, _OLD_KINDS[nc_diff], q_diff),
        "number": np.where(q_diff < 0, _OLD_NUMBERS[nc_diff], np.maximum(inner.raw("nc_cddiff"), nc_diff)),
        "kmh": inner.raw("v_diff") * 5,
    }
    fields = _continuous(listed, "d_static") | {
        "value": _kmh(listed.raw("v_static")),
        "flagged": listed.raw("q_front") == 0,
    }
    return listed.firsts, None, fields | owned, categories


def _gradients(table: pa.Table) -> Any:
    listed = Elements.of(table, "gradients")
    return (
        listed.firsts,
        None,
        _continuous(listed, "d_gradient") | {"value": listed.raw("g_a") * (2 * listed.raw("q_gdir") - 1)},
        None,
    )


def _axle_loads(table: pa.Table) -> Any:
    listed = Elements.of(table, "segments")
    inner, owned = _categories(listed)
    old = _OLD_LOAD_CATEGORIES[np.searchsorted(_OLD_LOADS_T, inner.raw("m_axleload") / 2)]
    numbers = np.where(inner.raw("m_axleloadcat") < 0, old, inner.raw("m_axleloadcat"))
    categories = {"number": numbers, "kind": np.full(len(old), layouts.AXLE_LOAD), "kmh": inner.raw("v_axleload") * 5}
    return listed.firsts, None, _areas(listed, "axleload") | {"flagged": listed.raw("q_front") == 0} | owned, categories


def _braking_distances(table: pa.Table) -> Any:
    listed = Elements.of(table, "restrictions")
    return listed.firsts, None, _areas(listed, "pbdsr"), None


def _mode_areas(table: pa.Table) -> Any:
    """X = 1 has no Q_MAMODE, and counts as 1 (6.6.3.2.3 [7])."""
    listed = Elements.of(table, "profiles")
    fields, modes = _areas(listed, "mamode"), _MODES[listed.raw("m_mamode")]
    fields["end_m"][(modes == terms.SH) | (listed.raw("l_mamode") == _INFINITE)] = np.inf
    fields |= {"mode": modes, "value": _kmh(listed.raw("v_mamode")), "flagged": listed.raw("q_mamode") != 0}
    return listed.firsts, None, fields, None


def _adhesions(table: pa.Table) -> Any:
    start_m = columns.distance(table, "d_adhesion")
    fields = {"start_m": start_m, "end_m": start_m + columns.distance(table, "l_adhesion")}
    return np.arange(len(table)), None, fields | {"value": arrays.numbers_of(table["m_adhesion"])}, None


def _crossings(table: pa.Table) -> Any:
    fields = {"value": _kmh(arrays.numbers_of(table["v_lx"])), "flagged": arrays.numbers_of(table["q_stoplx"]) == 1}
    fields["start_m"] = -columns.distance(table, "l_stoplx")
    return np.arange(len(table)), arrays.numbers_of(table["q_lxstatus"]), fields, None


def _kmh(raw: Numbers) -> Numbers:
    return np.where((raw < 0) | (raw > _FASTEST), -1, raw * 5)


_READERS = {
    27: _speeds,
    21: _gradients,
    51: _axle_loads,
    52: _braking_distances,
    80: _mode_areas,
    71: _adhesions,
    88: _crossings,
}
