"""Where the train is on the track, and how well that is known (3.6.4)."""

from trackrecord.onboard.model import terms
from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.model.layouts import Group, Model, Packet, Train

ANTENNA_M = 17
"""At most so far from the front end (SUBSET-040 4.1.2.2)."""
_GROUPS_REMEMBERED = 64
"""An on-board need know only eight (3.6.2.2.2 c)."""


@step
def odometry_error_m(run_m: float) -> float:
    """SUBSET-041 5.3.1.1."""
    return 5 + abs(run_m) / 20


@step
def has_authority_mode(mode: int) -> bool:
    """The modes that need an MA, and in which linking and the radio connection are checked (4.5.2)."""
    return mode in (terms.FS, terms.OS, terms.LS, terms.AD, terms.SM)


@step
def front_m(train: Train) -> float:
    return train.at_m - train.drift_m


@step
def front_error_m(train: Train, slack_m: float) -> float:
    """By how much the front end may lie off a place that has this slack."""
    since_anchor_m = odometry_error_m(train.at_m - train.anchor_m) + train.doubt_m - train.anchor_doubt_m
    return since_anchor_m + abs(train.slack_m - slack_m) + ANTENNA_M


@step
def track_m(packet: Packet, offset_m: float) -> float:
    return packet.origin_m - packet.drift_m + offset_m


@step
def reckon(train: Train, group: Group) -> None:
    """For a group that only odometry relates to the last."""
    error_m = odometry_error_m(group.location_m - train.anchor_m) + train.doubt_m - train.anchor_doubt_m
    group.drift_m, group.slack_m = train.drift_m, train.slack_m + error_m


@step
def anchor(train: Train, group: Group) -> None:
    train.drift_m, train.slack_m = group.drift_m, group.slack_m
    train.anchor_m, train.anchor_doubt_m = group.location_m, train.doubt_m


@step
def recall(m: Model, identity: int) -> int:
    """The latest group of this leg with that identity, or -1."""
    for index in range(
        m.train.groups_met - 1, max(m.train.first_group, m.train.groups_met - _GROUPS_REMEMBERED) - 1, -1
    ):
        if m.groups[index].identity == identity and m.groups[index].leg == m.train.leg:
            return index
    return -1
