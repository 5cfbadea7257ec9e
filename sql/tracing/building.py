"""Puts the traced tables together."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pyarrow as pa

from trackrecord.decoders.kernel import arrays
from trackrecord.decoders.kernel.bits import Numbers
from trackrecord.decoders.record_headers import LEVELS, MODES
from trackrecord.sql.tracing import READ, axis, contents, events, journeys, passages, traffic
from trackrecord.sql.tracing.events import Events, State

Ask = Callable[[str, Numbers], pa.Table]
"""The rows of a state table that belong to some records."""

_CARRIED = ("speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg")
_MARKS = {"new_leg": axis.NEW_LEG, "new_lrbg": axis.NEW_LRBG, "new_mode": axis.NEW_MODE, "new_level": axis.NEW_LEVEL}
_AXIS_ONLY = ("d_lrbg_m", "q_dirlrbg", "q_dlrbg", *_MARKS)
_ROUTINE = (1, 9, 10, 20)
"""General messages, radio messages and speed monitoring: nine records in ten."""


def tables(decoded: Mapping[str, pa.Table], ask: Ask, *, of_journeys: bool) -> Iterator[tuple[str, pa.Table]]:
    """`ask` may read the tables that were given before."""
    messages = decoded["messages"].combine_chunks()
    passed = passages.of(messages)
    faulty = arrays.numbers_of(decoded["decode_faults"]["message_id"])
    yield "passage_telegrams", passed.telegrams
    yield "message_occurrences", contents.occurrences(messages, decoded["packets"], faulty, passed)
    if not of_journeys:
        return
    happened = _events(decoded["records"], ask)
    firsts, causes = journeys.starts(happened)
    measured = axis.measure(happened, firsts)
    records = _records(happened, firsts, measured)
    extents = journeys.extents(happened, firsts, measured.distance_m)
    yield "journey_extents", extents.append_column("cause", arrays.labels(causes, journeys.CAUSES))
    yield "journey_records", records.drop_columns(_AXIS_ONLY)
    on_axis = records.drop_columns("jru_covers")
    yield "journey_axis", arrays.rows_taken(on_axis, np.flatnonzero(happened.on_axis))
    yield "axis_changes", arrays.rows_taken(on_axis, np.flatnonzero(measured.marks))
    routine = np.isin(arrays.values_of(happened.records["nid_message"]), _ROUTINE, kind="sort")
    yield "axis_events", arrays.rows_taken(on_axis, np.flatnonzero(happened.from_jru & ~routine))
    yield "recorded_stretches", journeys.recorded_stretches(happened)
    yield "version_changes", journeys.version_changes(happened, firsts)
    yield "radio_traffic", traffic.table(messages, happened, records, ask)
    yield "balise_reads", passages.reads(passed, messages, records)


def journey_axis(records: pa.Table, ask: Ask, journey_ids: Numbers) -> pa.Table:
    """The axis of stored journeys, of one engine. What `records` has before the first of them is left out."""
    happened = _events(records, ask)
    firsts = np.flatnonzero(np.isin(happened.ids, journey_ids))
    bounds = np.union1d(firsts, np.arange(min(1, len(happened.ids))))
    table = _records(happened, bounds, axis.measure(happened, bounds)).drop_columns("jru_covers")
    rows = np.flatnonzero(happened.on_axis)
    return arrays.rows_taken(table, rows[rows >= firsts.min(initial=len(table))])


def _events(records: pa.Table, ask: Ask) -> Events:
    records = records.select(READ["records"]).combine_chunks()
    order = events.order_of(*(arrays.values_of(records[name]) for name in ("record_id", "nid_engine", "sequence")))
    if records["nid_engine"].null_count:
        order = order[arrays.known(records["nid_engine"])[order]]
    ordered = arrays.rows_taken(records, order)
    return events.of(ordered, lambda ids: ask("position_reports", ids))


def _records(happened: Events, firsts: Numbers, measured: axis.Axis) -> pa.Table:
    """A line of the log that is not on the axis takes the state of the last record before it that is."""
    records, state = happened.records, happened.state
    if not happened.on_axis.all():
        carried = {name: np.append(getattr(state, name), -1).take(measured.state_rows) for name in _CARRIED}
        state = State(**state._asdict() | carried)
    return pa.table(
        {
            "record_id": records["record_id"],
            "journey_id": arrays.spread(happened.ids[firsts], firsts, len(records)),
            **{name: records[name] for name in ("nid_engine", "source", "sequence", "event_time")},
            **{name: arrays.nullable(getattr(measured, name)) for name in ("distance_m", "doubt_m", "blind_m", "leg")},
            "speed_kmh": arrays.nullable(state.speed_kmh, np.float64),
            "mode": arrays.labels(state.mode, MODES),
            "level": arrays.labels(state.level, LEVELS),
            **{name: arrays.nullable(getattr(state, name), np.int16) for name in ("lrbg_nid_c", "lrbg_nid_bg")},
            **{name: arrays.nullable(getattr(state, name)) for name in ("d_lrbg_m", "q_dirlrbg", "q_dlrbg")},
            **{name: arrays.flags(measured.marks & mark != 0) for name, mark in _MARKS.items()},
            "jru_covers": arrays.flags(happened.jru_covers),
        }
    )
