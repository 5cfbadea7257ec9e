"""Imports a national design, and runs one night with and without it, in turn.

python -m benchmarks.design [--groups N] [--trains N] [--rounds N]
"""

import csv
import shutil
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count, cycle, islice
from pathlib import Path

import click

import trackrecord
from benchmarks import fleets
from benchmarks.processes import Measured, measure
from trackrecord.sql.store.publishing import drafting
from trackrecord.sql.views import schema

Row = dict[str, str]
_LINE = "level2"
_NID_BGS = 16_383
"""The next value means unknown (SUBSET-026 7.5.1.85)."""
_WAREHOUSE = fleets.HOME / "warehouse-design"


def national_design(groups: int, trains: int) -> Path:
    """The lines that the fleet runs on, then copies of them under other identities, until there are so many groups."""

    def write(folder: Path) -> None:
        own = _fleet_groups(trains)
        with (folder / "national.csv").open("w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, list(own[0][0]))
            table.writeheader()
            for rows in (*own, *islice(_copies(own), max(0, groups - len(own)))):
                table.writerows(rows)

    return fleets.kept(f"design-{groups}-{trains}", write) / "national.csv"


def _fleet_groups(trains: int) -> list[list[Row]]:
    """Each group's rows. The lines depend on how many trains there are, and not on how long they run."""
    with tempfile.TemporaryDirectory() as folder:
        fleet = trackrecord.simulate(
            Path(folder, "recordings"), trains=trains, hours=0.1, lines=[_LINE], log_format=None, design=folder
        )
        by_group = defaultdict(list)
        with fleet.designs[0].path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                by_group[row["nid_c"], row["nid_bg"]].append(row)
    return list(by_group.values())


def _copies(own: list[list[Row]]) -> Iterator[list[Row]]:
    """They fill the fleet's own regions first, so that a run cannot pass over them by their NID_C."""
    taken = {(int(rows[0]["nid_c"]), int(rows[0]["nid_bg"])) for rows in own}
    regions = sorted({nid_c for nid_c, _ in taken})
    identities = ((nid_c, nid_bg) for nid_c in _regions(regions) for nid_bg in range(_NID_BGS))
    free = (identity for identity in identities if identity not in taken)
    for number, (rows, (nid_c, nid_bg)) in enumerate(zip(cycle(own), free, strict=False)):
        line = f"{rows[0]['line']} copy {number // len(own) + 1}"
        moved = {"nid_c": str(nid_c), "nid_bg": str(nid_bg), "line": line, "edge": line}
        yield [row | moved | {"telegram": _renamed(row["telegram"], NID_C=nid_c, NID_BG=nid_bg)} for row in rows]


def _regions(first: list[int]) -> Iterator[int]:
    yield from first
    yield from (nid_c for nid_c in count(1) if nid_c not in first)


def _renamed(telegram: str, **header: int) -> str:
    number = int(telegram, 16)
    for name, raw in header.items():
        end, bits = _header_fields(telegram)[name]
        shift = 4 * len(telegram) - end
        number = number & ~((1 << bits) - 1 << shift) | raw << shift
    return f"{number:0{len(telegram)}X}"


@cache
def _header_fields(telegram: str) -> dict[str, tuple[int, int]]:
    """Where each ends, and its bits."""
    fields = trackrecord.decode(telegram, "balise").fields
    return {each.name: (each.bit_offset + each.bits, each.bits) for each in fields if each.part == "Header"}


def _imported(design: Path) -> Measured:
    shutil.rmtree(_WAREHOUSE, ignore_errors=True)
    fleets.warm(design)
    return measure("-m", "trackrecord", "design", "import", design, "-w", _WAREHOUSE)


def _night(source: Path, start: Path) -> Measured:
    """Both kinds start from a warehouse that has its views, as every night but the first does."""
    shutil.rmtree(_WAREHOUSE, ignore_errors=True)
    shutil.copytree(start, _WAREHOUSE)
    fleets.warm(source)
    return measure("-m", "benchmarks.one_run", source, _WAREHOUSE)


def _spread(values: list[float], decimals: int) -> str:
    return f"{statistics.median(values):.{decimals}f} ({min(values):.{decimals}f} to {max(values):.{decimals}f})"


@click.command(help=__doc__)
@click.option("--groups", type=click.IntRange(1, 1_000_000), default=100_000, show_default=True)
@click.option("--trains", type=click.IntRange(1), default=1000, show_default=True, help="Of 10,000 records each.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True)
def main(groups: int, trains: int, rounds: int) -> None:
    design, source = national_design(groups, trains), fleets.night(_LINE, trains)
    print("Each figure is the median, with the range over the rounds.")
    imports = [_imported(design) for _ in range(rounds)]
    print(f"{imports[0].output.splitlines()[-1]} The table has {design.stat().st_size / 1e6:.1f} MB.")
    print(f"  import, s        {_spread([each.seconds for each in imports], 1)}")
    print(f"  peak memory, GiB {_spread([each.peak_gib for each in imports], 2)}")
    print(f"  warehouse, MB    {fleets.size(_WAREHOUSE) / 1e6:.1f}")

    with tempfile.TemporaryDirectory(dir=fleets.HOME) as folder:
        starts = {"with": Path(shutil.move(_WAREHOUSE, Path(folder, "with"))), "without": Path(folder, "without")}
        with drafting(starts["without"], "design") as draft:
            schema.define_views(draft.connection)
            draft.publish()
        _night(fleets.night(_LINE, 1), starts["with"])  # fills Numba's cache
        runs: dict[str, list[Measured]] = {name: [] for name in starts}
        findings = {}
        for number in range(rounds):
            for name in sorted(starts, reverse=number % 2 == 1):
                runs[name].append(_night(source, starts[name]))
                with trackrecord.open_warehouse(_WAREHOUSE) as connection:
                    findings[name] = connection.execute("SELECT count(*) FROM findings").fetchall()[0][0]
    print(f"A night of {runs['with'][0].result['records']:,} records: without the design, with it, and their ratio")
    for label, field in (("whole run, s", "seconds"), ("CPU, s", "cpu_seconds"), ("peak memory, GiB", "peak_gib")):
        without, designed = ([getattr(each, field) for each in runs[name]] for name in ("without", "with"))
        ratios = [b / a for a, b in zip(without, designed, strict=True)]
        print(f"  {label:<17}{_spread(without, 2):<26}{_spread(designed, 2):<26}{_spread(ratios, 2)}")
    print(f"  {'findings':<17}{findings['without']:<26,}{findings['with']:,}")


if __name__ == "__main__":
    main()
