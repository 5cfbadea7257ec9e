"""Puts together telegrams and messages that a tool or an editor wrapped over several lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from trackrecord.decoders.language import recognition, reference, shaping

_LONGEST_DIGITS = 2 * recognition.LONGEST_BYTES
_SHAPED_DIGITS = [2 * size for size in shaping.SIZES]
_USER_DIGITS = [2 * size for size in recognition.USER_BYTES]
# 210 bits end inside a byte, and so may be written with a digit less.
_USER_DIGITS.append(_USER_DIGITS[0] - 1)
_HEADER_DIGITS = 13
_FILLER = re.compile(r"f*[ec8]?0*", re.IGNORECASE)
_HEX_GROUP = re.compile(r"(?:0[xX]|\\x)?([0-9a-fA-F]+)")
_DUMP_LINE = re.compile(
    r"\s*[0-9a-fA-F]{4,8}(?::\s+|\s\s+)((?:[0-9a-fA-F]{2,4} {1,2})*?[0-9a-fA-F]{2,4})(?:\s\s+(.*))?"
)


class Joined(NamedTuple):
    """One message, by the indexes of its first and last piece."""

    first: int
    last: int
    digits: str


def piece_of(line: str) -> tuple[str, str]:
    """What a line says before its hex digits, and those digits. There are none if anything else follows them."""
    tokens = re.findall(r"[^\s,;\"'\[\]{}=]+=?|=", _without_dump_columns(line).strip().rstrip("\\:-"))
    groups: list[str] = []
    while tokens and all(found := [_HEX_GROUP.fullmatch(each) for each in re.split(r"(?<=\w\w)[:-]", tokens[-1])]):
        groups += (each[1] for each in reversed(found) if each)
        tokens.pop()
    if len(groups) > 2 and len(groups[-1]) != len(groups[-2]) and (tokens or len(groups[-1]) > len(groups[-2])):
        tokens.append(groups.pop())  # a number in the label, or an address
    return " ".join(tokens).rstrip(":= "), "".join(reversed(groups))


def is_dump(line: str) -> bool:
    return _without_dump_columns(line) != line


def _without_dump_columns(line: str) -> str:
    """A hex dump has an address before the bytes, and may show them as characters behind."""
    found = _DUMP_LINE.fullmatch(line.rstrip())
    if found is None or re.fullmatch(r"(?:[0-9a-fA-F]{2} +)*[0-9a-fA-F]{2}", found[2] or "00"):
        return line
    rest = re.match(r"(?:[0-9a-fA-F]{2} +)+(?=\|)", found[2] or "")
    return f"{found[1]} {rest[0] if rest else ''}"


def join(pieces: Sequence[str], kind: str | None) -> Iterator[Joined]:
    """The messages that span several of these consecutive lines of hex digits, or that share a line."""
    at, stray = 0, False
    while at < len(pieces):
        found = [] if kind == "radio" else _shaped(pieces, at) or _misshaped(pieces, at)
        if not found:
            # Amid lines that are no message, one may open like a message by chance.
            amid = stray and len(pieces[at - 1]) == len(pieces[at])
            found = [each for each in _plain(pieces, at, kind) if not amid or _is_whole(each.digits)]
        yield from found
        stray = not found and not _is_whole(pieces[at])
        at = found[-1].last + 1 if found else at + 1


def _bytes(digits: str) -> bytes:
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def _is_sound(digits: str) -> bool:
    return len(digits) in _SHAPED_DIGITS and shaping.has_check_bits(_bytes(digits))


def _shaped(pieces: Sequence[str], at: int) -> list[Joined]:
    """Telegrams whose check bits hold, up to the first that ends with a line."""
    if recognition.plainly(_bytes(pieces[at])):
        return []
    found: list[Joined] = []
    start = 0
    while True:
        for size in _SHAPED_DIGITS:
            digits, last, end = _take(pieces, at, start, size)
            if _is_sound(digits):
                break
        else:
            return []
        if digits == pieces[at]:
            return found
        found.append(Joined(at, last, digits))
        if end == len(pieces[last]):
            return found
        at, start = last, end


def _take(pieces: Sequence[str], at: int, start: int, size: int) -> tuple[str, int, int]:
    """Up to `size` digits from this place on, and the piece and the place where they end."""
    digits = pieces[at][start : start + size]
    end = start + len(digits)
    while len(digits) < size and at + 1 < len(pieces):
        at += 1
        end = min(len(pieces[at]), size - len(digits))
        digits += pieces[at][:end]
    return digits, at, end


def _misshaped(pieces: Sequence[str], at: int) -> list[Joined]:
    """The lines of a shaped telegram that is damaged, cut or padded, so that they are refused as one."""
    if len(pieces[at]) in _SHAPED_DIGITS or _is_whole(pieces[at]):
        return []
    block = _block(pieces, at, max(_SHAPED_DIGITS))
    if len(block) < 2 or shaping.valid_run(_bytes("".join(block))) < shaping.TELLING_RUN:
        return []
    block = block[: next((n for n in range(1, len(block)) if _shaped(pieces, at + n)), len(block))]
    if len(block) < 2 or _is_evident(block[0]) or not recognition.is_misshaped(_bytes("".join(block))):
        return []
    return [Joined(at, at + len(block) - 1, "".join(block))]


def _is_whole(digits: str) -> bool:
    return recognition.plainly(_bytes(digits)) is not None or _is_sound(digits)


def _block(pieces: Sequence[str], at: int, enough: int) -> list[str]:
    """The lines that may be one message: all of one width, but for a shorter first and last one."""
    block, size = [pieces[at]], len(pieces[at])
    for index in range(at + 1, len(pieces)):
        piece = pieces[index]
        closed = len(block) > 1 and len(block[-1]) < max(map(len, block[:2]))
        if size >= enough or closed or (len(block) > 1 and len(piece) > len(block[1])):
            break
        if _is_whole(piece) and not _may_be_tail(piece, block):
            break
        block.append(piece)
        size += len(piece)
    return block


def _may_be_tail(piece: str, block: list[str]) -> bool:
    """The last few bytes of a telegram and its filler may read as a header and packet 255."""
    bare = len(piece.lower().rstrip("0").rstrip("ec8").rstrip("f")) <= _HEADER_DIGITS
    return bare and len(piece) <= len(block[-1]) and not _is_whole("".join(block))


def _plain(pieces: Sequence[str], at: int, kind: str | None) -> list[Joined]:
    opening = _bytes(_take(pieces, at, 0, 6)[0])
    telegram = kind != "radio" and recognition.opens_telegram(opening)
    radio = kind in (None, "radio") and recognition.opens_radio(opening)
    if not telegram and not radio:
        return []
    block = _block(pieces, at, _LONGEST_DIGITS if telegram else 2 * recognition.stated_length(opening))
    if len(block) < 2:
        return []
    count = _telegram_lines(block) if telegram else _radio_lines(block, opening)
    return [Joined(at, at + count - 1, "".join(block[:count]))] if count > 1 else []


def _is_evident(piece: str) -> bool:
    return recognition.guess(_bytes(piece)).weight >= recognition.EVIDENT


def _radio_lines(block: list[str], opening: bytes) -> int:
    digits = "".join(block)
    if len(digits) != 2 * recognition.stated_length(opening):
        return 1
    sound = reference.explain("radio", _bytes(digits)).readable
    return len(block) if sound or not any(map(_is_evident, block[1:])) else 1


def _telegram_lines(block: list[str]) -> int:
    """How many lines the telegram takes: up to packet 255, and then its filler."""
    sizes = list(accumulate(map(len, block)))
    openings = [n for n in range(1, len(block)) if recognition.opens_telegram(_bytes(block[n][:2]))]
    end = recognition.telegram_end(_bytes("".join(block)))
    if end is None:
        return _unterminated_lines(block, sizes, openings)
    count = next((n for n, size in enumerate(sizes, 1) if 4 * size >= end), len(block))
    data = _bytes("".join(block[:count]))
    sound = reference.explain(recognition.telegram_medium(data), data).readable
    if not sound and any(_is_evident("".join(block[n:])) for n in openings if n < count):
        return _unterminated_lines(block, sizes, openings)
    while count < len(block) and sizes[count - 1] < max(_USER_DIGITS) and _FILLER.fullmatch(block[count]):
        count += 1
    if _is_whole("".join(block[:count])):
        return count
    # Any other filler shows only in the size.
    room = next((n for n in openings if n >= count), len(block))
    return next((n for n in range(room, count - 1, -1) if sizes[n - 1] in _USER_DIGITS), count)


def _unterminated_lines(block: list[str], sizes: list[int], openings: list[int]) -> int:
    """It has the size of the user bits, or else ends before the next message."""
    if openings[:1] == [1]:
        return 1
    count = next((n for n in openings if _is_evident("".join(block[n:]))), len(block))
    count = next((n for n in range(1, count) if _is_evident(block[n])), count)
    return max((n for n, size in enumerate(sizes[:count], 1) if size in _USER_DIGITS), default=count)
