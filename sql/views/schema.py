"""The tables and views of trackrecord.duckdb.

Each Parquet table has a view in the schema `raw` that lists its files, replaced whenever they change. The public
views build on those, and are made again only when their definitions change.
"""

import hashlib
import tomllib
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from trackrecord.decoders import tables
from trackrecord.sql import state, statements
from trackrecord.sql.connections import Connection, literal
from trackrecord.sql.store import packing, totals
from trackrecord.sql.store.parts import ParquetFile
from trackrecord.sql.views import decoded
from trackrecord.sql.warehouse import FORMAT_VERSION

_HERE = Path(__file__).parent


def create(connection: Connection) -> None:
    connection.execute((_HERE.parent / "store" / "ledger.sql").read_text(encoding="utf-8"))
    connection.execute("INSERT INTO warehouse (format_version) VALUES (?)", [FORMAT_VERSION])


@cache
def views() -> dict[str, statements.Statement]:
    """The public views that do more than show one stored table."""
    return state.public_views() | statements.load_folder(_HERE)


def define_views(connection: Connection) -> None:
    """Bring the public views, the totals and all comments up to this release."""
    comments = tomllib.loads((_HERE / "comments.toml").read_text(encoding="utf-8"))
    selects = {name: decoded.select_list(name) for name in tables.schemas()} | dict.fromkeys(state.stored(), "*")
    sources = {name: packing.source(name) for name in selects}
    macro = (_HERE / "macros" / "older_clients.sql").read_text(encoding="utf-8")
    defined = (macro, selects, sources, views(), comments, state.catalogue(), totals.definitions())
    digest = hashlib.sha256(repr(defined).encode()).hexdigest()
    if connection.execute("SELECT views_digest FROM warehouse").fetchall() == [(digest,)]:
        return
    totals.count_anew(connection)
    script = [f"CREATE VIEW IF NOT EXISTS raw.{name} AS {select}" for name, select in _without_rows().items()]
    script += [
        f"CREATE OR REPLACE VIEW {name} AS SELECT {select} FROM {sources[name]}" for name, select in selects.items()
    ]
    script += [f"CREATE OR REPLACE VIEW {view.name} AS {view.sql}\n" for view in statements.in_order(views(), views())]
    described: dict[str, Mapping[str, Any]] = {
        **{name: _typed_description(name) for name in tables.catalogue()},
        **{name: state.catalogue()[name].header for name in state.stored()},
        **{name: view.header for name, view in views().items()},
        **comments["table"],
    }
    connection.execute(";".join(["BEGIN", macro, *script]))
    connection.execute(";".join([*_comments(connection, described, comments["column"]), "COMMIT"]))
    connection.execute("UPDATE warehouse SET views_digest = ?", [digest])


def set_folder(connection: Connection, root: Path) -> None:
    macro = statements.load(_HERE / "macros" / "warehouse_folder.sql").sql
    # In an attached database, DuckDB 1 seeks a view's macros only in the view's own schema.
    for schema in ("main", "raw"):
        connection.execute(macro.replace("$schema", schema).replace("$written_in", literal(f"{root}/")))


def point_at(connection: Connection, files: Sequence[ParquetFile], changed: Collection[str]) -> None:
    for name in sorted(changed):
        paths = [literal(file.path) for file in files if file.table == name]
        if paths:
            located = f"list_transform([{', '.join(paths)}], lambda file: warehouse_folder() || file)"
            select = f"SELECT * FROM read_parquet({located}, hive_partitioning = false)"
        else:
            select = decoded.no_rows_like(connection, f"FROM raw.{name}")
        connection.execute(f"CREATE OR REPLACE VIEW raw.{name} AS {select}")


def _without_rows() -> dict[str, str]:
    selects = {name: decoded.no_rows(schema) for name, schema in packing.stored_schemas().items()}
    return selects | {name: decoded.nothing(types) for name, types in state.stored_columns().items()}


def _typed_description(name: str) -> dict[str, Any]:
    newest = tables.catalogue()[name].definitions[0]
    standard = "SUBSET-027" if newest.kind == "jru" else "SUBSET-026"
    return {
        "description": newest.title + (f" ({standard} {newest.clause})" if newest.clause else ""),
        "columns": {column.name: column.comment for column in decoded.typed_columns(name)},
    }


def _comments(
    connection: Connection, described: Mapping[str, Mapping[str, Any]], anywhere: Mapping[str, str]
) -> Iterable[str]:
    """`anywhere` has the comments of columns that mean the same in every table."""
    listed = "WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal"
    real = {name for (name,) in connection.execute(f"SELECT table_name FROM duckdb_tables() {listed}").fetchall()}
    for name, table in described.items():
        yield f"COMMENT ON {'TABLE' if name in real else 'VIEW'} {name} IS {literal(table.get('description', ''))}"
    for name, column in connection.execute(f"SELECT table_name, column_name FROM duckdb_columns() {listed}").fetchall():
        if comment := described.get(name, {}).get("columns", {}).get(column, anywhere.get(column)):
            yield f'COMMENT ON COLUMN {name}."{column}" IS {literal(comment)}'
