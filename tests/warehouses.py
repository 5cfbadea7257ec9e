"""Comparing warehouses table by table."""

import subprocess
import sys
import tarfile
from pathlib import Path

import trackrecord
from trackrecord.sql.store import packing

# Which file a record was first met in depends on how the downloads were cut.
_PROVENANCE = {"recording_id", "byte_offset", "byte_length"}


def rows(warehouse, query, *parameters):
    with trackrecord.open_warehouse(warehouse) as connection:
        return connection.execute(query, parameters).fetchall()


def snapshot(warehouse):
    """Every row of the findings, the decoded tables and the stored state, as sorted text by table."""
    with trackrecord.open_warehouse(warehouse) as connection:
        filled = {name for (name,) in connection.execute("SELECT table_name FROM raw.parquet_files").fetchall()}
        tables = {}
        for name in ["findings", *sorted(filled - {"copies", *packing.RECORD_FILES} | {"records", *packing.PACKED})]:
            source = name if name == "findings" else packing.source(name)
            left_out = [*_PROVENANCE, "tie", "driver_id"]
            compared = f"SELECT COLUMNS(lambda c: c NOT IN {left_out} AND NOT c LIKE '%sequence') FROM {source}"
            tables[name] = [
                row for (row,) in connection.execute(f"SELECT t::VARCHAR FROM ({compared}) t ORDER BY 1").fetchall()
            ]
        order = "SELECT list(record_id ORDER BY sequence, record_id)::VARCHAR FROM records GROUP BY nid_engine, source"
        tables["order of records"] = sorted(row for (row,) in connection.execute(order).fetchall())
    return tables


def assert_same(actual, expected):
    """Like `==` on two snapshots, with a short account of the first rows that differ."""
    differences = []
    for name in sorted(actual.keys() | expected.keys()):
        ours, theirs = actual.get(name, []), expected.get(name, [])
        if ours != theirs:
            extra, missing = sorted(set(ours) - set(theirs)), sorted(set(theirs) - set(ours))
            differences.append(f"{name}: {len(ours)} rows, expected {len(theirs)}")
            differences += [f"  + {row[:700]}" for row in extra[:2]] + [f"  - {row[:700]}" for row in missing[:2]]
    assert not differences, "\n".join(differences)


def command(*arguments, **options):
    """Run trackrecord as a process of its own."""
    line = [sys.executable, "-m", "trackrecord", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)


def light_config(folder, gate=False):
    """A configuration with one cheap rule, for tests that are not about the rules."""
    path = folder / "light.toml"
    path.write_text(f'[rules]\nselect = ["too-many-iterations"]\n[quality]\nenabled = {str(gate).lower()}\n')
    return path


def format_1(folder):
    """Unpacks `warehouse`, as commit 3fd88d0 wrote it from simulated data, into `folder`. Never write it anew.

    Two runs made it of the two days in `read`, which had the path `/tmp/format-1/read`. `later` holds the third day.
    """
    with tarfile.open(Path(__file__).parent / "sql" / "format_1.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "warehouse"
