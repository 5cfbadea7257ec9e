"""What one radio message says about the line, in metres from its LRBG."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

from trackrecord.investigation.diff.trackside.contents import BOTH, Content, Packet
from trackrecord.investigation.diff.trackside.elements import LENGTHS, PLACES, PROFILES, Element, Value, stretches
from trackrecord.investigation.diff.trackside.links import Node, Stop, announced

LINKING, AUTHORITY = 5, 15
WITH_THE_MA = frozenset({39, 40, 51, 52, 65, 68, 69, 70, 71, 88, 206, 207, 239})
"""Track description: where an MA comes without it, the line has none."""
_ORDERS = frozenset({41, 131, 31, 67, 138})
"""These have a place, but are sent in their own time."""
_OF_THE_END = ("D_DP", "V_RELEASEDP", "D_OL", "V_RELEASEOL")
_RUN_ON_M, _REDRAWN_M = 300, 50
_UNKNOWN_LRBG = (1 << 24) - 1

Rbc = tuple[int | None, int | None]
Values = tuple[Value, ...]


@dataclass
class Description:
    content: Content
    chain: list[Stop]
    items: dict[int, list[tuple[float, float, Values]]] = field(default_factory=lambda: defaultdict(list))
    """By packet: start, end and values. A point ends where it starts."""
    authority: tuple[float, float] | None = None
    complete: tuple[float, float] | None = None
    """The stretch for which it leaves no track description out."""
    resolution_m: float = 0

    @property
    def rbc(self) -> Rbc:
        header = self.content.messages[0].header
        return header["nid_c"], header["nid_rbc"]

    @property
    def has_profile(self) -> bool:
        return not self.items.keys().isdisjoint(PROFILES)

    @property
    def reach_m(self) -> float:
        return max((end for items in self.items.values() for _, end, _ in items), default=0)


def described(content: Content) -> Iterator[Description]:
    """One for each direction that the message speaks of."""
    (message,) = content.messages
    header = message.header
    if header.get("nid_lrbg", _UNKNOWN_LRBG) == _UNKNOWN_LRBG or header.get("d_ref_m", 0) is None:
        return
    located = [each for each in message.packets if each.nid in {LINKING, AUTHORITY, *PROFILES, *WITH_THE_MA, *_ORDERS}]
    for direction in sorted({each.q_dir for each in located} - {BOTH} or {BOTH}) if located else ():
        packets = [each for each in located if each.q_dir in (direction, BOTH)]
        # D_REF is positive in the nominal direction of the LRBG (SUBSET-026 7.5.1.22).
        shift_m = header.get("d_ref_m", 0) * (-1 if direction == 0 else 1)
        linking = next((each.elements for each in packets if each.nid == LINKING), ())
        start = Node(header["nid_lrbg"] >> 14, header["nid_lrbg"] & 0x3FFF, direction)
        description = Description(content, announced(start, shift_m, linking))
        description.resolution_m = max(each.resolution_m for each in packets)
        for packet in packets:
            _add(description, packet, shift_m)
        _trim(description)
        yield description


def _add(description: Description, packet: Packet, shift_m: float) -> None:
    items: list[tuple[float, float, Values]] = []
    if packet.nid == AUTHORITY:
        (element,) = packet.elements
        lengths = [each.value for each in element.values if each.name.startswith(("L_SECTION", "L_ENDSECTION"))]
        end_m = sum(each for each in lengths if not isinstance(each, str))
        description.authority = (shift_m, round(end_m + shift_m, 1))
        items = [(end_m, end_m, (each,)) for each in element.values if each.name in _OF_THE_END]
    elif packet.nid in PROFILES:
        items = list(stretches(packet.nid, packet.elements))
    elif packet.nid != LINKING:
        items = [
            (each.at_m, each.at_m + each.length_m, _said(each)) for each in packet.elements if each.at_m is not None
        ]
    for start, end, values in items:
        description.items[packet.nid].append((round(start + shift_m, 1), round(end + shift_m, 1), values))


def _trim(description: Description) -> None:
    """A real RBC lets a profile's last value run on over the end of the MA.

    When it extends the MA, it describes only the line from just before that end.
    """
    if description.authority is None:
        return
    start_m, end_m = description.authority
    profiles = [items for nid, items in description.items.items() if nid in PROFILES]
    if description.content.messages[0].header["sound"]:
        description.complete = (max([start_m, *(items[0][0] for items in profiles)]), end_m)
    for items in profiles:
        start, end, values = items[-1]
        if start < end_m < end and (end == inf or end <= end_m + _RUN_ON_M):
            trusted_m = round(end_m - _REDRAWN_M, 1)
            items[-1:] = [(start, trusted_m, values)] if start < trusted_m else []


def _said(element: Element) -> Values:
    return element.without(PLACES | LENGTHS)
