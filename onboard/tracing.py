"""Puts the traced tables together."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.definitions.model import FIRST_MESSAGE_FROM_TRAIN
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.records.headers import LEVELS, MODES
from trackrecord.onboard import READ, axis, clock_steps, contents, events, journeys, passages, sessions, traffic
from trackrecord.onboard.events import Ask, Events, State
from trackrecord.onboard.model import running
from trackrecord.onboard.model.inputs.headers import Received
from trackrecord.onboard.model.outputs import borders
from trackrecord.onboard.model.outputs.national_values import InForce
from trackrecord.onboard.supervision import running as replaying
from trackrecord.onboard.supervision.inputs.parameters import Given

_CARRIED = ("speed_kmh", "mode", "level", "lrbg_nid_c", "lrbg_nid_bg")
_MARKS = {"new_leg": axis.NEW_LEG, "new_lrbg": axis.NEW_LRBG, "new_mode": axis.NEW_MODE, "new_level": axis.NEW_LEVEL}
_PLACES = ("journey_id", "distance_m", "doubt_m", "blind_m", "leg")
_AXIS_ONLY = ("d_lrbg_m", "q_dirlrbg", "q_dlrbg", *_MARKS)
_ROUTINE = (1, 9, 10, 20)
"""General messages, radio messages and speed monitoring: nine records in ten."""
_ROUTINE_RADIO = (24, 132, 136, 146)
"""General messages, MA requests, position reports and acknowledgements."""


def tables(
    decoded: Mapping[str, pa.Table], ask: Ask, *, of_journeys: bool, given: Given | None
) -> Iterator[tuple[str, pa.Table]]:
    """`ask` may read the tables that were given before. Without `given`, supervision is not replayed."""
    messages = decoded["messages"].select(READ["messages"]).combine_chunks()
    ids = arrays.numbers_of(messages["message_id"])
    passed = passages.of(messages)
    faulty = arrays.numbers_of(decoded["decode_faults"]["message_id"])
    yield "passage_telegrams", passed.telegrams
    exemplar_ids = contents.exemplar_ids(messages, decoded["packets"], faulty, passed)
    yield "message_occurrences", pa.table({"message_id": ids, "exemplar_id": exemplar_ids})
    yield "exemplars", arrays.rows_taken(messages, np.flatnonzero(ids == exemplar_ids))
    packets = decoded["packets"].select(READ["packets"])
    exemplary = np.append(ids == exemplar_ids, False)[lookup.rows_of(arrays.numbers_of(packets["message_id"]), ids)]
    yield "exemplar_packets", arrays.rows_taken(packets, np.flatnonzero(exemplary))
    if not of_journeys:
        return
    order = _order(decoded["records"])
    happened = _events(decoded["records"], order, ask)
    event_rows = _event_rows(messages, decoded["records"], order)
    firsts, causes = journeys.starts(happened)
    happened = clock_steps.steadied(happened, firsts, messages, event_rows)
    measured = axis.measure(happened, firsts)
    records = _records(happened, firsts, measured)
    extents = journeys.extents(happened, firsts, measured.distance_m)
    yield "journey_extents", extents.append_column("cause", arrays.labels(causes, journeys.CAUSES))
    yield "journey_records", records.drop_columns(_AXIS_ONLY)
    on_axis = records.drop_columns("jru_covers")
    yield "journey_axis", arrays.rows_taken(on_axis, np.flatnonzero(happened.on_axis))
    yield "axis_changes", arrays.rows_taken(on_axis, np.flatnonzero(measured.marks > 0))
    routine = arrays.among(arrays.values_of(happened.records["nid_message"]), *_ROUTINE)
    yield "axis_events", arrays.rows_taken(on_axis, np.flatnonzero(happened.from_jru & ~routine))
    yield "recorded_stretches", journeys.recorded_stretches(happened)
    yield "version_changes", journeys.version_changes(happened, firsts)
    reads = passages.reads(passed, messages, event_rows, records)
    yield "balise_reads", reads.drop_columns(["row", "message_row"])
    copies = traffic.copies(messages, event_rows, happened, records, ask)
    rows = event_rows[copies]
    by_session = traffic.table(messages, copies, records, rows, journeys.recorded_until(happened, firsts, rows))
    yield "radio_traffic", by_session.table
    yield from sessions.tables(by_session, decoded["packet_42"])
    extents = passages.extents(reads)
    received = _received(messages, event_rows, happened, copies, _telling(by_session.table), reads, extents)
    written = running.run({**decoded, "messages": messages}, happened, measured, firsts, records, extents, received)
    in_force = InForce(written, orders := borders.orders(written))
    yield from running.tables(written, orders, in_force)
    if given is not None:
        yield from replaying.run(written, in_force, decoded, happened, given)


def journey_axis(records: pa.Table, messages: pa.Table, ask: Ask, journey_ids: Numbers) -> pa.Table:
    """The axis of some stored journeys of one engine. Before the first of them, there are no places."""
    happened = _events(records, order := _order(records), ask)
    starts = np.isin(happened.ids, journey_ids)
    firsts = np.flatnonzero(starts | arrays.changes(happened.engines))
    happened = clock_steps.steadied(happened, firsts, messages, _event_rows(messages, records, order))
    table = _records(happened, firsts, axis.measure(happened, firsts)).drop_columns("jru_covers")
    rows = np.flatnonzero(happened.on_axis)
    placed = np.where(np.logical_or.accumulate(starts)[rows], rows, lookup.ABSENT)
    return arrays.beside(arrays.rows_taken(table, rows), arrays.rows_taken(table.select(_PLACES), placed))


def _order(records: pa.Table) -> Numbers:
    """The rows of the records that name an engine, in the order of events."""
    ids, engines, sequence = (arrays.values_of(records[name]) for name in ("record_id", "nid_engine", "sequence"))
    order = events.order_of(ids, engines, sequence)
    return order[engines[order] >= 0] if records["nid_engine"].null_count else order


def _events(records: pa.Table, order: Numbers, ask: Ask) -> Events:
    ordered = arrays.rows_taken(
        records.select([each for each in READ["records"] if each in records.column_names]), order
    ).combine_chunks()
    return events.of(ordered, ask)


def _event_rows(messages: pa.Table, records: pa.Table, order: Numbers) -> Numbers:
    """Where each message's record is in `order`, or ABSENT."""
    places = np.full(len(records) + 1, lookup.ABSENT)
    places[order] = np.arange(len(order))
    return places.take(lookup.rows_of(*map(arrays.numbers_of, (messages["message_id"], records["record_id"]))))


def _received(
    messages: pa.Table,
    event_rows: Numbers,
    happened: Events,
    copies: Numbers,
    telling: arrays.Flags,
    reads: pa.Table,
    extents: pa.Table,
) -> Received:
    """Telegrams, each message with an RBC once, and what the JRU has of loops and infill units."""
    counted, owners = passages.in_extents(reads, extents)
    unplaced = event_rows >= 0
    unplaced[copies] = unplaced[arrays.numbers_of(reads["message_row"])] = False
    rest = arrays.rows_taken(messages.select(["peer", "medium"]), others := np.flatnonzero(unplaced))
    others = others[(arrays.codes_of(rest["peer"], ["riu"]) == 0) | (arrays.codes_of(rest["medium"], ["loop"]) == 0)]
    alone = np.append(copies[telling], others[happened.from_jru[event_rows[others]]])
    sources = np.append(arrays.numbers_of(reads["message_row"])[counted], alone)
    last, first = (
        np.append(arrays.numbers_of(extents[name])[owners], event_rows[alone]) for name in ("last_row", "row")
    )
    return Received(sources, event_rows[sources], last, first)


def _telling(exchanged: pa.Table) -> arrays.Flags:
    """A routine message from the train matters where it changes the RBC, or gives the time for the next MA's timers."""
    nids = arrays.values_of(exchanged["nid_message"])
    telling = ~arrays.among(nids, *_ROUTINE_RADIO[1:]) | arrays.changes(arrays.values_of(exchanged["rbc"]))
    from_train = nids >= FIRST_MESSAGE_FROM_TRAIN
    sent, answers = np.flatnonzero(from_train), np.flatnonzero(~from_train & (nids != _ROUTINE_RADIO[0]))
    telling[sent[(before := sent.searchsorted(answers) - 1)[before >= 0]]] = True
    return telling


def _records(happened: Events, firsts: Numbers, measured: axis.Axis) -> pa.Table:
    """A line of the log that is not on the axis takes the state of the last record before it that is."""
    records, state = happened.records, happened.state
    if not happened.on_axis.all():
        rows, known = measured.state_rows.astype(np.int64), measured.state_rows >= 0
        carried = {name: np.where(known, getattr(state, name).take(rows), -1) for name in _CARRIED}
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
