"""A run in level 2: the exchange between the train and the two RBCs, timed as the train sees it."""

from math import inf
from random import Random

from trackrecord.simulator import radio_messages as messages
from trackrecord.simulator.clockwork import Procedure, Reach, until
from trackrecord.simulator.interventions import SERVICE
from trackrecord.simulator.lines import Area, Group
from trackrecord.simulator.route import METRES, Route
from trackrecord.simulator.run import FS, SR, TR, TRIP_SIGNAL, Circumstances, Run

DELAY_S = (0.2, 0.8)
"""One way through the network. An answer is never scripted sooner than two of the longest."""

_ROUND_TRIP_S = (1.7, 2.4)
_KEEP_ALIVE_S = 8
_ASKS_WITHIN_M = 2800
_HANDOVER_WITHIN_M = 3200
_LEAD_M, _LEAD_SHARE = 5, 0.04
"""The most by which the max safe front end leads the true one: this, and that share of the way from the LRBG."""
_START_SELECTED, _NEARING_THE_END = 1, 2
_VALID_POSITION, _NOT_RELEVANT, _CONNECTION_ERROR, _UNLIMITED = 1, 2, 5, 32767
_FROM_RBC, _TO_RBC = 9, 10
_SILENCE = "radio contact"
_MODEM_SIGNALS = (1, 2, 8, 9, 10)
"""Where a bad modem may fail, counted along the route: clear of the handover."""


class Level2Run(Run):
    def __init__(self, route: Route, circumstances: Circumstances) -> None:
        super().__init__(route, circumstances)
        self._sessions: list[Area] = []
        self._reports: list[tuple[float, Group, int]] = []
        """When the train reported which LRBG, and the number of that fix."""
        self._heard_at: dict[Area, float] = {}
        self._silent_until = 0.0
        self._braked_by_silence = False
        self._needs_fix = 1
        """The RBC gives an MA only once the train has reported this fix, passed in Staff Responsible."""
        self._train_data_pending = False
        self._emergency_stop_pending = False
        self._handing_over = False
        """From the order until the session with the RBC that is left has ended."""
        self._taken_over = False
        """Whether the accepting RBC has heard that the train is in its area."""
        modem = Random(f"{route.line.name}/{route.ascending}/{circumstances.variant}/modem")
        failing = [modem.choice(_MODEM_SIGNALS[:2]), modem.choice(_MODEM_SIGNALS[2:])]
        self._modem_fails_at = [route.signal_groups[index] for index in failing] if circumstances.bad_modem else []

    def start_of_mission(self) -> Procedure:
        area = self.area
        yield self.draw.uniform(6, 12)
        yield from self._connect(area)
        self._report(area, 157, q_status=_VALID_POSITION)
        yield from self.data_entry()
        yield from self._send_train_data(area, with_national_values=True)
        self.clock.start(self._position_reports(), self._authorities(), self._handover())
        if self.tripped:
            self.clock.start(self._emergency_stop())

    def authorisation(self) -> Procedure:
        self._needs_fix = len(self.fixes)
        yield from self._connected()
        self._report(self.area, 132, q_marqstreason=_START_SELECTED)
        yield from self._answer(self.area, 2, m_ack=1, q_scale=METRES, d_sr=_UNLIMITED)

    def after_trip(self) -> Procedure:
        yield from self._connected()
        self._report(self.area)
        yield from self._answer(self.area, 6, m_ack=1)
        if self.tripped:
            yield self.draw.uniform(20, 40)
            yield from self._answer(self.area, 18, m_ack=1, nid_em=1)

    def end_of_mission(self) -> Procedure:
        yield from self._connected()
        self._report(self.area, 150)
        yield from self._disconnect(self.area)

    def accept(self, group: Group, aspect: int) -> None:
        self._report_to_all()
        if group is self.route.border:
            self.clock.start(self._cross_border())
        if group.radio_extra:
            self.clock.start(self._planted_message(group))
        if group.radio_hole or group in self._modem_fails_at:
            self.clock.start(self._outage())

    def group_error(self, group: Group, m_error: int) -> None:
        super().group_error(group, m_error)
        self._report_to_all(m_error)

    def enter(self, mode: int) -> None:
        changed = mode != self.mode
        super().enter(mode)
        # The acknowledgement of an emergency stop reports that trip.
        if changed and (mode in (FS, SR) or (mode == TR and not self.tripped)):
            self._report_to_all()

    def _send(self, area: Area, message: bytes, answers: int = -1) -> int:
        return self.record(_TO_RBC, message, answers, nid_c=area.nid_c, nid_rbc=area.nid_rbc)

    def _report(
        self, area: Area, nid: int = 136, m_error: int | None = None, answers: int = -1, **columns: int
    ) -> None:
        self._send(area, messages.from_train(nid, area.version, self.mode, m_error, **columns), answers)
        self._reports.append((self.clock.now, self.lrbg, len(self.fixes) - 1))

    def _report_to_all(self, m_error: int | None = None) -> None:
        if self.clock.now >= self._silent_until:
            for area in self._sessions:
                self._report(area, m_error=m_error)

    def _receive(self, area: Area, message: bytes, answers: int = -1) -> int:
        index = self.record(_FROM_RBC, message, answers, nid_c=area.nid_c, nid_rbc=area.nid_rbc)
        self._heard_at[area] = self.clock.now
        self._release_after_silence()
        if message[6] & 0x20:  # M_ACK, bit 50
            self._send(area, messages.from_train(146, area.version), index)
        return index

    def _known(self) -> tuple[Group, int]:
        """The latest report that a message arriving now can rest on."""
        sent_by = self.clock.now - _ROUND_TRIP_S[0] + 0.01
        return next((group, fix) for time, group, fix in reversed(self._reports) if time <= sent_by)

    def _connected(self) -> Procedure:
        while self.clock.now < self._silent_until:
            yield self._silent_until - self.clock.now + 0.1

    def _round_trip(self) -> Procedure:
        yield self.draw.uniform(*_ROUND_TRIP_S)
        yield from self._connected()

    def _answer(self, area: Area, nid: int, answers: int = -1, **columns: int) -> Procedure:
        yield from self._round_trip()
        self._receive(area, messages.to_train(nid, area.version, self._known()[0], **columns), answers)

    def _connect(self, area: Area) -> Procedure:
        """SUBSET-026 3.5.3.7."""
        yield from self._connected()
        self._send(area, messages.from_train(155, area.version))
        yield from self._round_trip()
        self._receive(area, messages.to_train(32, area.version, None, m_version=area.version))
        yield 0.2
        self._send(area, messages.from_train(159, area.version))
        self._sessions.append(area)
        yield 0.2
        self.clock.start(self._keep_alive(area))

    def _send_train_data(self, area: Area, with_national_values: bool) -> Procedure:
        sent = self._send(area, messages.train_data(self.route.line, area.version, self.mode, self.running_number))
        self._train_data_pending = True
        yield from self._answer(area, 8, sent, m_ack=1)
        self._train_data_pending = False
        yield from self._round_trip()
        self._receive(area, messages.parameters(self.route.line, area, self._known()[0], with_national_values))

    def _disconnect(self, area: Area) -> Procedure:
        """SUBSET-026 3.5.5.2."""
        yield from self._round_trip()
        self._receive(area, messages.termination_order(area, self._known()[0]))
        self._sessions.remove(area)
        yield 0.2
        self._send(area, messages.from_train(156, area.version))
        yield from self._answer(area, 39)

    def _position_reports(self) -> Procedure:
        while True:
            yield messages.REPORT_CYCLE_S
            self._report_to_all()

    def _keep_alive(self, area: Area) -> Procedure:
        """An RBC with nothing to say sends an empty general message."""
        while area in self._sessions:
            due = max(self._heard_at[area] + _KEEP_ALIVE_S, self._silent_until + _KEEP_ALIVE_S)
            if self.clock.now < due:
                yield due - self.clock.now + 0.01
            else:
                self._receive(area, messages.to_train(24, area.version, self._known()[0]))

    def _authorities(self) -> Procedure:
        asked_at = -inf
        reach_m = self.draw.uniform(3200, 4600)
        while True:
            yield 1.0
            held_m = self.motion.authority_m if self.mode == FS else 0
            if self.mode not in (FS, SR) or held_m == self.route.ends[-1] or self.clock.now < self._silent_until:
                continue
            if held_m - self.motion.places[-1] > _ASKS_WITHIN_M or self._known()[1] < self._needs_fix:
                continue
            if self.mode == FS and self.clock.now >= asked_at + messages.REQUEST_CYCLE_S:
                asked_at = self.clock.now
                self._report(self.area, 132, q_marqstreason=_NEARING_THE_END)
                yield from self._round_trip()
            end_m = min([*self.at_stop, *self.route.ends_beyond(self.motion.places[-1] + reach_m)[:1]])
            if end_m > (self.motion.authority_m if self.mode == FS else 0) and self._may_authorise():
                lrbg = self._known()[0]
                self._receive(self.area, messages.movement_authority(self.route, self.area.version, lrbg, end_m))
                self.authorise(end_m, lrbg)

    def _may_authorise(self) -> bool:
        """Whether the on-board would take an MA from `area` now: SUBSET-026 4.8.3 [3] and [5], 3.15.1.3.5."""
        if self.mode not in (FS, SR) or self._train_data_pending or self._emergency_stop_pending:
            return False
        if self._known()[0].misplaced_m:  # Linking from it would put every further group outside its window.
            return False
        border, front_m = self.route.border, self.motion.places[-1]
        lead_m = _LEAD_M + _LEAD_SHARE * (front_m - self.route.place(self.lrbg))
        at_border = front_m + lead_m > self.route.place(border)
        return self._taken_over or not at_border or self.motion.authority_m <= self.route.signal_m(border)

    def _handover(self) -> Procedure:
        """SUBSET-026 5.15, for a train that can hold two sessions."""
        handing_over, accepting = self.route.areas
        border_m = self.route.place(self.route.border)
        yield Reach(border_m - _HANDOVER_WITHIN_M)
        yield from until(lambda: self.motion.authority_m > border_m and self.clock.now >= self._silent_until)
        self._handing_over = True
        self._receive(handing_over, messages.handover_order(self.route, self._known()[0]))
        yield self.draw.uniform(5, 9)
        yield from self._connect(accepting)
        yield from self._send_train_data(accepting, with_national_values=False)

    def _cross_border(self) -> Procedure:
        handing_over, accepting = self.route.areas
        yield from until(lambda: accepting in self._sessions)
        self.area = accepting  # With the report from the border group (3.15.1.3.5).
        if accepting.version != handing_over.version:
            self.record(1)
        yield from self._answer(accepting, 24)
        self._taken_over = True
        yield Reach(self.route.place(self.route.border) + self.route.line.train_length_m + 20)
        yield from self._connected()
        self._report(handing_over)
        yield from self._disconnect(handing_over)
        self._handing_over = False

    def _emergency_stop(self) -> Procedure:
        yield Reach(self.route.signal_m(self.route.signal_groups[TRIP_SIGNAL]))
        yield from self._answer(self.area, 16, nid_em=1)
        self.clock.start(self.trip())
        yield 0.2
        self._report(self.area, 147, nid_em=1, q_emergencystop=_NOT_RELEVANT)

    def _planted_message(self, group: Group) -> Procedure:
        yield from self._round_trip()
        self._receive(self.area, messages.planted_message(self.area, group))

    def _outage(self) -> Procedure:
        """The connection is lost for longer than T_NVCONTACT, whose reaction is the service brake."""
        if self.clock.now < self._silent_until:
            return
        yield from self._answer(self.area, 24)
        yield 0.3
        limit_s = self.area.national_values["t_nvcontact"]
        self._silent_until = self.clock.now + limit_s + self.draw.uniform(12, 20)
        yield limit_s
        reacts = self.mode == FS and bool(self.national_values)  # By default T_NVCONTACT is infinite.
        if reacts:
            self.record(13, nid_c=self.area.nid_c, nid_rbc=self.area.nid_rbc, m_error=_CONNECTION_ERROR)
            self.command(SERVICE, _SILENCE, True)
            self._braked_by_silence = True
            self.clock.start(self._release_at_standstill())
        yield from self._connected()
        self._report_to_all(_CONNECTION_ERROR if reacts else None)
        yield from self._answer(self.area, 24)

    def _release_at_standstill(self) -> Procedure:
        while self._braked_by_silence:
            if not self.motion.speeds[-2]:
                self._release_after_silence()
            yield 0.5

    def _release_after_silence(self) -> None:
        """By a message or at standstill (SUBSET-026 3.14.1.7), where the MA then ends (3.16.3.4.5 b)."""
        if self._braked_by_silence:
            self._braked_by_silence = False
            self.command(SERVICE, _SILENCE, False)
            if self.mode == FS and not self.motion.speeds[-2]:
                self.motion.authorise(0, danger_point=False)
