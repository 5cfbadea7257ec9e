"""The faults that can be planted, each with the finding that it should raise."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from random import Random
from typing import Any, Literal

from trackrecord.decoders.language.encoder import packet
from trackrecord.simulator.lines import BORDER, Line
from trackrecord.simulator.planting import (
    ANY_LINE,
    BALISES_FIRST,
    BY_BALISE,
    BY_RADIO,
    LATE_GROUP,
    Edit,
    late_tsr,
    spare_group,
)
from trackrecord.simulator.route import BOTH_DIRECTIONS, METRES


@dataclass(frozen=True)
class PlantedFault:
    """The ground truth of one fault. What does not apply is None."""

    name: str
    description: str
    rule: str | None
    """None if nothing should be found."""
    side: Literal["train", "track"]
    line: str
    nid_engine: int | None = None
    nid_c: int | None = None
    nid_bg: int | None = None
    nid_rbc: int | None = None
    time: datetime | None = None
    """When it happened or began. None if it is there from the start."""
    also: tuple[str, ...] = ()
    """Other rules that it rightly raises."""
    cause: str | None = None
    """What `brake_interventions` should give for the brake commands or the trip that it brings."""


@dataclass(frozen=True)
class Fault:
    """A fault of the track has `group`, and `state` unless it is a late TSR, or has `tsr`. One of a train has none."""

    description: str
    rule: str | None
    lines: tuple[str, ...]
    group: Callable[[Line], int] | None = None
    state: Mapping[str, Any] | None = None
    """What it changes in that group."""
    tsr: int | None = None
    """The index of the TSR that goes."""
    also: tuple[str, ...] = ()
    cause: str | None = None


def spare(slot: int) -> Callable[[Line], int]:
    return lambda line: spare_group(line, slot)


def signal(*numbers: int) -> Callable[[Line], int]:
    return lambda line: Random(f"{line.name}/{numbers}").choice(numbers)


_METAL_MASSES = packet(67, q_dir=1, q_scale=METRES, masses=[{"d_trackcond": 40, "l_trackcond": 10}] * 6)
_REQUESTS = packet(57, q_dir=BOTH_DIRECTIONS, t_mar=25, t_timeoutrqst=1023, t_cycrqst=20)
_FOREIGN_DATA = packet(44, q_dir=BOTH_DIRECTIONS, nid_xuser=7, data=bytes(510))
_SPARE_SCALE = packet(71, q_dir=0, q_scale=3, d_adhesion=100, l_adhesion=200, m_adhesion=1)
_TRIP_CAUSES = {1: "end of authority", 2: "emergency stop"}
"""By level."""

CATALOGUE = {
    "too-many-iterations": Fault(
        "A telegram lists six big metal masses, where five are allowed.",
        "too-many-iterations",
        BY_BALISE,
        signal(8, 10, 14, 16),
        {"extra": (_METAL_MASSES,)},
    ),
    "infill-packet": Fault(
        "An infill telegram carries a packet that is not permitted as infill.",
        "infill-packet-not-permitted",
        BY_BALISE,
        spare(0),
        {"extra": (packet(132, q_dir=1, q_aspect=0),)},
    ),
    "spare-value": Fault(
        "A telegram has a spare value of Q_SCALE, so trains reject the group.",
        "spare-value",
        BY_RADIO,
        spare(1),
        {"extra": (_SPARE_SCALE,), "rejected": True},
    ),
    "counter-mismatch": Fault(
        "Two switchable balises of a group disagree in M_MCOUNT, so trains reject the group.",
        "group-inconsistent",
        BY_BALISE,
        spare(2),
        {"stale_counter": True, "rejected": True},
    ),
    "packet-repeated": Fault(
        "An RBC sends packet 57 twice in one message.",
        "packet-repeated",
        BY_RADIO,
        signal(4, 8),
        {"radio_extra": (_REQUESTS, _REQUESTS)},
    ),
    "message-too-long": Fault(
        "An RBC sends a message of over 500 bytes.",
        "radio-message-too-long",
        BY_RADIO,
        signal(16, 18),
        {"radio_extra": (_FOREIGN_DATA,)},
    ),
    "dead-balise": Fault(
        "One balise of a group gives no telegram.", "balise-missing-in-group", ANY_LINE, spare(3), {"dead": (1,)}
    ),
    "dead-group": Fault(
        "A linked group gives no telegram.", "linked-group-missed", ANY_LINE, spare(4), {"dead": (0, 1)}
    ),
    "misplaced-group": Fault(
        "A group lies 80 m from where linking puts it.",
        "odometry-out-of-tolerance",
        ANY_LINE,
        spare(5),
        {"misplaced_m": 80},
        # The first link after a trip has no measured stretch, so only the train's own report shows the fault.
        also=("onboard-reported-error",),
    ),
    "radio-hole": Fault(
        "Every train loses the connection at one place, for longer than T_NVCONTACT.",
        "radio-silence",
        BY_RADIO,
        signal(20),
        {"radio_hole": True},
        cause="radio contact",
    ),
    "wrong-national-values": Fault(
        "The national values at the border name the country that the train is leaving.",
        "default-national-values",
        ("border",),
        signal(BORDER),
        {"wrong_country": True},
    ),
    "tsr-dropped": Fault("An RBC restarts and no longer sends a TSR.", "tsr-vanished", ("level2",), tsr=0),
    "tsr-revoked": Fault("An RBC revokes a TSR with packet 66, which is no fault.", None, ("level2",), tsr=1),
    "late-tsr": Fault(
        "A group announces a TSR of 40 km/h only 50 m ahead, so the emergency brake stops the trains of one direction.",
        "restriction-announced-too-late",
        BALISES_FIRST,
        signal(LATE_GROUP),
        cause="target speed",
    ),
    "bad-antenna": Fault(
        "One train misses balises and whole groups all along the line.",
        "linked-group-missed",
        BALISES_FIRST,
        also=("balise-missing-in-group",),
    ),
    "drifting-odometry": Fault("One train's odometer reads 11 % short.", "odometry-out-of-tolerance", BALISES_FIRST),
    "bad-modem": Fault(
        "One train loses the connection twice a run, at varying places.",
        "radio-silence",
        BY_RADIO,
        cause="radio contact",
    ),
    "trip": Fault("One train is tripped once on the first day, and the emergency brake stops it.", None, ANY_LINE),
    "overspeed": Fault(
        "A driver once exceeds the speed limit, and the service brake intervenes.",
        None,
        ANY_LINE,
        cause="ceiling speed",
    ),
    "late-braking": Fault(
        "A driver once does not brake for a lower speed limit, and the service brake intervenes.",
        None,
        ANY_LINE,
        cause="target speed",
    ),
    "release-overspeed": Fault(
        "A driver once exceeds the release speed before a signal that has cleared, and the emergency brake intervenes.",
        None,
        BY_BALISE,
        cause="release speed",
    ),
    "authority-overrun": Fault(
        "A driver once passes the end of authority below the release speed, and the train is tripped.",
        "end-of-authority-passed",
        BY_RADIO,
        cause="end of authority",
    ),
    "no-intervention": Fault(
        "A driver once runs up to 20 km/h above the speed limit, and the on-board does not brake.",
        "intervention-missing",
        BALISES_FIRST,
    ),
    "needless-brake": Fault(
        "An on-board once commands the service brake for no reason.",
        "intervention-unexplained",
        BALISES_FIRST,
        cause="unexplained",
    ),
    "wrong-permitted-speed": Fault(
        "An on-board shows a permitted speed that is 20 km/h too high throughout one run.",
        "supervision-differs",
        ANY_LINE,
    ),
}
TRAIN_FAULTS = [name for name, fault in CATALOGUE.items() if fault.group is None and fault.tsr is None]


def on_train(name: str, line: Line, engines: list[int]) -> PlantedFault:
    """Each fault goes to another train, as far as the line has trains."""
    fault = CATALOGUE[name]
    victim = engines[(Random(f"{line.name}/victim").randrange(6) + TRAIN_FAULTS.index(name)) % len(engines)]
    cause = _TRIP_CAUSES[line.levels[0]] if name == "trip" else fault.cause
    return PlantedFault(name, fault.description, fault.rule, "train", line.kind, victim, also=fault.also, cause=cause)


def on_track(name: str, line: Line, onset: datetime) -> tuple[PlantedFault, Edit]:
    """A TSR goes at `onset`. Any other fault has always been there."""
    fault = CATALOGUE[name]
    if fault.group and not fault.state:
        group, edit = line.group(fault.group(line)), Edit(line.kind, None, late_tsr(ascending=False))
    elif fault.tsr is None:
        assert fault.group and fault.state
        number, state = fault.group(line), fault.state
        group, edit = line.group(number), Edit(line.kind, None, lambda old: old.with_group(number, **state))
    else:
        tsr = line.restrictions[fault.tsr]

        def lift(old: Line) -> Line:
            kept = tuple(other for other in old.restrictions if other != tsr)
            return replace(old, restrictions=kept if fault.rule else (*kept, replace(tsr, revoked=True)))

        group, edit = line.group_before(tsr.start_m), Edit(line.kind, onset, lift)
    by_radio = fault.tsr is not None or any(key.startswith("radio") for key in fault.state or ())
    truth = PlantedFault(name, fault.description, fault.rule, "track", line.kind, time=edit.time, also=fault.also)
    nid_rbc = line.area_of(group).nid_rbc if by_radio else None
    return replace(truth, nid_c=group.nid_c, nid_bg=group.nid_bg, nid_rbc=nid_rbc, cause=fault.cause), edit
