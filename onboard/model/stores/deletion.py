"""What a change of mode (4.10), of orientation (3.11.5.10) or a shortening (A.3.4) deletes."""

from math import inf, nan

from trackrecord.onboard.model import journal, terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Model
from trackrecord.onboard.model.stores import linking, orders, profiles, restrictions
from trackrecord.onboard.model.tables import STORES, YES

_STORES = len(STORES)
_UNLESS_FROM_SH, _UNLESS_FROM_PS = 1 << 1, 1 << 2
_DESK_CLOSED = 2
"""A column of A.3.4."""


@step
def on_entering(m: Model, earlier_mode: int) -> None:
    spared = _UNLESS_FROM_SH * (earlier_mode == terms.SH) | _UNLESS_FROM_PS * (earlier_mode == terms.PS)
    failed = m.train.mode in (terms.SF, terms.IS)
    for store in range(_STORES):
        cell = m.on_entering[m.train.edition, store, m.train.mode]
        if failed or (cell & YES and not cell & spared):
            _delete(m, store)


@step
def on_turning(m: Model, keep_restrictions: bool) -> None:
    """Places of one leg mean nothing on the next."""
    for store in range(_STORES):
        kept = store in (terms.STORED_TSRS, terms.STORED_STOPS, terms.STORED_INHIBITION, terms.STORED_LEVEL_ORDER)
        if not (keep_restrictions and kept):
            _delete(m, store)
    m.train.links_open = 0


@step
def on_closing_desk(m: Model) -> None:
    """During the start of mission."""
    for store in range(_STORES):
        if m.on_shortening[m.train.edition, store, _DESK_CLOSED] & YES:
            _delete(m, store)
    orders.delete_national_values_beyond(m, -inf)
    m.train.data_due = m.train.kind >= 0


@step
def on_shortening(m: Model, cause: int, place_m: float, drift_m: float, stopped: bool) -> None:
    """Beyond a place on the axis. `cause` is a packet, or -1. What its own message gives is stored afterwards."""
    deleted = m.on_shortening[m.train.edition, :, int(stopped)]
    for profile in range(len(m.profiles)):
        held = m.profiles[profile]
        if deleted[terms.PROFILE_STORES[profile]] & YES:
            profiles.delete_beyond(m, profile, cause, place_m)
            held.covered_m = held.covered_m if held.fresh else min(held.covered_m, place_m - drift_m)
    if deleted[terms.STORED_LINKING] & YES:
        linking.delete_beyond(m, place_m - drift_m)
    if deleted[terms.STORED_RBC_ORDER] & YES:
        orders.cancel_handover_beyond(m, place_m)
    if deleted[terms.STORED_NATIONAL_VALUES] & YES:
        orders.delete_national_values_beyond(m, place_m)


@step
def end_authority(m: Model, time_us: int) -> None:
    train = m.train
    if train.authority >= 0:
        m.authorities[train.authority].ended_row, m.authorities[train.authority].ended_us = train.row, time_us
    train.authority, train.overrun_m = -1, inf


@step
def drop_timers(m: Model) -> None:
    m.train.sections_held, m.train.loa_until_s, m.train.timed = 0, nan, False
    for timer in m.timers:
        timer.start_m = timer.since_s = timer.limit_s = nan


@step
def _delete(m: Model, store: int) -> None:
    train = m.train
    for profile in range(len(m.profiles)):
        if terms.PROFILE_STORES[profile] == store:
            profiles.close(m, profile, train.row)
    if store == terms.STORED_LINKING:
        linking.delete(m)
        train.linking_known = True
    elif store == terms.STORED_AUTHORITY:
        end_authority(m, train.time_us)
        drop_timers(m)
        train.authority_known, train.rejected_first, train.braking_kmh, train.authority_due_s = True, -1, nan, inf
        journal.note(m, terms.DELETION, -1)
    elif store == terms.STORED_TSRS:
        restrictions.delete(m)
    elif store == terms.STORED_INHIBITION:
        train.inhibited = 0
    elif store == terms.STORED_STOPS:
        train.stops = 0
    elif store == terms.STORED_LEVEL_ORDER:
        orders.delete_level_order(m)
    elif store == terms.STORED_RBC_ORDER:
        orders.delete_rbc_order(m)
        train.supervising = train.dismissed = -1
