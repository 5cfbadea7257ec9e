"""The reference decoder: one message, read by read. It explains for `decode`, and is the kernel's oracle."""

from typing import Any

from bitstring import Bits, Reader, ReadError

from trackrecord.decoders.definitions import juridical, language
from trackrecord.decoders.definitions.editions import (
    FIT_ORDER,
    VERSIONS,
    issue_number,
    issue_text,
    known_version,
    language_of,
    version_text,
)
from trackrecord.decoders.definitions.loader import packet_header, radio_header
from trackrecord.decoders.definitions.model import (
    END_OF_INFORMATION,
    FIRST_MESSAGE_FROM_TRAIN,
    INFILL_REFERENCE,
    LONG_TELEGRAM_BITS,
    MOST_MESSAGE_BITS,
    MOST_SPARE_BITS,
    Definition,
    Field,
    Layout,
    Rest,
)
from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.language.explanation import Explanation, Fault
from trackrecord.decoders.language.layout_reader import Attempt, read_layout

KINDS = ("balise", "loop", "radio", "jru")
_ISSUE_ORDER = (330, 310, 400, 230)
_DIRECTIONS = {0: 1, 1: 2, 2: 3}


def explain(kind: str, data: bytes, version: str | int | None = None, issue: str | int | None = None) -> Explanation:
    """Decodes any bytes as far as they go. Without `version` or `issue`, the one that fits best is taken."""
    if kind not in KINDS:
        raise UsageError(f"{kind!r} is not a kind of message: use one of {', '.join(KINDS)}")
    m_version = None if version is None else known_version(version)
    bits = Bits.from_bytes(bytes(data))
    if kind != "jru":
        return _message(kind, bits, 0, m_version)
    if issue is not None:
        return _record(bits, issue_number(issue), m_version)
    return min((_record(bits, candidate, m_version) for candidate in _ISSUE_ORDER), key=_record_misfit)


def _message(medium: str, bits: Bits, start: int, m_version: int | None) -> Explanation:
    if medium != "radio":
        return _Message(medium, bits, start).telegram()
    tried = [_Message(medium, bits, start).radio(v) for v in (FIT_ORDER if m_version is None else [m_version])]
    best = min(tried, key=lambda message: message.misfit).result
    best.version_source = "lengths" if m_version is None else "given"
    announced = best.announced_version
    if m_version is None and announced and language_of(announced):
        best = _Message(medium, bits, start).radio(announced).result
        best.version_source = "session"
    return best


class _Message:
    """A telegram or radio message from bit `start` to the end of `bits`."""

    def __init__(self, medium: str, bits: Bits, start: int) -> None:
        self.result = Explanation(medium)
        self.bits, self.length = bits[: start + MOST_MESSAGE_BITS], (len(bits) - start) // 8
        self.start, self.end = start, len(self.bits)
        self.version = max(VERSIONS.values())
        self.kind = "packet"
        self.l_message = 0
        self.wrong_length = False
        self.borrowed = 0

    @property
    def misfit(self) -> int:
        return self.borrowed + 2 * sum(error.kind != "spare_value" for error in self.result.errors)

    def telegram(self) -> Explanation:
        result = self.result
        m_version = self._peek(self.start + 1, 7)
        known = None if m_version is None else language_of(m_version)
        self.version = known or self.version
        result.system_version = None if m_version is None else version_text(m_version)
        definition = language()[self.version].headers[result.kind]
        header = read_layout(definition.body, self.bits, self.start, self.end, "Header")
        result.header = header.row
        result.fields += header.fields
        if header.end is None:
            self._fault("truncated", None, self.start)
        elif known is None:
            self._fault("unknown_version", None, self.start + 1, "M_VERSION", m_version)
        else:
            result.errors += [fault for fault in header.spare_values(None) if fault.variable != "M_VERSION"]
            self._packets(header.end)
        return result

    def radio(self, m_version: int) -> "_Message":
        self.version = language_of(m_version) or self.version
        self.result.system_version = version_text(m_version)
        nid, l_message = self._peek(self.start, 8) or 0, self._peek(self.start + 8, 10)
        self.kind = "packet" if nid < FIRST_MESSAGE_FROM_TRAIN else "train_packet"
        definition = self._find("radio", nid)
        layout = definition.layout if definition else radio_header(nid, language()[self.version])
        attempt = read_layout(layout, self.bits, self.start, self.end, _title("Message", nid, definition))
        self.result.fields += attempt.fields
        if l_message is None:
            self._fault("truncated", None, self.start)
            return self
        self.l_message, length = l_message, self.length
        if l_message != length:
            self._fault("message_length", None, self.start + 8, "L_MESSAGE", l_message, length)
            self.wrong_length = True
        if definition is None:
            self._fault("unknown_message", None, self.start, "NID_MESSAGE", nid)
            self._opaque(attempt.end or self.end, self.end, _title("Message", nid, None))
        elif attempt.end is None:
            self._cut(None, self.start)
        else:
            self.borrowed += definition.edition != self.version
            self._keep(definition, attempt, None)
            self._packets(attempt.end)
        return self

    def _packets(self, first: int) -> None:
        at: int | None = first
        infill = 0
        while at is not None and not self._at_end(at):
            nid, position = self._peek(at, 8) or 0, len(self.result.packets)
            definition = self._find(self.kind, nid)
            opening = definition.header if definition else packet_header(self.kind, language()[self.version])
            header = read_layout(opening, self.bits, at, self.end, _title("Packet", nid, definition))
            if header.end is None or (nid == 0 and not self.bits[at:].any(1)):
                self._left_over(at)
                return
            q_dir, l_packet = header.row.get("q_dir"), header.row.get("l_packet")
            directions = _DIRECTIONS.get(-1 if q_dir is None else q_dir, 0)
            row = {
                "position": position,
                "nid_packet": nid,
                "q_dir": q_dir,
                "l_packet": l_packet,
                "bit_offset": at - self.start,
                "decoded_bits": None,
                "known": definition is not None,
                "infill": nid != INFILL_REFERENCE and bool(infill & directions),
            }
            infill |= directions if nid == INFILL_REFERENCE else 0
            self.result.packets.append(row)
            at = self._known_packet(definition, at, row) if definition else self._unknown_packet(header, at, row)

    def _unknown_packet(self, header: Attempt, at: int, row: dict[str, Any]) -> int | None:
        self.result.fields += header.fields
        self._fault("unknown_packet", row["position"], at, "NID_PACKET", row["nid_packet"])
        stated: int = at + row["l_packet"]
        if header.end is None or not header.end <= stated <= self.end:
            return None
        self._opaque(header.end, stated, header.fields[0].part)
        return stated

    def _known_packet(self, definition: Definition, at: int, row: dict[str, Any]) -> int | None:
        """Decodes the packet at `at`, and says where the next one starts."""
        position, l_packet = row["position"], row["l_packet"]
        stated = at + (l_packet or 0)
        limit = min(stated, self.end) if definition.open_ended else self.end
        attempt = read_layout(definition.layout, self.bits, at, limit, _title("Packet", definition.nid, definition))
        decoded = None if definition.open_ended and stated > self.end else attempt.end
        self.borrowed += definition.edition != self.version
        self.result.fields += attempt.fields
        if decoded is None and (definition.short or stated > self.end):
            self._cut(position, at)
            return None
        resume = decoded
        if decoded is not None:
            row["decoded_bits"] = decoded - at
        if not definition.short and decoded != stated:
            self._fault("packet_length", position, at, "L_PACKET", l_packet, row["decoded_bits"])
            by_content = 0 if decoded is None else self._promise(decoded)
            by_length = self._promise(stated) if l_packet >= self._header_bits else 0
            resume = stated if by_length > by_content else decoded if by_content else None
        if decoded is not None and (resume == decoded or decoded < stated):
            self._keep(definition, attempt, position)
        return resume

    def _promise(self, at: int) -> int:
        """How well the packets chain from `at`: a point for each known one, and two for a proper end."""
        points = 0
        while at <= self.end:
            nid = self._peek(at, 8)
            if nid == END_OF_INFORMATION or self._radio_ends(at):
                return points + 2
            definition = None if nid is None else self._find(self.kind, nid)
            if definition is None:
                break
            if definition.short:
                following = read_layout(definition.layout, self.bits, at, self.end, "").end
            else:
                l_packet = self._peek(at + self._header_bits - 13, 13) or 0
                following = at + l_packet if l_packet >= self._header_bits else None
            if following is None or following > self.end:
                break
            at, points = following, points + (not definition.short)
        return points

    @property
    def _header_bits(self) -> int:
        return _bits(packet_header(self.kind, language()[self.version]))

    def _radio_ends(self, at: int) -> bool:
        """Only padding follows, by the real length or by L_MESSAGE."""
        stated = self.start + 8 * self.l_message
        return self.result.kind == "radio" and (self.end - at < 8 or (stated < self.end and 0 <= stated - at < 8))

    def _at_end(self, at: int) -> bool:
        if self._radio_ends(at):
            self.result.complete = True
        elif self._peek(at, 8) == END_OF_INFORMATION:
            marker = packet_header(self.kind, language()[self.version])[:1]
            self.result.fields += read_layout(marker, self.bits, at, self.end, "Packet 255: End of information").fields
            if self.result.kind == "radio" and not self._radio_ends(at + 8):
                self._left_over(at + 8)
            self.result.complete = True
        return self.result.complete

    def _left_over(self, at: int) -> None:
        """What follows `at` is no packet."""
        if self.result.kind != "radio":
            self._fault("unterminated", None, at)
            return
        self.result.complete = True
        if not self.wrong_length:
            needed = (at - self.start + 7) // 8
            self._fault("message_length", None, self.start + 8, "L_MESSAGE", self.l_message, needed)

    def _cut(self, position: int | None, at: int) -> None:
        if not self.wrong_length:
            self._fault("truncated" if self.result.kind == "radio" else "unterminated", position, at)

    def _keep(self, definition: Definition, attempt: Attempt, position: int | None) -> None:
        attempt.row.pop("nid_packet", None)
        keys = {} if position is None else {"position": position}
        self.result.rows.append((definition.table, {**keys, "language": self.version, **attempt.row}))
        self.result.errors += attempt.spare_values(position)

    def _opaque(self, start: int, end: int, part: str) -> None:
        self.result.fields += read_layout((Rest("data"),), self.bits, start, end, part).fields

    def _find(self, kind: str, nid: int) -> Definition | None:
        return language().find(kind, nid, self.version)

    def _peek(self, at: int, bits: int) -> int | None:
        reader = Reader(self.bits)
        try:
            reader.pos = min(at, self.end)
            return int(reader.read_bits(bits).u)
        except ReadError:
            return None

    def _fault(
        self,
        kind: str,
        position: int | None,
        at: int,
        variable: str | None = None,
        raw: int | None = None,
        expected: int | None = None,
    ) -> None:
        self.result.errors.append(Fault(kind, position, variable, raw, expected, at))


def _title(word: str, nid: int, definition: Definition | None) -> str:
    return f"{word} {nid}: {definition.title if definition else 'unknown'}"


def _bits(layout: Layout) -> int:
    return sum(node.variable.bits for node in layout if isinstance(node, Field))


def _record(bits: Bits, issue: int, m_version: int | None) -> Explanation:
    grammar, end = juridical()[issue], len(bits)
    header = read_layout(grammar.headers["jru"].body, bits, 0, end, "Record header")
    result = Explanation("jru", header.fields, issue=issue_text(issue), header=header.row)
    if header.end is None:
        result.errors.append(Fault("truncated", None, None, None, None, 0))
        return result
    nid, l_message = header.row["nid_message"], header.row["l_message"]
    if l_message != end // 8:
        result.errors.append(Fault("message_length", None, "L_MESSAGE", l_message, end // 8, 8))
    attempts = [
        (variant, read_layout(variant.body, bits, header.end, end, _title("Record", nid, variant)))
        for variant in grammar.jru.get(nid, ())
    ]
    fitting = [(v, body) for v, body in attempts if body.end and (v.carries or end - body.end <= MOST_SPARE_BITS)]
    if fitting:
        # Padding alone cannot tell the variants of a message apart.
        variant, body = min(fitting, key=lambda attempt: len(attempt[1].spare_values(None)))
        result.fields += body.fields
        result.rows.append((variant.table, {"issue": issue, **body.row}))
        result.complete = True
        if variant.carries and body.end:
            _carried(result, variant.carries, bits, body.end, m_version)
        return result
    if not attempts:
        result.fields += read_layout((Rest("data"),), bits, header.end, end, _title("Record", nid, None)).fields
        return result
    body = attempts[0][1]
    result.fields += body.fields
    if body.end is None:
        result.errors.append(Fault("truncated", None, None, None, None, header.end))
    elif not result.errors:
        result.errors.append(Fault("message_length", None, "L_MESSAGE", l_message, (body.end + 7) // 8, 8))
    return result


def _carried(record: Explanation, medium: str, bits: Bits, start: int, m_version: int | None) -> None:
    """Adds the embedded message, without the record's padding."""
    room = len(bits) - start
    if medium == "radio":
        stated = 8 * bits[start + 8 : start + 18].u if room >= 18 else room + 1
        room = stated if 0 <= room - stated <= MOST_SPARE_BITS else room // 8 * 8
    elif 0 <= room - LONG_TELEGRAM_BITS <= MOST_SPARE_BITS:
        room = LONG_TELEGRAM_BITS
    operated = record.header.get("m_version", 0)
    inner = _message(medium, bits[: start + room], start, m_version or (operated if language_of(operated) else None))
    record.version_source = "header" if inner.version_source == "given" and not m_version else inner.version_source
    record.fields += inner.fields
    record.errors += inner.errors
    record.rows += inner.rows
    record.packets, record.system_version, record.complete = inner.packets, inner.system_version, inner.complete


def _record_misfit(record: Explanation) -> tuple[bool, int, int]:
    """An issue's header, read at another's offsets, gives no defined M_VERSION."""
    foreign = record.header.get("m_version", min(VERSIONS.values())) not in VERSIONS.values()
    spare = sum(isinstance(f.raw, int) and bool(f.variable and f.variable.is_spare(f.raw)) for f in record.fields)
    return foreign or "m_mode" not in record.header, len(record.errors) + (not record.complete), spare
