"""Gives each namesake an engine number of its own, so that no state table and no rule mixes them.

A *clash* is a set of one engine's journeys that overlap in time. Each strand of a clash gets an alias, and so does the
time after it, since it is unknown which of the trains runs on. So nothing that a train remembers crosses a clash.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.decoders.kernel import lookup
from trackrecord.onboard import journeys
from trackrecord.onboard.namesakes import logs, recorders, sightings
from trackrecord.onboard.namesakes.sightings import Sightings

_FIRST_ALIAS = 1_900_000_001
"""Beyond the 24 bits of NID_ENGINE, and unlike any other number in a finding's text."""


class Clash(NamedTuple):
    nid_engine: int
    start: int
    end: int
    recordings: int
    told_apart: bool
    """Every record was given to a train."""


@dataclass
class Separation:
    tables: dict[str, pa.Table]
    """With aliases in `nid_engine`."""
    engines: dict[int, int] = field(default_factory=dict)
    """The NID_ENGINE behind each alias."""
    doubtful: set[int] = field(default_factory=set)
    """The aliases of records that could be any of the trains'."""
    clashes: list[Clash] = field(default_factory=list)

    def alias(self, nid_engine: int) -> int:
        self.engines[alias := _FIRST_ALIAS + len(self.engines)] = nid_engine
        return alias

    def in_doubt(self, table: pa.Table) -> arrays.Flags:
        return np.isin(arrays.values_of(table["nid_engine"]), list(self.doubtful))

    def restored(self, table: pa.Table) -> pa.Table:
        """With the true `nid_engine`."""
        if not self.engines:
            return table
        engines = arrays.values_of(table["nid_engine"]).copy()
        aliased = engines >= _FIRST_ALIAS
        engines[aliased] = np.array(list(self.engines.values()))[engines[aliased] - _FIRST_ALIAS]
        return _with(table, "nid_engine", arrays.nullable(engines))


def separate(tables: Mapping[str, pa.Table]) -> Separation:
    """`tables` are decoded tables, with `sequence`."""
    separation = Separation(dict(tables))
    if not tables.get("records"):
        return separation
    everyone = sightings.of(tables)
    aliases = arrays.values_of(tables["records"]["nid_engine"]).copy()
    for first, until in pairwise([*np.flatnonzero(arrays.changes(everyone.engines)), len(aliases)]):
        seen, engine = everyone.only(slice(first, until)), int(everyone.engines[first])
        if engine < 0 or not sightings.suspect(seen):
            continue
        for clash, strands, doubtful in _clashes(seen, tables):
            aliases[seen.rows[seen.times > clash.times[-1]]] = separation.alias(engine)
            for strand in np.unique(strands).tolist():
                aliases[clash.rows[strands == strand]] = alias = separation.alias(engine)
                separation.doubtful |= {alias} if strand in doubtful else set()
            start, end = clash.times[[0, -1]].tolist()
            told_apart = doubtful.isdisjoint(strands.tolist())
            separation.clashes.append(Clash(engine, start, end, len(np.unique(clash.recording)), told_apart))
    if separation.clashes:
        _rename(separation, aliases)
    return separation


def _clashes(seen: Sightings, tables: Mapping[str, pa.Table]) -> Iterator[tuple[Sightings, Numbers, set[int]]]:
    """Each clash's records, their strands, and which strands are doubtful."""
    pauses = np.flatnonzero(np.diff(seen.times) > journeys.GAP) + 1
    for first, until in pairwise([0, *pauses, len(seen.times)]):
        spell = seen.only(slice(first, until))
        if not sightings.suspect(spell):
            continue
        strands = np.full(len(spell.rows), -1)
        strands[spell.from_jru], proof = recorders.strands(spell.only(spell.from_jru), tables["records"])
        doubtful, logged = logs.share_out(spell, logs.Radio.of(spell, tables), strands)
        modes = sightings.modes(spell, tables["records"])
        mixed = _set_aside_mixtures(spell, modes, strands, doubtful)
        proof = np.concatenate([proof, logged, mixed])
        modes = np.where(np.isin(strands, list(doubtful)), -1, modes)
        for start, end in _overlaps(spell, modes, strands):
            if ((proof >= start) & (proof <= end)).any():
                inside = (spell.times >= start) & (spell.times <= end)
                yield spell.only(inside), strands[inside], doubtful


def _set_aside_mixtures(seen: Sightings, modes: NDArray[np.int8], strands: Numbers, doubtful: set[int]) -> Numbers:
    """Finds the journeys that still leap between places, as from one file with two trains. Returns when they do.

    Their records are dealt to two doubtful strands, so that the stored journeys overlap and show the clash.
    """
    proofs = [seen.times[:0]]
    for number in np.unique(strands):
        own = strands == number
        witnesses = own & (seen.from_jru if (own & seen.from_jru).any() else seen.reported)
        proof = sightings.bursts(sightings.leaps(seen, witnesses))
        if not len(proof):
            continue
        proofs.append(proof)
        # Until both trains have an LRBG, only their modes alternate.
        signs = np.union1d(proof, sightings.returns(seen, witnesses, modes))
        starts, ends = _journeys(seen.only(own), modes[own])
        for chain in np.split(signs, np.flatnonzero(np.diff(signs) > journeys.GAP) + 1):
            if np.isin(chain, proof).any():
                touched = (ends >= chain[0] - sightings.HOLE) & (starts <= chain[-1])
                rows = np.flatnonzero(own & (seen.times >= starts[touched][0]) & (seen.times <= ends[touched][-1]))
                strands[rows] = strands.max() + 1 + np.arange(len(rows)) % 2
                doubtful.update(strands[rows[:2]].tolist())
    return np.concatenate(proofs)


def _journeys(seen: Sightings, modes: NDArray[np.int8]) -> tuple[Numbers, Numbers]:
    """When each journey of one strand starts and ends."""
    firsts, _ = journeys.cut(seen.engines, seen.times, seen.from_jru, modes)
    return seen.times[firsts], seen.times[np.append(firsts[1:], 0) - 1]


def _overlaps(seen: Sightings, modes: NDArray[np.int8], strands: Numbers) -> list[tuple[int, int]]:
    found = [_journeys(seen.only(own), modes[own]) for own in (strands == each for each in np.unique(strands))]
    starts, ends = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(starts)
    starts, ends = starts[order], np.maximum.accumulate(ends[order])
    bounds = [0, *np.flatnonzero(starts[1:] > ends[:-1]) + 1, len(starts)]
    return [(starts[first], ends[until - 1]) for first, until in pairwise(bounds) if until - first > 1]


def _rename(separation: Separation, aliases: NDArray[np.int32]) -> None:
    tables, records = separation.tables, separation.tables["records"]
    ids, engines = arrays.numbers_of(records["record_id"]), arrays.values_of(records["nid_engine"])
    for name, table in tables.items():
        if {"message_id", "nid_engine"} <= set(table.column_names):
            rows = lookup.rows_of(arrays.numbers_of(table["message_id"]), ids)
            named = arrays.values_of(table["nid_engine"])
            renamed = np.where((rows >= 0) & (named == engines[rows]), aliases[rows], named)
            tables[name] = _with(table, "nid_engine", arrays.nullable(renamed))
    records = _with(records, "nid_engine", arrays.nullable(aliases))
    # In a mixture, each record of a train in SB would start a journey.
    kept = pa.array(np.arange(len(ids)), mask=separation.in_doubt(records))
    tables["records"] = _with(records, "mode", pc.take(records["mode"], kept))


def _with(table: pa.Table, name: str, column: pa.Array | pa.ChunkedArray) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, column)
