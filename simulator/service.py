"""The timetable of one line: which run each train makes when, on the line as it is at that time."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from random import Random

import numpy as np

from trackrecord.simulator.disruptions import BY_LEVEL
from trackrecord.simulator.lapses import LAPSES
from trackrecord.simulator.lines import Line
from trackrecord.simulator.odometry import DRIFTING, WHEEL_ERROR, Odometer
from trackrecord.simulator.planting import Edit
from trackrecord.simulator.recorder import Recording, Train, record
from trackrecord.simulator.route import route
from trackrecord.simulator.run import Circumstances
from trackrecord.simulator.script import TICK_MS, Script, script

SERVICE_BEGINS = time(5)
VARIANTS = 12
"""How many different runs a route has: in driver, stops and signal aspects."""
ONCE = ("trip", *LAPSES)
"""The faults that happen in one run."""

_MINUTE_MS = 60_000
_ATTEMPTS = 4
"""In so many runs a lapse seeks its occasion."""


@dataclass(frozen=True)
class Duty:
    """One train's day."""

    recording: Recording
    happened: dict[str, datetime]
    """When each of the faults did that happen once."""


class Service:
    def __init__(self, line: Line, edits: Sequence[Edit], issue: int, disruptions: float) -> None:
        self._line, self._issue, self._disruptions = line, issue, disruptions
        self._times = sorted({edit.time for edit in edits if edit.time})
        self._states = []
        for moment in (None, *self._times):
            for edit in edits:
                line = edit.apply(line) if edit.time == moment else line
            self._states.append(line)
        self._script = cache(self._write_script)

    def duty(self, nid_engine: int, level: int, home: bool, day: date, hours: float, faults: Collection[str]) -> Duty:
        """Round trips from the home terminus until `hours` are over, so that no day depends on the one before."""
        draw = Random(f"{self._line.name}/{nid_engine}/{day}")
        upsets = Random(f"{self._line.name}/{nid_engine}/{day}/disruptions")
        midnight = datetime.combine(day, time())
        changes_ms = [_milliseconds(moment - midnight) for moment in self._times]
        opening_ms = _milliseconds(datetime.combine(day, SERVICE_BEGINS) - midnight)
        closing_ms = opening_ms + hours * 60 * _MINUTE_MS
        powered_ms = opening_ms + draw.randrange(0, round((10 + 3 * hours) * _MINUTE_MS), TICK_MS)
        now_ms = powered_ms + draw.randrange(1, 3) * _MINUTE_MS
        drifts = "drifting-odometry" in faults
        wheel = Random(f"{self._line.name}/{nid_engine}").uniform(-WHEEL_ERROR, WHEEL_ERROR)
        train = Train(nid_engine, level, DRIFTING._replace(spread=0) if drifts else Odometer(wheel, 0))
        odometer = DRIFTING if drifts else Odometer()
        usual = Circumstances(level, 0, "bad-antenna" in faults, "bad-modem" in faults, odometer=odometer)
        pieces: list[tuple[int, Script]] = []
        pending = [name for name in ONCE if name in faults for _ in range(_ATTEMPTS)]
        runs, happened = 0, {}
        while runs < 2 or runs % 2 or now_ms < closing_ms or pending:
            once = pending[0] if pending and runs else None
            circumstances = replace(usual, variant=draw.randrange(VARIANTS), tripped=once == "trip")
            if once in LAPSES:
                circumstances = replace(circumstances, lapse=once, odometer=train.odometer)
            if upsets.random() < self._disruptions and not once:
                circumstances = replace(circumstances, disruption=upsets.choice(BY_LEVEL[level]))
            state = bisect_right(changes_ms, now_ms)
            run = self._script(state, home == (runs % 2 == 0), circumstances)
            if state < len(changes_ms) and now_ms + run.duration_ms + _MINUTE_MS > changes_ms[state]:
                # No train runs while the trackside is changed.
                now_ms += (changes_ms[state] - now_ms) // _MINUTE_MS * _MINUTE_MS + draw.randrange(2, 6) * _MINUTE_MS
                continue
            if once:
                pending.remove(once)
            if once and run.marked_ms:
                happened[once] = midnight + timedelta(milliseconds=(now_ms + run.marked_ms) // TICK_MS * TICK_MS)
                pending = [name for name in pending if name != once]
            pieces.append((now_ms, run))
            now_ms += run.duration_ms + draw.randrange(2, 7) * _MINUTE_MS
            runs += 1
        noise = np.random.default_rng(draw.getrandbits(64))
        duty = _with_stand_by(pieces, powered_ms, now_ms)
        return Duty(record(train, self._line, day, duty, self._issue, noise), happened)

    def _write_script(self, state: int, ascending: bool, circumstances: Circumstances) -> Script:
        return script(route(self._states[state], ascending), circumstances, self._issue)


def _with_stand_by(runs: list[tuple[int, Script]], powered_ms: int, off_ms: int) -> list[tuple[int, Script]]:
    """The day begins where it ends."""
    pieces = [(powered_ms, runs[-1][1].stand_by(runs[0][0] - powered_ms))]
    for (start_ms, run), next_ms in zip(runs, [*(start for start, _ in runs[1:]), off_ms], strict=True):
        end_ms = start_ms + run.duration_ms
        pieces += [(start_ms, run), (end_ms, run.stand_by(next_ms - end_ms))]
    return pieces


def _milliseconds(span: timedelta) -> int:
    return span // timedelta(milliseconds=1)
