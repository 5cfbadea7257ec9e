"""The lines' design as a plain table: what was meant to be built, without any planted fault."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import product
from math import cos, radians, sin
from pathlib import Path
from random import Random

from trackrecord.simulator.lines import Group, Line
from trackrecord.simulator.telegrams import CAUTION, CLEAR, STOP, telegrams

_COLUMNS = (
    *("nid_c", "nid_bg", "line", "kilometre", "nominal_direction", "balises", "switchable"),
    *("latitude", "longitude", "edge", "edge_m", "n_pig", "telegram"),
)
_OPEN_SEA = (45.0, -30.0)
"""The coordinates are invented, and lie where nobody can take them for a real line's."""
_METRES_PER_DEGREE = 111_200
_STEP_M = 50


@dataclass(frozen=True)
class DesignEdition:
    path: Path
    valid_from: date | None
    """None for the edition that holds from the start."""


def write(folder: Path, lines: Mapping[str, Line], valid_from: date | None) -> DesignEdition:
    """`lines` by their names. A group has a row for each telegram that one of its balises can send."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"design-{valid_from or 'start'}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(_COLUMNS)
        for name, line in lines.items():
            table.writerows(_rows(name, line))
    return DesignEdition(path, valid_from)


def _rows(name: str, line: Line) -> Iterator[tuple[object, ...]]:
    course = _course(line)
    for group in line.groups:
        sent = _all_telegrams(line, group)
        index, beyond_m = divmod(group.at_m, _STEP_M)
        degrees = (a + (b - a) * beyond_m / _STEP_M for a, b in zip(course[index], course[index + 1], strict=True))
        described = (
            *(group.nid_c, group.nid_bg, name, f"{group.at_m / 1000:.3f}", "up" if group.ascending else "down"),
            *(group.balises, "true" if len(sent) > group.balises else "false"),
            *(f"{each:.6f}" for each in degrees),
            *(name, group.at_m),
        )
        yield from ((*described, n_pig, payload.hex().upper()) for n_pig, payload in sent)


def _all_telegrams(line: Line, group: Group) -> list[tuple[int, bytes]]:
    states = product((True, False), (STOP, CAUTION, CLEAR))
    return sorted({each for state in states for each in enumerate(telegrams(line, group, *state))})


def _course(line: Line) -> list[tuple[float, float]]:
    """Latitude and longitude every `_STEP_M`, along wide bends."""
    draw = Random(f"{line.name}/course")
    bearing, phase = radians(draw.uniform(65, 115)), draw.uniform(0, 6)
    row, column = divmod(line.areas[0].nid_c, 32)
    points = [(_OPEN_SEA[0] + row / 5, _OPEN_SEA[1] + column / 4)]
    for along_m in range(0, line.length_m + 1, _STEP_M):
        latitude, longitude = points[-1]
        heading, step = bearing + sin(phase + along_m / 2000) / 2, _STEP_M / _METRES_PER_DEGREE
        points.append((latitude + step * cos(heading), longitude + step * sin(heading) / cos(radians(latitude))))
    return points
