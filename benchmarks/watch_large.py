"""Seconds from a faulty line being appended to a large RBC log until its finding can be read in a large warehouse.

python -m benchmarks.watch_large [--megabytes N] [--findings N] [--log-format csv|jsonl] [--samples N]

The log is one simulated day, repeated under later dates. Each sample adds a minute of all trains' messages.
"""

import os
import shutil
import statistics
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import click
import psutil

import trackrecord
from benchmarks import fleets
from benchmarks.live import watching
from benchmarks.watch import TARGET_SECONDS
from tests.warehouses import rows
from trackrecord.simulator import simulate
from trackrecord.simulator.fleet import START
from trackrecord.sql.store.publishing import drafting
from trackrecord.sql.warehouse import DATABASE

TRAINS, HOURS = 30, 8
LINES_A_MINUTE = 600
RULE = "message-length-mismatch"
# Records of the earlier days get findings of 5,000 problems, with texts that differ as real ones do.
MULTIPLY = """
INSERT INTO findings BY NAME
SELECT
    $rule AS rule, 'error' AS severity, 'message' AS scope, time, event_time, nid_engine, record_id,
    printf('%016x', hash(record_id % 5000)) AS fingerprint,
    format('The message at byte {} is {} bytes long, which is not what its L_MESSAGE says', byte_offset, byte_length)
        AS summary,
    json_object('record', record_id, 'byte_offset', byte_offset, 'bytes', byte_length, 'time', time) AS evidence
FROM (FROM records WHERE event_time < (SELECT max(event_time)::DATE FROM records) ORDER BY record_id LIMIT $count)
ORDER BY nid_engine, event_time
"""


def one_day(log_format: str) -> list[bytes]:
    """The messages of all RBCs, in the order of their times."""

    def write(folder: Path) -> None:
        simulate(folder, trains=TRAINS, hours=HOURS, lines=["level2"], log_format=log_format)
        shutil.rmtree(folder / "jru")

    logs = fleets.files(fleets.kept(f"rbc-day-{TRAINS}-{log_format}", write))
    lines = (line for log in logs for line in log.read_bytes().splitlines(keepends=True)[log_format == "csv" :])
    return sorted(lines, key=lambda line: line.partition(b"Z")[0])


def write_log(path: Path, day: list[bytes], size: int) -> list[bytes]:
    """Whole days up to `size`, and half of the next. Returns the lines that are still to come."""

    def dated(days: int) -> bytes:
        return b"".join(day).replace(str(START).encode(), str(START + timedelta(days)).encode())

    with path.open("wb") as log:
        log.write(b"time,nid_engine,nid_c,nid_rbc,hex\n" * (path.suffix == ".csv"))
        days = 0
        while log.tell() < size:
            log.write(dated(days))
            days += 1
        last = dated(days).splitlines(keepends=True)
        log.writelines(last[: len(last) // 2])
    return last[len(last) // 2 :]


def lengthened(line: bytes) -> bytes:
    """With two bytes more than the message's L_MESSAGE."""
    body = line.rstrip(b'"}\n')
    return body + b"0000" + line[len(body) :]


def fill(log: Path, warehouse: Path, findings: int) -> None:
    trackrecord.run(log, warehouse)
    with drafting(warehouse, "run") as draft:
        draft.connection.execute(MULTIPLY, {"rule": RULE, "count": findings})
        draft.publish()


@click.command(help=__doc__)
@click.option("--megabytes", default=500, show_default=True)
@click.option("--findings", default=1_000_000, show_default=True)
@click.option("--log-format", default="csv", type=click.Choice(["csv", "jsonl"]), show_default=True)
@click.option("--samples", default=8, show_default=True)
def main(megabytes: int, findings: int, log_format: str, samples: int) -> None:
    day = one_day(log_format)
    with tempfile.TemporaryDirectory(dir=fleets.HOME) as scratch:
        log, warehouse = Path(scratch) / "live" / f"rbc.{log_format}", Path(scratch) / "warehouse"
        log.parent.mkdir()
        coming = write_log(log, day, megabytes * 10**6)
        fill(log, warehouse, findings)
        counted = "SELECT count(*) FROM findings WHERE rule = ?"
        ((expected,),) = rows(warehouse, counted, RULE)
        sizes = [path.stat().st_size / 1e6 for path in (log, warehouse / DATABASE)]
        click.echo(f"A log of {sizes[0]:.0f} MB, and a database of {sizes[1]:.0f} MB with {expected:,} findings")
        seconds = []
        with watching(log.parent, warehouse) as watch:
            process = psutil.Process(watch.process.pid)
            for index in range(samples + 1):
                first, *others = coming[index * LINES_A_MINUTE :][:LINES_A_MINUTE]
                written, spent = time.monotonic(), sum(process.cpu_times()[:2])
                with log.open("ab") as growing:
                    growing.write(b"".join([lengthened(first), *others]))
                watch.until("published")
                if rows(warehouse, counted, RULE) != [(expected + index + 1,)]:
                    raise click.ClickException(f"The faulty line raised no {RULE}.")
                seconds.append(time.monotonic() - written)
                cost = f"{sum(process.cpu_times()[:2]) - spent:.1f} CPU-s, load average {os.getloadavg()[0]:.1f}"
                click.echo(f"{'Sample' if index else 'Start-up and the whole log'}: {seconds[-1]:.1f} s ({cost})")
                time.sleep(index * 0.37 % 1)  # at varying moments between two looks at the folder
            resident = process.memory_info().rss / 2**30
    median, worst = statistics.median(seconds[1:]), max(seconds[1:])
    click.echo(f"Median {median:.1f} s, worst {worst:.1f} s; watch holds {resident:.2f} GiB.")
    if worst >= TARGET_SECONDS:
        raise click.ClickException(f"The target is under {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
