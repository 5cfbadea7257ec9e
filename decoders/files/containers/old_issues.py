"""Recognises records of the issues of SUBSET-027 before 2.3.0, which are not read.

Open decoders disagree on their headers. All have NID_MESSAGE, L_MESSAGE and the time first,
and the length of a general message tells the issue.
"""

import re
from collections.abc import Iterator

from trackrecord.decoders.files.containers import headers

ADVICE = "download it with a tool that writes issue 2.3.0 or later, or read it with the recorder maker's own tool"

_READ = "2.3.0 or later"
# By the bits of L_MESSAGE and the bytes of a general message. A recorder may pad a record by one byte more.
_GENERAL = {
    **dict.fromkeys([(11, 30), (11, 31), (11, 32)], "2.2.4 to 2.2.9"),
    **dict.fromkeys([(10, 27), (10, 28), (10, 33), (10, 34)], "2.0.0"),
    **dict.fromkeys([(11, 39), (11, 40), (11, 49), (11, 50), (11, 70), (11, 71)], _READ),
}
_GENERAL_START = re.compile(rb"\x01(?=[\x03-\x08])")
_SHORTEST = 27
_DATE_BITS = 16


def described(issue: str) -> str:
    return f"records of an issue of SUBSET-027 before 2.3.0 ({issue}, by their length), which is not read; {ADVICE}"


def issue_of(record: bytes) -> str | None:
    """The old issue, if this is one of its general messages."""
    issue = _general(record, 0)
    return issue[0] if issue and issue[0] != _READ and issue[2] == len(record) else None


def issue_in(data: bytes) -> str | None:
    """The old issue of these records, back to back or each behind its length, unless some are of a later one."""
    found = []
    for issue in _generals(data):
        if issue == _READ:
            return None
        found.append(issue)
    return max(sorted(set(found)), key=found.count, default=None)


def has_later(data: bytes) -> bool:
    return _READ in _generals(data)


def _generals(data: bytes) -> Iterator[str]:
    """The issue of each general message that a record of the same day follows, or that is all there is."""
    for match in _GENERAL_START.finditer(data):
        if not (general := _general(data, match.start())):
            continue
        (issue, width, length), at = general, match.start()
        date = _field(data, at, 8 + width, _DATE_BITS)
        if (at in (0, 2) and at + length == len(data)) or any(
            _field(data, later, 8, width) >= _SHORTEST and _field(data, later, 8 + width, _DATE_BITS) == date
            for later in (at + length, at + length + 2)
        ):
            yield issue


def _general(data: bytes, at: int) -> tuple[str, int, int] | None:
    """The issue, the bits of L_MESSAGE, and its value."""
    for width in (11, 10) if data[at : at + 1] == b"\1" else ():
        length = _field(data, at, 8, width)
        if (width, length) in _GENERAL and headers.is_time(_field(data, at, 8 + width, headers.TIME_BITS)):
            return _GENERAL[width, length], width, length
    return None


def _field(data: bytes, record: int, at: int, bits: int) -> int:
    return int.from_bytes(data[record : record + 8].ljust(8, b"\0")) >> 64 - at - bits & (1 << bits) - 1
