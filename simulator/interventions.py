"""The brake commands of speed and distance monitoring (SUBSET-026 3.13.10).

A heedful driver gives no cause for one, so the limits are only watched from when something provokes them.
"""

from collections.abc import Callable
from typing import Any, Protocol

from numpy.typing import NDArray

from trackrecord.simulator.braking import EBI, PERMITTED, SBI, Curves
from trackrecord.simulator.clockwork import Clockwork, Procedure
from trackrecord.simulator.motion import Motion

EMERGENCY, SERVICE = 3, 4
"""The juridical message of each brake command."""
OVERSPEED = "overspeed"

_CYCLE_S = 0.2
_CALM_S = 15
"""For how long the driver must have kept below the permitted speed before the watch ends."""


class Supervised(Protocol):
    clock: Clockwork
    motion: Motion
    curves: Curves

    def situation(self) -> NDArray[Any] | None: ...
    def command(self, brake: int, reason: str, applied: bool) -> None: ...
    def note_supervision(self) -> None: ...
    def overrun(self) -> None: ...


class Interventions:
    def __init__(self, run: Supervised) -> None:
        self.commanded: set[int] = set()
        self.releasing = False
        """Whether the train is in release speed monitoring."""
        self.on_command: Callable[[], None] | None = None
        self._run = run
        self._until_s = -1.0

    def watch(self) -> None:
        if self._until_s < 0:
            self._run.clock.start(self._cycles())
        self._until_s = self._run.clock.now + _CALM_S

    def _cycles(self) -> Procedure:
        run = self._run
        while run.clock.now < self._until_s:
            now = run.situation()
            due = set() if now is None else self._due(now)
            if due != self.commanded:
                for brake in (SERVICE, EMERGENCY):
                    run.command(brake, OVERSPEED, brake in due)
                if due and self.on_command:
                    self.on_command()
                self.commanded = due
                run.note_supervision()
            if due or run.motion.heedless:
                self.watch()
            # 3.13.10.2.6
            if now is not None and 0 < now["eoa_m"][0] < now["front_m"][0] - now["doubt_m"][0]:
                run.overrun()
            yield 1.0 if EMERGENCY in due else _CYCLE_S
        self._until_s = -1

    def _due(self, now: NDArray[Any]) -> set[int]:
        """Tables 5, 6, 8 to 11, 13 and 14. By Q_NVEMRRLS the emergency brake holds until standstill."""
        curves, speed = self._run.curves, now["speed"][0]
        self.releasing = curves.in_release_area(now)[0]
        due = self.commanded & {EMERGENCY} if speed else set()
        if self.releasing:
            return due | {EMERGENCY} if speed > now["release"][0] else due
        if speed > curves.lowest(now, PERMITTED)[0]:
            self.watch()
            due |= self.commanded
            due |= {
                brake for brake, limit in ((SERVICE, SBI), (EMERGENCY, EBI)) if speed > curves.lowest(now, limit)[0]
            }
        return due
