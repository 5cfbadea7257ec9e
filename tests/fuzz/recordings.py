"""What must hold for any bytes given to a reader: no exception, and every byte counted once."""

import numba

from tests.decoders.files.containers.samples import ISSUES, journey, read_all
from trackrecord.decoders.files.containers import chaining, faiveley, headers
from trackrecord.decoders.files.containers.writing import write


def plain_read(data, at, bits):
    """Interpreted, `kernel.bits.read` takes nearly all the time. The kernel's target and compiled runs try that one."""
    word = int.from_bytes(data[at >> 3 :][:8].tobytes().ljust(8, b"\0")) if at >= 0 else 0
    return word >> 64 - int(at & 7) - bits & (1 << bits) - 1


if numba.config.DISABLE_JIT:
    chaining.read = headers.read = faiveley.read_bits = plain_read


def seeds(container, count=4):
    return [b"\0" + write(journey(count, issue, seed=3), container) for issue in ISSUES]


def check_reading(data, *formats, **options):
    """The first byte chooses whether the format is named, and whether the file is still growing."""
    choice = data[0] if data else 0
    format = (None, *formats)[(choice >> 1) % (len(formats) + 1)]
    for reading in read_all(data[1:], format=format, growing=bool(choice & 1), **options):
        if reading.summary.layout:
            assert all(int.from_bytes(record[1:3]) >> 5 == len(record) for record in reading.records)
        assert not reading.summary.pending_bytes or choice & 1
        reading.reasons.encode()
