"""What applies to all the packets of one message."""

from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model
from trackrecord.onboard.model.reception import filters
from trackrecord.onboard.model.stores import covers

_SUBSTITUTES = ((206, 68), (207, 70), (239, 39))
"""In version 1.1 (6.6.3.2.3)."""


@step
def reject(m: Model, first: int, until: int, reason: int) -> None:
    for packet in m.packets[first:until]:
        if packet.reason not in (reasons.COVERED, reasons.DUPLICATE, reasons.OTHER_DIRECTION):
            packet.reason, packet.meant = reason, filters.is_meant(m, packet)


@step
def hear(m: Model, first: int, until: int, doubt: int) -> None:
    """The message is consistent, as far as `doubt` allows."""
    for packet in m.packets[first:until]:
        packet.heard = packet.reason not in (reasons.COVERED, reasons.DUPLICATE)
        packet.doubt = max(packet.doubt, doubt)
        packet.meant = packet.reason == reasons.NO_ORIENTATION and filters.is_meant(m, packet)
        for newer, older in _SUBSTITUTES:
            if packet.number == newer and packet.heard and packet.applies != 0:
                for other in m.packets[first:until]:
                    if other.number == older and other.infill == packet.infill and other.reason == reasons.UNDECIDED:
                        other.reason = reasons.SUBSTITUTED


@step
def recall(m: Model, first: int, until: int) -> None:
    """An earlier journey has settled which of its packets the train took."""
    for index in range(first, until):
        packet = m.packets[index]
        packet.heard, packet.applies = True, int(packet.remembered)
        packet.reason = reasons.ACCEPTED if packet.remembered else reasons.UNDEFINED
        packet.taken_row = m.train.row if packet.remembered else -1
        if packet.remembered and packet.kind == terms.COVER_ORDER:
            covers.order(m, packet.identity, packet.value, m.messages[packet.message].row, index)
