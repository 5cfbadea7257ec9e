from tests.decoders.files.containers.samples import record
from tests.fuzz.recordings import check_reading, seeds

_LINES = f"Title\n2026-03-02 06:00:00 {record().hex(' ')} # one\n7;0x{record().hex()};x\n{list(map(hex, record()))}\n"
SEEDS = [*seeds("jru-hex", 2), b"\0" + _LINES.encode(), b"\0" + _LINES.encode("utf-16")]


def check(data):
    check_reading(data, "jru-hex")
