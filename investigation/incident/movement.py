"""How the train moved. The distance axis is not stored, so it is worked out again just as the run did."""

from functools import partial

import numpy as np
import pyarrow as pa

from trackrecord.decoders import tables
from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.incident.choices import STATEMENTS
from trackrecord.onboard import log_clocks, tracing
from trackrecord.sql import slices, state
from trackrecord.sql.connections import Connection, connect, spill_folder

MOST_SAMPLES = 6000
_LEAST_RUN_M = 50


def samples(warehouse: Connection, values: Row) -> list[Row]:
    """The train's state at each record of the window, thinned out if there are very many."""
    ask = Asker(warehouse, STATEMENTS, **values)
    with connect(threads=1, temp_directory=spill_folder()) as own:
        starts, (records, messages) = _table(warehouse, ask, "journey_starts"), _records(warehouse, values)
        warehouse.register("incident_ids", pa.table({"id": records["record_id"]}))
        for name in sorted(
            (state.closure(["position_reports"]) & tables.schemas().keys()) | {"jru_3", "jru_4", "jru_20"}
        ):
            key = tables.schemas()[name].names[0]
            slices.add(own, name, slices.fetch(warehouse, f"FROM {name} SEMI JOIN incident_ids ON id = {key}"))
        warehouse.unregister("incident_ids")
        axis = tracing.journey_axis(records, messages, partial(slices.rows_for, own), np.asarray(starts["journey_id"]))
        slices.add(own, "journey_axis", axis)
        return Asker(own, STATEMENTS, **values)("samples", most=MOST_SAMPLES)


def _table(warehouse: Connection, ask: Asker, name: str) -> pa.Table:
    sql, bound = ask.bound(name)
    return warehouse.sql(sql, params=bound).to_arrow_table()


def _records(warehouse: Connection, values: Row) -> tuple[pa.Table, pa.Table]:
    """With their messages, and with the lines of RBC logs where they lie by the train's clock."""
    ask = Asker(warehouse, STATEMENTS, **values)
    first, last = (each[0].value for each in _table(warehouse, ask, "axis_extent").columns)
    ask = Asker(warehouse, STATEMENTS, **values, first=first, last=last, sway=log_clocks.SWAY)
    moves = log_clocks.find(_table(warehouse, ask, "radio_around"))
    inside = (moves.times >= first) & (moves.times <= last)
    warehouse.register("incident_lines", pa.table({"id": moves.ids, "inside": inside}))
    read = {name: _table(warehouse, ask, name) for name in ("records", "messages")}
    warehouse.unregister("incident_lines")
    moved, _ = log_clocks.apply(read, moves.ids, moves.times)
    return moved["records"], moved["messages"]


def leg_to_show(window: list[Row], now: Row) -> list[Row]:
    """Places compare only while the train keeps its direction. This is its last such run up to `now`, else the next."""
    legs: dict[tuple[int, int], list[Row]] = {}
    for sample in window:
        if sample["distance_m"] is not None:
            legs.setdefault((sample["journey_id"], sample["leg"]), []).append(sample)
    runs = [leg for leg in legs.values() if leg[-1]["distance_m"] - leg[0]["distance_m"] >= _LEAST_RUN_M]
    begun = [leg for leg in runs if leg[0]["sequence"] <= now["sequence"]]
    return begun[-1] if begun else runs[0] if runs else []
