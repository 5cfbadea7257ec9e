"""What the definitions say about packets, messages and versions, as tables that rules can join."""

from collections.abc import Callable, Iterable

import pyarrow as pa

from trackrecord.sql.engine import Connection

TABLES: dict[str, Callable[[], pa.Table]] = {}


def create(connection: Connection, names: Iterable[str]) -> None:
    """Create those of the named tables that this module knows."""
    for name in sorted(TABLES.keys() & set(names)):
        connection.from_arrow(TABLES[name]()).create(name)
