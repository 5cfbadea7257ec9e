"""Which set of national values held when (3.18.2). `sql/state/national_values.sql` adds the values themselves.

They come in three parts, since a set in X = 1 leaves the last two as they are (6.6.3.2.3): the main values, those for
braking curves, and those added in X = 2.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.onboard.model import reasons, terms
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.outputs.written import Columns, Fields, Written, metres, parted, small, texts

MAIN, BRAKING, ADDED = _PARTS = (1, 2, 3)
_BASES = ("given", "default", "unknown")
_GIVEN, _DEFAULT, _UNKNOWN = range(len(_BASES))
_KEPT, _CLEARED = -2, -1
"""In place of a set."""
_NO, _YES, _OPEN = 0, 1, -1


class InForce:
    """The sets that the trains took, the groups that were checked against them, and the changes that followed."""

    def __init__(self, written: Written, orders: Any) -> None:
        """`orders` has the fields of `borders.orders`."""
        self._written, self.sets = written, _sets(written, orders)
        self.checks = _checks(written, self.sets)
        self.changes = _changes(written, self.sets, self.checks)

    def at(self, rows: Numbers) -> tuple[Flags, list[Numbers]]:
        """Whether the train had fallen back to the default values, and the packet behind each part, or -1."""
        at, sets = _latest(self._written, self.changes.row, rows), self.sets
        basis = np.append(self.changes.basis, _UNKNOWN)[at]
        packets = (sets.packet, np.where(sets.complement < 0, sets.packet, sets.complement), sets.packet)
        numbers = (
            np.append(each, -1)[at]
            for each in (self.changes.main_set, self.changes.braking_set, self.changes.added_set)
        )
        parts = [
            np.where(basis == _GIVEN, np.append(each, -1)[held], -1)
            for each, held in zip(packets, numbers, strict=True)
        ]
        return basis == _DEFAULT, parts


def tables(written: Written, in_force: InForce, border_packets: pa.Table) -> Iterator[tuple[str, Columns]]:
    sets, checks, changes = in_force.sets, in_force.checks, in_force.changes
    given = arrays.rows_taken(border_packets, sets.order)
    yield (
        "national_value_packets",
        {
            **dict(zip(given.column_names, given.columns, strict=True)),
            "set_number": np.arange(len(sets)) + 1,
            "doubtful": arrays.flags(sets.doubtful),
            **written.at(sets.from_row, from_sequence="sequence"),
            **written.at(sets.effect_row, from_id="record_id"),
            **written.at(written.message_rows(sets.complement), complement_id="record_id"),
            "complement_position": small(written.field(sets.complement, "position")),
        },
    )
    groups = written.groups
    yield (
        "country_checks",
        {
            **written.of_groups(checks.group, "record_id", "journey_id", "sequence"),
            **written.of_groups(np.where(groups.first[checks.group] < 0, -1, checks.group), passage_id="record_id"),
            **parted(groups.identity[checks.group], "nid_c", "nid_bg"),
            "location_m": metres(groups.location_m[checks.group]),
            "part": checks.part,
            "set_number": _number(checks.set),
            "certain": arrays.flags(checks.certain),
            "mismatch": pa.array(checks.mismatch == _YES, mask=checks.mismatch == _OPEN),
        },
    )
    yield "national_value_states", _states(written, changes)
    yield "national_values_held", _held(written, sets, changes)


def _sets(written: Written, orders: Any) -> Any:
    """Each accepted packet 3, in the order received. One still awaited when its journey ends may take effect later."""
    packets, (table, at) = written.packets, written.located("packet_3")
    source = np.full(len(packets), -1)
    source[at] = np.arange(len(at))
    order = np.flatnonzero((source[orders.packet] >= 0) & (packets.taken_row[orders.packet] >= 0))
    order = order[np.argsort(orders.row[order], kind="stable")]
    sets = orders.at(order)
    sets.order, source = order, source[sets.packet]
    unplaced = ~sets.recalled & ((packets.applies[sets.packet] < 0) | (np.isnan(sets.target_m) & ~sets.immediate))
    at_once = sets.recalled | unplaced | (sets.reached_row == sets.row)
    sets.effect_row = np.where(at_once, sets.row, sets.reached_row)
    sets.doubtful = unplaced | ((sets.effect_row < 0) & (packets.ended_row[sets.packet] < 0))
    awaited_row = np.where(sets.doubtful, written.journey_ends(sets.row) - 1, -1)
    sets.from_row = np.where(at_once, sets.whole_row, np.where(sets.reached_row < 0, awaited_row, sets.reached_row))

    complements = np.isin(orders.packet, written.located("packet_203")[1]) & (packets.applies[orders.packet] == 1)
    last = orders.at(np.flatnonzero(complements & (packets.taken_row[orders.packet] >= 0)))
    last = last.at(np.lexsort((last.row, last.whole_row)))
    beside = last.whole_row.searchsorted(sets.whole_row, "right") - 1
    sets.complete = arrays.numbers_of(table["language"])[source] >= terms.VERSION_2
    completed = ~sets.complete & (np.append(last.whole_row, -1)[beside] == sets.whole_row)
    sets.complement = np.where(completed, np.append(last.packet, -1)[beside], -1)

    listed = Elements.of(arrays.rows_taken(table.select(["countries"]), source), "countries")
    sets.countries = np.zeros((len(order), 1 << 7), np.uint8)  # a bit for each NID_C
    nid_c = listed.raw("nid_c")
    np.bitwise_or.at(sets.countries, (listed.spread(np.arange(len(order))), nid_c >> 3), 1 << (nid_c & 7))
    # What the train makes of a set with no country is undefined (SUBSET-040 6.2.1.5).
    sets.undefined = sets.doubtful | (listed.counts == 0)
    sets.nid_c = arrays.numbers_of(written.of_message(sets.packet, "nid_c")["nid_c"])
    return sets


def _gives(sets: Any, part: int) -> Flags:
    return np.asarray(
        (sets.from_row >= 0) & ((part == MAIN) | sets.complete | ((part == BRAKING) & (sets.complement >= 0)))
    )


def _lists(sets: Any, at: Numbers, nid_c: Numbers) -> Flags:
    return np.asarray(sets.countries[at, nid_c >> 3] >> (nid_c & 7) & 1 == 1)


def _latest(written: Written, rows: Numbers, at_rows: Numbers) -> Numbers:
    """For each of `at_rows`, the last of the ascending `rows` that is not after it and is of its engine, or -1."""
    found = rows.searchsorted(at_rows, "right") - 1
    return np.where(np.append(rows, -1)[found] >= written.engine_starts(at_rows), found, -1)


def _checks(written: Written, sets: Any) -> Any:
    """3.18.2.5. The other parts can differ from the main one only on a train that has met X = 1."""
    groups = written.groups
    checked = written.unsure | (groups.reason < 0)
    checked &= (groups.doubt != reasons.COVER_UNKNOWN) & ~written.only_recalled
    met = np.flatnonzero(checked)
    met = met[np.argsort(groups.row[met], kind="stable")]
    parts = [_check(written, sets, met, MAIN)]
    for part in (BRAKING, ADDED):
        older, giving = (written.engine_starts(sets.row[each]) for each in (~sets.complete, _gives(sets, part)))
        engines = np.intersect1d(older, giving)
        if len(engines):
            parts.append(_check(written, sets, met[np.isin(written.engine_starts(groups.row[met]), engines)], part))
    return Fields({name: np.concatenate([each[name] for each in parts]) for name in parts[0]})


def _check(written: Written, sets: Any, met: Numbers, part: int) -> Columns:
    groups = written.groups
    rows, nid_c, passed = groups.row[met], groups.identity[met] >> 14, groups.first[met] >= 0
    applied = np.flatnonzero(_gives(sets, part))
    applied = applied[np.argsort(sets.from_row[applied], kind="stable")]
    held = np.append(applied, -1)[_latest(written, sets.from_row[applied], rows)]
    outside = np.full(len(met), _OPEN)
    at = np.flatnonzero(~np.append(sets.undefined, True)[held])
    outside[at] = ~_lists(sets, held[at], nid_c[at]) & (passed[at] | (nid_c[at] != sets.nid_c[held[at]]))

    def on_the_way(at: Numbers, which: Numbers) -> Flags:
        same = written.journey_ends(sets.row[which]) == written.journey_ends(rows[at])
        return np.asarray(same & ~sets.recalled[which] & (written.axis.leg[sets.row[which]] == groups.leg[met[at]]))

    # Odometry cannot tell on which side of a set's starting place a group close to it lies.
    at = np.flatnonzero(outside == _YES)
    close = groups.location_m[met[at]] <= (sets.target_m + sets.tolerance_m)[held[at]]
    outside[at[close & on_the_way(at, held[at]) & ~sets.immediate[held[at]]]] = _OPEN
    mismatch, at = outside.copy(), np.flatnonzero(outside == _YES)
    announced = np.flatnonzero(~sets.recalled)
    if part == MAIN and len(announced):
        announced = announced[np.argsort(sets.whole_row[announced], kind="stable")]
        coming = announced[(found := _latest(written, sets.whole_row[announced], rows[at]))]
        close = groups.location_m[met[at]] >= (sets.target_m - sets.tolerance_m)[coming]
        mismatch[at[close & (found >= 0) & on_the_way(at, coming) & _lists(sets, coming, nid_c[at])]] = _OPEN

    # The standard leaves open whether a group is checked before or after the set that it gives, so it must fail both.
    at = at[passed[at] & (sets.whole_row[held[at]] == rows[at]) & ~sets.recalled[held[at]]]
    follows = (at > 0) & (written.journey_ends(rows[at - 1]) == written.journey_ends(rows[at]))
    mismatch[at] = follows & (outside[at - 1] == _NO) & ~_lists(sets, held[at - 1], nid_c[at])
    certain = passed & ~written.unsure[met]
    return {"group": met, "part": np.full(len(met), part), "set": held, "certain": certain, "mismatch": mismatch}


def _changes(written: Written, sets: Any, checks: Any) -> Any:
    """What holds after each record at which a set takes effect, or the first group outside it deletes it."""
    failed = checks.at(np.flatnonzero(checks.mismatch == _YES))
    failed = failed.at(np.unique(failed.set << 2 | failed.part, return_index=True)[1])
    failed_rows, main = written.groups.row[failed.group], failed.part == MAIN
    applied = np.flatnonzero(sets.from_row >= 0)
    doubtful = sets.doubtful[applied]

    def of(part: int) -> Numbers:
        given = np.where(doubtful, _CLEARED, np.where(_gives(sets, part)[applied], applied, _KEPT))
        return np.append(given, np.where(main | (failed.part == part), _CLEARED, _KEPT))

    deleted = np.where(main, np.where(failed.certain, _DEFAULT, _UNKNOWN), _KEPT)
    events = {
        "basis": np.append(np.where(doubtful, _UNKNOWN, _GIVEN), deleted),
        "main_set": np.append(applied, np.full(len(failed), _KEPT)),
        "braking_set": of(BRAKING),
        "added_set": of(ADDED),
        "deleted_row": np.append(np.full(len(applied), _KEPT), np.where(main, failed_rows, _KEPT)),
    }
    order = np.argsort(rows := np.append(sets.from_row[applied], failed_rows), kind="stable")
    opens = arrays.changes(written.engine_starts(rows[order]))
    states = {"row": rows[order], "record_row": np.append(sets.effect_row[applied], failed_rows)[order]}
    for name, values in events.items():
        last = np.maximum.accumulate(np.where(opens | (values[order] != _KEPT), np.arange(len(order)), 0))
        states[name] = np.maximum(values[order][last], _CLEARED)
    return Fields(states).at(np.flatnonzero(np.roll(arrays.changes(states["row"]), -1)))


def _states(written: Written, changes: Any) -> Columns:
    """At the start of each journey, and after each change that has a record."""
    changed = np.flatnonzero(changes.record_row >= 0)
    before = _latest(written, changes.row + 1, written.firsts)
    before[np.append(changes.row, -1)[before] < written.engine_starts(written.firsts)] = -1
    order = np.argsort(rows := np.append(written.firsts, changes.row[changed]), kind="stable")
    at, rows = np.append(before, changed)[order], rows[order]
    record_rows = np.append(np.full(len(before), -1), changes.record_row[changed])[order]
    basis = np.append(changes.basis, _UNKNOWN)[at]
    main_set, braking_set, added_set, deleted_row = (
        np.append(getattr(changes, name), -1)[at] for name in ("main_set", "braking_set", "added_set", "deleted_row")
    )
    return {
        "ordinal": np.arange(len(rows)),
        **written.at(rows, "journey_id", "nid_engine", "sequence"),
        **written.at(record_rows, change_record_id="record_id"),
        **written.at(np.where(record_rows < 0, rows, record_rows), started_at="event_time"),
        "start_m": arrays.nullable(np.where(record_rows < 0, 0.0, written.axis.at_m[record_rows])),
        **written.at(written.journey_ends(rows) - 1, journey_ended_at="event_time"),
        "journey_m": arrays.nullable(written.journey_lengths(rows)),
        "basis": texts(basis, _BASES),
        "main_set": _number(np.where(basis == _GIVEN, main_set, -1)),
        "braking_set": _number(braking_set),
        "added_set": _number(added_set),
        **written.at(np.where(basis == _DEFAULT, deleted_row, -1), deleted_by="record_id"),
    }


def _held(written: Written, sets: Any, changes: Any) -> Columns:
    lasts = written.journey_ends(written.firsts) - 1
    at = _latest(written, changes.row, lasts)
    known = np.append(changes.basis, _UNKNOWN)[at] != _UNKNOWN
    lasts, held = lasts[known], changes.at(at[known])
    numbers = np.concatenate([held.main_set, held.braking_set, held.added_set])
    packets = np.concatenate([np.append(each, -1)[numbers] for each in (sets.packet, sets.complement)])
    rows = np.append(written.message_rows(packets), np.where(held.basis == _DEFAULT, held.deleted_row, -1))
    packets, lasts = np.append(packets, np.full(len(lasts), -1)), np.resize(lasts, len(rows))
    return {
        **written.at(lasts[rows >= 0], "journey_id", "nid_engine"),
        **written.at(rows[rows >= 0], "record_id", "event_time"),
        "position": small(written.field(packets[rows >= 0], "position")),
    }


def _number(sets: Numbers) -> pa.Array:
    return arrays.nullable(sets + 1, valid=sets >= 0)
