"""Scripts for trains with inertia, whose on-board is `reference`, and that state why they were braked.

A script fails as it is written if its train passes an intervention limit with no brake command, unless it says that
its on-board is `broken`. All expectations are model-labelled, from the standard's text.
"""

from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from math import ceil, inf

from tests.checks import track_packets
from tests.checks.journey import Cases, packet
from tests.onboard import scripts
from tests.onboard.scripts import NEVER, NOMINAL, Run
from tests.onboard.supervision import reference
from tests.onboard.supervision.reference import CALCULATED, NATIONAL, Line, Moment, Onboard, Stock, Values
from trackrecord.decoders.definitions.editions import version_number
from trackrecord.decoders.language import encoder

MISSING, UNEXPLAINED, DIFFERS = "intervention-missing", "intervention-unexplained", "supervision-differs"
PASSED, TOO_LATE = "end-of-authority-passed", "restriction-announced-too-late"
RULES = [MISSING, UNEXPLAINED, DIFFERS, PASSED, TOO_LATE]

# What a variant of a journey lacks. Each of them also lacks message 20, unless the script asks for it.
BARE = "bare"  # errors and status messages
NO_DATA, NO_VALUES = "no_train_data", "no_national_values"
UNDER_WAY, HOLE = "under_way", "hole"  # everything up to the end of `Drive.stretch`, or that stretch alone
LEFT_OUT = {BARE: (12, 13, 23), NO_DATA: (2, 47)}

STATUS = {"balise read error": 1, "communication error": 3, "runaway movement": 6, "trackside not compatible": 9}
STATUS |= {"train data changed": 10, "passing of EOA": 12, "no MA": 13, "SR distance": 14, "SH stop order": 15}
STATUS |= {"SR stop order": 16, "emergency stop": 17, "RV distance": 18, "no track description": 19}
BRAKES = {"emergency": 3, "service": 4}
NONE, NO_DISTANCE = 1023, 32767
OPEN_LINE = Line(eoa=inf, speeds=((-inf, 600),), v_main=600)


def train_data(stock):
    """The body of JRU message 2."""
    body = {"v_maxtrain": stock.v_max // 5, "l_train": stock.length, "m_brake_position": stock.position}
    body |= {"nc_cdtrain": stock.nc_cdtrain, "nc_train": stock.nc_train, "m_axleloadcat": stock.axle_load}
    body |= {"t_traction_cut_off": round(stock.cut_off_s * 100), "m_loadinggauge": 1, "n_axle": 16}
    body |= {"m_nom_rot_mass": 16 if stock.rotating is None else stock.rotating}
    times = {"t_brake_service": round(stock.t_service(0) * 20)}
    if stock.percentage:
        times["t_brake_service_moving"] = round(stock.t_service(40) * 20)
        return body | {"m_brake_percentage": stock.percentage, "configurations": [times]}
    factors = {"dry_factors": [{"m_kdry_rst": round(k * 20)} for k in reference.KDRY]}
    factors["m_kwet_rst"] = round(reference.KWET * 20)
    times["t_brake_emergency"] = round(reference.GAMMA_T_EMERGENCY * 20)
    times["emergency_sections"] = [
        {"v_brake_emergency_comp": v, "a_brake_emergency_comp": round(a * 100)} | factors
        for v, a in reference.GAMMA_EMERGENCY
    ]
    times["service_sections"] = [
        {"v_brake_service_comp": v, "a_brake_service_comp": round(a * 100)} for v, a in reference.GAMMA_SERVICE
    ]
    return body | {"q_brake_capt_type": 1, "configurations": [times]}


def national_values(values, **raw):
    columns = {"q_nvlocacc": 3, "m_nvebcl": values.ebcl, "m_nvavadh": round(values.avadh * 20)}
    columns |= {"q_nvsbtsmperm": int(values.service_brake), "q_nvinhsmicperm": int(values.uncompensated)}
    columns |= {"v_nvrel": values.release // 5, "a_nvmaxredadh2": round(values.slippery_ms2 * 20)}
    if (values.kv, values.kr, values.kt) != (Values.kv, Values.kr, Values.kt):
        steps = [{"v_nvkvint": v // 5, "m_nvkvint": round(k * 50)} for v, k in values.kv]
        both = [each | {"m_nvkvint_high": each["m_nvkvint"]} for each in steps]
        sets = [{"q_nvkvintset": 0, "steps": steps}, {"q_nvkvintset": 1, "a_nvp12": 16, "a_nvp23": 24, "steps": both}]
        columns |= {"q_nvkint": 1, "kv_sets": sets, "kr_steps": [{"m_nvkrint": round(values.kr * 20)}]}
        columns["m_nvktint"] = round(values.kt * 20)
    return scripts.national_values(**columns | raw)


def onwards(steps, origin):
    """The steps of a profile by their distance from the reference group."""
    return {max(origin.to(start), 0): value for start, value in steps}


def described(line, ssp=None, overlap=False, **columns):
    """The packets of a line. `ssp` takes the place of the plain one, and `columns` go into the MA."""
    fixed, end = {"v_ema": line.loa // 5}, (line.svl or line.eoa) + 300
    if line.svl:
        raw = {NATIONAL: 127, CALCULATED: 126}.get(line.release) or line.release // 5
        beyond = line.svl - line.eoa
        fixed |= scripts.overlap(beyond, NEVER, 0) if overlap else {"q_dangerpoint": 1, "d_dp": beyond}
        fixed["v_releaseol" if overlap else "v_releasedp"] = raw

    def authority(origin):
        signalled = {} if origin.from_rbc else {"v_main": line.v_main // 5}
        return scripts.ma(line.eoa, **fixed | signalled | columns)(origin)

    items = [
        authority,
        ssp or (lambda origin: track_packets.speeds(onwards(line.speeds, origin), origin.to(end), q_dir=NOMINAL)),
        lambda origin: track_packets.gradients(onwards(line.slopes, origin), origin.to(end), q_dir=NOMINAL),
    ]
    if line.slippery:
        first, last = line.slippery
        items.append(lambda origin: packet(71, d_adhesion=origin.to(first), l_adhesion=last - first, q_dir=NOMINAL))
    return items


def tsr(nid_tsr, start, end, kmh, q_front=0):
    return lambda origin: track_packets.tsr(nid_tsr, origin.to(start), end - start, kmh, q_front=q_front, q_dir=NOMINAL)


def area(m_mamode, start, end, kmh=None, q_mamode=0):
    """A mode profile. Without a speed it has the national one."""

    def build(origin):
        profile = {"m_mamode": m_mamode, "d_mamode": origin.to(start), "l_mamode": end - start, "l_ackmamode": 300}
        return packet(80, profiles=[profile | {"v_mamode": kmh // 5 if kmh else 127, "q_mamode": q_mamode}], q_dir=1)

    return build


@dataclass
class Drive(Run):
    antenna_m: float = 3
    lacks: str | None = None
    stock: Stock = field(default_factory=Stock)
    values: Values = field(default_factory=Values)
    line: Line = OPEN_LINE
    mode_speeds: dict = field(default_factory=lambda: {"SR": 40, "OS": 30, "SH": 30, "UN": 100, "LS": 100})
    units: list = field(default_factory=list, repr=False)
    acceleration: float = 0
    braking: str | None = None
    broken: bool = False
    displays: bool = False
    skew: dict = field(default_factory=dict)  # added to the values of message 20
    lost: bool = False
    header: dict = field(default_factory=dict)
    encoding: dict = field(default_factory=dict)
    watched: bool = False
    commands: list = field(default_factory=list, repr=False)
    samples: list = field(default_factory=list, repr=False)

    # Recording

    def record(self, nid=1, *, carries=b"", **body):
        if not self.lost and nid not in LEFT_OUT.get(self.lacks, ()):
            header = self._position(0 if abs(self.d_lrbg) < 3200 else 1) | {"v_train": round(self.speed) or 1023}
            header |= {"nid_engine": self.nid_engine, "m_version": version_number(self.version)} | self.header
            options = self.encoding | body
            self.records.append(encoder.jru(self.issue, nid, time=self.time, carries=carries, header=header, **options))
        return self

    @contextmanager
    def stretch(self):
        """What the variant with a hole loses. The variant that starts under way starts after it."""
        self.lost |= self.lacks == HOLE
        yield
        self.lost = False

    def status(self, text=None):
        return self.record(23, system_status_message=1 << STATUS[text] - 1 if text else 0)

    def show(self):
        """Message 20."""
        if self.displays and (limits := self.limits()):
            status = 4 if self.braking == "limit" else limits.status
            target = limits.target
            body = {
                "m_sdmtype": ["CSM", "TSM", "RSM"].index(limits.monitoring),
                "m_sdmsupstat": status,
                "v_perm": round(limits.permitted),
                "v_sbi": round(limits.sbi) if status > 1 and limits.sbi else NONE,
                "v_target": target.kmh if target else NONE,
                "d_target": round(limits.target_m) if target else NO_DISTANCE,
                "v_release": round(limits.release) or NONE,
            }
            body |= {name: body[name] + by for name, by in self.skew.items() if body[name] not in (NONE, NO_DISTANCE)}
            self.record(20, **body)
        return self

    def _position(self, q_scale):
        self.d_lrbg += self.antenna_m
        position = super()._position(q_scale)
        self.d_lrbg -= self.antenna_m
        return position

    # The on-board

    @property
    def front(self):
        return self.at + self.antenna_m

    @property
    def doubt(self):
        return 5 + abs(self.d_lrbg + self.antenna_m) / 100

    def limits(self, unit=0, solve=False):
        """Unit 0 commands the brakes and has a speed under-reading amount of 2 km/h; unit 1 has none."""
        if self.mode not in ("FS", *self.mode_speeds) or self.forwards < 0:
            return None
        self.units = self.units or [Onboard(self.stock, self.values, v_ura) for v_ura in (2, 0)]
        mode_kmh, antenna_m = self.mode_speeds.get(self.mode, inf), self.antenna_m * (self.level == "1")
        now = Moment(self.front, self.doubt, self.speed, self.acceleration, mode_kmh, self.lrbg_at, antenna_m)
        return self.units[unit].supervise(self.line if self.mode in ("FS", "OS", "LS") else OPEN_LINE, now, solve)

    def knows(self, line=None, **changes):
        """What the last message changed."""
        return self.set(line=replace(line or self.line, **changes)).show()

    def restricted(self, *limits):
        return self.knows(limits=self.line.limits + limits)

    def leave(self, level, line, *items, mode="FS", ssp=None, overlap=False, ma=None, **raw_values):
        """Start a mission, and get the line at group 1, 50 m on. The train then runs at 20 km/h."""
        self.start(level)
        values = [] if self.lacks == NO_VALUES else [national_values(self.values, **raw_values)]
        items = [described(line, ssp, overlap, **ma or {}), *items] if line else list(items)
        if level == "2" and line:
            self.group(1, 50, values).rbc(3, *items).enter(mode)
        else:
            self.group(1, 50, *items, second=values, mode=mode if line else None)
        return self.knows(line)

    def enter_data(self):
        interfaces = {"q_servicebrakeinterface": int(self.stock.service_brake)}
        interfaces["q_tractioncutoffinterface"] = int(self.stock.cuts_traction)
        return self.pause().record(47, **interfaces).record(2, **train_data(self.stock)).record(11, m_driveractions=21)

    def send_data(self, via=None, acknowledged=True):
        body = train_data(self.stock)
        names = ("l_train", "v_maxtrain", "nc_cdtrain", "nc_train", "m_axleloadcat", "n_axle")
        return super().send_data(via, acknowledged, **{name: body[name] for name in names})

    # Moving

    def _advance(self, seconds, acceleration):
        speed = max(self.speed + acceleration * seconds * 3.6, 0)
        metres = (self.speed + speed) / 7.2 * seconds * self.forwards
        self.time += timedelta(seconds=seconds)
        self.set(at=self.at + metres, d_lrbg=self.d_lrbg + metres, acceleration=acceleration)
        self.speed = round(speed, 6)

    def _note(self):
        limits = self.record().show().limits(solve=self.watched)
        due = limits and limits.command and not self.broken
        assert not due or self.braking, f"{limits.command} brake due at {self.at:.0f} m and {self.speed:.1f} km/h"
        if self.watched and limits and self.speed >= 1:
            self.samples.append((self.time, self.front, [limits, self.limits(1, solve=True)], None))
        return self

    def _spend(self, seconds, acceleration=0):
        steps = ceil(seconds / 4.8)
        for _ in range(steps):
            self._advance(seconds / steps, acceleration)
            self._note()
        return self

    def hold(self, seconds):
        return self._spend(seconds)

    def reach(self, kmh, rate=0.7):
        change = (kmh - self.speed) / 3.6
        return self._spend(abs(change) / rate, rate if change > 0 else -rate)

    def until(self, condition, acceleration=0, seconds=0.1):
        """Go on, in steps of so many seconds, until it holds. Make no record there."""
        for tick in range(1, 4000):
            self._advance(seconds, acceleration)
            if condition():
                return self
            if tick % int(4.5 / seconds) == 0:
                self._note()
        raise AssertionError("it never holds")

    def _approach(self, place, speed=None):
        self.reach(speed or self.speed or 20)
        assert place > self.at, f"the train is already at {self.at:.0f} m"
        self.hold((place - self.at) / self.speed * 3.6 - 0.2)
        return self.skip(metres=max(place - self.at, 0.1))

    def stop(self, seconds=0, rate=0.7):
        return self.reach(0, rate).wait(seconds)

    def stop_at(self, front):
        """Brake evenly from here."""
        return self.stop(2, (self.speed / 3.6) ** 2 / 2 / (front - self.front))

    def slow(self, kmh, by):
        """Brake evenly, to have that speed when the front end is there."""
        return self.reach(kmh, (self.speed**2 - kmh**2) / 3.6**2 / 2 / (by - self.front))

    # What must hold

    def command(self, brake, *causes, recorded=True):
        """A brake command with one of these causes."""
        if not self.lost:
            self.commands.append((brake if recorded else "trip", set(causes)))
        self.braking = self.braking or brake
        return self.record(BRAKES[brake], m_brake_command_state=1) if recorded else self

    def release(self, brake):
        return self.set(braking=None).record(BRAKES[brake], m_brake_command_state=0)

    def halted(self, brake, *causes, text=None, acknowledged=False):
        """A brake command that holds until the train stands."""
        self.command(brake, *causes)
        if text:
            self.status(text)
        self.hold(min(self.speed / 10, 2)).stop(2, 1.1 if brake == "emergency" else 0.9)
        if acknowledged:
            self.record(11, m_driveractions=16)
        self.pause().release(brake)
        return self.status().wait(5) if text else self.wait(5)

    def intervention(self, *causes):
        """The command that the reference calls for here, until 3.13.10 revokes it."""
        brake = self.limits().command
        assert brake, "no brake is due"
        self.set(braking="limit").show()
        if brake == "emergency":
            return self.halted(brake, *causes).show()

        def revoked():
            limits = self.limits()
            assert limits.command != "emergency", "the service brake is not enough"
            return limits.monitoring == "RSM" or self.speed <= max(limits.permitted, limits.release)

        return self.command(brake, *causes).hold(1.5).until(revoked, -0.9).release(brake).show()

    def overrun(self, *causes, acceleration=0):
        """Go on until the on-board intervenes."""
        if not acceleration:
            self.until(lambda: self.limits().status > 1, seconds=1.5)._note()
        return self.until(lambda: self.limits().command, acceleration).intervention(*causes)

    def tripped(self, cause, text=None, recorded=True):
        """4.4.13, up to Post Trip."""
        self.enter("TR").command("emergency", cause, recorded=recorded)
        if text:
            self.status(text)
        if self.speed:
            self.hold(min(self.speed / 10, 2))
        self.stop(2, 1.1).driver("trip").enter("PT").set(braking=None)
        if recorded:
            self.release("emergency")
        return self.rbc(6) if self.sessions else self

    def sees(self, clause, mrsp, target=None):
        """Here the range is narrow. The script names the MRSP and the target speed, and the reference must agree."""
        self.hold(0.5).set(watched=True)._advance(0.5, 0)
        time, front, both, _ = self._note().samples.pop()
        for limits in both:
            assert (limits.mrsp, limits.target and limits.target.kmh) == (mrsp, target), (front, limits)
        self.samples.append((time, front, both, clause))
        return self.hold(1)


@dataclass
class Expected:
    raised: set
    allowed: set
    may_be_unknown: bool


class Journeys(Cases):
    def __init__(self):
        super().__init__()
        self.expected = {}

    def case(self, *raised, may=(), same=(), unsure=(), blind=(), levels=(), kind=Drive):
        """The script raises these of `RULES`, may raise those in `may`, and raises no other.

        The variants in `same` give the same causes and findings. Those in `unsure` may also give `unknown` and miss a
        finding. Those in `blind` may give `unknown` and must raise nothing. The script runs in each of `levels`.
        """
        wanted, allowed = set(raised), {*raised, *may}
        variants = dict.fromkeys((None, *same), Expected(wanted, allowed, False))
        variants |= dict.fromkeys(unsure, Expected(set(), allowed, True))
        variants |= dict.fromkeys(blind, Expected(set(), set(), True))

        def register(script):
            for level in levels or [None]:
                for lacks, expected in variants.items():
                    name = "-".join(filter(None, [script.__name__, level and f"level_{level}", lacks]))
                    self._add(name, script, [level] if level else [], lacks, kind)
                    self.expected[name] = expected
            return script

        return register

    def _add(self, name, script, arguments, lacks, kind):
        def journey(train):
            train.fleet.clear()
            fields = {"nid_c": train.nid_c, "lacks": lacks, "displays": not lacks, "lost": lacks == UNDER_WAY}
            run = kind(train.nid_engine, train.fleet, **fields)
            script(run, *arguments)
            assert run.records, "the script has no stretch"

        journey.__name__ = name
        self.script(journey)
