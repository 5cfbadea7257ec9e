"""Lays out the messages and packets that each train met, in the order in which the model reads them."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.kernel.bits import peek
from trackrecord.decoders.kernel.instructions import MEDIA
from trackrecord.decoders.language.explanation import FAULT_KINDS
from trackrecord.decoders.language.versions import VERSION_SOURCES
from trackrecord.decoders.records.bodies import PEERS
from trackrecord.onboard.model import tables, terms
from trackrecord.onboard.model.compiling import joined, picked
from trackrecord.onboard.model.inputs import columns, contents
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.layouts import Message, Packet

_STAMP_AT, _LRBG_AT = 18, 51
"""Bits into a radio message (8.4.4.6.1, 8.4.4.7.1)."""
_UNKNOWN_LRBG = (1 << 24) - 1
_PRIME = (1 << 40) - 87
_INFILL_MA, _GENERAL = 37, 24
_END_OF_INFORMATION = 255
_WRONG_LENGTHS = ("packet_length", "message_length", "truncated", "unterminated")
_REJECTED, _REJECTED_IN_VERSION_1 = 3, 1
"""Q_EMERGENCYSTOP (7.5.1.107, 6.5.1.5.34.3)."""


class Received(NamedTuple):
    """The decoded messages that the model reads, a column each."""

    sources: Numbers
    """Rows of `messages`."""
    rows: Numbers
    due_rows: Numbers
    timed_rows: Numbers
    """Whose time counts: for a telegram, that of its group's first."""


class Laid(NamedTuple):
    messages: Any
    packets: Any
    links: Any
    offers: Any
    sections: Any
    sources: Numbers
    """For each message its row of the decoded `messages`, or -1."""


def lay_out(decoded: Mapping[str, pa.Table], received: Received, record_ids: Numbers, steady_us: Numbers) -> Laid:
    """`record_ids` and `steady_us` are by row."""
    table = decoded["messages"]
    evidence = joined(_evidence(decoded, record_ids))
    given = np.append(received.sources, np.full(len(evidence), -1))
    rows, due_rows, timed_rows = (np.append(each, evidence.row) for each in received[1:])
    n_pig = np.append(arrays.values_of(table["n_pig"]), -1)[given]
    order = np.argsort(due_rows << 4 | n_pig & 0xF, kind="stable")
    sources = given[order]
    fields, own = _messages(table, sources, decoded["decode_faults"]), np.flatnonzero(sources < 0)
    for name in ("sender", "number", "peer"):
        fields[name][own] = evidence[name][order[own] - len(received.sources)]
    fields |= {"row": rows[order], "due_row": due_rows[order], "now_s": steady_us[timed_rows[order]] / 1e6}
    indexes, ids = np.full(len(table) + 1, -1), arrays.numbers_of(table["message_id"])
    indexes[sources] = np.arange(len(sources))
    indexes[-1] = -1

    def of_messages(name: str, key: str = "message_id") -> tuple[pa.Table, Numbers]:
        at = indexes[lookup.rows_of(arrays.numbers_of(decoded[name][key]), ids)]
        return arrays.rows_taken(decoded[name], np.flatnonzero(at >= 0)), at[at >= 0]

    listed = decoded["packets"]
    at = indexes[lookup.rows_of(arrays.numbers_of(listed["message_id"]), ids)]
    kept = np.flatnonzero((at >= 0) & (arrays.values_of(listed["nid_packet"]) != _END_OF_INFORMATION))
    kept = kept[fields["sender"][at[kept]] < terms.TRAIN]
    packets, lowest = _packets(fields, arrays.rows_taken(listed, kept), at[kept])
    messages = Message.of(fields)
    messages.value[own] = evidence.value[order[own] - len(received.sources)]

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
    return Laid(messages, packets, contents.links(packets, located), *contents.offers(packets, located), sources)


def _messages(table: pa.Table, sources: Numbers, faults: pa.Table) -> dict[str, Any]:
    """Fields of `Message`. Those for a source of -1 mean nothing."""

    def of(name: str, *labels: str) -> Any:
        values = arrays.codes_of(table[name], labels) if labels else arrays.values_of(table[name])
        return values.take(sources, mode="clip") if len(values) else np.full(len(sources), -1)

    media, number = of("medium", *MEDIA), of("nid_message")
    balise, loop = media == MEDIA.index("balise"), media == MEDIA.index("loop")
    infill = (of("peer", *PEERS) == PEERS.index("riu")) | (number == _INFILL_MA)
    senders = [balise, loop, number >= FIRST_MESSAGE_FROM_TRAIN, infill]
    identities = np.select([balise, loop], [of("nid_bg"), of("nid_loop")], of("nid_rbc"))
    data, starts, ends = arrays.spans_of(table["payload"])
    radio, (stamps, references) = np.flatnonzero(~balise & ~loop & (sources >= 0)), np.full((2, len(sources)), -1)
    starts, ends = starts[sources[radio]], ends[sources[radio]]
    stamps[radio], references[radio] = peek(data, starts + _STAMP_AT, ends, 32), peek(data, starts + _LRBG_AT, ends, 24)
    references[references == _UNKNOWN_LRBG] = -1
    return {
        "sender": np.select(senders, [terms.BALISE, terms.LOOP, terms.TRAIN, terms.RIU], terms.RBC).astype(np.int8),
        "number": np.where(balise, of("n_pig"), number),
        "peer": np.maximum(of("nid_c").astype(np.int32) << 14 | identities, -1),
        "stamp": stamps,
        "reference": references,
        "shift_m": np.zeros(len(sources), np.int8),
        "fault": _faults(table, faults)[sources],
        **{name: of(name) for name in ("m_dup", "m_mcount")},
    }


def _faults(messages: pa.Table, faults: pa.Table) -> NDArray[np.int8]:
    """The gravest of each message, and one for row -1. What a newer or guessed version lacks may be no fault."""
    found = np.zeros(len(messages) + 1, np.int8)
    rows = lookup.rows_of(arrays.numbers_of(faults["message_id"]), arrays.numbers_of(messages["message_id"]))
    faulty, kinds = arrays.rows_taken(messages, rows), arrays.codes_of(faults["kind"], FAULT_KINDS)
    unsure = arrays.codes_of(faulty["version_source"], VERSION_SOURCES) == VERSION_SOURCES.index("fit")
    unsure |= arrays.numbers_of(faulty["m_version"]) > arrays.numbers_of(faulty["language"])
    broken = np.isin(kinds, [FAULT_KINDS.index(kind) for kind in _WRONG_LENGTHS])
    broken |= ~np.asarray(faulty["complete"].fill_null(True), np.bool_) & (kinds == FAULT_KINDS.index("unknown_packet"))
    spare = (kinds == FAULT_KINDS.index("spare_value")) & ~unsure
    np.maximum.at(found, rows, np.select([broken, spare], [terms.BROKEN, terms.SPARE_VALUE], terms.UNKNOWN_PACKET))
    return found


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


def _packets(messages: dict[str, Any], table: pa.Table, owners: Numbers) -> tuple[Any, Numbers]:
    """Also where each message's position 0 lies. A message that is information itself comes before its packets.

    It adds `first` and `until` to the fields of the messages.
    """
    positions, counts = arrays.values_of(table["position"]), np.zeros(len(messages["number"]), np.int16)
    np.maximum.at(counts, owners, positions + 1)
    kinds, radio = tables.carriers("M")[messages["number"]], arrays.among(messages["sender"], terms.RBC, terms.RIU)
    itself = radio & (messages["number"] != _GENERAL) & ((counts == 0) | (kinds >= 0))
    messages["until"] = until = np.cumsum(counts + itself)
    messages["first"] = first = until - counts - itself
    at, owning = (lowest := first + itself)[owners] + positions, np.repeat(np.arange(len(counts)), counts + itself)
    position, number, kind, q_dir = np.full((4, len(owning)), -1, np.int16)
    position[at], number[at], q_dir[at] = (
        positions,
        *(arrays.values_of(table[name]) for name in ("nid_packet", "q_dir")),
    )
    q_dir[q_dir < 0], kind[first[itself]] = terms.BOTH, kinds[itself]
    kind[at] = np.where(np.asarray(table["known"], np.bool_), tables.carriers("P")[number[at]], -1)
    kind[(kind == terms.SH_LIST) & (kinds[owning] == terms.SH_AUTHORISED) & radio[owning]] = terms.SH_AUTHORISED
    return Packet.of({"message": owning, "position": position, "number": number, "kind": kind, "q_dir": q_dir}), lowest
