"""Copies what the model needs of each packet's content into its `Packet`, and into links, offers and sections."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.inputs import columns
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.layouts import Link, Offer, Section

Located = Callable[[str], tuple[pa.Table, Numbers]]
"""The rows of a typed table that reached a train, and the index of each one's `Packet`."""

_NOW = 32767
_FASTEST = 120
"""Higher values of a speed are spare."""
_SHUNTING = 1
_MOST_LEVELS = 10
_PROFILES = list(terms.PROFILES)
# By packet: the profile, its list, the distance to each element, and the value that ends it.
_CONTINUOUS = {
    27: ("speed", "sections", "d_static", "v_static", 127),
    21: ("gradient", "gradients", "d_gradient", "g_a", 255),
}
# By packet: the profile, its list, and the name of each area's start and length without "d_" or "l_".
_AREAS = {
    51: ("axle load", "segments", "axleload"),
    52: ("braking distance", "restrictions", "pbdsr"),
    67: ("big metal mass", "masses", "trackcond"),
    68: ("condition", "conditions", "trackcond"),
    206: ("condition", "conditions", "trackcond"),
    69: ("platform", "platforms", "trackcond"),
    80: ("mode profile", "profiles", "mamode"),
}
# By packet: the profile if it is one, its start and its length.
_SINGLE = {
    16: (None, None, "l_section"),
    39: ("traction", "d_traction", None),
    239: ("traction", "d_traction", None),
    40: ("current", "d_current", None),
    65: (None, "d_tsr", "l_tsr"),
    71: ("adhesion", "d_adhesion", "l_adhesion"),
    88: (None, "d_lx", "l_lx"),
}
_IDENTITIES = {
    **{"packet_0": "nid_vbcmk", "packet_200": "nid_vbcmk", "packet_65": "nid_tsr", "packet_66": "nid_tsr"},
    **{"packet_88": "nid_lx", "packet_134": "nid_loop", "packet_136": "nid_bg"},
    **dict.fromkeys(("radio_15", "radio_16", "radio_18"), "nid_em"),
}
_VALUES = {"packet_42": "q_rbc", "packet_134": "q_loopdir", "packet_136": "nid_c"}


def fill(packets: Any, located: Located) -> None:
    for name, field, variable in _plain_fields():
        table, at = located(name)
        packets[field][at] = arrays.numbers_of(table[variable])
    _fill_profiles(packets, located)
    _fill_orders(packets, located)
    table, at = located("packet_65")
    packets.value[at], packets.delayed[at] = _kmh(table, "v_tsr"), arrays.numbers_of(table["q_front"]) == 0
    table, at = located("packet_6")
    packets.identity[at] = columns.identity(table, "nid_vbcmk", 6)
    packets.value[at] = np.where(arrays.numbers_of(table["q_vbco"]) == 1, arrays.numbers_of(table["t_vbc"]), -1)
    table, at = located("packet_180")
    packets.kind[at[arrays.numbers_of(table["q_lssma"]) == 0]] = terms.LSSMA_OFF
    table, at = located("radio_15")
    packets.q_dir[at], packets.end_m[at] = arrays.numbers_of(table["q_dir"]), columns.distance(table, "d_emergencystop")


def links(packets: Any, located: Located) -> Any:
    table, at = located("packet_5")
    listed = Elements.of(table, "links")
    packets.first[at], packets.count[at] = listed.firsts, listed.counts
    found = Link.blank(len(listed.fields))
    # A new country holds for the later groups of the packet too (7.5.1.121).
    nid_c = listed.raw("nid_c")
    found.nid_c = nid_c[np.maximum.accumulate(np.where((nid_c >= 0) | (listed.places == 0), np.arange(len(nid_c)), 0))]
    found.nid_bg, found.direction = listed.raw("nid_bg"), listed.raw("q_linkorientation")
    found.reaction, found.accuracy_m = listed.raw("q_linkreaction"), listed.raw("q_locacc")
    found.distance_m, found.packet = listed.along("d_link"), listed.spread(at)
    return found


def offers(packets: Any, located: Located) -> tuple[Any, Any]:
    """And their sections."""
    (level_1, at_1), (by_radio, at_2) = located("packet_12"), located("packet_15")
    at = np.concatenate([at_1, at_2])
    table = pa.concat_tables([level_1.select(by_radio.column_names), by_radio]).combine_chunks()
    listed, found = Elements.of(table, "sections"), Offer.blank(len(table))
    found.first = listed.firsts + np.arange(len(table))
    found.until = found.first + listed.counts + 1
    found.v_main_kmh[: len(level_1)], found.v_ema_kmh = _kmh(level_1, "v_main"), _kmh(table, "v_ema")
    for field, name in (("loa_s", "t_ema"), ("overlap_s", "t_ol"), ("end_s", "t_endtimer")):
        found[field] = columns.seconds(arrays.numbers_of(table[name]))
    distances = {"danger_point_m": "d_dp", "overlap_m": "d_ol", "overlap_start_m": "d_startol"}
    for field, name in (distances | {"end_start_m": "d_endtimerstartloc"}).items():
        found[field] = columns.distance(table, name)

    sections, inner, last = Section.blank(len(listed.fields) + len(table)), listed.spread(found.first), found.until - 1
    inner, ends_m = inner + listed.places, listed.along("l_section")
    sections.start_m[inner] = ends_m - listed.distance("l_section")
    sections.start_m[last] = listed.reduced(np.maximum, ends_m, 0)
    sections.stop_m[inner] = sections.start_m[inner] + listed.distance("d_sectiontimerstoploc")
    sections.stop_m[last] = sections.start_m[last] + columns.distance(table, "d_sectiontimerstoploc")
    sections.time_s[inner] = columns.seconds(listed.raw("t_sectiontimer"))
    sections.time_s[last] = columns.seconds(arrays.numbers_of(table["t_sectiontimer"]))
    packets.first[at], packets.start_m[at] = np.arange(len(table)), 0
    packets.end_m[at] = sections.start_m[last] + columns.distance(table, "l_endsection")
    offered = np.flatnonzero(packets.kind == terms.AUTHORITY)
    packets.kind[offered[packets.first[offered] < 0]] = -1  # it could not be decoded
    return found, sections


def _plain_fields() -> Iterator[tuple[str, str, str]]:
    yield from ((name, "identity", variable) for name, variable in _IDENTITIES.items())
    yield from ((name, "value", variable) for name, variable in _VALUES.items())


def _fill_profiles(packets: Any, located: Located) -> None:
    for number, (profile, name, step, value, last) in _CONTINUOUS.items():
        table, at = located(f"packet_{number}")
        listed = Elements.of(table, name)
        ends, along_m = listed.raw(value) == last, listed.along(step)
        packets.profile[at], packets.start_m[at] = _PROFILES.index(profile), listed.reduced(np.minimum, along_m, 0)
        packets.count[at] = listed.reduced(np.minimum, np.where(ends, listed.places, listed.spread(listed.counts)), 0)
        packets.end_m[at] = listed.reduced(np.minimum, np.where(ends, along_m, np.inf), 0)
    for number, (profile, name, stem) in _AREAS.items():
        table, at = located(f"packet_{number}")
        if not len(at):
            continue
        listed = Elements.of(table, name)
        resumed_m = np.nan_to_num(columns.distance(table, "d_trackinit")) if "d_trackinit" in table.column_names else 0
        along_m, lengths_m = listed.along(f"d_{stem}"), listed.distance(f"l_{stem}")
        if number == 80:  # a shunting area has no end (3.12.4.2)
            lengths_m[listed.raw("m_mamode") == _SHUNTING] = np.inf
        packets.profile[at], packets.count[at] = _PROFILES.index(profile), listed.counts
        packets.start_m[at] = np.where(listed.counts > 0, listed.reduced(np.minimum, along_m, 0), resumed_m)
        packets.end_m[at] = np.maximum(listed.reduced(np.maximum, along_m + lengths_m, 0), resumed_m)
        if profile == "condition":
            # In version 1 too, the first three values of M_TRACKCOND are about stopping.
            only_stopping = listed.reduced(np.maximum, listed.raw("m_trackcond"), 3) < 3
            packets.kind[at[only_stopping]] = terms.STOPPING_AREAS
    for number, (single, start, length) in _SINGLE.items():
        table, at = located(f"packet_{number}")
        packets.start_m[at] = columns.distance(table, start) if start else 0
        packets.end_m[at] = packets.start_m[at] + (columns.distance(table, length) if length else 0)
        if single:
            packets.profile[at], packets.count[at] = _PROFILES.index(single), 1


def _fill_orders(packets: Any, located: Located) -> None:
    for number, name in ((3, "d_validnv"), (41, "d_leveltr"), (31, "d_rbctr"), (131, "d_rbctr")):
        table, at = located(f"packet_{number}")
        now = (arrays.numbers_of(table[name]) == _NOW) & (name != "d_rbctr")
        packets.start_m[at] = np.where(now, 0, columns.distance(table, name))
    for number in (31, 42, 131):
        table, at = located(f"packet_{number}")
        packets.identity[at] = columns.identity(table, "nid_rbc")
    for number in (41, 46):
        table, at = located(f"packet_{number}")
        listed = Elements.of(table, "levels")
        digits = np.minimum(listed.raw("m_leveltr") + 1, 7) << 3 * np.minimum(listed.places, _MOST_LEVELS)
        packets.identity[at] = listed.reduced(np.add, digits * (listed.places < _MOST_LEVELS), 0)
    packets.start_m[at] = 0  # packet 46


def _kmh(table: pa.Table, name: str) -> Numbers:
    raw = arrays.numbers_of(table[name])
    return np.where((raw < 0) | (raw > _FASTEST), -1, raw * 5)
