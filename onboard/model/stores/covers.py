"""Virtual balise covers (3.15.9). They outlast a journey. An identity is NID_C and then six bits of NID_VBCMK."""

from trackrecord.onboard.model import journal, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model

_DAY_S = 86_400


@step
def order(m: Model, identity: int, days: int, row: int, packet: int) -> None:
    """Sets a cover for so many days, or removes it for -1."""
    free = 0
    for slot in range(len(m.covers)):
        if m.covers[slot].identity == identity:
            m.covers[slot].identity = -1
        if m.covers[slot].identity < 0:
            free = slot
    if days >= 0:
        cover = m.covers[free]
        cover.identity, cover.row, cover.packet = identity, row, packet
        cover.until_s = m.train.time_us / 1e6 + days * _DAY_S


@step
def covers(m: Model, identity: int) -> bool:
    for cover in m.covers:  # noqa: SIM110 - Numba has no generators
        if cover.identity == identity and m.train.time_us / 1e6 < cover.until_s:
            return True
    return False


@step
def check_country(m: Model, nid_c: int) -> None:
    """3.15.9.5 d. With -1, all covers go."""
    for cover in m.covers:
        if cover.identity >> 6 != nid_c:
            cover.identity = -1


@step
def remember(m: Model) -> None:
    """Notes the records behind those that hold at the end of a journey."""
    for cover in m.covers:
        if cover.identity >= 0 and m.train.time_us / 1e6 < cover.until_s:
            event = journal.note(m, terms.COVER_HELD, -1)
            event.until_row, event.packet = cover.row, cover.packet
