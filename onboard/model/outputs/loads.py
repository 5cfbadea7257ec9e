"""How full the stores of lists may get (SUBSET-040 4.3.2)."""

from typing import Any

import numpy as np

from trackrecord.decoders import arrays
from trackrecord.onboard.model import terms
from trackrecord.onboard.model.compiling import picked
from trackrecord.onboard.model.outputs.written import Columns, Written, labels

_STORES = (*terms.PROFILES, "section", "linking")
_SECTIONS, _LINKS = len(terms.PROFILES), len(terms.PROFILES) + 1


def table(written: Written) -> Columns:
    """A packet that replaces everything ahead of the train starts the count anew."""
    updates, authorities, packets = written.output("updates"), written.output("authorities"), written.packets
    updates = picked(updates, ~arrays.among(updates.profile, terms.TRACTION, terms.CURRENT))
    linking = np.flatnonzero((packets.kind == terms.LINKING) & (packets.taken_row >= 0) & (packets.count >= 0))
    linking_rows = written.message_rows(linking)

    def each(*parts: Any) -> Any:
        counts = (len(updates), len(authorities), len(linking))
        return np.concatenate([np.broadcast_to(part, count) for part, count in zip(parts, counts, strict=True)])

    rows, at_m = each(updates.row, authorities.row, linking_rows), written.axis.at_m[updates.row]
    stores, given = (
        each(updates.profile, _SECTIONS, _LINKS),
        each(updates.elements, authorities.sections, packets.count[linking]),
    )
    renews = each(
        (updates.from_m.round(2) <= at_m) & (at_m >= 0), ~packets.infill[authorities.packet], ~packets.infill[linking]
    )
    order = np.argsort((stores << 32 | rows) << 16 | ~renews << 15 | given, kind="stable")
    rows, stores, given, sources = (
        column[order] for column in (rows, stores, given, each(updates.packet, authorities.packet, linking))
    )
    starts = np.flatnonzero(renews[order] | arrays.changes(stores, written.journey_ends(rows)))

    def since_start(counts: Any) -> Any:
        totals = np.cumsum(counts)
        return totals - arrays.spread((totals - counts)[starts], starts, len(counts))

    most, unplaced = since_start(given), since_start(np.isnan(written.field(sources, "origin_m")))
    adding = np.flatnonzero(given > 0)
    versions = written.of_message(np.where(stores == terms.MODE_AREAS, sources, -1)[adding], "system_version")
    return {
        **written.at(rows[adding], "journey_id", "sequence", received_m="distance_m"),
        **written.at(each(updates.record_row, authorities.record_row, linking_rows)[order[adding]], "record_id"),
        "store": labels(stores[adding], _STORES),
        "version_1": arrays.flags(arrays.codes_of(versions["system_version"], ["1.0", "1.1"]) >= 0),
        "given": given[adding],
        "most": most[adding],
        "placed": arrays.flags(unplaced[adding] == 0),
    }
