"""What a driver or an on-board gets wrong in one run. Each procedure marks the moment that is its ground truth."""

from collections.abc import Callable

from trackrecord.simulator.braking import KMH
from trackrecord.simulator.clockwork import Procedure, Reach, until
from trackrecord.simulator.interventions import SERVICE
from trackrecord.simulator.route import RELEASE_KMH
from trackrecord.simulator.run import FS, LAPSE_SIGNAL, Run

WRONG_BY_KMH = 20

_GENTLY = 0.15
"""An acceleration at which the service brake acts before the emergency brake is due."""
_PAST_INFILL_M = 400
_NEAR_SIGNAL_M = 120


def _true_speed(run: Run, kmh: float) -> float:
    """At which the speedometer reads `kmh`."""
    return kmh / KMH / (1 + run.odometer.error)


def _until_braked(run: Run, aim: Callable[[float], float]) -> None:
    def braked() -> None:
        run.mark()
        run.motion.heedless = None

    run.motion.heedless = aim
    run.interventions.on_command = braked
    run.interventions.watch()


def _overspeed(run: Run) -> Procedure:
    """In the speed limit of the terminus."""
    yield from until(lambda: run.mode == FS)
    nearly = _true_speed(run, run.route.speeds[0].value + 4)
    _until_braked(run, lambda speed: max(nearly, speed + _GENTLY))


def _late_braking(run: Run) -> Procedure:
    """For a lower speed limit, with no signal at stop near enough to matter."""
    motion = run.motion

    def should_brake() -> bool:
        clear_m = min(motion.authority_m, *run.at_stop) - motion.places[-1]
        return run.mode == FS and not motion.brake and motion.slows_for_limit() and clear_m > motion.halting_m()

    yield from until(should_brake)
    _until_braked(run, lambda speed: speed)


def _release_overspeed(run: Run) -> Procedure:
    """The signal clears after the infill, and the driver pulls away before its group has told the on-board."""
    signal_m = run.route.signal_m(run.route.signal_groups[LAPSE_SIGNAL])
    run.at_stop.add(signal_m)
    yield Reach(signal_m - _PAST_INFILL_M)
    run.clear(signal_m)
    usual, run.motion.creeping = run.motion.creeping, _true_speed(run, RELEASE_KMH - 0.5)
    yield Reach(signal_m - _NEAR_SIGNAL_M)
    while not run.interventions.releasing and run.motion.authority_m == signal_m:
        run.interventions.watch()
        yield 0.1
    run.motion.creeping = usual
    if run.motion.authority_m == signal_m:
        _until_braked(run, lambda speed: min(speed + 1, _true_speed(run, RELEASE_KMH + 4)))
        yield from until(lambda: run.motion.authority_m != signal_m)
        run.motion.heedless = run.interventions.on_command = None


def _authority_overrun(run: Run) -> Procedure:
    """Below the release speed, so that nothing brakes the train before it is tripped."""
    signal_m = run.route.signal_m(run.route.signal_groups[LAPSE_SIGNAL])
    run.at_stop.add(signal_m)
    yield Reach(signal_m - _NEAR_SIGNAL_M)
    run.motion.heedless = lambda _: (RELEASE_KMH - 6) / KMH
    run.interventions.watch()
    while run.mode == FS:
        yield 0.01 if run.motion.places[-1] > signal_m else 0.5
    run.mark()
    run.motion.heedless = None
    run.clear(signal_m)


def _no_intervention(run: Run) -> Procedure:
    yield from until(lambda: run.mode == FS)
    limit = run.route.speeds[0]
    run.mark()
    run.motion.heedless = lambda _: _true_speed(run, limit.value + 20)
    yield Reach(limit.end_m + run.route.line.train_length_m)
    run.motion.heedless = None


def _needless_brake(run: Run) -> Procedure:
    yield from until(lambda: run.mode == FS and run.motion.speeds[-1] > 50 / KMH)
    run.mark()
    run.command(SERVICE, "none", True)
    yield 6.0
    run.command(SERVICE, "none", False)


def _wrong_permitted_speed(run: Run) -> Procedure:
    yield from until(lambda: run.mode == FS)
    run.mark()
    run.display_error_kmh = WRONG_BY_KMH


LAPSES: dict[str, Callable[[Run], Procedure]] = {
    "overspeed": _overspeed,
    "late-braking": _late_braking,
    "release-overspeed": _release_overspeed,
    "authority-overrun": _authority_overrun,
    "no-intervention": _no_intervention,
    "needless-brake": _needless_brake,
    "wrong-permitted-speed": _wrong_permitted_speed,
}
