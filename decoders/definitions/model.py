"""The definitions as checked, immutable objects. An *edition* is a system version or a SUBSET-027 issue."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from trackrecord.decoders.errors import TrackrecordError

Ranges = tuple[tuple[int, int], ...]
"""Inclusive ranges of raw values."""

END_OF_INFORMATION = 255
INFILL_REFERENCE = 136
FIRST_MESSAGE_FROM_TRAIN = 128
MOST_SPARE_BITS = 15
"""Real recorders pad the body to a whole byte and then the record."""
LONG_TELEGRAM_BITS, SHORT_TELEGRAM_BITS = 830, 210
MOST_MESSAGE_BITS = 8 * 4096
"""No message is decoded further: four times what L_MESSAGE can state."""
METRES_PER_UNIT = {0: 0.1, 1: 1.0, 2: 10.0}
"""By Q_SCALE (SUBSET-026 7.5.1.129)."""


class DefinitionError(TrackrecordError):
    """A definition file is wrong."""


@dataclass(frozen=True, eq=False)
class Variable:
    """A variable as one or more editions define it. Keys of `special` and `values` are raw, so unsigned."""

    name: str
    bits: int
    title: str = ""
    clause: str = ""
    unit: str | None = None
    resolution: float = 1
    offset: float = 0
    signed: bool = False
    scaled: bool = False
    special: Mapping[int, str] = field(default_factory=dict)
    values: Mapping[int, str] = field(default_factory=dict)
    spare: Ranges = ()
    kind: str = "number"
    note: str = ""

    def is_spare(self, raw: int) -> bool:
        return any(low <= raw <= high for low, high in self.spare)

    def physical(self, raw: int, q_scale: int | None = None) -> float | None:
        """The value in `unit`; None for special and spare values, and for a distance without a valid scale."""
        if raw in self.special or self.is_spare(raw):
            return None
        scale = METRES_PER_UNIT.get(-1 if q_scale is None else q_scale) if self.scaled else 1
        if scale is None:
            return None
        number = raw - (1 << self.bits) if self.signed and raw >> (self.bits - 1) else raw
        return round(number * self.resolution * scale + self.offset, 9)


@dataclass(frozen=True)
class Field:
    variable: Variable
    column: str


@dataclass(frozen=True)
class Condition:
    """`body` is present when the latest value of `variable` is in `ranges`, or outside them if `negated`."""

    variable: str
    ranges: Ranges
    negated: bool
    body: "Layout"

    def holds(self, raw: int) -> bool:
        return any(low <= raw <= high for low, high in self.ranges) != self.negated


@dataclass(frozen=True)
class Repeat:
    """`leading` elements, then the counter if there is one, then counter + `plus` elements."""

    column: str
    leading: int
    counter: Field | None
    plus: int
    body: "Layout"


@dataclass(frozen=True)
class Text:
    column: str
    counter: Field
    character: Variable


@dataclass(frozen=True)
class Rest:
    """Opaque bits up to the end of the packet or record."""

    column: str


@dataclass(frozen=True)
class Carries:
    """The telegram or radio message inside a juridical record."""

    medium: str


Node = Field | Condition | Repeat | Text | Rest | Carries
Layout = tuple[Node, ...]


def nodes(layout: Layout) -> Iterator[Node]:
    """Every node at any depth, counters included."""
    for node in layout:
        yield node
        if isinstance(node, Repeat | Text) and node.counter:
            yield node.counter
        if isinstance(node, Condition | Repeat):
            yield from nodes(node.body)


def place(layout: Layout, column: str) -> tuple[int, int]:
    """The bit offset and width of a field that only plain fields precede."""
    offset = 0
    for node in layout:
        if not isinstance(node, Field):
            break
        if node.column == column:
            return offset, node.variable.bits
        offset += node.variable.bits
    raise DefinitionError(f"{column.upper()} has no fixed place in its layout")


@dataclass(frozen=True, eq=False)
class Definition:
    """A packet, radio message, header or juridical message in one edition."""

    kind: str
    """`packet`, `train_packet`, `radio`, `jru` or `header`."""
    nid: int
    table: str
    """Such as `packet_65` or `jru_permitted_speed`; for a header, its name."""
    edition: int
    editions: tuple[int, ...]
    """Every edition in which the entry reads the same."""
    header: Layout
    """The implied fields of a packet or radio message, which come before `body`."""
    body: Layout
    title: str = ""
    clause: str = ""
    media: tuple[str, ...] = ()
    required: tuple[tuple[int, ...], ...] = ()
    optional: tuple[int, ...] = ()
    provisional: bool = False
    note: str = ""

    @cached_property
    def layout(self) -> Layout:
        return self.header + self.body

    @property
    def short(self) -> bool:
        """A packet with neither Q_DIR nor L_PACKET (SUBSET-026 7.3.3.5)."""
        return len(self.header) == 1

    @cached_property
    def open_ended(self) -> bool:
        """Only the length field says where it ends."""
        return any(isinstance(node, Rest) for node in nodes(self.body))

    @cached_property
    def carries(self) -> str | None:
        return next((node.medium for node in self.body if isinstance(node, Carries)), None)

    @property
    def meaning_nid(self) -> int | None:
        """A juridical message's number in baselines 3 and 4, if it has a counterpart there."""
        suffix = self.table.rpartition("jru_")[2]
        return int(suffix) if suffix.isdigit() else None


@dataclass(frozen=True, eq=False)
class Grammar:
    """What one edition declares."""

    edition: int
    variables: dict[str, Variable]
    headers: dict[str, Definition] = field(default_factory=dict)
    packets: dict[int, Definition] = field(default_factory=dict)
    train_packets: dict[int, Definition] = field(default_factory=dict)
    radio: dict[int, Definition] = field(default_factory=dict)
    packet_lists: dict[str, tuple[int, ...]] = field(default_factory=dict)
    jru: dict[int, list[Definition]] = field(default_factory=dict)
    """The variants of each message, in the order to try them."""

    def of_kind(self, kind: str) -> dict[int, Definition]:
        return {"packet": self.packets, "train_packet": self.train_packets, "radio": self.radio}[kind]


@dataclass(frozen=True, eq=False)
class Definitions:
    """The grammar of each edition, oldest first."""

    grammars: dict[int, Grammar]

    def __getitem__(self, edition: int) -> Grammar:
        return self.grammars[edition]

    def find(self, kind: str, nid: int, version: int) -> Definition | None:
        """The packet or radio message to decode with: the version's own, else that of a higher Y of its X."""
        if found := self.grammars[version].of_kind(kind).get(nid):
            return found
        for later, grammar in self.grammars.items():
            if later > version and later >> 4 == version >> 4 and nid in grammar.of_kind(kind):
                return grammar.of_kind(kind)[nid]
        return None

    def nearest(self, kind: str, nid: int, version: int) -> Definition | None:
        """The packet or radio message to encode with: one that the version lacks is as the nearest version has it."""
        others = sorted(self.grammars, key=lambda other: abs(other - version))
        return next(filter(None, (self.find(kind, nid, other) for other in others)), None)
