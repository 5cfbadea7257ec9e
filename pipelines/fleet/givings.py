"""The TSRs that trains were given at each place, which is all that the built-in fleet rule keeps of earlier days."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trackrecord.checks.catalogue import Rule
from trackrecord.decoders import arrays
from trackrecord.pipelines.fleet import judging
from trackrecord.pipelines.fleet.periods import Period
from trackrecord.pipelines.tasks import Context
from trackrecord.sql import slices, state
from trackrecord.sql.connections import Connection, scratch
from trackrecord.sql.store.parts import ParquetFile, Store

TABLE = "tsr_givings"
_BATCH_ROWS = 100_000


def rule_of(context: Context) -> Rule | None:
    return next((rule for rule in context.config.rules if rule.scope == "fleet" and rule.built_in), None)


def of_part(store: Store, files: Sequence[ParquetFile]) -> list[pa.Table]:
    """Journeys that an earlier release stored have none, so theirs are worked out."""
    found = judging.of_journeys(store, files, TABLE, None, None)
    had = arrays.whole(found[0]["journey_id"]) if found else pa.array([], pa.int64())
    for restricted in judging.of_journeys(store, files, "tsrs", ["journey_id"], None):
        ids = restricted["journey_id"]
        if len(lacking := ids.filter(pc.invert(pc.is_in(ids, had))).unique()):
            with scratch() as connection:
                read = judging.columns_read(state.catalogue()[TABLE].sql)
                judging.add(connection, {n: judging.of_journeys(store, files, n, read[n], lacking) for n in read})
                state.build(connection, [TABLE])
                found.append(slices.fetch(connection, f"FROM {TABLE}"))
    return found


def summary(rule: Rule, period: Period, since: int, store: Store) -> pa.Table | None:
    """The latest at each place before `since`, and all from then on. It is kept up as the parts go by."""
    kept: list[pa.Table] = []
    with scratch() as connection:
        for files in period.near.values():
            kept += of_part(store, files)
            if sum(map(len, kept[1:])) > _BATCH_ROWS:
                kept = [_latest(connection, judging.joined(kept), since, rule)]
        return _latest(connection, judging.joined(kept), since, rule) if kept else None


def _latest(connection: Connection, givings: pa.Table, since: int, rule: Rule) -> pa.Table:
    connection.register("givings", givings.append_column("id", pa.array(np.arange(len(givings)))))
    values = {"since": since, "nearby_m": rule.limits["nearby_m"]}
    return givings.take(connection.sql(judging.statement("latest"), params=values).to_arrow_table()["id"])
