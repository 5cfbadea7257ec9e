"""How the train moved. The distance axis is not stored, so it is worked out again just as the run did."""

from datetime import timedelta
from functools import partial

import numpy as np
import pyarrow as pa

from trackrecord.investigation.asking import Asker, Row
from trackrecord.investigation.incident.choices import STATEMENTS
from trackrecord.onboard import log_clocks, tracing
from trackrecord.sql import excerpts, slices
from trackrecord.sql.connections import Connection

MOST_SAMPLES = 6000
_LEAST_RUN_M = 50


def samples(warehouse: Connection, own: Connection, values: Row) -> list[Row]:
    """The train's state at each record of the window, thinned out if there are very many. `own` is its excerpt."""
    ask = Asker(own, STATEMENTS, **values)
    records, messages = _records(warehouse, own, values)
    starts = np.asarray(ask.table("journey_starts")["journey_id"])
    slices.add(own, "journey_axis", tracing.journey_axis(records, messages, partial(slices.rows_for, own), starts))
    return ask("samples", most=MOST_SAMPLES)


def _records(warehouse: Connection, own: Connection, values: Row) -> tuple[pa.Table, pa.Table]:
    """With their messages, and with the lines of RBC logs where they lie by the train's clock."""
    first, last = Asker(own, STATEMENTS, **values)("axis_extent")[0].values()
    ask = Asker(own, STATEMENTS, **values, first=first, last=last)
    if ask("logged")[0]["logged"]:
        sway, radio = timedelta(microseconds=log_clocks.SWAY), ask.text("radio_around")
        with excerpts.excerpt(warehouse, values["engine"], first - sway, last + sway, [radio]) as around:
            moves = log_clocks.find(slices.fetch(around, radio))
    else:
        moves = log_clocks.find(ask.table("radio_around").slice(0, 0))
    times = moves.times.astype("datetime64[us]")
    inside = (times >= np.datetime64(first)) & (times <= np.datetime64(last))
    own.register("incident_lines", pa.table({"id": moves.ids, "inside": inside}))
    moved, _ = log_clocks.apply({name: ask.table(name) for name in ("records", "messages")}, moves.ids, moves.times)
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
