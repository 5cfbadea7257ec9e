"""Lays out the messages and packets that each train met, in the order in which the model reads them."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.onboard.model import tables, terms
from trackrecord.onboard.model.compiling import joined, picked
from trackrecord.onboard.model.inputs import columns, contents, headers
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.inputs.headers import Received
from trackrecord.onboard.model.layouts import Message, Packet

_PRIME = (1 << 40) - 87
_END_OF_INFORMATION = 255
_REJECTED, _REJECTED_IN_VERSION_1 = 3, 1
"""Q_EMERGENCYSTOP (7.5.1.107, 6.5.1.5.34.3)."""


class Laid(NamedTuple):
    messages: Any
    packets: Any
    links: Any
    offers: Any
    sections: Any
    sources: Numbers
    """For each message its row of the decoded `messages`, or -1."""
    located: contents.Located


def lay_out(decoded: Mapping[str, pa.Table], received: Received, record_ids: Numbers, steady_us: Numbers) -> Laid:
    """`record_ids` and `steady_us` are by row."""
    table, listed = decoded["messages"], decoded["packets"]
    ids, counts = arrays.numbers_of(table["message_id"]), np.zeros(len(table) + 1, np.int16)
    kept = np.flatnonzero(arrays.values_of(listed["nid_packet"]) != _END_OF_INFORMATION)
    owners = lookup.rows_of(arrays.numbers_of(listed["message_id"]), ids)[kept]
    np.maximum.at(counts, owners, (arrays.values_of(listed["position"])[kept] + 1).astype(np.int16))
    own = joined(_evidence(decoded, record_ids))
    messages, sources = headers.messages(table, decoded["decode_faults"], counts, received, own, steady_us)
    indexes = np.full(len(table) + 1, -1)
    indexes[sources] = np.arange(len(sources))
    indexes[-1] = -1

    def of_messages(name: str, key: str = "message_id") -> tuple[pa.Table, Numbers]:
        if not len(decoded[name]):
            return decoded[name], np.empty(0, np.int64)
        at = indexes[lookup.rows_of(arrays.numbers_of(decoded[name][key]), ids)]
        return arrays.rows_taken(decoded[name], np.flatnonzero(at >= 0)), at[at >= 0]

    until, at = np.ascontiguousarray(messages.until), indexes[owners]
    to_train = (at >= 0) & np.append(np.diff(until, prepend=0) > 0, False)[at]
    lowest = until - counts[sources]  # where each message's position 0 lies
    listed = arrays.rows_taken(listed.select(["position", "nid_packet", "q_dir", "known"]), kept[to_train])
    packets = _packets(messages, until, listed, lowest[at[to_train]])

    @cache
    def located(name: str) -> tuple[pa.Table, Numbers]:
        rows, at = of_messages(name)
        at = messages.first[at] if name.startswith("radio") else lowest[at] + arrays.numbers_of(rows["position"])
        return rows.combine_chunks(), at

    for name in ("radio_15", "radio_33"):
        rows, at = of_messages(name)
        d_ref = arrays.values_of(rows["d_ref"], 0).astype(np.int16).astype(np.int64)
        messages.shift_m[at] = np.sign(d_ref) * columns.metres(abs(d_ref), arrays.numbers_of(rows["q_scale"]))
    for name, variable in (("radio_137", "t_train_ref"), ("radio_138", "t_train_ref"), ("radio_147", "nid_em")):
        rows, at = of_messages(name)
        messages.value[at] = arrays.numbers_of(rows[variable])
    older = arrays.numbers_of(rows["language"]) < terms.VERSION_2
    messages.refuses[at] = arrays.numbers_of(rows["q_emergencystop"]) == np.where(
        older, _REJECTED_IN_VERSION_1, _REJECTED
    )
    if decoded.get("recalled_records"):
        rows, at = of_messages("recalled_records", "record_id")
        messages.recalled[at], positions = True, arrays.numbers_of(rows["position"])
        packets.remembered[(lowest[at] + positions)[positions >= 0]] = True
    contents.fill(packets, located)
    links, (offers, sections) = contents.links(packets, located), contents.offers(packets, located)
    return Laid(messages, packets, links, offers, sections, sources, located)


def _evidence(decoded: Mapping[str, pa.Table], record_ids: Numbers) -> list[Any]:
    """The JRU's own records of train data, a service brake, an error, the driver's cover or the desks."""
    found = []
    for number, peer, bits, values in (
        (2, None, 0, _kinds_of_train(decoded["jru_2"])),
        (4, None, 0, arrays.numbers_of(decoded["jru_4"]["m_brake_command_state"])),
        (12, "nid_errorbg", 14, arrays.numbers_of(decoded["jru_12"]["m_error"])),
        (13, "nid_rbc", 14, arrays.numbers_of(decoded["jru_13"]["m_error"])),
        (28, "nid_vbcmk", 6, arrays.numbers_of(decoded["jru_28"]["t_vbc"])),
        (29, "nid_vbcmk", 6, -1),
        (38, None, 0, np.maximum(*(arrays.numbers_of(decoded["jru_38"][f"m_cab_{cab}_status"]) for cab in "ab"))),
    ):
        table = decoded[f"jru_{number}"]
        records = Message.blank(len(table))
        records.row = records.due_row = lookup.rows_of(arrays.numbers_of(table["record_id"]), record_ids)
        records.sender, records.number, records.value = terms.RECORDER, number, values
        records.peer = columns.identity(table, peer, bits) if peer else -1
        found.append(picked(records, records.row >= 0))
    return found


def _kinds_of_train(train_data: pa.Table) -> Numbers:
    """Equal where category, axle load, gauge and traction are (3.18.3.7)."""
    systems = Elements.of(train_data, "traction_systems")
    codes = (systems.raw("m_voltage") + 1 << 24) + (systems.raw("nid_ctraction") + 1 << 12) + systems.raw("m_traction")
    kinds = systems.reduced(np.add, codes * codes % _PRIME, 0)
    for name in ("nc_cdtrain", "nc_train", "m_axleloadcat", "m_axleload", "m_loadinggauge"):
        kinds = (kinds << 17 | arrays.numbers_of(train_data[name]) + 1 & 0x1FFFF) % _PRIME
    return np.asarray(kinds, np.int64)


def _packets(messages: Any, until: Numbers, table: pa.Table, lowest: Numbers) -> Any:
    """Those that `table` does not fill stand for their messages."""
    owning = np.repeat(np.arange(len(until)), np.diff(until, prepend=0))
    radio = arrays.among(messages.sender[owning], terms.RBC, terms.RIU)
    kinds = np.where(radio, tables.carriers("M")[messages.number[owning]], -1)
    position, number, q_dir = np.full((3, len(owning)), -1, np.int16)
    at, kind = lowest + arrays.values_of(table["position"]), np.where(arrays.changes(owning), kinds, -1)
    position[at], number[at], q_dir[at] = (
        arrays.values_of(table[name]) for name in ("position", "nid_packet", "q_dir")
    )
    q_dir[q_dir < 0] = terms.BOTH
    kind[at] = np.where(np.asarray(table["known"], np.bool_), tables.carriers("P")[number[at]], -1)
    kind[(kind == terms.SH_LIST) & (kinds == terms.SH_AUTHORISED)] = terms.SH_AUTHORISED
    return Packet.of({"message": owning, "position": position, "number": number, "kind": kind, "q_dir": q_dir})
