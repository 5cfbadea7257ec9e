"""Tells whether bytes of no stated kind are a telegram, a loop message or a radio message at all.

Each sign has a weight: about log2 of the odds against meeting it in random bytes.
"""

import math
import re
from functools import cache
from typing import NamedTuple

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import VERSIONS, language_of
from trackrecord.decoders.definitions.loader import packet_header
from trackrecord.decoders.definitions.model import END_OF_INFORMATION, Field, Layout
from trackrecord.decoders.language import reference, shaping
from trackrecord.decoders.language.explanation import Explanation

LIKELY, EVIDENT = 12, 18
"""The weights from which bytes count as a message: among other messages, and in any company."""
USER_BYTES = tuple((form.user_bits + 7) // 8 for form in (shaping.SHORT, shaping.LONG))
LONGEST_BYTES = 1023
"""What L_MESSAGE can state (SUBSET-026 7.5.1.48)."""

_KNOWN_NUMBER, _KNOWN_VERSION, _NEAR_LENGTH, _CLEAN_END, _USER_SIZE = 2, 5, 6, 6, 7
_TERMINATED, _FILLER, _CONTENT_FITS, _EXACT_PACKET, _EXACT_LENGTH = 8, 8, 10, 12, 15
_UP_LINK = 0x80
_L_PACKET_BITS = 13
# In bytes: a loop's header and packet 255, message 38 of version 1, and the header of every other radio message.
_SHORTEST_LOOP, _SHORTEST_RADIO, _RADIO_HEADER = 6, 7, 10
_ENDS_IN_255 = re.compile(r"1{8}0{0,7}\Z")
_ENDS_IN_FILLER = re.compile(rb"(?:\xff{3}|\0{3}).?\Z", re.DOTALL)


class Guess(NamedTuple):
    medium: str
    weight: int


def guess(data: bytes) -> Guess:
    """The medium that fits best. Below `LIKELY`, none does."""
    if medium := plainly(data):
        return Guess(medium, EVIDENT)
    head = data[: LONGEST_BYTES + 1]
    guesses = Guess(telegram_medium(data), _as_telegram(head)), Guess("radio", _as_radio(head))
    best = max(guesses, key=lambda each: each.weight)
    return Guess(best.medium, best.weight - _as_shaped(head))


def plainly(data: bytes) -> str | None:
    """The medium of a message whose stated lengths lead exactly to its end. Quick, as it decodes no content."""
    if not _SHORTEST_LOOP <= len(data) <= LONGEST_BYTES:
        return None
    if stated_length(data) == len(data) >= _RADIO_HEADER and _is_radio_number(data[0]):
        return "radio"
    if not opens_telegram(data):
        return None
    medium, bits = telegram_medium(data), _bits(data)
    at, opening = _header_bits(medium, data[0] - _UP_LINK)
    while at + 8 <= len(bits) and int(bits[at : at + 8], 2) != END_OF_INFORMATION:
        at += max(opening, int(bits[at + opening - _L_PACKET_BITS : at + opening] or "0", 2))
    return medium if at + 8 <= len(bits) and _only_filler(bits[at + 8 :]) else None


def is_misshaped(data: bytes) -> bool:
    """Whether these bytes are much of a shaped telegram, or one with something added, rather than user bits."""
    if 8 * len(data) < shaping.WORD_BITS * shaping.TELLING_RUN or plainly(data):
        return False
    return shaping.valid_run(data[:LONGEST_BYTES]) >= shaping.TELLING_RUN and guess(data).weight < LIKELY


def opens_telegram(data: bytes) -> bool:
    """With Q_UPDOWN = 1 and a known M_VERSION (SUBSET-026 8.4.2.1)."""
    return bool(data) and data[0] - _UP_LINK in VERSIONS.values()


def opens_radio(data: bytes) -> bool:
    """With a NID_MESSAGE that some version defines."""
    return bool(data) and _is_radio_number(data[0])


def telegram_medium(data: bytes) -> str:
    """By Q_MEDIA."""
    return "loop" if data[1:2] >= b"\x80" else "balise"


def stated_length(data: bytes) -> int:
    """L_MESSAGE, if this is a radio message."""
    return int.from_bytes(data[1:3].ljust(2, b"\0")) >> 6


def telegram_end(data: bytes) -> int | None:
    """The bit after packet 255, if this is a telegram or loop message that has one."""
    return next((_end(found) for found in _readings(data) if found.complete), None)


def doubt(data: bytes) -> str:
    """The likeliest reason why these bytes are no message."""
    size = f"{len(data)} bytes" if len(data) != 1 else "1 byte"
    if len(data) < _SHORTEST_LOOP:
        return f"{size}: too short for a telegram or a radio message; it may be the rest of a wrapped line"
    if _as_shaped(data[:LONGEST_BYTES]) >= _KNOWN_VERSION:
        return (
            f"{size} that look like a piece of a shaped telegram, which has 128 or 43; it is cut, or lines are missing"
        )
    advice = "to judge it as it is, give --kind"
    if opens_telegram(data):
        return f"{size} that begin like a telegram, but no packet fits: it may be cut or wrapped; {advice} balise"
    if _is_radio_number(data[0]) and len(data) < stated_length(data):
        return (
            f"{size} that begin like radio message {data[0]} of {stated_length(data)} bytes, but no packet fits: "
            f"it may be cut, or no message at all; {advice} radio"
        )
    return f"{size} that fit no telegram and no radio message: other data, or a piece of a wrapped line; {advice}"


def _as_telegram(data: bytes) -> int:
    if len(data) < _SHORTEST_LOOP:
        return 0
    readings = _readings(data)
    weight = max(_content_weight(found, data) for found in readings)
    if not opens_telegram(data):
        # Anything that is padded with ones has a packet 255.
        return weight if _is_plausible(readings[0], data) else weight - _TERMINATED - _CLEAN_END
    lost_end = not readings[0].complete and _ENDS_IN_255.search(_bits(data[-2:])) is not None
    filled = lost_end or _ENDS_IN_FILLER.search(data) is not None
    return weight + _KNOWN_VERSION + _FILLER * filled + _USER_SIZE * (len(data) in USER_BYTES)


def _is_plausible(found: Explanation, data: bytes) -> bool:
    """An up-link header with no spare value, whose identity is no filler, of a balise within its group."""
    spare = any(error.kind == "spare_value" and error.position is None for error in found.errors)
    within: bool = found.header.get("n_pig", 0) <= found.header.get("n_total", 0)
    return data[0] >= _UP_LINK and within and not spare and data[4:_SHORTEST_LOOP] != b"\xff\xff"


def _readings(data: bytes) -> list[Explanation]:
    """A telegram of an unknown version is tried in the oldest and the newest language."""
    known = language_of(data[0] & ~_UP_LINK)
    versions = [known] if known else [min(VERSIONS.values()), max(VERSIONS.values())]
    return [reference.explain(telegram_medium(data), bytes([_UP_LINK | each]) + data[1:]) for each in versions]


def _content_weight(found: Explanation, data: bytes) -> int:
    last = found.packets[-1] if found.packets else None
    whole = found.complete or (last is not None and last["decoded_bits"] is not None and last["l_packet"] is not None)
    clean = whole and _only_filler(_bits(data)[_end(found) :])
    return _packets_weight(found) + _TERMINATED * found.complete + _CLEAN_END * clean


def _packets_weight(found: Explanation) -> int:
    """A packet of opaque data has whatever length it states, so that proves nothing."""
    opaque = {row.get("position") for _, row in found.rows if "data_bits" in row}
    exact = [row for row in found.packets if row["l_packet"] and row["l_packet"] == row["decoded_bits"]]
    known = bool(found.packets) and found.packets[0]["known"]
    return _KNOWN_NUMBER * known + _EXACT_PACKET * sum(row["position"] not in opaque for row in exact)


def _as_radio(data: bytes) -> int:
    if len(data) < (_SHORTEST_RADIO if opens_radio(data) else _RADIO_HEADER):
        return 0
    stated = stated_length(data)
    weight = _EXACT_LENGTH if stated == len(data) else _NEAR_LENGTH * (abs(stated - len(data)) <= 4)
    if not _is_radio_number(data[0]):
        return weight
    found = reference.explain("radio", data)
    fits = found.complete and (_end(found) + 7) // 8 in (len(data), stated)
    fits &= all(row["known"] for row in found.packets)
    if len(data) < _RADIO_HEADER and not fits:
        return 0
    return weight + _KNOWN_NUMBER + _CONTENT_FITS * fits + _packets_weight(found)


def _as_shaped(data: bytes) -> int:
    """Half of all 11-bit words are valid, and a run of them may start at any bit that leaves it room."""
    data = data.strip(b"\0\xff")
    run = shaping.valid_run(data)
    return max(0, int(run - math.log2(8 * len(data) - shaping.WORD_BITS * run + 1)))


@cache
def _is_radio_number(nid_message: int) -> bool:
    return any(nid_message in grammar.radio for grammar in language().grammars.values())


@cache
def _header_bits(medium: str, m_version: int) -> tuple[int, int]:
    """The lengths of the telegram's header and of a packet's."""
    grammar = language()[m_version]
    return _width(grammar.headers[medium].body), _width(packet_header("packet", grammar))


def _width(layout: Layout) -> int:
    return sum(node.variable.bits for node in layout if isinstance(node, Field))


def _end(found: Explanation) -> int:
    return max((reading.bit_offset + reading.bits for reading in found.fields), default=0)


def _bits(data: bytes) -> str:
    return f"{int.from_bytes(data):0{8 * len(data)}b}"


def _only_filler(bits: str) -> bool:
    """Ones or zeros, and then the padding to a whole byte."""
    return len(bits) < 8 or re.fullmatch("0{0,7}1*0*|0*1{0,7}", bits) is not None
