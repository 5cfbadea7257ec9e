"""What every design file is read into. Anything but a group's identity can be NULL.

A kilometre is a label. Distances come from `edge_m`, along one edge of the track.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

UP, DOWN = "up", "down"
"""Towards the higher kilometre, or the higher `edge_m`, and towards the lower."""

_ORIGIN = [("file", pa.string()), ("file_line", pa.int32())]
_OF_A_GROUP = [("group_number", pa.int32()), ("nid_c", pa.int16()), ("nid_bg", pa.int32())]
"""`group_number` counts the rows of `groups` from 0, since a faulty design can give one identity twice."""
_ON_THE_TRACK = [("edge", pa.string()), ("edge_m", pa.float64())]

GROUPS = pa.schema(
    [
        *_OF_A_GROUP,
        ("line", pa.string()),
        ("kilometre", pa.float64()),
        ("track", pa.string()),
        ("nominal_direction", pa.string()),  # by the kilometre
        *_ON_THE_TRACK,
        ("edge_direction", pa.string()),  # the nominal direction, by `edge_m`
        ("latitude", pa.float64()),
        ("longitude", pa.float64()),
        ("balises", pa.int16()),
        ("switchable", pa.bool_()),  # any of its balises
        ("linked", pa.bool_()),
        *_ORIGIN,
    ]
)
BALISES = pa.schema(
    [
        *_OF_A_GROUP,
        ("n_pig", pa.int16()),
        ("switchable", pa.bool_()),
        ("reduced_size", pa.bool_()),
        *_ON_THE_TRACK,
        ("gap_m", pa.float64()),  # from the balise before it in its group
        *_ORIGIN,
    ]
)
TELEGRAMS = pa.schema(
    [
        *_OF_A_GROUP,
        ("n_pig", pa.int16()),  # a switchable balise has several rows
        ("payload", pa.binary()),  # the user bits up to packet 255, with each L_PACKET as the design states it
        ("bits", pa.int32()),  # it can be over 830
        *_ORIGIN,
    ]
)
FEATURES = pa.schema(
    [
        ("kind", pa.string()),  # signal, stopping point, train detection, speed, horizontal curve or vertical curve
        ("name", pa.string()),
        ("line", pa.string()),
        ("kilometre", pa.float64()),
        *_ON_THE_TRACK,
        ("until_m", pa.float64()),  # for a stretch, its higher `edge_m`
        ("edge_direction", pa.string()),  # of the trains that it is for; NULL for both
        ("value", pa.float64()),  # km/h, or a radius in metres
        *_ORIGIN,
    ]
)


@dataclass(frozen=True)
class Design:
    form: str
    """'table', 'IMX' or 'railML', with its version where it has one."""
    groups: pa.Table
    balises: pa.Table = field(default_factory=BALISES.empty_table)
    telegrams: pa.Table = field(default_factory=TELEGRAMS.empty_table)
    features: pa.Table = field(default_factory=FEATURES.empty_table)
    notes: tuple[str, ...] = ()
    """What was left out or is doubtful, each with its place in the file."""


def table_of(schema: pa.Schema, rows: Iterable[Mapping[str, Any]]) -> pa.Table:
    """A key that a row lacks is NULL."""
    return pa.Table.from_pylist(list(rows), schema)
