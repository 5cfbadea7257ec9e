"""The tables of what each train held and met. `sql/state/modelled.toml` describes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.records.headers import LEVELS
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.outputs.written import Columns, Fields, Written, metres, parted, small, texts
from trackrecord.onboard.model.position import ANTENNA_M

_REACTIONS = ("trip", "service brake", "none")
_OUTCOMES = ("found", "unknown", "not reached", "missed")
_BASES = ("read", "reported", "announced")
_OF_THE_ROUTE = ("journey_id", "nid_engine", "leg", "event_time", "nid_c", "nid_bg", "direction")
_UNDER_WAY = (terms.FS, terms.OS, terms.LS, terms.AD)


def tables(written: Written) -> Iterator[tuple[str, pa.Table]]:
    extents = written.extents
    yield "balise_passages", _passages(written, extents)
    yield "group_references", (references := pa.table(_references(written, extents)))
    yield "linking", (linking := pa.table(_linking(written, extents)))
    yield "route_groups", _route(references, linking)
    yield "linking_entries", pa.table(_entries(written))
    yield "movement_authorities", pa.table(_authorities(written))
    yield "tsrs", pa.table(_restrictions(written))
    yield "track_updates", pa.table(_updates(written))


def _passages(written: Written, extents: pa.Table) -> pa.Table:
    groups = written.groups
    passed = np.flatnonzero(groups.first >= 0)
    table = arrays.rows_taken(extents, passed)
    first_m, at_m, last_m = (arrays.values_of(table[name], np.nan) for name in ("first_m", "distance_m", "last_m"))
    read = np.unpackbits(arrays.values_of(table["read_bits"]).astype(np.uint8), bitorder="little").view(np.bool_)
    read_at = np.flatnonzero(read)
    own = {
        "direction": arrays.nullable(groups.direction[passed], np.int8),
        "balises_read": pa.ListArray.from_arrays(
            arrays.offsets_of(np.bincount(read_at >> 3, minlength=len(table)), np.int32), (read_at & 7).astype(np.int32)
        ),
        "location_m": metres(groups.location_m[passed]),
        "before_m": metres(at_m - first_m),
        "beyond_m": metres(last_m - at_m),
        **{name: table[name].cast(pa.string()) for name in ("system_version", "mode", "level")},
    }
    return arrays.beside(table, pa.table(own))


def _references(written: Written, extents: pa.Table) -> Columns:
    groups = written.groups
    links = written.links
    announcing = np.full(len(groups) + 1, -1)
    announcing[links.found] = np.arange(len(links))
    announcing = announcing[:-1]
    return {
        **written.of_groups(
            np.arange(len(groups)), "record_id", "journey_id", "nid_engine", "leg", "sequence", "event_time", "level"
        ),
        **parted(groups.identity, "nid_c", "nid_bg"),
        "direction": arrays.nullable(groups.direction, np.int8),
        "location_m": metres(groups.location_m),
        "passage_id": extents["passage_id"],
        "announced_m": metres(np.append(links.announced_m, np.nan)[announcing]),
        "basis_m": metres(written.field(np.append(links.packet, -1)[announcing], "basis_m")),
        "rejected": arrays.flags((groups.reason >= 0) & ~written.unsure),
    }


def _linking(written: Written, extents: pa.Table) -> Columns:
    groups = written.groups
    links = written.links
    listed = np.flatnonzero(links.listed)
    links = links.at(listed[np.argsort(written.packets.taken_row[links.packet[listed]], kind="stable")])
    rows = np.append(groups.row, -1)
    found_rows, previous_rows = rows[links.found], rows[links.previous]

    # The passage's value, or that of the record that names the group.
    named = written.at(np.where(groups.first < 0, groups.row, -1), "blind_m", "doubt_m")
    known = {name: np.fmax(*(arrays.values_of(each[name], np.nan) for each in (extents, named))) for name in named}
    known["distance_m"] = arrays.values_of(extents["distance_m"], np.nan)

    def of_group(index: Any, name: str) -> Any:
        return np.append(known[name], np.nan)[index]

    locations_m, passed = np.append(groups.location_m, np.nan), np.append(groups.first >= 0, False)
    blind_m = of_group(links.previous, "blind_m")
    # The LRBG of a recording that starts under way is known to within the antenna's distance from the front end.
    from_outset = ~passed[links.previous] & passed[links.found]
    outset_rows = previous_rows[from_outset]
    from_outset[from_outset] = np.isin(outset_rows, written.firsts) & np.isin(
        written.axis.mode[outset_rows], _UNDER_WAY
    )
    from_outset &= of_group(links.found, "blind_m") == blind_m
    measured_m = of_group(links.found, "distance_m") - of_group(links.previous, "distance_m")
    measured_m = np.where(from_outset, locations_m[links.found] - locations_m[links.previous], measured_m)
    doubt_m = abs(of_group(links.found, "doubt_m") - of_group(links.previous, "doubt_m")) + from_outset * ANTENNA_M
    watched = arrays.values_of(written.at(links.beyond_row, "blind_m")["blind_m"], np.nan) == blind_m
    outcomes = np.select([links.found >= 0, np.isnan(links.expected_m), links.beyond_row < 0, watched], range(4), 1)
    identities, packets = np.append(groups.identity, -1), links.packet[opens := arrays.changes(links.packet)]
    given = pa.table(written.taken(packets, written.message_rows(packets), written.packets.taken_row[packets]))
    return {
        **dict(zip(given.column_names, arrays.rows_taken(given, np.cumsum(opens) - 1).columns, strict=True)),
        **parted(np.where(links.found >= 0, identities[links.found], links.identity), "nid_c", "nid_bg"),
        "offset_m": metres(links.offset_m, 1),
        "direction": arrays.nullable(links.direction, np.int8),
        "accuracy_m": metres(links.accuracy_m),
        "reaction": texts(np.where(links.reaction < len(_REACTIONS), links.reaction, -1), _REACTIONS),
        "expected_m": metres(links.expected_m),
        "outcome": texts(outcomes, _OUTCOMES),
        **written.at(
            np.where(passed[links.found], -1, np.where(links.found >= 0, found_rows, links.beyond_row)),
            outcome_record_id="record_id",
        ),
        **written.at(np.where(passed[links.found], found_rows, -1), passage_id="record_id"),
        **parted(identities[links.previous], "previous_nid_c", "previous_nid_bg"),
        "previous_accuracy_m": metres(links.previous_accuracy_m),
        "linked_m": metres(links.linked_m),
        # The distance to a group that is announced as unknown is only the furthest possible (3.8.5.3.5.3).
        "measured_m": metres(np.where(links.nid_bg == terms.UNKNOWN_GROUP, np.nan, measured_m)),
        "doubt_m": metres(doubt_m),
    }


def _route(references: pa.Table, linking: pa.Table) -> pa.Table:
    unseen = (arrays.codes_of(linking["outcome"], _OUTCOMES) > 0) & arrays.known(linking["expected_m"])
    announced = arrays.rows_taken(linking.select([*_OF_THE_ROUTE, "expected_m"]), np.flatnonzero(unseen))
    met = references.select([*_OF_THE_ROUTE, "location_m"])
    bases = np.append(~arrays.known(references["passage_id"]), np.full(len(announced), _BASES.index("announced")))
    levels = np.append(arrays.codes_of(references["level"], LEVELS), np.full(len(announced), -1))
    route = pa.concat_tables([met, announced.rename_columns(met.column_names)])
    return route.append_column("basis", texts(bases, _BASES)).append_column("level", texts(levels, LEVELS))


def _entries(written: Written) -> Columns:
    links = written.links
    return {
        **written.of_message(links.packet, "message_id"),
        "position": small(written.packets.position[links.packet]),
        "nid_c": small(links.nid_c),
        "nid_bg": small(links.nid_bg),
        "offset_m": metres(links.distance_m, 1),
    }


def _authorities(written: Written) -> Columns:
    held = written.output("authorities")
    origin_m, timestamp = written.field(held.packet, "origin_m"), pa.timestamp("us")
    return {
        **written.taken(held.packet, held.record_row, held.row),
        "event_time": arrays.plain(held.time_us).view(timestamp),
        "infill": pa.array(written.packets.infill[held.packet]),
        "offset_m": metres(written.field(held.packet, "shift_m"), 1),
        "length_m": metres(held.length_m, 1),
        "sections": small(held.sections),
        "start_m": metres(origin_m),
        "eoa_m": metres(origin_m + held.length_m),
        "basis_m": metres(written.field(held.packet, "basis_m")),
        **{name: arrays.nullable(held[name]) for name in ("v_main_kmh", "v_ema_kmh")},
        **{name: metres(held[name]) for name in ("danger_point_m", "overlap_m")},
        **written.at(held.ended_row, end_sequence="sequence"),
        "ended_at": arrays.nullable(held.ended_us, valid=held.ended_row >= 0).view(timestamp),
    }


def _restrictions(written: Written) -> Columns:
    held = written.output("restrictions")
    packets = written.packets.at(held.packet)
    return {
        **written.taken(held.packet, written.message_rows(held.packet), held.row),
        "nid_tsr": small(packets.identity),
        "v_tsr_kmh": arrays.nullable(packets.value),
        "length_m": metres(packets.end_m - packets.start_m, 1),
        "train_length_delay": pa.array(packets.delayed),
        "offset_m": metres(packets.shift_m + packets.start_m, 1),
        "start_m": metres(held.start_m),
        "end_m": metres(held.start_m + packets.end_m - packets.start_m),
        "ended_by": texts(held.ended_by, terms.ENDINGS),
        **written.at(held.ended_row, end_sequence="sequence", ended_at="event_time"),
    }


def _updates(written: Written) -> Columns:
    updates = Fields.of(written.output("updates"))
    packets, following = updates.packet, np.append(updates.row, -1)[updates.following]
    return {
        **written.taken(packets, updates.record_row, updates.row),
        "position": small(written.field(packets, "position")),
        "infill": pa.array(written.field(packets, "infill") == 1),
        "nid_packet": small(written.field(packets, "number")),
        "system_version": written.of_message(packets, "system_version")["system_version"].cast(pa.string()),
        "store": texts(updates.profile, list(terms.PROFILES)),
        "elements": small(updates.elements),
        **{name: metres(written.field(packets, name)) for name in ("shift_m", "origin_m", "basis_m")},
        **{name: metres(getattr(updates, name)) for name in ("from_m", "later_from_m")},
        "next_from_m": metres(np.append(updates.from_m, np.nan)[updates.following]),
        **written.at(following, next_sequence="sequence", next_at="event_time"),
        **written.at(updates.cleared_row, cleared_sequence="sequence", cleared_at="event_time"),
    }
