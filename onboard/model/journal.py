"""Notes what happens beside the stores."""

from math import nan

from trackrecord.onboard.model import terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Event, Model


@step
def note(m: Model, kind: int, reason: int) -> Event:
    event = m.events[min(m.train.events, len(m.events) - 1)]
    m.train.events += 1
    event.kind, event.reason, event.row = kind, reason, m.train.row
    event.until_row, event.packet, event.amount = -1, -1, nan
    return event


@step
def disagree(m: Model, reason: int) -> None:
    note(m, terms.DISAGREEMENT, reason)
