"""What the kernel reads and writes. A *row* is a record's place in the order of events.

Places are metres on the journey's axis, and so include the train's odometry error. Less the *drift* that linking has
shown up to their reference group, they are *track* metres, which compare exactly (3.6.4.3). Where no linking bridges
two groups, the possible error adds to their *slack*.
"""

from typing import Annotated, Any, NamedTuple

from trackrecord.onboard.model.compiling import Code, Index, Record


class Axis(NamedTuple):
    """A column each, by row."""

    time_us: Annotated[Any, "i8", 1]
    steady_us: Annotated[Any, "i8", 1]
    at_m: Annotated[Any, "f8", 1]
    doubt_m: Annotated[Any, "f8", 1]
    leg: Annotated[Any, "i4", 1]
    marks: Annotated[Any, "u1", 1]
    on_axis: Annotated[Any, "?", 1]
    from_jru: Annotated[Any, "?", 1]
    speed_kmh: Annotated[Any, "i2", 1]
    mode: Annotated[Any, "i1", 1]
    level: Annotated[Any, "i1", 1]
    version: Annotated[Any, "i1", 1]
    orientation: Annotated[Any, "i1", 1]
    journeys: Annotated[Any, "i8", 1]
    """The first row of each, and the number of rows."""


class Message(Record):
    """A telegram, a radio message in either direction, or a JRU record that is evidence."""

    row: Index
    due_row: Index
    """For a telegram, the row of its group's last."""
    now_s: float
    sender: Code
    number: Code
    """NID_MESSAGE, or N_PIG."""
    peer: Index
    """NID_C with the RBC, loop or group."""
    stamp: int
    reference: Index
    """NID_LRBG."""
    shift_m: float
    value: int
    """What it answers or reports: a time stamp, NID_EM, M_ERROR, a brake command, the days of a cover, the
    kind of train, or whether a desk is open."""
    refuses: bool
    fault: Code
    m_dup: Code
    m_mcount: Code
    ignored: bool
    recalled: bool
    """It is here without its neighbours, for the sake of one packet that the train still remembers."""
    first: Index
    until: Index
    """Its packets."""
    reason: Code
    """Why a radio message was rejected as a whole."""


class Packet(Record):
    """Also stands for a message that is information itself."""

    message: Index
    position: Code
    number: Code
    kind: Code
    q_dir: Code
    remembered: bool
    identity: Index
    """NID_TSR, NID_EM, a cover, a group, a loop, an RBC, or the ordered levels as octal digits from 1, first lowest."""
    value: Index
    """A speed, the days of a cover, Q_LOOPDIR or Q_RBC."""
    delayed: bool
    start_m: float
    end_m: float
    """From the origin."""
    profile: Code
    first: Index
    count: Code
    """Its links, or the elements of its profile. For an MA, `first` is its offer."""

    # The model writes the rest.
    reason: Code
    doubt: Code
    """What becomes its reason if it is taken."""
    heard: bool
    """Its message as a whole was not rejected."""
    meant: bool
    applies: Code
    infill: bool
    reference: Index
    group: Index
    direction: Code
    shift_m: float
    origin_m: float
    basis_m: float
    drift_m: float
    slack_m: float
    taken_row: Index
    ended_row: Index


class Group(Record):
    """A passage, or a group that only a position names."""

    row: Index
    due_row: Index
    leg: Index
    identity: Index
    direction: Code
    read_direction: Code
    """As the order of its telegrams shows."""
    facing: Code
    """The train's orientation, as its position shows."""
    location_m: float
    balises: Code
    linked: bool
    reported: bool
    """It became the train's LRBG."""
    first: Index
    until: Index
    """Its telegrams."""

    reason: Code
    doubt: Code
    reaction: Code
    """Q_LINKREACTION, if it was announced."""
    drift_m: float
    slack_m: float


class Link(Record):
    nid_c: Code
    nid_bg: Code
    direction: Code
    reaction: Code
    accuracy_m: float
    distance_m: float
    """From the packet's origin."""
    packet: Index

    identity: Index
    offset_m: float
    """From the reference group."""
    held: bool
    listed: bool
    """The train came to its place while it held, or it still held when the journey ended."""
    announced_m: float
    expected_m: float
    previous: Index
    """The last group found before it."""
    previous_accuracy_m: float
    linked_m: float
    found: Index
    beyond_row: Index


class Offer(Record):
    """An MA as it was sent. Timers that are not given are NaN."""

    first: Index
    until: Index
    """Its sections, the end section included."""
    v_main_kmh: Index
    v_ema_kmh: Index
    loa_s: float
    danger_point_m: float
    overlap_m: float
    overlap_s: float
    overlap_start_m: float
    end_s: float
    end_start_m: float


class Section(Record):
    """As sent, it counts from the MA's origin and its time stamp. As held, it has track metres and a deadline."""

    start_m: float
    stop_m: float
    time_s: float


class Timer(Record):
    """One that starts at a place."""

    start_m: float
    since_s: float
    limit_s: float


class Authority(Record):
    packet: Index
    """The one whose reference it counts from."""
    record_row: Index
    row: Index
    time_us: int
    sections: Code
    length_m: float
    v_main_kmh: Index
    v_ema_kmh: Index
    danger_point_m: float
    overlap_m: float
    ended_row: Index
    ended_us: int


class Restriction(Record):
    packet: Index
    row: Index
    start_m: float
    ended_row: Index
    ended_by: Code


class Update(Record):
    """A change of one profile from a place on."""

    packet: Index
    record_row: Index
    row: Index
    profile: Code
    elements: Code
    from_m: float
    previous: Index
    following: Index
    later_from_m: float
    cleared_row: Index


class Event(Record):
    kind: Code
    row: Index
    until_row: Index
    reason: Code
    packet: Index
    amount: float


class Profile(Record):
    latest: Index
    reach_m: float
    """How far it may have data, on the axis."""
    known: bool
    covered_m: float
    gap_from_m: float
    gap_to_m: float
    slack_m: float
    fresh: bool
    """The message being evaluated has renewed it."""


class Session(Record):
    rbc: Index
    open: bool
    stamp: int
    heard_s: float
    used_s: float
    called: bool
    awaiting_ack: bool
    acknowledged: bool
    """Of train data."""


class Waiting(Record):
    """A set of information in the transition buffer."""

    first: Index
    until: Index
    rbc: Index
    certain: bool
    """Otherwise the order that it would wait for may not exist."""


class Cover(Record):
    identity: Index
    row: Index
    packet: Index
    until_s: float


class Train(Record):
    # As recorded.
    row: Index
    first_row: Index
    until_row: Index
    """Of the journey."""
    time_us: int
    now_s: float
    at_m: float
    doubt_m: float
    leg: Index
    speed_kmh: Code
    mode: Code
    level: Code
    edition: Code
    from_jru: bool
    clock_s: float
    """`now_s` less the on-board's own time."""
    kind: int
    """As its last train data gave it."""
    data_due: bool
    """The train data are to be revalidated, and this recorder would show it."""
    desk_closed: bool

    drift_m: float
    slack_m: float
    anchor_m: float
    anchor_doubt_m: float
    first_group: Index
    groups_met: Index
    loop: Index
    loop_direction: Code

    links_open: Index
    linking_known: bool
    link_due_m: float
    repositioning: Code
    """Whether the group being evaluated was announced as unknown: 1, 0, or -1 if that cannot be told."""

    authority: Index
    authority_known: bool
    sections_held: Index
    loa_until_s: float
    timed: bool
    overrun_m: float
    stops: int
    """A bit for each NID_EM that has not been revoked."""
    rejected_first: Index
    rejected_until: Index
    """The last message with an MA that the model rejected for what the train held."""
    authority_due_s: float
    braking_kmh: float
    """The speed at which a reaction to an error began."""
    braking_for_contact: bool
    error_s: float
    brake_s: float

    first_restriction: Index
    inhibited: Code
    inhibiting_rbc: Index
    trip_recognised: Code

    national_values: Index
    level_order: Index
    ordered_levels: Index
    must_change: bool
    levels_known: bool
    transition_due_m: float
    sets_waiting: Index

    rbc_order: Index
    accepting: Index
    border_m: float
    handover: Index
    supervising: Index
    dismissed: Index
    """An RBC that has handed over, or whose handover was cancelled."""
    leaving: Index
    """The handover whose first RBC the train has not yet left."""
    leaving_rbc: Index
    leaving_m: float
    contact_row: Index
    contact_s: float
    shortest_pause_s: float

    # How much of each output is written.
    authorities: Index
    restrictions: Index
    updates: Index
    events: Index


class Model(NamedTuple):
    train: Train
    messages: list[Message]
    packets: list[Packet]
    groups: list[Group]
    links: list[Link]
    offers: list[Offer]
    sections: list[Section]

    by_level: Annotated[Any, "i4", 4]
    by_mode: Annotated[Any, "i4", 3]
    on_entering: Annotated[Any, "i4", 3]
    on_shortening: Annotated[Any, "i4", 3]

    open_links: list[Index]
    held_sections: list[Section]
    timers: list[Timer]
    revocable: list[Index]
    profiles: list[Profile]
    sessions: list[Session]
    buffer: list[Waiting]
    covers: list[Cover]

    authorities: list[Authority]
    restrictions: list[Restriction]
    updates: list[Update]
    events: list[Event]
