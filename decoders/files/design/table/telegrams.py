"""The telegrams in a cell, each cut off after its packet 255."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from trackrecord.decoders.definitions import language
from trackrecord.decoders.definitions.editions import language_of
from trackrecord.decoders.definitions.loader import packet_header
from trackrecord.decoders.definitions.model import END_OF_INFORMATION, Field, Layout
from trackrecord.decoders.files import telegram_lists
from trackrecord.decoders.files.design.table.sheets import Cell
from trackrecord.decoders.files.hexadecimal import SPREADSHEET_ADVICE
from trackrecord.decoders.language import bulk_shaping, recognition, shaping

_BETWEEN = re.compile(r"[;|\n]|[\s,]+(?=(?:0[xX])?[0-9a-fA-F]{15})")


class Telegram(NamedTuple):
    nid_c: int
    nid_bg: int
    n_pig: int
    n_total: int
    q_link: int
    payload: bytes
    bits: int


class _Widths(NamedTuple):
    header: int
    fields: tuple[tuple[int, int], ...]
    """The shift and the mask of the header's variables that a Telegram has."""
    nid_packet: int
    opening: int
    l_packet: int
    short: dict[int, int]
    """The lengths of the packets that have no L_PACKET."""


def unshaped(cells: Iterable[Cell]) -> dict[str, bytes]:
    """The user bits of the sound shaped telegrams in these cells. One by one, a country's would take minutes."""
    texts = dict.fromkeys(text for cell in cells if isinstance(cell, str) for text in _texts(cell))
    found: dict[str, bytes] = {}
    for form in (shaping.LONG, shaping.SHORT):
        size = (form.bits + 7) // 8
        sized = {text: data for text in texts if len(text) >= 2 * size and len(data := _bytes(text)) == size}
        user_bits = bulk_shaping.unshape_all(list(sized.values()), form)
        found |= {text: data for text, data in zip(sized, user_bits, strict=True) if data}
    return found


def in_cell(user_bits: Mapping[str, bytes], cell: Cell) -> tuple[Telegram, ...]:
    """`user_bits` is what `unshaped` gave. Raises ValueError with the cause."""
    if not isinstance(cell, str):
        raise ValueError(f"is hex that a spreadsheet turned into a number; {SPREADSHEET_ADVICE}")
    return tuple([_telegram(text, user_bits.get(text) or _bytes(text)) for text in _texts(cell)])


def _texts(cell: str) -> list[str]:
    return [cell] if cell.isalnum() else [text for text in map(str.strip, _BETWEEN.split(cell)) if text]


def _bytes(text: str) -> bytes:
    """Nothing unless it is ordinary hex."""
    try:
        return bytes.fromhex(text.removeprefix("0x"))
    except ValueError:
        return b""


def _telegram(text: str, data: bytes) -> Telegram:
    # Most telegrams are plain hex whose lengths lead to packet 255. That needs no more looking at.
    bits = _chained_end(data) if recognition.opens_telegram(data) and len(data) not in shaping.SIZES else None
    if bits is None:
        entry = telegram_lists.parse_value(text)
        if entry.error:
            raise ValueError(f"cannot be read: {entry.error}")
        data = entry.data
        if not recognition.opens_telegram(data) or recognition.telegram_medium(data) != "balise":
            raise ValueError("is no balise telegram: it does not start with Q_UPDOWN 1, a known M_VERSION, Q_MEDIA 0")
        if 8 * len(data) < _widths(data[0]).header or len(data) > recognition.LONGEST_BYTES:
            raise ValueError(f"is no balise telegram: it has {len(data)} bytes")
        bits = _chained_end(data) or recognition.telegram_end(data) or 8 * len(data)
    widths, number = _widths(data[0]), int.from_bytes(data) >> 8 * len(data) - bits
    header = number >> bits - widths.header
    nid_c, nid_bg, n_pig, n_total, q_link = [header >> shift & mask for shift, mask in widths.fields]
    padding = -bits % 8
    payload = (number << padding | (1 << padding) - 1).to_bytes((bits + padding) // 8)
    return Telegram(nid_c, nid_bg, n_pig, n_total, q_link, payload, bits)


def _chained_end(data: bytes) -> int | None:
    """The bit after packet 255, if each L_PACKET leads to it and only filler follows."""
    if len(data) > recognition.LONGEST_BYTES or recognition.telegram_medium(data) != "balise":
        return None
    header, _, nid_bits, opening, l_bits, short = _widths(data[0])
    number, left = int.from_bytes(data), 8 * len(data) - header
    while left >= nid_bits:
        nid = number >> left - nid_bits & (1 << nid_bits) - 1
        if nid == END_OF_INFORMATION:
            left -= nid_bits
            filler = (number & (1 << left) - 1) >> 7  # less what may be padding to a whole byte
            return 8 * len(data) - left if filler == 0 or filler.bit_count() == left - 7 else None
        stated = number >> left - opening & (1 << l_bits) - 1 if left >= opening else 0
        if nid not in short and stated < opening:
            return None
        left -= short.get(nid, stated)
    return None


@cache
def _widths(first_byte: int) -> _Widths:
    grammars = language().grammars
    grammar = grammars[language_of(first_byte & 0x7F) or max(grammars)]
    header, opening = _bits(grammar.headers["balise"].body), _bits(packet_header("packet", grammar))
    left, fields = sum(header.values()), {}
    for name, bits in header.items():
        left -= bits
        fields[name.lower()] = left, (1 << bits) - 1
    return _Widths(
        header=sum(header.values()),
        fields=tuple(fields[name] for name in Telegram._fields if name in fields),
        nid_packet=opening["NID_PACKET"],
        opening=sum(opening.values()),
        l_packet=opening["L_PACKET"],
        short={nid: sum(_bits(each.layout).values()) for nid, each in grammar.packets.items() if each.short},
    )


def _bits(layout: Layout) -> dict[str, int]:
    return {node.variable.name: node.variable.bits for node in layout if isinstance(node, Field)}
