"""Reads an export as someone without trackrecord would, and compares it with the warehouse's database.

python -I elsewhere.py EXPORT DATABASE prints the exported tables, and those that each reader got wrong.
"""

import json
import sys
from pathlib import Path

sys.modules["trackrecord"] = None  # importing it now fails

import duckdb  # noqa: E402
import pandas as pd  # noqa: E402
import pyarrow as pa  # noqa: E402
import pyarrow.dataset as ds  # noqa: E402


def _rows(table, schema):
    table = table.select(schema.names).cast(schema)
    if any(pa.types.is_nested(field.type) for field in schema):
        return sorted(map(repr, table.to_pylist()))
    return table.sort_by([(name, "ascending") for name in schema.names])


def main(export, database):
    warehouse, plain, wrong = duckdb.connect(database, read_only=True), duckdb.connect(), []
    names = sorted(place.name for place in Path(export).glob("[a-z]*"))
    for name in names:
        columns = "* EXCLUDE (key_check)" if name == "warehouse" else "*"
        query, home = f"SELECT {columns} FROM {name}", Path(export, name)
        expected = warehouse.sql(query).to_arrow_table()
        if name.startswith("design_") and len(expected):  # Arrow cannot give their infinite times to Python
            expected = pa.table(list(zip(*warehouse.sql(query).fetchall(), strict=True)), expected.column_names).cast(
                expected.schema
            )
        frame = pd.read_parquet(home)
        found = {
            "pyarrow": ds.dataset(home, partitioning="hive").to_table(),
            "pandas": pa.Table.from_pandas(frame, expected.schema),
            "duckdb": plain.sql(f"FROM read_parquet('{home}/**/*.parquet', hive_partitioning = true)").to_arrow_table(),
        }
        rows = _rows(expected, expected.schema)
        wrong += [f"{reader} {name}" for reader, table in found.items() if _rows(table, expected.schema) != rows]
        if found["pyarrow"].schema.names not in (expected.schema.names, [*expected.schema.names, "event_date"]):
            wrong.append(f"columns {name}")
    print(json.dumps({"wrong": wrong, "tables": names}))


if __name__ == "__main__":
    main(*sys.argv[1:])
