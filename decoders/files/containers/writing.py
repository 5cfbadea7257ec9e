"""Wraps juridical records in each container, for the simulator and for tests."""

import binascii
import json
import random
from collections.abc import Callable, Sequence
from itertools import cycle

from trackrecord.decoders.errors import UsageError
from trackrecord.decoders.files import registry

SUFFIXES = {
    "jru": ".jru",
    "jru-length-prefixed": ".bin",
    "faiveley-cbf": ".cbf",
    "eva-json": ".json",
    "jru-hex": ".hex",
}
_CBF_HEADER = b"SIMULATED RECORDER".ljust(2070, b"\0")
_CBF_JURIDICAL = 149
_CBF_FOREIGN_CONTENTS = (10, 10, 10, 7, 10, 10, 10, 24, 10, 10, 10, 33)
"""In bytes. As on a real recorder, three quarters fill one block exactly, and the shortest has 11 with code and CRC."""


def write(records: Sequence[bytes], container: str) -> bytes:
    return _WRITERS[_name(container)](records)


def suffix(container: str) -> str:
    """The usual ending of such a file's name."""
    return SUFFIXES[_name(container)]


def cbf_event(content: bytes, code: int = _CBF_JURIDICAL) -> bytes:
    """One event of a Faiveley recorder, as its 16-byte blocks. Only a juridical one states its length."""
    event = code.to_bytes(2) + (bytes(8) + len(content).to_bytes(2) if code == _CBF_JURIDICAL else b"") + content
    event += binascii.crc_hqx(event, 0).to_bytes(2)
    blocks = [event[start : start + 14].ljust(14, b"\xff") for start in range(0, len(event), 14)]
    return b"\x83\x13" + b"\xe3\x73".join(blocks)


def _name(container: str) -> str:
    name = registry.ALIASES.get(container.replace("_", "-"), container)
    if name not in _WRITERS:
        raise UsageError(f"records cannot be written as {container!r}: use one of {', '.join(_WRITERS)}")
    return name


def _cbf(records: Sequence[bytes]) -> bytes:
    """Four invented events of other systems follow each record."""
    rng = random.Random(0)
    others = [cbf_event(rng.randbytes(size), rng.randrange(1, _CBF_JURIDICAL)) for size in _CBF_FOREIGN_CONTENTS * 20]
    between = cycle(b"".join(others[start : start + 4]) for start in range(0, len(others), 4))
    return _CBF_HEADER + b"".join(cbf_event(record) + next(between) for record in records)


def _eva_json(records: Sequence[bytes]) -> bytes:
    signed = (memoryview(record).cast("b").tolist() for record in records)
    objects = [{"value": {"record": {"msgId": raw[0] & 0xFF, "rawData": raw}}} for raw in signed]
    return ("[\n" + ",\n".join(map(json.dumps, [*objects, {"page_count": 0}])) + "\n]\n").encode()


_WRITERS: dict[str, Callable[[Sequence[bytes]], bytes]] = {
    "jru": b"".join,
    "jru-length-prefixed": lambda records: b"".join(len(record).to_bytes(2) + record for record in records),
    "faiveley-cbf": _cbf,
    "eva-json": _eva_json,
    "jru-hex": lambda records: "".join(f"{record.hex().upper()}\n" for record in records).encode(),
}
