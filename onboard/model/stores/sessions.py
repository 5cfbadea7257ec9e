"""What the train knows of each RBC and RIU that it talks to (3.5), and since when it has heard nothing (3.16.3.4)."""

from math import inf, nan

from trackrecord.onboard.model import journal, position, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model, Session

NOBODY = -2
"""A free session. An RBC that its log does not name is -1."""


@step
def of(m: Model, rbc: int) -> Session:
    """A new one takes the place of the one that was used least lately."""
    oldest = m.sessions[0]
    for session in m.sessions:
        if session.rbc == rbc:
            return session
        if session.used_s < oldest.used_s:
            oldest = session
    reset(oldest, rbc)
    oldest.used_s = m.train.now_s
    return oldest


@step
def reset(session: Session, rbc: int) -> None:
    session.rbc, session.open, session.awaiting_ack, session.acknowledged = rbc, False, False, False
    session.called, session.stamp, session.heard_s, session.used_s = False, -1, nan, -inf


@step
def watch_contact(m: Model) -> None:
    """After a change of mode or level. Contact is supervised in the modes with an MA, in levels 2 and 3."""
    train = m.train
    supervised = position.has_authority_mode(train.mode) and train.level >= terms.LEVEL_2
    if supervised and train.contact_row < 0:
        train.contact_row, train.contact_s = train.row, train.now_s
    elif not supervised:
        end_pause(m, -1)


@step
def end_pause(m: Model, next_row: int) -> None:
    """The next one counts from `next_row`, or not at all for -1."""
    train = m.train
    if train.contact_row >= 0:
        if train.now_s - train.contact_s > train.shortest_pause_s:
            pause = journal.note(m, terms.PAUSE, -1)
            pause.row, pause.until_row, pause.amount = train.contact_row, train.row, train.now_s - train.contact_s
        train.contact_row, train.contact_s = next_row, train.now_s
