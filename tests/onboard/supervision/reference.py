"""A plain calculation of SUBSET-026 3.6.0 3.13, which shares no code with the product.

It leaves out the guidance curve, service brake feedback and special brakes. Places are metres, speeds km/h.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from math import floor, inf, sqrt

PASSENGER_P, FREIGHT_P, FREIGHT_G = 0, 1, 2
NATIONAL, CALCULATED = "national", "calculated"
T_WARNING, T_DRIVER = 2, 4
POLYNOMIALS = {  # A.3.7.6, by the speed above which each holds
    0: (-6.30e-07, 6.10e-05, 4.72e-03, 0.0663),
    100: (2.73e-07, -4.54e-06, 5.14e-03, 0.1300),
    120: (5.58e-08, -6.76e-06, 5.81e-03, 0.0479),
    150: (3.00e-08, -3.85e-06, 5.52e-03, 0.0480),
    180: (3.23e-09, 1.66e-06, 5.06e-03, 0.0559),
}
GAMMA_EMERGENCY, GAMMA_SERVICE = ((0, 1.2), (100, 1.0)), ((0, 0.9), (100, 0.8))
GAMMA_T_EMERGENCY, GAMMA_T_SERVICE = 2.0, 3.0
KDRY, KWET = (1, 1, 0.95, 0.95, 0.9, 0.9, 0.85, 0.8, 0.75, 0.7), 0.8


def step(steps, at):
    """A step holds above its own start, up to and including the next one's."""
    return next((value for start, value in reversed(steps) if start < at), steps[0][1])


def dv_ebi(kmh):
    return min(7.5 + 7.5 * max(kmh - 110, 0) / 100, 15)


def dv_sbi(kmh):
    return min(5.5 + 4.5 * max(kmh - 110, 0) / 100, 10)


def dv_warning(kmh):
    return min(4 + max(kmh - 110, 0) / 30, 5)


def f41(kmh):
    return 2 + 10 * max(kmh - 30, 0) / 470


def converted(percentage):
    """A.3.7."""
    v_lim = 16.85 * percentage**0.428
    steps = [(0, 0.0075 * percentage + 0.076)]
    for (start, terms), end in zip(POLYNOMIALS.items(), [*list(POLYNOMIALS)[1:], inf], strict=True):
        if v_lim < end:
            steps.append((max(start, v_lim), sum(term * percentage ** (3 - n) for n, term in enumerate(terms))))
    return tuple(steps)


@dataclass(frozen=True)
class Stock:
    """A train of at most 900 m. Without a brake percentage it is a gamma train."""

    length: int = 200
    v_max: int = 160
    percentage: int | None = 120
    position: int = PASSENGER_P
    rotating: int | None = None
    cut_off_s: float = 1.0
    cuts_traction: bool = True
    service_brake: bool = True
    nc_cdtrain: int = 2
    nc_train: int = 4
    axle_load: int = 4

    def kto(self, target_kmh):
        return 1 if not target_kmh else 1.16 if self.position == FREIGHT_G else 1.2

    def t_emergency(self, target_kmh):
        """A.3.8."""
        if self.position == FREIGHT_G:
            return (12 + 0.05 * (self.length / 100) ** 2) * self.kto(target_kmh)
        return (2.3 + 0.17 * (max(self.length, 400) / 100) ** 2) * self.kto(target_kmh)

    def t_service(self, target_kmh):
        """A.3.9, rounded down to what the recorder can hold, as A.3.9.6 allows."""
        if not self.percentage:
            return GAMMA_T_SERVICE
        length = max(self.length, 400 if self.position == FREIGHT_G else 0) / 100
        basic = 3 + 1.5 * length + 0.1 * length**2 if self.position == PASSENGER_P else 3 + 2.77 * length
        return floor(basic * self.kto(target_kmh) * 20 + 1e-6) / 20


@dataclass(frozen=True)
class Values:
    """The national values that the curves use, with the defaults of A.3.2."""

    kv: tuple = ((0, 0.7),)
    kr: float = 0.9
    kt: float = 1.1
    ebcl: int = 9
    avadh: float = 0
    slippery_ms2: float = 0.7
    service_brake: bool = True
    uncompensated: bool = False
    release: int = 40


@dataclass(frozen=True)
class Line:
    """What the on-board holds. `speeds` and `slopes` are steps; `limits` are (from, to, km/h) for the front end."""

    eoa: float = 8000
    loa: int = 0
    svl: float | None = None
    release: int | str = 0
    speeds: tuple = ((0, 100),)
    slopes: tuple = ((0, 0),)
    slippery: tuple | None = None
    limits: tuple = ()
    v_main: int = 160


@dataclass(frozen=True)
class Target:
    place: float
    kmh: float
    kind: str  # EOA has an SBD; SvL and speed have an EBD


@dataclass(frozen=True)
class Moment:
    front: float
    doubt: float
    kmh: float
    acceleration: float
    mode_kmh: float
    lrbg_at: float
    antenna_m: float  # 0 outside level 1


@dataclass
class Limits:
    monitoring: str
    mrsp: float
    permitted: float
    sbi: float | None
    ebi: tuple  # the standard gives no EBI speed under a curve: here in the manner of the SBI speed, and solved
    command: str | None
    status: int
    release: float = 0
    target: Target | None = None
    target_m: float | None = None


@cache
def curve(stock, values, slopes, slippery, target):
    """3.13.8: the corners (place, speed squared) of the curve, backwards from its target."""
    if target.kind == "EOA":
        brake = converted(min(stock.percentage, 135)) if stock.percentage else GAMMA_SERVICE
        slippery = None
    elif stock.percentage:
        basic = converted(stock.percentage)
        starts = sorted({start for start, _ in basic + values.kv})
        brake = [(v, step(basic, v + 1e-6) * step(values.kv, v + 1e-6) * values.kr) for v in starts]
    else:
        brake = [(v, a * KDRY[values.ebcl] * (KWET + values.avadh * (1 - KWET))) for v, a in GAMMA_EMERGENCY]
    changes = [at + shift for at in [*(start for start, _ in slopes), *(slippery or ())] for shift in (0, stock.length)]
    place, kmh = target.place, target.kmh + (dv_ebi(target.kmh) if target.kind == "speed" else 0)
    corners = [(place, (kmh / 3.6) ** 2)]
    while kmh < 300:
        here, square = place - 1e-6, corners[-1][1]
        slope = min([step(slopes, here - stock.length), *(g for at, g in slopes if here - stock.length <= at < here)])
        rotating = stock.rotating if stock.rotating is not None else 15 if slope > 0 else 2
        a = step(brake, kmh + 1e-6)
        if slippery and slippery[0] < here < slippery[1] + stock.length:
            a = min(a, values.slippery_ms2)
        a += 9.81 * slope / (1000 + 10 * rotating)
        faster = min([v for v, _ in brake if v > kmh + 1e-6] + [301])
        earlier = max([at for at in changes if at < here] + [place - ((faster / 3.6) ** 2 - square) / (2 * a)])
        corners.append((earlier, square + 2 * a * (place - earlier)))
        place, kmh = earlier, sqrt(corners[-1][1]) * 3.6
    return corners


def place_on(corners, kmh):
    square = (kmh / 3.6) ** 2
    (d0, s0), (d1, s1) = next(pair for pair in pairwise(corners) if square <= pair[1][1])
    return d0 + (d1 - d0) * (square - s0) / (s1 - s0)


def speed_on(corners, place):
    (d0, s0), (d1, s1) = next((pair for pair in pairwise(corners) if place >= pair[1][0]), corners[-2:])
    return sqrt(max(s0 + (s1 - s0) * (place - d0) / (d1 - d0), 0)) * 3.6


def highest(holds):
    """The highest speed of which something holds."""
    low, high = 0, 256
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


@dataclass
class Onboard:
    """One unit, with its own speed under-reading amount."""

    stock: Stock
    values: Values
    v_ura: float
    indicated: set = field(default_factory=set)
    line: Line | None = None

    def corners(self, target):
        return curve(self.stock, self.values, self.line.slopes, self.line.slippery, target)

    def t_bs(self, target):
        return self.stock.t_service(target.kmh) if self.stock.service_brake and self.values.service_brake else 0

    def build_up(self, target, kmh, v_ura, acceleration=0):
        """3.13.9.3.2: V_bec less V_est, and D_bec."""
        if target.kind == "EOA":
            return 0, 0
        stock = self.stock
        t_be = self.values.kt * stock.t_emergency(target.kmh) if stock.percentage else GAMMA_T_EMERGENCY
        t_traction = max(stock.cut_off_s - (T_WARNING + self.t_bs(target)) * stock.cuts_traction, 0)
        t_berem = max(t_be - t_traction, 0)
        v = (kmh + (0 if self.values.uncompensated else v_ura)) / 3.6
        delta1, delta2 = max(acceleration, 0) * t_traction, min(max(acceleration, 0), 0.4) * t_berem
        return (v + delta1 + delta2) * 3.6 - kmh, (v + delta1 / 2) * t_traction + (v + delta1 + delta2 / 2) * t_berem

    def limit_at(self, target, kmh, seconds, v_ura, acceleration=0):
        """Where a limit lies that is so many seconds before the EBI, or before the SBD."""
        gain, metres = self.build_up(target, kmh, v_ura, acceleration)
        return place_on(self.corners(target), kmh + gain) - metres - kmh / 3.6 * seconds

    def release_speed(self, now, svl):
        """3.13.9.4.3 and 3.13.9.4.8.2, with a location accuracy of 3 m."""
        if self.line.release != CALCULATED:
            return self.values.release if self.line.release == NATIONAL else self.line.release
        trip = self.line.eoa + now.antenna_m + max(2 * 3 + 10 + (self.line.eoa - now.lrbg_at) / 10, 2 * now.doubt)
        return highest(lambda kmh: trip <= self.limit_at(svl, kmh, 0, f41(kmh)))

    def restrictions(self, now):
        """3.11, as (from, to, km/h). Each step of the SSP holds until the rear has left it."""
        line = self.line
        ends = [start + self.stock.length for start, _ in line.speeds[1:]] + [inf]
        static = [(start, end, kmh) for (start, kmh), end in zip(line.speeds, ends, strict=True)]
        return [*static, *line.limits, (-inf, inf, min(now.mode_kmh, self.stock.v_max, line.v_main))]

    def supervise(self, line, now, solve=False):
        """3.13.10. With `solve` it also seeks the speed whose EBI location is here."""
        self.line, kmh = line, now.kmh
        restrictions = self.restrictions(now)

        def lowest(first, last):
            return min(speed for start, end, speed in restrictions if start <= last and first < end)

        def front(target):
            return now.front + now.doubt * (target.kind != "EOA")

        def passed(target, seconds, speed=kmh):
            return front(target) > self.limit_at(target, speed, seconds, self.v_ura, now.acceleration)

        def shown(target, seconds):
            gain, metres = self.build_up(target, kmh, self.v_ura, now.acceleration)
            return speed_on(self.corners(target), front(target) + kmh / 3.6 * seconds + metres) - gain

        def least(target, margin):
            return target.kmh + margin(target.kmh) if target.kind == "speed" else release

        def permitted_by(target):
            return max(shown(target, self.t_bs(target) + T_DRIVER), target.kmh)

        mrsp = lowest(now.front - now.doubt, now.front + now.doubt)
        ahead = [start for start, _, _ in restrictions if now.front + now.doubt < start < line.eoa]
        targets = [Target(at, lowest(at, at), "speed") for at in ahead if lowest(at, at) < lowest(at - 0.01, at - 0.01)]
        release, ends = 0, []
        if line.loa:
            targets.append(Target(line.eoa, line.loa, "speed"))
        elif line.eoa < inf:
            ends = [Target(line.eoa, 0, "EOA"), Target(line.svl or line.eoa, 0, "SvL")]
            release = min(self.release_speed(now, ends[1]), lowest(line.eoa, line.eoa))
        targets += ends
        for target in targets:
            t_indication = max(0.8 * self.stock.t_service(target.kmh), 5) + T_DRIVER
            if kmh >= max(target.kmh, release) and passed(target, self.t_bs(target) + T_DRIVER + t_indication):
                self.indicated.add(target)
        self.indicated &= set(targets)
        released = release and any(front(t) > self.limit_at(t, release, self.t_bs(t), f41(release)) for t in ends)

        permitted, sbi, ebi = mrsp, mrsp + dv_sbi(mrsp), (mrsp + dv_ebi(mrsp),) * 2
        if not (self.indicated or released):
            status = 4 if kmh > sbi else 3 if kmh > mrsp + dv_warning(mrsp) else 2 if kmh > mrsp else 0
            service = "service" if self.stock.service_brake else "emergency"
            command = "emergency" if kmh > ebi[0] else service if kmh > sbi else None
            return Limits("CSM", mrsp, permitted, sbi, ebi, command, status)

        permitted = min(mrsp, *map(permitted_by, targets))
        target = min(ends if released else self.indicated, key=lambda each: (permitted_by(each), each.kind))
        if target.kind == "speed":
            foot = self.limit_at(target, target.kmh, self.t_bs(target) + T_DRIVER, f41(target.kmh))
            distance = max(foot - front(target), 0)
        else:
            distance = max(min(each.place - front(each) for each in ends), 0)
        if released:
            command, status = ("emergency", 4) if kmh > release else (None, 1)
            return Limits("RSM", mrsp, permitted, None, (release,), command, status, release, target, distance)

        safe = [each for each in targets if each.kind != "EOA"]
        emergency = kmh > ebi[0] or any(kmh > least(t, dv_ebi) and passed(t, 0) for t in safe)
        service = kmh > sbi or any(kmh > least(t, dv_sbi) and passed(t, self.t_bs(t)) for t in targets)
        command = "emergency" if emergency or (service and not self.t_bs(target)) else "service" if service else None
        sbi = min(sbi, *(max(shown(t, self.t_bs(t)), least(t, dv_sbi)) for t in targets))
        ways = [lambda t: shown(t, 0), lambda t: highest(lambda v: not passed(t, 0, v))][: 1 + solve]
        ebi = tuple(min(ebi[0], *(max(way(t), least(t, dv_ebi)) for t in safe)) for way in ways)
        status = 4 if command else 2 if kmh > max(permitted, release) else 1
        return Limits("TSM", mrsp, permitted, sbi, ebi, command, status, release * (target in ends), target, distance)
