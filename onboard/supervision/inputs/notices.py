"""What the driver did, what the on-board commanded and showed, and the packets that the model stores nowhere."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from trackrecord.decoders import arrays
from trackrecord.decoders.arrays import Numbers
from trackrecord.onboard.model.compiling import joined, picked
from trackrecord.onboard.model.inputs import columns
from trackrecord.onboard.model.inputs.columns import Elements
from trackrecord.onboard.model.outputs.written import Written
from trackrecord.onboard.supervision.inputs.recorded import BASELINE_2_ISSUE
from trackrecord.onboard.supervision.replay import layouts
from trackrecord.onboard.supervision.replay.layouts import Display, Notice

_OVERRIDE, _MAYBE_SLIPPERY = 14, (31, 32, 33)
"""M_DRIVERACTIONS. The issues differ on which code is the choice of adhesion."""
_SLIPPERY, _NTC, _INTERVENTION, _ISSUE_3_1 = 0, 1, 4, 310
_NO_DISTANCE, _FASTEST_KMH, _LONGEST_SR_M = 32767, 600, 100_000
_ROUTE_SUITABILITY, _SR_BY_LOOP = (70, 207), 13


def notices(written: Written, decoded: Mapping[str, pa.Table]) -> Any:
    found = joined([*_of_records(written, decoded), *_of_packets(written)])
    found = picked(found, found.row >= 0)
    return picked(found, np.argsort(found.row, kind="stable"))


def displays(written: Written, table: pa.Table) -> Any:
    """Those of a baseline 2 recorder are of its maker's own curves."""
    issues = arrays.values_of(table["issue"])
    rows = np.where(issues == BASELINE_2_ISSUE, -1, written.rows_of(table["record_id"]))
    kind = arrays.values_of(table["m_sdmtype"])
    fields = {"row": rows, "monitoring": np.where(issues == _ISSUE_3_1, np.maximum(kind - 1, 0), kind)}
    fields["intervening"] = arrays.values_of(table["m_sdmsupstat"]) == _INTERVENTION
    for field, name, most in (
        ("release_kmh", "v_release", _FASTEST_KMH),
        ("permitted_kmh", "v_perm", _FASTEST_KMH),
        ("target_kmh", "v_target", _FASTEST_KMH),
        ("target_m", "d_target", _NO_DISTANCE - 1),
    ):
        raw = arrays.values_of(table[name])
        fields[field] = np.where((raw < 0) | (raw > most), np.nan, raw)
    order = np.argsort(rows, kind="stable")
    return Display.of({name: values[order[rows[order] >= 0]] for name, values in fields.items()})


def _some(kind: int, rows: Numbers, **fields: Any) -> Any:
    found = Notice.blank(len(rows))
    found.row, found.kind = rows, kind
    for name, values in fields.items():
        found[name] = values
    return found


def _of_records(written: Written, decoded: Mapping[str, pa.Table]) -> Iterator[Any]:
    def read(number: int, *names: str) -> list[Numbers]:
        table = decoded[f"jru_{number}"]
        return [written.rows_of(table["record_id"]), *(arrays.numbers_of(table[name]) for name in names)]

    for number, brake in ((3, layouts.EMERGENCY), (4, layouts.SERVICE)):
        rows, state = read(number, "m_brake_command_state")
        yield _some(layouts.BRAKE, rows[state >= 0], value=brake, amount=state[state >= 0])
    rows, action, issue = read(11, "m_driveractions", "issue")
    yield _some(layouts.OVERRIDE, rows[action == _OVERRIDE])
    yield _some(layouts.SLIPPERY, rows[np.isin(action, _MAYBE_SLIPPERY) & (issue != BASELINE_2_ISSUE)])
    rows, adhesion = read(24, "m_adhesion")
    yield _some(layouts.SLIPPERY, rows[adhesion == _SLIPPERY])
    rows, v_sr, d_sr = read(25, "v_sr", "d_sr")
    yield _some(
        layouts.SR_ENTRY,
        rows,
        value=np.where(v_sr > _FASTEST_KMH, -1, v_sr),
        amount=np.where(d_sr > _LONGEST_SR_M, -1, d_sr),
    )
    yield _some(layouts.MISSION, read(2)[0])


def _of_packets(written: Written) -> Iterator[Any]:
    packets = written.packets
    table, at = written.located("radio_2")
    endless = arrays.numbers_of(table["d_sr"]) == _NO_DISTANCE
    yield _some(
        layouts.SR_DISTANCE, packets.taken_row[at], amount=np.where(endless, np.inf, columns.distance(table, "d_sr"))
    )
    yield _some(layouts.SR_DISTANCE, packets.taken_row[packets.number == _SR_BY_LOOP], amount=-1)
    _, at = written.located("packet_88")
    yield _some(layouts.CROSSING, packets.taken_row[at], packet=at)
    table, at = written.located("packet_141")
    permille = arrays.numbers_of(table["g_tsr"]) * (2 * arrays.numbers_of(table["q_gdir"]) - 1)
    yield _some(layouts.DEFAULT_GRADIENT, packets.taken_row[at], amount=permille)
    yield _some(layouts.UNREPLAYED, packets.taken_row[arrays.among(packets.number, *_ROUTE_SUITABILITY)])
    # A national system that is announced can add speeds of its own (3.11.2.2 g and h).
    table, at = written.located("packet_41")
    levels = Elements.of(table, "levels")
    yield _some(
        layouts.UNREPLAYED,
        packets.taken_row[at[levels.reduced(np.maximum, (levels.raw("m_leveltr") == _NTC) & (levels.places == 0), 0)]],
    )
