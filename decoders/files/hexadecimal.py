"""Hex as people and tools write it: any case, spaced, with `0x`, or spoilt by a spreadsheet."""

import re

from trackrecord.decoders.files.text import quote

SPREADSHEET_ADVICE = "export it again with that column formatted as text"

_SEPARATORS = re.compile(r"[\s:,_\-\u200b\ufeff]+")
_PREFIX = re.compile(r"0[xX]|\\x")
_NOT_HEX = re.compile(r"[^0-9a-fA-F]")
_NUMBER = re.compile(r"\d+[.,]\d+[eE][+-]?\d+|\d[eE]\+\d+|\d+\.\d+|\d{1,3}([.,']\d{3}){3,}([.,]\d+)?")


def is_spreadsheet_number(text: str) -> bool:
    """Such as `1.80280E+19`: what is left of hex that happened to look like a number."""
    return _NUMBER.fullmatch(text) is not None


def hex_digits(text: str) -> str:
    """The digits alone. Raises ValueError with the cause."""
    text = text.strip().removeprefix("=").strip("\"'[]{}() \t\u00a0")
    if is_spreadsheet_number(text):
        raise ValueError(f"{quote(text)} is hex that a spreadsheet turned into a number; {SPREADSHEET_ADVICE}")
    groups = _SEPARATORS.sub(" ", _PREFIX.sub(" ", text)).split()
    if not groups:
        raise ValueError("there are no hex digits")
    if len(groups) > 1 and {len(group) for group in groups} == {1, 2} and len(_PREFIX.findall(text)) == len(groups):
        groups = [group.zfill(2) for group in groups]  # 0x3 0x2A: each is a byte
    digits = "".join(groups)
    if wrong := _NOT_HEX.search(digits):
        raise ValueError(f"{quote(text)} is not hex: {wrong[0]!r} at digit {wrong.start() + 1}")
    widths = {len(group) for group in groups[:-1]}
    if len(widths) > 1 and any(width % 2 for width in widths):
        raise ValueError(f"{quote(text)} has a group with an odd number of hex digits, so a digit is missing")
    return digits


def parse_hex(text: str) -> bytes:
    """Whole bytes. Raises ValueError with the cause."""
    digits = hex_digits(text)
    if len(digits) % 2 == 0:
        return bytes.fromhex(digits)
    cause = f"a spreadsheet may have dropped a leading zero; {SPREADSHEET_ADVICE}"
    raise ValueError(
        f"{quote(text.strip())} has an odd number of hex digits ({len(digits)}): "
        + (cause if digits.isdigit() else "it is cut short or a digit is missing")
    )
