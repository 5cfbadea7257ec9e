"""The trackside design on its way from the warehouse into slices."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path

import pyarrow as pa

from trackrecord.sql import slices, statements
from trackrecord.sql.connections import Connection, repeat
from trackrecord.sql.store.parts import STAGING, Store

TABLES = ("design_periods", "design_groups", "design_telegrams")

_FOLDER = f"{STAGING}/design"
_PARTS = Path(__file__).with_name("design_parts")


def exists(warehouse: Connection) -> bool:
    return bool(warehouse.execute("FROM design_editions LIMIT 1").fetchall())


def stage(warehouse: Connection, store: Store) -> None:
    """Uncompressed, so that a worker maps the files and reads only what it uses."""
    for name in TABLES:
        rows = warehouse.sql(f"FROM {name}").to_arrow_reader()
        with store.create(f"{_FOLDER}/{name}.arrow") as sink, pa.ipc.new_file(sink, rows.schema) as writer:
            for batch in rows:
                writer.write_batch(batch)


def staged(store: Store) -> dict[str, pa.Table]:
    """Empty if the warehouse has no design."""
    if not store.names(_FOLDER):
        return {}
    return {name: pa.ipc.open_file(store.map(f"{_FOLDER}/{name}.arrow")).read_all() for name in TABLES}


def add(connection: Connection, design: Mapping[str, pa.Table], whole: Collection[str] = ()) -> None:
    """Of the tables that are not wanted `whole`, only what bears on the groups in the slice."""
    for name, table in design.items():
        if name in whole or name not in _parts():
            slices.add(connection, name, table)
        else:
            connection.register("whole", table)
            repeat(connection, f"CREATE TABLE {name} AS {_parts()[name].sql}")
            connection.unregister("whole")


@cache
def _parts() -> dict[str, statements.Statement]:
    return statements.load_folder(_PARTS)
