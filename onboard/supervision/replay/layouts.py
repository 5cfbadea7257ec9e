"""What the replay reads and writes. Places are track metres, as in the model."""

from typing import Annotated, Any, NamedTuple

from trackrecord.onboard.model.compiling import Code, Index, Record
from trackrecord.onboard.model.layouts import Authority, Group, Packet, Restriction, Update
from trackrecord.onboard.model.terms import PROFILES

AXLE_LOADS, BRAKING_DISTANCES, ADHESIONS = map(list(PROFILES).index, ("axle load", "braking distance", "adhesion"))
TSRS, CROSSINGS = len(PROFILES), len(PROFILES) + 1
"""Stores, beside the model's profiles."""
CANT, REPLACING, ADDED, AXLE_LOAD = range(4)
"""Kinds of `Category`. The first three are Q_DIFF."""
CALCULATED, NATIONAL = -2, -3
"""In place of a speed."""
CSM, TSM, RSM = range(3)
EMERGENCY, SERVICE, TRIP = range(3)
"""Brakes."""
OVERRIDE, SR_ENTRY, SR_DISTANCE, CROSSING, DEFAULT_GRADIENT, UNREPLAYED, SLIPPERY, BRAKE, MISSION = range(9)
"""Kinds of `Notice`."""
COMMAND, BEYOND, DIFFERS, PASSED, SUDDEN, TOLD = range(6)
"""Kinds of `Moment`."""


class Setting(Record):
    """The train data and national values from a row on. An unknown number is NaN or -1."""

    row: Index
    brakes: Index
    """Those of the low end. The next are the high end's."""
    assumed: int
    max_kmh: float
    nc_cdtrain: Code
    nc_train: Code
    m_axleloadcat: Code
    v_nvshunt_kmh: float
    v_nvstff_kmh: float
    v_nvonsight_kmh: float
    v_nvlimsuperv_kmh: float
    v_nvunfit_kmh: float
    v_nvrel_kmh: float
    v_nvsupovtrp_kmh: float
    d_nvovtrp_m: float
    t_nvovtrp_s: float
    d_nvstff_m: float


class Content(Record):
    """Beside each `Packet`."""

    first: Index
    until: Index
    """Its elements."""
    danger_point_kmh: Code
    overlap_kmh: Code
    """An MA's release speeds."""


class Element(Record):
    start_m: float
    end_m: float
    """From the packet's origin. For a level crossing, its stopping area from its start."""
    value: Code
    """km/h, per mille or M_ADHESION."""
    mode: Code
    flagged: bool
    """A speed holds until the rear has left, a mode's area starts at an SvL, or the train must stop at a crossing."""
    first: Index
    until: Index
    """Its categories."""


class Category(Record):
    kind: Code
    number: Code
    kmh: Code


class Notice(Record):
    row: Index
    kind: Code
    packet: Index
    value: Index
    amount: float


class Display(Record):
    """Message 20."""

    row: Index
    monitoring: Code
    intervening: bool
    release_kmh: float
    permitted_kmh: float
    target_kmh: float
    target_m: float


class Held(Record):
    store: Code
    packet: Index
    element: Index
    start_m: float
    end_m: float
    until_row: Index
    doubtful: bool
    stopped: bool
    """The train has stood before this level crossing."""


class Sample(Record):
    """The limits from a record on, in tenths of km/h."""

    row: Index
    assumed: Index
    mrsp: Code
    permitted: Code
    sbi: Code
    ebi: Code
    mrsp_low: Code
    permitted_low: Code
    sbi_low: Code
    ebi_low: Code
    target_kmh: Code
    target_m: Index


class Moment(Record):
    """A record that a table is about, with the limits there."""

    kind: Code
    row: Index
    until_row: Index
    """For BEYOND the brake command that followed, for SUDDEN the new data, for COMMAND the last standstill."""
    brake: Code
    other_brake: bool
    assumed: int
    monitoring: Code
    """By whose limit the train may have been braked, or -1."""
    certain: bool
    """It was beyond that limit at the high end too."""
    mrsp_kmh: float
    low_kmh: float
    high_kmh: float
    target_kmh: float
    target_m: float
    eoa_m: float
    """To go, like the next."""
    sr_m: float
    variable: Code
    amount: float


class Tally(Record):
    """Of a journey: how many records or messages each rule could judge, and how many not."""

    moving: Index
    bounded: Index
    displays: Index
    compared: Index
    authorised: Index
    placed: Index
    news: Index
    news_judged: Index


class Run(Record):
    row: Index
    first_row: Index
    until_row: Index
    """Of the journey."""
    now_s: float
    at_m: float
    kmh: float
    mode: Code
    level: Code
    still_row: Index

    # The next of each input, and the first row at which any is due.
    setting: Index
    group: Index
    update: Index
    restriction: Index
    authority: Index
    notice: Index
    display: Index
    due_row: Index

    first_group: Index
    lrbg: Index
    latest: Index
    """The last group that the model relocated to."""
    drift_m: float
    slack_m: float
    lrbg_doubt_m: float
    vague_m: float
    """By how much the axis itself may be out."""

    held: Index
    held_authority: Index
    main_kmh: float
    next_main_kmh: float
    next_main_m: float
    eoa_m: float
    """That of the last MA that was no trip order."""
    eoa_packet: Index
    shunting_kmh: float
    sr_kmh: float
    sr_from_m: float
    sr_m: float
    """The SR distance, on the axis. NaN for the national value."""
    override_s: float
    override_m: float
    default_permille: float
    lasting: int
    """What has been assumed since some record."""
    assumed: int
    """Of the plans."""
    now_assumed: int

    profile_m: float
    """The speed profile is known to reach this far."""
    stale: bool
    """The plans must be made anew."""
    news_row: Index
    changed_s: float
    emergency: bool
    service: bool
    beyond: Index
    differs: Index
    command: Index
    """The `Moment` that is still open, or -1."""
    passed: bool
    exceeded_s: float
    told_m: float
    """The last target whose indication was noted."""
    look_m: float
    look_kmh: float
    """No other can be passed before this place, while the ceiling is this."""

    samples: Index
    moments: Index


class Positions(NamedTuple):
    """A column each, by row. A distance is -1 where the record gives none."""

    nid_c: Annotated[Any, "i2", 1]
    nid_bg: Annotated[Any, "i2", 1]
    d_lrbg_m: Annotated[Any, "f8", 1]
    over_m: Annotated[Any, "f8", 1]
    under_m: Annotated[Any, "f8", 1]


class Replay(NamedTuple):
    run: Run
    exceeded: Moment
    """The last record above the low end's limit."""
    settings: list[Setting]
    groups: list[Group]
    packets: list[Packet]
    contents: list[Content]
    elements: list[Element]
    categories: list[Category]
    authorities: list[Authority]
    contradicted: list[bool]
    """For each authority: the train ran on far beyond it, and so had another."""
    updates: list[Update]
    restrictions: list[Restriction]
    notices: list[Notice]
    displays: list[Display]
    held: list[Held]

    samples: list[Sample]
    moments: list[Moment]
    tallies: list[Tally]
