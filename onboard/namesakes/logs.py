"""Gives the lines of RBC logs to the strands of the recorders, or to trains that only the logs show."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Flags, Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.decoders.records.bodies import PEERS
from trackrecord.onboard.namesakes import sightings
from trackrecord.onboard.namesakes.sightings import CLOCKS_APART, Sightings


class Radio(NamedTuple):
    """A column each beside some sightings, with -1 for a record that is no radio message."""

    rbc: Numbers
    bits: Numbers
    """Equal for messages with the same bits."""

    @classmethod
    def of(cls, seen: Sightings, tables: Mapping[str, pa.Table]) -> "Radio":
        radio = cls(np.full(len(seen.rows), -1), np.full(len(seen.rows), -1))
        if messages := tables.get("messages"):
            ids = arrays.numbers_of(tables["records"]["record_id"])[seen.rows]
            rows = lookup.rows_of(ids, arrays.numbers_of(messages["message_id"]))
            held = (rows >= 0) & (arrays.codes_of(messages["peer"], PEERS)[rows] == PEERS.index("rbc"))
            own = messages.select(["nid_c", "nid_rbc", "payload"]).take(rows[held])
            radio.rbc[held] = np.maximum(arrays.numbers_of(own["nid_c"]) << 14 | arrays.values_of(own["nid_rbc"]), -1)
            radio.bits[held] = arrays.values_of(pc.dictionary_encode(arrays.whole(own["payload"])).indices)
        return radio


def share_out(seen: Sightings, radio: Radio, strands: Numbers) -> tuple[set[int], Numbers]:
    """Fills in `strands` for the lines, where it is -1.

    Returns the new strands that may hold lines of any train, and the times at which the logs show a further train.
    """
    lines, recorded = np.flatnonzero(~seen.from_jru), np.flatnonzero(seen.from_jru & (radio.bits >= 0))
    # However far apart: a log whose clock is hours off is still of this train.
    partners, apart = sightings.nearest(
        radio.bits[recorded], seen.times[recorded], radio.bits[lines], seen.times[lines]
    )
    paired = apart < np.iinfo(np.int64).max
    strands[lines[paired]] = strands[recorded[partners[paired]]]
    away = sightings.elsewhere(seen)
    away = sightings.bursts(seen.times[away[strands[away] < 0]])
    torn = sightings.bursts(sightings.leaps(seen, seen.reported & (strands < 0)))
    if not len(away):
        _continue_sessions(seen, radio, strands)
    doubtful = set()
    for own in _by_area(seen, radio, strands < 0):
        strands[own] = number = int(strands.max()) + 1
        if np.isin(radio.rbc[own], [-1, *np.unique(radio.rbc[recorded])]).any():
            doubtful.add(number)
    return doubtful, np.sort(np.append(away, torn))


def _continue_sessions(seen: Sightings, radio: Radio, strands: Numbers) -> None:
    """A line goes to the only train that was in touch with its RBC, and had the LRBG that the line names."""
    lines = np.flatnonzero((strands < 0) & (radio.rbc >= 0))
    claims, claimant = np.zeros(len(lines), np.int64), np.full(len(lines), -1)
    for number in np.unique(strands[seen.from_jru]):
        own = seen.from_jru & (strands == number)
        in_touch, was_there = (
            sightings.nearest(values[own], seen.times[own], values[lines], seen.times[lines])[1] <= CLOCKS_APART
            for values in (radio.rbc, seen.lrbg)
        )
        claimed = in_touch & (was_there | (seen.lrbg[lines] < 0))
        claims += claimed
        claimant[claimed] = number
    strands[lines[claims == 1]] = claimant[claims == 1]


def _by_area(seen: Sightings, radio: Radio, left: Flags) -> list[Flags]:
    """The lines that are left, by RBC. RBCs that were told of one group hand over to each other, so count as one."""
    areas: list[tuple[set[int], set[int]]] = []
    for rbc in np.unique(radio.rbc[left]).tolist():
        rbcs, groups = {rbc}, set(seen.lrbg[left & seen.reported & (radio.rbc == rbc)].tolist())
        for area in [area for area in areas if area[1] & groups]:
            areas.remove(area)
            rbcs, groups = rbcs | area[0], groups | area[1]
        areas.append((rbcs, groups))
    return [left & np.isin(radio.rbc, list(rbcs)) for rbcs, _ in areas]
