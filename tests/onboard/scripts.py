"""Scripts for trains that behave as SUBSET-026 says, and that state as they go what the on-board must then hold.

Every place is in metres from where the script starts. A packet is built when it is sent, from its reference group.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import pytest

from tests.checks import radio_scripts, track_packets
from tests.checks.journey import UNKNOWN_LRBG, Cases, Train, packet
from trackrecord.checks import catalogue, runner
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.language import encoder

ACCEPTED, REJECTED, BUFFERED = "accepted", "rejected", "buffered"
NOMINAL, REVERSE = 1, 0
ON_SIGHT, SHUNTING, LIMITED = 0, 1, 2
NO_STOPPING, HORN, AIR_TIGHT = 0, 2, 5
TRIP, SERVICE_BRAKE, NO_REACTION = 0, 1, 2
UNKNOWN_GROUP = 16383
NEVER = 1023
TOLERANCE_M = 30  # the confidence interval, and a step between two records
ACTIONS = {"OS": 0, "SH": 1, "trip": 2, "SR": 3, "UN": 4, "RV": 5, "LS": 13, "SN": 28}
ACTIONS |= {"shunt": 11, "override": 14, "exit SH": 17, "start": 19, "track free": 22}


@dataclass
class Origin:
    """What a packet's distances count from."""

    place: float
    nid_c: int
    from_rbc: bool = False

    def to(self, place):
        return round(place - self.place)


def ma(end, sections=(), **columns):
    """Each of `sections` is where it ends, or that and its timer's columns. The other columns are raw."""

    def build(origin):
        listed = [each if isinstance(each, tuple) else (each, {}) for each in sections]
        *lengths, last = track_packets.steps([origin.to(place) for place in [*(at for at, _ in listed), end]])
        parts = [{"l_section": length} | timer for length, (_, timer) in zip(lengths, listed, strict=True)]
        fixed = {"q_dir": NOMINAL, "t_ema": NEVER} | ({} if origin.from_rbc else {"v_main": 32})
        return packet(15 if origin.from_rbc else 12, sections=parts, l_endsection=last, **fixed | columns)

    return build


def section_timer(seconds, stop_after_m=50):
    return {"q_sectiontimer": 1, "t_sectiontimer": seconds, "d_sectiontimerstoploc": stop_after_m}


def end_timer(seconds, before_eoa_m):
    return {"q_endtimer": 1, "t_endtimer": seconds, "d_endtimerstartloc": before_eoa_m}


def overlap(length_m, seconds, before_eoa_m):
    return {"q_overlap": 1, "d_ol": length_m, "t_ol": seconds, "d_startol": before_eoa_m, "v_releaseol": 4}


def ssp(end, q_dir=NOMINAL):
    return lambda origin: track_packets.speeds({0: 120}, origin.to(end), q_dir=q_dir)


def gradient(end, q_dir=NOMINAL):
    return lambda origin: track_packets.gradients({0: 2}, origin.to(end), q_dir=q_dir)


def route(end, sections=(), *, beyond=300, **columns):
    """An MA with profiles that reach past its end."""
    q_dir = columns.get("q_dir", NOMINAL)
    return [ma(end, sections, **columns), ssp(end + beyond, q_dir), gradient(end + beyond, q_dir)]


def stop_aspect():
    return lambda origin: ma(origin.place + 10, v_main=0)(origin)


def links(groups, orientation=NOMINAL, reaction=NO_REACTION):
    """`groups` maps NID_BG to its place."""

    def build(origin):
        fixed = {"q_linkorientation": orientation, "q_linkreaction": reaction, "q_locacc": 5}
        distances = track_packets.steps([origin.to(place) for place in groups.values()])
        listed = [{"nid_bg": bg, "d_link": d} | fixed for bg, d in zip(groups, distances, strict=True)]
        return packet(5, links=listed, q_dir=NOMINAL)

    return build


def tsr(nid_tsr, start, kmh=60, q_dir=NOMINAL):
    return lambda origin: track_packets.tsr(nid_tsr, origin.to(start), 200, kmh, q_dir=q_dir)


def revocation(nid_tsr):
    return packet(66, nid_tsr=nid_tsr, q_dir=NOMINAL)


def areas(*listed):
    """A mode profile. Each area is (M_MAMODE, start, length); a start of None is the reference group."""

    def build(origin):
        starts = track_packets.steps([0 if start is None else origin.to(start) for _, start, _ in listed])
        profiles = [
            {"m_mamode": mode, "d_mamode": d, "l_mamode": length, "v_mamode": 127, "l_ackmamode": 100}
            for (mode, _, length), d in zip(listed, starts, strict=True)
        ]
        return packet(80, profiles=profiles, q_dir=NOMINAL)

    return build


def conditions(*listed):
    """Each is (M_TRACKCOND, start), and 100 m long."""
    return lambda origin: track_packets.conditions(*[(m, origin.to(at), 100) for m, at in listed], q_dir=NOMINAL)


def level_order(level, place=None, nid=41):
    """Without a place it is immediate."""
    listed = 20 if level == "NTC" else level
    return lambda origin: radio_scripts.level_order(
        listed, distance=radio_scripts.NOW if place is None else origin.to(place), nid=nid, q_dir=NOMINAL
    )


def session_order(nid_rbc=1, establish=True):
    return lambda origin: packet(42, q_rbc=int(establish), nid_c=origin.nid_c, nid_rbc=nid_rbc)


def handover(nid_rbc, place):
    return lambda origin: packet(131, d_rbctr=origin.to(place), nid_c=origin.nid_c, nid_rbc=nid_rbc, q_dir=NOMINAL)


def national_values(place=None, **columns):
    return lambda origin: radio_scripts.national_values(origin.nid_c, distance=place and origin.to(place), **columns)


def reversing_area(start, length=1000):
    return [
        lambda origin: packet(138, d_startreverse=origin.to(start), l_reversearea=length, q_dir=NOMINAL),
        packet(139, d_reverse=2000, v_reverse=6, q_dir=NOMINAL),
    ]


def loop_marker(start):
    return lambda origin: packet(134, nid_loop=7, d_loop=origin.to(start), l_loop=400, q_loopdir=1, q_sscode=3)


def infill_area(nid_bg, start):
    return lambda origin: packet(
        133, q_riu=1, nid_c=origin.nid_c, nid_riu=9, d_infill=origin.to(start), nid_c_main=origin.nid_c, nid_bg=nid_bg
    )


def infill(nid_bg, place):
    """Packet 136. What follows it counts from that group."""

    def build(origin):
        origin.place = place
        return packet(136, nid_bg=nid_bg, q_dir=NOMINAL)

    return build


def repositioning(section_end):
    return lambda origin: packet(16, l_section=origin.to(section_end), q_dir=NOMINAL)


def cover(marker, days=10, remove=False):
    validity = {} if remove else {"t_vbc": days}
    return lambda origin: packet(6, q_vbco=int(not remove), nid_vbcmk=marker, nid_c=origin.nid_c, **validity)


def marker(nid_vbcmk):
    return encoder.packet(0, nid_vbcmk=nid_vbcmk)


def _built(items, origin):
    packets = []
    for item in items:
        packets += _built(item, origin) if isinstance(item, list) else [item(origin) if callable(item) else item]
    return packets


@dataclass
class Sent:
    """A message that reached the train, for finding its rows in `information`."""

    first: datetime
    last: datetime
    nid_message: int | None = None


@dataclass
class Run(Train):
    """A train that knows where it is, answers its RBCs and takes time over each step."""

    mode: str = "SB"
    speed: float = 0
    at: float = 0
    forwards: int = 1
    lrbg_at: float = 0
    sessions: list = field(default_factory=list)
    sent: Sent | None = None
    train_data_stamp: int = 0
    outcomes: list = field(default_factory=list, repr=False)
    states: list = field(default_factory=list, repr=False)

    # What must hold

    def then(self, outcome, *nid_packets, clause, of=None):
        """What became of these packets of the last message (or of `of`); without any, of the message itself."""
        self.outcomes += [(of or self.sent, nid, outcome, clause) for nid in nid_packets or [None]]
        return self

    def holds(self, clause, **stores):
        """What the stores of `STORES` hold now."""
        self.pause().record().pause(0.1)
        self.states += [(self.time, store, value, clause) for store, value in stores.items()]
        return self

    # Moving

    def pause(self, seconds=0.2):
        return self.skip(metres=self.speed / 3.6 * seconds) if self.speed else self.skip(seconds)

    def to(self, place, speed=None):
        return self._approach(place, speed).record()

    def _approach(self, place, speed=None):
        """With a record at a change of speed and every 5 s, but none on arrival."""
        assert place >= self.at, f"the train is already at {self.at}"
        speed = speed or self.speed or 36
        if speed != self.speed:
            self.pause(0.1).set(speed=speed).record()
        step = speed / 3.6 * 5
        while place - self.at > step + 1:
            self.skip(metres=step).record()
        return self.skip(metres=max(place - self.at, 0.1))

    def stop(self, seconds=0):
        self.pause(0.1).record().set(speed=0).skip(0.1)
        return self.wait(seconds)

    def back(self, metres):
        return self.set(forwards=-1).pause().drive(metres, 9).stop().set(forwards=1)

    def enter(self, mode=None, level=None):
        """A change of mode or level, which is reported to the RBC (3.6.5.1.4)."""
        return self.pause().change(mode=mode or self.mode, level=level or self.level).report()

    def driver(self, action):
        return self.pause().record(11, m_driveractions=ACTIONS[action])

    def desk(self, is_open=True):
        return self.pause().record(38, m_cab_a_status=int(is_open))

    def brake(self, nid=4):
        """The on-board commands a brake until the train stands."""
        self.pause().record(nid, m_brake_command_state=1)
        return self.to(self.at + 30).stop(2).pause().record(nid, m_brake_command_state=0)

    # Balises, loops and infill units

    def group(self, nid_bg, place, *items, ignored=False, mode=None, level=None, second=(), **options):
        """Pass a group whose first balise in nominal order is at `place` and holds the items; the next holds `second`.

        A group that the on-board must ignore does not become the LRBG. `mode` and `level` are what it leads to.
        """
        reverse, balises = options.pop("reverse", False), options.pop("balises", 2)
        dead, linked, reported = options.pop("dead", ()), options.pop("linked", True), options.pop("reported", True)
        duplicated, version = options.pop("duplicated", False), options.pop("version", self.version)
        header = {"nid_c": self.nid_c, "nid_bg": nid_bg, "n_total": balises - 1, "m_mcount": 255} | options
        self._approach(place - 3 * (balises - 1) * reverse)
        first = self.time
        for count, n_pig in enumerate(range(balises)[:: -1 if reverse else 1]):
            self.skip(metres=3 if count else 0)
            if n_pig not in dead:
                content = items if n_pig == 0 or duplicated else second
                packets = _built(content, Origin(place, header["nid_c"]))
                own = {"n_pig": n_pig, "q_link": int(linked), "m_dup": n_pig + 1 if duplicated else 0}
                self.record(6, carries=encoder.telegram(version, packets, **header | own))
        self.sent = Sent(first, self.time)
        located = linked and not ignored
        if located:
            lrbg = header["nid_c"] << 14 | nid_bg
            self.set(lrbg=lrbg, lrbg_at=place, d_lrbg=self.at - place, orientation=int(not reverse))
        self.pause(0.1).change(mode=mode or self.mode, level=level or self.level)
        return self.report() if reported and (located or mode or level) else self

    def loop(self, *items):
        packets = _built(items, Origin(self.lrbg_at, self.nid_c))
        self.pause().record(7, carries=encoder.loop(self.version, packets, nid_c=self.nid_c, nid_loop=7))
        return self.set(sent=Sent(self.time, self.time))

    def to_riu(self, nid, *packets, **columns):
        self.pause()
        data = encoder.radio(nid, self.version, packets, t_train=self.t_train, nid_engine=self.nid_engine, **columns)
        return self.record(5, carries=data, nid_c=self.nid_c, nid_riu=9)

    def from_riu(self, nid, *items, **columns):
        packets = _built(items, Origin(self.lrbg_at, self.nid_c))
        self.pause()
        data = encoder.radio(nid, self.version, packets, t_train=self.t_train, nid_lrbg=self.lrbg, **columns)
        return self.record(8, carries=data, nid_c=self.nid_c, nid_riu=9).set(sent=Sent(self.time, self.time, nid))

    def ask_for_infill(self, nid_bg):
        self.to_riu(155).from_riu(32, m_version=version_number(self.version)).to_riu(159)
        return self.to_riu(153, self.position_report(), nid_c=self.nid_c, nid_bg=nid_bg)

    def balise_error(self, nid_bg, m_error):
        return self.pause().record(12, nid_c=self.nid_c, nid_errorbg=nid_bg, m_error=m_error).report_error(m_error)

    # RBCs

    def rbc(self, nid, *items, via=None, origin=None, **columns):
        """A message from the supervising RBC, or from `via`. `origin` is the place that it counts from."""
        packets = _built(items, Origin(self.lrbg_at if origin is None else origin, self.nid_c, from_rbc=True))
        supervising = self.nid_rbc
        self.pause().set(nid_rbc=via or supervising).receive(nid, *packets, **columns).set(nid_rbc=supervising)
        self.sent, stamp = Sent(self.time, self.time, nid), self.t_train
        return self.tell(146, via=via, t_train_ref=stamp) if columns.get("m_ack") else self

    def tell(self, nid, *packets, via=None, **columns):
        supervising = self.nid_rbc
        self.pause().set(nid_rbc=via or supervising)
        position = [] if nid in (146, 155, 156, 159) else [self.position_report()]
        return self.send(nid, *position, *packets, **columns).set(nid_rbc=supervising)

    def report(self, *packets):
        for nid_rbc in self.sessions:
            self.tell(136, *packets, via=nid_rbc)
        return self

    def report_error(self, m_error):
        return self.report(encoder.packet(4, m_error=m_error))

    def radio_error(self, m_error):
        return self.pause().record(13, nid_c=self.nid_c, nid_rbc=self.nid_rbc, m_error=m_error).report_error(m_error)

    def connect(self, via=None):
        number = version_number(self.version)
        self.tell(155, via=via).rbc(32, via=via, m_version=number, nid_lrbg=UNKNOWN_LRBG)
        if self.version == "3.0":
            self.tell(159, encoder.packet(2, versions=[{"m_version": number}]), via=via)
            acknowledgement = encoder.radio(38, self.version, t_train=self.pause().t_train)
            self.record(9, carries=acknowledgement, nid_c=self.nid_c, nid_rbc=via or self.nid_rbc)
        else:
            self.tell(159, via=via)
        self.sessions.append(via or self.nid_rbc)
        return self

    def disconnect(self, via=None):
        via = via or self.nid_rbc
        self.sessions.remove(via)
        return self.rbc(24, session_order(via, establish=False), via=via).tell(156, via=via).rbc(39, via=via)

    def enter_data(self, **columns):
        return self.pause().record(2, **{"l_train": 200, "v_maxtrain": 32, "m_brake_percentage": 120} | columns)

    def send_data(self, via=None, acknowledged=True, **columns):
        data = encoder.packet(11, **{"l_train": 200, "v_maxtrain": 32, "m_loadinggauge": 1} | columns)
        self.tell(129, data, via=via).set(train_data_stamp=self.t_train)
        return self.acknowledge_data(via) if acknowledged else self

    def acknowledge_data(self, via=None):
        return self.rbc(8, via=via, t_train_ref=self.train_data_stamp)

    def conditional_stop(self, nid_em, place, answer=0):
        """`answer` is Q_EMERGENCYSTOP, or None if the train gives none."""
        self.rbc(15, nid_em=nid_em, q_scale=1, q_dir=NOMINAL, d_emergencystop=round(place - self.lrbg_at))
        return self if answer is None else self.tell(147, nid_em=nid_em, q_emergencystop=answer)

    def unconditional_stop(self, nid_em):
        self.rbc(16, nid_em=nid_em).pause(0.1).change(mode="TR")
        return self.tell(147, nid_em=nid_em, q_emergencystop=2)

    def revoke_stop(self, nid_em):
        return self.rbc(18, nid_em=nid_em, m_ack=1)

    def shorten(self, *items, granted=True):
        stamp = self.rbc(9, *items).t_train
        return self.tell(137 if granted else 138, t_train_ref=stamp)

    # Procedures of chapter 5

    def wake(self, level):
        """5.4.3.2 up to the train data."""
        return self.set(level=level).record().desk().enter_data()

    def register(self):
        """5.4.3.2 A31 to A23, with an unknown position."""
        return self.connect().tell(157, q_status=2).rbc(41)

    def start(self, level):
        """5.4.3.2: from SB into SR, UN or SN."""
        self.wake(level)
        if level in ("2", "3"):
            self.register().send_data().driver("start").tell(132).rbc(2, q_scale=1, d_sr=32767)
        mode = {"0": "UN", "NTC": "SN"}.get(level, "SR")
        return self.driver(mode).enter(mode)

    def depart(self, level, *items, mode="FS", **values):
        """Start, pass group 1 at 50 m, and get the items from it or from the RBC. `values` are national values."""
        self.start(level)
        if level == "1":
            return self.group(1, 50, *items, second=[national_values(**values)], mode=mode)
        return self.group(1, 50, national_values(**values)).rbc(3, *items).enter(mode)

    def post_trip(self):
        """5.11.2.2: stand and acknowledge."""
        return self.stop().driver("trip").enter("PT")

    def override(self):
        return self.stop().driver("override").enter("SR")

    def shunt(self):
        """5.6.2.2, at the driver's request."""
        self.stop().driver("shunt")
        if self.level in ("2", "3"):
            self.tell(130).rbc(28, t_train_ref=self.t_train)
        return self.enter("SH")

    def end_mission(self):
        """5.5.3.1, once the mode has changed."""
        return self.tell(150).disconnect()

    def _move(self, metres):
        self.time += timedelta(seconds=metres / self.speed * 3.6)
        self.d_lrbg += metres * self.forwards
        self.at += metres * self.forwards

    def _position(self, q_scale):
        doubt = 32767 if self.lrbg == UNKNOWN_LRBG else round((5 + abs(self.d_lrbg) / 100) * 10 ** (1 - q_scale))
        return super()._position(q_scale) | {"l_doubtover": doubt, "l_doubtunder": doubt}


HELD = "nid_engine = $engine AND event_time <= $time AND coalesce(ended_at > $time, true)"
KEPT = f"{HELD} AND coalesce(kept_to_m > start_m, true)"
PAST = "nid_engine = $engine AND event_time <= $time"
# A profile's `kept_to_m` is its last word, so a script asks how far it reaches only when no other one follows.
STORES = {
    "eoa": f"(SELECT eoa_m FROM movement_authorities WHERE {HELD} ORDER BY sequence DESC, infill DESC LIMIT 1)",
    "target_kmh": f"(SELECT v_ema_kmh FROM movement_authorities WHERE {HELD} ORDER BY sequence DESC LIMIT 1)",
    "tsrs": f"(SELECT coalesce(list(nid_tsr ORDER BY nid_tsr), []) FROM tsrs WHERE {HELD})",
    "tsr_kmh": f"(SELECT coalesce(list(v_tsr_kmh::INT ORDER BY v_tsr_kmh), []) FROM tsrs WHERE {HELD})",
    "ssp_to": f"(SELECT max(coalesce(kept_to_m, end_m)) FROM speed_profiles WHERE {KEPT})",
    "gradient_to": f"(SELECT max(coalesce(kept_to_m, end_m)) FROM gradients WHERE {KEPT})",
    "areas_at": f"(SELECT coalesce(list(start_m ORDER BY start_m), []) FROM mode_profiles WHERE {KEPT})",
    "last_area_at": f"(SELECT max(start_m) FROM mode_profiles WHERE {KEPT})",
    "conditions_at": f"(SELECT coalesce(list(start_m ORDER BY start_m), []) FROM track_conditions WHERE {KEPT})",
    "found": f"(SELECT coalesce(list(DISTINCT nid_bg ORDER BY nid_bg), []) FROM linking WHERE {PAST}"
    " AND outcome = 'found')",
    "borders": f"(SELECT coalesce(list(kind ORDER BY sequence, kind), []) FROM border_crossings WHERE {PAST})",
    "sr_kmh": "(SELECT v_nvstff_kmh FROM national_values WHERE nid_engine = $engine AND started_at <= $time"
    " ORDER BY started_at DESC, sequence DESC LIMIT 1)",
}
PLACES = {"eoa", "ssp_to", "gradient_to", "areas_at", "last_area_at", "conditions_at"}
TABLES = ["movement_authorities", "tsrs", "speed_profiles", "gradients", "mode_profiles", "track_conditions"]
TABLES += ["linking", "border_crossings", "national_values"]


class Journeys(Cases):
    """Cases whose scripts get a `Run`."""

    def __init__(self):
        super().__init__()
        self.legal_ones, self.faulty_ones = [], {}

    def add(self, name, *scripts):
        """One case, with a train of its own for each script."""

        def case(train):
            train.fleet.clear()
            for number, script in enumerate(scripts):
                script(Run(train.nid_engine + number, train.fleet, nid_c=train.nid_c))

        assert len(scripts) <= 100, "a case has 100 engine numbers"
        case.__name__ = name
        self.script(case)

    def legal(self, script):
        """Neither track nor train is at fault."""
        self.add(script.__name__, script)
        self.legal_ones.append(script.__name__)
        return script

    def faulty(self, *raised, without=()):
        """Something is at fault. The rules `raised` must say so, and those in `without` must not."""

        def register(script):
            self.add(script.__name__, script)
            self.faulty_ones[script.__name__] = set(raised), set(without)
            return script

        return register


def wrong_outcomes(judged, name):
    """The statements of `Run.then` that the table `information` does not bear out."""
    if not any(run.outcomes for run in judged.fleets[name]):
        return []
    rows = judged.rows(name, "information", "nid_engine, event_time, nid_packet, nid_message, outcome")
    wrong, tick = [], timedelta(milliseconds=50)  # a JRU's clock rounds down to this
    for run in judged.fleets[name]:
        for sent, nid, outcome, clause in run.outcomes:
            found = {
                said
                for engine, time, nid_packet, nid_message, said in rows
                if engine == run.nid_engine and sent.first - tick < time <= sent.last and nid_packet == nid
                if nid is not None or nid_message == sent.nid_message
            }
            if found != {outcome}:
                what = f"message {sent.nid_message}" if nid is None else f"packet {nid}"
                wrong.append(f"{clause}: {what} to {run.nid_engine} at {sent.last:%T.%f} is {found}, not {outcome}")
    return wrong


def wrong_states(judged, name):
    """The statements of `Run.holds` that the state tables do not bear out."""
    wrong = []
    for run in judged.fleets[name]:
        for time, store, value, clause in run.states:
            runner.provide(judged.connection, [table for table in TABLES if f" {table} " in STORES[store]])
            asked = judged.connection.execute(f"SELECT {STORES[store]}", {"engine": run.nid_engine, "time": time})
            found = asked.fetchone()[0]
            if found != (pytest.approx(value, abs=TOLERANCE_M) if store in PLACES and value else value):
                wrong.append(f"{clause}: {store} of {run.nid_engine} at {time:%T.%f} is {found}, not {value}")
    return wrong


def alarms(judged):
    """The errors and warnings of all journey rules, as {engine: {rule: summary}}."""
    rules = [rule for rule in catalogue.built_in().values() if rule.scope == "journey" and rule.severity != "info"]
    raised = {}
    for finding in runner.judge(judged.connection, rules).findings.to_pylist():
        raised.setdefault(finding["nid_engine"], {})[finding["rule"]] = finding["summary"]
    return raised
