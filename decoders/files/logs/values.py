"""Identities and messages from columns of text. Only odd values are looked at one by one."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from trackrecord.decoders.files.hexadecimal import parse_hex
from trackrecord.decoders.files.logs.lines import Integers, Mask, buffers
from trackrecord.decoders.files.logs.names import IDENTITY_BITS
from trackrecord.decoders.files.text import quote

Problems = dict[int, str]
ABSENT = -1
_GAP, _X, _OTHER = 16, 17, 18
_CLASSES = bytes(
    int(character, 16)
    if character in "0123456789abcdefABCDEF"
    else {" ": _GAP, ":": _GAP, "-": _GAP, "x": _X, "X": _X}.get(character, _OTHER)
    for character in map(chr, range(256))
)
_NO_VALUE = ("", "-", "null", "none", "nan", "n/a", "na", "\\n")


def identities(role: str, cells: pa.Array) -> tuple[Integers, Problems]:
    """ABSENT for an empty cell."""
    encoded = pc.dictionary_encode(cells)
    values, causes = [], {}
    for index, text in enumerate(encoded.dictionary.to_pylist()):
        try:
            values.append(_identity(text.strip(), IDENTITY_BITS[role]))
        except ValueError as error:
            values.append(ABSENT)
            causes[index] = f"{role} {quote(text)} {error}"
    indices = encoded.indices.to_numpy()
    wrong = np.flatnonzero(np.isin(indices, list(causes))).tolist()
    return np.array(values, np.int64)[indices], {row: causes[indices[row]] for row in wrong}


def _identity(text: str, bits: int) -> int:
    if text.lower() in _NO_VALUE:
        return ABSENT
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text):
        value = int(text, 16)
    elif re.fullmatch(r"[1-9]\d{0,2}[.,]000", text) and int(text[:-4]) * 1000 < 1 << bits:
        raise ValueError(f"could be {text[:-4]} or {text[:-4]}000; export it without decimals or grouping")
    elif whole := re.fullmatch(r"\+?(\d{1,20})(?:[.,]0+)?", text):
        value = int(whole[1])
    elif grouped := re.fullmatch(r"([1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})?)(?:[.,]00?)?", text):
        value = int(grouped[1].replace(grouped[2], ""))
    else:
        raise ValueError("is not a whole number")
    if value >> bits:
        raise ValueError(f"is beyond the largest value, {(1 << bits) - 1}")
    return value


def payloads(cells: pa.Array) -> tuple[pa.Array, Problems]:
    """The bytes that the hex spells; empty where there is a problem."""
    characters, bounds = buffers(cells)
    digits = np.frombuffer(characters.tobytes().translate(_CLASSES), np.uint8)
    odd = np.zeros(len(cells), bool)
    if len(digits) and digits.max() >= _GAP:
        digits, bounds = _without_gaps(digits, bounds, odd)
    sizes = np.diff(bounds)
    odd |= (sizes % 2 == 1) | (sizes == 0)
    if odd.any():
        digits, sizes = digits[np.repeat(~odd, sizes)], np.where(odd, 0, sizes)
    parts = [None, pa.py_buffer(np.append(0, np.cumsum(sizes // 2))), pa.py_buffer(digits[::2] * 16 + digits[1::2])]
    data = pa.Array.from_buffers(pa.large_binary(), len(cells), parts)
    problems, mended = {}, []
    for row, text in zip(np.flatnonzero(odd).tolist(), cells.filter(odd).to_pylist(), strict=True):
        try:
            mended.append(parse_hex(text))
        except ValueError as error:
            mended.append(b"")
            problems[row] = f"hex: {error}"
    if mended:
        data = pc.replace_with_mask(data, pa.array(odd), pa.array(mended, pa.large_binary()))
    return data, problems


def _without_gaps(digits: NDArray[np.uint8], bounds: Integers, odd: Mask) -> tuple[NDArray[np.uint8], Integers]:
    """Drops spaces and `0x`, and marks as `odd` the cells where that is not enough or splits a byte."""
    wrong = digits == _OTHER
    keep = digits < _GAP
    xs = np.flatnonzero(digits == _X)
    keep[xs - 1] &= xs == 0
    wrong[xs] = (digits[xs - 1] != 0) | (xs == 0)
    filled = np.diff(bounds) > 0
    starts = bounds[:-1][filled]
    odd[filled] |= digits[starts] == _X
    # The parity of the digits kept so far: at a gap it must be what it was at the start of the cell.
    parity = np.cumsum(keep, dtype=np.uint8)
    wrong |= ~keep & ((parity - np.repeat(parity[starts] - keep[starts], np.diff(bounds)[filled])) & 1).view(bool)
    odd[filled] |= np.logical_or.reduceat(wrong, starts)
    # A cell that starts with x took the last digit of the one before it.
    odd[np.flatnonzero(filled)[:-1][digits[starts[1:]] == _X]] = True
    sizes = np.zeros(len(odd), np.int64)
    sizes[filled] = np.add.reduceat(keep, starts, dtype=np.int32)
    return digits[keep], np.append(0, np.cumsum(sizes))


def may_be_rounded(cells: pa.Array) -> Mask:
    """Hex of decimal digits only, with zeros after the fifteenth: all that a spreadsheet keeps of a number."""
    return np.array(pc.match_substring_regex(cells, r"^[1-9]\d{14}0{5,}$"), dtype=bool)


def shorter_than_stated(data: pa.Array) -> list[int]:
    """The messages that end before their L_MESSAGE does, or before they give it."""
    sizes = pc.binary_length(data).to_numpy()
    content = np.frombuffer(data.buffers()[2] or b"\0", np.uint8)
    starts = np.cumsum(sizes) - sizes
    high, low = (content.take(starts + place, mode="clip").astype(np.int64) for place in (1, 2))
    return list(np.flatnonzero((sizes > 0) & ((sizes < 3) | (sizes < (high << 2 | low >> 6)))).tolist())
