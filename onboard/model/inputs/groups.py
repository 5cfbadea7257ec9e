"""The groups that distances can refer to: those passed, and those that only a position names as its LRBG."""

from typing import Annotated, Any, NamedTuple

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard import axis, journeys
from trackrecord.onboard.events import Events
from trackrecord.onboard.model.compiling import compiled, frozen, joined, picked
from trackrecord.onboard.model.inputs import columns
from trackrecord.onboard.model.layouts import Group

_SAME_PLACE_M = 40
_NEIGHBOURS = 256
"""Far more unlinked or rejected groups than lie between a group and the first position against it."""
_PLACED = 2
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
    passed.leg, named.leg = measured.leg[passed.row], measured.leg[named.row]
    seen = np.zeros(len(named), np.bool_)
    compiled(_match)(passed, named, *frozen(events.times, firsts), seen)
    passed.facing = passed.direction
    passed.direction = np.where(passed.read_direction >= 0, passed.read_direction, passed.direction)
    order = np.argsort(np.append(passed.due_row, named.due_row[~seen]), kind="stable")
    return Met(picked(joined([passed, picked(named, ~seen)]), order), np.where(order < len(passed), order, -1))


def _match(
    passed: list[Group],
    named: list[Group],
    times: Annotated[Any, "i8", 1],
    firsts: Annotated[Any, "i8", 1],
    seen: list[bool],
) -> None:
    """Marks the passages that became the LRBG, and the LRBGs whose passage was `seen`."""
    after = journey = 0
    for index, lrbg in enumerate(named):
        while after < len(passed) and passed[after].row <= lrbg.row:
            after += 1
        while journey + 1 < len(firsts) and firsts[journey + 1] <= lrbg.row:
            journey += 1
        end = firsts[journey + 1] if journey + 1 < len(firsts) else len(times)
        for group in passed[after : after + _NEIGHBOURS]:
            if group.row >= end or group.leg != lrbg.leg or times[group.row] - times[lrbg.row] > _EARLY_US:
                break
            if group.identity == lrbg.identity:
                group.reported = seen[index] = True
                break
        for earlier in range(after - 1, max(after - _NEIGHBOURS, 0) - 1, -1):
            group = passed[earlier]
            if group.row < firsts[journey] or group.leg != lrbg.leg:
                break
            if group.identity == lrbg.identity:
                if times[lrbg.row] - times[group.row] <= journeys.GAP:
                    group.reported = seen[index] = True
                # The first position gives the place, and the last the direction: a single balise gets it later.
                if abs(lrbg.location_m - group.location_m) <= _SAME_PLACE_M:
                    group.location_m = group.location_m if group.facing == _PLACED else lrbg.location_m
                    group.direction, group.facing = lrbg.direction, _PLACED
                break


def _passed(extents: pa.Table) -> Any:
    change = arrays.numbers_of(extents["pig_change"])
    return Group.of(
        {
            "row": arrays.numbers_of(extents["row"]),
            "due_row": arrays.numbers_of(extents["last_row"]),
            "identity": columns.identity(extents, "nid_bg"),
            "location_m": arrays.values_of(extents["distance_m"], np.nan),
            "read_direction": np.where(change == 0, -1, change > 0),
            "balises": arrays.values_of(extents["balises"]),
            "linked": np.asarray(extents["linked"], np.bool_),
        }
    )


def _named(events: Events, measured: axis.Axis) -> Any:
    """The first position against each new LRBG."""
    rows, state = np.flatnonzero(measured.marks & axis.NEW_LRBG > 0), events.state
    named = Group.blank(len(rows))
    named.row = named.due_row = rows
    named.identity = state.lrbg_nid_c[rows].astype(np.int32) << 14 | state.lrbg_nid_bg[rows]
    named.direction, named.linked, named.reported = state.q_dirlrbg[rows], True, True
    # A train that faces its LRBG, as after a turnback, has the group ahead.
    ahead = (named.direction >= 0) & (state.q_dlrbg[rows] == 1 - named.direction)
    named.location_m = (measured.distance_m[rows] + np.where(ahead, 1, -1) * state.d_lrbg_m[rows]).round(2)
    return named
