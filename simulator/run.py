"""One run from terminus to terminus, as every level has it: the driver, the signals, the balises and the recorder."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trackrecord.simulator.braking import EMERGENCY_BRAKE, KMH, SERVICE_BRAKE, SITUATION, curves
from trackrecord.simulator.clockwork import Clockwork, Procedure, Reach, until
from trackrecord.simulator.interventions import EMERGENCY, SERVICE, Interventions
from trackrecord.simulator.lines import BALISE_SPACING_M, PLATFORM_M, SPARE_GROUPS, Area, Group
from trackrecord.simulator.motion import STOPS_SHORT_M, Motion
from trackrecord.simulator.odometry import Odometer
from trackrecord.simulator.route import DANGER_POINT_M, RELEASE_KMH, Route, contact
from trackrecord.simulator.telegrams import CAUTION, CLEAR, STOP, authority_ends, telegrams

FS, SR, SB, TR, PT = 0, 2, 6, 7, 8
"""M_MODE."""
GENERAL_MESSAGE_S = 5
ANTENNA_TO_FRONT_M = 4
TRIP_SIGNAL, LAPSE_SIGNAL = 7, 8
"""Counted from the start of the route: clear of the station and the handover."""

_ACKNOWLEDGE_TRIP, _ACKNOWLEDGE_SR, _START, _ENTER_DATA, _VALIDATE_DATA = 2, 3, 19, 20, 21
_LINKING_ERROR, _MESSAGE_ERROR = 0, 1
_GIVES_UP_M = 12
"""After this the on-board no longer waits for a group's next balise (SUBSET-040 4.1.1.2)."""
_WINDOW_M = 25
"""How far beyond its place a linked group is still expected."""


@dataclass(frozen=True)
class Circumstances:
    """What sets one run apart from the others on its route."""

    level: int
    variant: int
    bad_antenna: bool = False
    bad_modem: bool = False
    tripped: bool = False
    disruption: str | None = None
    lapse: str | None = None
    odometer: Odometer = Odometer()  # noqa: RUF009 (it is a tuple)


class Fix(NamedTuple):
    """The LRBG. The front end is `offset_m` plus what the odometer measured beyond `origin_m`."""

    nid_lrbg: int
    q_dirlrbg: int
    origin_m: float
    offset_m: float
    turned_m: float = 0
    """What the odometer has run in the other direction and back."""


class Event(NamedTuple):
    """A juridical message, by its baseline 3 number, with the on-board's state."""

    time_s: float
    nid: int
    body: tuple[tuple[str, Any], ...]
    carries: bytes
    mode: int
    version: int
    fix: int
    answers: int
    """The index of the event whose time stamp a radio message quotes, or -1."""


class Moment(NamedTuple):
    """What speed and distance monitoring has to go by, besides the movement."""

    time_s: float
    events: int
    """How many were recorded before."""
    mode: int
    version: int
    fix: int
    eoa_m: float
    danger_point: bool
    mode_kmh: float
    described_m: float
    braked: bool
    display_error_kmh: int


class Run(ABC):
    def __init__(self, route: Route, circumstances: Circumstances) -> None:
        line, first = route.line, route.groups[0]
        name = f"{line.name}/{route.ascending}/{circumstances.variant}"
        self.route = route
        self.level = circumstances.level
        self.draw = Random(name)
        self.odometer = circumstances.odometer
        self.curves = curves(route)
        # The train has turned back at the platform, so its LRBG is the group that it is about to pass again.
        self.motion = Motion(route, STOPS_SHORT_M + line.train_length_m, self.draw, self.odometer)
        run_in_m = PLATFORM_M - STOPS_SHORT_M - ANTENNA_TO_FRONT_M
        offset_m = line.train_length_m - ANTENNA_TO_FRONT_M
        self.fixes = [Fix(first.nid_lrbg, route.direction(first), route.place(first), offset_m, 2 * run_in_m)]
        self.lrbg = first
        self.clock = Clockwork(self.motion)
        self.events: list[Event] = []
        self.moments: list[Moment] = []
        self.interventions = Interventions(self)
        self.marked_s: float | None = None
        """When the planted trip or lapse happened."""
        self.display_error_kmh = 0
        self.described_m = 0
        """Where the track description that the train holds begins."""
        self.mode = SB
        self.area: Area = route.areas[0]
        """Its version is the one operated, and in level 2 its RBC supervises the train."""
        self.national_values = self.area.national_values
        self.running_number = int(f"{4000 + 2 * circumstances.variant + route.ascending}FFFF", 16)
        self.at_stop = {line.length_m}
        """The signals that show stop, and the buffer stop."""
        self._lapses = circumstances.lapse is not None
        often = line.trips_often and circumstances.variant % 2 == 0 and not self._lapses
        self.tripped = circumstances.tripped or often
        self._antenna = Random(f"{name}/antenna") if circumstances.bad_antenna else None
        self._may_move = False
        self._reading = False
        """From a group's first balise until the on-board has acted on its message."""
        self._brake_reasons: dict[int, set[str]] = {EMERGENCY: set(), SERVICE: set()}

    def play(self) -> None:
        cab_a = int(self.route.ascending)
        self.record(38, m_cab_a_status=cab_a, q_cab_b=1, m_cab_b_status=1 - cab_a)
        holds = self.holds()
        self.clock.start(self._general_messages(), self._balises(), self._supervision())
        self.clock.start(*(self._hold(self.route.signal_m(group), wait) for group, wait in holds.items()))
        self.clock.run(self._mission())

    def holds(self) -> dict[Group, float | None]:
        """The signals that show stop from the start, each with its wait."""
        held = self.draw.choice([group for index, group in enumerate(self.route.signal_groups) if index % 3 == 2])
        holds = {held: self.draw.choice((None, None, self.draw.uniform(5, 40)))}
        if self.draw.random() < 0.75:
            holds[self.route.station] = self.draw.uniform(30, 60)
        if self._lapses:
            holds.pop(self.route.signal_groups[LAPSE_SIGNAL], None)
        return holds

    @abstractmethod
    def start_of_mission(self) -> Procedure:
        """From the opening of the desk until the driver may select Start."""

    def authorisation(self) -> Procedure:
        """From Start until Staff Responsible is offered."""
        yield 0.5

    def after_trip(self) -> Procedure:
        yield 0.5

    def end_of_mission(self) -> Procedure:
        yield 0.5

    def aspect(self, group: Group) -> int:
        """What the signal at or beyond the group shows, whatever the train's level."""
        if 1 not in self.route.line.levels:
            return CLEAR
        signal = self.route.next_signal(group)
        put_back = self.tripped and group is self.route.signal_groups[TRIP_SIGNAL]
        if put_back or self.route.signal_m(signal) in self.at_stop:
            return STOP
        return CAUTION if authority_ends(self.route, signal, CAUTION)[-1] in self.at_stop else CLEAR

    @abstractmethod
    def accept(self, group: Group, aspect: int) -> None:
        """Acts on the message of the new LRBG."""

    def group_error(self, group: Group, m_error: int) -> None:
        self.record(12, nid_c=group.nid_c, nid_errorbg=group.nid_bg, m_error=m_error)
        if m_error == _MESSAGE_ERROR and self.mode == SR:
            self.clock.start(self._message_reaction())

    def record(self, nid: int, carries: bytes = b"", answers: int = -1, **body: Any) -> int:
        state = (self.mode, self.area.version, len(self.fixes) - 1)
        self.events.append(Event(self.clock.now, nid, tuple(body.items()), carries, *state, answers))
        return len(self.events) - 1

    def enter(self, mode: int) -> None:
        if mode == self.mode:
            return
        self.mode = mode
        self.motion.mode_kmh = 5 * self.national_values.get("v_nvstff", 8) if mode == SR else inf
        if mode != FS:
            self.motion.authorise(inf)
        self.record(1)

    def authorise(self, end_m: int, reference: Group) -> None:
        """An MA, with a track description from that group on."""
        if self.mode != FS:
            self.described_m = self.route.place(reference)
        self.motion.authorise(end_m)
        self.enter(FS)

    def command(self, brake: int, reason: str, applied: bool) -> None:
        """A brake is commanded for as long as there is any reason."""
        reasons = self._brake_reasons[brake]
        before = bool(reasons)
        (reasons.add if applied else reasons.discard)(reason)
        if bool(reasons) != before:
            self.record(brake, m_brake_command_state=int(applied))
        emergency, service = self._brake_reasons[EMERGENCY], self._brake_reasons[SERVICE]
        self.motion.brake = EMERGENCY_BRAKE if emergency else SERVICE_BRAKE if service else 0

    def mark(self) -> None:
        if self.marked_s is None:
            self.marked_s = self.clock.now

    def note_supervision(self) -> None:
        if self.mode in (FS, SR) and not self._reading:
            self.moments.append(self._moment())

    def situation(self) -> NDArray[Any] | None:
        return self.situations([self._moment()], 1 + self.odometer.error)[0] if self.mode in (FS, SR) else None

    def situations(self, moments: list[Moment], *scales: float) -> list[NDArray[Any]]:
        """As odometers have them that read so much for each metre."""
        time_s, _, _, _, fix, eoa_m, danger_point, mode_kmh, described_m, _, _ = np.array(moments, "f8").T
        first = int(time_s[0])
        places, speeds = np.array(self.motion.places[first:]), np.array(self.motion.speeds[first:])
        seconds = first + np.arange(len(places))
        _, _, origin_m, offset_m, turned_m = np.array(self.fixes)[fix.astype(int)].T
        true = np.zeros(len(moments), SITUATION)
        true["place_m"], true["speed"] = np.interp(time_s, seconds, places), np.interp(time_s, seconds, speeds)
        true["acceleration"] = np.diff(speeds)[time_s.astype(int) - first]
        true["eoa_m"], true["svl_m"] = eoa_m, eoa_m + danger_point * DANGER_POINT_M
        true["release"] = (danger_point * np.isfinite(eoa_m)) * RELEASE_KMH / KMH
        true["mode_speed"], true["described_m"] = mode_kmh / KMH, described_m
        moved_m = true["place_m"] - origin_m - offset_m
        readings = [true.copy() for _ in scales]
        for now, scale in zip(readings, scales, strict=True):
            now["front_m"] = origin_m + offset_m + moved_m * scale
            now["doubt_m"] = self.odometer.doubt_m((moved_m + turned_m) * scale)
            now["speed"] *= scale
        return readings

    def overrun(self) -> None:
        self.clock.start(self.trip())

    def clear(self, signal_m: int) -> None:
        self.at_stop.remove(signal_m)
        self._drive(self._may_move)

    def data_entry(self) -> Procedure:
        self.record(11, m_driveractions=_ENTER_DATA)
        yield self.draw.uniform(10, 25)
        self.record(11, m_driveractions=_VALIDATE_DATA)
        line = self.route.line
        identities: dict[str, Any] = {"nid_mn": self.area.nid_mn, "nid_operational": self.running_number}
        rbc: dict[str, Any] = contact(self.area) if self.level == 2 else {}
        self.record(2, l_train=line.train_length_m, v_maxtrain=line.train_kmh // 5, **identities, **rbc)
        self.record(47)
        self.record(24, m_adhesion=1, q_rbcentry=2 if rbc else 0, **identities, **rbc)
        self.record(49, nid_operational=self.running_number)

    def trip(self) -> Procedure:
        self.enter(TR)
        self.command(EMERGENCY, "trip", True)
        self.mark()
        self._drive(False)
        yield from until(lambda: self.standing)
        yield self.draw.uniform(8, 20)
        self.record(11, m_driveractions=_ACKNOWLEDGE_TRIP)
        self.enter(PT)
        self.command(EMERGENCY, "trip", False)
        yield from self.after_trip()
        yield from self._move_off()

    @property
    def standing(self) -> bool:
        return self.motion.speeds[-2:] == [0, 0]

    def _mission(self) -> Procedure:
        yield from self.start_of_mission()
        yield from self._move_off()
        yield from self._halted_at(self.route.line.length_m)
        yield self.draw.uniform(8, 20)
        self.record(39, m_direction_controller=0)
        self.record(38, m_cab_a_status=0, q_cab_b=1, m_cab_b_status=0)
        self.enter(SB)
        yield from self.end_of_mission()
        # The run ends just after a general message, so that stand-by can go on in step.
        yield GENERAL_MESSAGE_S - self.clock.now % GENERAL_MESSAGE_S + 0.01

    def _move_off(self) -> Procedure:
        yield self.draw.uniform(4, 15)
        self.record(11, m_driveractions=_START)
        yield from self.authorisation()
        yield self.draw.uniform(1.5, 4)
        self.record(11, m_driveractions=_ACKNOWLEDGE_SR)
        self.enter(SR)
        yield self.draw.uniform(2, 5)
        self.record(39, m_direction_controller=2)
        self._drive(True)

    def _drive(self, may_move: bool) -> None:
        self._may_move = may_move
        self.motion.stop_m = min(self.at_stop) - STOPS_SHORT_M if may_move else 0

    def _halted_at(self, signal_m: int) -> Procedure:
        yield Reach(signal_m - STOPS_SHORT_M - 5)
        yield from until(lambda: self.standing)

    def _hold(self, signal_m: int, wait_s: float | None) -> Procedure:
        """The signal clears after the train has stood for `wait_s`, or if that is None as the train comes near."""
        self.at_stop.add(signal_m)
        if self._may_move:
            self._drive(True)
        if wait_s is None:
            yield Reach(signal_m - self.draw.uniform(400, 1100))
        else:
            yield from self._halted_at(signal_m)
            yield wait_s
        self.clear(signal_m)

    def _general_messages(self) -> Procedure:
        while True:
            self.record(1)
            yield GENERAL_MESSAGE_S

    def _supervision(self) -> Procedure:
        while True:
            self.note_supervision()
            yield 1.0

    def _moment(self) -> Moment:
        motion = self.motion
        return Moment(
            self.clock.now,
            len(self.events),
            self.mode,
            self.area.version,
            len(self.fixes) - 1,
            motion.authority_m,
            motion.danger_point,
            motion.mode_kmh,
            self.described_m,
            bool(self.interventions.commanded),
            self.display_error_kmh,
        )

    def _message_reaction(self) -> Procedure:
        """Without linking, a faulty message brakes the train to a stand (SUBSET-026 3.16.2.4.4, 3.14.1.6)."""
        self.command(SERVICE, "balise message", True)
        yield from until(lambda: self.standing)
        self.command(SERVICE, "balise message", False)

    def _balises(self) -> Procedure:
        for group in self.route.groups:
            direction = self.route.direction(group)
            origin_m = self.route.place(group) + group.misplaced_m * (1 if self.route.ascending else -1)
            order = range(group.balises)[:: 1 if direction else -1]
            places = {n: origin_m + ANTENNA_TO_FRONT_M + n * BALISE_SPACING_M * (1 if direction else -1) for n in order}
            lost = {*group.dead, *self._misread(group)}
            yield Reach(places[order[0]])
            aspect = self.aspect(group)
            self._reading = True
            for n_pig in (n for n in order if n not in lost):
                yield Reach(places[n_pig])
                self.record(6, telegrams(self.route.line, group, self.route.ascending, aspect)[n_pig])
            missed = len(lost) == group.balises
            yield Reach(places[order[-1]] + (_WINDOW_M if missed else _GIVES_UP_M if lost else 1))
            self._reading = False
            if group.role == "unlinked":
                continue
            if missed or (group.misplaced_m and self.mode == FS):
                if self.mode == FS:  # Only then is there linking.
                    self.group_error(group, _LINKING_ERROR)
            elif group.rejected or (lost and 1 in self.route.line.levels):  # Other balises are duplicated.
                self.group_error(group, _MESSAGE_ERROR)
            else:
                self.lrbg = group
                self.fixes.append(Fix(group.nid_lrbg, direction, origin_m, ANTENNA_TO_FRONT_M))
                if self.route.enters_country(group):
                    self.national_values = {} if group.wrong_country else self.route.areas[1].national_values
                self.accept(group, aspect)
                if group in self.route.late_restrictions:
                    self.interventions.watch()

    def _misread(self, group: Group) -> tuple[int, ...]:
        """Only groups that the train can do without are lost, and so never two in a row."""
        if not self._antenna or group.number not in SPARE_GROUPS:
            return ()
        return self._antenna.choices(((), (0,), (1,), (0, 1)), (5, 1, 1, 3))[0]
