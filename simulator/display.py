"""What the on-board shows the driver (SUBSET-026 3.13.10), and when the recorder notes it in message 20."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trackrecord.simulator.braking import INDICATION, KMH, PERMITTED, SBI, STOP, WARNING, Curves

CEILING, TARGET, RELEASE = 0, 1, 2
"""M_SDMTYPE."""
NO_SPEED, NO_DISTANCE = 1023, 32767

_NORMAL, _INDICATION, _OVERSPEED, _WARNING, _INTERVENTION = range(5)
_STEP_KMH, _STEP_M = 5, 15
"""The permitted speed on a curve, or the distance to its target, is noted again when it has changed by this."""


class Display(NamedTuple):
    """What is the same for every train that makes the run."""

    kind: int
    status: int
    target: int
    """The column of the most relevant displayed target. It means nothing in ceiling speed monitoring."""
    ceiling_kmh: int


def noted(curves: Curves, readings: list[NDArray[Any]], braked: list[bool]) -> Iterator[tuple[int, Display]]:
    """The moments to record, given the situations by the odometers that read least and most.

    A change is noted once both show it, so that the record is true of every odometer between them.
    """
    least, most = (list(_displays(curves, now, braked)) for now in readings)
    figures = figures_of(curves, readings[0], *np.array(least)[:, [0, 2]].T)
    permitted, distance = figures["v_perm"].tolist(), figures["d_target"].tolist()
    last = None
    for index, shown in enumerate(least):
        if shown == most[index] and (
            last is None
            or shown != least[last]
            or abs(permitted[index] - permitted[last]) >= _STEP_KMH
            or abs(distance[index] - distance[last]) >= _STEP_M
        ):
            last = index
            yield index, Display(*shown)


def figures_of(curves: Curves, now: NDArray[Any], kind: NDArray[Any], target: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """The values of message 20 that depend on the odometer."""
    ceiling, level = curves.ceiling(now), kind == CEILING
    permitted = np.where(level, ceiling, curves.lowest(now, PERMITTED, displayed=True))
    sbi = np.where(level, SBI.above(ceiling), curves.lowest(now, SBI))
    return {
        "v_perm": np.rint(permitted * KMH),
        "v_sbi": np.where(kind == RELEASE, NO_SPEED, np.rint(sbi * KMH)),
        "d_target": np.where(level, NO_DISTANCE, np.rint(curves.distance(now, target))),
    }


def _displays(curves: Curves, now: NDArray[Any], braked: list[bool]) -> Iterator[tuple[int, int, int, int]]:
    """Follows the transitions of 3.13.10.6.1, and the choice of the target in 3.13.10.4.5."""
    permitted, indicated = curves.to_targets(now, PERMITTED), curves.indicated(now)
    supervised = np.isfinite(permitted)
    over = now["speed"] > curves.lowest(now, PERMITTED)
    warned = now["speed"] > curves.lowest(now, WARNING) if over.any() else over
    ends = now[["eoa_m", "svl_m"]].tolist()
    columns = (indicated.sum(axis=1), curves.in_release_area(now), over, warned, np.rint(curves.ceiling(now) * KMH))
    kind, status, target = CEILING, _NORMAL, STOP
    chosen: set[int] = set()
    for index, (count, releasing, too_fast, warns, ceiling) in enumerate(
        zip(*map(np.ndarray.tolist, columns), strict=True)
    ):
        if ends[index] != ends[index - 1]:
            chosen.discard(STOP)
        if kind != CEILING and not (target in chosen and supervised[index, target]):
            kind, target, chosen = CEILING, STOP, set()
        if releasing or kind == RELEASE:
            kind, target, chosen = RELEASE, STOP, {STOP}
        elif count > (kind == TARGET and indicated[index, target]):
            relevant = _most_relevant(curves, now[index : index + 1], permitted[index], indicated[index])
            kind, target = TARGET, target if relevant in chosen else relevant
            chosen.add(relevant)
        if braked[index]:
            status = _INTERVENTION
        elif too_fast and kind != RELEASE:
            status = _WARNING if warns or status == _WARNING else _OVERSPEED
        else:
            status = _NORMAL if kind == CEILING else _INDICATION
        yield kind, status, target, int(ceiling)


def _most_relevant(curves: Curves, now: NDArray[Any], permitted: NDArray[Any], concerned: NDArray[Any]) -> int:
    """3.13.10.4.2: the target with the lowest permitted speed, unless it masks a slower one."""
    speeds = curves.target_speeds
    target = int(np.where(concerned, np.maximum(permitted, speeds), np.inf).argmin())
    while (slower := concerned & (speeds < speeds[target])).any():
        there = now.copy()
        there["front_m"], there["speed"] = curves.indicated_m[target], speeds[target]
        there["doubt_m"] = there["acceleration"] = 0
        indication = np.where(slower, curves.to_targets(there, INDICATION)[0], np.inf)
        if indication.min() >= speeds[target]:
            break
        target = int(indication.argmin())
    return STOP if target == len(speeds) - 1 else target
