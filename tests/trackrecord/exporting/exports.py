"""Looking at an export."""

import json
import subprocess
import sys
from pathlib import Path

import pyarrow.dataset as ds

import trackrecord


def table(folder, name):
    return ds.dataset(folder / name, partitioning="hive").to_table()


def files(folder):
    """Each data file's bytes and time."""
    found = folder.rglob("*.parquet")
    return {str(path.relative_to(folder)): (path.read_bytes(), path.stat().st_mtime_ns) for path in found}


def read_elsewhere(folder, warehouse):
    script = Path(__file__).with_name("elsewhere.py")
    line = [sys.executable, "-I", script, folder, warehouse / "trackrecord.duckdb"]
    return json.loads(subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout)


def differing(folder, warehouse):
    """The exported tables whose rows are not the warehouse's."""
    wrong = []
    with trackrecord.open_warehouse(warehouse) as connection:
        for name in sorted(place.name for place in folder.glob("[a-z]*")):
            exported = table(folder, name)
            columns = [column for column in exported.column_names if column != "event_date"]
            stored = connection.table(name).select(*(f'"{column}"' for column in columns)).to_arrow_table()
            if _as_text(exported.select(columns)) != _as_text(stored):
                wrong.append(name)
    return wrong


def _as_text(rows):
    return sorted(map(repr, rows.to_pylist()))
