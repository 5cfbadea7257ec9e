from tests.decoders.files.containers.samples import record
from tests.fuzz.recordings import check_reading
from trackrecord.decoders.files.containers.writing import cbf_event

INTERPRETED = True
_RING = cbf_event(record())[32:] + cbf_event(record()) + cbf_event(b"ten bytes.", 7) + cbf_event(record("4.0.0"))
_RING += cbf_event(b"of another system, in three blocks", 8)
SEEDS = [b"\2header" + _RING, b"\3" + _RING[:-20], b"\x82" + record()]


def check(data):
    """With the top bit of the first byte, the rest becomes an event, so that its CRC holds."""
    if data[:1] >= b"\x80":
        data = data[:1] + cbf_event(data[1:0xFFFF]) + cbf_event(record())
    check_reading(data, "faiveley-cbf", "faiveley-cbf", "faiveley-cbf")
