"""What upsets a run though nothing is at fault: cancelled routes, shortened MAs, emergency stops and trips."""

from collections.abc import Callable, Generator

from trackrecord.simulator import radio_messages as messages
from trackrecord.simulator.clockwork import Procedure, Reach, until
from trackrecord.simulator.level1 import Level1Run
from trackrecord.simulator.level2 import Level2Run
from trackrecord.simulator.lines import VERSION_1, Group
from trackrecord.simulator.route import Route
from trackrecord.simulator.run import FS, Circumstances

BY_LEVEL = {
    1: ("cancelled-route", "trip"),
    2: (
        "cancelled-route",
        "cancelled-handover",
        "shortening-granted",
        "shortening-refused",
        "conditional-stop",
        "late-conditional-stop",
        "trip",
    ),
}

_NID_EM = 2
_STOP_ACCEPTED, _STOP_PASSED, _STOP_PASSED_IN_VERSION_1 = 0, 3, 1
"""Q_EMERGENCYSTOP."""
_CLEARLY_PASSED_M = 150
"""More than the confidence interval, so the min safe front end has passed too."""
_BEFORE_GROUP_M = 20


class DisruptedLevel1Run(Level1Run):
    def __init__(self, route: Route, circumstances: Circumstances) -> None:
        super().__init__(route, circumstances)
        self.tripped |= circumstances.disruption == "trip"
        if not self.tripped:
            self.clock.start(self._cancelled_route())

    def _cancelled_route(self) -> Procedure:
        """A signal is put back, so the one before it gives less than its infill did (SUBSET-026 3.8.5.1.3)."""
        for group in self.route.signal_groups[self.draw.randint(1, 4) : -1]:
            yield Reach(self.route.place(group) - _BEFORE_GROUP_M)
            end_m = self.route.ends_beyond(self.route.signal_m(group))[0]
            if self.mode == FS and self.motion.places[-1] + self.motion.halting_m() < end_m < self.motion.authority_m:
                yield from self._hold(end_m, self.draw.uniform(10, 40))
                return


class DisruptedLevel2Run(Level2Run):
    def __init__(self, route: Route, circumstances: Circumstances) -> None:
        super().__init__(route, circumstances)
        self.tripped |= circumstances.disruption == "trip"
        self._disruption = "trip" if self.tripped else circumstances.disruption
        procedures = {
            "cancelled-route": self._cancelled_route,
            "shortening-granted": self._granted_shortening,
            "shortening-refused": self._refused_shortening,
            "conditional-stop": self._conditional_stop,
            "late-conditional-stop": self._late_conditional_stop,
        }
        if self._disruption in procedures:
            self.clock.start(procedures[self._disruption]())

    def holds(self) -> dict[Group, float | None]:
        holds = super().holds()
        if self._disruption == "cancelled-handover":
            # Starting from the last signal but one before the border, the train can still halt at the last.
            border = self.route.signal_groups.index(self.route.border)
            holds.pop(self.route.signal_groups[border - 1], None)
            holds[self.route.signal_groups[border - 2]] = self.draw.uniform(5, 20)
        return holds

    def _handover(self) -> Procedure:
        """A shorter MA deletes the order (A.3.4), and the accepting RBC ends its session (3.15.1.4.4)."""
        yield from super()._handover()
        if self._disruption != "cancelled-handover":
            return
        yield self.draw.uniform(2, 6)
        end_m = self._end_with_room()
        if end_m and end_m < self.route.place(self.route.border) and self._in_contact():
            self._shorten(3, end_m)
            self.clock.start(self._route_withheld(end_m))
            yield from self._disconnect(self.route.areas[1])
            self._handing_over = False
            yield from super()._handover()

    def _cancelled_route(self) -> Procedure:
        end_m = yield from self._occasion(self._end_with_room)
        self._shorten(3, end_m)
        yield from self._route_withheld(end_m)

    def _granted_shortening(self) -> Procedure:
        """SUBSET-026 3.8.6."""
        end_m = yield from self._occasion(self._end_with_room)
        self._report(self.area, 137, answers=self._shorten(9, end_m))
        yield from self._route_withheld(end_m)

    def _refused_shortening(self) -> Procedure:
        """The train is beyond the indication limit of the proposed MA, and keeps the one it has (3.8.6.1 b)."""
        end_m = yield from self._occasion(self._end_without_room)
        self._report(self.area, 138, answers=self._shorten(9, end_m))

    def _conditional_stop(self) -> Procedure:
        """SUBSET-026 3.10.2.2. The revocation does not give the MA back: a new one follows."""
        stop_m = yield from self._occasion(self._end_with_room)
        self._order_stop(stop_m, _STOP_ACCEPTED)
        self._emergency_stop_pending = True
        yield from self._route_withheld(stop_m, danger_point=False)
        yield from self._answer(self.area, 18, m_ack=1, nid_em=_NID_EM)
        self._emergency_stop_pending = False

    def _late_conditional_stop(self) -> Procedure:
        stop_m = yield from self._occasion(self._signal_just_passed)
        self._order_stop(stop_m, _STOP_PASSED_IN_VERSION_1 if self.area.version == VERSION_1 else _STOP_PASSED)

    def _occasion(self, location: Callable[[], int | None]) -> Generator[float | Reach, None, int]:
        """Waits, from a drawn place on and outside the handover, until there is such a location."""
        yield Reach(self.route.line.length_m * self.draw.uniform(0.05, 0.6))
        while not (self._in_contact() and not self._handing_over and (place_m := location())):
            yield 1.0
        return place_m

    def _in_contact(self) -> bool:
        return self.mode == FS and self.clock.now >= self._silent_until and not self.motion.brake

    def _signals_within_authority(self, beyond_m: float) -> list[int]:
        """Without the one at the border, where the train would stand between two RBCs."""
        at_border = self.route.signal_m(self.route.border)
        return [end for end in self.route.ends_beyond(beyond_m) if end < self.motion.authority_m and end != at_border]

    def _end_with_room(self) -> int | None:
        return min(self._signals_within_authority(self.motion.places[-1] + self.motion.halting_m()), default=None)

    def _end_without_room(self) -> int | None:
        here = self.motion.places[-1]
        ahead = self._signals_within_authority(here)
        return ahead[0] if ahead and ahead[0] < here + self.motion.braking_m() else None

    def _signal_just_passed(self) -> int | None:
        lrbg = self._known()[0]
        signal_m = self.route.signal_m(lrbg)
        return signal_m if lrbg.role == "signal" and self.motion.places[-1] > signal_m + _CLEARLY_PASSED_M else None

    def _shorten(self, nid: int, end_m: int) -> int:
        message = messages.shortened_authority(nid, self.route, self.area.version, self._known()[0], end_m)
        return self._receive(self.area, message)

    def _order_stop(self, stop_m: int, outcome: int) -> None:
        message = messages.conditional_stop(self.route, self.area.version, self._known()[0], _NID_EM, stop_m)
        self._receive(self.area, message)
        self._report(self.area, 147, nid_em=_NID_EM, q_emergencystop=outcome)

    def _route_withheld(self, end_m: int, danger_point: bool = True) -> Procedure:
        """Half of the trains come to a stand before the route is set again."""
        self.motion.authorise(end_m, danger_point)
        self.at_stop.add(end_m)
        if self.draw.random() < 0.5:
            yield from until(lambda: self.standing)  # a lost connection may stop it short of the signal
        yield self.draw.uniform(20, 45)
        self.clear(end_m)
