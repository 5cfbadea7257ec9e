"""The Arrow schema of every table that decoding yields."""

from dataclasses import dataclass
from functools import cache

import pyarrow as pa

from trackrecord.decoders.definitions.columns import Column, shapes
from trackrecord.decoders.definitions.model import Definition

DAY = 86_400_000_000
"""In microseconds, the unit of every time stamp."""
DATED = (12_784 * DAY, 29_220 * DAY)
"""From 2005 until 2050. Clocks that were never set start before these years or after them."""

LABEL = pa.dictionary(pa.int16(), pa.string())
SOURCES = ("jru", "rbc")
BODIES = ("decoded", "opaque", "damaged")
_TIME = pa.timestamp("us")


def _position(reference: str) -> list[tuple[str, pa.DataType]]:
    doubt = "" if reference == "lrbg" else f"_{reference}"
    return [
        (f"{reference}_nid_c", pa.int16()),
        (f"{reference}_nid_bg", pa.int16()),
        (f"d_{reference}_m", pa.float64()),
        (f"q_dir{reference}", pa.int16()),
        (f"q_d{reference}", pa.int16()),
        (f"l_doubtover{doubt}_m", pa.float64()),
        (f"l_doubtunder{doubt}_m", pa.float64()),
    ]


RECORDS = pa.schema(
    [
        ("record_id", pa.int64()),
        ("recording_id", pa.int64()),
        ("byte_offset", pa.int64()),
        ("byte_length", pa.int32()),
        ("source", LABEL),
        ("time", _TIME),
        ("event_time", _TIME),
        ("tie", pa.int32()),
        ("clock", LABEL),
        ("nid_engine", pa.int32()),
        ("nid_message", pa.int16()),
        ("nid_message_recorded", pa.int16()),
        ("speed_kmh", pa.int16()),
        ("level", LABEL),
        ("mode", LABEL),
        ("system_version", LABEL),
        *_position("lrbg"),
        *_position("solr"),
        ("driver_id", pa.dictionary(pa.int32(), pa.string())),
        ("body", LABEL),
        ("opaque", pa.large_binary()),
    ]
)
ENVELOPES = pa.schema(
    [
        ("message_id", pa.int64()),
        ("time", _TIME),
        ("event_time", _TIME),
        ("tie", pa.int32()),
        ("source", LABEL),
        ("nid_engine", pa.int32()),
        ("medium", LABEL),
        ("peer", LABEL),
        ("nid_c", pa.int16()),
        ("nid_rbc", pa.int16()),
        ("header_version", pa.int16()),
        ("payload", pa.large_binary()),
    ]
)
SESSIONS = pa.schema(
    [
        ("nid_engine", pa.int32()),
        ("source", LABEL),
        ("nid_c", pa.int16()),
        ("nid_rbc", pa.int16()),
        ("m_version", pa.int16()),
    ]
)
MESSAGE_HEADER_COLUMNS = (
    *("nid_bg", "nid_loop", "n_pig", "n_total", "m_dup", "m_mcount", "q_link", "q_updown", "q_media"),
    *("nid_message", "l_message"),
)
MESSAGES = pa.schema(
    [
        *ENVELOPES,
        ("m_version", pa.int16()),
        ("language", pa.int16()),
        ("version_source", LABEL),
        ("system_version", LABEL),
        ("direction", LABEL),
        *((name, pa.int16()) for name in MESSAGE_HEADER_COLUMNS),
        ("known", pa.bool_()),
        ("complete", pa.bool_()),
    ]
)
PACKETS = pa.schema(
    [
        ("message_id", pa.int64()),
        ("position", pa.int16()),
        ("nid_packet", pa.int16()),
        ("q_dir", pa.int16()),
        ("l_packet", pa.int16()),
        ("bit_offset", pa.int32()),
        ("decoded_bits", pa.int32()),
        ("known", pa.bool_()),
        ("infill", pa.bool_()),
    ]
)
DECODE_FAULTS = pa.schema(
    [
        ("message_id", pa.int64()),
        ("position", pa.int16()),
        ("kind", LABEL),
        ("variable", pa.string()),
        ("raw", pa.int64()),
        ("expected", pa.int64()),
        ("bit_offset", pa.int32()),
    ]
)

_PACKET_KEYS = [("message_id", pa.int64()), ("position", pa.int16()), ("language", pa.int16())]
_KEYS = {
    "packet": _PACKET_KEYS,
    "train_packet": _PACKET_KEYS,
    "radio": [("message_id", pa.int64()), ("language", pa.int16())],
    "jru": [("record_id", pa.int64()), ("issue", pa.int16())],
}


@dataclass(frozen=True)
class TypedTable:
    """The table of one packet, radio message or juridical message, for all editions."""

    name: str
    kind: str
    keys: tuple[str, ...]
    """The last key, `language` or `issue`, says which of a column's variables a row holds."""
    columns: dict[str, Column]
    definitions: tuple[Definition, ...]
    """Newest first."""
    schema: pa.Schema

    @property
    def title(self) -> str:
        return self.definitions[0].title


def arrow_type(column: Column) -> pa.DataType:
    if column.role == "list":
        return pa.list_(pa.struct([(child.name, arrow_type(child)) for child in column.children.values()]))
    if column.role != "variable":
        return {"text": pa.large_string(), "rest": pa.large_binary(), "rest_bits": pa.int32()}[column.role]
    for most, integer in ((15, pa.int16()), (31, pa.int32()), (63, pa.int64()), (64, pa.uint64())):
        if column.bits <= most:
            return integer
    return pa.large_string() if all(v.kind == "text" for v in column.variables.values()) else pa.large_binary()


@cache
def catalogue() -> dict[str, TypedTable]:
    """Every `packet_N`, `train_packet_N`, `radio_N` and `jru_N`, by name."""
    return {
        name: TypedTable(
            name,
            shape.kind,
            tuple(key for key, _ in _KEYS[shape.kind]),
            shape.columns,
            tuple(shape.definitions),
            pa.schema(_KEYS[shape.kind] + [(c.name, arrow_type(c)) for c in shape.columns.values()]),
        )
        for name, shape in shapes().items()
    }


@cache
def schemas() -> dict[str, pa.Schema]:
    """Every table that decoding yields, apart from the intermediate `envelopes`."""
    fixed = {"records": RECORDS, "messages": MESSAGES, "packets": PACKETS, "decode_faults": DECODE_FAULTS}
    return fixed | {name: table.schema for name, table in catalogue().items()}
