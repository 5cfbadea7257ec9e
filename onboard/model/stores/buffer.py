"""The transition buffer (4.8.5). What waits in it has the reason WAITING."""

from trackrecord.onboard.model import reasons
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model

SETS = 3


@step
def store(m: Model, first: int, until: int, rbc: int, certain: bool) -> None:
    """The waiting packets of one message. It displaces the oldest of three (4.8.5.3)."""
    if m.train.sets_waiting == SETS:
        _drop(m, 0, reasons.PUSHED_OUT)
    waiting = m.buffer[m.train.sets_waiting]
    waiting.first, waiting.until, waiting.rbc, waiting.certain = first, until, rbc, certain
    m.train.sets_waiting += 1


@step
def delete(m: Model) -> None:
    """4.8.5.4 a and b."""
    while m.train.sets_waiting:
        _drop(m, 0, reasons.BUFFER_DELETED)


@step
def delete_from(m: Model, rbc: int) -> None:
    """4.8.5.4 c."""
    for slot in range(m.train.sets_waiting - 1, -1, -1):
        if m.buffer[slot].rbc == rbc:
            _drop(m, slot, reasons.BUFFER_DELETED)


@step
def leave(m: Model) -> None:
    """At the end of a journey."""
    while m.train.sets_waiting:
        _drop(m, 0, reasons.WAITING)


@step
def _drop(m: Model, slot: int, reason: int) -> None:
    """What waited for an order that was never seen was rejected either way."""
    waiting = m.buffer[slot]
    for index in range(waiting.first, waiting.until):
        if m.packets[index].reason == reasons.WAITING:
            m.packets[index].reason = reason if waiting.certain else reasons.OTHER_LEVEL
    m.train.sets_waiting -= 1
    for later in range(slot, m.train.sets_waiting):
        m.buffer[later] = m.buffer[later + 1]
