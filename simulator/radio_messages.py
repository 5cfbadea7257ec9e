"""The radio messages of level 2 (SUBSET-026 8.6, 8.7), each distinct content encoded once.

Time stamps, NID_ENGINE and the reported position are left 0, for each train's recorder to fill in.
"""

from functools import lru_cache

from trackrecord.decoders.language.encoder import Packet, packet, radio
from trackrecord.simulator.lines import VERSION_1, Area, Group, Line
from trackrecord.simulator.route import BOTH_DIRECTIONS, METRES, Route, contact, national_values

REPORT_CYCLE_S = 6
REQUEST_CYCLE_S = 20

TRAIN_DATA = {"nc_cdtrain": 3, "nc_train": 4, "m_loadinggauge": 1, "m_axleloadcat": 2, "m_axleload": 36, "n_axle": 16}
"""A passenger train. Version 1 gives the axle load in steps of 0.5 t."""

_UNKNOWN_LRBG = 16777215
_LEVEL_2 = 3
_AT_EVERY_LRBG = 1
_NONE = 32767

_cached = lru_cache(8192)


@_cached
def from_train(nid: int, version: int, mode: int | None = None, m_error: int | None = None, **columns: int) -> bytes:
    """With a position report if there is a mode."""
    packets = [] if mode is None else [position_report(mode)]
    if m_error is not None:
        packets.append(packet(4, m_error=m_error))
    return radio(nid, version, packets, **columns)


def position_report(mode: int, **columns: int) -> Packet:
    return packet(0, q_scale=METRES, m_mode=mode, m_level=_LEVEL_2, **columns)


@_cached
def train_data(line: Line, version: int, mode: int, running_number: int) -> bytes:
    values = TRAIN_DATA | {"l_train": line.train_length_m, "v_maxtrain": line.train_kmh // 5}
    if version == VERSION_1:  # SUBSET-026 6.6.3.4.5
        values |= {"m_loadinggauge": 0, "nid_operational": running_number}
    return radio(129, version, [position_report(mode), packet(11, **values)])


@_cached
def to_train(nid: int, version: int, lrbg: Group | None, **columns: int) -> bytes:
    return radio(nid, version, (), nid_lrbg=lrbg.nid_lrbg if lrbg else _UNKNOWN_LRBG, **columns)


@_cached
def movement_authority(route: Route, version: int, lrbg: Group, end_m: int) -> bytes:
    packets = [route.authority(15, lrbg, [end_m]), *route.description(lrbg, end_m), *route.notices(lrbg, end_m)]
    return radio(3, version, packets, m_ack=1, nid_lrbg=lrbg.nid_lrbg)


@_cached
def shortened_authority(nid: int, route: Route, version: int, lrbg: Group, end_m: int) -> bytes:
    """Message 3 or 9. It rests on the description that the train holds, and 9 has an answer of its own."""
    return radio(nid, version, [route.authority(15, lrbg, [end_m])], m_ack=int(nid == 3), nid_lrbg=lrbg.nid_lrbg)


def conditional_stop(route: Route, version: int, lrbg: Group, nid_em: int, stop_m: int) -> bytes:
    location = {"q_scale": METRES, "q_dir": route.direction(lrbg), "d_emergencystop": stop_m - route.place(lrbg)}
    return to_train(15, version, lrbg, nid_em=nid_em, **location)


@_cached
def parameters(line: Line, area: Area, lrbg: Group, with_national_values: bool) -> bytes:
    """When to ask for an MA and to report the position, and to ignore the TSRs that are meant for level 1."""
    packets = [
        packet(57, q_dir=BOTH_DIRECTIONS, t_mar=25, t_timeoutrqst=1023, t_cycrqst=REQUEST_CYCLE_S),
        packet(
            58, q_dir=BOTH_DIRECTIONS, q_scale=METRES, t_cycloc=REPORT_CYCLE_S, d_cycloc=_NONE, m_loc=_AT_EVERY_LRBG
        ),
    ]
    if 1 in line.levels:
        packets.append(packet(64, q_dir=BOTH_DIRECTIONS))
    return _general(area, lrbg, national_values(area, BOTH_DIRECTIONS) + packets if with_national_values else packets)


@_cached
def handover_order(route: Route, lrbg: Group) -> bytes:
    return _general(route.areas[0], lrbg, [route.handover(lrbg)])


@_cached
def termination_order(area: Area, lrbg: Group) -> bytes:
    return _general(area, lrbg, [packet(42, q_dir=BOTH_DIRECTIONS, q_rbc=0, **contact(area))], m_ack=0)


@_cached
def planted_message(area: Area, lrbg: Group) -> bytes:
    return _general(area, lrbg, list(lrbg.radio_extra), m_ack=0)


def _general(area: Area, lrbg: Group, packets: list[Packet], m_ack: int = 1) -> bytes:
    return radio(24, area.version, packets, m_ack=m_ack, nid_lrbg=lrbg.nid_lrbg)
