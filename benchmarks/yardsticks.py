"""What a run is measured against: a plain bitstring loop, and pyarrow alone writing the decoded tables."""

import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bitstring
import pyarrow as pa
import pyarrow.parquet as pq

import trackrecord
from benchmarks import fleets
from trackrecord.decoders import tables
from trackrecord.decoders.definitions import juridical
from trackrecord.sql.store import ledger, parts


def baseline(fleet: Path) -> float:
    """Records per second of a loop on one core that reads the 22 header variables of each, one by one."""
    formats = [f"u{field.variable.bits}" for field in juridical()[330].headers["jru"].body]
    records = [record for path in fleets.files(fleet)[:3] for record in fleets.records_of(path)]
    rates = []
    for _ in range(5):
        started = time.perf_counter()
        for record in records:
            reader = bitstring.Reader(bitstring.Bits.from_bytes(record))
            for each in formats:
                reader.read_value(each)
        rates.append(len(records) / (time.perf_counter() - started))
    return statistics.median(rates)


def floor(warehouse: Path, cores: int = 2) -> float:
    """Seconds that pyarrow takes to write a warehouse's decoded tables as zstd Parquet, from memory."""
    with trackrecord.open_warehouse(warehouse) as connection:
        stored = parts.by_part(ledger.parquet_files(connection))
    store = parts.Store(str(warehouse))
    decoded = [files for files in stored.values() if files[0].table in tables.schemas()]
    seconds = 0.0
    with tempfile.TemporaryDirectory(dir=warehouse.parent) as folder, ThreadPoolExecutor(cores) as pool:

        def write(index: int, part: dict[str, pa.Table]) -> None:
            for name, table in part.items():
                pq.write_table(table, f"{folder}/{index}-{name}.parquet", compression="zstd")

        for first in range(0, len(decoded), cores):
            held = [store.read_part(files) for files in decoded[first : first + cores]]
            started = time.perf_counter()
            list(pool.map(write, range(cores), held))
            seconds += time.perf_counter() - started
    return seconds
