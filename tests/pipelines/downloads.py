"""A small simulated fleet as lists of records, from which tests cut downloads."""

import functools
from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa

import trackrecord
from benchmarks.fleets import records_of
from trackrecord.decoders import batch

RULES = ["too-many-iterations", "linked-group-missed", "radio-silence"]


@dataclass(frozen=True)
class Days:
    records: dict[int, list[list[bytes]]]
    """By engine and day."""
    config: object

    def of(self, engine):
        return [record for day in self.records[engine] for record in day]

    def run(self, paths, warehouse, **options):
        return trackrecord.run(paths, warehouse, **{"config": self.config, **options})


def simulated(tmp_path_factory):
    """Engine 1001 on level 1 and 1002 on level 2, for three days, in SUBSET-027 3.3.0."""
    return _simulated(tmp_path_factory.getbasetemp() / "downloads")


@functools.cache
def _simulated(root):
    faults = ["too-many-iterations", "dead-group"]
    fleet = trackrecord.simulate(root, trains=2, days=3, hours=0.1, lines=["level1", "level2"], faults=faults)
    files = {engine: sorted(p for p in fleet.jru_files if p.name.startswith(f"{engine}-")) for engine in fleet.engines}
    (root / "trackrecord.toml").write_text(f"[rules]\nselect = {RULES}\n[quality]\nenabled = false\n")
    return Days({engine: list(map(records_of, own)) for engine, own in files.items()}, root / "trackrecord.toml")


def times_of(records) -> list[datetime]:
    return batch.header_keys(pa.array(records, pa.large_binary()), "3.3.0")["time"].to_pylist()


def write(path, records):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"".join(records))
    return path


def restamped(records, start):
    """With a clock that shows `start` at the first. The stamp follows NID_MESSAGE and L_MESSAGE (SUBSET-027 4.2.3)."""
    times, result = times_of(records), []
    for record, time in zip(records, times, strict=True):
        t = start + (time - times[0])
        stamp = 0
        fields = (t.year % 100, t.month, t.day, t.hour, t.minute, t.second, t.microsecond // 50_000)
        for value, bits in zip(fields, (7, 4, 5, 5, 6, 6, 5), strict=True):
            stamp = stamp << bits | value
        head = int.from_bytes(record[:8]) & ~((1 << 38) - 1 << 7) | stamp << 7
        result.append(head.to_bytes(8) + record[8:])
    return result
