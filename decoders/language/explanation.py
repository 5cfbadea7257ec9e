"""What the reference decoder says about a message: its fields, its faults and its table rows."""

from dataclasses import dataclass, field
from typing import Any

from trackrecord.decoders.definitions.editions import version_text
from trackrecord.decoders.definitions.model import Variable

FAULT_KINDS = (
    "spare_value",
    "packet_length",
    "message_length",
    "unterminated",
    "truncated",
    "unknown_packet",
    "unknown_message",
    "unknown_version",
)


@dataclass(frozen=True, slots=True)
class Reading:
    """One field, in transmission order."""

    name: str
    raw: int | str
    """An unsigned integer, or hex digits for opaque data."""
    bit_offset: int
    bits: int
    part: str
    """What it belongs to, such as `Packet 65: Temporary Speed Restriction`."""
    depth: int = 0
    """How many lists it is inside."""
    variable: Variable | None = None
    q_scale: int | None = None

    @property
    def value(self) -> float | None:
        """The physical value, in `unit`."""
        if not self.variable or not self.unit or isinstance(self.raw, str):
            return None
        number = self.variable.physical(self.raw, self.q_scale)
        return int(number) if number is not None and number == int(number) else number

    @property
    def unit(self) -> str | None:
        return self.variable.unit if self.variable else None

    @property
    def unit_symbol(self) -> str:
        return _UNIT_SYMBOLS.get(self.unit or "", self.unit or "")

    @property
    def meaning(self) -> str:
        """The value in words; empty where the raw number says it all. May hold recorded text."""
        variable, raw = self.variable, self.raw
        if variable is None or isinstance(raw, str):
            return ""
        if raw in variable.special:
            return variable.special[raw]
        if variable.is_spare(raw):
            return "spare"
        if variable.kind == "bitset":
            bits = (bit for bit in range(1, variable.bits + 1) if raw >> bit - 1 & 1)
            return ", ".join(variable.values.get(bit, f"bit {bit}") for bit in bits) or "none"
        if variable.kind == "bcd":
            return f"{raw:0{variable.bits // 4}X}".replace("F", "")
        if variable.kind == "text":
            return raw.to_bytes((variable.bits + 7) // 8, "big").decode("latin-1").strip("\0")
        if raw in variable.values:
            return variable.values[raw]
        if variable.name == "M_VERSION":
            return version_text(raw)
        if variable.name.startswith("NID_") and variable.name.endswith(("LRBG", "LTRBG", "SOLR")):
            return f"group {raw >> 14}/{raw & 0x3FFF}"
        if self.value is None:
            return ""
        return f"{self.value} {self.unit_symbol}".rstrip()

    def to_json(self) -> dict[str, Any]:
        described = {"value": self.value, "unit": self.unit, "meaning": self.meaning, "part": self.part}
        plain = {"name": self.name, "raw": self.raw, "bit_offset": self.bit_offset, "bits": self.bits}
        return plain | {key: value for key, value in described.items() if value not in (None, "")}


_UNIT_SYMBOLS = {"kmh": "km/h", "ms2": "m/s²", "permille": "‰", "percent": "%", "a": "A", "factor": ""}


@dataclass(frozen=True)
class Fault:
    """Something wrong with the content. `position` counts packets from 0, and is None outside them."""

    kind: str
    position: int | None
    variable: str | None
    raw: int | None
    expected: int | None
    bit_offset: int

    def __str__(self) -> str:
        return f"bit {self.bit_offset}: {self._cause()}"

    def _cause(self) -> str:
        match self.kind:
            case "spare_value":
                return f"{self.variable} = {self.raw} is a spare value"
            case "packet_length" if self.expected is None:
                return f"L_PACKET is {self.raw}, but the packet's content needs more bits"
            case "packet_length":
                return f"L_PACKET is {self.raw}, but the packet's content takes {self.expected} bits"
            case "message_length":
                return f"L_MESSAGE is {self.raw}, but the message takes {self.expected} bytes"
            case "unterminated":
                return "the telegram ends without packet 255"
            case "unknown_packet":
                return f"packet {self.raw} is not defined in this system version"
            case "unknown_message":
                return f"message {self.raw} is not defined in this version"
            case "unknown_version":
                return f"system version {version_text(self.raw or 0)} is not known"
        return "the data ends before its content does"


@dataclass
class Explanation:
    """Everything that could be decoded, also when there are errors."""

    kind: str
    fields: list[Reading] = field(default_factory=list)
    errors: list[Fault] = field(default_factory=list)
    system_version: str | None = None
    """That of the telegram or radio message, given or found."""
    version_source: str | None = None
    """For a radio message: `given`, `session`, `header` (a record's) or `lengths`."""
    issue: str | None = None
    complete: bool = False
    """Decoded to its proper end."""
    header: dict[str, Any] = field(default_factory=dict)
    """A telegram's or juridical record's header, by column."""
    packets: list[dict[str, Any]] = field(default_factory=list)
    """Rows of the `packets` table, without the message's id."""
    rows: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """Each typed table's name and a row for it, without ids and absent columns."""

    @property
    def readable(self) -> bool:
        """Every length is right, so each field is where it seems to be. Values may still be wrong."""
        lost = any(error.kind not in ("spare_value", "unknown_packet") for error in self.errors)
        return not lost and (self.complete or not self.errors)

    @property
    def announced_version(self) -> int | None:
        """The M_VERSION of message 32, with which the trackside opens a session."""
        return next((row["m_version"] for table, row in self.rows if table == "radio_32"), None)

    def to_json(self) -> dict[str, Any]:
        found = {"system_version": self.system_version, "version_source": self.version_source, "issue": self.issue}
        return {
            "fields": [reading.to_json() for reading in self.fields],
            "errors": [str(error) for error in self.errors],
            **{key: value for key, value in found.items() if value},
        }
