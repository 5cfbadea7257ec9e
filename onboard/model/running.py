"""Runs the model on one slice's journeys."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.records.headers import VERSION_NAMES
from trackrecord.onboard import axis
from trackrecord.onboard.events import Events
from trackrecord.onboard.model import layouts, terms, walk
from trackrecord.onboard.model import tables as standard
from trackrecord.onboard.model.compiling import compiled, frozen
from trackrecord.onboard.model.inputs import groups, headers, messages
from trackrecord.onboard.model.layouts import Model
from trackrecord.onboard.model.outputs import accounts, borders, loads, stores, stretches
from trackrecord.onboard.model.outputs.national_values import InForce
from trackrecord.onboard.model.outputs.written import Written
from trackrecord.onboard.model.stores import buffer

_SHORTEST_PAUSE_S, _EARLY_TRIP_S = 20, 3
"""As in `radio_gaps`."""
_OPEN_LINKS, _SECTIONS, _SESSIONS, _COVERS = 256, 128, 6, 64
"""Each is several times what an on-board need hold (SUBSET-040 4.3.2)."""


def run(
    decoded: Mapping[str, pa.Table],
    events: Events,
    measured: axis.Axis,
    firsts: Numbers,
    records: pa.Table,
    extents: pa.Table,
    received: headers.Received,
) -> Written:
    """`firsts` are the rows at which journeys start, `records` is `journey_records`, and `extents` the passages'."""
    steady_us = measured.steady_us
    state, versions = events.state, arrays.codes_of(events.records["system_version"], VERSION_NAMES)
    along = layouts.Axis(
        *frozen(events.times, steady_us, measured.distance_m, measured.doubt_m, measured.leg, measured.marks),
        *frozen(events.on_axis, events.from_jru, state.speed_kmh, state.mode, state.level, versions, state.q_dirlrbg),
        *frozen(np.append(firsts, len(events.times))),
    )
    room, model = 1, None
    while model is None or not _had_room(model):
        laid, met = (
            messages.lay_out(decoded, received, events.ids, steady_us),
            groups.met(extents, events, measured, firsts),
        )
        passed = met.groups.due_row[met.passages >= 0]
        due_rows = np.ascontiguousarray(laid.messages.due_row)
        met.groups.first[met.passages >= 0] = due_rows.searchsorted(passed)
        met.groups.until[met.passages >= 0] = due_rows.searchsorted(passed, "right")
        model = _model(laid, met.groups, room * (len(laid.packets) + 8 * len(firsts) + 64))
        shortest_s = arrays.numbers_of(decoded["packet_3"]["t_nvcontact"]).min(initial=255) - _EARLY_TRIP_S
        model.train.shortest_pause_s = min(_SHORTEST_PAUSE_S, shortest_s)
        compiled(walk.walk)(along, arrays.changes(events.engines[firsts]), model)
        room *= 4
    extents, recalled = arrays.rows_taken(extents, met.passages), decoded.get("recalled_records")
    return Written(model, records, decoded["messages"], laid.sources, firsts, along, laid.located, extents, recalled)


def tables(written: Written, orders: Any, in_force: InForce) -> Iterator[tuple[str, pa.Table]]:
    yield from stores.tables(written)
    yield "list_loads", pa.table(loads.table(written))
    for name, columns in chain(
        accounts.tables(written), borders.tables(written, orders, in_force), stretches.tables(written)
    ):
        yield name, pa.table(columns)


def _model(laid: messages.Laid, met: Any, room: int) -> Model:
    profiles = layouts.Profile.blank(len(terms.PROFILES))
    profiles.reach_m = profiles.covered_m = -np.inf
    by_level, by_mode = frozen(standard.by_level(), standard.by_mode())
    on_entering, on_shortening = frozen(standard.on_entering(), standard.on_shortening())
    return Model(
        layouts.Train.room(1)[0],
        *(laid.messages, laid.packets, met, laid.links, laid.offers, laid.sections),
        *(by_level, by_mode, on_entering, on_shortening),
        open_links=np.zeros(_OPEN_LINKS, np.int32),  # type: ignore[arg-type]
        held_sections=layouts.Section.blank(_SECTIONS),
        timers=layouts.Timer.blank(2),
        revocable=np.full(256, -1, np.int32),  # type: ignore[arg-type]
        profiles=profiles,
        sessions=layouts.Session.blank(_SESSIONS),
        buffer=layouts.Waiting.blank(buffer.SETS),
        covers=layouts.Cover.blank(_COVERS),
        authorities=layouts.Authority.room(room),
        restrictions=layouts.Restriction.room(room),
        updates=layouts.Update.room(room),
        events=layouts.Event.room(room),
    )


def _had_room(model: Model) -> bool:
    names = ("authorities", "restrictions", "updates", "events")
    return all(getattr(model.train, name) < len(getattr(model, name)) for name in names)
