"""What each balise transmits."""

from functools import lru_cache

from trackrecord.decoders.definitions.model import LONG_TELEGRAM_BITS
from trackrecord.decoders.language.encoder import Packet, packet, telegram
from trackrecord.simulator.lines import BORDER, Group, Line
from trackrecord.simulator.route import BOTH_DIRECTIONS, Route, national_values, route

STOP, CAUTION, CLEAR = 0, 1, 2
"""A signal's aspect is the number of blocks that it gives."""

_FIXED = 255
"""The M_MCOUNT that fits any other."""
_DESCRIBED_BLOCKS = 3
"""One more than the longest authority, so that the next infill needs no description of its own."""
_REGISTRATION_GROUPS_BEFORE_BORDER = 8
"""Over 80 s at line speed: 40 s to register and 40 s to connect (EUG 76 5.8.1.1)."""


@lru_cache(4096)
def telegrams(line: Line, group: Group, ascending: bool, aspect: int) -> tuple[bytes, ...]:
    """By N_PIG, while the signal for trains running that way shows `aspect` and the opposite one stop."""
    nominal, reverse = route(line, group.ascending), route(line, not group.ascending)
    aspects = {way: aspect if way.ascending == ascending else STOP for way in (nominal, reverse)}
    counter = 1 + 3 * aspects[nominal] + aspects[reverse]
    duplicated = 1 not in line.levels or group.role == "unlinked"
    if duplicated:
        orders = [*_orders(nominal, group), *_orders(reverse, group)]
        contents, counters = [orders] * group.balises, [_FIXED] * group.balises
    elif group.role == "mid-block":
        contents = [_infill(way, group, shown) for way, shown in aspects.items()]
        counters = [counter, counter + 10 * group.stale_counter]
    else:
        switched = [item for way, shown in aspects.items() for item in _signal(way, group, shown)]
        if group in (line.groups[0], line.groups[-1]):
            switched += national_values(line.area_of(group), BOTH_DIRECTIONS)
        if 2 in line.levels:
            switched += [*_orders(nominal, group), *_orders(reverse, group)]
        contents = [switched, *(way.description(group, _described_to(way, group)) for way in aspects)]
        counters = [counter, _FIXED, _FIXED]
    extra = [*group.extra, *nominal.late_notice(group), *reverse.late_notice(group)]
    return tuple(
        telegram(
            group.version,
            [*packets, *(extra if duplicated or n_pig == 0 else ())],
            user_bits=LONG_TELEGRAM_BITS,
            n_pig=n_pig,
            n_total=group.balises - 1,
            m_dup=n_pig + 1 if duplicated and group.balises > 1 else 0,
            m_mcount=counters[n_pig],
            nid_c=group.nid_c,
            nid_bg=group.nid_bg,
            q_link=int(group.role != "unlinked"),
        )
        for n_pig, packets in enumerate(contents)
    )


def authority_ends(way: Route, signal: Group, aspect: int) -> list[int]:
    return way.ends_beyond(way.signal_m(signal))[:aspect]


def _described_to(way: Route, signal: Group) -> int:
    return authority_ends(way, signal, _DESCRIBED_BLOCKS)[-1]


def _signal(way: Route, group: Group, aspect: int) -> list[Packet]:
    v_main = way.line.train_kmh // 5 if aspect else 0
    authority = way.authority(12, group, authority_ends(way, group, aspect), v_main=v_main)
    return [authority, *way.notices(group, _described_to(way, group))]


def _infill(way: Route, group: Group, aspect: int) -> list[Packet]:
    signal = way.next_signal(group)
    ends = authority_ends(way, signal, aspect) or [way.signal_m(signal)]
    authority = way.authority(12, signal, ends, v_main=way.line.train_kmh // 5 if aspect else 0)
    # Distances count from the signal's group, but Q_DIR refers to the sender (SUBSET-026 8.4.1.3.2).
    q_dir = way.direction(group)
    return [packet(136, q_dir=q_dir, nid_bg=signal.nid_bg), Packet(12, {**authority.columns, "q_dir": q_dir})]


def _orders(way: Route, group: Group) -> list[Packet]:
    """What a level 2 group tells trains on this route."""
    if group.role == "unlinked":
        return []
    leaving, entering = way.areas
    q_dir = way.direction(group)
    packets = [way.handover(group)] if group is way.border else []
    if way.enters_country(group):
        packets += national_values(entering, q_dir, leaving.nid_c if group.wrong_country else None)
    ahead = (BORDER - group.number) * (1 if way.ascending else -1)
    if ahead == _REGISTRATION_GROUPS_BEFORE_BORDER and entering.nid_mn != leaving.nid_mn:
        packets.append(packet(45, q_dir=q_dir, nid_mn=entering.nid_mn))
    return packets
