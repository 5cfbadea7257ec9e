"""Writes a fleet's recordings, and says what was planted in them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import groupby, pairwise
from pathlib import Path

import pyarrow as pa

from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files.containers import writing
from trackrecord.decoders.files.logs.writing import FORMATS, write_log
from trackrecord.simulator import changes as trackside
from trackrecord.simulator import design as drawings
from trackrecord.simulator import faults as plantable
from trackrecord.simulator.bit_fields import Sheet
from trackrecord.simulator.lines import DEFAULT_LINES, LINES, Line, build
from trackrecord.simulator.planting import Edit, choose
from trackrecord.simulator.service import ONCE, SERVICE_BEGINS, Service

FIRST_ENGINE = 1001
START = date(2025, 3, 3)
TRAINS_PER_LINE = 100
MOST_TRAINS, MOST_HOURS = 18_000, 21
"""Beyond these NID_C would run out, and a train's day could run into its next."""

_YEARS = range(2000, 2100)
_SERVICE_AFTER_ONSET_H = 0.5


@dataclass
class Fleet:
    """What `simulate` wrote, and the ground truth."""

    folder: Path
    engines: dict[int, str]
    """The line of each NID_ENGINE."""
    jru_files: list[Path] = field(default_factory=list)
    rbc_files: list[Path] = field(default_factory=list)
    jru_records: int = 0
    rbc_records: int = 0
    faults: list[plantable.PlantedFault] = field(default_factory=list)
    changes: list[trackside.PlantedChange] = field(default_factory=list)
    designs: list[drawings.DesignEdition] = field(default_factory=list)
    """The editions of the lines' design, if that was asked for. They are not among `files`."""

    @property
    def files(self) -> list[Path]:
        return [*self.jru_files, *self.rbc_files]

    @property
    def records(self) -> int:
        return self.jru_records + self.rbc_records


def simulate(
    folder: Path | str,
    *,
    trains: int = 3,
    days: int = 1,
    hours: float = 1.0,
    seed: int = 0,
    lines: Sequence[str] = DEFAULT_LINES,
    disruptions: float = 0.0,
    faults: Iterable[str] = (),
    changes: Iterable[str] = (),
    change_at: datetime | None = None,
    issue: str = "3.3.0",
    container: str = "jru",
    log_format: str | None = "csv",
    start: date = START,
    first_day: int = 0,
    design: Path | str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Fleet:
    """Writes a JRU file for each train and day, and unless `log_format` is None a log for each RBC and day.

    The days are `first_day` and those after it, counted from 0 at `start`. A day's bytes depend on neither `days` nor
    `first_day`. `changes` are made at `change_at`, by default the midnight that ends day 0. `disruptions` is the share
    of runs that meet a cancelled route, a shortened MA, an emergency stop or a trip, none of which is a fault.
    `design` is a folder for the lines' design, outside `folder`.
    """
    start = start.date() if isinstance(start, datetime) else start
    kinds = list(dict.fromkeys([lines] if isinstance(lines, str) else lines))
    _check(trains, days, hours, kinds, log_format, start, first_day)
    if not 0 <= disruptions <= 1:
        raise UsageError(f"disruptions is a share of the runs, from 0 to 1, not {disruptions}")
    if design is not None and Path(design).resolve().is_relative_to(Path(folder).resolve()):
        raise UsageError(f"{design} lies in {folder}, where a run would reject the design. Name a folder beside it.")
    number, suffix = issue_number(issue), writing.suffix(container)
    fleet = Fleet(Path(folder), {FIRST_ENGINE + index: kinds[index % len(kinds)] for index in range(trains)})
    depots = list(_depots(fleet.engines, kinds, seed))
    # Everything is planted on the first copy of a line.
    firsts = {line.kind: (line, engines) for line, engines in reversed(depots)}
    onset = datetime.combine(start, SERVICE_BEGINS) + timedelta(minutes=round(max(45, 30 * hours)))
    edits = _plant(fleet, firsts, faults, onset, changes, _utc(change_at, start))
    if design is not None:
        _write_designs(fleet, Path(design), [line for line, _ in depots])

    for line, engines in depots:
        own_edits = [edit for edit in edits if firsts[edit.kind][0] is line]
        service = Service(line, own_edits, number, disruptions)
        for day in (start + timedelta(first_day + later) for later in range(days)):
            # Trains must run on both sides of a TSR's end.
            extended = day == start and any(fault.time == onset and fault.line == line.kind for fault in fleet.faults)
            service_h = max(hours, 0.75 + _SERVICE_AFTER_ONSET_H) if extended else hours
            logs = []
            for index, engine in enumerate(engines):
                own = [
                    one.name
                    for one in fleet.faults
                    if one.nid_engine == engine and (one.name not in ONCE or day == start)
                ]
                # Each level has trains at both termini.
                level = line.levels[(index + index // 2) % len(line.levels)]
                duty = service.duty(engine, level, index % 2 == 0, day, service_h, own)
                _write_records(fleet, f"{engine}-{day}{suffix}", duty.recording.records, container)
                logs.append(duty.recording.logs)
                fleet.faults = [replace(one, time=duty.happened.get(one.name, one.time)) for one in fleet.faults]
                if progress:
                    progress("Simulating", len(fleet.jru_files), trains * days)
            if log_format:
                _write_logs(fleet, line, day, logs, log_format)
    fleet.faults = [one for one in fleet.faults if one.name not in ONCE or one.time]
    fleet.jru_files.sort()
    fleet.rbc_files.sort()
    return fleet


def _check(
    trains: int, days: int, hours: float, kinds: list[str], log_format: str | None, start: date, first_day: int
) -> None:
    if not 1 <= trains <= MOST_TRAINS:
        raise UsageError(f"trains must be from 1 to {MOST_TRAINS:,}, not {trains}")
    if days < 1 or first_day < 0:
        raise UsageError(f"days must be at least 1 and the first day at least 0, not {days} and {first_day}")
    if not 0 <= hours <= MOST_HOURS:
        raise UsageError(f"hours must be from 0 to {MOST_HOURS}, not {hours}")
    if not kinds or not set(kinds) <= set(LINES):
        raise UsageError(f"lines must be among {', '.join(LINES)}, not {', '.join(kinds) or 'none'}")
    if log_format and log_format not in FORMATS:
        raise UsageError(f"an RBC log is written as one of {', '.join(FORMATS)}, not {log_format!r}")
    if start.year not in _YEARS or start.toordinal() + first_day + days >= date(_YEARS.stop, 1, 1).toordinal():
        raise UsageError(f"a recorder's year has two digits, so the days must lie from {_YEARS[0]} to {_YEARS[-1]}")


def _utc(change_at: datetime | None, start: date) -> datetime:
    if change_at is None:
        return datetime.combine(start + timedelta(1), time())
    return change_at.astimezone(UTC).replace(tzinfo=None) if change_at.tzinfo else change_at


def _depots(engines: dict[int, str], kinds: list[str], seed: int) -> Iterator[tuple[Line, list[int]]]:
    for kind in kinds:
        own = [engine for engine, line in engines.items() if line == kind]
        for copy, first in enumerate(range(0, len(own), TRAINS_PER_LINE)):
            yield build(kind, copy, seed), own[first : first + TRAINS_PER_LINE]


def _plant(
    fleet: Fleet,
    firsts: dict[str, tuple[Line, list[int]]],
    faults: Iterable[str],
    onset: datetime,
    changes: Iterable[str],
    change_at: datetime,
) -> list[Edit]:
    lines = {kind: line for kind, (line, _) in firsts.items()}
    edits = []
    for name, line in choose("fault", faults, plantable.CATALOGUE, lines).items():
        if name in plantable.TRAIN_FAULTS:
            fleet.faults.append(plantable.on_train(name, line, firsts[line.kind][1]))
        else:
            fault, edit = plantable.on_track(name, line, onset)
            fleet.faults.append(fault)
            edits.append(edit)
    for name, line in choose("change", changes, trackside.CATALOGUE, lines).items():
        change, edit = trackside.plant(name, line, change_at)
        fleet.changes.append(change)
        edits.append(edit)
    return edits


def _write_designs(fleet: Fleet, folder: Path, built: list[Line]) -> None:
    lines: dict[str, Line] = {}
    for kind, copies in groupby(built, lambda line: line.kind):
        lines |= {kind if number == 1 else f"{kind}-{number}": line for number, line in enumerate(copies, 1)}
    fleet.designs.append(drawings.write(folder, lines, None))
    meant = [change for change in fleet.changes if change.designed]
    edits = [trackside.plant(change.name, lines[change.line], change.time)[1] for change in meant]
    for edit in edits:
        lines[edit.kind] = edit.apply(lines[edit.kind])
    if meant:
        fleet.designs.append(drawings.write(folder, lines, meant[0].time.date()))


def _write_records(fleet: Fleet, name: str, records: Sheet, container: str) -> None:
    data = records.data
    if writing.suffix(container) != writing.suffix("jru"):
        data = writing.write([data[start:end] for start, end in pairwise(records.bounds.tolist())], container)
    path = _path(fleet, "jru", name)
    path.write_bytes(data)
    fleet.jru_files.append(path)
    fleet.jru_records += len(records.first_bits)


def _write_logs(fleet: Fleet, line: Line, day: date, logs: list[tuple[pa.Table, ...]], log_format: str) -> None:
    for area, tables in zip(line.areas, zip(*filter(None, logs), strict=True), strict=False):
        log = pa.concat_tables(tables).combine_chunks().sort_by("time")
        path = _path(fleet, "rbc", f"{area.nid_c}-{area.nid_rbc}-{day}.{log_format}")
        write_log(path, log, log_format)
        fleet.rbc_files.append(path)
        fleet.rbc_records += len(log)


def _path(fleet: Fleet, subfolder: str, name: str) -> Path:
    (fleet.folder / subfolder).mkdir(parents=True, exist_ok=True)
    return fleet.folder / subfolder / name
