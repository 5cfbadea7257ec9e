"""The kernel against the reference decoder on a simulated fleet: records per CPU-second, on one core.

python -m benchmarks.kernel [--trains N] [--hours H] [--issue ISSUE]
"""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import click
import pyarrow as pa

from trackrecord.decoders import batch
from trackrecord.decoders.definitions.editions import ISSUES
from trackrecord.decoders.files import recordings
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.decoders.frames import Frames
from trackrecord.decoders.language import reference, versions
from trackrecord.pipelines.files.record_ids import Identifier
from trackrecord.simulator import simulate

TARGET = 100
ROUNDS = 7
REFERENCE_RECORDS = 3000
_Result = TypeVar("_Result")


def framed(files: Iterable[Path], issue: str) -> pa.Table:
    tables = []
    for number, path in enumerate(files):
        identifier = Identifier(number, number)
        with path.open("rb") as stream:
            items = recordings.read(str(path), stream, ReadOptions(issue=issue))
            tables += [identifier.identify(item) for item in items if isinstance(item, Frames)]
    return pa.concat_tables(tables).combine_chunks()


def one_round(frames: pa.Table, sample: list[bytes], issue: str) -> dict[str, float]:
    """CPU-seconds per record, by step. Both decoders start from framed records and read every variable."""
    seconds = {}

    def timed(step: str, records: int, work: Callable[[], _Result]) -> _Result:
        started = time.process_time()
        result = work()
        seconds[step] = (time.process_time() - started) / records
        return result

    timed("header_keys", len(frames), lambda: batch.header_keys(frames["data"], issue))
    tables = timed("decode_records", len(frames), lambda: batch.decode_records(frames, "jru", issue))
    envelopes, _ = timed("versions.assign", len(frames), lambda: versions.assign(tables["envelopes"]))
    timed("decode_messages", len(frames), lambda: batch.decode_messages(envelopes))
    seconds["kernel"] = sum(seconds.values())
    timed(
        "reference", len(sample), lambda: sum(reference.explain("jru", data, issue=issue).complete for data in sample)
    )
    return seconds


def measure(line: str, trains: int, hours: float, issue: str) -> float:
    """Prints the medians for one line's fleet, and returns how many times faster the kernel is."""
    with tempfile.TemporaryDirectory() as folder:
        fleet = simulate(folder, trains=trains, hours=hours, lines=(line,), issue=issue, log_format=None)
        frames = framed(fleet.jru_files, issue)
    # An odd stride, so that the sample does not fall in step with the pairs that records come in.
    sample = frames["data"][:: len(frames) // REFERENCE_RECORDS | 1].to_pylist()
    one_round(frames, sample[:10], issue)
    rounds = defaultdict(list)
    for _ in range(ROUNDS):
        for step, seconds in one_round(frames, sample, issue).items():
            rounds[step].append(seconds)
    medians = {step: statistics.median(each) for step, each in rounds.items()}
    print(f"Simulated {line} fleet, issue {issue}: {len(frames):,} records, {frames['data'].nbytes / 1e6:.0f} MB")
    for step, seconds in medians.items():
        print(f"  {step:<16}{1e9 * seconds:>10,.0f} ns a record{1 / seconds:>14,.0f} records/s")
    ratio = medians["reference"] / medians["kernel"]
    print(f"  The kernel is {ratio:.0f} times as fast as the reference decoder (target {TARGET}).")
    return ratio


@click.command(help=__doc__)
@click.option("--trains", default=20, show_default=True)
@click.option("--hours", default=4.0, show_default=True)
@click.option("--issue", type=click.Choice(list(ISSUES)), default="3.3.0", show_default=True)
def main(trains: int, hours: float, issue: str) -> None:
    pa.set_cpu_count(1)
    ratios = [measure(line, trains, hours, issue) for line in ("level1", "level2")]
    raise SystemExit(min(ratios) < TARGET)


if __name__ == "__main__":
    main()
