"""Bare and length-prefixed records."""

from tests.decoders.files.containers.samples import ISSUES, record
from tests.fuzz.recordings import check_reading, seeds

INTERPRETED = True
SEEDS = [
    *(b"\2" + seed[1:] for seed in seeds("jru", 3)),
    *(b"\4" + seed[1:] for seed in seeds("jru-length-prefixed", 3)),
    b"\2" + b"HEADER".ljust(32) + record() + b"\xff" * 9 + record() * 2,
]


def check(data):
    """Mostly with a format named, which spares the log readers' detection; with the top bit, an issue too."""
    issue = ISSUES[data[0] >> 5 & 3] if data[:1] >= b"\x80" else None
    check_reading(data, *["jru", "jru-length-prefixed"] * 4, issue=issue)
