import gzip

import zstandard

from tests.decoders.files.containers.packing import tarred, zipped
from tests.decoders.files.containers.samples import record
from tests.fuzz.recordings import check_reading

_FILE = record() * 3
_MEMBERS = {"a.jru": _FILE, "b/" + "long" * 30: gzip.compress(_FILE, mtime=0)}
_TAR = tarred(_MEMBERS).rstrip(b"\0") + bytes(600)
SEEDS = [
    b"\0" + each for each in (gzip.compress(_TAR, 0, mtime=0), zstandard.compress(_FILE) * 2, zipped(_MEMBERS), _TAR)
]


def check(data):
    check_reading(data)
