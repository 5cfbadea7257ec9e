"""The groups that distances can refer to: those passed, and those that only a position names as its LRBG."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard import axis, journeys
from trackrecord.onboard.events import Events
from trackrecord.onboard.model.compiling import joined, picked
from trackrecord.onboard.model.inputs import columns
from trackrecord.onboard.model.layouts import Group

_SAME_PLACE_M = 40
_EARLY_US = 2_000_000
"""A position may name a group just before its telegrams are recorded."""


class Met(NamedTuple):
    groups: Any
    """In the order in which the train was done with them."""
    passages: Numbers
    """For each, its row of the passages' extents, or -1."""


def met(extents: pa.Table, events: Events, measured: axis.Axis, firsts: Numbers) -> Met:
    """`firsts` are the rows at which journeys start."""
    passed, named = _passed(extents), _named(events, measured)
    legs = np.union1d(firsts, np.flatnonzero(arrays.changes(measured.leg)))
    passed.leg, named.leg = measured.leg[passed.row], measured.leg[named.row]
    keys = [legs.searchsorted(each.row, "right") << 24 | each.identity for each in (passed, named)]
    ranks = np.unique(np.concatenate(keys), return_inverse=True)[1] << 32 | np.append(passed.row, named.row)
    order = np.argsort(ranks[: len(passed)])
    after = ranks[order].searchsorted(ranks[len(passed) :], "right")
    seen = np.zeros(len(named), np.bool_)
    for side, earliest_us, latest_us in ((0, 0, _EARLY_US), (1, -journeys.GAP, 0)) if len(passed) else ():
        nearest = order.take(after - side, mode="clip")
        same = keys[0][nearest] == keys[1]
        apart_us = events.times[passed.row[nearest]] - events.times[named.row]
        close = same & (apart_us >= earliest_us) & (apart_us <= latest_us)
        passed.reported[nearest[close]], seen = True, seen | close
    if len(passed):
        there = same & (after > 0) & (abs(named.location_m - passed.location_m[nearest]) <= _SAME_PLACE_M)
        # The first position gives the place, and the last the direction, which a single balise gets later (3.4.2.3).
        passed.location_m[nearest[there][::-1]] = named.location_m[there][::-1]
        passed.direction[nearest[there]] = named.direction[there]
    passed.facing = passed.direction
    passed.direction = np.where(passed.read_direction >= 0, passed.read_direction, passed.direction)
    order = np.argsort(np.append(passed.due_row, named.due_row[~seen]), kind="stable")
    return Met(picked(joined([passed, picked(named, ~seen)]), order), np.where(order < len(passed), order, -1))


def _passed(extents: pa.Table) -> Any:
    passed = Group.blank(len(extents))
    passed.row, passed.due_row = arrays.numbers_of(extents["row"]), arrays.numbers_of(extents["last_row"])
    passed.identity, passed.location_m = (
        columns.identity(extents, "nid_bg"),
        arrays.values_of(extents["distance_m"], np.nan),
    )
    change = arrays.numbers_of(extents["pig_change"])
    passed.read_direction = np.where(change == 0, -1, change > 0)
    passed.balises, passed.linked = arrays.numbers_of(extents["balises"]), np.asarray(extents["linked"], np.bool_)
    return passed


def _named(events: Events, measured: axis.Axis) -> Any:
    """The first position against each new LRBG."""
    rows, state = np.flatnonzero(measured.marks & axis.NEW_LRBG), events.state
    named = Group.blank(len(rows))
    named.row = named.due_row = rows
    named.identity = state.lrbg_nid_c[rows].astype(np.int32) << 14 | state.lrbg_nid_bg[rows]
    named.direction, named.linked, named.reported = state.q_dirlrbg[rows], True, True
    # A train that faces its LRBG, as after a turnback, has the group ahead.
    ahead = (named.direction >= 0) & (state.q_dlrbg[rows] == 1 - named.direction)
    named.location_m = (measured.distance_m[rows] + np.where(ahead, 1, -1) * state.d_lrbg_m[rows]).round(2)
    return named
